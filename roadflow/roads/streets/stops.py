"""Streets divided at *stops*: nodes between two junctions, from which homes set out.

The stops follow the real nodes, and their darts the real darts. So a number means the same before
and after, except that a real dart now ends at its first stop. No embedding is made again: a stop
has two darts, and those are in order whichever comes first.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadflow.kernels import Array, Floats, Graph, Mask
from roadflow.roads.streets.layout import StreetLayout
from roadflow.roads.streets.survey import offsets, ranges


class Stops(NamedTuple):
    """In the order of their streets, and within a street from its start."""

    street: Array
    along: Floats  # the share of the way, above 0 and below 1
    addresses: Callable[[], Array]  # the end of its street under whose id each is reported


@dataclass(frozen=True, eq=False)
class SplitLayout(StreetLayout):
    """What is by node or dart is of the pieces. The survey, and what is by street, are whole."""

    unsplit: StreetLayout
    stops: Stops
    start: Floats  # by dart: the share of its parent that lies behind its tail
    end: Floats  # and behind its head

    @property
    def whole(self) -> StreetLayout:
        """The user's own streets."""
        return self.unsplit

    @property
    def size(self) -> int:
        """The number of nodes and stops."""
        return len(self.metres.xy)

    @property
    def span(self) -> Floats:
        """The share of its parent that each dart covers."""
        return self.end - self.start

    @cached_property
    def parent(self) -> Array:
        """The whole dart of each piece."""
        return _parents(self.unsplit, self.stops)

    def pieces_of(self, darts: Array) -> Array:
        """The pieces of some distinct whole darts, in order."""
        pieces, first = self._by_parent
        return np.sort(pieces[ranges(first[darts], first[darts + 1] - first[darts])])

    @cached_property
    def _by_parent(self) -> tuple[Array, Array]:
        return np.argsort(self.parent, kind="stable"), offsets(np.bincount(self.parent))

    @cached_property
    def address(self) -> Array:
        """The real node under whose id each node is reported."""
        return np.asarray(np.r_[self.unsplit.address, self.stops.addresses()])

    @cached_property
    def ids(self) -> pd.Index:
        """The user's id of each node's address, so not all are different."""
        return self.unsplit.ids.take(self.address)

    @cached_property
    def length(self) -> Floats:
        """Each piece's length in metres."""
        return np.asarray(self.unsplit.length[self.parent] * self.span)

    @cached_property
    def names(self) -> Array:
        """The name of each piece's street."""
        return np.asarray(self.unsplit.names[self.parent])

    @cached_property
    def doubt(self) -> Array:
        """That of each piece's street."""
        return np.asarray(self.unsplit.doubt[self.parent])

    @cached_property
    def keys(self) -> Array:
        """The key of each piece's edge."""
        return np.asarray(self.unsplit.keys[self.parent])

    @cached_property
    def street_index(self) -> shapely.STRtree:
        """That of the whole streets."""
        return self.unsplit.street_index

    @cached_property
    def banned_turns(self) -> tuple[tuple[int, ...], ...]:
        """Each from the last piece of its first street to the first piece of its last."""
        return tuple(
            (self._pieces(first)[-1], *chain.from_iterable(map(self._pieces, via)), last)
            for first, *via, last in self.unsplit.banned_turns
        )

    def node_points(self, nodes: Array) -> Array:
        """Nodes and stops as points, in the CRS that came in."""
        return np.asarray(shapely.points(self._xy[nodes]))

    def dart_points(self, darts: Array) -> tuple[Floats, Array]:
        """The bends that lie within each piece, between the points of its two ends."""
        street, backward = np.divmod(self.arc[darts], 2)
        start, end = self.start[darts], self.end[darts]
        low, high = np.where(backward, (1 - end, 1 - start), (start, end))
        offset, travelled = self.metres.offset, self.unsplit.travelled
        first = np.searchsorted(travelled, self.unsplit.mileage(street, low), "right")
        stop = np.searchsorted(travelled, self.unsplit.mileage(street, high), "left")
        first = np.maximum(first, offset[street] + 1)
        bends = np.maximum(np.minimum(stop, offset[street + 1] - 1) - first, 0)
        rows = ranges(first + backward * (bends - 1), bends, 1 - 2 * backward)
        begins = offsets(bends + 2)
        points = np.empty((begins[-1], 2))
        points[ranges(begins[:-1] + 1, bends)] = self.survey.drawing.points[rows]
        points[begins[:-1]] = self._xy[self.tail[darts]]
        points[begins[1:] - 1] = self._xy[self.graph.head[darts]]
        return points, bends + 2

    @cached_property
    def _xy(self) -> Floats:
        drawing = self.survey.drawing
        between = self.unsplit.interpolate(self.stops.street, self.stops.along, drawing.points)
        return np.concatenate([drawing.xy, between])

    def _pieces(self, dart: int) -> list[int]:
        """Of a whole dart, in driving order."""
        (first, head, twin), pieces = self.graph, [dart]
        while (stop := head[pieces[-1]]) >= self.unsplit.size:
            pieces.append(int(first[stop] + (first[stop] == twin[pieces[-1]])))
        return pieces


def split_at(layout: StreetLayout, stops: Stops) -> SplitLayout:
    """A layout with a node at each stop."""
    forward, darts = layout.embedding.forward[stops.street], len(layout.arc)
    backward, count = layout.graph.twin[forward], len(forward)
    is_first = np.diff(stops.street, prepend=-1) != 0
    is_last = np.diff(stops.street, append=-1) != 0

    # A stop's first dart goes on along its street, and its second goes back.
    onward = darts + 2 * np.arange(count)
    into = np.where(is_first, forward, onward - 2)
    back_into = np.where(is_last, backward, onward + 3)
    twin = np.r_[layout.graph.twin, np.zeros(2 * count, np.int32)]
    twin[onward], twin[back_into] = back_into, onward
    twin[onward + 1], twin[into] = into, onward + 1
    stop_nodes = np.arange(layout.size, layout.size + count, dtype=np.int32)
    head = np.r_[layout.tail, np.repeat(stop_nodes, 2)][twin]
    graph = Graph(np.r_[layout.graph.first, (onward + 2).astype(np.int32)], head, twin)

    start = np.r_[np.zeros(darts), np.column_stack([stops.along, 1 - stops.along]).ravel()]
    parent = _parents(layout, stops)
    xy = np.concatenate([layout.metres.xy, layout.interpolate(stops.street, stops.along)])
    same = {field.name: getattr(layout, field.name) for field in fields(StreetLayout)}
    changed = {
        "metres": layout.metres._replace(xy=xy),
        "embedding": replace(layout.embedding, graph=graph),
        "node_order": np.r_[layout.node_order, stop_nodes],
        "arc": layout.arc[parent],
        "piece": layout.piece[parent],
    }
    return SplitLayout(
        **same | changed, unsplit=layout, stops=stops, start=start, end=1 - start[twin]
    )


def addressed_alike(layout: SplitLayout, sort: Array, inhabited: Mask) -> SplitLayout:
    """Report stops under their street's other end, where the first stands for another `sort`."""
    size, street = layout.whole.size, layout.stops.street
    address = layout.address[size:]
    other = layout.metres.tail[street] + layout.metres.head[street] - address
    own, taken = sort[size:], sort[:size].copy()
    # A stop that is like neither end, as on a loop, has the first claim to one where nobody lives.
    is_odd = (own != taken[address]) & (own != taken[other])
    for end in (address, other):
        claims = is_odd & ~inhabited[end]
        taken[end[claims]] = own[claims]
        is_odd &= own != taken[end]
    address = np.where((own != taken[address]) & (own == taken[other]), other, address)
    return replace(layout, stops=layout.stops._replace(addresses=address.copy))


def last_pieces(layout: StreetLayout) -> Array:
    """For each whole dart, the piece that arrives at its head."""
    twin = layout.whole.graph.twin
    return np.asarray(layout.graph.twin[twin])


def _parents(layout: StreetLayout, stops: Stops) -> Array:
    forward = layout.embedding.forward[stops.street]
    return np.asarray(
        np.r_[layout.parent, np.column_stack([forward, layout.graph.twin[forward]]).ravel()]
    )
