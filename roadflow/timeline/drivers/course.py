"""The roads as the simulation drives them: links, the junctions between, and what closes when."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Array, Floats, Mask
from roadflow.kernels.graphs import by_dart, dominators, link, reachable, reaching
from roadflow.kernels.traffic import LINK, NOBODY, NODE, SHUT, TICKS, blank
from roadflow.roads import as_figures
from roadflow.setting import Setting
from roadflow.timeline.closures import Closures
from roadflow.timeline.storage import driveway_capacity, jam_storage

DRIVEWAY = -1  # in place of a dart
_LONGEST_DRIVE = 1e6  # seconds
_ENDLESS = 2**30  # vehicles
_STRIP = 500  # metres


class Conditions(NamedTuple):
    """From some second on: the share of capacity that is left, by link and by node."""

    second: float
    links: Floats
    nodes: Floats


@dataclass(frozen=True, eq=False)
class Course:
    """Arrays are by link, and those that lead to one node are side by side."""

    setting: Setting
    dart: Array
    head: Array

    @cached_property
    def is_road(self) -> Mask:
        """The links that are not driveways."""
        return np.asarray(self.dart != DRIVEWAY)

    @cached_property
    def tail(self) -> Array:
        """The node that each road leaves."""
        return self.of_roads(self.setting.roads.layout.tail, NOBODY)

    @cached_property
    def headway(self) -> Floats:
        """The seconds between vehicles at capacity."""
        roads = self.setting.roads
        at_homes = driveway_capacity(roads)[self.head]
        return np.asarray(
            3600 / np.where(self.is_road, self.of_roads(roads.rating.capacity, 0), at_homes)
        )

    @cached_property
    def junction_headway(self) -> Floats:
        """The same, by node."""
        return 3600 / np.maximum(as_figures(self.setting.roads.rating.limit), 1)

    @cached_property
    def storage(self) -> Array:
        """The vehicles that each link holds."""
        most = np.minimum(jam_storage(self.setting.roads), _ENDLESS)
        return self.of_roads(most.astype(np.int64), 2 * _ENDLESS - 1)

    def of_roads(self, by_dart: Array, driveways: float) -> Array:
        """A figure for each link."""
        return np.append(by_dart, driveways)[self.dart]

    def empty_links(self, closures: Closures) -> Array:
        """The links' records, with nobody on them."""
        roads, links = self.setting.roads, blank(len(self.dart), LINK)
        links["due"], links["held"] = np.inf, -np.inf
        links["first"] = links["held_by"] = links["onto"] = NOBODY
        links["tail"], links["head"], links["cause"] = self.tail, self.head, np.arange(len(links))
        links["headway"], links["room"] = self.headway, self.storage
        links["seconds"] = self.of_roads(np.minimum(roads.rating.travel_time, _LONGEST_DRIVE), 0)
        links["metres"] = self.of_roads(roads.layout.length, 0)
        # A road stores a rush, but no more than its capacity get past a junction before it is lost.
        cut_off = np.where(self.is_road, 60 * closures.nodes[self.tail], np.inf)
        links["last_entry"] = cut_off + links["seconds"] - self.headway
        # Homes push into traffic as hard as the narrowest road that they can leave by.
        capacity, narrowest = (
            self.of_roads(roads.rating.capacity, 1),
            np.full(roads.layout.size, UNLIMITED),
        )
        np.minimum.at(narrowest, self.tail[self.is_road], capacity[self.is_road])
        narrowest[narrowest == UNLIMITED] = capacity.max(initial=1)
        links["weight"] = np.where(self.is_road, capacity, narrowest[self.head])
        return links

    def empty_nodes(self, room: Array) -> Array:
        """The nodes' records, with `room` for those who end there."""
        nodes = blank(len(room), NODE)
        heads, start, count = np.unique(self.head, return_index=True, return_counts=True)
        nodes["start"][heads], nodes["stop"][heads] = start, start + count
        nodes["headway"], nodes["room"] = self.junction_headway, np.minimum(room, _ENDLESS)
        return nodes

    def losses(self, closures: Closures) -> Floats:
        """The second at which each link is lost. A junction takes those that lead to it along.

        As in a flow, a vehicle's whole headway must have passed by then.
        """
        minutes = np.minimum(self.of_roads(closures.darts, np.inf), closures.nodes[self.head])
        headway = np.maximum(self.headway, self.junction_headway[self.head])
        after_the_last = np.floor((60 * minutes - headway) * TICKS + 1) / TICKS
        return np.asarray(np.clip(after_the_last, 0, np.floor(60 * minutes * TICKS) / TICKS))

    def shelters_lost(self, closures: Closures) -> list[tuple[float, int]]:
        """In order: the second from which nobody can get into the shelter at a node, and that."""
        seconds = 60 * closures.hazard.entrances if closures.hazard else np.empty(0)
        (nodes,) = np.nonzero(np.isfinite(seconds))
        on_ticks = np.floor(seconds[nodes] * TICKS) / TICKS
        return sorted(zip(on_ticks.tolist(), nodes.tolist(), strict=True))

    def conditions(self, closures: Closures, through: float, order: float) -> Iterator[Conditions]:
        """Each change in what partial closures and through traffic leave after an `order`."""
        layout, ends = self.setting.roads.layout, order + self.setting.roads.model.through_minutes
        main_junctions = np.bincount(layout.graph.head, layout.through, layout.size) > 0
        for minute in sorted({*closures.changes, *([0, ends] if through else [])} - {np.inf}):
            darts, nodes = closures.shares_at(minute)
            taken = through * (minute < ends)
            yield Conditions(
                np.ceil(minute * 60 * TICKS) / TICKS,
                self.of_roads(darts * (1 - taken * layout.through), 1),
                nodes * (1 - taken * main_junctions),
            )

    def impose(self, now: Conditions, links: Array, nodes: Array, cost: Floats) -> None:
        """Set the records, and the `cost` of each link. Those on a shut road may drive off it."""
        is_there, is_shut = np.isfinite(cost), now.nodes == 0
        room = np.ceil(self.storage * now.links) + ((now.links > 0) & (now.links < 1))
        links["room"] = np.minimum(room, self.storage) * is_there
        links["headway"] = self.headway / np.where(now.links > 0, now.links, 1)
        cost[is_there] = (links["seconds"] + SHUT * ((now.links == 0) | is_shut[self.head]))[
            is_there
        ]
        nodes["headway"] = self.junction_headway / np.where(is_shut, 1, now.nodes)
        links["clears"] = np.minimum(
            links["clears"], now.second + links["seconds"] + links["count"] * links["headway"]
        )
        for records in (links, nodes):
            records["gate"] = np.minimum(records["gate"], now.second + records["headway"])
        nodes["gate"][is_shut] = np.inf


def lay_course(setting: Setting, origins: Array) -> Course:
    """A driveway at each origin, and the roads on some way from there to safety."""
    layout, rating, room = setting.roads.layout, setting.roads.rating, setting.exits.room
    tail, head, passable = layout.tail, layout.graph.head, rating.limit > 0
    usable = (rating.capacity > 0) & passable[tail] & passable[head] & np.isfinite(room)[tail]
    is_origin = np.bincount(origins, minlength=layout.size) > 0
    usable &= reaching(layout.graph, usable, room > 0)[head] & (tail != head)
    usable[usable] = ~_leads_back(setting, np.flatnonzero(usable))
    darts = np.flatnonzero(usable & reachable(layout.graph, usable, is_origin)[tail])
    heads = np.r_[head[darts], np.flatnonzero(is_origin)]
    # Routes are planned faster if neighbours are near each other in memory.
    x, y = layout.metres.xy[heads].T
    order = np.lexsort((heads, x, y // _STRIP))
    return Course(setting, np.r_[darts, np.full(is_origin.sum(), DRIVEWAY)][order], heads[order])


def _leads_back(setting: Setting, darts: Array) -> Mask:
    """Which lead into a dead end. Where a turn is banned, even that may be the legal way out."""
    layout, (safe,) = setting.roads.layout, np.nonzero(setting.exits.room)
    tail, head, safety = layout.tail[darts], layout.graph.head[darts], layout.size
    graph, backward = link(safety + 1, np.r_[head, np.full(len(safe), safety)], np.r_[tail, safe])
    gateway, _ = dominators(graph, by_dart(graph, backward, backward >= 0), safety)
    banned = [dart for path in layout.banned_turns for dart in path[1:]]
    return np.asarray((gateway[head] == tail) & ~np.isin(tail, layout.tail[banned]))
