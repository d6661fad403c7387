"""On a real town, where thin reroutings matter, each step's arrivals equal a cut's capacity."""

import itertools
import math

import numpy as np
import pytest
import shapely

import roadflow as rf
from roadflow.kernels.over_time import LayerFiller, TooCostlyError, earliest_arrival
from roadflow.timeline import pose
from roadflow.timeline.managed.grids import first_grid, steady_routes
from roadflow.timeline.managed.optimal import earliest_arrivals


@pytest.fixture(scope="module")
def burning():
    """The demo's grid and routes, with roads that close from the east."""
    plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=rf.sample("population"))
    west, south, east, north = plan.origins.total_bounds
    fronts = [(east - (east - west) * tenth / 10, 24 * (tenth + 1)) for tenth in range(1, 5)]
    roads = plan.edges[plan.edges.intersects(shapely.box(west, south, east, north))]
    fire = [(roads[roads.bounds["maxx"] > front], minute) for front, minute in fronts]
    routes = steady_routes(pose(plan._steady, "typical", fire))
    return first_grid(routes, 300), routes


def most_through(grid, ready, label):
    """What is ready in the cells up to each label, and what the arcs into those can bring."""
    net, origins = grid.net, grid.problem.origins
    is_out = net.arc >= 0
    arcs, tail = net.arc[is_out], np.repeat(np.arange(len(label)), np.diff(net.first))[is_out]
    latest = np.minimum(label[net.other[is_out]] - net.lag[arcs], net.last[arcs])
    on_arcs = net.capacity[arcs] @ np.maximum(latest - label[tail], 0)
    return on_arcs + ready[label[origins] + 1, np.arange(len(origins))].sum()


@pytest.mark.parametrize("failures", [1, 3, math.inf], ids=["early paths", "usual", "no paths"])
def test_no_schedule_has_more_out_after_any_step(burning, monkeypatch, failures):
    monkeypatch.setattr(earliest_arrival, "_WIDE_FAILURES", failures)
    monkeypatch.setattr(earliest_arrival, "_THIN_ALLOWANCE", 0)
    grid, routes = burning
    assert not len(grid.net.spells)
    fill, cuts = LayerFiller.fill, []
    monkeypatch.setattr(LayerFiller, "fill", lambda *a: cuts.append(fill(*a)) or cuts[-1])
    arrived = earliest_arrivals(grid, routes).schedule.arrived
    released = list(itertools.islice(grid.releases(), len(cuts)))
    ready = np.cumsum([0 * released[0], *released], axis=0)
    assert len(cuts) > 50
    for top, (cut, safe) in enumerate(zip(cuts, arrived[1:], strict=False)):
        assert (cut[grid.net.sinks] == top).all()
        assert safe == most_through(grid, ready, cut)


def test_paths_too_stop_when_the_effort_is_spent(burning, monkeypatch):
    monkeypatch.setattr(LayerFiller, "_in_rounds", lambda *_: None)
    with pytest.raises(TooCostlyError):
        earliest_arrivals(*burning, most_effort=10_000)
