"""A cut is a way out only where the data really ends."""

import networkx as nx
import pytest

import roadflow as rf
from benchmarks.exits import Town as Judged
from benchmarks.exits import audit, in_mid_town
from tests.towns import both_ways, box
from tests.towns import town as as_graph

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
SIDE, BLOCK = 25, 200
LAST = (SIDE - 1) * BLOCK


def city(lost=(), *, highway="tertiary", without=lambda x, y: False, more=()):
    """A grid whose nodes are named by their metres. Those in `lost` have lost a street."""
    grid = nx.relabel_nodes(nx.grid_2d_graph(SIDE, SIDE), lambda n: (BLOCK * n[0], BLOCK * n[1]))
    grid.remove_nodes_from([spot for spot in grid if without(*spot)])
    streets = both_ways([(u, v, {"highway": highway}) for u, v in grid.edges]) + list(more)
    spots = {spot for street in streets for spot in street[:2]}
    graph = as_graph({spot: spot for spot in sorted(spots)}, streets)
    for spot, degree in nx.Graph(graph).degree:
        graph.nodes[spot]["street_count"] = degree + (spot in lost)
    return nx.relabel_nodes(graph, name)


def name(spot):
    return f"{spot[0]} {spot[1]}"


def motorway(*xs):
    """One way east over the grid, from a ramp in the middle of it."""
    spots = [(x, 2500) for x in xs]
    ramp = ((2400, 2400), spots[0], {"highway": "motorway_link"})
    return [ramp, *((u, v, {"highway": "motorway"}) for u, v in nx.utils.pairwise(spots))]


def cuts(source):
    return set(rf.load(source).nodes["data_edge"].dropna().index)


@pytest.mark.parametrize("zone", [None, box(-50, -50, LAST + 50, LAST + 50)])
@pytest.mark.parametrize("x", [2900, LAST - 100])
def test_nobody_is_safe_where_a_motorway_has_lost_a_ramp(zone, x):
    end = (LAST + 30, 2500)
    graph = city([(x, 2500), end], more=motorway(2500, x, end[0]))
    assert list(rf.evacuate(graph, zone, vehicles={"2400 2400": 500}).exits.index) == [name(end)]


@pytest.mark.parametrize(("x", "is_cut"), [(2900, False), (LAST - 700, True)])
def test_a_motorway_that_stops_may_have_lost_its_last_long_edge(x, is_cut):
    assert bool(cuts(city([(x, 2500)], more=motorway(2500, x)))) == is_cut


@pytest.mark.parametrize("highway", ["tertiary", "residential"])
def test_only_a_street_lost_at_the_rim_is_a_cut_even_as_a_last_resort(highway):
    assert cuts(city([(0, 1000), (200, 2000), (2400, 2400)], highway=highway)) == {"0 1000"}
    with pytest.raises(rf.InputError, match="no way out"):
        rf.evacuate(city([(2400, 2400)], highway=highway), vehicles=100)


@pytest.mark.parametrize(
    ("without", "is_cut"),
    [
        (lambda x, y: 1000 < x < 3600 and y > 1000, True),  # a wide bay in the limits
        (lambda x, y: 1000 < x < 1400 and y > 1000, False),  # a river
        (lambda x, y: 1000 < x < 3600 and 1000 < y < 3600, False),  # an enclave
    ],
)
def test_the_rim_follows_the_limits_but_not_a_river_or_an_enclave(without, is_cut):
    assert bool(cuts(city([(1000, 2000)], without=without))) == is_cut


def test_a_graph_that_lost_streets_all_over_shows_only_the_motorway_that_runs_out():
    end = (LAST + 30, 2500)
    lost = [(x, y) for x in range(0, LAST, 600) for y in range(0, LAST, 600)]
    with pytest.warns(rf.RoadflowWarning, match="streets were removed all over"):
        assert cuts(city([*lost, end], more=motorway(2500, end[0]))) == {name(end)}


@pytest.mark.parametrize("gap", [(1000, 1000), (1100, 1000), (1100, 0)])
def test_a_missing_node_within_a_town_or_on_its_shore_is_no_cut(town, tmp_path, gap):
    steps = range(0, 2001, 200)
    for at in steps:
        town.way(*((x, at) for x in range(0, 2001, 50)), highway="tertiary", name=f"{at} Street")
        town.way(*((at, y) for y in steps), highway="tertiary")
    town.way((2000, 400), (2300, 400), (2600, 400), highway="primary")
    del town.ids[gap], town.ids[2600, 400]
    assert cuts(town.save(tmp_path / "town.osm")) == {town[2300, 400]}


def test_a_gap_in_a_valley_road_strands_those_above_it(town, tmp_path):
    town.way(*((x, 0) for x in range(0, 3001, 100)), highway="secondary", name="Valley Road")
    for x in (300, 2500):
        town.way((x, 0), (x, 200))
    del town.ids[1500, 0], town.ids[3000, 0]
    plan = rf.evacuate(town.load(tmp_path), vehicles={town[300, 200]: 70, town[2500, 200]: 30})
    assert (list(plan.exits.index), plan.stranded["vehicles"].sum()) == ([town[2900, 0]], 70)


def test_a_road_that_weaves_across_the_edge_of_an_extract_is_still_cut(town, tmp_path):
    town.way(*((x, 0) for x in range(0, 1001, 100)), highway="secondary")
    town.way((200, 0), (200, 200))
    del town.ids[600, 0], town.ids[1000, 0]
    assert town[500, 0] in cuts(town.save(tmp_path / "town.osm"))


def test_the_independent_check_sees_exits_in_mid_town_whatever_they_are_called():
    net = rf.load(city([(0, 1000)]))
    exits = net.nodes.loc[["0 1000", "2400 2400"]].assign(kind="data edge")
    claim = type("Claim", (), {"exits": exits})
    assert in_mid_town(Judged(net), claim) == {"2400 2400": "2,400 m"}


def test_the_independent_check_sees_a_false_exit_and_a_missed_one():
    spur = both_ways([((2400, 2400), (2300, 2300), {"highway": "primary"})])
    net = rf.load(city([(9000, 2500)], more=spur + motorway(2500, 9000)))
    zone = box(2350, 2350, 2450, 2450)
    plan = rf.evacuate(net, zone, vehicles={"2400 2400": 10}, exits=["2300 2300"])
    assert audit(Judged(net), zone, plan) == ({"2300 2300"}, {"9000 2500"})
