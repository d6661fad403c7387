"""Remedies that are measured on simulated drivers, against hand figures and the public edits."""

from dataclasses import replace
from importlib import import_module

import geopandas as gpd
import pytest

import roadflow as rf
from tests.decisions.towns import seeded_town
from tests.timeline.drivers.test_hand_worked import street
from tests.towns import town


def two_way(u, v, capacity, metres, name, **tags):
    figures = street(u, v, capacity, metres)[2] | {"name": name, "oneway": False} | tags
    return [(u, v, figures), (v, u, figures)]


def drive(net, given, **timing):
    return rf.evacuate(net, **given).over_time(routing="drivers", **timing)


def checked(net, given, departures="instant", closures=None):
    """The remedies, each of which does as it says when the user applies it."""
    net = rf.load(net)
    before = drive(net, given, departures=departures, closures=closures)
    table = before.remedies()
    for row in table.itertuples():
        edited = rf.load(net, model=replace(net.model, **row.model))
        staged = rf.Departures(departures, starts=row.starts or None)
        edited = edited.reverse(row.reverse).override(row.override)
        after = drive(edited, given, departures=staged, closures=closures)
        freed = before.trapped["vehicles"].sum() - after.trapped["vehicles"].sum()
        assert freed == pytest.approx(row.vehicles_freed, rel=0.05)
        for share, saved in ((1, row.minutes_saved), (0.9, row.minutes_saved_90)):
            time = before.minutes_to(share)
            assert time - after.minutes_to(share) == pytest.approx(saved, abs=1 + 0.04 * time)
    return table


def one_street(limits=None):
    roads = [*two_way(1, 2, 1500, 300, "High Street"), *two_way(2, 3, 1500, 300, "Low Road")]
    return town({1: (0, 0), 2: (300, 0), 3: (600, 0)}, roads, limits)


def test_an_officer_is_posted_where_the_queue_begins():
    best = checked(one_street({2: 1000}), {"vehicles": {1: 1500}, "exits": [3]}).iloc[-1]
    assert best["measure"] == "Post an officer at High Street & Low Road."
    assert (best["minutes_saved"], best["minutes_saved_90"]) == pytest.approx((30, 27), abs=0.2)


def test_narrow_roads_in_a_row_get_contraflow_together():
    (best,) = checked(one_street(), {"vehicles": {1: 2550}, "exits": [3]}).itertuples()
    assert best.measure == "Run contraflow on High Street (300 m) and Low Road (300 m)."
    assert best.minutes_saved == pytest.approx(102 - 60, abs=0.2)


def test_those_who_would_be_trapped_count_before_minutes():
    given = {"vehicles": {1: 1500}, "exits": [3]}
    table = checked(one_street({2: 1000}), given, closures={"Low Road": 30})
    assert table["vehicles_freed"].is_monotonic_decreasing
    assert table["vehicles_freed"].iloc[-1] == pytest.approx(250, abs=6)


def test_drivers_are_not_simulated_for_remedies_that_are_too_costly_to_try(monkeypatch):
    monkeypatch.setattr(import_module("roadflow.decisions.remedies.floor"), "_MOST_WORK", 100)
    monkeypatch.setattr("roadflow.results.evacuation.drive", pytest.fail)
    plan = rf.evacuate(one_street({2: 1000}), vehicles={1: 300}, exits=[3])
    table = plan.remedies()
    assert len(table) and table["expected_minutes_saved"].isna().all()


def test_what_lowers_only_the_floor_is_not_offered():
    plan = rf.evacuate(one_street({2: 1000}), vehicles={1: 300}, exits=[3])
    on_the_floor = plan.remedies().query("kind == 'officer'").iloc[0]
    assert on_the_floor[["minutes_saved", "expected_minutes_saved"]].tolist() == [6, 0]
    timeline = plan.over_time(routing="drivers")
    assert timeline.remedies().empty and "Remedy: none found" in timeline.summary()


@pytest.mark.parametrize("shut", [{"access": "no", "emergency": "yes"}, {"locked": "yes"}])
def test_a_gate_is_opened(shut, tmp_path):
    def way(number, nodes, **tags):
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        listed = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        return f'<way id="{number}">{refs}{listed}</way>'

    places = {1: (0, 0), 2: (0.02, 0), 3: (0, 0.002), 4: (0.02, 0.01)}
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in places.items())
    ways = (
        way(1, [1, 2], highway="living_street", name="Narrow Lane", oneway="yes")
        + way(2, [1, 3], highway="residential", name="Fire Road", **shut)
        + way(3, [2, 4, 3], highway="primary", name="Highway")
    )
    (file := tmp_path / "estate.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    table = checked(file, {"vehicles": {1: 900}, "exits": [2, 3]})
    (gate,) = table.query("kind == 'gate'").itertuples()
    assert gate.measure == "Open the gate on Fire Road." and gate.minutes_saved > 80


def test_a_later_order_keeps_a_queue_from_blocking_those_bound_elsewhere():
    places = {1: (0, 0), 2: (900, 0), 3: (1500, 0), 4: (1800, 0), 5: (900, 900), 6: (-9000, 0)}
    roads = [street(6, 1, 3600, 9000), street(1, 2, 3600, 900), street(5, 2, 3600, 150)]
    roads += [street(2, 3, 3600, 600), street(3, 4, 600, 300)]
    given = {"vehicles": {5: 400, 6: 500}, "exits": [4]}
    # The far homes are lost in the queue, unless the near ones let them by.
    table = checked(town(places, roads), given, closures={"1-2": 62, "6-1": 62})
    (staged,) = table.query("kind == 'stage'").itertuples()
    assert staged.measure.startswith("Hold back 400 vehicles round 5-2 for ")
    assert staged.vehicles_freed > 100


@pytest.mark.parametrize("seed", range(4))
def test_on_seeded_towns_each_remedy_does_as_it_says(seed):
    net, vehicles, exits = seeded_town(seed)
    table = checked(net, {"vehicles": vehicles, "exits": exits})
    assert table["minutes_saved"].is_monotonic_decreasing


def test_remedies_are_on_the_first_screen_and_in_files(tmp_path):
    plan = rf.evacuate(one_street({2: 500}), vehicles={1: 1500}, exits=[3])
    assert "Remedy: Post an officer at High Street & Low Road (saves " in plan.summary(detail=False)
    timeline = plan.over_time(routing="drivers")
    tables = {"remedies": plan.remedies(), "expected_remedies": timeline.remedies()}
    report = plan.report(timelines=[timeline], remedies=list(tables.values()))
    report.save(tmp_path / "plan.gpkg")
    for layer, table in tables.items():
        saved = gpd.read_file(tmp_path / "plan.gpkg", layer=layer)["minutes_saved"].tolist()
        assert saved == table["minutes_saved"].tolist() and len(report.to_dict()[layer]) == len(
            saved
        )
    with pytest.raises(rf.InputError, match="needs routing='drivers'"):
        plan.over_time().remedies()
