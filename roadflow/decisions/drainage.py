"""How a zone drains: the neighbourhoods that share a way out."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from roadflow.kernels import UNLIMITED, Array, Floats, Indices
from roadflow.kernels.graphs import distances_to, sum_by
from roadflow.roads import NAME_SEPARATOR, StreetLayout
from roadflow.setting import Setting
from roadflow.steady import node_outlines

_MOST_PARTS = 12
_SMALL_PART = 225  # vehicles; both the number of parts and their size grow from here
_NEARBY = 200.0  # metres from the homes of a part
_PLACES = ("village", "suburb", "quarter", "neighbourhood", "hamlet")
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)


def neighbourhoods(setting: Setting) -> dict[str, shapely.Geometry]:
    """Branches of the tree of quickest ways out, of about one size, from the largest down."""
    roads, split = setting.roads.whole, setting.roads.layout
    layout = roads.layout
    vehicles = sum_by(split.address, setting.demand.vehicles, layout.size)
    is_safe = setting.exits.room[: layout.size] > 0
    tenths = np.ceil(roads.rating.travel_time * 10) + 1
    length = np.where(roads.rating.usable(layout), tenths, UNLIMITED).astype(np.int64)
    distance, onward = distances_to(layout.graph, length, is_safe)
    count = np.clip(np.sqrt(vehicles.sum() / _SMALL_PART), 2, _MOST_PARTS)
    size = vehicles.sum() / count
    branch, load = _branches(layout, np.argsort(-distance), onward, vehicles, 0.75 * size)
    part = _merged(layout.metres.xy, branch, vehicles, size / 3)
    return dict(
        zip(
            _names(setting, part, vehicles, onward, load),
            node_outlines(setting, part[split.address]),
            strict=True,
        )
    )


def _first_name(names: str) -> str:
    return names.partition(NAME_SEPARATOR)[0]


def _branches(
    layout: StreetLayout, order: Array, onward: Indices, vehicles: Floats, enough: float
) -> tuple[Array, Floats]:
    """From the leaves in, cut wherever `enough` have gathered. Give each node's root and load."""
    parent = np.where(onward >= 0, layout.graph.head[onward], np.arange(layout.size)).tolist()
    load = vehicles.tolist()
    for node in order.tolist():
        if load[node] >= enough:
            parent[node] = node
        elif parent[node] != node:
            load[parent[node]] += load[node]
    root = np.array(parent)
    while (root[root] != root).any():
        root = root[root]
    return root, np.array(load)


def _merged(xy: Floats, branch: Array, vehicles: Floats, least: float) -> Array:
    """Number the inhabited branches from 1, with each small one joined to the nearest other."""
    (homes,) = np.nonzero(vehicles)
    part = np.unique(branch[homes], return_inverse=True)[1]
    sizes = np.bincount(part, vehicles[homes])
    is_large = (sizes >= min(least, sizes.max()))[part]
    gaps, nearest = KDTree(xy[homes[is_large]]).query(xy[homes])
    order = np.lexsort((gaps, part))
    closest = order[np.diff(part[order], prepend=-1) > 0]  # the home of each that is nearest
    part = part[is_large][nearest[closest]][part]
    rank = np.argsort(np.argsort(-np.bincount(part, vehicles[homes]), kind="stable"))
    return np.bincount(homes, rank[part] + 1, len(xy)).astype(np.int64)


def _names(
    setting: Setting, part: Array, vehicles: Floats, onward: Indices, load: Floats
) -> list[str]:
    """After a named place among its homes, else after the street that most of it drives along."""
    (homes,), count = np.nonzero(part), part.max()
    layout = setting.roads.whole.layout
    xy = layout.metres.xy
    gaps, nearest = KDTree(xy[homes]).query(xy)
    around = np.where(gaps <= _NEARBY, part[homes[nearest]], 0)
    streets: list[Counter[str]] = [Counter() for _ in range(count + 1)]
    for node in np.flatnonzero((onward >= 0) & (load > 0)).tolist():
        if name := layout.names[onward[node]]:
            streets[around[node]][name] += load[node] * layout.length[onward[node]]
    names: list[str] = []
    for number, place in enumerate(_places(setting, around, count), 1):
        ranked = [f"{_first_name(name)} area" for name, _ in streets[number].most_common(3)]
        unused = [name for name in ranked if name not in names]
        names.append(place or next(iter(unused + ranked), "Neighbourhood"))
    centres = [np.average(xy, 0, vehicles * (part == number)) for number in range(1, count + 1)]
    return told_apart(names, np.array(centres) - np.average(xy, 0, vehicles), names)


def _places(setting: Setting, around: Array, count: int) -> list[str | None]:
    """For each part, the largest named neighbourhood or village that lies in it."""
    layout = setting.roads.whole.layout
    known = [it for it in layout.survey.landmarks.settlements if it.kind in _PLACES and it.name]
    known.sort(key=lambda place: (_PLACES.index(place.kind), -(place.population or 0), place.name))
    names: list[str | None] = [None] * (count + 1)
    for place in reversed(known):
        xy = layout.projection.points(shapely.get_coordinates(place.point))
        metres, node = layout.node_index.query(xy[0])
        names[around[node] if metres <= _NEARBY and setting.zone.holds(xy)[0] else 0] = place.name
    return names[1:]


def compass_point(offset: Floats) -> str:
    """The nearest of eight to some metres east and north."""
    return _COMPASS[round(np.arctan2(offset[1], offset[0]) / (np.pi / 4)) % 8]


def told_apart(names: Sequence[str], offsets: Floats, among: Sequence[str]) -> list[str]:
    """Names that are in `among` twice gain a point of the compass, and if need be a number."""
    told: list[str] = []
    for name, offset in zip(names, offsets, strict=True):
        label = f"{name} ({compass_point(offset)})" if among.count(name) > 1 else name
        twins = sum(other == label or other.startswith(f"{label} no. ") for other in told)
        told.append(f"{label} no. {twins + 1}" if twins else label)
    return told
