"""Timelines against a search for the horizon with OR-Tools, and on a large city.

ROADFLOW_TEST_DATA=... python -m benchmarks.timeline [paradise] [porto]
"""

import math
import os
import resource
import sys
import time
import warnings
from pathlib import Path

import shapely

import roadflow as rf
from tests.timeline.expansion import PARTS, most_out, ready_parts

DATA = Path(os.environ.get("ROADFLOW_TEST_DATA", ""), "data")
TYPICAL = {15: 0.04, 30: 0.16, 45: 0.34, 60: 0.56, 75: 0.76, 90: 0.9, 105: 0.97, 120: 0.99, 135: 1}
PORTO_STEP = 600


def timed(call, *arguments, **options):
    """A result, and the seconds of processor time that it took."""
    start = time.process_time()
    return call(*arguments, **options), time.process_time() - start


def search_horizon(net, plan):
    """The least minutes for all, and the solves: gallop up from the plan's floor, then bisect.

    Streets are rounded to the nearest step, most of them to nothing, so the time comes out low.
    """
    vehicles = plan.origins["vehicles"].drop(plan.stranded.index)
    ready = ready_parts(vehicles.to_dict(), TYPICAL)
    room, everybody = dict.fromkeys(plan.exits.index, math.inf), sum(r[-1] for r in ready.values())
    short, enough, stride, solves = math.ceil(plan.min_minutes) - 1, None, 8, 0
    while enough is None or enough - short > 1:
        minutes = short + stride if enough is None else (short + enough) // 2
        if most_out(net, ready, room, minutes) == everybody:
            enough = minutes
        else:
            short, stride = minutes, 2 * stride
        solves += 1
    return enough, solves, everybody / PARTS


def managed(name, plan, step, closures=None):
    """Print the best schedule's time and bound, and give the seconds that both took."""
    ours, seconds = timed(plan.over_time, step=step, closures=closures)
    bound, proving = timed(lambda: ours.lower_bound_minutes)
    print(
        f"{name}, {step} s: {ours.clearance_minutes:g} min in {seconds:.1f} s,"
        f" bound {bound:.1f} in {proving:.1f} s, {ours.trapped['vehicles'].sum():,.0f} trapped"
    )
    return seconds + proving


def paradise():
    net = rf.load(DATA / "paradise/roads_2018.graphml")
    plan = rf.evacuate(net, DATA / "paradise/zone.geojson", vehicles=23_635)
    seconds = managed("Paradise", plan, 60)
    (minutes, solves, vehicles), theirs = timed(search_horizon, net, plan)
    print(f"  OR-Tools: {minutes} min for {vehicles:,.0f}, {solves} solves, {theirs:.1f} s")
    print(f"  {theirs / seconds:.1f} times as long")


def porto():
    """Also with the two busiest exits closing, six shelters that fill, and a fire."""
    net = rf.load(DATA / "osm/porto.osm.pbf")
    plan = rf.evacuate(net, vehicles=300_000)
    plain = managed("Porto", plan, PORTO_STEP)
    busiest = plan.exits["vehicles"].nlargest(2).index
    closures = dict(zip(busiest, (100, 170), strict=True))
    closed = managed("  closures", rf.evacuate(net, vehicles=300_000), PORTO_STEP, closures)
    places = net.nodes.loc[plan.origins.index].nlargest(400, "capacity").sample(6, random_state=1)
    given = {"shelters": dict.fromkeys(places.index, 15_000), "exits": list(plan.exits.index)}
    full = managed("  shelters", rf.evacuate(net, vehicles=300_000, **given), PORTO_STEP)
    west, south, east, north = plan.origins.total_bounds
    fire = [
        (shapely.box(east - (east - west) * k / 10, south, east + 0.1, north + 0.1), 46 * (k + 1))
        for k in (1, 2, 3, 4)
    ]
    burning = managed("  fire", rf.evacuate(net, vehicles=300_000), PORTO_STEP, fire)
    print(f"  {closed / plain:.1f}, {full / plain:.1f} and {burning / plain:.1f} times as long")
    managed("  finer", rf.evacuate(net, vehicles=300_000), PORTO_STEP // 2)
    queues, seconds = timed(plan.over_time, routing="nearest", step=PORTO_STEP)
    print(f"  nearest: {queues.clearance_minutes:g} min, {seconds:.1f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"  peak memory {peak / (2**30 if sys.platform == 'darwin' else 2**20):.2f} GB")


if __name__ == "__main__":
    if not (DATA / "paradise").is_dir():
        sys.exit("set ROADFLOW_TEST_DATA to the folder that holds data/paradise and data/osm")
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    # Compiling is not part of the comparison.
    small = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=100)
    for routing in ("optimal", "nearest"):
        small.over_time(routing=routing)
    # Porto is first, so that the peak memory is its own.
    for run in (porto, paradise):
        if run.__name__ in sys.argv or len(sys.argv) == 1:
            run()
