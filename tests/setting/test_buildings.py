"""Buildings place people only where they are evenly mapped."""

import geopandas as gpd
import pytest

import roadflow as rf
from tests.roads.towns import Town

QUARTERS = range(0, 10_000, 1000)
EXIT = (12_000, 0)


def town_with(houses):
    """Ten like quarters of one street, off a main road, each with so many houses mapped."""
    town = Town()
    town.way(*((x, 0) for x in QUARTERS), EXIT, highway="primary")
    for x, count in zip(QUARTERS, houses, strict=True):
        town.way((x, 0), (x, 300))
        for y in (20 + 280 * at / count for at in range(count)):
            town.way(
                (x + 9, y), (x + 19, y), (x + 9, y + 1), (x + 9, y), highway=None, building="yes"
            )
    return town


def by_quarter(town, folder, vehicles, zone=None):
    plan = rf.evacuate(town.load(folder), zone, vehicles=vehicles, exits=[town[EXIT]])
    return [plan.origins["vehicles"].get(town[x, 300], 0) for x in QUARTERS]


@pytest.mark.parametrize(
    ("houses", "first", "last"),
    [
        ([60] + [20] * 9, 250, 1000 / 12),
        ([90] * 3 + [0] * 7, 100, 100),
        ([200] + [3] * 9, 100, 100),
        ([1] + [0] * 9, 100, 100),
        ([20] * 9 + [0], 1000 * 20 / 198, 1000 * 18 / 198),
    ],
)
def test_a_total_does_not_follow_the_mappers(houses, first, last, tmp_path):
    found = by_quarter(town_with(houses), tmp_path, 1000)
    assert (found[0], found[-1]) == pytest.approx((first, last), rel=0.01)


def test_nor_does_a_cut_polygon_a_population_or_the_estimate(tmp_path):
    town = town_with([90] * 3 + [8] * 7)
    everywhere, east = town.box(-99, -99, 9500, 400), town.box(4500, -99, 9500, 400)
    tract = gpd.GeoDataFrame({"cars": [1000]}, geometry=[everywhere], crs=4326)
    assert sum(by_quarter(town, tmp_path, tract, east)) == pytest.approx(500, rel=0.01)
    assert by_quarter(town, tmp_path, "estimate") == pytest.approx([32.6 * 1.5] * 10, rel=0.01)
    with pytest.raises(rf.InputError, match="unevenly mapped buildings"):
        by_quarter(town, tmp_path, "buildings")
    ring = [(-99, -99), (9500, -99), (9500, 400), (-99, 400), (-99, -99)]
    town.way(*ring, highway=None, boundary="administrative", name="Ely", population=1700)
    assert by_quarter(town, tmp_path, None) == pytest.approx([100] * 10, rel=0.01)


@pytest.mark.parametrize("vehicles", [None, rf.Demand(380_000, unit="people")])
def test_la_isleta_has_a_small_part_of_las_palmas(shared, vehicles):
    roads, zone = shared / "data/osm/las_palmas.osm.pbf", shared / "data/zones/las_palmas.geojson"
    origins = rf.egress(roads, zone, vehicles=vehicles).origins
    assert 20_000 < 1.7 * origins["vehicles"][origins.geometry.y > 28.147].sum() < 50_000
