"""Clocks, finer steps and bounds: what is done about the steps that time is cut into."""

import re

import numpy as np
import pytest

import roadflow as rf
from roadflow.kernels.over_time import LayerFiller, TooCostlyError
from roadflow.timeline import pose
from roadflow.timeline.managed import solving
from roadflow.timeline.managed.cuts import MINUTE, TimedCut, TimedCuts
from roadflow.timeline.managed.grids import Grid
from roadflow.timeline.managed.optimal import earliest_arrivals
from tests.timeline.cases import plan, road, seeded


@pytest.fixture
def _no_second_try(monkeypatch):
    monkeypatch.setattr(solving, "_MOST_EFFORT", 0)
    monkeypatch.setattr(solving, "_LITTLE_EFFORT", 0)


def forks(count):
    """Each fork has a street of 20 s and a way round of 25 s, and both are needed."""
    roads = []
    for at in range(0, 2 * count, 2):
        roads += [road(at, at + 2, 300, 20 / 60)]
        roads += [road(at, at + 1, 300, 10 / 60), road(at + 1, at + 2, 300, 15 / 60)]
    return plan(roads, {0: 600}, exits=[2 * count])


def uneven_routes(**options):
    """187 take the short road before it closes. The other 413 are out in 41.3 + 25.4 minutes."""
    evacuation = plan([road(1, 2, 600, 5.3), road(1, 3, 600, 25.4)], {1: 600}, exits=[2, 3])
    return evacuation.over_time(departures="instant", step=600, closures={(1, 2, 0): 24}, **options)


@pytest.mark.usefixtures("_no_second_try")
def test_detours_one_after_another_do_not_cost_a_step_each():
    # An hour of queueing, and 30 forks of 22.5 s in the mean.
    timeline = forks(30).over_time(departures="instant", step=300)
    assert 71.25 <= timeline.clearance_minutes <= 80
    assert timeline.verify()


@pytest.mark.usefixtures("_no_second_try")
@pytest.mark.parametrize("routing", ["optimal", "nearest"])
def test_the_bound_does_not_rest_on_the_step(routing):
    timeline = uneven_routes(routing=routing)
    assert timeline.clearance_minutes >= 80
    assert 66.4 <= timeline.lower_bound_minutes <= 66.7


@pytest.mark.usefixtures("_no_second_try")
@pytest.mark.parametrize("room", [5.1 + tenths / 7 for tenths in range(6)])
def test_the_bound_holds_for_a_shelter_that_fills(room):
    evacuation = plan([road(1, 2, 600, 12.2)], {1: 60}, shelters={2: room})
    timeline = evacuation.over_time(departures="instant", step=600)
    assert timeline.lower_bound_minutes == pytest.approx(12.2 + room / 10, abs=0.06)


def test_finer_steps_close_a_gap():
    timeline = uneven_routes()
    assert 66.7 <= timeline.clearance_minutes <= 76.7
    assert "what is proven" not in timeline.summary()


def test_a_try_that_runs_out_of_effort_is_dropped_and_the_gap_is_stated(monkeypatch):
    monkeypatch.setattr(solving, "_MARGIN", 0)
    monkeypatch.setattr(solving, "_MOST_EFFORT", 1)
    timeline = uneven_routes()
    assert timeline.clearance_minutes >= 80
    assert "what is proven is the last arrival at 1 h 06 min or later" in timeline.summary()
    assert re.search("Proven floor +1 h 06 min", timeline.summary())
    assert timeline.verify()


def test_effort_is_checked_within_a_layer():
    problem = pose(forks(3)._steady, "instant")
    net = Grid(problem, 600).net
    flow, stock = np.zeros((1, len(net.lag)), np.int64), problem.supply[None].copy()
    with pytest.raises(TooCostlyError):
        LayerFiller(net, {}, most_effort=1).fill(flow, stock, 0, problem.supply.sum())


def test_a_trickle_beside_a_stream_gets_out_too():
    # For 25 minutes one road takes ten vehicles a minute, and the other a tenth of one.
    evacuation = plan([road(1, 2, 600, 5), road(1, 3, 6, 5)], {1: 1000}, exits=[2, 3])
    problem = pose(evacuation._steady, "instant", {(1, 2, 0): 30, (1, 3, 0): 30})
    assert 1000 * earliest_arrivals(Grid(problem, 60)).schedule.share == pytest.approx(252.5)


def test_a_cut_is_cleaned_of_what_rounding_left_open():
    problem = pose(
        plan([road(1, 2, 600, 2), road(2, 3, 6000, 1)], {1: 600}, exits=[3])._steady, "instant"
    )
    cuts = TimedCuts(problem)
    ragged = TimedCut(np.array([0, 29 * MINUTE - 10**7, 30 * MINUTE, 30 * MINUTE]), 30 * MINUTE)
    # The first road is open for 27 minutes, at 10 vehicles a minute, less those 10 seconds.
    assert 600 * cuts.capacity(ragged) == pytest.approx(270 + (6000 - 600) / 360)
    assert 600 * cuts.capacity(cuts.cleaned(ragged, MINUTE)) == pytest.approx(270)


def test_when_rounding_may_be_what_traps_everybody_that_is_stated(monkeypatch):
    monkeypatch.setattr(solving, "_MOST_CELLS", 0)
    evacuation = plan([road(1, 2, 600, 2)], {1: 60}, exits=[2])
    timeline = evacuation.over_time(departures="instant", step=600, closures={(1, 2, 0): 5})
    assert timeline.trapped["vehicles"].sum() == 60
    assert "what is proven is at least 30 vehicles trapped;" in timeline.summary()


@pytest.mark.parametrize("seed", [0, 2, 4, 8, 10, 13, 14, 16])
def test_seeded_schedules_end_within_a_step_of_their_bounds(seed):
    graph, asked, options = seeded(seed, whole_minutes=False)
    timeline = rf.evacuate(graph, **asked).over_time(**options)
    bound = timeline.lower_bound_minutes
    assert bound <= timeline.clearance_minutes <= max(1.03 * bound, bound + 1)


@pytest.mark.parametrize("closures", [None, {3: 900}])
def test_management_is_not_refused_for_the_memory_that_queues_would_take(monkeypatch, closures):
    evacuation = plan([road(1, 2, 6, 1), road(1, 3, 6000, 2)], {1: 600}, exits=[2, 3])
    monkeypatch.setenv("ROADFLOW_MAX_TIMELINE_BYTES", str(20 * 2**20))
    assert evacuation.over_time(departures="instant", closures=closures).clearance_minutes == 8
    with pytest.raises(rf.InputError, match="use step="):
        evacuation.over_time(departures="instant", closures=closures, routing="nearest")
