"""The part of a road network that no model or edit changes: its shape, names and embedding."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from roadflow.errors import InputError
from roadflow.kernels import Array, Floats, Graph, Indices, Mask
from roadflow.kernels.graphs import Numbering, by_dart, tails
from roadflow.planar.solvers import Drawing, Planarization, planarize
from roadflow.roads.streets.model import CLASSES
from roadflow.roads.streets.names import NameIndex
from roadflow.roads.streets.projection import Projection
from roadflow.roads.streets.survey import Survey, along_arcs, offsets
from roadflow.roads.streets.tags import LAST_THROUGH


@dataclass(frozen=True, eq=False)
class StreetLayout:
    """Nodes are numbered so that neighbours lie close in memory. Arrays are by node or dart."""

    survey: Survey
    projection: Projection
    metres: Drawing
    embedding: Planarization
    node_order: Array  # the nodes in the order of their source
    arc: Array  # the survey's arc for each dart
    piece_dart: Array  # the dart of each of the survey's pieces
    piece: Array  # a piece of each dart, or else of its twin

    @property
    def graph(self) -> Graph:
        """The streets, with darts in their order round each node."""
        return self.embedding.graph

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.survey.nodes)

    @property
    def ids(self) -> pd.Index:
        """The user's id of each node."""
        return self.survey.nodes.index

    def find(self, ids: pd.Index | Array) -> Array:
        """The node with each id, or -1."""
        if ids.dtype == self.ids.dtype == np.int64:
            return self._numbering.find(np.asarray(ids))
        return np.asarray(self.ids.get_indexer(ids))

    @cached_property
    def _numbering(self) -> Numbering:
        return Numbering(self.ids.to_numpy())

    @property
    def whole(self) -> "StreetLayout":
        """The user's own streets, of which a `SplitLayout` has some in pieces."""
        return self

    @cached_property
    def parent(self) -> Array:
        """The dart of `whole` that each dart is, or is a piece of."""
        return np.arange(len(self.arc))

    def pieces_of(self, darts: Array) -> Array:
        """The darts whose `parent` is among some that are distinct and in order; in order too."""
        return darts

    @cached_property
    def address(self) -> Array:
        """The node of `whole` under whose id each node is reported."""
        return np.arange(self.size)

    @cached_property
    def tail(self) -> Indices:
        """The node that each dart leaves."""
        return tails(self.graph)

    @cached_property
    def highway(self) -> Array:
        """The position of each dart's class in `CLASSES`."""
        return np.asarray(self.of_darts("highway"))

    @cached_property
    def roundabout(self) -> Mask:
        """The darts of roundabouts."""
        return np.asarray(self.of_darts("roundabout"))

    @cached_property
    def through(self) -> Mask:
        """The darts of through roads: tertiary and up."""
        return self.highway <= LAST_THROUGH

    @cached_property
    def length(self) -> Floats:
        """Each dart's length in metres."""
        return self.total(self.survey.pieces["length"].to_numpy())

    @cached_property
    def names(self) -> Array:
        """Each dart's street name, or None."""
        names = self.of_darts("name")
        return np.asarray(np.array([*names.categories.tolist(), None], object)[names.codes])

    @cached_property
    def name_index(self) -> NameIndex:
        """The streets by name."""
        return NameIndex(self.survey.pieces)

    @cached_property
    def keys(self) -> Array:
        """The key of each dart as an edge. Darts that the source lacks get keys that are free."""
        pieces, listed = self.survey.pieces, self.piece_dart[self.piece] == np.arange(len(self.arc))
        ends = self.tail.astype(np.int64) * self.size + self.graph.head
        order = np.lexsort((self.arc, ~listed, ends))
        is_first = np.diff(ends[order], prepend=-1) != 0
        keys, pair = np.empty((2, len(order)), np.int64)
        pair[order] = np.cumsum(is_first) - 1
        keys[order] = np.arange(len(order)) - np.flatnonzero(is_first)[pair[order]]
        if "key" not in pieces:
            return keys
        given = pd.to_numeric(pieces["key"], errors="coerce").fillna(-1).to_numpy()
        highest = np.full(len(pair), -1, np.result_type(given, np.int64))
        np.maximum.at(highest, pair[self.piece_dart], given)
        keys += np.where(highest[pair] >= keys, highest[pair], 0).astype(np.int64)
        return np.where(listed, pieces["key"].to_numpy()[self.piece], keys)

    @cached_property
    def doubt(self) -> Array:
        """Each dart's `Doubt`, which all its pieces share."""
        return np.asarray(self.of_darts("doubt"))

    @cached_property
    def has_doubts(self) -> bool:
        """Whether any road is doubtful, or any ferry lands."""
        return bool(self.doubt.any() or self.survey.nodes["landing"].any())

    @cached_property
    def banned_turns(self) -> tuple[tuple[int, ...], ...]:
        """Runs of two or more darts that may not be driven one after the other."""
        dart = np.argsort(self.arc)
        return tuple(sorted(tuple(dart[list(arcs)].tolist()) for arcs in self.survey.banned_turns))

    @cached_property
    def street_index(self) -> shapely.STRtree:
        """A spatial index of the streets in metres. Street ``s`` is ``embedding.forward[s]``."""
        return shapely.STRtree(lines(self.metres.points, np.diff(self.metres.offset)))

    @cached_property
    def node_index(self) -> KDTree:
        """A spatial index of the nodes in metres."""
        return KDTree(self.metres.xy, balanced_tree=False)

    def of_darts(self, column: str) -> pd.api.extensions.ExtensionArray:
        """A column of the pieces, by dart."""
        return self.survey.pieces[column].array.take(self.piece)

    def total(self, by_piece: Floats) -> Floats:
        """Add up the pieces of each dart. One with none gets its twin's total."""
        sums = np.bincount(self.piece_dart, by_piece, len(self.arc))
        return np.asarray(sums[self.piece_dart[self.piece]])

    @cached_property
    def travelled(self) -> Floats:
        """Metres to each point of the drawing, as if the streets were driven one after another."""
        return np.asarray(np.r_[0, np.cumsum(np.hypot(*np.diff(self.metres.points, axis=0).T))])

    def mileage(self, street: Array, along: Floats) -> Floats:
        """What is `travelled` at some shares of the way along streets."""
        offset = self.metres.offset
        start, end = self.travelled[offset[street]], self.travelled[offset[street + 1] - 1]
        return np.asarray((1 - along) * start + along * end)

    def interpolate(self, street: Array, along: Floats, points: Floats | None = None) -> Floats:
        """Some shares of the way along streets, in metres or on another drawing's `points`."""
        at, points = self.mileage(street, along), self.metres.points if points is None else points
        return np.column_stack([np.interp(at, self.travelled, axis) for axis in points.T])

    def dart_points(self, darts: Array) -> tuple[Floats, Array]:
        """The points of darts in driving order, in the CRS that came in, and how many each has."""
        return along_arcs(self.survey.drawing, self.arc[darts])

    def dart_lines(self, darts: Array) -> Array:
        """Darts as lines, in the CRS that came in."""
        return lines(*self.dart_points(darts))

    def node_points(self, nodes: Array) -> Array:
        """Nodes as points, in the CRS that came in."""
        return np.asarray(shapely.points(self.survey.drawing.xy[nodes]))

    def road_name(self, dart: int) -> str:
        """What to call a dart in a report."""
        kind = CLASSES[self.highway[dart]].replace("_", " ").removesuffix(" street")
        return str(self.names[dart] or f"unnamed {'' if kind == 'road' else kind + ' '}road")

    def junction_name(self, node: int) -> str:
        """What to call a node in a report: its two largest streets, named ones first."""
        darts = range(self.graph.first[node], self.graph.first[node + 1])
        ranked = sorted((not self.names[d], self.highway[d], self.road_name(d)) for d in darts)
        return " & ".join(list(dict.fromkeys(name for *_, name in ranked))[:2]) or "no road"


def lay_out(survey: Survey) -> StreetLayout:
    """Project, renumber and embed a survey."""
    projection = Projection.around(survey.drawing.xy, survey.crs)
    xy = projection.points(survey.drawing.xy)
    if not np.isfinite(xy).all():
        raise InputError(
            f"{survey.label} spans too much of the Earth; check its coordinates and CRS"
        )
    order = _spatial_order(xy)
    renamed = np.empty(len(order), np.int32)
    renamed[order] = np.arange(len(order))
    _, tail, head, points, offset = survey.drawing
    drawing = Drawing(survey.drawing.xy[order], renamed[tail], renamed[head], points, offset)
    survey = replace(survey, drawing=drawing, nodes=survey.nodes.take(order))
    metres = drawing._replace(xy=xy[order], points=projection.points(points))
    embedding, _ = planarize(metres)
    streets = np.arange(len(tail))
    arc = by_dart(embedding.graph, embedding.forward, 2 * streets, 2 * streets + 1)
    dart = np.empty_like(arc)
    dart[arc] = np.arange(len(arc))
    piece_dart, piece = dart[survey.pieces["arc"]], np.empty_like(arc)
    piece[embedding.graph.twin[piece_dart]] = piece[piece_dart] = np.arange(len(piece_dart))
    return StreetLayout(survey, projection, metres, embedding, renamed, arc, piece_dart, piece)


def lines(points: Floats, count: Array) -> Array:
    """Runs of `count` points as lines."""
    kind = shapely.GeometryType.LINESTRING
    return np.asarray(shapely.from_ragged_array(kind, points, (offsets(count),)), object)


def _spatial_order(xy: Floats) -> Array:
    """Points along a Z-order curve."""
    cell = ((xy - xy.min(axis=0)) * (65535 / (np.ptp(xy, axis=0).max() or 1))).astype(np.int64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cell = (cell | cell << shift) & mask
    return np.argsort(cell[:, 0] | cell[:, 1] << 1, kind="stable")
