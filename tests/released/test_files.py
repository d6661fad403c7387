"""The files of earlier releases open whole.

`record.py` says how those of 0.1.0 were written. Those named 0.2 are that release's `to_toml`, and
the cache of its study of the same town with High Street lost at minute 200.
"""

import gzip
import json
import math
import shutil
import tomllib
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

import roadflow as rf
from roadflow.studies.cache import Cache
from tests.released.program import FILES

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")

CACHE = Path("scenarios.cache.jsonl")


@pytest.fixture(autouse=True)
def _among_copies_of_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    Path("saved.gpkg").write_bytes(gzip.decompress(Path("saved.gpkg.gz").read_bytes()))


@pytest.fixture
def net():
    return rf.load("town.osm", model="model.toml")


def cached_rows():
    entries = map(json.loads, CACHE.read_text("utf-8").splitlines()[1:])
    return {entry["key"]: entry["row"] for entry in entries}


def compare(**options):
    with ThreadPoolExecutor(1) as executor:
        return rf.compare("town.osm", "scenarios.toml", executor=executor, **options).table


@pytest.mark.parametrize("file", ["model.toml", "model-0.2.toml"])
def test_every_figure_of_a_model_file_is_read_and_written_again(file):
    written = tomllib.loads(Path(file).read_text("utf-8"))
    model = rf.CapacityModel.from_toml(file)
    assert model.onward_distance == 3000  # an old file does not keep the old, nearer exits
    again = tomllib.loads(model.to_toml())
    assert written.pop("format") == 1
    for name, value in written.items():
        for found in (getattr(model, name), again[name]):
            assert value.items() <= found.items() if isinstance(value, Mapping) else value == found


def test_every_scenario_of_a_file_means_what_it_did():
    table, then = compare(), pd.DataFrame(cached_rows().values())
    assert table["error"].isna().all()
    for name in ("vehicles", "stranded"):
        assert table[name].tolist() == pytest.approx(then[name].tolist())
    floors = then["min_minutes"].fillna(math.inf).tolist()
    floors[5] = 60 * (500 - 200 / 1.7) / 900  # the farm's bare capacity is people, not vehicles
    assert table["min_minutes"].tolist() == pytest.approx(floors)
    assert table["minutes_90"].tolist() == pytest.approx(
        then["minutes_90"].tolist(), 0.1, nan_ok=True
    )


def test_every_row_of_a_cache_is_read():
    rows = Cache(CACHE).rows
    assert len(rows) == 7
    for key, row in cached_rows().items():
        never = {name: math.inf for name in row if "minutes" in name and row[name] is None}
        written = row | never | {"warnings": tuple(row["warnings"])}
        assert {name: getattr(rows[key], name) for name in row} == written


def test_every_trigger_of_a_studys_cache_is_read():
    file = Path("study-0.2.cache.jsonl")
    (row,), (written,) = Cache(file).rows.values(), file.read_text("utf-8").splitlines()[1:]
    then = [(part, *map(float, times)) for part, *times in json.loads(written)["row"]["triggers"]]
    assert [trigger[:3] for trigger in row.triggers] == then != []


def test_a_cache_is_added_to_and_its_outdated_answers_are_not_served():
    before = CACHE.read_bytes()
    pd.testing.assert_frame_equal(compare(cache=CACHE), compare())
    assert CACHE.read_bytes().startswith(before)
    assert len(Cache(CACHE).rows) == 14


@pytest.mark.parametrize("origins", ["saved.gpkg|origins", "origins.parquet"])
@pytest.mark.parametrize("exits", ["saved.gpkg|exits", "exits.geojson"])
def test_saved_layers_ask_the_same_question_again(net, origins, exits):
    then = gpd.read_file("saved.gpkg", layer="origins")
    plan = rf.evacuate(net, "saved.gpkg|zone", vehicles=origins, exits=exits)
    assert plan.vehicles == pytest.approx(then["vehicles"].sum())
    assert plan.min_minutes == pytest.approx(then["minutes"].max())
    assert set(plan.exits.index) == set(gpd.read_file("exits.geojson")["osmid"])


@pytest.mark.parametrize("file", ["saved.gpkg|bottlenecks", "bottlenecks.csv"])
def test_saved_bottlenecks_can_be_closed(net, file):
    plan = rf.evacuate(net.close(file), "zone.geojson", vehicles="origins.parquet", exits=[10, 12])
    assert plan.stranded["vehicles"].sum() >= 600


def test_saving_over_a_result_replaces_its_layers_and_keeps_the_users(net):
    mine = gpd.read_file("zone.geojson").assign(note="mine")
    mine.to_file("saved.gpkg", layer="notes")
    flow = rf.max_flow(net, 9, 10)
    flow.save("saved.gpkg")
    flow.save("fresh.gpkg")
    over, fresh = (set(pyogrio.list_layers(name)[:, 0]) for name in ("saved.gpkg", "fresh.gpkg"))
    assert over == fresh | {"notes"}
    assert gpd.read_file("saved.gpkg", layer="notes")["note"].tolist() == ["mine"]


def test_results_are_still_of_the_same_format(net):
    then = json.loads(Path("bottlenecks.csv.json").read_text("utf-8"))
    rf.evacuate(net, "zone.geojson", vehicles=900).save("now.csv", layer="bottlenecks")
    now = json.loads(Path("now.csv.json").read_text("utf-8"))
    assert now["format_version"] == then["format_version"] == 1
    assert now["kind"] == then["kind"]
    assert rf.CapacityModel(**then["model"]) == rf.CapacityModel(**now["model"]) == net.model
