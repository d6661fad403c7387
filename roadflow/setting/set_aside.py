"""The places that look like exits and are none, each with its reason."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from roadflow.kernels import Array
from roadflow.kernels.graphs import reachable
from roadflow.roads import tables
from roadflow.setting.exit_names import quickest_way_names
from roadflow.setting.question import Setting
from roadflow.setting.safety import cut_through_roads

REASONS = (
    "dropped",
    "closed road",
    "hazard",
    "hole in the zone",
    "cut inside the zone",
    "dead end",
)


def set_aside_table(setting: Setting) -> gpd.GeoDataFrame:
    """By node id: the ``name`` of the road by which each is reached, and the ``reason``."""
    nodes, reason = _set_aside(setting)
    columns = {"name": quickest_way_names(setting, nodes), "reason": tables.words(REASONS, reason)}
    return tables.node_rows(setting.edited.layout, nodes, columns).sort_values(
        "name", kind="stable"
    )


def _set_aside(setting: Setting) -> tuple[Array, Array]:
    """On each way from the homes, the first place that is far enough out, or is cut."""
    rule, roads = setting.rule, setting.edited
    layout, outskirts = roads.layout, rule.outskirts
    if rule.goals is None:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    usable, left = roads.rating.usable(layout), setting.roads.whole.rating.usable(layout)
    is_safe = (setting.exits.room[: layout.size] > 0) | rule.leads_on(left)
    looks_safe = outskirts.far | cut_through_roads(layout, rule.opened) | (rule.goals.cut > 0)
    inside = outskirts.cover.nodes
    split = setting.roads.layout
    goes_on = np.pad(
        ~is_safe & (inside | ~looks_safe), (0, split.size - layout.size), constant_values=True
    )
    reached, still_reached = (
        reachable(
            split.graph, darts[split.parent] & goes_on[split.tail], setting.demand.vehicles > 0
        )[: layout.size]
        for darts in (usable, left)
    )
    # What lies beyond a dropped road is as safe as ever, but out of reach.
    nodes = np.flatnonzero(reached & np.where(is_safe, ~still_reached, looks_safe))
    applies = [  # in the order of REASONS
        is_safe | rule.leads_on(usable, dropping=False),
        rule.leads_on(rule.opened, dropping=False),
        replace(rule, hazard=None).leads_on(rule.opened, dropping=False),
        ~inside & ~outskirts.outside,
        inside,
        looks_safe,
    ]
    return nodes, np.argmax(applies, axis=0)[nodes]
