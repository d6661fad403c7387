"""Small towns, drawn by hand or from a seed."""

import random

import networkx as nx

import roadflow as rf

NAMES = ("Oak Street", "Elm Street", "Ridge Road", "Mill Lane", "Bay Avenue", None)


def town(places, streets, limits=None):
    """`streets` are ``(u, v, capacity, name)``, and one-way with a fifth item."""
    graph = nx.MultiDiGraph(crs="EPSG:32610")
    for node, (x, y) in places.items():
        limit = (limits or {}).get(node, float("inf"))
        graph.add_node(node, x=500_000 + 100 * x, y=4_000_000 + 100 * y, capacity=limit)
    for u, v, capacity, name, *one_way in streets:
        for ends in [(u, v)] if one_way else [(u, v), (v, u)]:
            graph.add_edge(*ends, capacity=capacity, name=name, highway="residential")
    return rf.load(graph)


def seeded_town(seed, side=5):
    """A ragged grid with one-way and parallel streets; its vehicles; and its exits."""
    rng = random.Random(seed)
    places = {10 + y * side + x: (x, y) for x in range(side) for y in range(side)}
    at = {xy: node for node, xy in places.items()}
    streets = []
    for node, (x, y) in places.items():
        for step, chance in (((1, 0), 0.75), ((0, 1), 0.75), ((1, 1), 0.1), ((1, 0), 0.08)):
            other = at.get((x + step[0], y + step[1]))
            if other is not None and rng.random() < chance:
                ends = rng.sample([node, other], 2)
                capacity = rng.choice([300, 600, 600, 900, rng.randint(1, 2000)])
                streets.append((*ends, capacity, rng.choice(NAMES), *[True] * (rng.random() < 0.2)))
    limits = {node: rng.choice([500, 900, 1250]) for node in places if rng.random() < 0.3}
    linked = sorted({node for street in streets for node in street[:2]})
    exits = rng.sample(linked, rng.randint(1, 3))
    homes = rng.sample([node for node in linked if node not in exits], len(linked) // 2)
    vehicles = {node: rng.randint(1, 400) / rng.choice([1, 1, 1 + seed % 3]) for node in homes}
    return town({node: places[node] for node in linked}, streets, limits), vehicles, exits


# Hill leads down to a fork, from which two roads go to the exits.
FORK = (
    {0: (0, 0), 1: (1, 0), 2: (2, 1), 3: (2, -1)},
    [(0, 1, 9000, "Hill"), (1, 2, 900, "High Road"), (1, 3, 600, "Low Road")],
)
TODAY = rf.Scenario("Today", vehicles={0: 1500}, exits=[2, 3])
