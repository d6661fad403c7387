"""What comes first, and what is never said."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import roadflow as rf
from tests.decisions.towns import town
from tests.timeline.test_hazard import ZONE, valley

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")


def both(plan, **options):
    runs = [plan.over_time(routing=routing, **options) for routing in ("drivers", "optimal")]
    return runs, plan.report(timelines=runs)


@pytest.fixture(scope="module")
def cut_off():
    return rf.evacuate(valley().close((13, 3)), ZONE, vehicles={2: 900, 13: 7})


def test_who_is_left_behind_comes_before_any_time(cut_off):
    runs, report = both(cut_off, hazard={ZONE: 60})
    for result in (*runs, report):
        for detail in (False, True):
            _, trapped, stranded, *_ = result.summary(detail=detail).splitlines()
            assert trapped.startswith("Trapped") and stranded.startswith("Stranded")
    for result in (cut_off, rf.egress(valley().close((13, 3)), ZONE, vehicles={2: 9, 13: 7})):
        assert "7 vehicles" in result.summary().splitlines()[1]


@pytest.mark.parametrize("hazard", [None, {ZONE: 60}])
def test_nothing_says_that_all_are_out_when_they_are_not(cut_off, hazard, tmp_path):
    _, report = both(cut_off, hazard=hazard)
    report.save(page := tmp_path / "page.html")
    assert not re.search(r"(?i)\ball out|100% are out", page.read_text("utf-8"))


def test_perfect_control_is_not_shown_slower_for_its_rounding():
    (drivers, managed), report = both(rf.evacuate(valley(), ZONE, vehicles={2: 90}), step=600)
    assert managed.clearance_minutes > drivers.clearance_minutes
    assert "with perfect control: no sooner" in report.summary()
    assert "With perfect traffic management, 90%" not in report.summary(detail=True)


# Everybody takes Short Cut, though Long Road is far wider.
CROWDED = town(
    {0: (0, 0), 1: (0, 1), 2: (5, 1), 3: (-120, 1), 4: (1, 0)},
    [
        (0, 1, 9000, "Hill"),
        (1, 2, 300, "Short Cut"),
        (1, 3, 3000, "Long Road"),
        (4, 2, 900, "Lane"),
    ],
)


def test_perfect_control_is_not_shown_slower_for_saving_more():
    plan = rf.evacuate(CROWDED, vehicles={0: 1500}, exits=[2, 3])
    runs = [
        plan.over_time(routing=routing, departures="instant", closures={"Hill": 12})
        for routing in (rf.Drivers(informed=0), "optimal")
    ]
    assert runs[1].clearance_minutes > runs[0].clearance_minutes
    text = plan.report(timelines=runs).summary(detail=True)
    assert "Trapped, with perfect control" in text and "out, with perfect control" not in text


def test_the_range_does_not_hide_those_whom_its_slow_end_traps():
    streets = [(0, 1, 9000, "Hill"), (1, 2, 300, "Short Cut"), (1, 3, 3000, "Ring Road")]
    net = town({0: (0, 0), 1: (0, 1), 2: (1, 1), 3: (-3, 1)}, streets)
    plan = rf.evacuate(net, vehicles={0: 3000}, exits=[2, 3])
    timeline = plan.over_time(routing=rf.Drivers(informed=1), closures={"Hill": 160})
    fewest, most = timeline.to_dict()["trapped_range"]
    assert timeline.trapped.empty and fewest == 0 < most
    assert f"up to {most:,.0f} vehicles may be trapped" in timeline.summary().splitlines()[1]


@pytest.mark.parametrize(
    ("road", "vehicles", "reason"),
    [
        ("Short Cut", {0: 1500}, "had room"),
        ("Lane", {0: 30, 4: 3000}, "3,000 more vehicles cannot"),
    ],
)
def test_a_lost_road_that_makes_things_quicker_says_why(road, vehicles, reason):
    given = {"vehicles": vehicles, "exits": [2, 3], "routing": rf.Drivers(informed=0)}
    cases = [rf.Scenario("Today", **given), rf.Scenario("Lost", close=road, **given)]
    with ThreadPoolExecutor(1) as executor:
        study = rf.study(CROWDED, scenarios=cases, executor=executor)
        comparison = rf.compare(CROWDED, cases, executor=executor)
    assert study.scenarios.loc["Lost", "minutes_100_change"] < -30
    assert reason in study.scenarios.loc["Lost", "why_quicker"]
    assert reason in study.summary(detail=True) and reason in comparison.summary()


def test_a_bad_file_of_workers_stops_the_study(tmp_path):
    (file := tmp_path / "jobs.csv").write_text("name,households\nMill,4\n")
    groups = {"Homes": rf.Demand({2: 90}), "Staff": rf.Demand(file, departures="workers")}
    with pytest.raises(rf.InputError, match="Staff"):
        rf.study(valley(), ZONE, vehicles=groups)
