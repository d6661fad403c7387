"""Short routes on networks of arrays, beside OR-Tools' least-cost flow."""

import numpy as np
import pytest
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

import roadflow as rf
from roadflow.kernels import FlowNetwork
from roadflow.kernels.flows import UNREACHED, refine
from roadflow.kernels.graphs import by_dart, cancel_cycles, link, loads, sum_by, tails
from roadflow.planar.solvers import maximum_flow
from roadflow.steady import least_cost, shortening, shortest_flow
from tests.towns import random_town


def full_grid(seed, side=14):
    """Many small homes that fill the ways to a few sinks, and each dart's seconds."""
    rng, at = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    tail, head = np.r_[at[1:].flat, at[:, 1:].flat], np.r_[at[:-1].flat, at[:, :-1].flat]
    kept = rng.random(len(tail)) < 0.8
    graph, _ = link(at.size, tail[kept], head[kept])
    capacity = rng.choice([0, 310, 600, 900], len(graph.head), p=[0.1, 0.2, 0.5, 0.2])
    demand = sum_by(rng.choice(at.size, 4), rng.integers(300, 2000, 4), at.size)
    limit, supply = rng.integers(400, 2000, at.size), rng.integers(0, 50, at.size)
    network = FlowNetwork(graph, capacity, limit, supply, demand)
    supplied = maximum_flow(network).flow.supplied
    return network._replace(supply=supplied), rng.integers(0, 100, len(capacity)).astype(float)


def least_seconds(network, seconds):
    graph, capacity, limit, supply, demand = network
    size, solver = len(limit), SimpleMinCostFlow()
    way_in, way_out = np.arange(size), size + np.arange(size)
    solver.add_arcs_with_capacity_and_unit_cost(
        np.r_[way_out[tails(graph)], way_in, way_out],
        np.r_[graph.head, way_out, np.full(size, 2 * size)],
        np.r_[capacity, limit, demand],
        np.r_[seconds, np.zeros(2 * size)].astype(np.int64),
    )
    solver.set_nodes_supplies(np.r_[way_in, 2 * size], np.r_[supply, -supply.sum()])
    assert solver.solve() == solver.OPTIMAL
    return solver.optimal_cost()


def assert_feasible(network, flow):
    graph, capacity, limit, supply, demand = network
    assert np.array_equal(flow.supplied, supply)
    assert np.array_equal(sum_by(tails(graph), flow.along, len(limit)), supply - flow.absorbed)
    assert (flow.along <= capacity).all()
    assert (loads(graph, flow) <= limit).all()
    assert ((flow.absorbed >= 0) & (flow.absorbed <= demand)).all()
    cancel_cycles(graph, acyclic := flow.along.copy())
    assert np.array_equal(acyclic, flow.along)


def assert_short(network, seconds, sides=None):
    flow = shortest_flow(network, seconds, sides)
    assert_feasible(network, flow)
    spent = np.maximum(flow.along, 0) @ seconds
    assert spent <= (1 + least_cost.TOLERANCE) * least_seconds(network, seconds)


@pytest.mark.parametrize("seed", range(20))
def test_many_small_homes_get_short_routes(seed):
    assert_short(*full_grid(seed))


@pytest.mark.parametrize("seed", range(10))
def test_a_rough_first_round_is_refined_until_the_bound_holds(seed, monkeypatch):
    monkeypatch.setattr(least_cost, "_FIRST_SLACK", 2**22)
    assert_short(*full_grid(seed))


@pytest.mark.parametrize("seed", range(5))
def test_one_very_slow_street_does_not_overflow(seed):
    network, seconds = full_grid(seed, side=45)
    seconds[np.flatnonzero(network.capacity)[len(seconds) // 2]] = 1e8
    assert_short(network, seconds)


@pytest.mark.parametrize("seed", range(20))
def test_wrong_cuts_do_no_harm(seed):
    (network, seconds), rng = full_grid(seed), np.random.default_rng(seed)
    size = len(network.limit)
    left = np.where(rng.random(size) < rng.choice([0.01, 0.5]), 1, UNREACHED).astype(np.int32)
    entered = np.where(rng.random(size) < 0.01, 1, left).astype(np.int32)
    assert_short(network, seconds, (entered, left))


def test_rates_that_cannot_be_carried_are_refused():
    network, seconds = full_grid(0)
    graph, capacity, limit, supply, demand = network
    with pytest.raises(rf.RoadflowError, match="no routes carry"):
        shortest_flow(FlowNetwork(graph, capacity, limit, supply, demand // 20), seconds)


@pytest.mark.parametrize("seed", range(20))
def test_an_evacuation_is_routed_area_by_area_at_its_exact_rates(seed, monkeypatch):
    net, rng = rf.load(random_town(seed, side=9)), np.random.default_rng(seed)
    nodes = rng.permutation(net.nodes.index).tolist()
    vehicles = dict(zip(nodes[4:], rng.integers(1, 90, len(nodes) - 4).tolist(), strict=True))
    traffic = rf.evacuate(net, vehicles=vehicles, exits=nodes[: 1 + seed % 4])._steady.traffic
    route, sides = shortening._route, []
    monkeypatch.setattr(shortening, "_route", lambda *a: sides.append(a[-1]) or route(*a))
    assert_feasible(traffic.network, traffic.flow)
    assert None not in sides


def test_a_sliver_does_not_go_round_a_cycle_that_saves_a_little():
    # Round 0, 1, 2 each dart saves 1, and the sliver at 0 has to get to 3.
    graph, arc = link(4, np.array([0, 1, 2, 0]), np.array([1, 2, 0, 3]))
    cost = by_dart(graph, arc, np.array([-1, -1, -1, 50]), np.array([1, 1, 1, -50]))
    residual, excess = by_dart(graph, arc, np.full(4, 2**55)), np.array([1, 0, 0, -1])
    refine(graph, np.array([0, 4]), cost, residual, excess, np.zeros(4, np.int64), 10, 0.0)
    assert not excess.any()
    assert (2**55 - residual[arc]).tolist() == [2**55, 2**55, 2**55, 1]


def test_an_excess_that_is_left_with_no_way_on_keeps_a_modest_price():
    # Vertex 1 fills its only way on, and its dart to the idle 0 has no room and a negative cost.
    graph, arc = link(3, np.array([0, 1]), np.array([1, 2]))
    cost = by_dart(graph, arc, np.array([900, 5]), np.array([-900, -5]))
    residual, excess = by_dart(graph, arc, np.array([1, 1])), np.array([0, 2, -2])
    price = np.zeros(3, np.int64)
    refine(graph, np.array([0, 3]), cost, residual, excess, price, 10, 0.0)
    assert excess.tolist() == [0, 1, -1] and price.max() < 1000
