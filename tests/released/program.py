"""A user's program, written for release 0.1.0. It must keep working as it stands.

It uses only what that release's manual names, and writes to the current folder.
"""

import contextlib
import io
import json
import logging
import math
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest import mock

import geopandas as gpd
import networkx as nx
import osmnx as ox
import pandas as pd
import pytest
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pytest import approx

import roadflow as rf
from roadflow import planar

FILES = Path(__file__).parent / "files"
ROADS, ZONE, HOMES = (str(FILES / name) for name in ("town.osm", "zone.geojson", "homes.csv"))
BOX = (9.9937, 44.9955, 10.0063, 45.0045)
CORNER, CENTRE, MILL, EAST, NORTH = 1, 9, 19, 10, 12  # node ids
HIGH_STREET, HILL_ROAD = 1260, 1080  # veh/h


def the_plan(net=ROADS, **options):
    return rf.evacuate(net, ZONE, **{"vehicles": 2340, "exits": [EAST, NORTH]} | options)


def command(*words):
    """The exit status, output and errors of ``python -m roadflow``."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["roadflow", *map(str, words)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        runpy.run_module("roadflow", run_name="__main__")
    return ended.value.code, out.getvalue(), err.getvalue()


def answer(*words):
    status, out, err = command(*words, "--json", "--quiet")
    assert status == 0, err
    return json.loads(out)


def use_roads():
    net = rf.load(source=Path(ROADS), model=None)
    assert net.crs == "EPSG:4326"
    assert net.nodes.loc[CENTRE, ["control", "capacity"]].tolist() == ["signal", 1600]
    assert net.edges.loc[(8, EAST, 0), ["name", "capacity"]].tolist() == ["High Street", 1260]
    assert len(net.crossings) == 1
    nodes, edges, faces = net.planarized()
    assert len(nodes) == len(net.nodes) + 1
    assert len(edges) > len(faces) > 0
    graph = net.to_graph()
    ox.save_graphml(graph, "town.graphml")
    for source in (graph, ox.graph_to_gdfs(graph), ox.project_graph(graph), "town.graphml"):
        assert rf.load(source).edges["capacity"].to_dict() == net.edges["capacity"].to_dict()
    assert all(rf.sample(name).is_file() for name in ("roads", "population", "zone", "interchange"))


def use_a_graph_of_ones_own():
    graph = rf.load(ROADS).to_graph()
    graph.edges[8, EAST, 0]["capacity"] = 300
    plan = the_plan(graph, exits=EAST)
    assert plan.min_minutes == approx(60 * 2340 / 300)
    assert set(plan.edges.index) == set(graph.edges)
    assert set(plan.nodes.index) == set(graph.nodes)
    assert set(plan.origins.index) <= set(graph.nodes)
    nx.set_edge_attributes(graph, plan.edges["flow"].to_dict(), "flow")
    assert graph.edges[8, EAST, 0]["flow"] == approx(300)


def use_a_model():
    model = rf.CapacityModel(lane_capacity={"residential": 700}, signal_lane=1400)
    model.to_toml("model.toml")
    assert "signal_lane = 1400" in model.to_toml()
    assert rf.CapacityModel.from_toml("model.toml") == model
    net = rf.load(rf.load(ROADS), model="model.toml")
    assert (net.model, net.nodes.loc[CENTRE, "capacity"]) == (model, 1400)
    assert replace(model, queue_factor=1).lane_capacity["residential"] == 700


def use_edits():
    net, edge = rf.load(ROADS), (8, EAST, 0)
    on_it, across = shapely.Point(10.01, 45), shapely.LineString([(10.01, 44.99), (10.01, 45.01)])
    rows = net.edges.loc[[edge]]
    for where in ("high street", "way/10005", edge, (8, EAST), [edge], on_it, across, rows):
        assert net.close(where=where).edges.loc[edge, "capacity"] == 0
    for where in (CENTRE, "node/9", "High Street & Hill Road"):
        assert net.close(where).nodes.loc[CENTRE, "capacity"] == 0
    assert net.reverse(where=(EAST, 8, 0)).edges.loc[edge, "capacity"] == 1.7 * HIGH_STREET
    Path("counts.csv").write_text("name,capacity\nHigh Street,500\n")
    for counted in (
        net.override(where="High Street", capacity=500),
        net.override({edge: 500}),
        net.override("counts.csv"),
    ):
        assert counted.edges.loc[edge, ["capacity", "capacity_source"]].tolist() == [500, "given"]
    assert net.edges.loc[edge, "capacity"] == HIGH_STREET


def use_an_evacuation():
    net = rf.load(ROADS)
    plan = rf.evacuate(net=net, zone=ZONE, vehicles=2340, exits=[EAST, NORTH], shelters=None)
    assert isinstance(plan, rf.Evacuation)
    assert plan.verify() is True
    assert plan.min_minutes == approx(60 * 2340 / (HIGH_STREET + HILL_ROAD), rel=0.1)
    for table in (plan.origins, plan.areas, plan.exits, plan.routes):
        assert isinstance(table, gpd.GeoDataFrame)
        assert table.crs == net.crs
        assert table["vehicles"].sum() == approx(plan.vehicles) == approx(2340)
    assert plan.areas.loc[1, "minutes"] == approx(plan.min_minutes)
    assert plan.exits["kind"].to_dict() == {EAST: "given", NORTH: "given"}
    assert set(plan.routes["source"]) <= set(net.nodes.index)
    assert set(plan.bottlenecks["kind"]) <= {"road", "junction"}
    assert "2,340" in plan.summary()
    cut_off = the_plan(net.close("Mill Close"), vehicles={MILL: 40, CORNER: 60})
    assert cut_off.stranded.groupby("reason")["vehicles"].sum().to_dict() == {"no way out": 40}
    assert math.isinf(the_plan(net.close("Mill Close"), vehicles={MILL: 40}).min_minutes)


def use_zones_and_exits():
    net = rf.load(ROADS)
    shape = shapely.box(*BOX)
    for zone in (Path(ZONE), BOX, "9.9937,44.9955,10.0063,45.0045", shape, gpd.read_file(ZONE)):
        plan = rf.evacuate(net, zone, vehicles=900)
        assert set(plan.exits.index[plan.exits["vehicles"] > 0]) == {11, 13}  # where the data ends
        assert set(plan.exits["kind"]) <= {"through road", "data edge"}
    assert set(rf.evacuate(net, vehicles=900).exits["kind"]) == {"data edge"}
    for exits in (EAST, net.nodes.geometry[EAST], net.nodes.loc[[EAST]]):
        assert the_plan(net, exits=exits).min_minutes == approx(60 * 2340 / HIGH_STREET)


def use_demand():
    net = rf.load(ROADS)
    areas = gpd.GeoDataFrame({"cars": [700]}, geometry=[shapely.box(*BOX).buffer(-1e-4)], crs=4326)
    homes = {"column": "households", "unit": "households", "vehicles_per_household": 2}
    for vehicles, total in (
        ({CORNER: 10, MILL: 2.5}, 12.5),
        (areas, 700),
        (pd.read_csv(HOMES).drop(columns="people"), 1200),
        (rf.Demand(source=HOMES, share=0.5, **homes), 800),
        (rf.Demand(HOMES, column="people", people_per_vehicle=2.5), 740),
        (rf.Demand(HOMES, column="none"), 3),
        (rf.Demand(100, unit="households"), 150),
    ):
        assert the_plan(net, vehicles=vehicles).vehicles == approx(total)
    with pytest.warns(rf.RoadflowWarning, match="(?i)estimate"):
        assert the_plan(net, vehicles="estimate").vehicles == approx(3700 / 25 * 1.5, 1e-3)


def use_shelters():
    net = rf.load(ROADS)
    plan = the_plan(net, exits=None, shelters={EAST: 1000, NORTH: 1200})
    assert plan.exits["room"].to_dict() == {EAST: 1000, NORTH: 1200}
    assert plan.stranded.groupby("reason")["vehicles"].sum()["no room"] == approx(140)
    listed = the_plan(net, exits=None, shelters=FILES / "shelters.csv")
    room = {"Farm": 200 / 1.7, "Quarry": math.inf}  # a bare capacity is people
    assert listed.exits.set_index("name")["room"].to_dict() == approx(room)
    assert "shelter" in set(the_plan(net, exits="auto", shelters={MILL: 100}).exits["kind"])


def use_time():
    plan, fire = the_plan(vehicles=600), shapely.box(10.008, 44.999, 10.009, 45.001)
    best = plan.over_time()
    assert isinstance(best, rf.Timeline)
    assert best.verify() is True
    assert plan.min_minutes <= best.lower_bound_minutes <= best.clearance_minutes
    assert best.minutes_to(share=0.9) < best.clearance_minutes
    assert best.limited_by == "readiness"
    assert best.arrivals["vehicles"].iloc[-1] == approx(600)
    assert best.exits["vehicles"].sum() == approx(600) == best.origins["vehicles"].sum()
    staged = rf.Departures(curve={20: 0.5, 45: 1}, starts={shapely.box(*BOX): 30})
    for departures, least in (("instant", 15), ("urgent", 30), ([(50, 1)], 50), (staged, 75)):
        timeline = plan.over_time(departures=departures, routing="nearest", step=30)
        assert least <= timeline.clearance_minutes <= least + 25
    dated = gpd.GeoDataFrame({"datetime": ["2018-11-08 08:10"]}, geometry=[fire], crs=4326)
    order = rf.Departures("urgent", ordered_at="2018-11-08 08:00")
    plan = the_plan(vehicles=600, exits=EAST)
    for closures in ({fire: 10}, [((8, EAST, 0), 10)], dated):
        timeline = plan.over_time(departures=order, routing="optimal", closures=closures)
        assert timeline.trapped["vehicles"].sum() == approx(430, abs=35)


def use_decisions():
    net = rf.load(ROADS)
    plan = the_plan(net)
    worst = plan.critical_roads(top=3)
    after = the_plan(net.close(worst.head(1)))
    assert after.min_minutes - plan.min_minutes == approx(worst["minutes_added"].iloc[0], abs=1e-3)
    assert len(plan.critical_roads(top=None)) >= len(worst)
    best = plan.remedies(top=3).iloc[0]
    after = the_plan(net.reverse(best["reverse"]).override(best["override"]))
    assert after.min_minutes == approx(best["min_minutes"])
    assert best["minutes_saved"] == approx(plan.min_minutes - after.min_minutes)
    assert plan.remedies(top=None)["kind"].iloc[-1] == "everywhere"


def use_egress():
    net = rf.load(ROADS)
    found = rf.egress(net=net, zone=ZONE, vehicles={MILL: 90, CORNER: 10}, exits=[EAST, NORTH])
    assert isinstance(found, rf.Egress)
    assert found.origins["ways_out"].to_dict() == {MILL: 1, CORNER: 2}
    assert found.pockets.loc[1, ["vehicles", "minutes"]].tolist() == approx([90, 6])
    closed = the_plan(net.close(found.choke_points), vehicles={MILL: 90, CORNER: 10})
    assert closed.stranded["vehicles"].sum() == 90


def use_flows():
    net = rf.load(ROADS)
    for method in ("auto", "bounded", "scaling", "three_terminal", "split"):
        flow = rf.max_flow(net=net, sources=CENTRE, sinks=EAST, method=method)
        assert (flow.value, flow.verify()) == (HIGH_STREET, True)
    assert isinstance(flow, rf.Flow)
    assert flow.routes["flow"].sum() == flow.bottlenecks["capacity"].sum() == HIGH_STREET
    limited = rf.max_flow(net, {CORNER: 100}, [EAST, NORTH])
    assert limited.sources.loc[CORNER, ["flow", "limit"]].tolist() == [100, 100]
    assert len(rf.independent_routes(net=net, sources=CORNER, sinks=[EAST, NORTH])) == 2


def use_the_papers_algorithms():
    pos = {"x": (0, 0), "w": (-1, 0), "e": (1, 0), "n": (0, 1), "s": (0, -1)}
    graph = nx.DiGraph([("w", "x"), ("e", "x"), ("x", "n"), ("x", "s")])
    graph.nodes["x"]["most"] = 5
    ends = {"sources": ["w", "e"], "sinks": ["n", "s"], "pos": pos}
    result = planar.maximum_flow(G=graph, node_capacity="most", method="bounded", **ends)
    assert isinstance(result, planar.PlanarFlow)
    assert (result.value, result.cut_nodes, result.cut_edges) == (5, ["x"], [])
    assert result.flow["w", "x"] + result.flow["e", "x"] == 5
    assert result.stats["extended_value"] == 10
    assert len(rf.planar.disjoint_paths(graph, **ends)) == 1


def use_scenarios():
    today = rf.Scenario("Today", zone=ZONE, vehicles=1260, exits=EAST)
    cases = [
        today,
        replace(today, name="Summer", demand_factor=1.5, departures="urgent", routing="nearest"),
        replace(today, name="Estate", added_homes={MILL: 84}, model={"vehicles_per_household": 3}),
        replace(today, name="Counted", override={"High Street": 630}, close="Viaduct"),
        replace(today, name="Mistake", close="No Such Road"),
    ]
    for _ in range(2):
        with ThreadPoolExecutor(1) as executor:
            found = rf.compare(net=ROADS, scenarios=cases, executor=executor, cache="rows.jsonl")
        assert isinstance(found, rf.Comparison)
        assert found.table["min_minutes_change"].tolist()[:4] == approx([0, 30, 12, 60])
        assert "No Such Road" in found.table.loc["Mistake", "error"]


def use_files_and_figures():
    plan = the_plan(vehicles=600)
    plan.save("plan.html", title="Our town", tiles="https://tiles.example.org/{z}/{x}/{y}.png")
    page = Path("plan.html").read_text("utf-8")
    assert 'id="provenance"' in page
    assert "Our town" in page
    plan.save(path=Path("plan.svg"))
    assert "<svg" in Path("plan.svg").read_text("utf-8")
    plan.save("exits.csv", layer="exits")
    assert pd.read_csv("exits.csv")["vehicles"].sum() == approx(600)
    assert json.loads(Path("exits.csv.json").read_text("utf-8"))["format_version"] == 1
    plan.save("plan.parquet")
    assert len(gpd.read_parquet("plan.parquet")) == len(plan.edges)
    ax = plan.plot(ax=Figure().subplots())
    assert isinstance(ax, Axes)
    assert ax.get_xlim()[0] < 10 < ax.get_xlim()[1]


def use_errors_and_progress():
    assert issubclass(rf.DownloadError, rf.RoadflowError)
    assert issubclass(rf.RoadflowWarning, Warning)
    for kind in (rf.InputError, rf.RoadflowError, ValueError):
        with pytest.raises(kind, match="missing"):
            rf.load("missing.osm.pbf")
    logger, heard = logging.getLogger("roadflow"), mock.Mock(level=0)
    with mock.patch.object(logger, "handlers", [heard]), contextlib.ExitStack() as stack:
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.INFO)
        rf.load(ROADS)
    assert heard.handle.called


def use_the_evacuate_command():
    town = ("evacuate", ROADS, "--zone", ZONE)
    Path("counts.csv").write_text("name,capacity\nHigh Street,600\n")
    Path("model.toml").write_text("format = 1\nqueue_factor = 0.5\n")
    Path("starts.csv").write_text(f'wkt,minute\n"{shapely.box(*BOX)}",30\n')
    found = answer(
        *(*town, "--vehicles", HOMES, "--column", "households", "--unit", "households"),
        *("--share", 0.5, "--vehicles-per-household", 3, "--exits", "10,12", "--no-timeline"),
        *("--model", "model.toml", "--overrides", "counts.csv", "--close", "5,12,0"),
        *("--reverse", "Ash Street", "--verify", "-o", "exits.csv", "--layer", "exits"),
    )
    assert [found["vehicles"], found["min_minutes"]] == approx([1200, 120])
    assert (found["verified"], found["files"]) == (True, ["exits.csv"])
    status, words, _ = command(
        *(*town, "--vehicles", 900, "--unit", "people", "--people-per-vehicle", 3, "-q"),
        *("--shelters", "10=200", "--shelters", NORTH, "--departures", "urgent", "--step", 120),
        *("--starts", "starts.csv", "--ordered-at", "2018-11-08 08:00"),
        *("--closures", "Viaduct=5", "--remedies", "--critical-roads", "--title", "Our town"),
        *("--output", "town.html", "--tiles", "https://tiles.example.org/{z}/{x}/{y}.png"),
    )
    assert status == 0
    assert "Our town" in words
    assert "tiles.example.org" in Path("town.html").read_text("utf-8")


def use_the_other_commands():
    flow = answer("flow", ROADS, "--source", "1=100", "--sinks", "10.0152,45.0", "--verify")
    assert flow["value"] == 100
    flow = answer("flow", ROADS, "--sources", CENTRE, "--sink", EAST, "--method", "scaling")
    assert flow["value"] == HIGH_STREET
    box = ",".join(map(str, BOX))
    answer("egress", ROADS, "--zone", box, "--vehicles", "1,200", "-o", "pockets.gpkg")
    assert gpd.read_file("pockets.gpkg", layer="origins")["vehicles"].sum() == approx(1200)
    Path("cases.toml").write_text('format = 1\n[[scenario]]\nname = "Today"\nvehicles = 70\n')
    assert answer("compare", ROADS, "cases.toml")["scenarios"][0]["vehicles"] == approx(70)
    assert Path("cases.cache.jsonl").is_file()
    answer("compare", ROADS, "cases.toml", "--cache", "none", "-o", "cases.csv")
    assert pd.read_csv("cases.csv")["scenario"].tolist() == ["Today"]
    assert command("--version")[:2] == (0, f"roadflow {rf.__version__}\n")
    status, out, err = command("evacuate", "missing.osm")
    assert (status, out, len(err.splitlines())) == (2, "", 1)


PARTS = [part for name, part in list(globals().items()) if name.startswith("use_")]
