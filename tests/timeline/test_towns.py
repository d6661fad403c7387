import pytest
import shapely

import roadflow as rf
from roadflow.analysis.timeline import optimal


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


def test_columbus_is_near_its_bound(shared):
    check(rf.evacuate(shared / "data/osm/columbus.osm.pbf", vehicles=30_000))


def test_layers_that_are_cut_short_lose_little_and_end_no_later(demo, monkeypatch):
    monkeypatch.setattr("roadflow.analysis.timeline.solving._DIVISIONS", ())
    exact = demo.over_time(departures="urgent", step=300)
    monkeypatch.setattr(optimal, "_EXACT_EFFORT", 0)
    quick = demo.over_time(departures="urgent", step=300)
    assert quick.clearance_minutes == exact.clearance_minutes
    assert 0 < (exact.arrivals["share"] - quick.arrivals["share"]).max() <= optimal.SHORTFALL
    assert quick.lower_bound_minutes <= exact.lower_bound_minutes


def test_nor_do_they_drag_on_when_some_are_trapped(demo, monkeypatch):
    monkeypatch.setattr("roadflow.analysis.timeline.solving._DIVISIONS", ())
    options = {"step": 300, "closures": {shapely.box(-71.36, -29.95, -71.32, -29.92): 40}}
    exact = demo.over_time(**options)
    monkeypatch.setattr(optimal, "_EXACT_EFFORT", 0)
    quick = demo.over_time(**options)
    assert 0 < quick.trapped["vehicles"].sum() == pytest.approx(exact.trapped["vehicles"].sum())
    assert quick.clearance_minutes <= exact.clearance_minutes + 5
