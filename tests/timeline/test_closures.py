"""Closures that are partial or that end, and rasters of arrival times."""

import random

import numpy as np
import pandas as pd
import pytest
import rasterio

import roadflow as rf
from tests.timeline.cases import one_road, plan, road, seeded, two_routes
from tests.timeline.expansion import PARTS, most_out, ready_parts

MANAGED = ["optimal", "nearest"]


@pytest.mark.parametrize("routing", MANAGED)
@pytest.mark.parametrize(
    ("closure", "minutes"),
    [
        ({"minute": 10, "reopens": 40}, 65 + 30),
        ({"minute": 20, "share_open": 0.5}, 65 + 40),
        ({"reopens": 20, "share_open": 0.5}, 65 + 10),
        ({"minute": 70, "reopens": 80}, 65),
    ],
)
def test_a_spell_costs_the_capacity_that_it_takes(routing, closure, minutes):
    run = one_road().over_time(
        departures="instant", routing=routing, closures={"Main Street": closure}
    )
    assert run.clearance_minutes == minutes and run.trapped.empty and run.verify()
    assert run.lower_bound_minutes == pytest.approx(minutes, abs=1)


def test_where_spells_overlap_the_least_share_counts():
    rows = {
        "name": "Main Street",
        "minute": [0, 10],
        "reopens": [30, 20],
        "share_open": [0.5, None],
    }
    run = one_road().over_time(departures="instant", closures=pd.DataFrame(rows))
    assert run.clearance_minutes == 65 + 20 and run.verify()
    assert "Main Street down to 50% from 0.0 min to 30 min" in run.summary()


def test_a_file_may_give_dates_and_leave_some_closed_for_good(tmp_path):
    (tmp_path / "works.csv").write_text(
        "name,datetime,reopens\nShort Street,2024-05-01 08:00,2024-05-01 08:10\n"
        "Long Road,2024-05-01 08:00,\n"
    )
    order = rf.Departures("instant", ordered_at="2024-05-01 08:00")
    run = two_routes().over_time(departures=order, closures=tmp_path / "works.csv")
    assert run.clearance_minutes == 75


@pytest.mark.parametrize(("reopens", "exit_taken"), [(10, 2), (100, 3)])
def test_unmanaged_drivers_wait_or_go_round_whichever_is_quicker(reopens, exit_taken):
    closures = {"Short Street": {"reopens": reopens}}
    run = two_routes().over_time(departures="instant", routing="nearest", closures=closures)
    assert run.exits["vehicles"][exit_taken] == 600 and run.verify()


def test_a_junction_keeps_a_share_of_its_own_capacity():
    signal = plan([road(1, 2, 6000, 1), road(2, 3, 6000, 1)], {1: 600}, limits={2: 600}, exits=[3])
    run = signal.over_time(departures="instant", closures={2: {"share_open": 0.5}})
    assert run.clearance_minutes == 122 and run.verify()


def test_verify_refuses_a_schedule_that_ignores_a_spell(monkeypatch):
    monkeypatch.setattr(
        "roadflow.timeline.managed.grids.Grid._spells", lambda *_: np.array([[0, 0, 0]])
    )
    run = one_road().over_time(routing="nearest", closures={"Main Street": {"share_open": 0.5}})
    with pytest.raises(rf.RoadflowError, match="more than its closure leaves"):
        run.verify()


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_optimal_with_spells_equals_a_plain_expansion_and_keeps_its_bound(seed):
    graph, asked, options = seeded(seed, whole_minutes=True)
    draw, net, departures = random.Random(seed), rf.load(graph), options["departures"]
    spells = {
        edge: (start := draw.randint(0, 8), start + draw.randint(1, 30), draw.choice([0, 0.5]))
        for edge in draw.sample(list(net.edges.index), len(net.edges) // 2)
    }
    names = "minute", "reopens", "share_open"
    closures = {edge: dict(zip(names, spell, strict=True)) for edge, spell in spells.items()}
    evacuation = rf.evacuate(net, **asked)
    run = evacuation.over_time(departures=departures, closures=closures)
    ready = ready_parts(asked["vehicles"], departures.curve, departures.starts)
    room, end = dict.fromkeys(asked["exits"], np.inf), round(run.clearance_minutes)
    for minute in (end // 2, end - 1, end):
        most = most_out(net, ready, room, minute, spells=spells) / PARTS
        assert run.arrivals["vehicles"][minute] == pytest.approx(most, abs=1e-5)
    finer = evacuation.over_time(departures=departures, closures=closures, step=25)
    assert run.verify() and finer.verify() and run.lower_bound_minutes <= finer.clearance_minutes


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ({"minute": 30, "reopens": 20}, "must reopen after it closes"),
        ({"share_open": 50}, "from 0 to below 1"),
        ({"until": 5}, "'until' is none of"),
    ],
)
def test_a_spell_that_makes_no_sense_is_refused(closure, message):
    with pytest.raises(rf.InputError, match=message):
        one_road().over_time(closures={"Main Street": closure})


def fire(path, minutes, *, has_crs=True, west=0, units=None):
    """Cells of 100 m in a row, over the road of `one_road` from its 10th to its 20th."""
    nodes = one_road().nodes
    x, y = nodes.geometry[1].x - 1000 + west, nodes.geometry[1].y + 60
    shape = {"width": 30, "height": 1, "count": 1, "dtype": "float32", "nodata": -9999}
    place = {
        "transform": rasterio.Affine(100, 0, x, 0, -100, y),
        "crs": nodes.crs if has_crs else None,
    }
    with rasterio.open(path, "w", **shape, **place) as raster:
        raster.write(np.array([[minutes.get(at, -9999) for at in range(30)]], "float32"), 1)
        if units:
            raster.units = [units]
    return path


@pytest.mark.parametrize("name", ["fire.tif", "fire.asc"])
def test_a_raster_takes_a_street_when_it_first_touches_any_of_it(tmp_path, name):
    closures = str(fire(tmp_path / name, {3: 1, 14: 45, 15: 35, 25: 2}))
    run = one_road().over_time(departures="instant", closures=closures)
    assert run.trapped["vehicles"].sum() == pytest.approx(300) and run.verify()


def test_a_raster_in_hours_joins_other_closures_in_a_list(tmp_path):
    closures = [fire(tmp_path / "fire.tif", {15: 0.5}, units="h"), ("Main Street", {"reopens": 10})]
    run = one_road().over_time(departures="instant", closures=closures)
    assert run.arrivals["vehicles"].iloc[-1] == pytest.approx(150)


def test_zeros_that_may_stand_for_no_hazard_are_pointed_out(tmp_path):
    with pytest.warns(rf.RoadflowWarning, match="67% of the hazard's ground is lost at minute 0"):
        one_road().over_time(closures=fire(tmp_path / "fire.tif", {1: 0, 2: 0, 15: 300}))


def test_a_grid_with_no_crs_is_placed_with_a_warning(tmp_path):
    with pytest.warns(rf.RoadflowWarning, match="has no CRS. It was taken to be .*UTM"):
        one_road().over_time(closures=fire(tmp_path / "fire.asc", {15: 300}, has_crs=False))


@pytest.mark.parametrize(
    ("minutes", "options", "message"),
    [
        ({15: -1}, {}, "set it as the nodata value"),
        ({}, {}, "has no arrival time"),
        ({3: 10}, {}, "reaches no road"),
        ({15: 10}, {"west": 90_000}, "far from the roads"),
        ({15: 10}, {"west": 90_000, "has_crs": False}, "put its .prj"),
        ({15: 10}, {"units": "m"}, "its unit is 'm'"),
    ],
)
def test_a_raster_that_cannot_be_right_is_refused(tmp_path, minutes, options, message):
    with pytest.raises(rf.InputError, match=message):
        one_road().over_time(closures=fire(tmp_path / "fire.tif", minutes, **options))
