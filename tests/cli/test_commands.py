import json
import os
import subprocess
import sys
from functools import partial

import geopandas as gpd
import osmnx as ox
import pytest

import roadflow as rf
from roadflow.cli import main
from tests.roads.download.server import serving
from tests.towns import CRS, both_ways, box, point, town

HOSTILE = "[red]O'Neil <b> & {{ x \x1b[2J"
ZONE = ("--zone", "zone.geojson")
EVACUATE = ("evacuate", "town.graphml", *ZONE, "--vehicles", "1800")
FLOW = ("flow", "town.graphml", "--sources", "1", "--sinks", "3,4")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Homes from 1 to 2, with ways out to 3 and 4."""
    places = {1: (0, 0), 2: (200, 0), 3: (1500, 0), 4: (200, 1500)}
    streets = [
        (1, 2, {"capacity": 1800, "name": "Home Street"}),
        (2, 3, {"capacity": 600, "name": "Skyway", "highway": "secondary"}),
        (2, 4, {"capacity": 300, "name": HOSTILE.replace("\x1b", "\x9b"), "highway": "tertiary"}),
    ]
    monkeypatch.chdir(tmp_path)
    ox.save_graphml(town(places, both_ways(streets)), "town.graphml")
    gpd.GeoSeries([box(-50, -50, 220, 20)], crs=CRS).to_crs(4326).to_file("zone.geojson")
    return tmp_path


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main(words) == status, capsys.readouterr().err
        return capsys.readouterr()

    return call


@pytest.fixture
def figures(run):
    return lambda *words: json.loads(run(*words, "--json").out)


def lon_lat(x, y):
    place = gpd.GeoSeries([point(x, y)], crs=CRS).to_crs(4326)[0]
    return f"{place.x:.6f},{place.y:.6f}"


def test_the_demo_shows_a_study_and_names_its_files(run, folder, monkeypatch):
    # Few vehicles and one scenario, as `.ci/run` has just run the whole demo.
    few = [rf.Scenario("Few", demand_factor=0.1)]
    monkeypatch.setattr(rf, "study", partial(rf.study, scenarios=few))
    printed = run("demo")
    assert "Evacuation study" in printed.out and "slowest part" in printed.out
    assert "Reading" in printed.err
    for name in ("map.html", "study.pdf", "study.xlsx", "map.png", "map.gpkg"):
        assert (folder / "roadflow-demo" / name).stat().st_size > 10_000
        assert f"Wrote {os.path.join('roadflow-demo', name)}" in printed.out  # noqa: PTH118


def test_a_study_writes_three_files_and_a_second_run_takes_its_cache(run, folder):
    first, again = run("study", *EVACUATE[1:], "--verify"), run("study", *EVACUATE[1:])
    names = {file.name for file in (folder / "roadflow-study").iterdir()}
    assert names == {"study.html", "study.pdf", "study.xlsx", "study.cache.jsonl"}
    assert "Skyway lost" in first.out and "Verified" in first.out
    assert "5 of 5 scenarios unchanged" in again.err and "unchanged" not in first.err


def test_a_study_takes_the_flags_of_evacuate(figures):
    flags = ("--drop-exit", "Skyway", "--departures", "urgent", "--informed", "0", "--remedies")
    flags += ("--closures", "Home Street=200", "--share", "0.5")
    single, found = (
        figures(*EVACUATE, *flags),
        figures("study", *EVACUATE[1:], *flags, "-o", "t.csv"),
    )
    whole = found["table"][0]
    assert (whole["scenario"], whole["floor_minutes"]) == ("As given", single["min_minutes"])
    assert whole["minutes_100"] == single["over_time"]["drivers"]["clearance_minutes"]
    assert found["triggers"][0]["latest_order_minutes"] < 200


def test_a_study_has_workers_by_day_and_visitors_always(figures):
    found = figures("study", *EVACUATE[1:], "--workers", "1,000", "--visitors", "50", "-o", "t.csv")
    assert [row["vehicles"] for row in found["scenarios"][:2]] == [1850, 2850]


def test_evacuate_leads_with_the_expected_time_and_prints_names_as_typed(run):
    out, detail = run(*EVACUATE, "--verify").out, run(*EVACUATE, "--detail").out
    assert out.splitlines()[1].startswith("  90% are out in ") and len(out.splitlines()) <= 16
    assert "Least the roads allow: 2 h 00 min" in out and "Cause: Skyway (queue up to" in out
    assert "traffic management" not in out
    assert all(f"With {how} traffic management, 90%" in detail for how in ("perfect", "no"))
    assert "[red]O'Neil <b> & {{ x" in out
    assert "\x9b" not in out


def test_json_is_alone_on_standard_output(figures):
    answer = figures(
        *EVACUATE, "--departures", "instant", "-o", "cut.csv", "--layer", "bottlenecks"
    )
    assert (answer["min_minutes"], answer["files"]) == (pytest.approx(120), ["cut.csv"])
    managed, unmanaged = (answer["over_time"][how] for how in ("optimal", "nearest"))
    assert 120 < managed["clearance_minutes"] < 130 < unmanaged["clearance_minutes"]


@pytest.mark.parametrize(
    ("words", "minutes"),
    [
        (("--close", "skyway"), 360),
        (("--close", "2,3,0"), 360),
        (("--close", lon_lat(800, 0)), 360),
        (("--reverse", "Skyway"), 60 * 1800 / 1320),
        (("--exits", "3"), 180),
        (("--exits", lon_lat(1500, 0), "--exits", "4"), 120),
        (("--shelters", "3=900", "--shelters", "4"), 180),
        (("--vehicles", "3,600", "--share", "0.25"), 60),
        (("--vehicles", "900", "--unit", "households", "--vehicles-per-household", "2"), 120),
    ],
)
def test_options_change_the_answer(figures, words, minutes):
    assert figures(*EVACUATE, "--no-timeline", *words)["min_minutes"] == pytest.approx(minutes)


def test_the_drivers_take_their_options(figures):
    def drivers(*words):
        return figures(*EVACUATE, *words)["over_time"]["drivers"]

    stubborn = drivers("--informed", "0", "--seed", "3")
    assert stubborn["drivers"] == {"informed": 0, "seed": 3, "shadow": 0, "through": 0}
    assert stubborn["queues"][0]["name"] == "Skyway"
    assert drivers()["minutes_to_90"] < stubborn["minutes_to_90"]
    assert drivers()["minutes_to_90"] < drivers("--through", "0.3")["minutes_to_90"]


def test_counts_and_a_model_come_from_files(figures, folder):
    (folder / "counts.csv").write_text("name,capacity\nSkyway,900\n")
    (folder / "model.toml").write_text("contraflow_factor = 0.5\n")
    assert figures(*FLOW, "--overrides", "counts.csv")["value"] == 1200
    assert figures(*FLOW, "--model", "model.toml", "--reverse", "Skyway")["value"] == 1200


def test_a_closure_traps_people_and_the_summary_says_so(run):
    assert "trapped" in run(*EVACUATE, "--closures", "2=30").out.splitlines()[1].lower()


def test_remedies_and_critical_roads_are_printed_and_saved(run):
    out = run(*EVACUATE, "--no-timeline", "--remedies", "--critical-roads", "-o", "a.gpkg").out
    assert "Would lower the floor by" in out
    assert "Skyway (adds 4 h 00 min)" in out
    assert {"remedies", "critical_roads"} <= set(gpd.list_layers("a.gpkg")["name"])


@pytest.mark.parametrize("method", ["auto", "bounded", "scaling", "three_terminal", "split"])
def test_flow_takes_every_method(figures, method):
    answer = figures(*FLOW, "--method", method, "--verify")
    assert (answer["value"], answer["stats"]["method"]) == (900, method)


def test_egress_names_the_choke_point(run):
    assert "Home Street" in run("egress", "town.graphml", *ZONE, "--vehicles", "100").out


def test_egress_leaves_out_small_pockets(run):
    asked = ("egress", "town.graphml", *ZONE, "--vehicles", "100", "--min-households", "99")
    assert "Not listed: 1 pocket of under 99 households" in run(*asked).out


def test_compare_reads_scenarios_and_draws_a_chart(run, folder):
    (folder / "cases.toml").write_text(
        '[defaults]\nzone = "zone.geojson"\nvehicles = 1800\n'
        '[[scenario]]\nname = "base"\n[[scenario]]\nname = "fire"\nclose = ["Skyway"]\n'
    )
    assert "6 h 00 min" in run("compare", "town.graphml", "cases.toml", "-o", "chart.png").out
    assert (folder / "chart.png").is_file()


def test_a_place_is_downloaded(figures):
    with serving():
        answer = figures("evacuate", "Market Town", "--no-timeline", "--vehicles", "estimate")
    assert answer["min_minutes"] > 0
    assert any("ESTIMATE" in warning for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("words", "help"),
    [
        (("evacuate",), "Missing argument"),
        (("evacute", "town.graphml"), "evacuate"),
        (("evacuate", "towm.graphml"), "did you mean 'town.graphml'"),
        (("evacuate", "town.graphml", "--vehicles", "9"), "give exits"),
        ((*EVACUATE, "--vehicle", "9"), "--vehicles"),
        ((*EVACUATE, "--vehicles", "23.635"), "two ways"),
        ((*EVACUATE, "--vehicles", "-4"), "positive"),
        ((*EVACUATE, "--share", "most"), "--share"),
        ((*EVACUATE, "--zone", "1,2,3,4"), "far from the roads"),
        ((*EVACUATE, "--close", "Skywya"), "did you mean 'Skyway'"),
        ((*EVACUATE, "--shelters", "3=1,200"), "two ways"),
        ((*EVACUATE, "--departures", "tipical"), "typical"),
        ((*EVACUATE, "--step", "0"), "step"),
        ((*EVACUATE, "--no-timeline", "--closures", "2=5"), "would ignore"),
        ((*EVACUATE, "-o", "map.docx"), ".html"),
        ((*EVACUATE, "-o", "nowhere/map.png"), "no folder"),
        ((*EVACUATE, "-o", "zone.geojson"), "one of the inputs"),
        ((*FLOW, "--method", "fast"), "method must be"),
        ((*FLOW, "--sinks", "1"), "both a source and a sink"),
        (("compare", "town.graphml", "missing.toml"), "no such file"),
    ],
)
def test_a_mistake_gets_one_helpful_line(run, words, help):
    printed = run(*words, status=2)
    assert printed.out == ""
    assert len(printed.err.splitlines()) == 1
    assert help in printed.err


def test_help_and_version_load_none_of_the_gis_stack():
    script = (
        "import sys; from roadflow.cli import main; main(['--version']); main(['flow', '-h']);"
        " print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert rf.__version__ in done.stdout
    assert done.stdout.endswith("set()\n")
