"""A whole study: its parts, scenarios, triggers and report."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import roadflow as rf
from roadflow.common import duration
from tests.decisions.towns import town
from tests.studies.test_cache import Counting

# Two hamlets meet at node 2. From there a wide road leads north, and a narrow one south.
NET = town(
    {0: (-10, 0), 1: (10, 0), 2: (0, 0), 3: (0, 20), 4: (0, -30)},
    [
        (0, 2, 1800, "West Lane"),
        (1, 2, 1800, "East Lane"),
        (2, 3, 600, "North Road"),
        (2, 4, 300, "South Road"),
    ],
)
GIVEN = {"vehicles": {0: 1200, 1: 600}, "exits": [3, 4]}
COLUMNS = "part scenario vehicles floor_minutes minutes_90 minutes_100 trapped bottleneck"


def box(west, east):
    return shapely.box(500_000 + 100 * west, 3_999_500, 500_000 + 100 * east, 4_000_500)


PARTS = gpd.GeoDataFrame(
    {"Name": ["West", "East"]}, geometry=[box(-15, 0), box(0, 15)], crs=NET.crs
)
TODAY = [rf.Scenario("Today")]


def study(**options):
    return rf.study(NET, **{"parts": PARTS, "executor": Counting()} | GIVEN | options)


usual = cache(study)


def cells(table, part, scenario):
    return table.set_index(["part", "scenario"]).loc[(part, scenario)]


def test_the_table_has_every_part_in_every_default_scenario():
    table = usual().table
    names = ["Night", "Day", "Bad weather", "North Road lost", "South Road lost"]
    assert list(table.columns) == list(usual().alone.columns) == COLUMNS.split()
    assert list(zip(table["scenario"], table["part"], strict=True)) == [
        (name, part) for name in names for part in ("all", "West", "East")
    ]
    floors = usual().scenarios["floor_minutes"]
    assert list(floors) == pytest.approx([120, 120, 120 / 0.86, 360, 180])


@pytest.mark.parametrize(
    ("scenario", "net", "departures"),
    [
        ("Night", NET, "typical"),
        ("Day", NET, "commuters"),
        (
            "Bad weather",
            NET.override(
                {"North Road": 516, "South Road": 258, "West Lane": 1548, "East Lane": 1548}
            ),
            "typical",
        ),
        ("North Road lost", NET.close([(2, 3, 0)]), "typical"),
    ],
)
def test_each_cell_equals_the_single_call_that_it_stands_for(scenario, net, departures):
    def single(vehicles):
        plan = rf.evacuate(net, vehicles=vehicles, exits=GIVEN["exits"])
        run = plan.over_time(routing="drivers", departures=departures)
        times = plan.min_minutes, run.minutes_to(0.9), run.clearance_minutes
        return run, [plan.vehicles, *times, 0, plan.areas["bottleneck"].iloc[0]]

    together, figures = single(GIVEN["vehicles"])
    assert list(cells(usual().table, "all", scenario)) == figures
    for node, part in enumerate(("West", "East")):
        assert (
            cells(usual().table, part, scenario)["minutes_100"] == together.origins["minutes"][node]
        )
        if scenario == "Night":
            alone = single({node: GIVEN["vehicles"][node]})[1]
            assert list(cells(usual().alone, part, scenario)) == alone


def test_scenarios_take_what_they_leave_out_from_the_study_and_fail_alone():
    careful = rf.Drivers(informed=0, seed=3)
    scenarios = [
        rf.Scenario("Few", vehicles={0: 300}, routing=careful),
        rf.Scenario("Bad", close="Nowhere"),
        rf.Scenario("Unmanaged", routing="nearest"),
        *TODAY,
    ]
    with pytest.warns(rf.RoadflowWarning, match="“Bad” failed: .*Nowhere"):
        found = study(scenarios=scenarios)
    single = rf.evacuate(NET, vehicles={0: 300}, exits=[3, 4]).over_time(routing=careful)
    assert cells(found.table, "all", "Few")["minutes_90"] == single.minutes_to(0.9)
    assert cells(found.table, "East", "Few")["vehicles"] == 0
    assert cells(found.table, "all", "Today").equals(
        cells(usual().table, "all", "Night").rename(("all", "Today"))
    )
    assert list(found.scenarios["error"].notna()) == [False, True, True, False]
    assert math.isnan(cells(found.table, "West", "Bad")["minutes_90"]) and found.summary(
        detail=True
    )


def test_added_homes_show_as_a_change_for_their_neighbourhood():
    found = study(scenarios=[*TODAY, rf.Scenario("Estate", added_homes={1: 400})])
    assert list(found.changes["part"]) == ["all", "East"]
    assert list(found.changes["vehicles_change"]) == [600, 600]
    minutes = [cells(found.table, "East", name)["minutes_90"] for name in ("Today", "Estate")]
    assert found.changes["minutes_90_change"][1] == pytest.approx(minutes[1] - minutes[0])
    assert "new homes with 600 vehicles" in found.scenarios["description"]["Estate"]
    assert "Estate adds 600 vehicles to East" in found.summary(detail=True)


def test_workers_are_there_by_day_only():
    groups = {"Residents": rf.Demand({0: 300}), "Staff": rf.Demand({1: 90}, departures="workers")}
    found = study(vehicles=groups)
    assert list(found.scenarios["vehicles"][["Night", "Day"]]) == [300, 390]
    assert cells(found.table, "East", "Day")["minutes_100"] < 70
    assert "without Staff" in found.scenarios["description"]["Night"]


def test_losing_the_only_way_out_is_said_and_not_timed():
    with pytest.warns(rf.RoadflowWarning, match="1,800 more vehicles in “North Road lost”"):
        found = study(exits=[3])
    assert found.scenarios.loc["North Road lost", ["stranded", "minutes_90"]].tolist() == [
        1800,
        math.inf,
    ]


def test_a_lost_way_out_cannot_be_rejoined_beyond_the_zone():
    places = {0: (0, 0), 1: (0, 6), 2: (0, 20), 3: (2, 5), 4: (0, -30)}
    streets = [(0, 1, 900, "Main"), (1, 2, 900, "Main"), (0, 4, 300, "Back Road")]
    net = town(places, [*streets, (0, 3, 900, "Side"), (3, 1, 900, "Side")])
    given = {"zone": box(-1, 1), "vehicles": {0: 600}, "exits": [2, 4]}
    lost = rf.study(net, **given, executor=Counting()).scenarios.loc["Main lost"]
    assert (
        lost["floor_minutes"] == rf.evacuate(net.close(lost["close"]), **given).min_minutes == 120
    )


def test_homes_are_in_the_part_where_they_stand_however_far_their_junction_is():
    homes = gpd.GeoDataFrame({"vehicles": [70]}, geometry=[box(-7, -5).centroid], crs=NET.crs)
    parts = {"Junction": box(-15, -8), "Homes": box(-8, -3)}
    assert list(study(vehicles=homes, parts=parts, scenarios=TODAY).parts["part"]) == ["Homes"]


def test_with_no_parts_the_zone_is_divided_by_how_it_drains():
    found = study(parts=None, scenarios=TODAY)
    assert found.parts[["part", "vehicles"]].to_numpy().tolist() == [
        ["West Lane area", 1200],
        ["East Lane area", 600],
    ]
    assert list(found.parts.contains(NET.nodes.geometry[0])) == [True, False]


@pytest.mark.parametrize(
    ("parts", "vehicles"),
    [
        ({"A": box(-15, 0), "Both": box(-15, 15)}, {"A": 1200, "Both": 1800}),
        ({"A": box(-15, -10), "B": box(-10, 15), "Empty": box(20, 30)}, {"A": 1200, "B": 600}),
        (PARTS.set_index("Name").geometry.to_crs(4326), {"West": 1200, "East": 600}),
        (pd.concat([PARTS, PARTS[:1].assign(Name="East")]), {"West": 1200, "East": 1800}),
        (list(PARTS.geometry), {"Part 1": 1200, "Part 2": 600}),
    ],
)
def test_parts_may_overlap_share_a_border_or_be_empty(parts, vehicles):
    found = study(parts=parts, scenarios=TODAY).parts
    assert dict(zip(found["part"], found["vehicles"], strict=True)) == vehicles


def test_vehicles_in_no_part_are_pointed_out():
    with pytest.warns(rf.RoadflowWarning, match="parts leave out 600 vehicles"):
        study(parts=PARTS[:1], scenarios=TODAY)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"all": box(-15, 0)}, "stands for the whole zone"),
        ({"Fields": box(2, 5)}, "no vehicle is in Fields"),
        (PARTS.centroid, "give polygons"),
    ],
)
def test_parts_that_cannot_be_meant_are_refused(parts, message):
    with pytest.raises(rf.InputError, match=message):
        study(parts=parts)


def trapped(hazard, order, informed=None):
    plan = rf.evacuate(NET, **GIVEN)
    closures = {place: minute - min(order, 0) for place, minute in hazard.items()}
    departures = rf.Departures(starts={box(-15, 15): max(order, 0)})
    run = plan.over_time(routing=rf.Drivers(informed), departures=departures, closures=closures)
    return (
        run.origins["trapped"]
        .rename({0: "West", 1: "East"})
        .pipe(lambda by: {"all": by.sum(), **by})
    )


@pytest.mark.parametrize(
    "hazard",
    [{2: 400}, {"West Lane": 300, "East Lane": 100}, {"South Road": 200, "North Road": 500}],
)
def test_an_order_at_the_trigger_traps_nobody_and_a_later_one_does(hazard):
    triggers = study(scenarios=TODAY, hazard=hazard).triggers
    assert list(triggers.index) == ["all", "West", "East"]
    for part, (latest, proven, *_) in triggers.iterrows():
        assert latest <= proven and trapped(hazard, latest, 0.1)[part] == 0
    assert trapped(hazard, triggers["latest_order_minutes"]["all"] + 30, 0.1)["all"] > 0


def test_the_proven_latest_order_is_close_to_what_perfect_control_achieves():
    hazard, options = {"North Road": 200}, {"vehicles": {0: 1200}, "exits": [3]}
    found = study(scenarios=TODAY, hazard=hazard, departures="workers", **options)
    proven, plan = found.triggers["proven_latest_minutes"]["all"], rf.evacuate(NET, **options)
    in_time, too_late = (
        plan.over_time(departures=rf.Departures("workers", starts={0: order}), closures=hazard)
        for order in (proven - 3, proven + 1)
    )
    assert proven < 200 - 120 and in_time.trapped.empty and not too_late.trapped.empty


def test_an_order_days_into_a_hazard_is_like_one_in_its_first_hours():
    soon, late = (study(scenarios=TODAY, hazard={2: minute}).triggers for minute in (400, 9400))
    assert list(late["latest_order_minutes"] - soon["latest_order_minutes"]) == [9000] * 3


def test_a_zone_with_no_way_out_still_has_a_report():
    found = rf.study(NET.close([2]), **GIVEN, executor=Counting())
    assert "nobody gets out" in found.summary() and (found.scenarios["stranded"] == 1800).all()


def test_triggers_name_the_scenario_that_needs_the_earliest_order():
    day = rf.Scenario("Day", departures="commuters")
    found = study(scenarios=[*TODAY, day], hazard={"East Lane": 300}, vehicles={1: 300})
    latest, _, worst, scenario, *_ = found.triggers.loc["East"]
    assert (latest - worst, scenario) == (195 - 135, "Day")
    assert "In the scenario “Day”" in found.summary()


def test_a_part_that_the_hazard_never_cuts_off_has_no_latest_order():
    found = study(scenarios=TODAY, hazard={"East Lane": 100})
    assert list(found.triggers.loc["West"])[:5] == [math.inf, math.inf, math.inf, "Today", 0]
    assert (
        cells(found.table, "East", "Today")["trapped"] == trapped({"East Lane": 100}, 0)["East"] > 0
    )
    assert list(found.triggers.loc["East", ["vehicles", "set_by"]]) == [600, "East Lane"]
    assert "East Lane (600 vehicles), from East" in found.summary()
    assert usual().triggers.empty


def test_an_interrupted_study_goes_on_from_its_cache(tmp_path):
    options = {"cache": tmp_path / "rows.jsonl", "hazard": {"East Lane": 300}, "exits": [3]}
    with pytest.raises(KeyboardInterrupt):
        study(executor=Counting(most=2), **options)
    resumed, cached = (
        study(executor=(rest := Counting()), **options),
        study(executor=Counting(most=0), **options),
    )
    assert rest.names == ["Bad weather", "North Road lost"]
    with ThreadPoolExecutor(2) as threads:
        afresh = study(**options | {"cache": None, "executor": threads})
    for name in ("table", "alone", "triggers"):
        pd.testing.assert_frame_equal(getattr(resumed, name), getattr(afresh, name))
        pd.testing.assert_frame_equal(getattr(cached, name), getattr(afresh, name))
    for line in options["cache"].read_text().splitlines():
        json.loads(line, parse_constant=pytest.fail)


@pytest.mark.parametrize("held", ["Night", "Day"])
def test_a_killed_worker_costs_only_the_scenario_that_it_held(tmp_path, held):
    class Breaking(Counting):
        def submit(self, function, *arguments):
            if arguments[-1].name == held:
                raise BrokenProcessPool("a process was killed")
            return super().submit(function, *arguments)

    with pytest.warns(rf.RoadflowWarning, match=f"{held}” failed"):
        broken = study(executor=Breaking(), cache=tmp_path / "rows.jsonl")
    assert f"{held}” failed" in broken.summary(detail=True)
    again = study(executor=(rest := Counting()), cache=tmp_path / "rows.jsonl")
    assert rest.names == [held]
    pd.testing.assert_frame_equal(again.table, usual().table)


def test_the_summary_gives_the_last_vehicle_of_the_slowest_scenario():
    minutes = usual().scenarios["minutes_100"]
    assert minutes.idxmax() != minutes.index[0]
    slowest = f"“{minutes.idxmax()}” ({duration(minutes.max())})"
    assert f"For 100%, the slowest scenario is {slowest}" in usual().summary()


def test_the_summary_is_short_and_the_detail_has_every_part_and_scenario():
    lines = [line for line in usual().summary().splitlines() if line]
    assert (
        len(lines) <= 14 and "90% are out in" in lines[1] and "North Road lost" in usual().summary()
    )
    detail = usual().summary(detail=True)
    assert all(name in detail for name in {*usual().table["scenario"], "West", "East"})
    figures = json.loads(json.dumps(usual().to_dict(), allow_nan=False))
    assert figures["kind"] == "study" and len(figures["table"]) == 15
