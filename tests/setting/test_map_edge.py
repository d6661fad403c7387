"""A zone must be on the map, but may hold sea and empty land."""

import geopandas as gpd
import pytest

import roadflow as rf
from roadflow.roads import roads_of
from roadflow.setting import find_zone
from tests.roads.towns import Town

GRID = range(0, 2001, 500)


@pytest.fixture
def town():
    """A square town, 2 km across, whose one road out runs north off the data."""
    town = Town()
    for at in GRID:
        town.way(*((at, y) for y in GRID))
        town.way(*((x, at) for x in GRID))
    road = town.way((1000, 2000), (1000, 3000), highway="primary")
    town.ways[road][0].append(99_999)
    return town


def evacuate(town, folder, zone, vehicles=900):
    return rf.evacuate(town.load(folder), zone, vehicles=vehicles, exits=[town[1000, 3000]])


@pytest.mark.parametrize(
    "sides", [(-1000, 1400, 3000, 9000), (500, 900, 1500, 12_000), (-9000, -9000, 9000, 30_000)]
)
def test_a_zone_that_is_mostly_beyond_a_cut_road_is_refused(town, sides, tmp_path):
    with pytest.raises(rf.InputError, match=r"% of the zone .* beyond the roads.*load roads"):
        evacuate(town, tmp_path, town.box(*sides))


def test_so_is_one_whose_larger_piece_is_there(town, tmp_path):
    pieces = town.box(-50, -50, 1100, 1100) | town.box(0, 7000, 3000, 10_000)
    with pytest.raises(rf.InputError, match="beyond the roads"):
        evacuate(town, tmp_path, pieces)


@pytest.mark.parametrize("sides", [(-20_000, -20_000, 1200, 1700), (-100, 400, 2100, 3600)])
def test_empty_land_and_a_little_overhang_do_no_harm(town, sides, tmp_path):
    assert evacuate(town, tmp_path, town.box(*sides)).vehicles == pytest.approx(900)


def test_the_sea_is_not_off_the_map(town, tmp_path):
    zone = town.box(-9000, 400, 900, 12_000)
    with pytest.raises(rf.InputError, match="beyond the roads"):
        evacuate(town, tmp_path, zone)
    shore = (950, 20_000), (950, 2200), (-100, 2200), (-100, -9000)
    town.way(*shore, highway=None, natural="coastline")
    assert evacuate(town, tmp_path, zone).vehicles == pytest.approx(900)


def test_a_box_round_all_the_roads_may_not_reach_far_beyond_them(town, tmp_path):
    with pytest.raises(rf.InputError, match=r"68% of the zone .* give no zone"):
        evacuate(town, tmp_path, town.box(-3000, -3000, 5000, 6000))


def test_people_beyond_a_cut_road_do_not_start_at_the_exit(town, tmp_path):
    homes = [town.point(500, 500), town.point(1000, 4000)]
    counts = gpd.GeoDataFrame({"cars": [100, 800]}, geometry=homes, crs=4326)
    with pytest.raises(rf.InputError, match=r"800 of the 900 .* beyond the edge"):
        evacuate(town, tmp_path, town.box(-100, 400, 2100, 4100), counts)


def boxed(shared, name, degrees):
    roads = roads_of(shared / f"data/osm/{name}.osm.pbf")
    west, south, east, north = map(float, roads.bounds)
    return find_zone(roads, (west - degrees, south - degrees, east + degrees, north + degrees))


@pytest.mark.parametrize(("name", "degrees"), [("malta", 0.1), ("andorra", 0.1), ("monaco", 0)])
def test_a_box_round_a_real_extract_works(shared, name, degrees):
    assert boxed(shared, name, degrees).metres.area


def test_a_box_round_monaco_that_is_mostly_france_is_refused(shared):
    with pytest.raises(rf.InputError, match="86% of the zone"):
        boxed(shared, "monaco", 0.1)


def test_a_boundary_that_the_file_cuts_is_refused_if_its_roads_go_on(shared):
    with pytest.raises(rf.InputError, match="only part of the zone, Harsdorf"):
        rf.evacuate(shared / "data/osm/north_bayreuth.osm.gz", "Harsdorf", vehicles=500)
    with pytest.warns(rf.RoadflowWarning, match="sea or empty land"):
        rf.egress(shared / "data/osm/malta.osm.pbf", "R365307", vehicles=500)
