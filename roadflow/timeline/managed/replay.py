"""Driving a timetable in continuous time. Nothing here is shared with the solvers."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from roadflow.kernels import Floats
from roadflow.steady import require
from roadflow.timeline.outcome import Claim

_Count = tuple[Floats, Floats]  # seconds, and the vehicles so far, which grow evenly in between


class Move(NamedTuple):
    """Vehicles that enter a road, pass a junction, arrive, are safe at home, or start from it."""

    kind: Literal["road", "junction", "arrival", "home", "start"]
    where: Hashable  # an edge or a node
    begins: Floats  # the second at which each step does
    vehicles: Floats  # in each step


class Replay:
    """The limits that a timetable must keep.

    `edges` has ``capacity``, ``travel_time`` and the minute at which each ``closes``. `nodes` has
    ``capacity``, ``closes``, ``vehicles``, ``room``, until when that ``admits``,
    the minute of their ``start`` on the `curves`,
    the ``mix`` of those, and for ``homes`` that a hazard may reach, each one's minute and share.
    Both have ``spells``: a start, an end and the share that is open.
    """

    def __init__(
        self, edges: pd.DataFrame, nodes: pd.DataFrame, curves: list[_Count], step: float
    ) -> None:
        self.edges = dict(zip(edges.index, edges.itertuples(), strict=True))
        self.nodes = dict(zip(nodes.index, nodes.itertuples(), strict=True))
        self.curves, self.step = curves, step
        self.total = float(nodes["vehicles"].sum())
        self.moment, self.sliver = 1e-6 * step, 1e-6 + 1e-9 * self.total
        self.counts: dict[tuple[str, Hashable], list[_Count]] = defaultdict(list)
        self.carried: dict[Hashable, float] = {}

    def drive(self, moves: Iterable[Move]) -> None:
        """Show that every limit is kept, and that nobody leaves a node before being there."""
        for kind, where, begins, vehicles in moves:
            require(bool((vehicles >= 0).all()), f"{where} has a negative flow")
            if len(busy := np.flatnonzero(vehicles)):
                count = self._count(begins[busy], vehicles[busy], where)
                if kind == "road":
                    self._take_road(where, count)
                else:
                    self.counts[kind, where].append(count)
        for node in {node for _, node in self.counts}:
            self._check_node(node)

    def check_figures(self, timeline: Claim) -> None:
        """Show that a timeline's tables say what was driven, and account for every vehicle."""
        safe = [
            c
            for (kind, _), some in self.counts.items()
            if kind in ("arrival", "home")
            for c in some
        ]
        arrivals, origins = timeline.arrivals, timeline.origins
        driven = _sum(safe, 60 * np.r_[arrivals["minutes"], np.inf])
        slack = self.sliver + 1e-7 * len(origins)
        stated = np.r_[arrivals["vehicles"], arrivals["vehicles"].iloc[-1]]
        require(np.allclose(driven, stated, 0, slack), "the arrivals are not those of the schedule")
        last = max((seconds[-1] / 60 for seconds, _ in safe), default=np.inf)
        require(bool(np.isclose(last, timeline.clearance_minutes)), "the clearance time is wrong")
        left = timeline.trapped["vehicles"].sum() + timeline.stranded["vehicles"].sum()
        require(abs(driven[-1] + left - self.total) <= slack, "some vehicles are not accounted for")
        behind = origins["trapped"] + origins["stranded"]
        require((behind <= origins["vehicles"] + slack).all(), "an origin loses more than it has")
        stated = timeline.edges["vehicles"]
        carried = [self.carried.get(edge, 0) for edge in stated.index]
        require(np.allclose(carried, stated, 0, slack), "the edges are not those of the schedule")

    def _count(self, begins: Floats, vehicles: Floats, where: Hashable) -> _Count:
        """It has a corner at the end of each step, and at its start if there was a pause."""
        ends, so_far = begins + self.step, np.cumsum(vehicles)
        pause = begins - np.r_[-np.inf, ends[:-1]]
        require(pause.min() >= -self.moment, f"two steps overlap at {where}")
        (at,) = np.nonzero(pause > self.moment)
        return np.insert(ends, at, begins[at]), np.insert(so_far, at, np.r_[0, so_far][at])

    def _take_road(self, edge: Hashable, count: _Count) -> None:
        require(edge in self.edges and edge not in self.carried, f"{edge} is no road, or is twice")
        road, (seconds, vehicles) = self.edges[edge], count
        u, v, _ = road.Index
        self._check_rate([count], road.capacity, f"road {edge}")
        self._check_spells([count], road.capacity, road.spells, f"road {edge}")
        off = seconds + road.travel_time
        closes = min(road.closes, self.nodes[v].closes)
        require(off[-1] <= 60 * closes + self.moment, f"road {edge} is used after it closes")
        self.counts["out", u].append(count)
        self.counts["in", v].append((off, vehicles))
        self.carried[edge] = vehicles[-1]

    def _check_node(self, name: Hashable) -> None:
        node = self.nodes[name]
        kinds = "in", "junction", "out", "arrival", "home"
        come, through, go, arrive, stay = (self.counts.get((kind, name), []) for kind in kinds)
        at_home = min(node.vehicles, node.room)
        self._check_order(self._ready(node.start, node.mix, at_home), stay, name)
        there = [*come, *self._ready(node.start, node.mix, node.vehicles - at_home)]
        if node.homes:
            starts = self.counts.get(("start", name), [])
            self._check_order(there[len(come) :], starts, name)
            self._check_homes(starts + stay, node.homes, node.vehicles, name)
            there = come + starts
        if np.isfinite(node.capacity):
            self._check_rate(through, node.capacity, f"junction {name}")
            self._check_spells(through, node.capacity, node.spells, f"junction {name}")
            self._check_order(there, through, name)
            there = through
        self._check_order(there, go + arrive, name)
        last = max((seconds[-1] for seconds, _ in through + go + arrive), default=0)
        require(last <= 60 * node.closes + self.moment, f"junction {name} is used after it closes")
        last = max((seconds[-1] for seconds, _ in arrive), default=0)
        require(last <= 60 * node.admits + self.moment, f"the shelter at {name} is cut off by then")
        sheltered = sum(vehicles[-1] for _, vehicles in arrive + stay)
        require(sheltered <= node.room + self.sliver, f"more end at {name} than it has room for")

    def _check_homes(
        self,
        starts: list[_Count],
        homes: list[tuple[float, float]],
        vehicles: float,
        name: Hashable,
    ) -> None:
        """No more set out after a minute than have a home that still stands."""
        minutes, shares = np.array(homes).T
        later = _sum(starts, np.array([np.inf])) - _sum(starts, 60 * minutes + self.moment)
        standing = vehicles * (1 - np.cumsum(shares))
        require((later <= standing + self.sliver).all(), f"vehicles leave lost homes at {name}")

    def _ready(self, start: float, mix: Iterable[float], vehicles: float) -> list[_Count]:
        return [
            (60 * start + np.r_[-self.moment, 60 * minutes], part * vehicles * np.r_[0, shares])
            for part, (minutes, shares) in zip(mix, self.curves, strict=True)
        ]

    def _check_spells(
        self, counts: list[_Count], capacity: float, spells: list[tuple[float, ...]], what: str
    ) -> None:
        for (seconds, vehicles), (start, end, share) in product(counts, spells):
            overlap = np.minimum(seconds[1:], 60 * end) - np.maximum(seconds[:-1], 60 * start)
            busiest = np.diff(vehicles)[overlap > self.moment].max(initial=0)
            most = share * capacity * self.step / 3600 + self.sliver
            require(busiest <= most, f"{what} carries more than its closure leaves")

    def _check_rate(self, counts: list[_Count], capacity: float, what: str) -> None:
        busiest = sum(np.diff(vehicles).max() for _, vehicles in counts)
        require(busiest <= capacity * self.step / 3600 + self.sliver, f"{what} is over capacity")

    def _check_order(self, first: list[_Count], then: list[_Count], name: Hashable) -> None:
        """Both sums are straight between their corners, so those are all that need a look."""
        if then:
            seconds = np.concatenate(
                [seconds - self.moment for seconds, _ in first] + [s for s, _ in then]
            )
            early = _sum(then, seconds) - _sum(first, seconds + self.moment)
            require(early.max() <= self.sliver, f"vehicles leave {name} before they are there")


def _sum(counts: list[_Count], seconds: Floats) -> Floats:
    return sum((np.interp(seconds, *count) for count in counts), np.zeros(len(seconds)))
