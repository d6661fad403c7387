import json
import pickle

import numpy as np
import pytest

import roadflow as rf
from roadflow.timeline.managed.size import workable_step
from roadflow.timeline.managed.timetable import moves_of, replay_for
from roadflow.timeline.problem import pose
from tests.timeline.cases import one_road, plan, road, two_routes


@pytest.fixture
def merging():
    """Two neighbourhoods share a road. The far one's vehicles come to it from minute 10."""
    roads = [road(1, 2, 1200, 10, "Hill Road"), road(2, 3, 600, 2, "Main Street")]
    return plan(roads, {1: 100, 2: 150}, limits={2: 900}, exits=[3])


def test_origins_leave_a_queue_in_the_order_of_joining_it(merging):
    timeline = merging.over_time(departures="instant", routing="nearest")
    assert timeline.origins["minutes"].to_dict() == {1: 27, 2: 17}


def test_the_trapped_are_those_at_the_back_of_the_queue(merging):
    options = {"departures": "instant", "routing": "nearest", "closures": {"Main Street": 20}}
    timeline = merging.over_time(**options)
    assert timeline.origins["trapped"].to_dict() == pytest.approx({1: 70, 2: 0})
    assert timeline.arrivals["share"].iloc[-1] == pytest.approx(180 / 250)
    assert repr(timeline) == "<Timeline nearest: 70 vehicles trapped, 180 vehicles out in 20 min>"
    assert timeline._report().alarms[0].startswith("Trapped by closures")
    assert "100% out" not in timeline.summary()


def test_loads_are_in_real_time_and_add_up(merging):
    timeline = merging.over_time(departures="instant", routing="nearest")
    assert timeline.loads.loc[1, 2, 0].tolist()[:7] == [1200] * 5 + [0, 0]
    assert timeline.loads.columns[0] == 1
    assert (timeline.loads.sum(axis=1) / 60).tolist() == timeline.edges["vehicles"].tolist()
    assert timeline.edges[["flow", "utilization"]].to_numpy().tolist() == [[1200, 1], [600, 1]]


def test_loads_of_a_road_whose_clock_is_between_steps():
    timeline = plan([road(1, 2, 600, 0.25)], {1: 20}, exits=[2]).over_time(
        departures="instant", routing="nearest"
    )
    assert timeline.loads.iloc[0].tolist() == pytest.approx([150, 600, 450])


def test_arrivals_by_exit_add_up_to_the_whole():
    timeline = two_routes().over_time(departures="urgent", step=120)
    by_exit = timeline.arrivals_by_exit
    assert set(by_exit["name"]) == {"Short Street", "Long Road"}
    totals = by_exit.groupby("minutes")["vehicles"].sum()
    assert totals.tolist() == pytest.approx(timeline.arrivals["vehicles"].tolist())
    assert timeline.arrivals.set_index("minutes")["ready"][[0, 10, 30]].tolist() == pytest.approx(
        [0, 200, 600]
    )


def test_a_report_has_every_layer_and_few_columns_of_loads():
    timeline = one_road().over_time(departures="instant", closures={2: 500})
    layers = {name: make() for name, make in timeline._report().layers.items()}
    assert {"edges", "origins", "exits", "trapped", "stranded", "bottlenecks"} < set(layers)
    assert list(layers["loads"].columns[:2]) == ["2", "4"]
    assert layers["loads"].iloc[0].sum() * 2 / 60 == pytest.approx(600)
    assert layers["closures"][["name", "minute"]].to_numpy().tolist() == [["2", 500]]
    assert json.loads(json.dumps(timeline.to_dict()))["lower_bound_minutes"] == pytest.approx(65)
    assert pickle.loads(pickle.dumps(timeline)).verify()


def test_an_evacuations_report_says_what_management_is_worth():
    evacuation = two_routes()
    both = [evacuation.over_time(departures="instant", routing=r) for r in ("optimal", "nearest")]
    report = evacuation.report(timelines=both)._report()
    assert dict(report.figures)["100% out, unmanaged"] == "1 h 05 min"
    assert "worth up to 17 min for the first 90%, and 20 min for the last" in report.text()
    assert set(report.layers["arrivals"]()["routing"]) == {"optimal", "nearest"}
    assert report.provenance["inputs"]["step"] == 60


def test_times_are_not_compared_when_different_numbers_get_out():
    evacuation, options = two_routes(), {"closures": {1: 20}, "departures": "instant"}
    both = [evacuation.over_time(routing=r, **options) for r in ("optimal", "nearest")]
    report = evacuation.report(timelines=both)._report()
    assert report.answer[0].startswith("Trapped")
    assert "Traffic management could get 200 more vehicles out." in report.answer
    assert report.answer[0].startswith("Trapped")
    assert report.layers["trapped"]()["vehicles"].sum() == pytest.approx(400)


@pytest.mark.parametrize(
    ("kind", "change", "complaint"),
    [
        ("road", {"begins": 30}, "before they are there"),
        ("junction", {"begins": -30}, "before they are there"),
        ("road", {"vehicles": 1.01}, "road .* over capacity"),
        ("junction", {"vehicles": 2}, "junction 2 is over capacity"),
        ("road", {"begins": 6000}, "after it closes"),
        ("arrival", {"vehicles": 0.99}, "arrivals are not"),
    ],
)
def test_the_replay_rejects_a_changed_timetable(merging, kind, change, complaint):
    timeline = merging.over_time(departures="instant", closures={"Main Street": 90})
    replay = replay_for(timeline._run.schedule)
    moves = [
        move._replace(
            begins=move.begins + change.get("begins", 0),
            vehicles=move.vehicles * change.get("vehicles", 1),
        )
        if move.kind == kind
        else move
        for move in moves_of(timeline._run.schedule)
    ]
    with pytest.raises(rf.RoadflowError, match=complaint):
        replay.drive(moves)
        replay.check_figures(timeline)


def test_verify_rejects_an_overfull_shelter_and_a_lost_vehicle():
    evacuation = plan([road(1, 2, 600, 1)], {1: 100}, shelters={2: 95})
    timeline = evacuation.over_time(departures="instant")
    timeline._run.schedule.flow[timeline._run.schedule.flow > 0] = timeline._run.schedule.flow.max()
    with pytest.raises(rf.RoadflowError, match="than it has room for"):
        timeline.verify()
    timeline = evacuation.over_time(departures="instant")
    timeline.stranded["vehicles"] -= 1
    with pytest.raises(rf.RoadflowError, match="not accounted for"):
        timeline.verify()


def test_a_step_too_fine_is_refused_before_solving_with_one_that_works(monkeypatch):
    monkeypatch.setenv("ROADFLOW_MAX_TIMELINE_BYTES", "2e6")
    evacuation = one_road()
    with monkeypatch.context() as patch:
        patch.delattr("roadflow.timeline.managed.solving.optimal")
        with pytest.raises(rf.InputError, match="use step=300"):
            evacuation.over_time(step=1e-9)
    assert evacuation.over_time(step=300).verify()
    assert workable_step(pose(evacuation._steady, "typical")) == 600


def test_queues_that_outlast_the_memory_are_refused_too(monkeypatch):
    monkeypatch.setenv("ROADFLOW_MAX_TIMELINE_BYTES", "5e6")
    evacuation = plan([road(1, 2, 60, 1), road(1, 3, 6000, 2)], {1: 600}, exits=[2, 3])
    with pytest.raises(rf.InputError, match="use step="):
        evacuation.over_time(departures="instant", routing="nearest")


@pytest.mark.parametrize("routing", ["optimal", "nearest"])
def test_a_run_reports_progress_and_can_be_interrupted(monkeypatch, routing):
    def interrupt(message):
        if "50%" in message:
            raise KeyboardInterrupt

    monkeypatch.setattr("roadflow.common.status._SECONDS_BETWEEN_UPDATES", 0)
    evacuation = one_road()
    monkeypatch.setattr("roadflow.common.status.announce", interrupt)
    with pytest.raises(KeyboardInterrupt):
        evacuation.over_time(departures="instant", routing=routing)


@pytest.mark.parametrize(
    "options",
    [{"routing": "fastest"}, *({"step": step} for step in (0, -60, np.nan, np.inf, "60", True))],
)
def test_bad_options_are_refused(options):
    with pytest.raises(rf.InputError, match=next(iter(options))):
        one_road().over_time(**options)


def test_a_percentage_is_not_a_share():
    with pytest.raises(rf.InputError, match=r"0\.9 for 90%"):
        one_road().over_time().minutes_to(90)
