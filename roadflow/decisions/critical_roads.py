"""The roads and junctions whose loss hurts an evacuation most.

Dominators give the stranded. For the time, one maximum flow is mended round each loss, locally
where that is quick and by push-relabel where it is not. Losses go upstream along the flow, each
starting from the last one's detour. Newton's method on cuts times those that may rank.
"""

from collections import Counter
from numbers import Integral

import geopandas as gpd
import numpy as np

from roadflow.decisions.harm import worst_losses
from roadflow.errors import InputError
from roadflow.kernels import Array
from roadflow.roads import Corridor, Corridors, StreetLayout, tables
from roadflow.setting import Setting
from roadflow.steady import SteadySolution, volumes_of


def critical_roads(steady: SteadySolution, top: int | None) -> gpd.GeoDataFrame:
    """The `top` by ``minutes_added`` with the `top` by ``stranded``, or with None all that hurt.

    A road is lost in both directions, with its own homes. ``stranded`` counts those who could
    leave before.
    """
    check_top(top)
    # With one stop on each inhabited street, to lose the stop is to lose the street.
    setting = steady.setting.with_demand(steady.setting.by_site, stretch=np.inf)
    split, layout = setting.roads.layout, setting.roads.layout.whole
    is_whole = split.span == 1
    losses = worst_losses(volumes_of(setting), np.r_[np.ones(split.size, np.bool_), is_whole], top)
    as_whole = np.r_[
        np.arange(layout.size), layout.size + _open_darts(setting), layout.size + split.parent
    ]
    elements = as_whole[losses.elements]
    table = tables.element_table(layout, elements)
    table.insert(2, "corridor", np.array(_corridor_names(layout, elements), object))
    table.insert(3, "minutes_added", losses.minutes_added)
    table.insert(4, "stranded", losses.stranded)
    return table


def _corridor_names(layout: StreetLayout, elements: Array) -> list[str]:
    """The corridor of each road, and of each junction's largest street. Namesakes are numbered."""
    corridors, labels, namesakes = Corridors(layout), dict[Corridor, str](), Counter[str]()
    names = []
    for element in elements.tolist():
        dart = element - layout.size if element >= layout.size else _main_street(layout, element)
        corridor = max(corridors.of(dart), key=lambda each: len(each.darts))
        if corridor not in labels:
            namesakes[name := corridor.name or layout.road_name(dart)] += 1
            labels[corridor] = name if namesakes[name] == 1 else f"{name} ({namesakes[name]})"
        names.append(labels[corridor])
    return names


def _main_street(layout: StreetLayout, node: int) -> int:
    """Of streets of one class, a named one, and one that runs through rather than ends."""
    darts = range(layout.graph.first[node], layout.graph.first[node + 1])
    arms = Counter(layout.names[dart] for dart in darts)
    return min(
        darts, key=lambda d: (layout.highway[d], not layout.names[d], -arms[layout.names[d]])
    )


def _open_darts(setting: Setting) -> Array:
    """For the street of each stop, a direction in which it can be driven."""
    roads = setting.roads.whole
    forward = roads.layout.embedding.forward[setting.settled.stops.street]
    return np.where(roads.rating.capacity[forward] > 0, forward, roads.layout.graph.twin[forward])


def check_top(top: object) -> None:
    """Refuse what cannot be a number of rows."""
    if top is not None and (isinstance(top, bool) or not isinstance(top, Integral) or int(top) < 1):
        raise InputError(f"top must be a whole number from 1 up, or None for all, not {top!r}")
