"""Simulated drivers against UXsim, SUMO, a drill and the proof, and on a large city.

ROADFLOW_TEST_DATA=... python -m benchmarks.drivers [PART ...] [TOWN ...]

The parts are porto, peers, diverting, drill and towns.
"""

import resource
import sys
import warnings

import numpy as np
import shapely

import roadflow as rf
from benchmarks.timeline import DATA, timed
from roadflow.results.timeline import run_of
from roadflow.timeline import pose
from roadflow.timeline.drivers.simulation import Simulation, simulate

# Roxborough Park's 2019 drill, as entered in WUI-NITY: its exits, and who had set out by when.
GATES = shapely.points(
    [(-105.071401, 39.426692), (-105.082197, 39.466157), (-105.092137, 39.473858)]
)
DRILL = {5: 0.037, 18: 0.67, 31: 0.76, 33: 0.85, 105: 1}
HOMES = 900
STUBBORN = rf.CapacityModel(patience_seconds=1e6, endurance_minutes=1e6)
TOWNS = {
    "andorra": ("osm/andorra.osm.pbf", 20_000),
    "atlanta": ("graphml/atlanta_2020.graphml", 10_000),
    "bayreuth": ("osm/north_bayreuth.osm.gz", 8_000),
    "beatty": ("osm/beatty_nv.osm", 1_000),
    "columbus": ("osm/columbus.osm.pbf", 30_000),
    "harrisburg": ("osm/harrisburg.osm.pbf", 30_000),
    "las_palmas": ("osm/las_palmas.osm.pbf", 50_000),
    "malta": ("osm/malta.osm.pbf", 30_000),
    "monaco": ("osm/monaco.osm.pbf", 10_000),
    "porto_alegre": ("osm/porto_alegre.osm.pbf", 50_000),
    "seaside": ("seaside/overpass.json", 4_500),
    "small": ("graphml/small.graphml", 1_000),
    "west_oakland": ("osm/west_oakland.osm.bz2", 500),
    "woodacre": ("woodacre/overpass.json", 1_000),
}


def roxborough(model=None):
    zone = shapely.box(-105.095, 39.422, -105.058, 39.470)
    net = rf.load(DATA / "osm/roxborough_park.osm.pbf", model=model)
    return rf.evacuate(net, zone, vehicles=1.5 * HOMES, exits=list(GATES))


def paradise(model=None):
    net = rf.load(DATA / "paradise/roads_2018.graphml", model=model)
    return rf.evacuate(net, DATA / "paradise/zone.geojson", vehicles=23_635)


def demo(model=None):
    net = rf.load(rf.sample("roads"), model=model)
    return rf.evacuate(net, rf.sample("zone"), vehicles=rf.sample("population"))


def peers():
    """Nobody diverts. Ratios are the seconds of the faster of them over ours."""
    from benchmarks import simulators

    print("| town | simulator | minutes to 90% | seconds driving | with building |")
    for name, problem in problems(STUBBORN):
        drivers = rf.Drivers(informed=0)
        runs = []
        for _ in range(3):
            simulation, building = timed(Simulation, problem, drivers, None, 0)
            trips, seconds = timed(simulation.finish)
            runs.append(simulators.Run(60 * trips.minutes, seconds, building + seconds))
        ours, same = min(runs, key=lambda run: run.in_all), simulators.town_of(trips)
        theirs = {
            "UXsim": simulators.run_uxsim(same, diverting=False),
            "SUMO": simulators.run_sumo(same),
        }
        alike = {"SUMO with our queues": simulators.run_sumo(same, our_queues=True)}
        for who, run in ({"roadflow": ours} | theirs | alike).items():
            minutes = most_are_out(run.arrivals, len(same.starts))
            print(f"| {name} | {who} | {minutes:.1f} | {run.driving:.3g} | {run.in_all:.3g} |")
        driving = min(run.driving for run in theirs.values()) / ours.driving
        in_all = min(run.in_all for run in theirs.values()) / ours.in_all
        print(f"| {name} | ratio | | {driving:.0f} | {in_all:.0f} |", flush=True)


def diverting():
    """Everybody does."""
    from benchmarks import simulators

    print("| town | minutes to 90%: ours | UXsim | seconds: ours | UXsim |")
    for name, problem in problems(None):
        ours, seconds = timed(simulate, problem, rf.Drivers(informed=1))
        arrivals, theirs, _ = simulators.run_uxsim(simulators.town_of(ours), diverting=True)
        minutes = f"{ours.minutes_to(0.9):.1f} | {most_are_out(arrivals, len(ours.origin)):.1f}"
        print(f"| {name} | {minutes} | {seconds:.3g} | {theirs:.3g} |", flush=True)


def problems(model):
    """Roxborough leaves at once, or it would have no queue."""
    from benchmarks.simulators import stretched

    for name, town in chosen(
        {each.__name__: each for each in (roxborough, paradise, demo)}
    ).items():
        departures = "instant" if town is roxborough else "typical"
        steady = run_of(town(model).over_time(routing="drivers")).problem.steady
        yield name, pose(stretched(steady), departures)


def most_are_out(seconds, vehicles):
    """The minute by which 90% have arrived, or infinity."""
    return np.sort(np.r_[seconds, np.full(vehicles, np.inf)])[int(np.ceil(0.9 * vehicles)) - 1] / 60


def drill():
    """The share that has set out by each minute of the drill, and the times with all homes."""
    plan = roxborough()
    print(f"| departures | {' | '.join(map(str, DRILL))} | minutes to 90% | 100% |")
    for departures in (DRILL, "urgent", "typical"):
        timeline = plan.over_time(routing="drivers", departures=departures)
        ready = np.interp(list(DRILL), timeline.arrivals["minutes"], timeline.arrivals["ready"])
        cells = [f"{vehicles / plan.vehicles:.0%}" for vehicles in ready]
        cells += [f"{timeline.minutes_to(share):.0f}" for share in (0.9, 1)]
        print(f"| {departures} | {' | '.join(cells)} |")


def towns():
    """Nobody may be lost or beat the bound. The zone is the middle of each file."""
    print("| town | vehicles | bound | 100% | its range | worst queue |")
    for name, (file, vehicles) in chosen(TOWNS).items():
        net = rf.load(DATA / file)
        corners = np.quantile(net.nodes.get_coordinates(), [0.2, 0.8], axis=0)
        zone = net.nodes.clip(corners.ravel()).dissolve().envelope
        plan = rf.evacuate(net, zone, vehicles=vehicles)
        ours = plan.over_time(routing="drivers")
        behind = ours.trapped["vehicles"].sum() + ours.stranded["vehicles"].sum()
        assert np.isclose(ours.arrivals["vehicles"].iloc[-1] + behind, plan.vehicles)
        assert ours.verify() and ours.trapped.empty
        bound, (low, high) = ours.lower_bound_minutes, ours.minutes_range(1)
        assert bound <= low
        print(
            f"| {name} | {vehicles:,} | {bound:.0f} | {ours.clearance_minutes:.0f} |"
            f" {low:.0f} to {high:.0f} | {next(iter(ours.queues['name']), '')} |",
            flush=True,
        )


def porto():
    net, spent = rf.load(DATA / "osm/porto.osm.pbf"), []
    for vehicles in (30_000, 300_000):
        plan = rf.evacuate(net, vehicles=vehicles)
        ours, seconds = timed(plan.over_time, routing="drivers")
        spent.append(seconds)
        print(f"Porto, {vehicles:,}: {ours.clearance_minutes:.0f} min, {seconds:.1f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (2**30 if sys.platform == "darwin" else 2**20)
    print(f"  {spent[1] / spent[0]:.1f} times as long; peak memory {gigabytes:.2f} GB")


def chosen(by_name):
    """Those that the command line names, or else all."""
    return {name: value for name, value in by_name.items() if name in sys.argv} or by_name


if __name__ == "__main__":
    if not (DATA / "paradise").is_dir():
        sys.exit("set ROADFLOW_TEST_DATA to the folder that holds data/paradise and data/osm")
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    # Compiling is not part of the comparison.
    rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=100).over_time(routing="drivers")
    # Porto is first, so that the peak memory is its own.
    for part in chosen(
        {each.__name__: each for each in (porto, peers, diverting, drill, towns)}
    ).values():
        part()
