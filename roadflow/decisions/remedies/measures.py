"""Contraflow, officers and added lanes: which could widen a cut, and their edits to the roads."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, cast

import numpy as np

from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import reachable
from roadflow.planar.solvers import Cut
from roadflow.roads import (
    MOTORWAY_LINK,
    TRUNK_LINK,
    Corridor,
    Corridors,
    Edit,
    RatedRoads,
    Selection,
    SplitRoads,
    tables,
)

ON_ROADS = ("contraflow", "lane")


class Measure(NamedTuple):
    """Something to do. `place` is a node for an officer, and a corridor for those `ON_ROADS`.

    Their `stretch` is the whole darts that are reversed or gain a lane. With none they are on all
    of the corridor, as in a search; only those with a stretch are offered.
    """

    kind: Literal["contraflow", "officer", "lane", "gate", "stage"]
    place: Corridor | int | None = None
    stretch: tuple[int, ...] = ()

    @property
    def corridor(self) -> Corridor:
        """The place of contraflow or a lane."""
        return cast(Corridor, self.place)

    @property
    def node(self) -> int:
        """The place of an officer."""
        return cast(int, self.place)


Bundle: TypeAlias = frozenset[Measure]


class Measures:
    """All that could be done to some roads."""

    def __init__(self, roads: SplitRoads) -> None:
        self.roads, self.layout = roads, roads.layout
        self.corridors = Corridors(roads.layout)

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
        """On each corridor of some darts, in their order."""
        whole = dict.fromkeys(self.layout.parent[darts].tolist())
        roads = dict.fromkeys(road for dart in whole for road in self.corridors.of(dart))
        return [Measure("contraflow", road) for road in roads]

    def officer_helps(self, node: int) -> bool:
        """Whether a junction would pass more with one."""
        return bool(0 < self.roads.rating.limit[node] < _with_officer(self.roads, node))

    def clash(self, one: Measure, other: Measure) -> bool:
        """Whether two measures are the same, or would both rework one piece of road."""
        if "officer" in (one.kind, other.kind) or one.kind == other.kind == "contraflow":
            return one == other
        return not set(self.darts(one).tolist()).isdisjoint(self.darts(other).tolist())

    def darts(self, measure: Measure) -> Array:
        """The whole darts of a measure's stretch, or those of its corridor that are open."""
        if measure.stretch:
            return np.array(measure.stretch)
        darts = measure.corridor.darts
        return np.asarray(darts[self.roads.whole.rating.capacity[darts] > 0])

    def reach(self, measure: Measure) -> Array:
        """The whole darts that a measure widens, in order. Contraflow takes in ramps."""
        points, gains = self.gains(measure)
        size = self.layout.whole.size
        return np.unique(points[(points >= size) & (gains > 0)] - size)

    def applied(self, measures: Iterable[Measure]) -> RatedRoads:
        """The roads after the contraflow, lanes and officers among `measures`."""
        return self.roads.on(self.applied_whole(measures))

    def applied_whole(self, measures: Iterable[Measure]) -> RatedRoads:
        """The same without the stops, which is quicker."""
        roads, edits = self.roads.whole, []
        draft = replace(roads, rating=roads.rating.copy())
        for edit in self._edits(list(measures), draft):
            edit.change(draft.layout, draft.model, draft.rating)
            edits.append(edit)
        return replace(draft, edits=(*roads.edits, *edits))

    def gains(self, measure: Measure) -> tuple[Array, Floats]:
        """The whole roads' points that a measure changes on its own, and what each gains."""
        old, draft = self.roads.whole.rating, self._draft
        edits, new = self._edits([measure], draft), draft.rating
        nodes, darts, _ = Selection.union([e.change(draft.layout, draft.model, new) for e in edits])
        gains = [new.limit[nodes] - old.limit[nodes], new.capacity[darts] - old.capacity[darts]]
        new.reset(old, nodes, darts)
        return np.concatenate([nodes, len(old.limit) + darts]), np.concatenate(gains, dtype=float)

    @cached_property
    def _draft(self) -> RatedRoads:
        return replace(self.roads.whole, rating=self.roads.whole.rating.copy())

    def _edits(self, measures: list[Measure], draft: RatedRoads) -> Iterator[Edit]:
        """Each must be made to the `draft` before the next is asked for."""
        rating, lanes = self.roads.whole.rating, self._darts_of(measures, "lane")
        if turned := [_to_turn(m) for m in measures if m.kind == "contraflow"]:
            yield Edit("reverse", Selection.union(turned), "contraflow")
        lane = rating.capacity[lanes] // np.maximum(rating.links.lanes[lanes], 1)
        wider = (draft.rating.capacity[lanes] + lane).astype(np.int64)
        for capacity in np.unique(wider).tolist():
            yield Edit("override", Selection(darts=lanes[wider == capacity]), "a lane", capacity)
        for node in (m.node for m in measures if m.kind == "officer"):
            if (capacity := _with_officer(draft, node)) > draft.rating.limit[node]:
                yield Edit("override", Selection(nodes=np.array([node])), "an officer", capacity)

    def arguments(self, measures: list[Measure]) -> tuple[list[Hashable], dict[Hashable, int]]:
        """What to give `reverse` and then `override` to do as `applied` does on stretches."""
        rating, lanes = self.applied_whole(measures).rating, self._darts_of(measures, "lane")
        nodes = [measure.node for measure in measures if measure.kind == "officer"]
        places = [*self._edges(lanes), *self.layout.ids.take(nodes).tolist()]
        figures = np.r_[rating.capacity[lanes], rating.limit[nodes]].tolist()
        reverse = self._edges(self._darts_of(measures, "contraflow"))
        return reverse, dict(zip(places, figures, strict=True))

    def _darts_of(self, measures: list[Measure], kind: str) -> Array:
        darts = [self.darts(measure) for measure in measures if measure.kind == kind]
        return np.unique(np.concatenate([np.empty(0, np.int64), *darts]))

    def _edges(self, darts: Array) -> list[Hashable]:
        return list(tables.edge_index(self.layout, darts).tolist())

    def _with_motorways(self, darts: Mask) -> Mask:
        """Ramps turn with the road that they serve, so that road counts as being where they are."""
        layout = self.layout
        is_ramp = np.isin(layout.highway, (MOTORWAY_LINK, TRUNK_LINK))
        starts = np.bincount(layout.tail[darts & is_ramp], minlength=layout.size) > 0
        joined = reachable(layout.graph, is_ramp, starts)[layout.tail]
        return np.asarray(darts | (joined & ~is_ramp & (layout.highway <= TRUNK_LINK)))


def _to_turn(measure: Measure) -> Selection:
    """A stretch is reversed as by its edges, and a whole corridor as by its name."""
    if measure.stretch:
        return Selection(darts=np.array(measure.stretch))
    return Selection(streets=measure.corridor.darts)


def _with_officer(roads: RatedRoads, node: int) -> int:
    first, _, twin = roads.layout.graph
    arriving = twin[first[node] : first[node + 1]]
    lanes = roads.rating.links.lanes[arriving[roads.rating.capacity[arriving] > 0]]
    return int(roads.model.officer_lane * lanes.max(initial=1))
