"""The plane graph that users see."""

import networkx as nx
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import roadflow as rf
from tests.planar.test_embedding import DEGENERATE


def assert_euler(net):
    nodes, edges, faces = net.planarized()
    joined = coo_array(([1] * len(edges), (edges["u"], edges["v"])), shape=(len(nodes),) * 2)
    assert len(nodes) - len(edges) + len(faces) == 1 + connected_components(joined)[0]
    assert nodes["crossing"].sum() == len(net.crossings)
    assert faces.is_valid.all()


def graph_of(lines):
    graph = nx.MultiDiGraph(crs="EPSG:32632")
    for line in lines:
        shape = shapely.transform(shapely.LineString(line), lambda xy: 100 * xy + (5e5, 5e6))
        for end, (x, y) in ((line[0], shape.coords[0]), (line[-1], shape.coords[-1])):
            graph.add_node(str(end), x=x, y=y)
        graph.add_edge(str(line[0]), str(line[-1]), geometry=shape)
    return graph


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_streets_satisfy_eulers_formula(name):
    assert_euler(rf.load(graph_of(DEGENERATE[name])))


@pytest.mark.parametrize("name", ["monaco", "columbus", "porto"])
def test_real_towns_satisfy_eulers_formula(shared, name):
    assert_euler(rf.load(shared / f"data/osm/{name}.osm.pbf"))


def test_a_crossing_names_its_streets(market, market_net):
    (crossing,) = market_net.crossings.itertuples()
    assert {crossing.name, crossing.other_name} == {"Viaduct", "High Street"}
    assert crossing.geometry.distance(market.point(-450, 0)) < 1e-6


def test_the_faces_tile_the_town(market_net):
    nodes, _, faces = market_net.planarized()
    assert faces["outer"].tolist() == [False] * 18 + [True]
    blocks = faces.to_crs(32632)
    assert blocks.area.sum() == pytest.approx(blocks.union_all().area)
    assert blocks.area.sum() == pytest.approx(1200**2, rel=0.002)
    assert sorted(nodes["osmid"].dropna()) == sorted(market_net.nodes.index)


def test_a_network_with_no_crossing_or_block_has_just_the_outer_face():
    net = rf.load(graph_of([[(0, 0), (1, 0)]]))
    assert net.crossings.empty
    assert net.planarized().faces["outer"].tolist() == [True]
