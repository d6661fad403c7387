"""The tables of an evacuation."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow._text import listing
from roadflow.analysis.clearing import Clearing
from roadflow.analysis.exit_names import exit_names
from roadflow.analysis.exits import GIVEN, KINDS
from roadflow.analysis.outlines import node_outlines
from roadflow.analysis.traffic import bottleneck_table, node_rows
from roadflow.kernels.residual_cut import UNREACHED
from roadflow.roads import tables


def origins(clearing: Clearing) -> gpd.GeoDataFrame:
    """Every node with vehicles."""
    layout, vehicles = clearing.setting.roads.layout, clearing.setting.demand.vehicles
    nodes = layout.node_order[vehicles[layout.node_order] > 0]
    area = clearing.area[nodes]
    columns = {
        "vehicles": vehicles[nodes],
        "minutes": clearing.minutes[nodes],
        "area": pd.arrays.IntegerArray(area.astype(np.int64), area == 0),
        "flow": clearing.rate[nodes],
    }
    return node_rows(layout, nodes, columns)


def stranded(clearing: Clearing) -> gpd.GeoDataFrame:
    """The nodes with vehicles that cannot reach safety."""
    layout, vehicles = clearing.setting.roads.layout, clearing.no_way_out + clearing.no_room
    nodes = layout.node_order[vehicles[layout.node_order] > 0]
    reason = tables.words(("no room", "no way out"), 1 * (clearing.no_way_out[nodes] > 0))
    return node_rows(layout, nodes, {"vehicles": vehicles[nodes], "reason": reason})


def bottlenecks(clearing: Clearing) -> gpd.GeoDataFrame:
    """Each area's cut, the slowest area's first."""
    roads, (entered, left) = clearing.setting.roads, clearing.sides
    layout, limit = roads.layout, roads.rating.limit
    is_open = (roads.rating.capacity > 0) & (limit > 0)[layout.graph.head]
    darts = np.flatnonzero(is_open & (left[layout.tail] < entered[layout.graph.head]))
    nodes = np.flatnonzero((entered < left) & (limit > 0) & (entered != UNREACHED))
    table = bottleneck_table(roads, darts, nodes)
    area = np.r_[left[layout.tail[darts]], entered[nodes]].astype(np.int64)
    table.insert(3, "area", area)
    table.insert(4, "minutes", clearing.area_minutes[area])
    order = np.lexsort((-table["capacity"], area))
    return table.take(order).reset_index(drop=True)


def area_figures(clearing: Clearing, cuts: pd.DataFrame) -> pd.DataFrame:
    """The areas without their outlines, which take longer."""
    area, count = clearing.area, len(clearing.area_minutes)
    names: list[dict[str, None]] = [{} for _ in range(count)]
    for number, name in zip(cuts["area"].tolist(), cuts["name"].tolist(), strict=True):
        names[number][name] = None
    columns = {
        "minutes": clearing.area_minutes,
        "vehicles": np.bincount(area, clearing.moving, count),
        "flow": np.bincount(area, clearing.rate, count),
        "origins": np.bincount(area, minlength=count),
        "bottleneck": [listing(some, most=3) or "the shelters' room" for some in names],
    }
    return pd.DataFrame(columns).rename_axis("area").iloc[1:]


def areas(clearing: Clearing, figures: pd.DataFrame) -> gpd.GeoDataFrame:
    """The areas, with the ground nearest to their origins."""
    shapes = node_outlines(clearing.setting, clearing.area)
    return tables.frame(
        clearing.setting.roads.layout, figures.to_dict("list"), shapes, figures.index
    )


def exits(clearing: Clearing) -> gpd.GeoDataFrame:
    """The user's exits and shelters, and those found by rule that a vehicle can get to."""
    setting, traffic, volumes = clearing.setting, clearing.traffic, clearing.volumes
    kind, arrived = setting.exits.kind, traffic.arrived + volumes.safe
    nodes = np.flatnonzero((kind >= GIVEN) | (volumes.intake > 0))
    nodes = np.union1d(nodes, np.flatnonzero(arrived))
    nodes = nodes[np.argsort(-arrived[nodes], kind="stable")]
    columns = {
        "name": exit_names(setting, traffic.flow.along, nodes.tolist()),
        "kind": tables.words(KINDS, kind[nodes]),
        "vehicles": np.minimum(arrived, setting.exits.room)[nodes],
        "flow": traffic.per_hour(traffic.flow.absorbed[nodes]),
        "room": setting.exits.room[nodes],
        "limit": clearing.intake[nodes],
    }
    return node_rows(setting.roads.layout, nodes, columns)


def doubtful_exits(clearing: Clearing) -> gpd.GeoDataFrame:
    """Roads cut by the edge of the data that vehicles could get to, and that were not counted."""
    layout = clearing.setting.roads.layout
    nodes = np.flatnonzero(clearing.doubtful)
    return node_rows(layout, nodes, {"name": [layout.junction_name(n) for n in nodes.tolist()]})
