"""Every method, on networks of arrays."""

import numpy as np
import pytest

from roadflow.errors import InputError, RoadflowError
from roadflow.kernels.graphs import reachable
from roadflow.kernels.types import UNLIMITED
from roadflow.planar.solvers.solve import nearest_cut, solve
from roadflow.planar.solvers.split import no_flow, split
from tests.planar import instances, oracle
from tests.planar.instances import METHODS, drawn, unlimited

RING_METHODS = [method for method in METHODS if method != "split"]


def assert_solved(network, embedding, method):
    flow, stats = solve(network, embedding, method)
    oracle.assert_maximum(network, flow)
    assert oracle.cut_capacity(network, nearest_cut(network, flow)) == flow.absorbed.sum()
    return flow, stats


@pytest.mark.parametrize("method", METHODS)
def test_any_drawing_is_solved_exactly(method):
    for seed in range(150):
        network, embedding = instances.tangle(seed)
        if instances.applies(method, network):
            flow, stats = assert_solved(network, embedding, method)
            assert method == "split" or stats["extended_value"] >= flow.absorbed.sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("most", [12, 5000, 10**12])
def test_networks_that_need_a_repair_are_solved_exactly(method, most):
    for sides in instances.SIDES:
        for network, embedding in instances.needing_repair(*sides, 6, most):
            if instances.applies(method, network):
                assert_solved(network, embedding, method)


@pytest.mark.parametrize("method", METHODS)
def test_flow_cannot_turn_at_a_crossing(method):
    xy = [(-1, 0), (1, 0), (0, -1), (0, 1)]
    edges = [(0, 1, 9, 0), (2, 3, 9, 0), (1, 3, 2, 0)]
    flow, stats = assert_solved(*drawn(xy, edges, {}, unlimited([0]), unlimited([3])), method)
    assert flow.absorbed.sum() == 2
    assert stats["crossings"] == 1
    if method not in ("auto", "split"):
        assert stats["extended_value"] == 9
        assert stats["turned"] - stats["rerouted"] == 7


@pytest.mark.parametrize("method", METHODS)
def test_a_source_that_is_a_sink_needs_no_edge(method):
    flow, stats = assert_solved(*drawn([(0, 0)], [], {0: 7}, unlimited([0]), {0: 9}), method)
    assert flow.absorbed.sum() == 7 == stats.get("extended_value", 7)


def test_ring_methods_report_the_same_basic_figures():
    network, embedding = instances.needing_repair(2, 1, 6)[0]
    basic = solve(network, embedding).stats
    assert {"method", "extended_value", "saddles", "phases"} <= basic.keys()
    for method in RING_METHODS:
        stats = solve(network, embedding, method).stats
        assert stats.keys() >= basic.keys()
        assert (stats["method"], stats["extended_value"]) == (method, basic["extended_value"])
        assert stats["phases"][-1] == 0


def test_of_equal_cuts_the_one_nearest_the_sources_is_given():
    xy, edges = [(0, 0), (1, 0), (2, 0)], [(0, 1, 4, 0), (1, 2, 4, 0)]
    network, embedding = drawn(xy, edges, {1: 4}, unlimited([0]), unlimited([2]))
    cut = nearest_cut(network, solve(network, embedding).flow)
    assert np.flatnonzero(cut.darts(network)).tolist() == [embedding.forward[0]]
    assert not cut.vertices().any()


@pytest.mark.parametrize("share", [0.1, 0.6, 0.95])
def test_the_cut_holds_what_unsent_supply_can_reach(share):
    for seed in range(100):
        (network, embedding), rng = instances.tangle(seed), np.random.default_rng(seed)
        size = len(network.limit)
        is_source = (rng.random(size) < share) & (network.demand == 0)
        network = network._replace(supply=rng.integers(1, 9, size) * is_source)
        flow, halves = solve(network, embedding).flow, split(network)
        unsent = np.c_[flow.supplied < network.supply, np.zeros(size, bool)].ravel()
        reached = reachable(halves.graph, halves.residual(flow) > 0, unsent)
        assert np.array_equal(np.column_stack(nearest_cut(network, flow)).ravel(), reached)


def test_a_flow_that_is_not_maximum_has_no_cut():
    network, _ = instances.cross()
    with pytest.raises(RoadflowError, match="stopped short"):
        nearest_cut(network, no_flow(network))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sink", [0, 1])
def test_amounts_that_could_overflow_are_refused(method, sink):
    edges = [(0, 1, UNLIMITED // 2, 0)] * 4
    with pytest.raises(InputError, match="too large"):
        solve(*drawn([(0, 0), (1, 0)], edges, {}, unlimited([0]), unlimited([sink])), method)


def test_three_terminal_refuses_a_fourth():
    with pytest.raises(InputError, match="at most three sources and sinks, not 4"):
        solve(*instances.cross(), "three_terminal")
