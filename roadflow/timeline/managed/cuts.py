"""TimedCuts in continuous time, which prove how few can be safe by a horizon.

A cut gives each vertex a time. Whoever is safe by the horizon either was ready at their origin
before its time, or entered an arc after its tail's time and left before its head's, or is in a
shelter whose time is before the horizon. Any times give such a bound, and no steps come into it.
The bound is submodular in the times, so one static minimum cut finds the best set to shift.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Floats
from roadflow.kernels.flows import push_preflow
from roadflow.kernels.graphs import by_dart, distances_to, reaching
from roadflow.timeline.problem import TimedProblem

MINUTE = 60_000_000  # times are whole microseconds
FOREVER = 2**60
_ALL = 2.0**36  # all the vehicles, in a static cut
_PLENTY = 16  # times all the vehicles; it stands for any more
_GAIN = 0.1  # of what is left to gain; after less, a shift of that length is not tried again


class TimedCut(NamedTuple):
    """A time for each vertex, from 0 to the horizon."""

    times: Amounts
    horizon: int


class TimedCuts:
    """The cuts of a problem. Amounts are shares of all its vehicles."""

    def __init__(self, problem: TimedProblem) -> None:
        total = float(problem.supply.sum()) or 1.0
        self._problem, self._is_sink = problem, problem.room > 0
        self._share = problem.supply / total
        self._room = np.minimum(problem.space / total, _PLENTY)
        self._rate = np.minimum(problem.rate * problem.unit / total / (60 * MINUTE), _PLENTY)
        self._length = np.floor(problem.seconds * 1e6).astype(np.int64)
        self._deadline = np.minimum(np.ceil(problem.deadline * 1e6), FOREVER).astype(np.int64)
        self._start = problem.readiness.start[problem.node] * MINUTE

    def capacity(self, cut: TimedCut) -> float:
        """The most that can be safe before the cut's horizon."""
        return float(self._on_arcs(cut.times, cut.times).sum() + self._at_vertices(*cut).sum())

    def cleaned(self, cut: TimedCut, shortest: int) -> TimedCut:
        """Without the arcs that are cut for under `shortest`, if that is better.

        Each time is then the latest start in time for the horizon, held up by the other arcs.
        """
        problem, (graph, forward), (times, horizon) = self._problem, self._problem.linked, cut
        delay = np.minimum(times[problem.head] - self._length, self._deadline) - times[problem.tail]
        delay[delay < shortest] = 0
        length = by_dart(graph, forward, self._length + delay, UNLIMITED)
        least = by_dart(graph, forward, horizon - self._deadline + delay)
        is_goal = self._is_sink & (times >= horizon)
        before, _ = distances_to(graph, length, is_goal, least)
        other = TimedCut(np.maximum(horizon - before, 0) * (times > 0), horizon)
        return min(cut, other, key=self.capacity)

    def moved(self, cut: TimedCut, horizon: int) -> TimedCut:
        """The best cut for another horizon in which each time stays or moves with it."""
        return self._shifted(cut, horizon - cut.horizon, horizon)

    def narrowed(
        self, cut: TimedCut, longest: int, shortest: int, enough: float, *, hurry: bool = False
    ) -> TimedCut:
        """Shift times by ever shorter lengths while that helps, or until below `enough`.

        In a `hurry`, every other length is tried, and only once.
        """
        capacity, shift = self.capacity(cut), longest
        while shift >= shortest and capacity >= enough:
            before = capacity
            for change in (-shift, shift):
                other = self.cleaned(self._shifted(cut, change, cut.horizon), shift // 2 + 1)
                if (less := self.capacity(other)) < capacity:
                    cut, capacity = other, less
                if capacity < enough:
                    return cut
            if hurry or before - capacity <= _GAIN * (capacity - enough):
                shift = max(shift // 4, shortest) if hurry and shift > shortest else shift // 2
        return cut

    def _shifted(self, cut: TimedCut, change: int, horizon: int) -> TimedCut:
        """Change the best set of times. On the sink's side of a static cut, each is the later."""
        problem, (graph, forward), size = self._problem, self._problem.linked, len(cut.times)
        earlier, later = self._choices(cut, change, horizon)
        neither, both = self._on_arcs(earlier, earlier), self._on_arcs(later, later)
        tail_only, head_only = self._on_arcs(later, earlier), self._on_arcs(earlier, later)
        cost = self._at_vertices(later, horizon) - self._at_vertices(earlier, horizon)
        cost += np.bincount(problem.tail, tail_only - neither, size)
        cost += np.bincount(problem.head, both - tail_only, size)
        apart = np.maximum(head_only + tail_only - neither - both, 0)
        excess = np.rint(cost * _ALL).astype(np.int64)
        residual = by_dart(graph, forward, np.rint(apart * _ALL).astype(np.int64))
        push_preflow(graph, residual, excess)
        return TimedCut(
            np.where(reaching(graph, residual > 0, excess < 0), later, earlier), horizon
        )

    def _choices(self, cut: TimedCut, change: int, horizon: int) -> tuple[Amounts, Amounts]:
        """Two times for each vertex. An arc into a sink has no limit, so it must stay uncut."""
        problem, is_exit = self._problem, np.isinf(self._problem.room)
        earlier, later = (np.clip(cut.times + by, 0, horizon) for by in sorted((0, change)))
        earlier[self._is_sink], later[self._is_sink] = horizon * is_exit[self._is_sink], horizon
        has_room = self._is_sink & (cut.times >= cut.horizon)
        for times, is_open in ((earlier, is_exit), (later, is_exit | has_room)):
            (arcs,) = np.nonzero(is_open[problem.head])
            np.maximum.at(times, problem.tail[arcs], np.minimum(self._deadline[arcs], horizon))
        return earlier, later

    def _on_arcs(self, at_tail: Amounts, at_head: Amounts) -> Floats:
        since = at_tail[self._problem.tail]
        until = np.minimum(at_head[self._problem.head] - self._length, self._deadline)
        is_open = until - since - self._shut(since, until)
        return np.asarray(np.clip(self._rate * is_open, 0, _PLENTY))

    def _shut(self, since: Amounts, until: Amounts) -> Floats | int:
        """The time that each arc loses to spells, as if it were wholly shut or wholly open."""
        arc, start, end, share = self._problem.spells
        if not len(arc):
            return 0
        overlap = np.minimum(until[arc], end * 1e6) - np.maximum(since[arc], start * 1e6)
        return np.bincount(arc, np.maximum(overlap, 0) * (1 - share), len(since)).astype(float)

    def _at_vertices(self, times: Amounts, horizon: int) -> Floats:
        readiness, since = self._problem.readiness, times - self._start
        curves = (group.curve for group in readiness.groups)
        shares = (np.interp(since, minutes * MINUTE, ready) for _, minutes, ready in curves)
        ready = self._share * readiness.mixed(self._problem.node, shares) * (since > 0)
        return np.where(self._is_sink, self._room * (times < horizon), ready)
