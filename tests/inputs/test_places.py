import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from shapely import Point

from roadflow.errors import RoadflowWarning
from roadflow.inputs import read_places

HERE = Point(-121.6, 39.75)
UTM = "EPSG:32610"
IN_UTM = gpd.GeoSeries([HERE], crs=4326).to_crs(UTM)[0]


@pytest.fixture
def exits(roads):
    return lambda source, **changes: read_places(source, what="exits", **(roads | changes))


@pytest.mark.parametrize(
    "source",
    [
        HERE,
        [Point(-121.6, 39.75, 500)],
        gpd.GeoSeries([HERE], name="where"),
        gpd.GeoSeries([IN_UTM], crs=UTM),
        gpd.GeoDataFrame({"shape": [IN_UTM]}, geometry="shape", crs=UTM, index=["a"]),
        pd.DataFrame(gpd.GeoDataFrame(geometry=[IN_UTM], crs=UTM)),
        pd.DataFrame({"LNG": [-121.6], "Latitude": [39.75], 0: ["a"]}),
        pd.DataFrame({"wkt": [HERE.wkt]}),
    ],
)
def test_python_objects_give_the_same_place(source, exits):
    frame = exits(source)
    assert frame.crs == "EPSG:4326"
    assert frame.geometry[0].equals_exact(HERE, 1e-7)
    assert not frame.geometry[0].has_z


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,LON\n39.75,-121.6",
        "lon lat\n-121.6  39.75",
        "POINT_X;POINT_Y\n-121,600;39,750",
        "Lat (deg),Lon (deg)\n39.75 N,121.6 W",
        "Lat_Y,Long_X\n39.75,-121.6",
        "lat;lon\n39°45'N;121°36'0\"W",
        "Latitude (N),Longitude (W)\n39.75,121.6",
        "Längengrad;Breitengrad\n-121,6;39,75",
        "geometry,lon,lat\nPoint,-121.6,39.75",
        "school_lon,school_lat,lon,lat\n1,2,-121.6,39.75",
        "WKT\nPOINT Z (-121.6 39.75 3)",
        f"geom\nSRID=32610;{IN_UTM.wkt}",
        f"geom\n{HERE.wkb_hex}",
        f"easting,northing,epsg\n{IN_UTM.x},{IN_UTM.y},32610",
    ],
)
def test_tables_give_the_same_place(text, write, exits):
    assert exits(write(text)).geometry[0].equals_exact(HERE, 1e-7)


def test_only_unlabelled_objects_are_taken_to_be_in_the_roads_crs(exits):
    for source in (IN_UTM, pd.DataFrame({"lon": [HERE.x], "lat": [HERE.y]})):
        assert exits(source, crs=UTM, near=IN_UTM.bounds).geometry[0].equals_exact(IN_UTM, 0.01)


def test_the_source_is_not_changed(exits):
    bowtie = shapely.Polygon([(0, 0, 1), (2, 2, 1), (2, 0, 1), (0, 2, 1)])
    source = gpd.GeoDataFrame({"name": ["a"]}, geometry=[bowtie])
    before = source.copy()
    result = exits(source, near=None)
    result.loc[0, "name"] = "b"
    assert result.geometry[0].area == 2
    assert source.geometry[0] is bowtie
    assert (source.crs, source.attrs, source["name"][0]) == (None, {}, before["name"][0])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("39.75,-121.6", "swapped"),
        ("-121.6,39.75\n39.75,-121.6", "row 3: latitude and longitude look swapped"),
        ("121.6,39.75", "wrong sign"),
        ("-121.6,39.75\n121.6,39.75", "row 3: .*wrong sign"),
        ("620000,4400000", "metres or feet, with no CRS"),
        ("2.35,48.85", "far from the roads"),
        ("-121.6,39.75\n-121.6,", "row 3: has no coordinates"),
        ("-121.6,39.75\n0,0", "row 3: lies at 0, 0"),
        ("-121.6,39.75\n-121.6,north", "row 3: 'north' is not a number"),
        ("", "holds no places"),
    ],
)
@pytest.mark.parametrize("header", ["lon,lat", "x,y"])
def test_wrong_coordinates_are_diagnosed(header, rows, message, write, exits, refused):
    with refused(rf"homes\.csv.*{message}"):
        exits(write(f"{header}\n{rows}"))


def test_a_swap_is_seen_where_both_orders_are_valid(write, exits, refused):
    with refused("swapped"):
        exits(write("lon,lat\n41.15,-8.61"), near=(-8.7, 41.1, -8.5, 41.2))


def test_degrees_given_for_projected_roads_are_diagnosed(exits, refused):
    with refused(r"exits: .*look like degrees"):
        exits(HERE, crs=UTM, near=IN_UTM.bounds)


def test_metres_that_land_on_projected_roads_are_taken_with_a_warning(write, exits):
    with pytest.warns(RoadflowWarning, match="has no CRS"):
        exits(write(f"x,y\n{IN_UTM.x},{IN_UTM.y}"), crs=UTM, near=IN_UTM.bounds)


def test_data_larger_than_the_roads_is_kept(exits):
    assert len(exits([HERE, Point(-118, 34), Point(-74, 41)])) == 3


def test_two_pairs_of_coordinates_are_refused(write, exits, refused):
    with refused("several columns could be the location"):
        exits(write("home_lon,home_lat,work_lon,work_lat\n1,2,3,4"))


@pytest.mark.parametrize("source", [None, 5, [(1, 2)], [], [HERE, None], Point(), {"a": 1}])
def test_what_is_not_a_place_is_refused(source, exits, refused):
    with refused("^exits"):
        exits(source)


def test_one_of_several_layers_has_to_be_chosen(tmp_path, exits, refused):
    path = tmp_path / "town.gpkg"
    for layer, size in (("north", 1), ("south", 2)):
        gpd.GeoDataFrame(geometry=[HERE] * size, crs=4326).to_file(path, layer=layer)
    with refused(r"several layers \('north', 'south'\)"):
        exits(path)
    with refused("has no layer 'west'"):
        exits(f"{path}|west")
    assert len(exits(f"{path}|south")) == len(exits(f"{path}|layername=south")) == 2


def test_one_of_several_files_in_an_archive_has_to_be_chosen(tmp_path, exits, refused):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", "lon,lat\n-121.6,39.8")
        archive.writestr("../b.csv", "lon,lat\n-121.6,39.75")
    with refused("several layers"):
        exits(tmp_path / "all.zip")
    assert exits(f"{tmp_path}/all.zip|b").geometry[0] == HERE


@pytest.mark.parametrize(
    "suffix", ["geojson", "gpkg", "shp", "fgb", "kml", "kmz", "zip", "parquet", "xlsx", "docx"]
)
@pytest.mark.parametrize("data", [b"", b"PK\x03\x04 cut", b"SQLite format 3\0 cut", b'{"a": [1'])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_damaged_file_is_bad_input(suffix, data, write, exits, refused):
    with refused(f"^x.{suffix}: "):
        exits(write(data, f"x.{suffix}"))


@pytest.mark.parametrize("name", ["a!b.gpkg", "a;b!.shp", "a b#1?.gpkg", "größe.shp"])
def test_odd_file_names_are_read(name, tmp_path, exits):
    plain = tmp_path / f"plain{name[name.rindex('.') :]}"
    frame = gpd.GeoDataFrame({"name": ["Peñón"]}, geometry=[HERE], crs=4326)
    frame.to_file(plain)
    for part in list(tmp_path.iterdir()):
        part.rename((tmp_path / name).with_suffix(part.suffix))
    assert_geodataframe_equal(exits(tmp_path / name), frame)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml", "parquet"])
def test_too_many_features_are_refused(suffix, save, monkeypatch, exits, refused):
    path = save(gpd.GeoDataFrame(geometry=[HERE] * 3, crs=4326), f"x.{suffix}")
    monkeypatch.setenv("ROADFLOW_MAX_ROWS", "2")
    with refused("ROADFLOW_MAX_ROWS"):
        exits(path)


@pytest.mark.parametrize("suffix", ["zip", "kmz", "xlsx"])
def test_an_archive_is_limited_by_its_unpacked_size(suffix, tmp_path, monkeypatch, exits, refused):
    with zipfile.ZipFile(tmp_path / f"x.{suffix}", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", " " * 100_000)
    monkeypatch.setenv("ROADFLOW_MAX_BYTES", "10000")
    with refused("unpacked.*ROADFLOW_MAX_BYTES"):
        exits(tmp_path / f"x.{suffix}")
