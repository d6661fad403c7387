"""Where the data really ends, by geometry alone. A cut anywhere else is a fault in the map.

Open ground is where a disc 1 km across touches no street, and the outside is the open ground that
such a disc can reach from afar. So parks, enclaves and narrow bays are within the data. Dead ends
are left out of this, since the roads that leave an extract stick out of it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import components
from roadflow.roads.streets import (
    CLASSES,
    LAST_THROUGH,
    TRUNK_LINK,
    Projection,
    Survey,
    lines,
    ranges,
)

RIM, FAST_RIM = 250.0, 1_000.0
"""Metres within the data at which a road may be cut; fast roads have their nodes far apart."""

_RADIUS = 500.0  # metres, of the disc
_CELL, _MOST_CELLS = 80.0, 2_000  # metres, and the most along a side of the grid
_BEARINGS = np.exp(2j * np.pi * np.arange(36) / 36)
_AHEAD = 0.5  # the cosine of the angle within which a road that stops is taken to go on
_IS_LINK = np.array([kind.endswith("_link") for kind in CLASSES])


class _Ends(NamedTuple):
    """The largest road at each node. Places and directions are complex numbers."""

    heading: Array  # of unit length where that road stops, and 0 where it goes on
    name: Array  # a code for the name of the road that stops
    is_fast: Mask  # whether it is a carriageway of a motorway or a trunk road, and stops


class Footprint:
    """The ground that a survey's streets cover."""

    def __init__(self, survey: Survey) -> None:
        drawing = self._drawing = survey.drawing
        self._pieces, self._count = survey.pieces, np.diff(drawing.offset)
        x, y = Projection.around(drawing.xy, survey.crs).points(drawing.points).T
        self._points = x + 1j * y
        self._node = np.column_stack([drawing.tail, drawing.head]).ravel()  # that each arc leaves
        self._degree = np.bincount(self._node, minlength=len(drawing.xy))
        self._start = np.column_stack([drawing.offset[:-1], drawing.offset[1:] - 1]).ravel()
        self._xy = np.full(len(drawing.xy), complex(x.min(), y.min()))  # for those with no street
        self._xy[self._node] = self._points[self._start]
        self._cell = max(_CELL, np.ptp(x) / _MOST_CELLS, np.ptp(y) / _MOST_CELLS)
        margin = _RADIUS + 2 * self._cell
        self._corner = complex(x.min() - margin, y.min() - margin)
        sides = np.array([np.ptp(x), np.ptp(y)]) + 2 * margin
        self._shape = tuple(np.ceil(sides / self._cell).astype(int))

    def ends_at(self, cut: Mask) -> Mask:
        """Those of the `cut` nodes at which the data ends.

        The outside is in sight within `RIM` of each, with no street between. A fast road crosses
        streets on bridges, so it need only head for the outside within `FAST_RIM`.
        """
        if not len(nodes := np.flatnonzero(cut & (self._degree > 0))):
            return np.zeros_like(cut)
        heading, is_fast = self._ends.heading[nodes, None], self._ends.is_fast[nodes, None]
        steps = np.arange(_RADIUS, _RADIUS + FAST_RIM + 1, RIM / 2)
        is_ahead = is_fast & ((_BEARINGS * heading.conj()).real >= _AHEAD)
        near, far = np.zeros((2, len(nodes), len(_BEARINGS)))
        for metres in steps[::-1]:
            is_out = self._outside[self._cells(self._xy[nodes, None] + metres * _BEARINGS)]
            far[is_out & is_ahead] = metres
            if metres <= _RADIUS + RIM:
                near[is_out] = metres
        found = np.zeros_like(cut)
        found[nodes[far.any(axis=1)]] = True
        row, bearing = np.nonzero(near)
        in_sight = self._is_clear(nodes[row], _BEARINGS[bearing], near[row, bearing])
        found[nodes[row[in_sight]]] = True
        return found & ~self._at_breaks(nodes)

    @cached_property
    def built_up(self) -> Mask:
        """The nodes that are further than `RIM` from any open ground, inside the data or out."""
        metres = ndimage.distance_transform_edt(~self._open, sampling=self._cell)
        return np.asarray(metres[self._cells(self._xy)] > _RADIUS + RIM)

    @cached_property
    def _open(self) -> Mask:
        """The cells on which the disc can be centred."""
        drawing, is_empty = self._drawing, np.ones(self._shape, np.bool_)
        is_dead_end = np.minimum(self._degree[drawing.tail], self._degree[drawing.head]) == 1
        start = ranges(drawing.offset[:-1][~is_dead_end], self._count[~is_dead_end] - 1)
        step = self._points[start + 1] - self._points[start]
        parts = (np.abs(step) // self._cell).astype(np.int64) + 1
        along = ranges(np.zeros_like(parts), parts) * np.repeat(step / parts, parts)
        is_empty[self._cells(np.repeat(self._points[start], parts) + along)] = False
        if is_empty.all():
            return is_empty
        return np.asarray(ndimage.distance_transform_edt(is_empty, sampling=self._cell) >= _RADIUS)

    @cached_property
    def _outside(self) -> Mask:
        region, _ = ndimage.label(self._open)
        return np.asarray(region == region[0, 0])

    def _cells(self, places: Array) -> tuple[Array, Array]:
        """The cell of each place, or the nearest on the grid's border."""
        scaled = (places - self._corner) / self._cell
        across, up = self._shape
        return scaled.real.clip(0, across - 1).astype(int), scaled.imag.clip(0, up - 1).astype(int)

    @cached_property
    def _ends(self) -> _Ends:
        arc, piece = self._pieces["arc"].to_numpy(), np.zeros(len(self._count), np.int64)
        piece[arc // 2] = np.arange(len(arc))
        highway = self._pieces["highway"].to_numpy()[piece]
        rank = np.where(highway <= LAST_THROUGH, _IS_LINK[highway], 2).repeat(2)
        best = np.full(len(self._xy), 2)
        np.minimum.at(best, self._node, rank)
        is_main = rank == best[self._node]
        stops = is_main & (np.bincount(self._node[is_main], minlength=len(best)) == 1)[self._node]
        nodes, (streets, backward) = self._node[stops], np.divmod(np.flatnonzero(stops), 2)
        before = self._start[stops] + 1 - 2 * backward
        name = np.zeros(len(best), np.int64)
        name[nodes] = self._pieces["name"].cat.codes.to_numpy()[piece[streets]]
        heading, is_fast = np.zeros_like(self._xy), np.zeros(len(best), np.bool_)
        heading[nodes] = _unit(self._xy[nodes] - self._points[before])
        is_one_way = (np.bincount(arc, minlength=len(self._node)) == 0).reshape(-1, 2).any(axis=1)
        is_fast[nodes] = (is_one_way & (highway <= TRUNK_LINK))[streets]
        return _Ends(heading, name, is_fast)

    def _is_clear(self, nodes: Array, bearing: Array, metres: Floats) -> Mask:
        """Whether lines of sight from some nodes cross no street."""
        looked_from = np.zeros(self._shape, np.bool_)
        looked_from[self._cells(self._xy[nodes])] = True
        window = 2 * int(FAST_RIM / self._cell) + 3
        is_near = ndimage.maximum_filter(looked_from, window)[self._cells(self._points)]
        # A long straight street can pass by with no point near.
        is_near[:-1] |= np.abs(np.diff(self._points)) > RIM
        offset = self._drawing.offset[:-1]
        near = np.flatnonzero(np.logical_or.reduceat(is_near, offset))
        points = self._points[ranges(offset[near], self._count[near])]
        streets = shapely.STRtree(lines(_columns(points), self._count[near]))
        # The last of the line lies in the disc, and the first half metre among the node's streets.
        reach = np.column_stack([np.full(len(nodes), 0.5), np.maximum(metres - _RADIUS, RIM)])
        sights = shapely.linestrings(_columns(self._xy[nodes, None] + reach * bearing[:, None]))
        crossing, _ = streets.query(sights, "intersects")
        return np.asarray(np.bincount(crossing, minlength=len(nodes)) == 0)

    def _at_breaks(self, nodes: Array) -> Mask:
        """Those of some cuts that face another across a gap, so that the road goes on in the data.

        Two roads that merely converge beyond the data have other names, and are joined within it.
        Nor does a road go on if what follows is a scrap with no junction, which is cut again.
        """
        xy, (heading, name, _), drawing = self._xy, self._ends, self._drawing
        pairs = nodes[KDTree(_columns(xy[nodes])).query_pairs(2 * _RADIUS, output_type="ndarray")]
        one, other = np.concatenate([pairs, pairs[:, ::-1]]).T
        across = _unit(xy[other] - xy[one]).conj()
        facing = np.minimum((heading[one] * across).real, -(heading[other] * across).real) > _AHEAD
        piece = components(len(xy), drawing.tail, drawing.head)
        is_scrap = np.bincount(piece, self._degree > 2, len(xy)) == 0
        is_scrap &= np.bincount(piece[nodes], minlength=len(xy)) > 1
        is_severed = (piece[one] != piece[other]) & (np.abs(xy[other] - xy[one]) < RIM)
        goes_on = facing & ((name[one] == name[other]) | is_severed) & ~is_scrap[piece[other]]
        return np.bincount(one[goes_on], minlength=len(xy)) > 0


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.abs(vectors), 1e-9))


def _columns(places: Array) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)
