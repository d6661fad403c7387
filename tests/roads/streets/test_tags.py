"""What the tags of a way make of its two directions."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadflow as rf
from roadflow.roads.streets.lanes import parse_lanes
from roadflow.roads.streets.model import CLASSES
from roadflow.roads.streets.tags import (
    NODE_KEYS,
    WAY_KEYS,
    Access,
    parse_speed,
    read_node,
    read_way,
)

START, END = (0, 0), (1000, 0)


@pytest.fixture
def both_ways(town, tmp_path):
    """A column of the edges forwards and backwards along a way, 0 where there is no edge."""

    def read(column, tags, model=None):
        town.way(START, END, **{"highway": "primary"} | tags)
        town.way((0, 500), (100, 500))
        values = town.load(tmp_path, model=model).edges[column]
        return values.get(town.edge(START, END), 0), values.get(town.edge(END, START), 0)

    return read


def tags_of(text):
    return dict(tag.split("=") for tag in text.split())


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ("lanes=2", (1, 1)),
        ("lanes=4", (2, 2)),
        ("lanes=3", (1, 1)),
        ("lanes=3 lanes:forward=2", (2, 1)),
        ("lanes=5 lanes:forward=3 lanes:backward=1 lanes:both_ways=1", (3, 1)),
        ("lanes=4 lanes:bus:forward=1", (1, 2)),
        ("oneway=yes lanes=3 lanes:bus=1", (2, 0)),
        ("oneway=yes lanes=3 bus:lanes=||designated", (2, 0)),
        ("oneway=yes lanes=3 busway:right=lane", (2, 0)),
        ("oneway=yes lanes=3 lanes:psv=1 bus:lanes=||designated access:lanes=yes|yes|no", (2, 0)),
        ("oneway=yes lanes=2 access:lanes=yes|private", (1, 0)),
        ("oneway=yes lanes=3 access:lanes=no||no motorcar:lanes=yes||", (2, 0)),
        ("oneway=yes lanes=4 hov:lanes=designated||| bus:lanes=|||designated", (2, 0)),
        ("oneway=yes lanes=3 lanes:bus:conditional=1@(Mo-Fr)", (2, 0)),
        ("oneway=yes lanes=2 vehicle:lanes=no|no", (0, 0)),
        ("lanes=4 motor_vehicle:lanes:backward=yes|psv", (2, 1)),
        ("highway=motorway access:lanes=yes|no", (1, 0)),
        ("oneway=yes lanes=2 bus:lanes=yes|only", (1, 0)),
        ("oneway=yes lanes=2 lanes:conditional=1@(09:00-16:00)", (1, 0)),
        ("oneway=yes lanes=2 lanes:conditional=3@(07:00-09:00)", (2, 0)),
        ("oneway=yes lanes=2;3", (2, 0)),
        ("oneway=yes lanes=2.5", (2, 0)),
        ("highway=motorway", (2, 0)),
        ("highway=motorway oneway=no lanes=2", (1, 1)),
        ("junction=roundabout", (1, 0)),
        ("junction=circular", (1, 0)),
        ("oneway=-1 lanes=2", (0, 2)),
        ("oneway:motor_vehicle=yes", (1, 0)),
        ("motor_vehicle:forward=no", (0, 1)),
    ],
)
def test_lanes_each_way(both_ways, tags, lanes):
    assert both_ways("lanes", tags_of(tags)) == lanes


@pytest.mark.parametrize(
    ("lanes", "source"), [(0, "assumed"), ("two", "assumed"), (40, "assumed"), (2, "tagged")]
)
def test_an_unbelievable_count_of_lanes_gives_the_default(town, tmp_path, lanes, source):
    town.way(START, END, highway="motorway", lanes=lanes)
    edges = town.load(tmp_path).edges[["lanes", "capacity", "capacity_source"]]
    assert edges.to_numpy().tolist() == [[2, 2 * 2070, source]]


@pytest.mark.parametrize("tags", ["lanes=1", "oneway=reversible", "oneway=alternating lanes=1"])
def test_a_lane_that_both_directions_use_runs_at_half_rate(both_ways, tags):
    assert both_ways("capacity", tags_of(tags)) == (810, 810)


@pytest.mark.parametrize(
    ("maxspeed", "kph"),
    [("30 mph", 48.3), ("DE:rural", 100), ("none", 60), ("signals", 60), ("50;30", 30), ("0", 60)],
)
def test_speeds(both_ways, maxspeed, kph):
    seconds, _ = both_ways("travel_time", {"maxspeed": maxspeed})
    assert 3600 / seconds == pytest.approx(kph, abs=0.05)


def test_a_slow_street_carries_less(both_ways):
    assert both_ways("capacity", {"maxspeed": "20 mph"})[0] == pytest.approx(0.9 * 900, abs=2)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ("access=no vehicle=yes", True),
        ("vehicle=no motor_vehicle=yes", True),
        ("motor_vehicle=no motorcar=yes", True),
        ("access=yes motor_vehicle=yes motorcar=no", False),
        ("access=no bus=yes", False),
        ("access=agricultural", False),
        ("highway=busway", False),
        ("highway=construction", False),
        ("highway=footway motorcar=yes", False),
        ("smoothness=impassable", False),
        ("highway=service area=yes", False),
        ("access=private", True),
    ],
)
def test_who_may_drive(both_ways, tags, is_open):
    assert both_ways("capacity", tags_of(tags)) == (1620 * is_open,) * 2


@pytest.mark.parametrize("opened", [False, True])
@pytest.mark.parametrize(
    "tags", ["access=emergency", "access=no emergency=yes", "service=emergency_access"]
)
def test_emergency_access_is_closed_unless_the_model_opens_it(both_ways, tags, opened):
    model = rf.CapacityModel(emergency_access=opened)
    assert both_ways("capacity", tags_of(tags), model) == (1620 * opened,) * 2


@pytest.mark.parametrize(
    ("lanes", "source"),
    [((4, 2, 4), "tagged"), ((4, None, 4), "assumed"), ((None, 4, 4), "assumed")],
)
def test_the_narrowest_piece_limits_a_street(town, tmp_path, lanes, source):
    for at, count in enumerate(lanes):
        town.way((100 * at, 0), (100 * at + 100, 0), highway="primary", lanes=count)
    edges = town.load(tmp_path).edges
    assert edges[["capacity", "capacity_source"]].to_numpy().tolist() == [[1620, source]] * 2
    assert edges["length"].tolist() == pytest.approx([300, 300], abs=0.1)


def test_pieces_drawn_against_each_other_keep_their_directions(town, tmp_path):
    town.way(START, (500, 0), highway="primary", lanes=3, lanes__forward=2)
    town.way(END, (500, 0), highway="primary", lanes=3, lanes__backward=2)
    lanes = town.load(tmp_path).edges["lanes"]
    assert lanes.to_dict() == {town.edge(START, END): 2, town.edge(END, START): 1}


_values = st.one_of(
    st.text(max_size=12),
    st.text("0123456789;|.,- mphe", max_size=8),
    st.sampled_from([*CLASSES, "yes", "no", "-1", "lane", "opposite_lane", "no|no", "²", "1"]),
)


@given(_values)
def test_any_text_is_a_believable_figure_or_none(text):
    lanes, speed = parse_lanes(text), parse_speed(text)
    assert math.isnan(lanes) or lanes in range(1, 17)
    assert math.isnan(speed) or 1 <= speed <= 250


@given(st.dictionaries(st.sampled_from(WAY_KEYS + NODE_KEYS), _values, max_size=15))
def test_any_tags_give_a_way_with_whole_lanes(tags):
    for travel in read_way(tags):
        assert math.isnan(travel.lanes) or travel.lanes in range(1, 17)
        assert travel.access == Access.CLOSED or tags["highway"] in CLASSES
    assert min(read_node(tags)[-3:]) > 0
