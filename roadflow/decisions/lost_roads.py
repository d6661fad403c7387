"""The main ways out of a zone, and what is closed when each is lost.

A way out is the whole corridor on which traffic crosses the boundary, within the zone and beyond
it. Where it takes another name at the boundary, the road outside is lost too: else drivers would
go round by a side street and join it there. If they could, the scenario names both roads.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fclusterdata

from roadflow.common import distance, listing
from roadflow.decisions.drainage import compass_point, told_apart
from roadflow.kernels import Array, Floats
from roadflow.kernels.graphs import reachable, reaching
from roadflow.roads import (
    CLASSES,
    NAME_SEPARATOR,
    SHORT_GAP,
    Corridor,
    Corridors,
    road_length,
    tables,
)
from roadflow.timeline import Run

_MAIN_SHARE = 0.1  # of the vehicles
_MOST_ROADS = 4
_SIDE_BY_SIDE = 1_000.0  # metres; a road that leaves the zone twice this near has one end there


class RoadEdges(list[tuple[object, ...]]):
    """The user's own edges, for `RoadNetwork.close`, with the roads that they make in `words`."""

    words = ""


class _Crossing(NamedTuple):
    """Where traffic leaves the zone, or gets to safety within it. Darts are whole."""

    name: str
    road: Corridor
    darts: Array  # the road's, and those of any piece without its name on the boundary
    onward: list[Corridor]  # the parts outside of the roads that it goes on as
    xy: Floats
    vehicles: float
    is_final: bool  # or all of them drive back into the zone


def lost_roads(run: Run) -> dict[str, RoadEdges]:
    """By the name of its scenario, what to close for the loss of each main way out.

    A road that is a main way out at both its ends is lost whole. Then each end is also closed on
    its own, from the boundary outward, since that is what a fire on one side does.
    """
    boundary, by_road = _Boundary(run), defaultdict[Corridor, list[_Crossing]](list)
    for crossing in boundary.crossings():
        by_road[crossing.road].append(crossing)
    roads = sorted(by_road.values(), key=_vehicles, reverse=True)
    if not roads:
        return {}
    enough = min(_MAIN_SHARE * sum(map(_vehicles, roads)), _vehicles(roads[0]))
    main = [road for road in roads[:_MOST_ROADS] if _vehicles(road) >= enough]
    offsets = np.array([road[0].xy for road in main]) - boundary.centre
    names = told_apart([road[0].name for road in main], offsets, [road[0].name for road in roads])
    lost = {}
    for name, road in zip(names, main, strict=True):
        own = np.concatenate([crossing.darts for crossing in road])
        onward = [other for crossing in road for other in crossing.onward]
        darts = np.unique(np.concatenate([own, *(other.darts for other in onward)]))
        also = [other.name for other in boundary.still_in_reach(onward, own) if other.name]
        lost[f"{listing(dict.fromkeys([name, *also]))} lost"] = boundary.edges(darts)
        ends = [end[0].xy for end in _ends(road) if _vehicles(end) >= enough][:2]
        sides = [compass_point(xy - boundary.centre) for xy in ends]
        if len(set(sides)) == 2:
            for side, xy, other in zip(sides, ends, ends[::-1], strict=True):
                if 0 < len(beyond := boundary.beyond(darts, xy, other)) < len(darts):
                    lost[f"{name} closed to the {side}"] = boundary.edges(beyond)
    return lost


def _label(road: Corridor) -> str:
    """A bare number would read as a count."""
    return f"Route {road.name}" if road.name.isdecimal() else road.name


def _vehicles(crossings: Iterable[_Crossing]) -> float:
    return sum(crossing.vehicles for crossing in crossings)


def _ends(road: list[_Crossing]) -> list[list[_Crossing]]:
    """A road's final crossings, together where they are side by side, the busiest first."""
    if len(road := [crossing for crossing in road if crossing.is_final]) < 2:
        return []
    end = fclusterdata(np.array([crossing.xy for crossing in road]), _SIDE_BY_SIDE, "distance")
    ends = [[road[at] for at in np.flatnonzero(end == number)] for number in np.unique(end)]
    return sorted(ends, key=_vehicles, reverse=True)


class _Boundary:
    """A run's traffic at the edge of its zone."""

    def __init__(self, run: Run) -> None:
        setting, self._by_piece = run.outcome.setting, run.outcome.carried
        self._split, self._is_safe = setting.roads.layout, setting.exits.room > 0
        self._layout, self._corridors = self._split.whole, Corridors(self._split)
        self._listed = setting.roads.whole.rating.listed
        self._inside = (setting.in_zone | (setting.demand.vehicles > 0)) & ~self._is_safe
        self._carried = np.zeros(len(self._listed))
        np.maximum.at(self._carried, self._split.parent, self._by_piece)
        self._is_open = setting.roads.rating.usable(self._split)
        self._vehicles = setting.demand.vehicles

    @property
    def centre(self) -> Floats:
        """Of the homes, in metres."""
        return np.asarray(np.average(self._split.metres.xy, 0, self._vehicles))

    def crossings(self) -> Iterator[_Crossing]:
        """Each that carries traffic, the busiest first."""
        split, is_used = self._split, self._by_piece > 0
        head, from_inside = split.graph.head, self._inside[split.tail]
        gets_away = reaching(split.graph, is_used & ~from_inside, self._is_safe)
        leaving = np.flatnonzero(is_used & from_inside & ~self._inside[head])
        for piece in leaving[np.argsort(-self._by_piece[leaving], kind="stable")].tolist():
            road = self._road_of(int(split.parent[piece]))
            vehicles, node = float(self._by_piece[piece]), head[piece]
            yield _Crossing(*road, split.metres.xy[node], vehicles, bool(gets_away[node]))

    def beyond(self, darts: Array, xy: Floats, other: Floats) -> Array:
        """Of a road's darts, those that leave the zone or lie outside, nearer to one end."""
        layout = self._layout
        ends = np.array([layout.tail[darts], layout.graph.head[darts]])
        middle = layout.metres.xy[ends].mean(axis=0)
        is_nearer = np.hypot(*(middle - xy).T) <= np.hypot(*(middle - other).T) + 1
        return np.asarray(darts[is_nearer & ~self._inside[ends].all(axis=0)])

    def still_in_reach(self, roads: list[Corridor], closed: Array) -> list[Corridor]:
        """Those that somebody could get to with some darts closed."""
        split = self._split
        is_open = self._is_open & ~np.isin(split.parent, closed) & ~self._is_safe[split.tail]
        reached = reachable(split.graph, is_open, self._vehicles > 0) & ~self._is_safe
        return [road for road in roads if reached[split.tail[road.darts]].any()]

    def edges(self, darts: Array) -> RoadEdges:
        """Some darts as the user knows them."""
        layout, darts = self._layout, darts[self._listed[darts]]
        metres = Counter[str]()
        for dart in darts.tolist():
            metres[layout.road_name(dart).partition(NAME_SEPARATOR)[0]] += layout.length[dart]
        edges = RoadEdges(tables.edge_index(layout, darts).unique())
        names = listing((name for name, _ in metres.most_common()), most=3)
        edges.words = f"{distance(road_length(layout, darts))} of {names}"
        return edges

    def _road_of(self, leaving: int) -> tuple[str, Corridor, Array, list[Corridor]]:
        """The way out that a dart belongs to, as in `_Crossing`."""
        layout = self._layout
        outward, inward = self._run_on(leaving), self._run_on(layout.graph.twin[leaving])
        # A piece with no name, such as a ramp, is known by the road that it carries on.
        order = [*outward, *inward] if self._is_ramp(leaving) else [leaving, *inward, *outward]
        known = next((dart for dart in order if layout.names[dart]), leaving)
        road = self._busiest(known)
        name = _label(road) or layout.road_name(known)
        for number in self._corridors.numbered(known):
            if len(number.darts) > len(road.darts) and np.isin(road.darts, number.darts).all():
                name, road = f"{_label(number)} ({name})", number  # the name is of a part of it
                break
        darts, onward = np.union1d(road.darts, self._busiest(leaving).darts), list[Corridor]()
        for dart in outward[1:]:
            if dart not in darts and not any(dart in other.darts for other in onward):
                onward += self._outside_part(dart)
        return name, road, darts, onward

    def _busiest(self, dart: int) -> Corridor:
        """Of the corridors of a dart with several names."""
        carried, length = self._carried, self._layout.length
        return max(self._corridors.of(dart), key=lambda it: carried[it.darts] @ length[it.darts])

    def _outside_part(self, dart: int) -> list[Corridor]:
        """What is joined to a dart of its corridor without entering the zone, if it is outside."""
        layout, road = self._layout, self._busiest(dart)
        ends = np.array([layout.tail[road.darts], layout.graph.head[road.darts]])
        outside = road.darts[~self._inside[ends].any(axis=0)]
        parts = self._corridors.apart(outside) if dart in outside else []
        return [replace(road, darts=darts) for darts in parts if dart in darts]

    def _run_on(self, dart: int) -> list[int]:
        """A dart, and those by which its road goes on for a short way, under whatever name."""
        darts, metres = [int(dart)], 0.0
        while metres <= SHORT_GAP and (ahead := self._next(darts[-1])) >= 0 and ahead not in darts:
            darts.append(ahead)
            metres += 0 if self._is_ramp(ahead) else self._layout.length[ahead]
        return darts

    def _next(self, dart: int) -> int:
        """The dart that carries a road on, or -1. A ramp goes on as its traffic does.

        A road ends with its name and number where it meets one that is as large, since what lies
        beyond belongs to that one as much.
        """
        layout, corridors = self._layout, self._corridors
        arms, ahead = corridors.arms_ahead(dart), corridors.straight_on(dart)
        if self._is_ramp(dart) and self._carried[arms].any():
            return int(arms[self._carried[arms].argmax()])
        if ahead < 0:
            return ahead
        here, there = ({*corridors.of(each), *corridors.numbered(each)} for each in (dart, ahead))
        others = np.setdiff1d(arms, np.concatenate([road.darts for road in here | there]))
        meets_its_equal = (layout.highway[others] <= layout.highway[dart]).any()
        return -1 if meets_its_equal and here.isdisjoint(there) else ahead

    def _is_ramp(self, dart: int) -> bool:
        layout = self._layout
        return CLASSES[layout.highway[dart]].endswith("_link") and not layout.names[dart]
