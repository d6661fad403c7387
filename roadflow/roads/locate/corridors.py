"""Corridors: roads as somebody who lives there means them.

A corridor is the connected streets of one name or road number, in both directions and on both
carriageways. It carries on beyond a roundabout or a short gap in the name, which are no part of
it. A namesake further off is another corridor. A road with no name runs straight on through
junctions, for as long as it keeps its class.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from roadflow.common import remembered
from roadflow.kernels import Array, Floats
from roadflow.kernels.graphs import components
from roadflow.roads.locate.carriageways import carriageway_pairs, point_along, unit_vectors
from roadflow.roads.streets import NAME_SEPARATOR, StreetLayout, name_key, offsets, ranges

SHORT_GAP = 500.0
"""Metres by road over which a name may lapse, as on a bridge or a square."""

_SIGHT = 30.0  # metres along a street by which its direction from a junction is judged
_STRAIGHT_ON, _DOUBLING_BACK = 45, 135  # degrees of turn


@dataclass(frozen=True, order=True)
class Corridor:
    """One road. Its first dart tells it from its namesakes."""

    name: str  # or road number; empty if it has neither
    first: int
    darts: Array = field(compare=False, repr=False)  # whole ones in order, with their twins


class Corridors:
    """Finds the corridors of some streets as they are asked for. Darts are whole."""

    def __init__(self, layout: StreetLayout) -> None:
        self.layout = layout.whole
        self._by_name: dict[str, list[Corridor]] = {}
        self._by_text: dict[str, list[Corridor]] = {}

    def of(self, dart: int) -> list[Corridor]:
        """A corridor for each name that a dart goes by, or else that of its unnamed road."""
        if found := self._called(dart, self.layout.names[dart]):
            return found
        road, by_road, first = self._unnamed
        darts = by_road[first[road[dart]] : first[road[dart] + 1]]
        return [Corridor("", int(darts[0]), darts)]

    def numbered(self, dart: int) -> list[Corridor]:
        """A corridor for each road number that a dart has."""
        return self._called(dart, self.layout.survey.pieces["ref"].iloc[self.layout.piece[dart]])

    def apart(self, darts: Array) -> list[Array]:
        """The darts of a name, with their twins and in order, as those of each of its corridors."""
        layout = self.layout
        nodes, tail = np.unique(layout.tail[darts], return_inverse=True)
        head = np.searchsorted(nodes, layout.graph.head[darts])
        piece = _connected(len(nodes), tail, head)
        if not piece.any():
            return [darts]
        sides = [layout.tail[side] for side in carriageway_pairs(layout, darts)]
        joins = np.searchsorted(nodes, np.c_[sides, self._gaps(nodes, piece)])
        road = _connected(piece.max() + 1, *piece[joins])[piece[tail]]
        return [darts[road == number] for number in range(road.max() + 1)]

    def straight_on(self, dart: int) -> int:
        """The dart by which a road goes on, whatever it is then called, or -1 where it ends."""
        return int(self._across[self.layout.graph.twin[dart]])

    def arms_ahead(self, dart: int) -> Array:
        """The darts out of the junction or roundabout that a dart comes to, but its own twin."""
        layout, junction = self.layout, self._junction
        arms = np.flatnonzero((junction == junction[layout.graph.twin[dart]]) & ~layout.roundabout)
        return np.asarray(arms[arms != layout.graph.twin[dart]])

    def _called(self, dart: int, names: object) -> list[Corridor]:
        if not isinstance(names, str):
            return []
        if names not in self._by_text:
            keys = dict.fromkeys(map(name_key, _parts(names)))
            self._by_text[names] = [road for key in keys for road in self._namesakes(key)]
        return [road for road in self._by_text[names] if dart in road.darts]

    def _namesakes(self, key: str) -> list[Corridor]:
        if key not in self._by_name:
            name, darts = _streets_by_name(self.layout)[key]
            darts = np.union1d(darts, self.layout.graph.twin[darts])
            self._by_name[key] = [Corridor(name, int(some[0]), some) for some in self.apart(darts)]
        return self._by_name[key]

    def _gaps(self, nodes: Array, piece: Array) -> Array:
        """Two rows of `nodes`, of which each pair is a short drive apart."""
        layout = self.layout
        near = KDTree(layout.metres.xy[nodes]).query_pairs(SHORT_GAP, output_type="ndarray")
        near = np.unique(near[piece[near[:, 0]] != piece[near[:, 1]]])
        if not len(near):
            return np.empty((2, 0), np.int64)
        options = {"min_only": True, "return_predecessors": True, "limit": SHORT_GAP}
        metres, _, nearest = dijkstra(self._lengths, indices=nodes[near], **options)
        reached, first = np.flatnonzero(nearest >= 0), layout.graph.first
        darts = ranges(first[reached], first[reached + 1] - first[reached])
        ends = np.array([layout.tail[darts], layout.graph.head[darts]])
        return np.asarray(nearest[ends[:, metres[ends].sum(0) + layout.length[darts] <= SHORT_GAP]])

    @cached_property
    def _lengths(self) -> csr_array:
        first, head, _ = self.layout.graph
        return csr_array((self.layout.length + 1e-6, head, first), (self.layout.size,) * 2)

    @cached_property
    def _unnamed(self) -> tuple[Array, Array, Array]:
        """A number for each dart's unnamed road; the darts by that; and where each road's begin."""
        layout, across, twin = self.layout, self._across, self.layout.graph.twin
        unnamed = np.asarray(layout.of_darts("name").codes) < 0
        is_alike = (layout.highway == layout.highway[across]) | _has_no_fork(layout)
        goes_on = np.flatnonzero(unnamed & (across >= 0) & unnamed[across] & is_alike)
        ring = np.flatnonzero(unnamed & layout.roundabout)
        is_next = np.diff(layout.tail[ring]) == 0
        side, other = carriageway_pairs(layout, np.flatnonzero(unnamed & layout.through))
        road = _connected(
            len(twin),
            np.r_[np.arange(len(twin)), goes_on, ring[:-1][is_next], side],
            np.r_[twin, across[goes_on], ring[1:][is_next], other],
        )
        return road, np.argsort(road, kind="stable"), offsets(np.bincount(road))

    @cached_property
    def _junction(self) -> Array:
        """A number for the node that each dart leaves, alike all round a roundabout."""
        layout, ring = self.layout, self.layout.roundabout
        junction = _connected(layout.size, layout.tail[ring], layout.graph.head[ring])
        return np.asarray(junction[layout.tail])

    @cached_property
    def _across(self) -> Array:
        """For each dart out of a junction or roundabout, the other arm of its road, or -1.

        Arms pair off by name, or with none by class, and then by how straight they lie.
        """
        layout = self.layout
        arm, other = _arm_pairs(np.flatnonzero(~layout.roundabout), self._junction)
        direction = _directions(layout)
        cosine = -(direction[arm] * direction[other]).sum(axis=1)
        turn = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
        name = np.asarray(layout.of_darts("name").codes, np.int64)
        kind = np.where(name >= 0, name, -1 - layout.highway.astype(np.int64))
        is_alike = (kind[arm] == kind[other]) & (turn < _DOUBLING_BACK)
        are_only_two = np.bincount(arm[kind[arm] == kind[other]], minlength=len(kind))[arm] == 1
        may_pair = (turn < _STRAIGHT_ON) | _has_no_fork(layout)[arm]
        may_pair |= is_alike & (are_only_two | (name[arm] >= 0))
        order = np.flatnonzero(may_pair)[np.argsort((turn + 180 * ~is_alike)[may_pair])]
        arms, best = np.unique(arm[order], return_index=True)
        across = np.full(len(kind), -1)
        across[arms] = other[order[best]]
        return np.where(across[across] == np.arange(len(kind)), across, -1)


@remembered
def _streets_by_name(layout: StreetLayout) -> dict[str, tuple[str, Array]]:
    """By `name_key`, each name and road number as it is written, and a dart of each street."""
    written, darts = dict[str, str](), defaultdict[str, list[Array]](list)
    for column in ("name", "ref"):
        values = layout.survey.pieces[column].array
        by_value = layout.piece_dart[np.argsort(values.codes, kind="stable")]
        first = offsets(np.bincount(values.codes + 1, minlength=len(values.categories) + 1))
        for code, text in enumerate(values.categories.tolist(), 1):
            for part in _parts(text):
                written.setdefault(key := name_key(part), part)
                darts[key].append(by_value[first[code] : first[code + 1]])
    return {key: (name, np.concatenate(darts[key])) for key, name in written.items()}


def _parts(names: str) -> list[str]:
    """A street that was merged from several, or has several numbers, goes by each."""
    return [part for part in map(str.strip, re.split(f";|{NAME_SEPARATOR}", names)) if part]


def _arm_pairs(arms: Array, junction: Array) -> tuple[Array, Array]:
    """Every two of some darts that leave one junction, in both orders."""
    arms = arms[np.argsort(junction[arms], kind="stable")]
    count = np.bincount(junction[arms])
    first, count = offsets(count)[junction[arms]], count[junction[arms]]
    arm, other = np.repeat(arms, count), arms[ranges(first, count)]
    return arm[arm != other], other[arm != other]


def _directions(layout: StreetLayout) -> Floats:
    share = _SIGHT / np.maximum(layout.length, _SIGHT)
    ahead = point_along(layout, np.arange(len(share)), share)
    return unit_vectors(ahead - layout.metres.xy[layout.tail])


def _has_no_fork(layout: StreetLayout) -> Array:
    """The darts from nodes where just two streets meet."""
    return np.asarray(np.diff(layout.graph.first)[layout.tail] == 2)


def _connected(size: int, one: Array, other: Array) -> Array:
    return components(int(size), one.astype(np.int32), other.astype(np.int32))
