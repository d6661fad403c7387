"""Measures in words and shapes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from roadflow.common import distance, listing
from roadflow.decisions.remedies.measures import Measure, Measures
from roadflow.kernels import Array
from roadflow.roads import StreetLayout, road_length

_PHRASES = {
    "contraflow": "run contraflow on {}",
    "officer": "post an officer at {}",
    "lane": "add a lane to {}",
    "gate": "open {}",
    "stage": "hold back {}",
}


class Place(NamedTuple):
    """Where one measure is taken."""

    kind: str
    words: str
    shapes: Array


def in_order(measures: Iterable[Measure]) -> list[Measure]:
    """As they are told."""
    return sorted(measures, key=lambda m: (list(_PHRASES).index(m.kind), m.place))


def place_of(measures: Measures, measure: Measure) -> Place:
    """The junction of an officer, or the stretch of contraflow or of a lane."""
    layout, kind = measures.layout.whole, measure.kind
    if kind == "officer":
        node = measure.node
        return Place(kind, layout.junction_name(node), layout.node_points(np.array([node])))
    darts, corridor = measures.darts(measure), measure.corridor
    on_road = np.intersect1d(darts, corridor.darts)
    name = corridor.name or _unnamed(layout, corridor.darts)
    if not len(on_road):
        name, on_road = f"the ramps of {name}", darts
    length = distance(road_length(layout, on_road))
    count = len(measures.corridors.apart(np.union1d(on_road, layout.graph.twin[on_road])))
    parts = f" in {count} stretches" if count > 1 else ""
    ramps = ", and its ramps" if len(on_road) < len(darts) else ""
    words = f"{length} of {name}{parts}" if kind == "lane" else f"{name} ({length}{parts}{ramps})"
    streets = np.unique(np.minimum(darts, layout.graph.twin[darts]))
    return Place(kind, words, layout.dart_lines(streets))


def sentence(places: list[Place], most: int | None = None) -> str:
    """What to do, with no full stop, and with at `most` so many places of each kind named."""
    phrases = []
    for kind, phrase in _PHRASES.items():
        if some := [place.words for place in places if place.kind == kind]:
            each = "each of " * (kind == "officer" and len(some) > 1)
            phrases.append(phrase.format(each + listing(some, most=most or len(some))))
    words = "; ".join(phrases)
    return words[0].upper() + words[1:]


def together(places: list[Place]) -> shapely.Geometry:
    """One shape of the simplest type that holds them all."""
    shapes = [shape for place in places for shape in place.shapes]
    dimensions = set(shapely.get_dimensions(shapes).tolist())
    if len(shapes) == 1 or dimensions not in ({0}, {1}):
        return shapes[0] if len(shapes) == 1 else shapely.geometrycollections(shapes)
    return shapely.multipoints(shapes) if dimensions == {0} else shapely.multilinestrings(shapes)


def _unnamed(layout: StreetLayout, darts: Array) -> str:
    """A road with no name goes by one that it meets."""
    meeting = layout.names[
        np.isin(layout.tail, np.r_[layout.tail[darts], layout.graph.head[darts]])
    ]
    other = next((name for name in meeting if name and name != layout.names[darts[0]]), None)
    return f"the {layout.road_name(darts[0])}" + (f" off {other}" if other else "")
