"""No order at or before a trigger catches anybody of that part, whoever drives."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import shapely

import roadflow as rf
from roadflow.decisions import find_parts, triggers
from roadflow.timeline import pose
from roadflow.timeline.drivers import simulate
from tests.timeline.test_hazard import ZONE, sites, valley
from tests.timeline.test_hazard_seeded import fire_in, lattice
from tests.towns import box

FIRE = Path(__file__).parents[2] / "examples" / "fire.geojson"


def check(plan, hazard, seeds, departures="typical", closures=None):
    """Each seed is driven at both ends of the range, at a trigger and at an earlier minute."""
    problem = pose(plan._steady, departures, closures, hazard)
    parts = find_parts(plan._steady.setting, None).members(plan._steady.setting)
    found = triggers(problem, rf.Drivers(), parts)
    latest = np.array([trigger.latest_order_minutes for trigger in found])
    nodes = np.array([parts[trigger.part] for trigger in found])
    assert (latest <= [trigger.proven_latest_minutes for trigger in found]).all()
    draw, orders = random.Random(1), sorted(set(latest[np.isfinite(latest)]))
    for seed in range(seeds if orders else 0):
        trigger = orders[-1 - seed % len(orders)]
        for informed, order in (
            (0.1, trigger),
            (0.7, trigger),
            (draw.uniform(0.1, 0.7), trigger - draw.randint(1, 40)),
        ):
            trips = simulate(problem.ordered_at(order), rf.Drivers(informed, seed))
            caught = nodes[:, trips.origin[np.isinf(trips.minutes)]].sum(axis=1)
            assert not caught[latest >= order].any()
    return latest


@pytest.mark.parametrize("seed", range(10))
def test_triggers_hold_on_seeded_towns(seed):
    centre, rings = fire_in(seed, 4200)
    check(lattice(seed), [(centre.buffer(r / 2), 10 * m) for r, m in rings], 5, "workers")


def test_triggers_hold_on_the_demos_fire():
    plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=rf.sample("population"))
    latest = check(plan, FIRE, 10)
    assert np.ptp(latest) > 30  # the parts by the neck are out long before the last


def test_triggers_hold_on_roxboroughs_fire(shared):
    zone = shapely.box(-105.095, 39.422, -105.058, 39.470)
    plan = rf.evacuate(shared / "data/osm/roxborough_park.osm.pbf", zone, vehicles=1350)
    assert np.isfinite(check(plan, shared / "data/roxborough/fire_arrival.asc", 10)[0])


def study(hazard, vehicles, net=None, scenario=None, **options):
    scenarios = [scenario or rf.Scenario("Today")]
    with ThreadPoolExecutor(1) as executor:
        return rf.study(
            net or valley(),
            ZONE,
            vehicles=vehicles,
            hazard=hazard,
            scenarios=scenarios,
            executor=executor,
            **options,
        )


def test_one_exposed_house_sets_the_trigger_as_if_it_were_last_to_get_ready():
    homes = sites((-120, 200), (120, 50), cars=[1, 300])
    found = study({box(-300, 150, -60, 260): 200}, homes).triggers.loc["all"]
    assert found["latest_order_minutes"] in (200 - 135, 200 - 135 - 1)
    assert found["set_by"].startswith("homes on")


def test_the_trigger_allows_for_the_drive_through_the_hazard():
    """The last sets out at 135, and needs 9.5 minutes for the 9.3 km to the far side."""
    found = study({box(5000, -500, 8000, 500): 300}, {2: 100}).triggers.loc["all"]
    assert list(found[["latest_order_minutes", "vehicles"]]) == [155, 100]


@pytest.mark.parametrize(
    "works", [{"minute": 0, "share_open": 0.1}, {"minute": 250, "reopens": 330}]
)
def test_the_trigger_allows_for_roadworks(works):
    plan, fire = rf.evacuate(valley(), ZONE, vehicles={2: 900}), {ZONE: 420}
    usual, slowed = (check(plan, fire, 8, closures=it)[0] for it in (None, {(1, 3): works}))
    assert slowed < usual - 60


def test_no_order_is_early_enough_for_those_whose_shelter_burns():
    shelters = sites((750, 80), (4000, 80), max_vehicles=[500, 50])
    found = study({box(700, 50, 800, 200): 400}, {2: 200}, shelters=shelters)
    assert list(found.triggers.loc["all", ["latest_order_minutes", "vehicles"]]) == [-math.inf, 150]
    assert "No order is early enough" in found.summary()


def test_a_part_with_no_way_out_is_not_told_that_any_time_will_do():
    found = study({ZONE: 300}, {2: 200}, valley().close((1, 3)))
    assert (found.triggers["latest_order_minutes"] == -math.inf).all()
