"""Groups of people, each with its own count and departures."""

import numpy as np
import pytest

import roadflow as rf
from tests.decisions.towns import FORK, town

NET = town(*FORK)
GROUPS = {
    "Residents": rf.Demand({0: 100}, unit="households"),
    "Workers": rf.Demand({0: 30, 1: 20}, departures={10: 1}),
}


def plan_of(groups):
    return rf.evacuate(NET, vehicles=groups, exits=[2, 3])


def test_counts_add_up_in_their_own_units():
    plan = plan_of(GROUPS)
    assert plan.origins["vehicles"].to_dict() == {0: 180, 1: 20}
    assert "Workers: 50 vehicles" in plan.summary()


@pytest.mark.parametrize("routing", ["optimal", "nearest", "drivers"])
def test_each_group_gets_ready_on_its_own_curve(routing):
    timeline = plan_of(GROUPS).over_time(departures={60: 0, 90: 1}, routing=routing)
    arrivals = timeline.arrivals
    assert np.interp([30, 60], arrivals["minutes"], arrivals["vehicles"]) == pytest.approx(
        50, abs=1
    )
    assert timeline.origins["minutes"][1] < 15 and 90 < timeline.clearance_minutes < 100
    assert timeline.verify()


def test_a_group_with_a_curve_ignores_the_common_one():
    plan = plan_of(GROUPS["Workers"])
    assert plan.over_time(departures="commuters").clearance_minutes < 20


def places(**columns):
    node = rf.load(NET).nodes.loc[[0], ["geometry"]].reset_index(drop=True)
    return node.assign(**columns)


@pytest.mark.parametrize("column", ["jobs", "Total Employees", "EMP2020", "C000", "empleos"])
def test_workers_are_jobs_at_a_vehicle_each_and_never_homes(column):
    both = places(households=40, cars=55, jobs_per_km2=3, **{column: 700})
    assert plan_of(rf.Demand(both, departures="workers")).vehicles == 700
    assert plan_of({"Staff": rf.Demand(both, people_per_vehicle=2)}).vehicles == 350
    assert plan_of({"Residents and staff": rf.Demand(both)}).vehicles == 55


def test_visitors_have_their_own_column_too():
    both = places(population=900, hotel_id=5, guests=170)
    assert plan_of({"Visitors": rf.Demand(both, departures="typical")}).vehicles == pytest.approx(
        100
    )


def test_a_file_of_workplaces_alone_may_count_their_vehicles():
    assert plan_of(rf.Demand(places(vehicles=80), departures="workers")).vehicles == 80


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"population": 900}, "no column of workers.*'population'"),
        ({"households": 40, "cars": 55}, "no column of workers"),
        ({}, "no column of workers"),
        ({"jobs": 700, "workers": 90}, "which column.*'jobs', 'workers'"),
        ({"retail_jobs": 70, "count": 5}, "which column.*'retail_jobs'"),
    ],
)
def test_workers_are_not_taken_from_any_other_column(columns, cause):
    with pytest.raises(rf.InputError, match=cause):
        plan_of(rf.Demand(places(**columns), departures="workers"))


@pytest.mark.parametrize("source", [None, "census", "estimate", "buildings"])
def test_workers_are_not_taken_from_a_count_of_homes(source):
    with pytest.raises(rf.InputError, match="workers cannot be counted from"):
        plan_of(rf.Demand(source, departures="workers"))


def test_a_fault_names_its_group():
    with pytest.raises(rf.InputError, match=r"Visitors: .*positive"):
        plan_of(GROUPS | {"Visitors": -5})
