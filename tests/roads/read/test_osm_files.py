"""PBF, XML and saved Overpass replies."""

import bz2
import gzip
import json
import re

import pytest
from pandas.testing import assert_frame_equal
from pyproj import Geod

import roadflow as rf
from tests.roads.towns import Town, market_town

AWKWARD_NAME = "O'Neil <b> & {{ x, y=1%20% Straße 東京"


def assert_same(one, other):
    assert_frame_equal(one.edges, other.edges)
    assert_frame_equal(one.nodes, other.nodes)


@pytest.fixture
def from_bytes(tmp_path):
    def load(content, name="roads.osm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return rf.load(tmp_path / name)

    return load


@pytest.mark.parametrize("name", ["roads.osm.pbf", "roads.json"])
def test_every_format_gives_the_same_network(tmp_path, name):
    town = market_town(-70.5, -0.001)
    town.way((-600, 600), (-900, 600), (-900, 900), name=AWKWARD_NAME)
    town.node((-900, 600), barrier="bollard")
    net, from_xml = rf.load(town.save(tmp_path / name)), town.load(tmp_path)
    assert_same(net, from_xml)
    assert AWKWARD_NAME in net.edges["name"].tolist()
    buildings = [n._roads.layout.survey.buildings.tolist() for n in (net, from_xml)]
    assert buildings[0] == buildings[1] != []


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, bytes])
def test_a_file_is_read_by_what_it_holds_not_by_its_name(market, market_net, from_bytes, pack):
    assert_same(from_bytes(pack(market.xml().encode()), "roads.pbf"), market_net)


def test_nodes_may_follow_their_ways(market, market_net, from_bytes):
    first, second, *elements, last = market.xml().splitlines()
    assert_same(from_bytes("\n".join([first, second, *elements[::-1], last])), market_net)


def test_negative_ids_are_kept(market, market_net, from_bytes):
    net = from_bytes(re.sub(r' (id|ref)="', r' \1="-', market.xml()))
    assert sorted(-net.nodes.index) == sorted(market_net.nodes.index)
    assert sorted(net.edges["capacity"]) == sorted(market_net.edges["capacity"])


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16"])
@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_only_the_live_roads_are_read(town, from_bytes, encoding, mark):
    town.way((0, 0), (100, 0), name="Königstraße")
    gone = town.way((100, 0), (200, 0), name="Gone")
    town.way((100, 0), (100, 100), highway=None, waterway="river")
    town.way((0, 9), (9, 9), (9, 18), (0, 9), highway=None, building="yes")
    text = town.xml().replace(f'<way id="{gone}"', f'<way id="{gone}" user="a>b" {mark}')
    net = from_bytes(text.replace("UTF-8", encoding).encode(encoding))
    assert net.edges["name"].tolist() == ["Königstraße"] * 2


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.pbf", "roads.json"])
def test_a_way_is_never_joined_across_a_missing_node(town, tmp_path, name):
    town.way(*((100 * at, 0) for at in range(5)))
    del town.ids[200, 0]
    with pytest.warns(rf.RoadflowWarning, match="missing from 1 way;") as caught:
        net = rf.load(town.save(tmp_path / name))
    assert len(caught) == 1
    assert sorted(net.edges.index) == [(1, 2, 0), (2, 1, 0), (4, 5, 0), (5, 4, 0)]


def test_a_separate_hamlet_and_a_one_way_road_out_are_kept(tmp_path):
    town = market_town()
    town.way((3000, 3000), (3100, 3000), name="Hamlet")
    town.way((600, -600), (2000, -2000), highway="motorway", name="Out")
    assert {"Hamlet", "Out"} <= set(town.load(tmp_path).edges["name"])


@pytest.mark.parametrize("origin", [(10, 45), (179.999, -16.8), (15.6, 78.2)])
def test_lengths_and_crossings_are_right_anywhere(tmp_path, origin):
    town = Town(*origin)
    town.way((-400, -300), (400, 300))
    town.way((200, -500), (200, 500))
    net = town.load(tmp_path)
    geodesic = [Geod(ellps="WGS84").geometry_length(line) for line in net.edges.geometry]
    assert net.edges["length"].tolist() == pytest.approx(geodesic, abs=0.001)
    assert [point.distance(town.point(200, 150)) < 1e-5 for point in net.crossings.geometry] == [
        True
    ]


def bounds(town, *box):
    west, south, east, north = town.box(*box).bounds
    return f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/>'


def cuts(net):
    return net.nodes.query("data_edge == 'certain'").index.tolist()


def test_a_through_road_that_ends_beyond_every_box_is_cut(market, from_bytes):
    first, second = bounds(market, -800, -800, 1500, 1500), bounds(market, 0, -800, 3000, 800)
    assert cuts(from_bytes(market.xml(first))) == [market[2600, 0], market[0, 2600]]
    assert cuts(from_bytes(market.xml(first + second))) == [market[0, 2600]]


@pytest.fixture
def grid(town):
    steps = range(0, 4001, 500)
    for at in steps:
        town.way(*((at, y) for y in steps))
        town.way(*((x, at) for x in steps))
    return town


def test_one_loose_end_at_the_rim_is_no_way_out_but_several_are(grid, tmp_path):
    grid.way((0, 2000), (-900, 2000), highway="tertiary")
    assert grid.load(tmp_path).nodes["data_edge"].isna().all()
    grid.way((4000, 2000), (4900, 2000), highway="tertiary")
    grid.way((2000, 2000), (2200, 2200), highway="tertiary")
    ends = grid.load(tmp_path).nodes["data_edge"].dropna().to_dict()
    assert ends == {grid[-900, 2000]: "inferred", grid[4900, 2000]: "inferred"}


def test_a_way_that_was_clipped_to_one_node_does_not_hide_a_loose_end(grid, tmp_path):
    grid.way((0, 2000), (-900, 2000), highway="tertiary")
    grid.way((4000, 2000), (4900, 2000), highway="tertiary")
    grid.way((4900, 2000), highway="tertiary_link")
    assert grid.load(tmp_path).nodes["data_edge"][grid[4900, 2000]] == "inferred"


def test_bounds_that_most_of_the_roads_lie_beyond_mark_no_cut(grid, from_bytes):
    grid.way((2000, 2000), (2200, 2200), highway="tertiary")
    assert cuts(from_bytes(grid.xml(bounds(grid, 0, 0, 600, 600)))) == []


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.pbf", "roads.json"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_that_is_cut_off_is_refused(market, tmp_path, from_bytes, name, pack):
    whole = pack(market.save(tmp_path / name).read_bytes())
    with pytest.raises(rf.InputError, match=r"cut off|not a whole"):
        from_bytes(whole[:-30], name)


def test_a_reply_that_overpass_marks_as_partial_is_refused(market, from_bytes):
    remark = "runtime error: Query timed out"
    as_xml = market.xml().replace("</osm>", f"<remark> {remark} </remark></osm>")
    for content in (json.dumps(market.reply() | {"remark": remark}), as_xml):
        with pytest.raises(rf.InputError, match="timed out"):
            from_bytes(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("lon,lat\n1,2", "not a road file"),
        ("<html>Not found</html>", "not a road file"),
        ('{"type": "FeatureCollection", "features": []}', "not a road file"),
        ('{"elements": []}', "no road that cars may use"),
        ('{"elements": [7]}', "not a whole Overpass reply"),
        ('{"elements": [{"type": "Way"}]}', "unknown type 'Way'"),
        (
            '{"elements": [{"type": "node", "id": 4, "lon": "1", "lat": 2}]}',
            "node 4 .* not a number",
        ),
        ('{"a":' * 5000, "not a whole Overpass reply"),
        ('<osm version="0.6"/>', "no road that cars may use"),
        ('<osm version="0.6"><node id="1" lat="x" lon="1"/></osm>', "damaged"),
        ("<graphml><graph>", "not whole GraphML"),
        ("<graphml/>", "not whole GraphML"),
        ("SQLite format 3\0", "no 'nodes' and 'edges' layers"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_holds_no_roads_is_named_with_the_cause(from_bytes, content, cause):
    with pytest.raises(rf.InputError, match=f"roads.osm.*{cause}"):
        from_bytes(content)


@pytest.mark.parametrize(
    ("limit", "figure", "name"),
    [
        ("NODES", 50, "roads.osm.pbf"),
        ("NODES", 50, "roads.json"),
        ("CROSSINGS", 0.5, "roads.osm"),
        ("BYTES", 5000, "roads.osm"),
    ],
)
def test_a_limit_refuses_and_can_be_raised(market, tmp_path, monkeypatch, limit, figure, name):
    path = market.save(tmp_path / name)
    monkeypatch.setenv(f"ROADFLOW_MAX_{limit}", str(figure))
    with pytest.raises(rf.InputError, match=f"raise ROADFLOW_MAX_{limit}"):
        rf.load(path)
    monkeypatch.setenv(f"ROADFLOW_MAX_{limit}", "1e6")
    assert len(rf.load(path).crossings) == 1


def test_the_size_limit_is_on_what_a_file_unpacks_to(market, tmp_path, monkeypatch, from_bytes):
    padding = " " * 300_000
    texts = (market.xml(padding), "{" + padding + "}", f"<graphml>{padding}</graphml>")
    monkeypatch.setenv("ROADFLOW_MAX_BYTES", "100000")
    for text in texts:
        with pytest.raises(rf.InputError, match="decompressed"):
            from_bytes(gzip.compress(text.encode()))
    pbf = market.save(tmp_path / "roads.pbf")
    monkeypatch.setenv("ROADFLOW_MAX_BYTES", str(pbf.stat().st_size))
    with pytest.raises(rf.InputError, match="decompressed"):
        rf.load(pbf)
