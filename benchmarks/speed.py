"""roadflow beside other solvers in one run, with every value checked equal.

Run ``python -m benchmarks.speed [NETWORK ...]``, where a network is a city or a number of tiles.
"""

import gc
import sys
import time
import warnings
from collections import defaultdict
from statistics import geometric_mean

import numpy as np

import roadflow as rf
from benchmarks import networks, peers

NETWORKS = ["coquimbo", "malta", "columbus", "porto", "1", "10", "100"]
PEERS = ["OR-Tools", "PyMaxflow", "igraph", "SciPy", "NetworkX"]
SLOW_PEERS_UP_TO = 200_000  # junctions
PATIENCE = 1.5  # seconds of repeats for each figure


def timed(call):
    """The least time of up to 15 runs, and the result."""
    times = []
    while len(times) < 15 and sum(times) < PATIENCE:
        gc.collect()
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def row(*cells):
    words = (f"{1000 * cell:,.1f}" if isinstance(cell, float) else cell for cell in cells)
    return f"| {' | '.join(words)} |"


def flows(label, net, questions, ratios):
    for case, (sources, sinks) in questions.items():
        rf.max_flow(net, sources, sinks)  # compiles
        ours, flow = timed(lambda: rf.max_flow(net, sources, sinks))  # noqa: B023
        theirs = {}
        for peer, solve in peers.solvers(peers.split(net, sources, sinks)).items():
            if peer in ("OR-Tools", "PyMaxflow") or len(net.nodes) < SLOW_PEERS_UP_TO:
                theirs[peer], value = timed(solve)
                assert value == flow.value, (label, case, peer)
                ratios[peer].append(theirs[peer] / ours)
        times = (theirs.get(peer, "") for peer in PEERS)
        print(row(label, case, ours, *times, f"{ratios['OR-Tools'][-1]:.1f}"), flush=True)


def evacuation(label, net, vehicles, exits, ratios):
    rf.evacuate(net, vehicles=vehicles, exits=exits)
    ours, plan = timed(lambda: rf.evacuate(net, vehicles=vehicles, exits=exits))
    arcs, origins = (
        peers.split(net, vehicles, exits),
        net.nodes.index.get_indexer(plan.origins.index),
    )
    cells = [label, f"{plan.stats['areas']:,}", ours]
    for way, solve in (
        ("by area", peers.minutes_area_by_area),
        ("by division", peers.minutes_by_division),
    ):
        theirs, minutes = timed(lambda: solve(arcs))  # noqa: B023
        assert np.allclose(minutes[origins], plan.origins["minutes"]), (label, way)
        ratios[f"OR-Tools {way}"].append(theirs / ours)
        cells += [theirs, f"{theirs / ours:.1f}"]
    return row(*cells)


def routes(label, net, sources, sinks):
    """Ours is the whole call and its table of edges; theirs is given the rates."""
    ours, edges = timed(lambda: rf.max_flow(net, sources, sinks).edges)
    rates = rf.max_flow(net, sources, sinks).sources["flow"]
    arcs = peers.split(net, rates[rates > 0].to_dict(), sinks)
    theirs, least = timed(lambda: peers.least_cost(arcs))
    above = edges["flow"] @ edges["travel_time"] / least - 1
    assert above <= 0.02, label
    return row(label, ours, theirs, f"{theirs / ours:.1f}", f"{above:.2%}")


def main(names):
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    ratios, tables = defaultdict(list), defaultdict(list)
    networks.city("coquimbo")  # compiles
    print("All times are in milliseconds.\n")
    print(row("network", "case", "roadflow", *PEERS, "OR-Tools / ours"))
    for name in names:
        source = networks.tiles(int(name)) if name.isdigit() else None
        loading, net = timed(lambda: rf.load(source) if source else networks.city(name))  # noqa: B023
        if net is None:
            print(f"Skipped {name}: ROADFLOW_TEST_DATA does not hold it", file=sys.stderr)
            continue
        label = f"{name} tile{'s' * (name != '1')}" if source else name.title()
        sizes = (f"{len(table):,}" for table in (net.nodes, net.edges, net.crossings))
        tables["network | nodes | edges | crossings | load"].append(row(label, *sizes, loading))
        questions = networks.questions(net)
        flows(label, net, questions, ratios)
        if len(net.nodes) < SLOW_PEERS_UP_TO:
            heading = "network | areas | evacuate | by area | ratio | by division | ratio"
            tables[heading].append(evacuation(label, net, *questions["every node"], ratios))
        if not source:
            heading = "network | routes | OR-Tools | ratio | above the least cost"
            tables[heading].append(routes(label, net, *questions["every node"]))
    for heading, rows in tables.items():
        print("", row(heading), *rows, sep="\n")
    print()
    for peer, each in ratios.items():
        print(f"{peer} / ours: geometric mean {geometric_mean(each):.1f}, least {min(each):.2f}")


if __name__ == "__main__":
    main(sys.argv[1:] or NETWORKS)
