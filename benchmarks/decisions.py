"""Time egress, critical roads, remedies and scenarios on real towns, and check them in full.

    ROADFLOW_TEST_DATA=FOLDER python -m benchmarks.decisions [egress] [roads] [remedies] [scenarios]

The folder holds ``data/osm/porto.osm.pbf``, and ``data/paradise/`` with ``roads_2018.graphml`` and
``zone.geojson``. A wrong answer stops the run.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

import roadflow as rf
from roadflow.decisions.remedies.floors import Floors

DATA = Path(os.environ.get("ROADFLOW_TEST_DATA", ""), "data")
GIVEN = {"zone": DATA / "paradise/zone.geojson", "vehicles": 23_635}
PARTS = 2**30  # of a vehicle, and of an hour
AMPLE = 2**50


@contextmanager
def timed(what, against=None):
    """Print the time, and how many times faster that is than some other. Give a list with it."""
    seconds, start = [], time.perf_counter()
    yield seconds
    seconds.append(time.perf_counter() - start)
    ratio = f"  {against[0] / seconds[0]:.2f} times as fast" if against else ""
    print(f"{what:<60}{seconds[0]:7.2f} s{ratio}", flush=True)


@cache
def paradise():
    net = rf.load(DATA / "paradise/roads_2018.graphml")
    return net, rf.evacuate(net, **GIVEN)


def egress():
    len(rf.egress(paradise()[0], **GIVEN).pockets)  # loads the compiled code
    net = rf.load(DATA / "osm/porto.osm.pbf")
    with timed(f"egress on Porto, {len(net.nodes):,} nodes, with its origins"):
        found = rf.egress(net, vehicles=300_000)
        len(found.origins)
    with timed("  its summary, with every pocket's time to drain"):
        found.summary()
    with timed(f"  the outlines of its {len(found.choke_points):,} pockets"):
        len(found.pockets)


class Peer:
    """The least time by OR-Tools, from the public tables. Its graph is built only once."""

    def __init__(self, net, plan):
        from ortools.graph.python.max_flow import SimpleMaxFlow

        nodes, edges, at = net.nodes, net.edges, net.nodes.index.get_indexer
        size, self.homes = len(nodes), at(plan.origins.index)
        u, v = (at(edges.index.get_level_values(end)) for end in "uv")
        exits = at(plan.exits.index)
        self.source, self.sink = 2 * size, 2 * size + 1
        self.tail = np.r_[np.arange(size), size + u, size + exits, [self.source] * len(self.homes)]
        self.head = np.r_[size + np.arange(size), v, [self.sink] * len(exits), self.homes]
        self.rate = np.r_[nodes["capacity"], edges["capacity"], [np.inf] * len(exits)]
        self.supply = np.rint(plan.origins["vehicles"].to_numpy() * PARTS).astype(np.int64)
        self.solver = SimpleMaxFlow()
        self.arcs = self.solver.add_arcs_with_capacity(self.tail, self.head, 0 * self.tail)

    def solve(self, closed, at_least):
        """The minutes, or `at_least` if that is more, and the stranded, with some arcs closed."""
        rate, size = self.rate.copy(), self.sink + 1
        rate[closed] = 0
        tail, head = self.tail[: len(rate)], self.head[: len(rate)]
        back = csr_array((rate[rate > 0], (head[rate > 0], tail[rate > 0])), shape=(size, size))
        leaves = np.zeros(size, bool)
        leaves[breadth_first_order(back, self.sink, return_predecessors=False)] = True
        supply, ticks = self.supply * leaves[self.homes], np.ceil(at_least / 60 * PARTS) + 1
        while True:
            capacity = np.r_[np.minimum(rate * ticks, AMPLE).astype(np.int64), supply]
            self.solver.set_arcs_capacity(self.arcs, capacity)
            assert self.solver.solve(self.source, self.sink) == self.solver.OPTIMAL
            if not (short := supply.sum() - self.solver.optimal_flow()):
                return 60 * ticks / PARTS, (self.supply - supply).sum() / PARTS
            behind = np.zeros(size, bool)
            behind[self.solver.get_source_side_min_cut()] = True
            ticks += np.ceil(short / rate[behind[tail] & ~behind[head]].sum())


def roads():
    """The peer has no homes along streets, so both get them at junctions."""
    net, plan = paradise()
    plan = rf.evacuate(net, GIVEN["zone"], vehicles=plan.origins["vehicles"].to_dict())
    nodes, edges, peer = net.nodes, net.edges, Peer(net, plan)
    places, streets = [*nodes.index, *edges.index], {}
    for at, (edge, line) in enumerate(edges.geometry.items(), len(nodes)):
        streets.setdefault((frozenset(edge[:2]), line.normalize().wkb), []).append(at)
    with timed(f"OR-Tools again for each of Paradise's {len(streets):,} roads") as seconds:
        expected = [peer.solve(arcs, plan.min_minutes) for arcs in streets.values()]
    with timed(f"  and for each of its {len(nodes):,} junctions"):
        expected += [peer.solve([at], plan.min_minutes) for at in range(len(nodes))]
    plan.critical_roads(1)
    with timed("critical_roads() for both, against the roads alone", seconds):
        few = plan.critical_roads()
    with timed("critical_roads(top=None)", seconds):
        table = plan.critical_roads(None)
    found = {
        row.node if row.kind == "junction" else (row.u, row.v, row.key): row
        for row in table.itertuples()
    }
    closures = [*streets.values(), *([at] for at in range(len(nodes)))]
    for arcs, (minutes, stranded) in zip(closures, expected, strict=True):
        row = next((found[places[at]] for at in arcs if places[at] in found), None)
        claimed = (row.minutes_added, row.stranded) if row else (0, 0)
        np.testing.assert_allclose(claimed, (minutes - plan.min_minutes, stranded), atol=1e-4)
    for column in ("minutes_added", "stranded"):
        np.testing.assert_allclose(few[column].nlargest(20), table[column].nlargest(20))
    print(f"  all {len(closures):,} agree; {len(table):,} of them hurt")


def single_measures(net):
    """Contraflow and a lane on each named street, and an officer at each junction."""
    edges = net.edges.query("capacity > 0")
    wider = edges["capacity"] + edges["capacity"] // edges["lanes"]
    names = edges["name"].dropna().str.split(" / ").explode()
    for name, street in names.groupby(names.str.casefold()):
        yield "contraflow", net.reverse(name)
        yield "lane", net.override(wider[street.index].to_dict())
    officers = net.model.officer_lane * edges["lanes"].groupby("v").max()
    limits = net.nodes["capacity"][officers.index]
    for node, capacity in officers[officers > limits].items():
        yield "officer", net.override([node], capacity)


def remedies():
    net, plan = paradise()
    with timed("remedies() on Paradise"):
        plan.remedies()
    table, setting = plan.remedies(None), plan._steady.setting
    floors, savings = Floors(setting), {"contraflow": [], "lane": [], "officer": []}
    with timed("  solving again for every single measure"):
        for kind, edited in single_measures(net):
            savings[kind].append(floors.base.minutes - floors.afresh(edited._roads).minutes)
    named = table[(table["kind"] == "officer") | ~table["measure"].str.contains("unnamed")]
    for kind, saved in savings.items():
        expected = sorted((minutes for minutes in saved if minutes > 1e-4), reverse=True)
        np.testing.assert_allclose(named.loc[named["kind"] == kind, "minutes_saved"], expected)
        print(f"  {kind}: of {len(saved):,}, the same {len(expected)} save time")


def scenarios():
    from distributed import Client, LocalCluster

    net, _ = paradise()
    streets = net.edges.groupby("name")["length"].sum().nlargest(25).index
    cases = [
        rf.Scenario(f"{edit} {street} x{factor}", demand_factor=factor, **{edit: street}, **GIVEN)
        for street in streets
        for edit in ("close", "reverse")
        for factor in (0.8, 1, 1.2, 1.5)
    ]

    def run(what, **options):
        with timed(what, seconds):
            table = rf.compare(net, cases, **options).table
        pd.testing.assert_frame_equal(table, serial)

    with ThreadPoolExecutor(1) as executor:
        rf.compare(net, cases[:8], executor=executor)  # loads the compiled code
    with timed("200 Paradise scenarios, serially") as seconds, ThreadPoolExecutor(1) as executor:
        serial = rf.compare(net, cases, executor=executor).table
    assert len(serial) == 200 and serial["error"].isna().all()
    with TemporaryDirectory() as folder:
        run(f"  by default, on {os.cpu_count()} cores", cache=Path(folder, "rows.jsonl"))
        run("  again, from the cache", cache=Path(folder, "rows.jsonl"))
    with ThreadPoolExecutor(2) as executor:
        run("  on two threads", executor=executor)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        run("  on a pool of two processes, with their start", executor=executor)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        run("  on two Dask workers, with their imports", executor=client)
        run("  on the same workers again", executor=client)
        before = set(client.run(os.getpid).values())
        killer = threading.Timer(seconds[0] / 5, os.kill, (min(before), signal.SIGKILL))
        killer.start()
        run("  on Dask, with a worker killed midway", executor=client)
        assert not killer.is_alive() and set(client.run(os.getpid).values()) != before


if __name__ == "__main__":
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    parts = {part.__name__: part for part in (egress, roads, remedies, scenarios)}
    if not DATA.joinpath("paradise").is_dir() or not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
