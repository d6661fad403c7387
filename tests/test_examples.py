"""The examples, and the Python in the manual, run as they are printed."""

import re
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
import typer

import roadflow as rf
from roadflow.cli.commands import app
from tests.roads.download.server import serving

ROOT = Path(__file__).parent.parent
EXAMPLES = {
    "contraflow": "With the best remedy",
    "fire": "vehicles trapped",
    "osm_place": "Market Town",
    "own_graph": "Avenida Costanera",
    "paper_algorithms": "three_terminal: 38",
    "quick_start": "90% are out in",
    "shelters": "no room",
    "single_exits": "choke_point",
}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FOR_DEVELOPERS = ("architecture", "performance", "validation")
CODE = {
    page.name: re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S) for page in PAGES
}

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder_with_a_server_on_loopback(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["example"])
    with serving():
        yield


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name, capsys):
    if name == "osm_place":
        sys.argv += ["Market Town", "estimate"]  # the test's server has no population for it
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert EXAMPLES[name] in capsys.readouterr().out


def test_the_example_with_worker_processes_runs(tmp_path):
    script = ROOT / "examples" / "scenarios_on_dask.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert "Baquedano lost" in done.stdout
    assert (tmp_path / "scenarios.png").is_file()


def test_the_study_of_paradise_has_its_tracts_as_parts(shared, tmp_path, monkeypatch, capsys):
    files = ("roads_2018.graphml", "zone.geojson", "tracts.shp")
    sys.argv += [str(shared / "data" / "paradise" / name) for name in files]
    monkeypatch.setattr(
        rf, "study", partial(rf.study, scenarios=[rf.Scenario("Few", demand_factor=0.05)])
    )
    runpy.run_path(str(ROOT / "examples" / "paradise_study.py"), run_name="__main__")
    assert "Census Tract 17.02" in capsys.readouterr().out
    assert all((tmp_path / f"paradise.{suffix}").is_file() for suffix in ("html", "pdf", "xlsx"))


def test_no_example_is_left_out():
    assert {file.stem for file in ROOT.glob("examples/*.py")} == {
        *EXAMPLES,
        "paradise_study",
        "scenarios_on_dask",
    }


@pytest.mark.parametrize("page", [name for name, blocks in CODE.items() if blocks])
def test_the_code_on_a_page_runs(page):
    names = {}
    for block in CODE[page]:
        exec(compile(block, page, "exec"), names)
    assert {"rf", "planar"} & names.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", it).replace(" ", "-") for it in headings]


def test_the_manual_names_every_option_and_no_other():
    commands = typer.main.get_command(app).commands.values()
    options = [it.opts + it.secondary_opts for command in commands for it in command.params]
    options = [set(names) for names in options if names[0].startswith("-")]
    manual = " ".join(page.read_text("utf-8") for page in PAGES if page.stem not in FOR_DEVELOPERS)
    named = set(re.findall(r"(?<=[ `])--?[a-z][a-z-]*", manual))
    assert [names for names in options if not names & named] == []
    assert named - set().union(*options) == {"--help", "-m"}


def test_the_guides_scenarios_run_and_add_400_homes():
    study = rf.study(
        rf.sample("roads"),
        rf.sample("zone"),
        vehicles=300,
        scenarios=ROOT / "examples" / "scenarios.toml",
        executor=ThreadPoolExecutor(1),
    )
    assert study.scenarios["vehicles"].tolist() == pytest.approx([300, 900, 300])
