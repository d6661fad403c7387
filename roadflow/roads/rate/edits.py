"""Closures, contraflow and field counts, as changes to a rating."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Array, Indices
from roadflow.kernels.graphs import reachable, reaching
from roadflow.roads.rate.junctions import Links, modelled_limits
from roadflow.roads.rate.rating import Rating
from roadflow.roads.streets import (
    GIVEN,
    MOTORWAY,
    MOTORWAY_LINK,
    TRUNK,
    TRUNK_LINK,
    CapacityModel,
    StreetLayout,
)

NOTHING: Indices = np.empty(0, np.int32)


class Selection(NamedTuple):
    """Some of a network."""

    nodes: Array = NOTHING
    darts: Array = NOTHING  # one direction of a street
    streets: Array = NOTHING  # both directions, by either dart

    @classmethod
    def union(cls, parts: Iterable["Selection"]) -> "Selection":
        """Everything in any of `parts`."""
        return cls(*(np.unique(np.concatenate(kind)) for kind in zip(cls(), *parts, strict=True)))

    def all_darts(self, layout: StreetLayout) -> Array:
        """Every direction that is meant, with all its pieces."""
        darts = np.r_[self.darts, self.streets, layout.graph.twin[self.streets]].astype(np.int64)
        return layout.pieces_of(np.unique(layout.parent[darts]))


@dataclass(frozen=True, eq=False)
class Edit:
    """One call of `close`, `reverse` or `override`; or a `factor` on every capacity."""

    kind: Literal["close", "reverse", "override", "scale"]
    where: Selection
    label: str
    capacity: int = 0
    factor: float = 1

    def apply(self, layout: StreetLayout, model: CapacityModel, rating: Rating) -> Rating:
        """A new rating."""
        rating = rating.copy()
        self.change(layout, model, rating)
        return rating

    def change(self, layout: StreetLayout, model: CapacityModel, rating: Rating) -> Selection:
        """Edit a rating in place, and give the nodes and darts whose figures may have changed.

        A junction may gain from wider roads, but never loses by narrower.
        """
        links, junctions = rating.links, rating.junctions
        if self.kind == "scale":
            for figures in (links.capacity, links.lendable, junctions.limit):
                some = (figures > 0) & (figures < UNLIMITED)
                figures[some] = np.maximum(np.rint(figures[some] * self.factor), 1)
            return Selection(np.arange(len(junctions.limit)), np.arange(len(links.capacity)))
        if self.kind == "reverse":
            lent = np.union1d(
                self.where.all_darts(layout), _ramps(layout, links, self.where.streets)
            )
            # Lanes that are turned round must not open a doubtful road to all.
            lent = lent[~(rating.avoided & (links.capacity == 0))[layout.graph.twin[lent]]]
            darts = np.concatenate([lent, layout.graph.twin[lent]])
            before = links.capacity[darts]
            _reverse(layout, model, links, lent, self.where)
        else:
            darts = _to_set(layout, rating, self.where, self.capacity)
            before = links.capacity[darts]
            was_lent = (links.lendable[darts] == 0) & (before > 0)
            links.capacity[darts], links.source[darts] = self.capacity, GIVEN
            links.lendable[darts] = np.where(was_lent, 0, self.capacity)
            junctions.limit[self.where.nodes] = min(self.capacity, UNLIMITED)
            junctions.source[self.where.nodes] = GIVEN
        rating.listed[darts] |= links.capacity[darts] > 0
        ends = _rate_ends(layout, model, rating, darts[links.capacity[darts] > before])
        return Selection(np.concatenate([self.where.nodes, ends]), darts)


def _rate_ends(layout: StreetLayout, model: CapacityModel, rating: Rating, wider: Array) -> Array:
    """Raise the limits at the ends of darts that have become `wider`, and say where."""
    if not len(wider):
        return NOTHING
    junctions = rating.junctions
    ends = np.unique(np.concatenate([layout.tail[wider], layout.graph.head[wider]]))
    ends = ends[(junctions.source[ends] != GIVEN) & (junctions.limit[ends] > 0)]
    again = modelled_limits(layout, model, rating.links, junctions.control, ends)
    ends, again = ends[np.isfinite(again)], again[np.isfinite(again)]
    junctions.limit[ends] = np.maximum(junctions.limit[ends], again.astype(np.int64))
    return np.asarray(ends)


def _to_set(layout: StreetLayout, rating: Rating, where: Selection, capacity: int) -> Array:
    """A count leaves a street's closed or doubtful parts as they are, unless all of it is so."""
    streets = Selection(streets=where.streets).all_darts(layout)
    if capacity and (is_open := rating.capacity[streets] > 0).any():
        is_doubtful = (layout.doubt[streets] > 0) | (layout.doubt[layout.graph.twin[streets]] > 0)
        streets = streets[is_open | (rating.avoided[streets] & is_doubtful[is_open].all())]
    darts = np.union1d(where.darts, streets)
    return np.asarray(darts[rating.listed[darts]])


def _ramps(layout: StreetLayout, links: Links, streets: Array) -> Array:
    """The ramps of fast one-way roads, without which nobody gets onto a reversed carriageway."""
    graph, capacity = layout.graph, links.capacity
    one_way = streets[(capacity[streets] > 0) != (capacity[graph.twin[streets]] > 0)]
    carriageway = one_way[np.isin(layout.highway[one_way], (MOTORWAY, TRUNK))]
    if not len(carriageway):
        return NOTHING
    is_ramp = np.isin(layout.highway, (MOTORWAY_LINK, TRUNK_LINK)) & (capacity > 0)
    on_road = np.zeros(layout.size, np.bool_)
    on_road[layout.tail[carriageway]] = on_road[graph.head[carriageway]] = True
    leaves = reachable(graph, is_ramp, on_road)[layout.tail]
    joins = reaching(graph, is_ramp, on_road)[graph.head]
    return np.flatnonzero(is_ramp & (leaves | joins))


def _reverse(
    layout: StreetLayout, model: CapacityModel, links: Links, darts: Array, where: Selection
) -> None:
    """Lend each dart's own lanes to its twin. On a whole street the flow picks the direction."""
    darts = darts[links.lendable[darts] > 0]
    twins = layout.graph.twin[darts]
    gained = links.lendable[darts] * model.contraflow_factor
    source = np.where(links.capacity[twins] > 0, links.source[twins], GIVEN)
    links.source[twins] = np.minimum(source, links.source[darts])
    links.capacity[twins] += np.floor(gained + 1e-6).astype(np.int64)
    links.lanes[twins] += links.lanes[darts]
    links.lendable[darts] = 0
    emptied = np.setdiff1d(where.darts, np.r_[twins, where.streets])
    links.capacity[emptied] = links.lanes[emptied] = 0
