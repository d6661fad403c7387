import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import MultiPoint, Point

from roadflow.errors import RoadflowWarning, listening
from roadflow.inputs.shelters import ShelterList

HERE = Point(-121.6, 39.75)


def read_shelters(source, **roads):
    found = ShelterList(source, **roads)
    room, units = found.room(np.ones(len(found.sites), bool))
    sites = found.sites[["name", "geometry"]].reset_index(drop=True)
    return sites.assign(room=room, unit=pd.Series(units, dtype=object))


@pytest.fixture
def shelters(write, roads):
    def shelters(header, *rows):
        lines = [f"lon,lat,{header}", *(f"-121.6,39.75,{row}" for row in rows)]
        return read_shelters(write("\n".join(lines), "shelters.csv"), **roads)

    return shelters


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        ("Capacity", "people"),
        ("EVAC_CAP", "people"),
        ("Capacity (people)", "people"),
        ("beds", "people"),
        ("Parking spaces", "vehicles"),
        ("max_vehicles", "vehicles"),
        ("households", "households"),
        ("Kapazität", "people"),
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


def test_an_unknown_column_of_numbers_does_not_mean_unlimited(shelters, refused):
    with refused("'pojemnosc'.*unlimited"):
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


@pytest.mark.parametrize(
    ("column", "cell", "is_shut"),
    [
        ("SHELTER_STATUS_CODE", "CLOSED", True),
        ("Status", "Open - full", True),
        ("status", "At capacity", True),
        ("status", "Not open", True),
        ("status", "Open, not full", False),
        ("Estado", "cerrado", True),
        ("is_open", "No", True),
        ("Open", "TRUE", False),
        ("full", "1", True),
        ("status", "", True),
        ("status", "Standby", True),
        ("status", "ALERT", True),
        ("status", "Open but damaged", True),
        ("status", "Open?", True),
        ("status", "Will open at 6", True),
        ("status", "Open to staff only", True),
        ("status", "No longer active", True),
        ("status", "2", True),
        ("status", "Open 24/7, pets welcome", False),
        ("Red Cross status", "Unknown", True),
        ("Zustand", "nicht geöffnet", True),
        ("Statut", "Ouverte", False),
        ("開設状況", "未開設", True),
        ("開設状況", "開設中", False),
        ("Estado", "en preparación", True),
        ("Estado", "SP", False),
        ("condition", "Flooded", True),
        ("Open (Y/N)", "", True),
        ("Open (Y/N)", "TBD", True),
        ("open", "1.0", False),
        ("usable", "no", True),
        ("damaged", "roof", True),
        ("closed", "", False),
        ("closed", "No", False),
        ("notes", "Gym is closed for repairs", True),
        ("name", "Full Gospel Open Door Church", False),
        ("kitchen status", "Closed", False),
        ("status date", "2024-05-01", False),
        ("SHEL_STAT", "full", True),
        ("state", "closed", True),
        ("state", "CA", False),
        ("evac_status", "Closed", True),
        ("Open/Closed", "Closed", True),
        ("Open/Closed", "Open", False),
        ("accepting", "no", True),
        ("% full", "100%", True),
        ("percent_full", "1", False),
        ("status", "Open - full service", False),
        ("status", "Pre-open", True),
        ("open hours", "no pets after 9", False),
        ("Status (updated 10am)", "Closed", True),
        ("Status update", "Open", False),
        ("hours", "Closed - flooded", True),
        ("Open tonight", "No", True),
        ("Open 24 hours", "No", False),
        ("meals available", "No", False),
        ("At capacity", "Yes", True),
        ("closed_date", "2020-01-01", True),
        ("notes", "FULL", True),
        ("notes", "not open", True),
        ("notes", "kitchen is not open late", False),
        ("phase", "Standby", True),
    ],
)
def test_a_shelter_is_shut_unless_its_status_says_open(column, cell, is_shut, write, roads):
    path = write(f'lon,lat,beds,{column}\n-121.6,39.75,9,"{cell}"')
    with listening():
        assert ShelterList(path, **roads).sites["is_shut"].tolist() == [is_shut]


@pytest.mark.parametrize(
    ("column", "cells", "shut"),
    [
        ("Status update", ["Open", "Tomorrow", "Maybe"], [False, True, True]),
        ("Situation", ["Active", "Alert"], [False, True]),
        ("state", ["Closed", "Alert"], [True, True]),
        ("notes", ["", "closed"], [False, True]),
    ],
)
def test_a_column_that_calls_some_open_shuts_the_rest(column, cells, shut, write, roads):
    rows = (f"-121.6,39.7{at},9,{cell}" for at, cell in enumerate(cells))
    path = write("\n".join([f"lon,lat,beds,{column}", *rows]))
    with listening():
        assert ShelterList(path, **roads).sites["is_shut"].tolist() == shut


def test_a_shelter_whose_status_is_not_understood_is_named(shelters):
    with pytest.warns(RoadflowWarning, match=r"out 'Gym', 'Inn'.*\('ALERT' and a blank\)"):
        shelters("name,status,beds", "Gym,ALERT,5", "Hall,Open,5", "Inn,,5", "Barn,Closed,5")


@pytest.mark.parametrize(
    ("rows", "is_shut"),
    [
        (["A,open", "B,pending", "C,open"], [False, True, False]),
        (["A,open", "A,closed"], [True]),
    ],
)
def test_statuses_are_known_under_any_name_and_in_any_listing(rows, is_shut, write, roads):
    lines = ["lon,lat,beds,name,phase", *(f"-121.6,39.75,9,{row}" for row in rows)]
    with pytest.warns(RoadflowWarning):
        assert ShelterList(write("\n".join(lines)), **roads).sites["is_shut"].tolist() == is_shut


def test_an_occupancy_that_is_partly_unreadable_is_not_ignored(shelters, refused):
    with refused("'occupancy'.*'most'"):
        shelters("capacity,occupancy", "300,290", "90,most")


def test_those_already_there_take_up_room(shelters):
    header = "EVACUATION_CAPACITY,POST_IMPACT_CAPACITY,TOTAL_POPULATION"
    with pytest.warns(RoadflowWarning, match="'TOTAL_POPULATION' are taken off"):
        assert shelters(header, "300,150,120", "90,45,95", "7,3,")["room"].tolist() == [180, 0, 7]


@pytest.mark.parametrize(
    ("column", "room"),
    [
        *((name, 100) for name in ("Current Pop", "evacuees", "Beds used", "current count")),
        *((name, 300) for name in ("last used", "parking used", "staff")),
    ],
)
def test_an_occupancy_goes_by_many_names(column, room, shelters):
    with listening():
        assert shelters(f"capacity,{column}", "300,200")["room"].tolist() == [room]


def test_a_shelter_listed_twice_counts_once(shelters):
    with pytest.warns(RoadflowWarning, match="row 4: repeats"):
        assert shelters("name,beds", "Gym,50", "Hall,50", "Gym,50")["room"].sum() == 100


def test_a_few_rows_with_no_location_do_not_spoil_a_list(write, roads):
    rows = [f"-121.6,39.7{digit},5" for digit in range(3)] + [",,5", "0,0,5"]
    with pytest.warns(RoadflowWarning, match=r"row 5 \(and 1 more\): has no coordinates"):
        assert len(read_shelters(write("\n".join(["lon,lat,beds", *rows])), **roads)) == 3


@pytest.mark.parametrize("column", ["remaining_capacity", "Spaces Available", "available"])
def test_the_room_that_is_left_wins_over_the_capacity(column, shelters):
    with pytest.warns(RoadflowWarning, match="room left is taken from"):
        found = shelters(f"beds,{column}", "300,20", "90,", "50,-4")
    assert found["room"].tolist() == [20, 90, 0]


def test_a_yes_or_other_things_that_are_left_are_no_room(shelters):
    assert shelters("beds,available,parking available", "300,1,20")["room"].tolist() == [300]


def test_a_maximum_occupancy_is_a_capacity_in_people(shelters):
    with pytest.warns(RoadflowWarning, match="taken from 'max_occupancy'"):
        assert shelters("max_occupancy", "300").iloc[0, 2:].tolist() == [300, "people"]
