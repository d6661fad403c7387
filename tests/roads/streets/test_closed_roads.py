"""Roads and nodes that are shut, or that a car does not fit, in every kind of source."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadflow as rf
from roadflow.roads.streets.sizes import SIZE_KEYS, read_sizes
from tests.roads.towns import tags_of

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
SPOTS = [(300 * at, 0) for at in range(5)]
SHUT = [
    *("construction=yes", "construction=bridge", "closed=yes", "disused=yes", "abandoned=yes"),
    *("status=closed", "status=Under Construction", "operational_status=closed", "proposed=yes"),
    *("impassable=yes", "bridge=collapsed", "motor_vehicle=no", "access=no", "vehicle=forestry"),
    *("maxwidth=1.2", "maxwidth=1,75 m", "maxwidth:physical=5'6\"", "maxwidth=5 ft 11 in"),
    *("maxwidth=160 cm", "maxwidth=170", "width=1.4", "maxwidth=3;1.5", "maxheight=1.7m"),
    *("maxheight:physical=5'", "maxweight=1.5", "maxweight=1,8 t", "maxweight=1,500 kg"),
    *("maxweight=4000 lbs", "maxweight=2 st", "maxweight=1200", "maxaxleload=0.8"),
    *("maxweight:conditional=1 @ (wet)", "motorcar:conditional=no @ (weight>1.5)"),
    *("vehicle:conditional=no @ (Mo-Fr AND weight>1.5)", "maxheight:legal=1800 mm", "width=1700"),
    *("vehicle:conditional=no @ (weight>1.5 AND Su)", "maxweight=3000 pounds", "maxwidth=1m60"),
    *("collapsed:bridge=yes", "damage=destroyed", "smoothness=impassable"),
]
OPEN = [
    *("construction=no", "construction=minor", "construction=widening", "disused=no"),
    *("status=open", "proposed=removal", "bridge=yes", "access=no, motorcar=yes"),
    *("maxwidth=6'6\"", "maxwidth=2,2", "maxwidth=250", "width=0", "width=Narrow", "width=24 ft"),
    *("maxheight=default", "maxheight=none", "maxheight=below_default", "maxheight=13'6\""),
    *("maxweight=3,5", "maxweight=3 st", "maxweight=6,000 lbs", "maxweight=3.500 kg"),
    *("maxweight:conditional=none @ (Mo 1:00-2:00; Su)", "access:conditional=no @ (weight>3.5)"),
    *("maxwidth=1m95", "abandoned=tram", "construction=cycleway", "state=proposed"),
]


@pytest.fixture(params=["town.osm.pbf", "town.json", "graph"])
def passes(request, town, tmp_path):
    """Whether cars get along a road with some tags on a way, or on a node, in the middle of it."""

    def ask(way="", node="", **model):
        ways = [tags_of("highway=secondary") | tags_of(text) for text in ("", way, "", "")]
        for at, tags in enumerate(ways):
            town.way(*SPOTS[at : at + 2], **tags)
        town.node(SPOTS[2], **tags_of(node))
        source = as_graph(town) if request.param == "graph" else town.save(tmp_path / request.param)
        return rf.max_flow(rf.load(source, model=rf.CapacityModel(**model)), 1, 5).value > 0

    return ask


def as_graph(town):
    graph = nx.MultiGraph(crs="EPSG:4326")
    for spot, node in town.ids.items():
        graph.add_node(node, **dict(zip("xy", town.lonlat(*spot), strict=True)))
    nx.set_node_attributes(graph, town.node_tags)
    graph.add_edges_from((*refs, tags) for refs, tags in town.ways.values())
    return graph


@pytest.mark.parametrize("where", ["way", "node"])
@pytest.mark.parametrize("tags", SHUT + OPEN)
def test_what_closes_a_road(passes, where, tags):
    assert passes(**{where: tags}) == (tags in OPEN)


@pytest.mark.parametrize(
    ("node", "is_open"),
    [
        ("highway=construction", False),
        ("barrier=gate, width=1.2", False),
        ("barrier=height_restrictor, maxheight=1.6", False),
        ("highway=crossing, motor_vehicle=no", False),
        ("railway=level_crossing, maxweight=1", False),
        ("highway=crossing, access=no, width=1.5", True),
        ("railway=level_crossing, disused=yes", True),
        ("amenity=parking, access=no, maxheight=1.8", True),
    ],
)
def test_a_node_may_be_something_else_than_the_road(passes, node, is_open):
    assert passes(node=node) == is_open


@pytest.mark.parametrize("where", ["way", "node"])
@pytest.mark.parametrize(
    ("tags", "model", "is_open"),
    [("maxwidth=1.8", {"car_width": 1.7}, True), ("maxweight=3", {"car_weight": 3.5}, False)],
)
def test_the_model_says_how_large_a_car_is(passes, where, tags, model, is_open):
    assert passes(**{where: tags}, **model) == is_open


def test_a_limit_in_one_direction_leaves_the_other_open(town, tmp_path):
    town.way(*SPOTS, maxheight__backward=1.5)
    assert town.load(tmp_path).edges.index.tolist() == [(1, 5, 0)]


def test_a_pinch_closes_only_its_own_stretch(town, tmp_path):
    town.way(*SPOTS[:3], name="Mill Lane")
    town.way(*SPOTS[2:], name="Mill Lane", maxwidth=1.5)
    assert town.load(tmp_path).edges["length"].tolist() == pytest.approx([600, 600], abs=1)


def test_one_closed_way_among_many_merged_ones_closes_the_edge():
    graph = nx.MultiDiGraph(crs="EPSG:32632")
    graph.add_nodes_from((n, {"x": 500_000 + 500 * n, "y": 5_000_000}) for n in range(2))
    many = {"lanes": list("123456789"), "maxspeed": [str(10 * n) for n in range(1, 10)]}
    graph.add_edge(0, 1, highway="primary", construction=["no", "yes"], **many)
    graph.add_edge(1, 0, highway="primary")
    assert rf.load(graph).edges["capacity"].tolist() == [0, 1620]


@given(st.sampled_from(SIZE_KEYS), st.text("0123456789.,;@ '\"mtkgf()", max_size=12))
def test_any_text_is_a_limit_or_none(key, text):
    assert min(read_sizes({key: text})) > 0
