"""Hazards on seeded towns: against an oracle, and against larger and earlier ones."""

import math
import random

import networkx as nx
import pytest
import shapely

import roadflow as rf
from roadflow.timeline.managed import solving
from tests.timeline.cases import seeded
from tests.timeline.expansion import PARTS, most_out, ready_parts
from tests.towns import both_ways, box, point, town


def fire_in(seed, reach):
    draw = random.Random(seed)
    centre = point(draw.uniform(0, reach), draw.uniform(0, reach))
    radius, minute = draw.uniform(0.2, 0.45) * reach, draw.randint(3, 12)
    return centre, [(radius * (1 + ring / 2), minute + 6 * ring) for ring in range(2)]


def out(timeline):
    return timeline.arrivals["vehicles"].iloc[-1]


@pytest.mark.parametrize("seed", range(0, 80, 2))
def test_optimal_equals_a_plain_expansion_in_which_queues_take_room(seed, monkeypatch):
    monkeypatch.setattr(solving, "_DIVISIONS", ())  # a finer step is another expansion
    graph, asked, options = seeded(seed, whole_minutes=True)
    for *_, edge in graph.edges(data=True):
        edge["length"] = 15.0  # so that room is short
    net, curve = rf.load(graph), options["departures"]
    vehicles = {node: 6 * count for node, count in asked["vehicles"].items()}
    draw, closes = random.Random(seed), {}
    spots = net.nodes.geometry[draw.sample(sorted(vehicles), len(vehicles) // 2 + 1)]
    hazard = {spot.buffer(5): draw.randint(4, 30) for spot in spots}
    for area, minute in sorted(hazard.items(), key=lambda pair: -pair[1]):
        for table in (net.nodes, net.edges):
            closes |= dict.fromkeys(table.index[table.intersects(area)], minute)
    plan = rf.evacuate(net, vehicles=vehicles, exits=asked["exits"])
    timeline = plan.over_time(departures=curve, hazard=hazard)
    ready, room = (
        ready_parts(vehicles, curve.curve, curve.starts),
        dict.fromkeys(asked["exits"], math.inf),
    )
    arrivals = timeline.arrivals.set_index("minutes")["vehicles"]
    end = int(arrivals.index[-1])
    for minute in {*range(1, end, end // 4 + 1), max(end, 1), end + 200}:
        most = most_out(net, ready, room, minute, closes, hazard=closes) / PARTS
        assert arrivals[min(minute, end)] == pytest.approx(most, abs=1e-4)
    assert timeline.verify()


def lattice(seed, side=7):
    """Through roads 700 m apart, which leave the data at three corners. Homes are in the middle."""
    draw, grid = (
        random.Random(seed),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)),
    )
    places = {node: (700 * (node // side), 700 * (node % side)) for node in grid}
    streets = [
        (u, v, {"highway": "secondary", "capacity": draw.choice([200, 600, 1500])})
        for u, v in grid.edges
    ]
    graph = town(places, both_ways(streets))
    for node in graph:
        graph.nodes[node]["street_count"] = grid.degree[node] + (node in (0, side - 1, side**2 - 1))
    return rf.evacuate(graph, box(1300, 1300, 2900, 2900), vehicles=draw.randint(500, 2500))


@pytest.mark.parametrize("seed", range(10))
def test_a_larger_or_earlier_hazard_never_lets_more_reach_safety(seed):
    plan, (centre, rings) = lattice(seed), fire_in(seed, 4200)

    def safe(wider, sooner):
        fire = [(shapely.buffer(centre, r + wider), max(m - sooner, 0)) for r, m in rings]
        timeline = plan.over_time(departures="urgent", hazard=fire, step=30)
        assert timeline.verify()
        return out(timeline)

    usual, rounding = safe(0, 0), 0.01 * plan.vehicles
    assert usual + rounding >= safe(0, 3) >= safe(400, 3) - rounding
    assert usual + rounding >= safe(400, 0) >= safe(900, 0) - rounding


@pytest.mark.parametrize("seed", range(6))
def test_no_routing_gets_more_out_than_the_optimal(seed):
    plan, (centre, rings) = lattice(seed), fire_in(seed, 4200)
    options = {"departures": "urgent", "hazard": [(centre.buffer(r), m + 15) for r, m in rings]}
    best, *others = (
        plan.over_time(routing=it, **options) for it in ("optimal", "nearest", "drivers")
    )
    for other in others:
        assert other.verify()
        assert out(other) <= out(best) + 0.02 * plan.vehicles
