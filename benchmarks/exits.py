"""Check the exits of seeded zones with NetworkX alone: ``python -m benchmarks.exits [ZONES]``.

It reads only the roads' geometry, classes and capacities, and shares no code with the exit finder.
In particular it works out for itself where the data may end, and never asks how the reader graded
a cut. Each town is also tried whole, and as a graph that is cut to limits and has lost some roads.
"""

import os
import sys
import warnings
from collections import Counter
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import shapely

import roadflow as rf

THROUGH = ("motorway", "trunk", "primary", "secondary", "tertiary")
TOWNS = ("osm/*", "*/*.graphml", "*/overpass.json")
SMALLEST_BODY = 20  # junctions
# Metres within the outermost roads at which the data may cut a road, and a fast one that stops.
RIM, FAST_RIM = 100, 1_100
NEAR_HULL = 1_000  # metres; a road that ends further within the junctions is a dead end
FOLLOWED = 3_500  # metres from the zone; traffic may be followed so far before it is safe


class Town:
    """The open roads of a network, in metres."""

    def __init__(self, net):
        self.net, nodes, crs = net, net.nodes, net.nodes.estimate_utm_crs()
        self.points = nodes.geometry.to_crs(crs)
        edges = net.edges.to_crs(crs).reset_index()
        private = {(u, v) for u, v, access in net.to_graph().edges(data="access") if access}
        edges["public"] = [pair not in private for pair in zip(edges["u"], edges["v"], strict=True)]
        edges["through"] = edges["highway"].str.startswith(THROUGH) & edges["public"]
        passable = nodes.index[nodes["capacity"] > 0]
        self.edges = edges[(edges["capacity"] > 0) & edges[["u", "v"]].isin(passable).all(axis=1)]
        streets = graph_of(edges[edges["public"] & (edges["highway"] != "service")])
        self.junctions = {node for node, degree in streets.to_undirected().degree if degree > 2}
        self.on_through_road = set(self.edges.loc[self.edges["through"], "v"])
        self.depth = depths(self.points, edges)
        fast = edges[edges["highway"].str.startswith(THROUGH[:2]) & edges["oneway"]]
        stops = last_nodes(fast) | last_nodes(fast[~fast["highway"].str.endswith("_link")])
        allowed = np.where(self.depth.index.isin(stops), FAST_RIM, RIM)
        self.rim = set(self.depth.index[self.depth <= allowed])
        through = graph_of(edges[edges["through"]])
        hull = shapely.MultiPoint(self.points[list(self.junctions)].to_numpy()).convex_hull
        outermost = set(self.points.index[~self.points.within(hull.buffer(-NEAR_HULL))])
        self.cuts = self.rim & set(through) & (outermost | stops)
        # Any other road may really end, so only a motorway that runs out is owed an exit.
        motorways = set(edges.loc[edges["highway"] == "motorway", "v"])
        self.ends = {n for n in (last_nodes(edges) & motorways) if self.depth[n] == 0} & outermost

    def zone(self, draw):
        """A disc, a slanted strip or a ring, round a random node."""
        centre = self.points.iloc[draw.integers(len(self.points))]
        radius = np.exp(draw.uniform(np.log(300), np.log(4_000)))
        disc, kind = centre.buffer(radius), draw.integers(4)
        if kind == 0:
            strip = shapely.affinity.scale(disc.envelope, 2, 0.4)
            return shapely.affinity.rotate(strip, draw.uniform(0, 180))
        return centre.buffer(2 * radius).difference(disc) if kind == 1 else disc


def graph_of(edges):
    return nx.DiGraph(zip(edges["u"].tolist(), edges["v"].tolist(), strict=True))


def last_nodes(edges):
    """The nodes that have one neighbour by some edges."""
    return {node for node, degree in graph_of(edges).to_undirected().degree if degree == 1}


def depths(points, edges):
    """The metres from each point to the nearest ground that no ring of roads encloses."""
    blocks = shapely.polygonize([shapely.union_all(edges.geometry.to_numpy(), grid_size=0.01)])
    parts = shapely.get_parts(shapely.coverage_union_all(shapely.get_parts(blocks)))
    metres = np.zeros(len(points))
    for ring in shapely.get_exterior_ring(parts):
        inside = points.sindex.query(shapely.Polygon(ring), "contains")
        corners = shapely.get_coordinates(ring)
        sides = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
        _, metres[inside] = sides.query_nearest(
            points.to_numpy()[inside], return_distance=True, all_matches=False
        )
    return pd.Series(metres.round(), points.index)


def cut_to_limits(town, draw):
    """A graph of the middle of a town that has also lost a few main roads, and its limits."""
    graph = town.net.to_graph()
    for _, attributes in graph.nodes(data=True):
        attributes.pop("data_edge", None)
    nx.set_node_attributes(graph, ox.stats.count_streets_per_node(graph), "street_count")
    centre = shapely.Point(town.points.x.median(), town.points.y.median())
    limits = centre.buffer(town.points.distance(centre).quantile(0.7))
    graph.remove_nodes_from(town.points.index[~town.points.within(limits)])
    ramps = [(u, v) for u, v, kind in graph.edges(data="highway") if kind.endswith("_link")]
    graph.remove_edges_from(ramps[at] for at in draw.permutation(len(ramps))[:4])
    graph.remove_nodes_from(list(nx.isolates(graph)))
    return graph, gpd.GeoSeries([limits], crs=town.points.crs)


def reach(graph, starts):
    """The nodes that can be reached from any of some, which are among them."""
    layers = nx.bfs_layers(graph, [node for node in starts if node in graph])
    return set(starts).union(*layers)


def audit(town, zone, plan):
    """The exits that do not lead onward, and the through roads out that have no exit."""
    filled, edges = shapely.Polygon(zone.exterior), town.edges
    inside = set(town.points.index[town.points.intersects(filled)])
    beyond = graph_of(edges[edges["public"] & ~edges.intersects(filled)])
    everything, homes = graph_of(edges), set(plan.origins.index)
    nearby = reach(everything, homes)
    bodies = [body for body in nx.strongly_connected_components(beyond) if body & nearby]
    sizes = [len(body & town.junctions) for body in bodies]
    largest, back = max(sizes, default=0), beyond.reverse(copy=False)

    def leading_to(cuts, least):
        large = [body for body, size in zip(bodies, sizes, strict=True) if size >= least]
        return reach(back, (cuts - inside).union(*large))

    # An exit may lead to any body that rivals the largest; one is owed only for a clear main body.
    allowed = leading_to(town.cuts, max(min(largest / 2, 500), SMALLEST_BODY))
    owed = leading_to(town.ends, max(largest, len(inside & town.junctions), SMALLEST_BODY))
    exits = set(plan.exits.index)
    everything.remove_edges_from(list(everything.out_edges(exits)))
    passed = reach(everything, homes) - exits
    candidates = list(passed & owed & town.on_through_road)
    far = town.points[candidates].distance(zone) > FOLLOWED + town.net.model.exit_distance
    missed = {n for n in far.index[far] if n in town.junctions} | (passed & town.ends - inside)
    at_cuts = set(plan.exits.index[plan.exits["kind"].str.endswith("data edge")])
    return exits - allowed - (at_cuts & town.rim - inside), missed


def in_mid_town(town, plan):
    """The exits that are taken for the edge of the data with roads all round, and how far in."""
    at_cuts = plan.exits.index[~plan.exits["kind"].isin(["through road", "given", "shelter"])]
    return {node: f"{town.depth[node]:,.0f} m" for node in at_cuts if node not in town.rim}


def verdict(town, zone):
    """A word for how the exits of one zone, or of all the roads, fared, and the nodes at fault."""
    shape = None if zone is None else gpd.GeoSeries([zone], crs=town.points.crs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.RoadflowWarning)
        try:
            plan = rf.evacuate(town.net, shape, vehicles=1_000)
        except rf.InputError as error:
            return "refused", str(error)
    if inner := in_mid_town(town, plan):
        return "MID-TOWN", inner
    if zone is None:
        return "confirmed", None
    false, missed = audit(town, zone, plan)
    if missed:
        return "MISSED", missed
    if not false:
        return "confirmed", None
    is_told = "the only way out is" in plan.summary(detail=True)
    is_inner_cut = false <= town.rim and town.points[list(false)].intersects(zone.convex_hull).all()
    return ("last resort" if is_told else "cut inside" if is_inner_cut else "FALSE"), false


def main(each=16):
    data, total = Path(os.environ["ROADFLOW_TEST_DATA"], "data"), Counter()
    for file in sorted(path for pattern in TOWNS for path in data.glob(pattern)):
        with warnings.catch_warnings(action="ignore"):
            town = Town(rf.load(file))
            graph, limits = cut_to_limits(town, np.random.default_rng(0))
            city = Town(rf.load(graph))
        draws = (np.random.default_rng([seed, len(file.name)]) for seed in range(int(each)))
        trials = {
            **{seed: (town, town.zone(draw)) for seed, draw in enumerate(draws)},
            "whole": (town, None),
            "cut, whole": (city, None),
            "cut, limits": (
                city,
                limits.to_crs(city.points.crs)[0],
            ),
        }
        for name, trial in trials.items():
            word, fault = verdict(*trial)
            total[word] += 1
            if fault:
                print(file.relative_to(data), name, word, str(fault)[:110], flush=True)
    print(dict(total))
    return bool(total["MID-TOWN"] or total["MISSED"] or total["FALSE"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
