"""The networks and questions that the speed benchmarks share."""

import os
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

import roadflow as rf

TILE = 10_000  # junctions
HUBS = 16


def city(name):
    """A real network, or None if ``ROADFLOW_TEST_DATA`` lacks it."""
    file = Path(os.environ.get("ROADFLOW_TEST_DATA", ""), "data", "osm", f"{name}.osm.pbf")
    file = rf.sample("roads") if name == "coquimbo" else file
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.RoadflowWarning)
        return rf.load(file) if file.is_file() else None


def tiles(count):
    """Nodes and edges of mirrored copies of a city's centre, joined where its streets are cut."""
    net = city("columbus") or city("coquimbo")
    nodes, edges = net.nodes, net.edges
    xy = _about_the_centre(nodes)
    half = np.sort(np.abs(xy).max(axis=1))[TILE]
    inside = np.abs(xy).max(axis=1) < half
    number = np.cumsum(inside) - 1
    u, v = (nodes.index.get_indexer(edges.index.get_level_values(end)) for end in "uv")
    inner, leaving = np.flatnonzero(inside[u] & inside[v]), np.flatnonzero(inside[u] & ~inside[v])
    across = round(count**0.5)
    size, grid = inside.sum(), [divmod(tile, across) for tile in range(count)]
    points, ends, rows = [], [], []
    for tile, (row, column) in enumerate(grid):
        mirror = np.array([(-1) ** column, (-1) ** row])
        points.append(xy[inside] * mirror + 2 * half * np.array([column, row]))
        ends.append(number[np.c_[u[inner], v[inner]]] + tile * size)
        rows.append(inner)
        for right, up in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            if (row + up, column + right) in grid:
                cut = leaving[(xy[v[leaving]] * mirror) @ (right, up) >= half]
                ends.append(
                    number[u[cut]][:, None] + size * np.array([tile, tile + right + up * across])
                )
                rows.append(cut)
    points, ends = np.concatenate(points) + np.array([500_000, 4_000_000]), np.concatenate(ends)
    capacity = np.tile(nodes["capacity"][inside], count)
    junctions = {"x": points[:, 0], "y": points[:, 1], "capacity": capacity}
    streets = pd.DataFrame(edges[["name", "highway", "capacity"]]).take(np.concatenate(rows))
    key = pd.DataFrame(ends).groupby([0, 1]).cumcount()
    streets.index = pd.MultiIndex.from_arrays([*ends.T, key], names=["u", "v", "key"])
    return (
        gpd.GeoDataFrame(junctions, geometry=shapely.points(points), crs=32617).rename_axis(
            "osmid"
        ),
        gpd.GeoDataFrame(streets, geometry=shapely.linestrings(points[ends]), crs=32617),
    )


def questions(net):
    """Sources and sinks by the name of their case. The rim is the outer 5% of the nodes."""
    nodes, draw = _mainland(net), np.random.default_rng(0)
    radius = pd.Series(np.hypot(*_about_the_centre(nodes).T), nodes.index).rank(pct=True)
    rim, core = (nodes.index[part].tolist() for part in (radius > 0.95, radius < 0.1))
    served = net.edges["capacity"].groupby(level=0).sum()[nodes.index].nlargest(len(nodes) // 20)
    hubs = draw.choice(served.index, 2 * HUBS, replace=False).tolist()
    homes = nodes.index[radius <= 0.95].tolist()
    limits = draw.integers(1, 20, len(homes)).tolist()
    return {
        "hubs to hubs": (hubs[:HUBS], hubs[HUBS:]),
        "core to rim": (core, rim),
        "every node": (dict(zip(homes, limits, strict=True)), rim),
    }


def _mainland(net):
    """The nodes of the largest piece in which every node can drive to every other."""
    nodes, edges = net.nodes, net.edges
    u, v = (nodes.index.get_indexer(edges.index.get_level_values(end)) for end in "uv")
    capacity, is_open = edges["capacity"].to_numpy(), nodes["capacity"].to_numpy() > 0
    roads = sparse.csr_array((capacity * is_open[v], (u, v)), shape=(len(nodes), len(nodes)))
    roads.eliminate_zeros()
    _, piece = sparse.csgraph.connected_components(roads, connection="strong")
    return nodes[piece == np.bincount(piece).argmax()]


def _about_the_centre(nodes):
    xy = nodes.to_crs(nodes.estimate_utm_crs()).get_coordinates().to_numpy()
    return xy - np.median(xy, axis=0)
