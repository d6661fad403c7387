"""Time and memory of each stage of an evacuation, from ten thousand to a million junctions.

Run ``python -m benchmarks.scale [TILES ...]``. Memory is read from Linux's ``/proc``.
"""

import ctypes
import gc
import re
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import roadflow as rf
from benchmarks import networks


def megabytes(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def stages(count):
    """For each stage: seconds, the most memory that it added, and the most held in all."""
    figures = {}

    def measured(stage, call):
        gc.collect()
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before, start = megabytes("VmRSS"), time.perf_counter()
        result = call()
        figures[stage] = (
            time.perf_counter() - start,
            megabytes("VmHWM") - before,
            megabytes("VmHWM"),
        )
        return result

    tables = networks.tiles(count)
    bounds = tables[0].to_crs(4326).total_bounds
    zone = tuple(bounds + 0.1 * (np.roll(bounds, 2) - bounds))
    net = measured("load", lambda: rf.load(tables))
    tables = None
    plan = measured("evacuate", lambda: rf.evacuate(net, zone, vehicles=30_000 * count))
    measured("routes and edges", lambda: plan.edges)
    with tempfile.TemporaryDirectory() as folder:
        measured("save to GeoPackage", lambda: plan.save(Path(folder, "plan.gpkg")))
    return figures


def total_seconds(figures):
    return sum(seconds for seconds, *_ in figures.values())


def warm_stages(count):
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    stages(1)
    return min((stages(count) for _ in range(3 if count < 100 else 1)), key=total_seconds)


def main(counts):
    print("| junctions | stage | seconds | growth | added MB | growth | peak MB |")
    previous = {}
    for count in counts:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            figures = fresh.submit(warm_stages, count).result()
        for stage, (seconds, added, peak) in figures.items():
            before = previous.get(stage)
            growth = [
                f"{figures[stage][i] / max(before[i], 1e-3):.1f}" if before else "" for i in (0, 1)
            ]
            cells = f"{seconds:.2f} | {growth[0]} | {added:,.0f} | {growth[1]} | {peak:,.0f}"
            print(f"| {count * networks.TILE:,} | {stage} | {cells} |", flush=True)
        previous = figures


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]] or [1, 10, 100])
