"""Contraflow, officers and added lanes: which could widen a cut, and their edits to the roads."""

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from roadflow.decisions.corridors import corridors
from roadflow.errors import InputError
from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import reachable
from roadflow.planar.solvers import Cut
from roadflow.roads import (
    MOTORWAY_LINK,
    NAME_SEPARATOR,
    TRUNK_LINK,
    Edit,
    RatedRoads,
    Selection,
    SplitRoads,
    select,
    tables,
)


class Measure(NamedTuple):
    """Something to do. `place` is a node for an officer, else a street's name or its corridor."""

    kind: Literal["contraflow", "officer", "lane", "gate", "stage"]
    place: str | int


Bundle: TypeAlias = frozenset[Measure]


class Measures:
    """All that could be done to some roads."""

    def __init__(self, roads: SplitRoads) -> None:
        self.roads, self.layout = roads, roads.layout
        self._corridor = corridors(roads.layout)
        self._selections: dict[str | int, Selection] = {}
        self._darts: dict[str | int, Array] = {}

    def at_cut(self, cut: Cut) -> list[Measure]:
        """Every measure that touches a cut. No other can make it wider."""
        layout, rating = self.layout, self.roads.rating
        tail, head, twin = layout.tail, layout.graph.head, layout.graph.twin
        passable = rating.limit > 0
        junctions = cut.vertices() & passable
        touches = (cut.left.take(tail) & ~cut.entered.take(head)) | junctions.take(tail)
        touches &= ((rating.capacity > 0) | (rating.capacity[twin] > 0)) & passable[head]
        contraflow = self.contraflow_on(np.flatnonzero(self._with_motorways(touches)))
        return [
            *(Measure("officer", node) for node in np.flatnonzero(junctions).tolist()),
            *contraflow,
            *(Measure("lane", measure.place) for measure in contraflow),
        ]

    def contraflow_on(self, darts: Array) -> list[Measure]:
        """On each street of some darts, in their order."""
        return [Measure("contraflow", street) for street in dict.fromkeys(self._streets_of(darts))]

    def officer_helps(self, node: int) -> bool:
        """Whether a junction would pass more with one."""
        return bool(0 < self.roads.rating.limit[node] < _with_officer(self.roads, node))

    def clash(self, one: Measure, other: Measure) -> bool:
        """Whether two measures are the same, or would both rework one piece of road."""
        if "officer" in (one.kind, other.kind) or one.kind == other.kind == "contraflow":
            return one == other
        return not set(self.darts(one).tolist()).isdisjoint(self.darts(other).tolist())

    def darts(self, measure: Measure) -> Array:
        """The darts of a street that are open."""
        darts = self._all_darts(measure.place)
        return np.asarray(darts[self.roads.rating.capacity[darts] > 0])

    def lanes(self, measures: Iterable[Measure]) -> Array:
        """The darts that gain a lane, in an order that is the same in every run."""
        darts = [self.darts(measure) for measure in measures if measure.kind == "lane"]
        return np.sort(np.concatenate([np.empty(0, np.int64), *darts]))

    def applied(self, measures: Iterable[Measure], lanes: Array) -> RatedRoads:
        """The roads after the contraflow and the officers of `measures`, and with added `lanes`."""
        return self.roads.on(self.applied_whole(measures, lanes))

    def applied_whole(self, measures: Iterable[Measure], lanes: Array) -> RatedRoads:
        """The same without the stops, which is quicker."""
        roads, edits = self.roads.whole, []
        draft = replace(roads, rating=roads.rating.copy())
        for edit in self._edits(list(measures), lanes, draft):
            edit.change(draft.layout, draft.model, draft.rating)
            edits.append(edit)
        return replace(draft, edits=(*roads.edits, *edits))

    def gains(self, measure: Measure) -> tuple[Array, Floats]:
        """The whole roads' points that a measure changes on its own, and what each gains."""
        old, draft = self.roads.whole.rating, self._draft
        edits, new = self._edits([measure], self.lanes([measure]), draft), draft.rating
        nodes, darts, _ = Selection.union([e.change(draft.layout, draft.model, new) for e in edits])
        gains = [new.limit[nodes] - old.limit[nodes], new.capacity[darts] - old.capacity[darts]]
        new.reset(old, nodes, darts)
        return np.concatenate([nodes, len(old.limit) + darts]), np.concatenate(gains, dtype=float)

    @cached_property
    def _draft(self) -> RatedRoads:
        return replace(self.roads.whole, rating=self.roads.whole.rating.copy())

    def _edits(self, measures: list[Measure], lanes: Array, draft: RatedRoads) -> Iterator[Edit]:
        """Each must be made to the `draft` before the next is asked for."""
        rating, lanes = self.roads.whole.rating, np.unique(self.layout.parent[lanes])
        if turned := [self._selection(m.place) for m in measures if m.kind == "contraflow"]:
            yield Edit("reverse", self.roads.as_whole(Selection.union(turned)), "contraflow")
        lane = rating.capacity[lanes] // np.maximum(rating.links.lanes[lanes], 1)
        wider = (draft.rating.capacity[lanes] + lane).astype(np.int64)
        for capacity in np.unique(wider).tolist():
            yield Edit("override", Selection(darts=lanes[wider == capacity]), "a lane", capacity)
        for node in (int(m.place) for m in measures if m.kind == "officer"):
            if (capacity := _with_officer(draft, node)) > draft.rating.limit[node]:
                yield Edit("override", Selection(nodes=np.array([node])), "an officer", capacity)

    def arguments(
        self, measures: list[Measure], lanes: Array
    ) -> tuple[list[Hashable], dict[Hashable, int]]:
        """What to give `reverse` and then `override` to do as `applied` does."""
        layout, rating = self.layout, self.applied(measures, lanes).rating
        reverse: list[Hashable] = []
        for measure in (m for m in measures if m.kind == "contraflow"):
            is_named = isinstance(measure.place, str)
            reverse += [measure.place] if is_named else self._edges(self.darts(measure))
        nodes = [int(measure.place) for measure in measures if measure.kind == "officer"]
        places = [*self._edges(lanes), *layout.ids.take(nodes).tolist()]
        figures = np.r_[rating.capacity[lanes], rating.limit[nodes]].tolist()
        return reverse, dict(zip(places, figures, strict=True))

    def _edges(self, darts: Array) -> list[Hashable]:
        return list(tables.edge_index(self.layout, darts).tolist())

    def _all_darts(self, street: str | int) -> Array:
        if street not in self._darts:
            self._darts[street] = self._selection(street).all_darts(self.layout)
        return self._darts[street]

    def _selection(self, street: str | int) -> Selection:
        if street not in self._selections:
            if isinstance(street, str):
                self._selections[street] = _by_name(self.roads, street)
            else:
                is_open = self.roads.rating.capacity > 0
                darts = np.flatnonzero((self._corridor == street) & is_open)
                self._selections[street] = Selection(darts=darts)
        return self._selections[street]

    def _streets_of(self, darts: Array) -> Iterator[str | int]:
        """Each name that finds a dart's street, or if none does, its corridor."""
        for dart in darts:
            parts = re.split(f";|{NAME_SEPARATOR}", self.layout.names[dart] or "")
            names = [name for name in map(str.strip, parts) if name]
            names = [name for name in names if dart in self._all_darts(name)]
            yield from names if names else [int(self._corridor[dart])]

    def _with_motorways(self, darts: Mask) -> Mask:
        """Ramps turn with the road that they serve, so that road counts as being where they are."""
        layout = self.layout
        is_ramp = np.isin(layout.highway, (MOTORWAY_LINK, TRUNK_LINK))
        starts = np.bincount(layout.tail[darts & is_ramp], minlength=layout.size) > 0
        joined = reachable(layout.graph, is_ramp, starts)[layout.tail]
        return np.asarray(darts | (joined & ~is_ramp & (layout.highway <= TRUNK_LINK)))


def _by_name(roads: RatedRoads, name: str) -> Selection:
    """The streets that `reverse` would find. A name may also read as a file or a node."""
    try:
        found = select(roads, name)
    except InputError:
        return Selection()
    return Selection() if len(found.nodes) else found


def _with_officer(roads: RatedRoads, node: int) -> int:
    first, _, twin = roads.layout.graph
    arriving = twin[first[node] : first[node + 1]]
    lanes = roads.rating.links.lanes[arriving[roads.rating.capacity[arriving] > 0]]
    return int(roads.model.officer_lane * lanes.max(initial=1))
