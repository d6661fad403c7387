import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import GeometryCollection, LineString, MultiPoint, MultiPolygon, Point, box, transform

from roadflow.errors import RoadflowWarning
from roadflow.inputs import read_counts

CLEAN = "name,lon,lat,vehicles\nPeña,-121.6,39.75,1200\nElm,-121.61,39.76,2\nOak,-121.62,39.77,3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
POINTS = [Point(-121.6, 39.75), Point(-121.61, 39.76), Point(-121.62, 39.77)]


def homes(**columns):
    return gpd.GeoDataFrame(columns, geometry=POINTS)


def assert_is_clean(counts):
    assert counts.frame["count"].tolist() == [1200, 2, 3]
    assert counts.frame.geometry.tolist() == POINTS
    assert counts.unit == "vehicles"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        EUROPEAN,
        EUROPEAN.replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        "Homes, by street, as of, 2024\n\n" + CLEAN.replace("\n", "\r\n,,,\r\n"),
        CLEAN.replace("lon,lat,vehicles", "lng,Latitude,No. of Cars"),
        CLEAN + "Total,,,1205\n",
        CLEAN + ",TOTAL:,,1205\n",
        CLEAN + "Total vehicles,,,1205\n",
    ],
)
def test_a_messy_table_gives_the_clean_result(text, encoding, write, roads):
    warnings.filterwarnings("ignore", ".*is not UTF-8")
    assert_is_clean(read_counts(write(text, encoding=encoding), **roads))


def test_a_messy_workbook_gives_the_clean_result(workbook, roads):
    rows = [[None, point.y, point.x, n] for point, n in zip(POINTS, ["1,200", 2, "3"], strict=True)]
    sheet = [
        ["Homes"],
        [],
        [None, "Latitude", "LON", "Vehicles"],
        *rows,
        [],
        ["Sum", None, None, 1205],
    ]
    assert_is_clean(read_counts(workbook(about=[["by", "us"]], homes=sheet), **roads))


@pytest.mark.parametrize("foot", [",,,1205", "Total,-364.83,119.28,1205", "Total,,,9999"])
def test_a_doubtful_total_is_left_out_with_a_warning(foot, write, roads):
    with pytest.warns(RoadflowWarning, match="row 5: left out as a total"):
        assert_is_clean(read_counts(write(CLEAN + foot), **roads))


def test_a_place_called_total_is_counted(roads):
    source = homes(id=[1, 2, 3], name=["Shell", "BP", "Total"], cars=[4, 5, 6])
    with pytest.warns(RoadflowWarning, match="row 2: is labelled as a total but counted"):
        assert read_counts(source, **roads).frame["count"].sum() == 15


@pytest.mark.parametrize("row", ["Total Fitness,,,7", "Ash,,,1205"])
def test_a_home_with_no_coordinates_is_not_taken_for_a_total(row, write, roads, refused):
    with refused("row 5: has no coordinates"):
        read_counts(write(CLEAN + row), **roads)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Tot_Est_HH", "households"),
        ("HOUSING20", "households"),
        ("TOTPOP", "people"),
        ("População", "people"),
        ("Einwohnerzahl", "people"),
        ("Número de vehículos", "vehicles"),
        ("count", None),
    ],
)
def test_the_name_of_the_column_gives_the_unit(name, unit, roads):
    others = {
        "OBJECTID": [7, 8, 9],
        "jobs": [5, 0, 2],
        "pop_density": [1, 5, 9],
        "pop_65": [0, 1, 0],
    }
    counts = read_counts(homes(**others, **{name: ["1", "2", "3"]}), **roads)
    assert (counts.column, counts.unit, counts.frame["count"].sum()) == (name, unit, 6)


def test_vehicles_win_over_what_would_be_converted_to_them(roads):
    assert read_counts(homes(people=[4, 5, 6], cars=[2, 2, 1]), **roads).column == "cars"


@pytest.mark.parametrize(
    "names",
    [
        ["households", "population"],
        ["pop2010", "pop2020"],
        ["cars", "trucks"],
        ["households", "evac_vehicles"],
        ["floors"],
        ["tract_population"],
    ],
)
def test_an_unclear_count_has_to_be_chosen(names, roads, refused):
    source = homes(**{name: [5, 3, 8] for name in names})
    with refused(rf"'{names[-1]}'.*roadflow\.Demand\(\.\.\., column=\.\.\.\) or --column"):
        read_counts(source, **roads)
    assert read_counts(source, column=names[-1].upper(), **roads).frame["count"].sum() == 16
    assert read_counts(source, column="none", **roads).frame["count"].sum() == 3


def test_ids_and_coordinates_are_never_counts(roads, refused):
    source = homes(id=[4, 9, 2], household=[1, 2, 3], hh_id=[8, 6, 7], zip=[95969] * 3, x=[3, 2, 5])
    counts = read_counts(source, **roads)
    assert (counts.column, counts.unit, counts.frame["count"].tolist()) == (None, None, [1, 1, 1])
    with refused("is an id or a location"):
        read_counts(source, column="id", **roads)
    with refused("has no column 'cars'"):
        read_counts(source, column="cars", **roads)


@pytest.mark.parametrize(("cell", "cause"), [("-2", "negative"), ("", "blank"), ("two", "number")])
def test_a_bad_count_names_its_row(cell, cause, write, roads, refused):
    with refused(rf"homes\.csv, column 'vehicles', row 3: .*{cause}"):
        read_counts(write(CLEAN.replace(",2\n", f",{cell}\n")), **roads)


def test_a_count_column_with_no_numbers_is_not_passed_over(roads, refused):
    with refused("'one' is not a number"):
        read_counts(homes(vehicles=["one", "two", "six"], people=[2, 2, 7]), **roads)


def test_parts_share_their_count(roads):
    block = box(-121.6, 39.75, -121.59, 39.76)
    shapes = [MultiPoint(POINTS), GeometryCollection([POINTS[0], block])]
    frame = read_counts(gpd.GeoDataFrame({"cars": [6, 5]}, geometry=shapes), **roads).frame
    assert frame["count"].tolist() == [2, 2, 2, 5]
    assert frame.geometry.tolist() == [*POINTS, block]


def test_lines_and_bare_polygons_are_refused(roads, refused):
    with refused("is a line"):
        read_counts(LineString(POINTS), **roads)
    with refused("no column of counts"):
        read_counts(POINTS[0].buffer(0.01), **roads)


@pytest.mark.parametrize(
    "field",
    [
        '<ExtendedData><Data name="cars"><value>7</value></Data></ExtendedData>',
        '<ExtendedData><SimpleData name="cars">7</SimpleData></ExtendedData>',
        "<description><![CDATA[<table><tr><td>cars</td><td>7</td></tr></table>]]></description>",
    ],
)
def test_counts_are_found_in_kml(field, write, roads):
    point = "<Point><coordinates>-121.6,39.75</coordinates></Point>"
    path = write(f"<kml><Placemark>{field}{point}</Placemark></kml>", "homes.kml")
    assert read_counts(path, **roads).frame["count"].tolist() == [7]


def test_rows_with_one_index_label_stay_apart(roads):
    source = pd.concat([homes(cars=[1, 5, 2])] * 2)
    assert read_counts(source, **roads).frame["count"].tolist() == [1, 5, 2] * 2


@pytest.fixture
def raster(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def raster(bands, **changes):
        count, height, width = bands.shape
        grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.1, 0, -122.05, 0, -0.1, 40.25)}
        with rasterio.open(
            tmp_path / "grid.tif",
            "w",
            "GTiff",
            width,
            height,
            count,
            dtype=bands.dtype,
            **grid | changes,
        ) as file:
            file.write(bands)
        return tmp_path / "grid.tif"

    return raster


def test_a_raster_keeps_its_total_and_skips_nodata(raster):
    bands = np.full((1, 10, 10), 2.5)
    bands[0, 0, :3] = -99, np.nan, 0
    counts = read_counts(raster(bands, nodata=-99), crs=32610)
    assert (counts.frame["count"].sum(), counts.unit) == (97 * 2.5, "people")
    assert counts.frame.crs == "EPSG:32610"


def test_only_the_cells_near_the_roads_are_read(raster, roads, monkeypatch, refused):
    path = raster(np.arange(100, dtype="int16").reshape(1, 10, 10))
    monkeypatch.setenv("ROADFLOW_MAX_ROWS", "9")
    frame = read_counts(path, **roads).frame
    assert frame["count"].tolist() == [33, 34, 35, 43, 44, 45, 53, 54, 55]
    assert frame.geometry[0].bounds == pytest.approx((-121.75, 39.85, -121.65, 39.95))
    with refused("ROADFLOW_MAX_ROWS"):
        read_counts(path, crs=4326)


def test_a_doubtful_raster_is_refused(raster, roads, refused):
    ones = np.ones((1, 10, 10))
    with refused("nodata"):
        read_counts(raster(-ones), **roads)
    with refused("no CRS"):
        read_counts(raster(ones, crs=None), **roads)
    with refused("far from the roads"):
        read_counts(raster(ones), crs=4326, near=(2, 48, 3, 49))


def test_one_of_several_bands_has_to_be_chosen(raster, roads, refused):
    path = raster(np.stack([np.ones((10, 10)), np.full((10, 10), 2)]))
    with refused("bands.*--column"):
        read_counts(path, **roads)
    assert read_counts(path, column="2", **roads).frame["count"].sum() == 18


def tracts(*sides, **columns):
    shapes = [box(-121.6 + at / 100, 39.7, -121.59 + at / 100, 39.8) for at in sides]
    return gpd.GeoDataFrame(columns, geometry=shapes)


@pytest.mark.parametrize(
    ("source", "total"),
    [
        (tracts(0, 0, 0, 1, vehicles=[900, 900, 900, 50]), 950),
        (pd.concat([tracts(0, 0, cars=[900, 900]), homes(cars=[10, 20, 20])]), 950),
        (tracts(0, 2, 4, GEOID20=["061", "061", "062"], vehicles=[900, 900, 50]), 950),
        (tracts(0, 0, 0, kind=["own", "rent", "rent"], vehicles=[900, 50, 50]), 950),
    ],
)
def test_a_polygon_repeated_with_its_count_is_counted_once(source, total, roads):
    with pytest.warns(RoadflowWarning, match="repeats an earlier polygon"):
        counts = read_counts(source, **roads).frame
    assert counts["count"].sum() == total
    assert counts.union_all().equals(source.union_all())


def test_a_repeat_is_known_however_its_polygon_is_written(roads):
    shape = tracts(0, vehicles=[900]).geometry[0]
    forms = [shape, MultiPolygon([shape]), transform(shape, lambda xy: xy + 1e-9)]
    with pytest.warns(RoadflowWarning, match="900 in all, and not 2,700"):
        read_counts(gpd.GeoDataFrame({"vehicles": [900] * 3}, geometry=forms), **roads)


def test_counts_that_may_be_doubled_are_kept_and_reported(roads):
    joined = gpd.GeoDataFrame({"GEOID": "06007001800", "people": [900] * 2}, geometry=POINTS[:2])
    with pytest.warns(RoadflowWarning, match="points of each 'GEOID' all have one count"):
        assert read_counts(joined, **roads).frame["count"].sum() == 1800


@pytest.mark.parametrize(
    "columns", [{"pop_65": [90]}, {"no_car_hh": [9]}, {"population": [900], "pop_summer": [7000]}]
)
def test_only_some_of_the_people_are_not_taken_for_all(columns, roads, refused):
    with refused(f"{list(columns)[-1]}.*--column"):
        read_counts(tracts(0, **columns), **roads)


def test_blocks_of_one_tract_may_have_equal_counts(roads):
    blocks = tracts(0, 1, GEOID=["1", "2"], TRACTCE=["001800"] * 2, vehicles=[90, 90])
    assert read_counts(blocks, **roads).frame["count"].sum() == 180


@pytest.mark.parametrize("column", [{"block": [1001, 1002]}, {"name": ["East", "West"]}])
def test_polygons_that_differ_in_any_name_or_id_are_added(column, roads):
    areas = tracts(0, 1, fips=["06007"] * 2, vehicles=[500, 500], **column)
    with pytest.warns(RoadflowWarning, match="polygons of each 'fips' all have one count"):
        assert read_counts(areas, **roads).frame["count"].sum() == 1000


def test_areas_whose_shapes_are_all_missing_need_a_join(roads, refused):
    table = gpd.GeoDataFrame({"GEOID": ["06007001800"], "people": [9]}, geometry=[None])
    with refused("join it by 'GEOID' to the shapes of its tracts"):
        read_counts(table, **roads)


def test_equal_counts_of_different_places_are_all_kept(roads):
    county = tracts(0, 1, 2, fips=["06007"] * 3, vehicles=[90, 90, 20])
    flats = gpd.GeoDataFrame({"vehicles": [100, 100]}, geometry=[POINTS[0]] * 2)
    assert [read_counts(x, **roads).frame["count"].sum() for x in (county, flats)] == [200, 200]


@pytest.mark.parametrize(
    ("name", "value"),
    [("AVE_HH_SZ", 3), ("MED_HH_INC", 51_000), ("popdens", 410), ("P_HH", 2.6), ("veh_pct", 91)],
)
def test_a_ratio_is_never_taken_for_the_count(name, value, roads, refused):
    with refused(name):
        read_counts(tracts(0, **{name: [value]}), **roads)
    assert read_counts(tracts(0, homes=[7], **{name: [value]}), **roads).column == "homes"


def test_a_ratio_that_is_chosen_is_questioned(roads):
    with pytest.warns(RoadflowWarning, match="looks like a ratio"):
        read_counts(tracts(0, median_age=[41]), column="median_age", **roads)


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("housing_units", "housing_units_in_zone"),
        ("pop", "POP_CLIP"),
        ("count", "count_night"),
        ("pop", "homes_in_zone"),
    ],
)
def test_a_pick_among_like_columns_is_never_silent(plain, other, roads):
    with pytest.warns(RoadflowWarning, match=f"from '{plain}', and not from '{other}'"):
        read_counts(tracts(0, **{plain: [900], other: [300]}), **roads)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("GEO_ID,B25046_001E\nGeography,Vehicles\n1400000US06007001800,31", "'GEO_ID'.*tracts"),
        ("geoid,homes\n60070018001,31", "'geoid'.*TIGER"),
        ("LSOA21CD,homes\nE01000001,31", "to the shapes of its areas"),
    ],
)
def test_a_table_with_ids_and_no_shapes_is_told_what_to_join(text, advice, write, roads, refused):
    with refused(f"join it .*{advice}"):
        read_counts(write(text), **roads)
