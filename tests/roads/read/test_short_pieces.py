"""A short untagged piece takes the lanes of its narrower neighbour."""

import osmnx as ox
import pytest

import roadflow as rf
from tests.roads.towns import tags_of

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
ROAD = {"highway": "secondary", "name": "Station Road"}
LANE = 1440  # vehicles an hour


def draw(town, pieces, *, side_streets=False):
    """Draw pieces of ``(metres, tags)`` end to end, and give the ids of the road's ends."""
    x = 0
    for metres, tags in pieces:
        town.way((x, 0), (x + metres, 0), **ROAD | tags_of(tags))
        if side_streets and x:
            town.way((x, 0), (x, 200))
        x += metres
    return town[0, 0], town[x, 0]


@pytest.mark.parametrize("side_streets", [False, True])
@pytest.mark.parametrize(
    ("pieces", "lanes"),
    [
        ([(400, "lanes=6"), (40, "bridge=yes"), (400, "lanes=4")], 2),
        ([(400, "lanes=6"), (30, ""), (30, ""), (30, ""), (400, "lanes=6")], 3),
        ([(400, "lanes=6"), (60, ""), (60, ""), (400, "lanes=6")], 1),
        ([(400, "lanes=4"), (50, "")], 2),
        ([(400, "lanes=3, oneway=yes"), (20, "oneway=yes"), (400, "lanes=4, oneway=yes")], 3),
        ([(400, "lanes=3, oneway=yes"), (20, ""), (400, "lanes=3, oneway=yes")], 1),
        ([(400, "lanes=4"), (40, "name=Other Road"), (400, "lanes=4")], 1),
        ([(400, "lanes=4"), (40, "narrow=yes"), (400, "lanes=4")], 1),
        ([(400, "lanes=4"), (40, "width=5"), (400, "lanes=4")], 1),
        ([(400, "lanes=4"), (40, "busway=lane"), (400, "lanes=4")], 1),
    ],
)
def test_the_lanes_of_a_road_with_untagged_pieces(town, tmp_path, pieces, lanes, side_streets):
    ends = draw(town, pieces, side_streets=side_streets)
    assert rf.max_flow(town.load(tmp_path), *ends).value == lanes * LANE


def test_each_direction_keeps_its_own_lanes_whichever_way_the_piece_is_drawn(town, tmp_path):
    town.way((0, 0), (400, 0), lanes=3, lanes__forward=2, **ROAD)
    town.way((430, 0), (400, 0), **ROAD)
    town.way((430, 0), (800, 0), lanes=5, lanes__forward=3, **ROAD)
    net, ends = town.load(tmp_path), (town[0, 0], town[800, 0])
    assert [rf.max_flow(net, *pair).value for pair in (ends, ends[::-1])] == [2 * LANE, LANE]


def test_a_neighbour_can_be_narrower_than_the_class(town, tmp_path):
    draw(town, [(400, "lanes=1"), (40, ""), (400, "lanes=2")], side_streets=True)
    assert town.load(tmp_path).edges["capacity"][town.edge((400, 0), (440, 0))] == LANE / 2


def test_a_slip_road_of_the_same_name_is_not_widened(town, tmp_path):
    draw(town, [(400, "lanes=3, oneway=yes"), (400, "lanes=3, oneway=yes")])
    town.way((400, 0), (440, -30), oneway="yes", **ROAD)
    assert town.load(tmp_path).edges["lanes"][town.edge((400, 0), (440, -30))] == 1


def test_a_graph_is_read_alike(town, tmp_path):
    ends = draw(town, [(400, "lanes=4"), (25, ""), (400, "lanes=4")], side_streets=True)
    assert rf.max_flow(ox.graph_from_xml(town.save(tmp_path / "t.osm")), *ends).value == 2 * LANE
