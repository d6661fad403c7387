import pytest

import roadflow as rf


def check(plan, departures="typical"):
    managed = plan.over_time(departures=departures)
    unmanaged = plan.over_time(departures=departures, routing="nearest")
    bound = managed.lower_bound_minutes
    assert plan.min_minutes <= bound <= managed.clearance_minutes <= max(1.03 * bound, bound + 1)
    assert unmanaged.clearance_minutes >= bound
    out = managed.arrivals["vehicles"].iloc[-1]
    assert out + plan.stranded["vehicles"].sum() == pytest.approx(plan.vehicles)
    return managed, unmanaged


@pytest.fixture(scope="module")
def demo():
    return rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=20_000)


def test_the_demo_is_near_its_bound(demo):
    managed, unmanaged = check(demo)
    assert managed.verify() and unmanaged.verify()
    assert "sets the last time, though queues delay the 90%" in managed.summary()


def test_paradise_is_near_its_bound(shared):
    folder = shared / "data/paradise"
    plan = rf.evacuate(folder / "roads_2018.graphml", folder / "zone.geojson", vehicles=23_635)
    managed, _ = check(plan)
    assert managed.limited_by == "roads"
    assert managed.verify()


@pytest.mark.parametrize("departures", ["typical", "instant"])
def test_columbus_is_near_its_bound(shared, departures):
    check(rf.evacuate(shared / "data/osm/columbus.osm.pbf", vehicles=30_000), departures)
