import geopandas as gpd
import pytest
import shapely

import roadflow as rf
from tests.roads.towns import market_town
from tests.towns import CRS, both_ways, box, point, town

# A village from 1 to 3, and a road east past 4 and 5.
PLACES = {1: (0, 0), 2: (400, 0), 3: (800, 0), 4: (2000, 0), 5: (3000, 0)}
ZONE = box(-100, -200, 900, 200)
INSIDE, NEAR, FAR = point(400, 0), point(2000, 0), point(3000, 0)


@pytest.fixture(scope="module")
def net():
    return rf.load(town(PLACES, both_ways([(1, 2, 900), (2, 3, 900), (3, 4, 900), (4, 5, 900)])))


@pytest.fixture
def evacuate(net):
    def evacuate(sites, exits=None, **columns):
        shelters = gpd.GeoDataFrame(columns, geometry=sites, crs=CRS) if columns else sites
        return rf.evacuate(net, ZONE, vehicles={1: 1000}, exits=exits, shelters=shelters)

    return evacuate


def room(plan):
    return plan.exits.query("kind == 'shelter'")["room"].to_dict()


def test_a_bare_capacity_counts_people(evacuate):
    assert room(evacuate([NEAR], capacity=[340])) == pytest.approx({4: 200})
    assert room(evacuate([NEAR], capacity_vehicles=[340])) == {4: 340}


def test_a_shelter_on_standby_takes_nobody(evacuate):
    assert room(evacuate([NEAR, FAR], status=["Standby", "Open"], cars=[900, 40])) == {5: 40}


def test_each_row_has_its_own_unit(evacuate):
    plan = evacuate([NEAR, FAR], capacity=[170, 170], unit=["people", "cars"])
    assert room(plan) == pytest.approx({4: 100, 5: 170})


def test_a_closed_shelter_is_left_out_and_needs_no_capacity(evacuate):
    with pytest.warns(rf.RoadflowWarning, match=r"not known to be open \(Gym\)"):
        plan = evacuate([NEAR, FAR], name=["Gym", "Hall"], status=["FULL", "OPEN"], cars=[None, 4])
    assert room(plan) == {5: 4}


def test_a_shelter_in_the_zone_is_left_out_unless_the_user_insists(evacuate):
    with pytest.warns(rf.RoadflowWarning, match="inside the zone.*'refuge'"):
        assert room(evacuate([INSIDE, FAR], max_vehicles=[6, 4])) == {5: 4}
    assert room(evacuate([INSIDE], exits=[5], max_vehicles=[6])) == {}
    assert room(evacuate([INSIDE, FAR], max_vehicles=[6, 4], refuge=["yes", ""])) == {2: 6, 5: 4}
    assert room(evacuate({2: 6, 5: 4})) == {2: 6, 5: 4}
    with pytest.warns(rf.RoadflowWarning, match="Inside the zone, but taken to be safe"):
        assert room(evacuate([INSIDE], max_vehicles=[6])) == {2: 6}


def test_a_statewide_list_gives_those_that_the_roads_reach(evacuate):
    # The street nearest to the second is in the zone, which it must not make safe.
    sites = [FAR, point(0, 3000), point(90_000, 40_000), point(-150_000, 0)]
    with pytest.warns(rf.RoadflowWarning, match="3 shelters beyond the roads"):
        assert room(evacuate(sites, max_vehicles=[400, 900, -999, None])) == {5: 400}


def test_a_list_may_reach_round_the_earth(tmp_path):
    market = market_town()
    sites = [market.point(2600, 0), shapely.Point(100, 0.5)]
    table = gpd.GeoDataFrame({"cars": [7, 9]}, geometry=sites, crs=4326)
    plan = rf.evacuate(market.load(tmp_path), vehicles=table, shelters=table)
    assert (plan.vehicles, list(room(plan).values())) == (7, [7])


def test_a_list_with_no_usable_shelter_says_why(evacuate):
    with pytest.raises(rf.InputError, match=r"no shelter can be used: .*open.*inside.*beyond"):
        evacuate([NEAR, INSIDE, point(30_000, 0)], status=["closed", "open", "open"])
