"""Clocks that are set again when closures turn the traffic round."""

import random

import pytest

import roadflow as rf
from roadflow.timeline import pose
from roadflow.timeline.managed import solving
from roadflow.timeline.managed.grids import eras, first_grid, steady_routes
from roadflow.timeline.managed.optimal import earliest_arrivals
from roadflow.timeline.managed.replay import Move
from roadflow.timeline.managed.timetable import moves_of, replay_for
from tests.timeline.cases import chain, plan, road, seeded


@pytest.fixture(autouse=True)
def _first_try_only(monkeypatch):
    monkeypatch.setattr(solving, "_MOST_EFFORT", 0)
    monkeypatch.setattr(solving, "_LITTLE_EFFORT", 0)


def turned_round():
    """Node 1 has a wide exit close by, until minute 21, and a narrow one 30 streets away."""
    roads = [*chain(range(1, 32), 10), road(1, 0, 6000, 1), road(31, 32, 600, 1)]
    evacuation = plan(roads, {1: 900}, exits=[0, 32])
    return evacuation.over_time(departures={180: 1}, step=600, closures={(1, 0, 0): 21})


def test_traffic_that_turns_round_does_not_lose_a_step_at_each_street(monkeypatch):
    timeline = turned_round()
    assert 186 <= timeline.clearance_minutes <= 210  # the last is ready at 180, and drives for 6
    assert timeline.trapped.empty and timeline.verify()
    assert timeline.origins["minutes"].max() == timeline.clearance_minutes
    monkeypatch.setattr(eras, "_is_swamped", lambda _: False)
    monkeypatch.setattr(solving, "_grid_that_beats", lambda *_: None)
    assert turned_round().clearance_minutes > 300


def test_schedules_of_several_eras_can_be_driven(monkeypatch):
    monkeypatch.setattr(eras, "_is_swamped", lambda _: True)
    monkeypatch.setattr(solving, "_grid_that_beats", lambda *_: None)
    counts = []
    for seed in range(40):
        graph, asked, options = seeded(seed, whole_minutes=False)
        evacuation, draw = rf.evacuate(graph, **asked), random.Random(seed)
        busy = list(evacuation.edges["flow"].nlargest(8).index)
        options["closures"] = {edge: draw.uniform(1, 15) for edge in draw.sample(busy, 4)}
        spell = {"minute": draw.uniform(0, 6), "reopens": draw.uniform(7, 20), "share_open": 0.3}
        options["closures"][draw.choice(busy)] = spell
        timeline = evacuation.over_time(step=draw.choice([40, 100, 170]), **options)
        assert timeline.verify()
        assert timeline.lower_bound_minutes <= timeline.clearance_minutes
        counts.append(len(getattr(timeline._run.schedule.grid, "eras", "1")))
    assert sum(count > 1 for count in counts) >= 20 and max(counts) > 2


def test_the_replay_refuses_steps_that_overlap():
    problem = pose(plan([road(1, 2, 600, 5)], {1: 60}, exits=[2])._steady, "instant")
    schedule = earliest_arrivals(first_grid(steady_routes(problem), 60)).schedule
    hurried = (Move(*move[:2], move.begins * 0.9, move.vehicles) for move in moves_of(schedule))
    with pytest.raises(rf.RoadflowError, match="two steps overlap"):
        replay_for(schedule).drive(hurried)
