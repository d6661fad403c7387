"""Earliest-arrival flow in a network expanded over time, one layer after another.

A round grows a tree backwards from the sinks and sends all that it can carry. If a few rounds do
not fill a layer, each searches further and then draws on all the ways that it found.
"""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.over_time.drawing import REQUEST, draw
from roadflow.kernels.over_time.expansion import NEVER, Expansion, capacity_in
from roadflow.kernels.over_time.tracks import Tracks, send_along
from roadflow.kernels.over_time.trees import grow, search_for, send
from roadflow.kernels.types import UNLIMITED, Indices, Table

_THINNER = 3
_MOST_SWEEPS, _WORTH_A_SWEEP = 8, 0.01
_PLAIN_ROUNDS, _SURPLUS = 3, 8
_STEPS_A_BRANCH = 3  # of drawing, that take as long


class TooCostlyError(Exception):
    """A solve took more effort than it was allowed."""


class LayerFiller:
    """Fills one layer after another, and keeps what it learns from each for the next."""

    def __init__(self, net: Expansion, tracks: Tracks | None, most_effort: float) -> None:
        size, arcs = len(net.room), len(net.lag)
        self._net, self._tracks, self._most_effort = net, tracks, most_effort
        self.effort = 0  # the branches grown so far, or other work that takes as long
        self._wide = max(int(np.median(net.capacity)) // 4, 1) if arcs else 1
        self._limited = net.sinks[net.room[net.sinks] < UNLIMITED]
        self._dead = np.full(size, -1, np.int32)  # no supply will ever reach cells up to this layer
        self._used = np.full(arcs, -1, np.int32)  # there is no flow after this layer
        self._make_space(size + arcs)

    def fill(self, flow: Table, stock: Table, top: int) -> Indices:
        """Make the flow maximum up to layer `top`, and give the labels, which are a least cut.

        Thin arcs are left until the wide are full, or much supply would trickle through one of
        them in each round. After two failures, one search of all shows if any is worth trying.
        """
        layers = flow, stock, top, self._used
        least, failures, rounds = self._wide, 0, 0
        self._follow_tracks(flow, stock, top)
        while self.effort <= self._most_effort:
            search, is_plain, rounds = self._search, rounds < _PLAIN_ROUNDS, rounds + 1
            search.label[:], search.newest[:] = self._dead, -1
            width, surplus = least if failures < 2 else 1, 1 if is_plain else _SURPLUS
            count, found, passed_over = grow(self._net, *layers, search, width, surplus)
            self.effort += count
            if found:
                send(self._net.lag, *layers, search, count)
                if not is_plain:
                    steps = draw(self._net, *layers, search.spans, search.newest, self._requests)
                    self.effort += steps // _STEPS_A_BRANCH
                failures = 0
                if self._holds_full_sink(self._dead, stock[top]):
                    self._dead[:] = -1
            elif passed_over < 0:
                self._make_space(2 * len(search.tree))
            elif passed_over > 0:
                least, failures = max(min(least // _THINNER, passed_over), 1), failures + 1
            else:
                if not self._holds_full_sink(search.label, stock[top]):
                    self._dead[:] = search.label
                return search.label.copy()
        raise TooCostlyError

    def _make_space(self, branches: int) -> None:
        self._search = search_for(len(self._dead), branches)
        self._requests = np.empty(branches, REQUEST)

    def _follow_tracks(self, flow: Table, stock: Table, top: int) -> None:
        """Sweep again while some take up what others, with nobody waiting, have left."""
        if self._tracks is None:
            return
        first = sent = send_along(self._net, self._tracks, flow, stock, top, self._used)
        for _ in range(_MOST_SWEEPS):
            if sent > first * _WORTH_A_SWEEP:
                sent = send_along(self._net, self._tracks, flow, stock, top, self._used)
        if self._holds_full_sink(self._dead, stock[top]):
            self._dead[:] = -1

    def _holds_full_sink(self, label: Indices, stock: Table) -> bool:
        """A later arrival at a full sink can free an earlier one, which revives its past."""
        sinks = self._limited
        return len(sinks) > 0 and bool(
            (label[sinks][stock[sinks] == self._net.room[sinks]] >= 0).any()
        )


@compiled
def can_improve(
    net: Expansion, flow: Table, stock: Table, top: int, label: Indices, queue: Indices
) -> bool:
    """Whether more layers could bring more to a sink.

    `label` comes in as the layer from which each vertex has supply, or `NEVER`, and is lowered to
    the earliest cell that the supply can reach. `queue` is space for a vertex each.
    """
    first, other, arcs, lag, last, room = net.first, net.other, net.arc, net.lag, net.last, net.room
    size = len(label)
    queued = np.empty(size, np.bool_)
    start = end = 0
    for vertex in range(size):
        queued[vertex] = label[vertex] < NEVER
        if queued[vertex]:
            queue[end] = vertex
            end += 1
    while start < end:
        vertex = queue[start % size]
        start += 1
        queued[vertex] = False
        if stock[top, vertex] < room[vertex]:
            return True
        layer = label[vertex]
        while layer > 0 and stock[min(layer - 1, top), vertex] > 0:
            layer = min(layer - 1, top)
        label[vertex] = layer
        for dart in range(first[vertex], first[vertex + 1]):
            arc, far = arcs[dart], other[dart]
            if arc >= 0:
                when, stop = layer, min(label[far] - lag[arc], last[arc] + 1)
                while when < min(stop, top + 1) and flow[when, arc] == capacity_in(net, arc, when):
                    when += 1
                reached = when + lag[arc]
            else:
                when, stop = max(layer - lag[~arc], 0), min(label[far], top + 1)
                while when < stop and flow[when, ~arc] == 0:
                    when += 1
                reached = when
            if when < stop:
                label[far] = reached
                if not queued[far]:
                    queue[end % size], queued[far] = far, True
                    end += 1
    return False
