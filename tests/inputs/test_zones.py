import json
import zipfile

import geopandas as gpd
import pytest
import shapely
from shapely import LineString, MultiPolygon, Polygon, box

from roadflow.errors import RoadflowWarning
from roadflow.inputs import read_zone

SIDES = (-121.65, 39.75, -121.55, 39.85)
ZONE = box(*SIDES)
HALVES = [box(-121.65, 39.75, -121.59, 39.85), box(-121.61, 39.75, -121.55, 39.85)]
CORNERS = list(ZONE.exterior.coords)


def assert_is_zone(zone, expected=ZONE):
    assert isinstance(zone, Polygon | MultiPolygon)
    assert zone.is_valid
    assert not zone.has_z
    assert zone.symmetric_difference(expected).area < 1e-4 * expected.area


def kml_vertices(vertices):
    return f"<coordinates>{' '.join(f'{x}, {y},0' for x, y in vertices)}</coordinates>"


def kml_polygon(polygon):
    rings = [("outer", polygon.exterior), *(("inner", hole) for hole in polygon.interiors)]
    sides = "".join(
        f"<{side}BoundaryIs><LinearRing>{kml_vertices(ring.coords)}</LinearRing></{side}BoundaryIs>"
        for side, ring in rings
    )
    return f"<Placemark><Polygon>{sides}</Polygon></Placemark>"


def kml(body):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document xsi:a="b">{body}</Document></kml>'
    )


@pytest.mark.parametrize("crs", [4326, 32610, 2226])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "fgb", "kml", "parquet"])
def test_every_format_and_crs_gives_the_same_zone(suffix, crs, save, roads):
    frame = gpd.GeoDataFrame(geometry=shapely.force_3d(HALVES, 9), crs=4326).to_crs(crs)
    assert_is_zone(read_zone(save(frame, f"zone.{suffix}"), **roads))


def test_a_shapefile_is_found_in_a_folder_of_an_archive(tmp_path, roads):
    gpd.GeoDataFrame(geometry=[ZONE], crs=4326).to_crs(32610).to_file(tmp_path / "z.shp")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "zone.zip", "w") as archive:
        archive.writestr("__MACOSX/gis/._Z.SHP", "resource fork")
        archive.writestr("readme.txt", "Zones")
        for part in parts:
            archive.write(part, f"gis/{part.name.upper()}")
    assert_is_zone(read_zone(tmp_path / "zone.zip", **roads))


@pytest.mark.parametrize(("part", "message"), [("prj", "no CRS"), ("shx", "shx file is missing")])
def test_a_missing_part_of_a_shapefile_is_diagnosed(part, message, tmp_path, roads, refused):
    gpd.GeoDataFrame(geometry=[ZONE], crs=4326).to_crs(32610).to_file(tmp_path / "z.shp")
    (tmp_path / f"z.{part}").unlink()
    with refused(message):
        read_zone(tmp_path / "z.shp", **roads)


@pytest.mark.parametrize(
    ("name", "cut"), [("z.shp", ".shp"), ("z.shp", ".shx"), ("z.shp", ".dbf"), ("z.fgb", ".fgb")]
)
def test_a_file_that_is_cut_short_is_refused(name, cut, save, roads, refused):
    path = save(gpd.GeoDataFrame(geometry=HALVES, crs=4326), name)
    part = path.with_suffix(cut)
    part.write_bytes(part.read_bytes()[:-8])
    with refused(name):
        read_zone(path, **roads)


def test_all_kml_folders_are_read_and_overlays_are_not(tmp_path, roads):
    folders = "".join(
        f"<Folder><name>{name}</name>{kml_polygon(half)}</Folder>"
        for name, half in zip("AB", HALVES, strict=True)
    )
    sides = "<north>41</north><south>39</south><east>-121</east><west>-122</west>"
    overlay = f"<GroundOverlay><LatLonBox>{sides}</LatLonBox></GroundOverlay>"
    pin = f"<Placemark><Point>{kml_vertices([(-121.5, 39.7)])}</Point></Placemark>"
    with zipfile.ZipFile(tmp_path / "zone.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(folders + overlay + pin))
    assert_is_zone(read_zone(tmp_path / "zone.kmz", **roads))
    assert_is_zone(read_zone(f"{tmp_path}/zone.kmz|B", **roads), HALVES[1])


def test_holes_in_kml_are_kept(write, roads):
    ring = ZONE - ZONE.centroid.buffer(0.01)
    assert_is_zone(read_zone(write(kml(kml_polygon(ring)), "z.kml", "utf-16"), **roads), ring)


def test_a_network_link_is_not_followed(write, roads, refused):
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    with refused("not fetched"):
        read_zone(write(kml(kml_polygon(ZONE) + link), "z.kml"), **roads)


def test_a_path_drawn_in_google_earth_encloses_a_zone(write, roads):
    line = kml_vertices([*CORNERS[:-1], (-121.551, 39.75)])
    path = write(kml(f"<Placemark><LineString>{line}</LineString></Placemark>"), "z.kml")
    assert_is_zone(read_zone(path, **roads))


def test_lines_that_meet_enclose_a_zone(roads):
    assert_is_zone(read_zone([LineString(CORNERS[:3]), LineString(CORNERS[2:])], **roads))


def test_an_open_line_is_not_a_zone(roads, refused):
    with refused("do not close"):
        read_zone(LineString(CORNERS[:-1]), **roads)
    with pytest.warns(RoadflowWarning, match="left out"):
        assert_is_zone(read_zone([ZONE, LineString(CORNERS[:-1])], **roads))


def test_an_unfinished_outline_beside_a_polygon_is_not_dropped(roads, refused):
    ward = LineString([(-121.52, 39.7), (-121.5, 39.7), (-121.5, 39.72), (-121.52, 39.72)])
    shore = LineString([(-121.52, 39.7), (-121.5, 39.7), (-121.5, 39.72)])
    for line in (ward, shore):
        with refused("may outline more of the zone"):
            read_zone([ZONE, line], **roads)


def test_a_route_out_of_a_zone_is_no_part_of_it(roads):
    with pytest.warns(RoadflowWarning, match="as routes"):
        assert_is_zone(read_zone([ZONE, LineString([ZONE.centroid, (-121.4, 39.7)])], **roads))


def test_repair_loses_no_area():
    assert read_zone(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), crs=32610).area == 2
    assert read_zone(MultiPolygon([box(0, 0, 2, 2), box(1, 1, 3, 3)]), crs=32610).area == 7


def test_geojson_with_an_unclosed_ring_and_some_heights_is_read(write, roads):
    ring = [[*CORNERS[0], 5], *CORNERS[1:-1]]
    path = write(json.dumps({"type": "Polygon", "coordinates": [ring]}), "z.json", "utf-16")
    assert_is_zone(read_zone(path, **roads))


def test_the_only_layer_of_polygons_is_the_zone(tmp_path, roads):
    for layer, shape in (("homes", ZONE.centroid), ("zone", ZONE)):
        gpd.GeoDataFrame(geometry=[shape], crs=4326).to_file(tmp_path / "t.gpkg", layer=layer)
    assert_is_zone(read_zone(tmp_path / "t.gpkg", **roads))


@pytest.mark.parametrize(
    "source",
    [SIDES, list(SIDES), str(SIDES), "-121.65,39.75,-121.55,39.85", "-121,65;39,75;-121,55;39,85"],
)
def test_a_bounding_box_is_in_degrees_whatever_the_crs(source):
    zone = gpd.GeoSeries([read_zone(source, crs=32610)], crs=32610)
    assert_is_zone(zone.to_crs(4326)[0])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ((39.75, -121.65, 39.85, -121.55), "swapped"),
        ((39.85, 39.75, -121.55, -121.65), "west, south, east, north"),
        ((-121.65, 39.75, -121.55, float("nan")), "west, south, east, north"),
        ("1,2,3", "4 numbers"),
        ((2, 48, 3, 49), "far from the roads"),
        ((-121.4, 39.75, -121.3, 39.85), "far from the roads"),
    ],
)
def test_a_wrong_box_is_diagnosed(source, message, roads, refused):
    with refused(message):
        read_zone(source, **roads)


def test_a_table_of_corners_is_joined_in_order(write, roads, refused):
    rows = [f"{at},{CORNERS[at][0]},{CORNERS[at][1]}" for at in (0, 2, 1, 3)]
    assert_is_zone(read_zone(write("\n".join(["order,lon,lat", *rows])), **roads))
    with refused("sides cross"):
        read_zone(write("\n".join(["note,lon,lat", *rows])), **roads)


def test_corners_of_several_zones_are_kept_apart(write, roads):
    rows = [f"{at},{x},{y}" for at, half in enumerate(HALVES) for x, y in half.exterior.coords]
    assert_is_zone(read_zone(write("\n".join(["zone,lon,lat", *rows])), **roads))


def test_a_long_polygon_fits_in_a_cell(write, roads):
    path = write(f'wkt,name\n"{ZONE.segmentize(0.00004).wkt}",A')
    assert_is_zone(read_zone(path, **roads))


@pytest.fixture
def lettered(save):
    shapes = [shapely.box(-121.6, 39.7 + at / 10, -121.5, 39.75 + at / 10) for at in range(3)]
    columns = {"Evac Zone": ["A", "B", "C, east"], "order": [1.0, 2.0, 2.0]}
    return save(gpd.GeoDataFrame(columns, geometry=shapes, crs=4326), "zones.gpkg"), shapes


@pytest.mark.parametrize(
    ("choice", "rows"),
    [
        ("Evac Zone=A", [0]),
        ("evac_zone = a, b", [0, 1]),
        ("EVACZONE=C, east", [2]),
        ("zones|order=2", [1, 2]),
        ("layername=zones|order=02|evac zone='B'", [1]),
    ],
)
def test_rows_are_chosen_by_the_value_of_a_column(choice, rows, lettered, roads):
    path, shapes = lettered
    wanted = shapely.union_all([shapes[row] for row in rows])
    assert read_zone(f"{path}|{choice}", **roads).equals(wanted)


@pytest.mark.parametrize(
    ("choice", "cause"),
    [("evac zone=A,D", "no row has 'D'.*'A', 'B'"), ("letter=A", "no column 'letter'.*'order'")],
)
def test_a_choice_of_rows_that_misses_lists_what_there_is(choice, cause, lettered, roads, refused):
    with refused(cause):
        read_zone(f"{lettered[0]}|{choice}", **roads)
