"""Vehicles wait, and do not drive round to pass the time."""

import numpy as np

import roadflow as rf
from roadflow.timeline import pose
from roadflow.timeline.managed import optimal
from roadflow.timeline.managed.grids import Grid, first_grid, steady_routes
from roadflow.timeline.managed.timetable import moves_of, replay_for
from tests.timeline.cases import plan, road


def after_cancelling(moves):
    """The layers in which each road is entered. A dead end leads from node 1 by 2 to 3."""
    ends = [(1, 2), (2, 1), (2, 3), (3, 2), (1, 4)]
    evacuation = plan([road(*pair, 600, 1) for pair in ends], {1: 5, 3: 5}, exits=[4])
    problem = pose(evacuation._steady, "instant")
    grid, ids = Grid(problem, 60), problem.steady.setting.roads.layout.ids[problem.node]
    arc = {
        pair: at for at, pair in enumerate(zip(ids[problem.tail], ids[problem.head], strict=True))
    }
    flow, change = np.zeros((12, len(problem.tail)), np.int64), np.zeros((12, len(ids)), np.int64)
    change[0] = problem.supply
    for pair, layer in moves:
        at, amount = arc[pair], problem.supply.max()
        flow[layer, at] += amount
        change[layer, problem.tail[at]] -= amount
        change[layer + grid.lag[at], problem.head[at]] += amount
    stock = np.cumsum(change, axis=0)
    at_the_end = stock[-1].copy()
    assert stock.min() == 0
    optimal._wait_rather_than_circle(grid, flow, stock)
    assert stock.min() == 0 and (stock[-1] == at_the_end).all()
    return {
        pair: np.flatnonzero(flow[:, arc[pair]]).tolist()
        for pair in ends
        if flow[:, arc[pair]].any()
    }


def test_a_trip_down_a_dead_end_and_back_becomes_a_wait():
    there_and_back = [((1, 2), 0), ((2, 3), 2), ((3, 2), 6), ((2, 1), 8), ((1, 4), 9)]
    assert after_cancelling(there_and_back) == {(1, 4): [9]}


def test_those_who_live_on_the_dead_end_still_drive_out():
    visitors = [((1, 2), 0), ((2, 1), 3), ((1, 4), 4)]
    residents = [((3, 2), 6), ((2, 1), 7), ((1, 4), 8)]
    assert after_cancelling(visitors + residents) == {(2, 1): [7], (3, 2): [6], (1, 4): [4, 8]}


def test_a_town_drives_less_and_arrives_as_before(monkeypatch):
    town = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=20_000)
    routes = steady_routes(problem := pose(town._steady, "typical", {"Baquedano": 45}))
    shorter = optimal.earliest_arrivals(grid := first_grid(routes, 120), routes).schedule
    monkeypatch.setattr(optimal, "_wait_rather_than_circle", lambda *_: None)
    longer = optimal.earliest_arrivals(grid, routes).schedule
    assert np.array_equal(shorter.arriving, longer.arriving)
    assert (shorter.flow <= longer.flow).all()
    assert shorter.traffic @ problem.seconds < longer.traffic @ problem.seconds
    replay_for(shorter).drive(moves_of(shorter))
