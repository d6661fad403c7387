"""The roads beyond the zone hold traffic up."""

import math

import pytest

import roadflow as rf
from tests.setting.test_onward import grid, road
from tests.towns import both_ways, box, town

ZONE = box(-300, -300, 300, 300)


def joining(at, beyond=(), places=None, **model):
    """Two wide roads leave the homes at 0, and join `at` some metres east, on a narrow bridge."""
    spots = {0: (0, 0), 1: (-900, 300), 2: (-900, -300), 3: (-at, 0), 4: (-at - 200, 0)}
    spots |= {5: (-900, 400), 6: (-900, -400), 7: (-at - 200, 100), 8: (-9000, 0)}
    wide = [(0, 1, road("North Road", 1500)), (0, 2, road("South Road", 1500))]
    wide += [(1, 3, road("North Road", 1500)), (2, 3, road("South Road", 1500))]
    onward = beyond or both_ways([(4, 8, road("Plain Road", 3000))])
    streets = [*wide, (3, 4, road("Bridge", 500)), (1, 5, 500), (2, 6, 500), (4, 7, 500)]
    graph = town(spots | (places or {}), both_ways(streets) + onward)
    graph.remove_nodes_from([node for node in graph if not graph.degree[node]])
    for node in graph:
        graph.nodes[node]["street_count"] = len(graph[node]) + (node == 8)
    return rf.load(graph, model=rf.CapacityModel(**model))


def answers(net):
    plan, ways = (call(net, ZONE, vehicles={0: 1500}) for call in (rf.evacuate, rf.egress))
    drivers = plan.over_time(routing="drivers", departures="instant")
    assert plan.min_minutes <= drivers.clearance_minutes <= 2 * plan.min_minutes + 15
    return plan.min_minutes, ways.origins.loc[0, "ways_out"]


@pytest.mark.parametrize("at", [1100, 2000, 3000])
def test_a_bridge_within_three_kilometres_sets_the_time_and_is_the_one_way_out(at):
    assert answers(joining(at)) == (180, 1)


def test_it_is_not_followed_along_a_desert_road_that_holds_nobody_up():
    wide, narrow = ([(4, 8, road("Plain Road", capacity))] for capacity in (3000, 200))
    for streets, exit_ in ((wide, 4), (narrow, 8)):
        net = joining(1100, both_ways(streets), {8: (-50_000, 0)})
        assert list(rf.evacuate(net, ZONE, vehicles={0: 1500}).exits.index) == [exit_]


def island():
    """A town of 9 by 9 streets, 600 m apart, lies beyond the bridge, and the data ends with it."""
    places = {100 + 9 * i + j: (-1500 - 600 * i, 600 * (j - 4)) for i in range(9) for j in range(9)}
    near = [(u, v) for u in places for v in places if math.dist(places[u], places[v]) == 600]
    streets = [(u, v, road("Grid Road", 2000)) for u, v in near]
    net = joining(1100, streets + both_ways([(4, 104, road("Bridge", 500))]), places)
    return rf.evacuate(net, ZONE, vehicles={0: 500})


@pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
def test_a_hazard_never_brings_the_exits_nearer():
    timeline = island().over_time(hazard={box(-7000, -3000, -2800, 3000): 900})
    assert timeline.trapped["vehicles"].sum() == 500


@pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
def test_what_a_hazard_spares_of_a_town_is_safe():
    timeline = island().over_time(
        hazard={box(-7000, -3000, -1400, -100): 900, box(-7000, 1900, -1400, 3000): 900}
    )
    assert timeline.trapped.empty


def test_the_model_says_how_far_traffic_is_followed():
    assert answers(joining(2000, onward_distance=0)) == (30, 2)


def test_where_the_land_ends_sooner_traffic_is_followed_into_the_town_beyond():
    places, streets = grid(-1400, -300, 7, 100)
    net = joining(1100, streets + both_ways([(4, 103, road("Bridge", 500))]), places)
    assert answers(net) == (180, 1)
    assert list(rf.evacuate(net, ZONE, vehicles={0: 1500}).exits.index) == [4]  # not a corner
