"""Times beside another checkout's: ``python -m benchmarks.release OTHER_CHECKOUT [PART ...]``.

The parts are evacuate, porto and demo. Each checkout runs in a process of its own, in turn.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

DATA = Path(os.environ.get("ROADFLOW_TEST_DATA", ""), "data").resolve()
CALLS = 10


def seconds(call, *arguments, **options):
    start = time.process_time()
    call(*arguments, **options)
    return time.process_time() - start


def questions(rf):
    """The sample town, Paradise, and the middles of three cities."""
    yield "Coquimbo", rf.load(rf.sample("roads")), rf.sample("zone"), rf.sample("population")
    paradise = rf.load(DATA / "paradise/roads_2018.graphml")
    yield "Paradise", paradise, DATA / "paradise/zone.geojson", 23_635
    for city in ("Malta", "Columbus", "Porto"):
        net = rf.load(DATA / f"osm/{city.lower()}.osm.pbf")
        middle = np.quantile(net.nodes.get_coordinates(), [0.2, 0.8], axis=0)
        yield city, net, tuple(middle.ravel()), 5 * len(net.nodes)


def evacuate(rf):
    for name, net, zone, vehicles in questions(rf):
        times = [seconds(rf.evacuate, net, zone, vehicles=vehicles) for _ in range(CALLS)]
        yield f"evacuate, {name}", min(times)


def porto(rf):
    """With 300,000 vehicles. The sample town goes first, to load the compiled code."""
    small = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=9_000)
    small.over_time(departures="instant", step=300), small.critical_roads(), small.remedies()
    plan = rf.evacuate(DATA / "osm/porto.osm.pbf", vehicles=300_000)
    start, timeline = time.process_time(), plan.over_time(step=600)
    yield "over_time", (alone := time.process_time() - start)
    yield "over_time, with its bound", alone + seconds(lambda: timeline.lower_bound_minutes)
    yield "critical_roads", seconds(plan.critical_roads)
    yield "remedies", seconds(plan.remedies)


def demo(rf):
    """By the clock, as other cores compile too."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"NUMBA_CACHE_DIR": folder}
        for _ in range(2):
            start, command = time.perf_counter(), [sys.executable, "-m", rf.__name__, "demo"]
            subprocess.run(command, env=variables, cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    yield "demo, the wait for compiling", times[0] - times[1]
    yield "demo, after that", times[1]


PARTS = {part.__name__: part for part in (evacuate, porto, demo)}


def measure(part):
    """Print a part's seconds, with whichever roadflow is on the path."""
    import roadflow as rf

    warnings.simplefilter("ignore")
    print(json.dumps(dict(PARTS[part](rf))))


def in_checkout(root, part):
    variables = os.environ | {"PYTHONPATH": str(Path(root).resolve())}
    command = [sys.executable, "-P", __file__, "--measure", part]
    return json.loads(subprocess.check_output(command, env=variables))


def main(other, *parts):
    print("| work | here, s | there, s | ratio |")
    for part in parts or PARTS:
        ours, theirs = (in_checkout(root, part) for root in (Path(__file__).parents[1], other))
        for name, here in ours.items():
            print(f"| {name} | {here:.3g} | {theirs[name]:.3g} | {here / theirs[name]:.2f} |")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    measure(sys.argv[2]) if sys.argv[1] == "--measure" else main(*sys.argv[1:])
