"""Each row of a comparison, against the calls that it stands for."""

import json
import math
import warnings
from dataclasses import replace

import pandas as pd
import pytest

import roadflow as rf
from roadflow.studies.solving import row_of
from tests.decisions.towns import FORK, TODAY, town

NET = town(*FORK)


def row_for(**changes):
    return rf.compare(NET, [TODAY, replace(TODAY, name="Changed", **changes)]).table.loc["Changed"]


@pytest.mark.parametrize(
    ("changes", "vehicles", "minutes"),
    [
        ({}, 1500, 60),
        ({"close": "High Road"}, 1500, 150),
        ({"close": [], "reverse": [], "override": {}}, 1500, 60),
        ({"reverse": "High Road"}, 1500, 90_000 / 2130),
        ({"reverse": "High Road", "model": {"contraflow_factor": 1}}, 1500, 37.5),
        ({"reverse": "High Road", "model": rf.CapacityModel(contraflow_factor=1)}, 1500, 37.5),
        ({"override": {"High Road": 1000}, "reverse": "High Road"}, 1500, 90_000 / 2300),
        ({"override": {"High Road": 1000}, "close": "High Road"}, 1500, 150),
        ({"capacity_factor": 0.5}, 1500, 120),
        ({"capacity_factor": 0.5, "override": {"High Road": 400}}, 1500, 180),
        ({"demand_factor": 0.5}, 750, 30),
        ({"added_homes": {1: 1000}}, 3000, 120),
        ({"added_homes": 0}, 1500, 60),
        ({"added_homes": {1: 1000}, "demand_factor": 2}, 6000, 240),
        ({"added_homes": rf.Demand({1: 750}, unit="vehicles")}, 2250, 90),
        ({"added_homes": {1: 750}, "model": {"vehicles_per_household": 2}}, 3000, 120),
        ({"exits": None, "shelters": {2: 300, 3: 5000}}, 1500, 120),
    ],
)
def test_a_row_has_the_figures_worked_by_hand(changes, vehicles, minutes):
    row = row_for(**changes)
    assert pd.isna(row["error"])
    assert row[["vehicles", "min_minutes", "min_minutes_change"]].tolist() == pytest.approx(
        [vehicles, minutes, minutes - 60], abs=1e-3
    )


def test_timed_rows_have_the_expected_times_whatever_their_routing():
    drivers = rf.Drivers(informed=0, seed=2)
    cases = [replace(TODAY, departures="typical"), replace(TODAY, name="Own", routing=drivers)]
    found = rf.compare(NET, cases)
    plan = rf.evacuate(NET, vehicles=TODAY.vehicles, exits=TODAY.exits)
    usual, own = (plan.over_time(routing=routing) for routing in ("drivers", drivers))
    assert list(found.table["expected_minutes_90"]) == [usual.minutes_to(0.9), own.minutes_to(0.9)]
    assert list(found.table["expected_minutes_100"]) == [
        usual.clearance_minutes,
        own.clearance_minutes,
    ]
    assert list(found.table["minutes_90"]) == [
        plan.over_time().minutes_to(0.9),
        own.minutes_to(0.9),
    ]
    assert found.summary().count("expect 90% in") == 2


def test_a_timed_row_is_what_over_time_gives():
    timed = {"departures": "urgent", "routing": "nearest", "closures": {"Hill": 20}, "step": 30}
    base = replace(TODAY, departures="urgent")
    table = rf.compare(NET, [base, replace(TODAY, name="Fire", **timed)]).table
    plan = rf.evacuate(NET, vehicles=TODAY.vehicles, exits=TODAY.exits)
    fire, calm = plan.over_time(**timed), plan.over_time(departures="urgent")
    row = table.loc["Fire"]
    assert row["minutes_90"] == fire.minutes_to(0.9)
    assert row["clearance_minutes_change"] == fire.clearance_minutes - calm.clearance_minutes
    assert row["trapped_change"] == fire.trapped["vehicles"].sum() > 0
    assert row["bottleneck"] == plan.areas["bottleneck"].iloc[0]
    assert "minutes_90" not in rf.compare(NET, [TODAY]).table


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"close": "Hihg Road"}, "did you mean 'High Road'"),
        ({"zone": "absent.gpkg"}, "no such file"),
        ({"demand_factor": -1}, "demand_factor must be"),
        ({"demand_factor": math.nan}, "demand_factor must be"),
        ({"added_homes": {99: 5}}, "added_homes: "),
        ({"model": {"signal": 1}}, "signal_lane"),
        ({"override": ["Hill"]}, "override must map"),
        ({"closures": {"Hill": 5}}, "closures need departures"),
        ({"routing": "nearest"}, "needs departures"),
    ],
)
def test_a_bad_scenario_fails_alone_and_says_why(changes, reason):
    cases = [TODAY, replace(TODAY, name="Bad", **changes), replace(TODAY, name="After")]
    with pytest.warns(rf.RoadflowWarning, match="Failed: 'Bad'"):
        table = rf.compare(NET, cases).table
    assert reason in table.loc["Bad", "error"]
    assert table["min_minutes"].fillna(-1).tolist() == [60, -1, 60]


def test_a_failed_base_leaves_no_changes():
    found = rf.compare(NET, [replace(TODAY, name="Bad", close="Nowhere"), TODAY])
    assert found.table["min_minutes_change"].isna().all()
    assert "The base failed" in found.summary()


def test_a_time_that_falls_because_people_are_stranded_is_flagged():
    base = replace(TODAY, vehicles={0: 1400, 1: 100})
    with pytest.warns(rf.RoadflowWarning, match="a shorter time there is no gain"):
        found = rf.compare(NET, [base, replace(base, name="Cut", close="Hill")])
    row = found.table.loc["Cut"]
    assert (row["stranded"], row["min_minutes_change"]) == (1400, -56)
    assert "No way out for 1,400 vehicles" in row["warnings"]
    assert pd.isna(found.table.loc["Today", "warnings"])
    assert "Cut: 1,400 vehicles stranded; for the rest, at least 4.0 min" in found.summary()


@pytest.mark.parametrize("action", ["error", "ignore"])
def test_the_warnings_of_readers_reach_the_row_under_any_filter(action):
    twice = replace(TODAY, override={"Hill": 5000, "hill": 6000})
    with warnings.catch_warnings():
        warnings.simplefilter(action, rf.RoadflowWarning)
        before = list(warnings.filters)
        row = row_of(NET._roads, twice)
        assert warnings.filters == before
    assert "the same place" in row.warnings[0] and row.min_minutes == 60


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [([], "one or more"), ([{"name": "A"}], "one or more"), ([TODAY, TODAY], "named 'Today'")],
)
def test_a_bad_list_is_refused(scenarios, message):
    with pytest.raises(rf.InputError, match=message):
        rf.compare(NET, scenarios)


def test_a_long_comparison_is_summed_up_and_saved(tmp_path):
    cases = [replace(TODAY, name=f"x{n}", demand_factor=n) for n in range(1, 15)]
    found = rf.compare(NET, [*cases, replace(TODAY, name="Cut", close="Hill")])
    assert "x14: at least 14 h 00 min" in found.summary() and "x2:" not in found.summary()
    assert "Cut: nobody gets out" in found.summary()
    assert len(json.loads(json.dumps(found.to_dict(), allow_nan=False))["scenarios"]) == 15
    found.save(tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv")["scenario"].tolist() == found.table.index.tolist()
