"""Doubtful roads are a last resort, and reports name those that matter."""

import warnings
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import pytest

import roadflow as rf
from tests.roads.towns import Town, tags_of

HOME, MIDDLE, FAR_SIDE, EXIT = (0, 0), (500, 300), (1000, 0), (3000, 0)
pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")


@pytest.fixture
def town():
    return Town()


@pytest.fixture
def roads(town, tmp_path):
    """A main road, which homes reach by Back Lane and, unless `alone`, by Front Street."""

    def load(way="", node="", *, alone=False, **model):
        town.way(HOME, MIDDLE, FAR_SIDE, **{"name": "Back Lane"} | tags_of(way))
        town.node(MIDDLE, **tags_of(node))
        town.way(HOME, (-100, 0), name="Close")
        town.way(FAR_SIDE, EXIT, highway="primary", lanes=8)
        if not alone:
            town.way(HOME, FAR_SIDE, name="Front Street")
        return town.load(tmp_path, model=rf.CapacityModel(**model))

    return load


@pytest.fixture
def said(town):
    """The cautions of each kind of answer, which it must also warn of."""

    def cautions(net, start=HOME, end=FAR_SIDE):
        how, found = {"vehicles": {town[start]: 900}, "exits": [town[end]]}, []
        for ask in (
            lambda: rf.evacuate(net, **how),
            lambda: rf.egress(net, **how),
            lambda: rf.max_flow(net, town[start], town[end]),
        ):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                listed = ask().to_dict()["cautions"]
            assert set(listed) <= {str(warning.message) for warning in caught}
            found.append(" ".join(listed))
        return found

    return cautions


@pytest.mark.parametrize(
    ("way", "node", "reason"),
    [
        ("flood_prone=yes", "", "prone to flooding: flood_prone=yes"),
        ("vehicle:conditional=no @ Su", "", "closed at some times: vehicle:conditional=no @ Su"),
        ("construction=residential", "", "perhaps under construction: construction=residential"),
        ("ford=yes", "", "a ford: ford=yes"),
        ("", "ford=yes", "a ford: ford=yes"),
        ("", "barrier=gate, locked=yes", "a locked gate: locked=yes"),
        ("smoothness=very_horrible", "", "very rough: smoothness=very_horrible"),
        ("access:conditional=no @ (Nov-Apr)", "", "seasonal: access:conditional=no @ (Nov-Apr)"),
    ],
)
@pytest.mark.parametrize("alone", [False, True])
def test_a_doubtful_road_is_a_last_resort_and_is_named(town, roads, said, way, node, reason, alone):
    net = roads(way, node, alone=alone)
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 900
    opening = "The answer relies on" if alone else "though it would be one:"
    assert all(f"{opening} Back Lane ({reason})" in text for text in said(net))


def test_the_model_can_open_doubtful_roads(town, roads, said):
    net = roads("ford=yes", doubtful_roads=True).override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 1800
    assert all("relies on Back Lane" in text for text in said(net))


def test_a_count_opens_a_doubtful_road(town, roads):
    net = roads("ford=yes").override("Back Lane", 300).override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 1200


def test_a_count_for_a_long_road_does_not_open_its_ford(town, roads):
    town.way(HOME, (0, -300), name="Back Lane")
    net = roads("ford=yes").override("Back Lane", 300).override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 900


def test_contraflow_does_not_open_a_doubtful_road(town, roads):
    net = roads("flood_prone=yes").reverse("Back Lane").override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 900


@pytest.mark.parametrize("way", ["flood_prone=yes", "access:conditional=no @ (Su)", "ford=yes"])
@pytest.mark.parametrize("routing", ["optimal", "nearest", "drivers"])
def test_no_closure_sends_traffic_onto_a_doubtful_road(town, roads, way, routing):
    net, how = roads(way), {"vehicles": {town[HOME]: 900}, "exits": [town[EXIT]]}
    assert rf.evacuate(net.close("Front Street"), **how).stranded["vehicles"].sum() == 900
    timeline = rf.evacuate(net, **how).over_time(
        departures="instant", closures={"Front Street": 30}, routing=routing
    )
    assert timeline.trapped["vehicles"].sum() == pytest.approx(465, abs=40)
    assert not timeline.edges.query("name == 'Back Lane'")["vehicles"].any()
    assert "would be one: Back Lane" in " ".join(timeline.to_dict()["cautions"])


def test_a_one_way_street_does_not_let_everybody_onto_a_doubtful_road(town, roads, said):
    town.way(HOME, (200, -200), oneway="yes")
    town.way((200, -200), FAR_SIDE, oneway="yes", flood_prone="yes", name="Low Road")
    net = roads("access=no").override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 900
    assert all("would be one: Low Road (prone to flooding" in text for text in said(net))


@pytest.mark.parametrize("bends", [1, 2, 3])
def test_homes_on_a_flood_prone_road_stay_on_it(town, roads, bends):
    spots = [HOME, *((250 * at, -900) for at in range(1, bends + 1)), FAR_SIDE]
    for ends in pairwise(spots) if bends > 1 else [spots]:
        town.way(*ends, flood_prone="yes", name="Low Road")
    net = roads("access=no")
    homes = gpd.GeoDataFrame({"vehicles": [50]}, geometry=[town.point(330, -890)], crs=4326)
    plans = [
        rf.evacuate(n, vehicles=homes, exits=[town[EXIT]]) for n in (net, net.close("Low Road"))
    ]
    assert [plan.stranded["vehicles"].sum() for plan in plans] == [0, 50]


def test_a_last_resort_that_only_a_closure_would_fill_is_named_beforehand(town, roads):
    town.way(HOME, (500, -3000), FAR_SIDE, flood_prone="yes", name="Low Road")
    town.way((-100, 0), (-100, 100))
    net = roads("ford=yes", alone=True).override(town[HOME], 100)
    cautions = rf.evacuate(net, vehicles={town[HOME]: 50}, exits=[town[EXIT]]).to_dict()["cautions"]
    assert all(word in cautions[0] for word in ("relies on", "Back Lane", "Low Road"))


def test_a_doubtful_road_that_leads_nowhere_is_not_mentioned(town, roads, said):
    town.way(HOME, (0, -200), ford="yes")
    town.way((0, -200), (0, -400))
    assert said(roads()) == ["", "", ""]


def test_those_whom_a_doubtful_road_strands_are_told_why(roads, said):
    net = roads("seasonal=summer").close("Front Street")
    assert all("would be one: Back Lane (seasonal" in text for text in said(net))


def test_nobody_drives_through_a_fire_road_that_is_locked_at_both_ends(town, roads):
    town.way(HOME, (20, -20), (500, -200), (980, -20), FAR_SIDE)
    for gate in ((20, -20), (980, -20)):
        town.node(gate, barrier="gate", locked="yes")
    net = roads("access=no").override(town[HOME], float("inf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 900


@pytest.mark.parametrize("tags", [{}, {"highway": None}, {"highway": None, "motorcar": "no"}])
def test_a_ferry_is_no_road_and_is_named_if_it_takes_cars(town, tmp_path, said, tags):
    town.way(HOME, MIDDLE, name="Pier Road")
    town.way(MIDDLE, FAR_SIDE, route="ferry", **tags)
    town.way(FAR_SIDE, EXIT)
    net = rf.load(town.save(tmp_path / "town.osm.pbf"))
    assert rf.max_flow(net, town[HOME], town[EXIT]).value == 0
    assert {"leaves from Pier Road" in text for text in said(net)} == {"motorcar" not in tags}


@pytest.mark.parametrize(
    ("edge", "node", "word"),
    [
        ({"route": "ferry"}, {}, "ferry"),
        ({"ford": True}, {}, "ford"),
        ({}, {"locked": "yes"}, "locked"),
    ],
)
def test_a_graph_has_the_same_doubts(edge, node, word):
    graph = nx.MultiGraph(crs="EPSG:32632")
    graph.add_nodes_from((n, {"x": 500_000 + 500 * n, "y": 5_000_000}) for n in range(4))
    graph.add_edges_from([(0, 1), (1, 2, edge), (2, 3)], highway="tertiary")
    graph.nodes[2].update(node)
    assert word in " ".join(rf.evacuate(graph, vehicles={0: 10}, exits=[3]).to_dict()["cautions"])
