import math

import geopandas as gpd
import pytest
from shapely import MultiPoint, Point

from roadflow.errors import RoadflowWarning
from roadflow.inputs import read_shelters

HERE = Point(-121.6, 39.75)


@pytest.fixture
def shelters(write, roads):
    def shelters(header, *rows):
        lines = [f"lon,lat,{header}", *(f"-121.6,39.75,{row}" for row in rows)]
        return read_shelters(write("\n".join(lines), "shelters.csv"), **roads)

    return shelters


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        ("Capacity", None),
        ("EVAC_CAP", None),
        ("Capacity (people)", "people"),
        ("beds", "people"),
        ("Parking spaces", "vehicles"),
        ("max_vehicles", "vehicles"),
        ("households", "households"),
        ("Kapazität", None),
    ],
)
def test_the_name_of_the_capacity_gives_its_unit(column, unit, shelters):
    frame = shelters(f"Name,{column},phone", "School,300,5551234", ",0,", "Park,Unlimited,")
    assert frame.drop(columns="geometry").to_dict("list") == {
        "name": ["School", "shelter 2", "Park"],
        "room": [300, 0, math.inf],
        "unit": [unit] * 3,
    }


def test_shelters_with_no_capacities_are_unlimited(shelters):
    assert shelters("id,parking", "7,yes").loc[0, ["name", "room"]].tolist() == [
        "shelter 7",
        math.inf,
    ]


def test_an_unknown_column_of_numbers_is_reported(shelters):
    with pytest.warns(RoadflowWarning, match="unlimited.*'pojemnosc'"):
        shelters("name,pojemnosc", "A,40", "B,")


@pytest.mark.parametrize(
    ("cell", "cause"), [("", "blank.*unlimited"), ("-1", "negative"), ("lots", "number")]
)
def test_a_bad_capacity_names_its_row(cell, cause, shelters, refused):
    with refused(f"row 3: .*{cause}"):
        shelters("capacity", "5", cell)


@pytest.mark.parametrize("column", ["capacity", "beds", "max_people"])
def test_a_column_of_unreadable_capacities_is_not_unlimited(column, shelters, refused):
    with refused("'about 50' is not a number"):
        shelters(column, "about 50")


def test_two_capacities_are_refused(shelters, refused):
    with refused("'beds', 'parking_spaces'"):
        shelters("beds,parking_spaces", "100,20")


def test_shelters_can_be_read_again(shelters, roads):
    frame = shelters("name,capacity,unit", "A,10,people", "B,inf,cars")
    assert frame["unit"].tolist() == ["people", "vehicles"]
    assert read_shelters(frame, **roads).equals(frame)


def test_a_polygon_becomes_a_point_inside_it(roads):
    ring = HERE.buffer(0.01) - HERE.buffer(0.009)
    assert read_shelters(gpd.GeoSeries([ring]), **roads).geometry[0].within(ring)


def test_no_point_of_a_multipoint_is_lost(roads, refused):
    sites = MultiPoint([HERE, Point(-121.61, 39.76)])
    assert read_shelters(sites, **roads).geometry.tolist() == list(sites.geoms)
    with refused("several points and one capacity"):
        read_shelters(gpd.GeoDataFrame({"capacity": [9]}, geometry=[sites]), **roads)
