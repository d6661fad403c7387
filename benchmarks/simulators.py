"""UXsim and SUMO, on the roads, vehicles, departure times and exits of one of our simulations.

All exits lead on to one more node, their destination.
"""

import os
import re
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree as xml

import numpy as np
import sumo
import uxsim

from roadflow.steady import solve_steady

SHORTEST = 30.0  # metres; neither can run a shorter road at its capacity
SPACING = 7.5
SAFETY = "safety"
OVERTIME = 1.2  # of our time for 90%
MOST_ROAD_SECONDS = 1.5e8  # UXsim keeps every step of every road; Paradise would take over 15 GB


class Run(NamedTuple):
    arrivals: list  # the second of each
    driving: float  # processor seconds
    in_all: float  # with building the network


class Road(NamedTuple):
    tail: str
    head: str
    metres: float
    speed: float  # metres a second
    lanes: int
    capacity: float  # vehicles a second


class Town(NamedTuple):
    places: dict  # by node: x, y, and vehicles a second or None
    roads: list
    starts: list  # the second and node of each vehicle, in order of time
    horizon: float  # seconds


def stretched(steady):
    """The same question with short roads as long as theirs, so that all choose the same routes."""
    roads = steady.setting.roads
    metres = np.maximum(roads.layout.length, 0.1)
    seconds = np.maximum(roads.rating.travel_time, 0.01) * np.maximum(SHORTEST / metres, 1)
    roads = replace(roads, rating=roads.rating._replace(travel_time=seconds))
    return solve_steady(replace(steady.setting, roads=roads))


def town_of(trips):
    setting, course = trips.problem.steady.setting, trips.course
    layout, rating = setting.roads.layout, setting.roads.rating
    darts, xy = course.dart[course.is_road], layout.metres.xy
    roads = [
        Road(
            str(layout.tail[dart]),
            str(layout.graph.head[dart]),
            max(layout.length[dart], SHORTEST),
            max(layout.length[dart], SHORTEST) / rating.travel_time[dart],
            max(round(rating.links.lanes[dart]), 1),
            rating.capacity[dart] / 3600,
        )
        for dart in darts
    ]
    nodes = np.unique(course.head)
    roads += [
        Road(str(n), SAFETY, SHORTEST, 30, 4, 3) for n in nodes[setting.exits.room[nodes] > 0]
    ]
    headway = course.junction_headway
    places = {str(n): (*xy[n], 1 / headway[n] if headway[n] else None) for n in nodes}
    places[SAFETY] = (*(xy.min(axis=0) - 1000), None)
    starts = sorted(zip(60 * trips.fleet.ready, map(str, trips.origin), strict=True))
    return Town(places, roads, starts, OVERTIME * 60 * trips.minutes_to(0.9) + 600)


def run_uxsim(town, diverting):
    """Its compiled engine, with no log. Vehicles go in pairs if singly they would not fit."""
    platoon = 1 + (len(town.roads) * town.horizon > MOST_ROAD_SECONDS)
    began = time.process_time()
    world = uxsim.World(
        cpp=True,
        deltan=platoon,
        tmax=town.horizon,
        duo_update_time=60 if diverting else 2 * town.horizon,
        vehicle_logging_timestep_interval=-1,
        random_seed=0,
        print_mode=0,
        save_mode=0,
        show_progress=0,
    )
    for name, (x, y, limit) in town.places.items():
        world.addNode(name, x, y, flow_capacity=limit)
    for at, road in enumerate(town.roads):
        world.addLink(
            str(at),
            road.tail,
            road.head,
            road.metres,
            free_flow_speed=road.speed,
            number_of_lanes=road.lanes,
            jam_density_per_lane=1 / SPACING,
            merge_priority=road.capacity,
            capacity_out=road.capacity,
        )
    starts = sorted(sorted(town.starts, key=lambda start: start[::-1])[::platoon])
    vehicles = [world.addVehicle(node, SAFETY, int(second)) for second, node in starts]
    world.finalize_scenario()
    start = time.process_time()
    world.exec_simulation(until_t=town.horizon - 60)
    end = time.process_time()
    arrivals = [each.arrival_time * world.DELTAT for each in vehicles if each.state == "end"]
    return Run(arrivals * platoon, end - start, end - began)


def run_sumo(town, our_queues=False):
    """Its quick, mesoscopic model, which has no limits at junctions. Nobody diverts.

    With `our_queues`, each road has one queue for all its lanes, and frees its room at once.
    """
    programs = Path(sumo.SUMO_HOME, "bin")
    with tempfile.TemporaryDirectory() as folder:
        _write_for_sumo(town, Path(folder))
        options = {"cwd": folder, "check": True, "capture_output": True, "text": True}
        began = os.times().children_user
        build = "-n nodes.xml -e edges.xml -t types.xml -o net.xml --no-internal-links"
        subprocess.run([programs / "netconvert", *build.split()], **options)
        run = (
            f"-n net.xml -a headways.xml -r trips.xml --mesosim --junction-taz --end {town.horizon}"
            " --time-to-teleport -1 --tripinfo-output out.xml --no-step-log --no-warnings"
            " --duration-log.statistics --device.rerouting.adaptation-interval 0"
            " --routing-algorithm CH"
        ) + " --meso-taujj 0.1 --meso-multi-queue false" * our_queues
        before = os.times().children_user
        said = subprocess.run([programs / "sumo", *run.split()], **options).stdout
        trips = xml.parse(Path(folder, "out.xml")).iter("tripinfo")
        # Its own clock leaves out loading, and runs on while the machine is busy with other work.
        seconds = float(re.search(r"Performance:\s+Duration: ([\d.]+)s", said)[1])
        end = os.times().children_user
        arrivals = [float(trip.get("arrival")) for trip in trips]
        return Run(arrivals, min(seconds, end - before), end - began)


def _write_for_sumo(town, folder):
    files = {
        name: xml.Element(name) for name in ("nodes", "edges", "types", "routes", "additional")
    }

    def add(parent, tag, attributes):
        return xml.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})

    for name, (x, y, _) in town.places.items():
        add(files["nodes"], "node", {"id": name, "x": x, "y": y, "type": "priority"})
    for at, road in enumerate(town.roads):
        ends = {"id": f"e{at}", "type": at, "from": road.tail, "to": road.head}
        add(files["edges"], "edge", ends | {"length": road.metres})
        add(files["types"], "type", {"id": at, "speed": road.speed, "numLanes": road.lanes})
        # Its headway is this gap, shared among the lanes, and the time to drive a car's length.
        gap = road.lanes * max(1 / road.capacity - SPACING / road.speed, 0.1)
        kind = add(files["additional"], "type", {"id": at})
        add(kind, "meso", dict.fromkeys(("tauff", "taufj", "taujf"), gap))
    for at, (second, node) in enumerate(town.starts):
        ends = {"fromJunction": node, "toJunction": SAFETY}
        add(files["routes"], "trip", {"id": at, "depart": f"{second:.0f}"} | ends)
    for name, root in files.items():
        name = {"routes": "trips", "additional": "headways"}.get(name, name)
        xml.ElementTree(root).write(folder / f"{name}.xml")
