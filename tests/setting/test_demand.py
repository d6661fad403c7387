import geopandas as gpd
import numpy as np
import pytest

import roadflow as rf
from roadflow.roads import roads_of
from roadflow.setting import prepare
from tests.roads.towns import Town
from tests.towns import CRS, both_ways, box, point, town

# A street from 1 to 3 leads to the exit at 4. A motorway runs 80 m north of it.
PLACES = {1: (0, 0), 2: (400, 0), 3: (800, 0), 4: (2000, 0), 5: (0, 80), 6: (800, 80)}
MOTORWAY = {"highway": "motorway"}
STREETS = [
    *both_ways([(1, 2, 900), (2, 3, 900), (3, 4, {"highway": "primary"})]),
    (5, 6, MOTORWAY),
    (6, 4, MOTORWAY),
]
ZONE = box(-100, -200, 900, 200)


@pytest.fixture(scope="module")
def net():
    return rf.load(town(PLACES, STREETS))


def placed(net, vehicles, zone=ZONE):
    return rf.evacuate(net, zone, vehicles=vehicles).origins["vehicles"].to_dict()


def table(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS)


def test_a_total_is_spread_along_local_streets_and_never_motorways(net):
    assert placed(net, 800) == pytest.approx({1: 400, 2: 400})


def test_a_total_is_spread_over_buildings_where_the_source_has_them():
    net = rf.load(rf.sample("interchange"))
    plan = rf.evacuate(net, vehicles=500, exits=[net.nodes.index[0]])
    assert "OSM buildings" in plan.summary()
    assert plan.origins["vehicles"].sum() == pytest.approx(500)


def test_a_house_beside_a_motorway_leaves_by_its_street(net):
    assert placed(net, table([point(390, 60)], vehicles=[2])) == {1: 2}


def test_a_cut_polygon_is_shared_by_its_local_streets_and_not_its_area(net):
    tract = table([box(-100, -3000, 2100, 200)], vehicles=[1000])
    plan = rf.evacuate(net, box(-100, -200, 200, 200), vehicles=tract, exits=[4])
    assert plan.vehicles == pytest.approx(250)
    assert "Another 750 vehicles lie outside" in plan.summary()
    with pytest.warns(rf.RoadflowWarning, match="reach beyond the roads that were loaded"):
        assert sum(placed(net, tract).values()) == pytest.approx(1000)


@pytest.mark.parametrize(("inside", "outside", "share"), [(45, 5, 0.9), (0, 50, 0.2), (1, 0, 0.2)])
def test_a_cut_polygon_goes_by_buildings_where_they_are_mapped(inside, outside, share, tmp_path):
    village = Town()
    village.way((0, 0), (1000, 0), (5000, 0))
    for x in [*range(10, 10 + 20 * inside, 20), *range(2000, 2000 + 20 * outside, 20)]:
        village.way((x, 20), (x + 9, 20), (x, 29), (x, 20), highway=None, building="house")
    tract = gpd.GeoDataFrame({"cars": [100]}, geometry=[village.box(-9, -99, 5009, 99)], crs=4326)
    zone, exits = village.box(-9, -99, 1000, 99), [village[5000, 0]]
    plan = rf.evacuate(village.load(tmp_path), zone, vehicles=tract, exits=exits)
    assert plan.vehicles == pytest.approx(100 * share, rel=0.03)


def test_a_cut_polygon_with_no_street_goes_by_its_area(net):
    assert sum(placed(net, table([box(380, -300, 420, -100)], cars=[8])).values()) == 4


def test_a_polygon_with_no_street_loses_nobody(net):
    assert placed(net, table([box(380, -90, 420, -50)], vehicles=[7])) == pytest.approx({2: 7})


def test_homes_far_from_any_street_are_kept_with_a_warning(net):
    homes, zone = table([point(0, 0), point(400, -900)], vehicles=[1, 5]), box(-99, -999, 900, 99)
    with pytest.warns(rf.RoadflowWarning, match="more than 500 m from any street"):
        assert placed(net, homes, zone) == {1: 1, 2: 5}


@pytest.mark.parametrize(
    ("options", "vehicles"),
    [
        ({"column": "households"}, 150),
        ({"column": "households", "vehicles_per_household": 2, "share": 0.5}, 100),
        ({"column": "population", "people_per_vehicle": 3}, 100),
        ({"column": "population", "unit": "vehicles"}, 300),
    ],
)
def test_people_and_households_become_vehicles(net, options, vehicles):
    homes = table([point(0, 0)], households=[100], population=[300])
    assert placed(net, rf.Demand(homes, **options)) == pytest.approx({1: vehicles})


def test_homes_given_as_points_keep_their_own_positions(net):
    houses = table([point(100, -150), box(380, -90, 420, -50), point(0, -900)], homes=[10, 4, 7])
    groups = {"Houses": rf.Demand(houses, share=0.5), "Others": rf.Demand(800)}
    setting = prepare(roads_of(net), ZONE, groups, None)
    (located,) = setting.by_site.dwellings
    assert located.amount.tolist() == [7.5, 3]
    assert located.xy[1] - located.xy[0] == pytest.approx([300, 80], abs=5)
    assert (setting.by_site.vehicles[located.site] >= located.amount).all()


def test_buildings_hold_their_part_of_a_total():
    net = rf.load(rf.sample("interchange"))
    placed = prepare(roads_of(net), None, 500, [net.nodes.index[0]]).by_site.times(2)
    (located,) = placed.dwellings
    by_site = np.bincount(located.site, located.amount, len(placed.vehicles))
    assert (by_site <= placed.vehicles + 1e-9).all()
    assert by_site.sum() == pytest.approx(1000, rel=0.03)


def test_an_estimate_is_made_only_when_asked_for_and_says_so(net):
    for ask in (rf.evacuate, rf.study):
        with pytest.raises(rf.InputError, match=r"not known.*a total.*'census'.*'estimate'"):
            ask(net, ZONE)
    with pytest.warns(rf.RoadflowWarning, match="ESTIMATE"):
        plan = rf.evacuate(net, ZONE, vehicles="estimate")
    assert plan.vehicles == pytest.approx(800 / 25 * 1.5)
    assert "(an estimate)" in plan.summary()
    assert sum(placed(net, rf.Demand("Estimate", share=0.5)).values()) == pytest.approx(24)


def test_egress_estimates_homes_unasked_but_gives_them_no_time(net, tmp_path):
    with pytest.warns(rf.RoadflowWarning, match="ESTIMATE"):
        found = rf.egress(net, ZONE)
    assert found.pockets["households"].sum() == pytest.approx(32)
    assert found.pockets["minutes"].isna().all()
    assert "no time to drain is given" in found.summary() and " min" not in found.summary()
    for suffix in ("html", "xlsx", "geojson"):
        found.save(tmp_path / f"pockets.{suffix}")
    assert rf.egress(net, ZONE, vehicles="estimate").pockets["minutes"].notna().all()


@pytest.mark.parametrize(
    ("vehicles", "cause"),
    [
        (rf.Demand(table([ZONE], B19013=[48_500]), column="B19013"), "48,500 vehicles.*'B19013'"),
        (table([point(0, 0)], people=[999_999]), "999,999 people.*'people'"),
        (70_000, "70,000 vehicles"),
    ],
)
def test_a_count_that_the_streets_cannot_hold_is_refused(net, vehicles, cause):
    with pytest.raises(rf.InputError, match=f"{cause}.*can hold.*--column.*by node"):
        placed(net, vehicles)


@pytest.mark.parametrize(
    "vehicles", [table([point(0, 0)], people=[100_000]), table([ZONE], homes=[9000]), {1: 500_000}]
)
def test_a_stadium_and_tower_blocks_are_believed(net, vehicles):
    assert sum(placed(net, vehicles).values()) > 10_000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"share": 90}, "share must be"),
        ({"unit": "cars"}, "unit must be"),
        ({"unit": "people", "vehicles_per_household": 2}, "does not apply"),
        ({"people_per_vehicle": 0}, "people_per_vehicle"),
    ],
)
def test_bad_options_are_named(net, options, cause):
    with pytest.raises(rf.InputError, match=cause):
        placed(net, rf.Demand(100, **options))
