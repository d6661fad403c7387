"""Earliest-arrival flow in a network expanded over time, one layer after another.

A round grows a tree backwards from the sinks and sends all that it can carry. If a few rounds do
not fill a layer, each searches further and then draws on all the ways that it found.

In a large network the last slivers of a layer take most of the rounds. They are left for a later
layer if a cut proves them to be slivers, and that there will be such a layer. A layer that drags
on even so gives up what is behind the cut for good, once that is a small share of all.
"""

from collections.abc import Callable, Mapping

import numpy as np

from roadflow.kernels.over_time.drawing import REQUEST, draw
from roadflow.kernels.over_time.expansion import NEVER, Expansion
from roadflow.kernels.over_time.prospects import can_improve, spare_across
from roadflow.kernels.over_time.tracks import Tracks, send_along
from roadflow.kernels.over_time.trees import grow, search_for, send
from roadflow.kernels.types import UNLIMITED, Indices, Mask, Table

_THINNER = 3
_MOST_SWEEPS, _WORTH_A_SWEEP = 8, 0.01
_PLAIN_ROUNDS, _SURPLUS = 3, 8
_STEPS_A_BRANCH = 3  # of drawing, that take as long
_PATIENCE = 500_000  # effort in one layer, until which no sliver is left
_DRAGS_ON = 4e7  # effort in one layer, after which it may give up a share of all the supply
_EFFORT_FOR_ALL = 1e10  # that share is its effort over this


class TooCostlyError(Exception):
    """A solve took more effort than it was allowed."""


class LayerFiller:
    """Fills one layer after another, and keeps what it learns from each for the next."""

    def __init__(self, net: Expansion, tracks: Mapping[int, Tracks], most_effort: float) -> None:
        """The `tracks` go by the layer from which they hold."""
        size, arcs = len(net.room), len(net.lag)
        self._net, self._tracks, self._most_effort = net, tracks, most_effort
        self.effort = 0  # the branches grown so far, or other work that takes as long
        self._wide = max(int(np.median(net.capacity)) // 4, 1) if arcs else 1
        self._limited = net.sinks[net.room[net.sinks] < UNLIMITED]
        self._dead = np.full(size, -1, np.int32)  # no supply will ever reach cells up to this layer
        self._left = 0.0  # the slivers that might reach the dead cells after all
        self._used = np.full(arcs, -1, np.int32)  # there is no flow after this layer
        self._make_space(size + arcs)

    def fill(self, flow: Table, stock: Table, top: int, sliver: Callable[[], float]) -> Indices:
        """Make the flow maximum up to layer `top`, but for a `sliver`. Give the cut that proves it.

        Thin arcs are left until the wide are full, or much supply would trickle through one of
        them in each round. After two failures, one search of all shows if any is worth trying.
        """
        least, failures, rounds, before, cut = self._wide, 0, 0, self.effort, None
        self._follow_tracks(flow, stock, top)
        while True:
            width, rounds = least if failures < 2 else 1, rounds + 1
            passed_over = self._round(flow, stock, top, width, is_plain=rounds <= _PLAIN_ROUNDS)
            failures, spent = 0 if passed_over is None else failures + 1, self.effort - before
            if passed_over is not None:
                cut, least = self._search.label.copy(), max(min(least // _THINNER, passed_over), 1)
            if cut is None or (passed_over != 0 and spent <= _PATIENCE):
                continue
            is_exact = passed_over == 0 and not self._left
            left = 0.0 if is_exact else spare_across(self._net, flow, stock, top, cut)
            if spent > _DRAGS_ON and left <= stock[top].sum() * (spent / _EFFORT_FOR_ALL):
                left = 0.0
            if left == 0 or left <= (allowed := sliver()):
                break
            if self._left and (passed_over == 0 or left <= self._left + allowed / 2):
                self._revive()  # as the slivers of earlier layers are what is too much
                least, failures = self._wide, 0
        if not self._holds_full_sink(cut, stock[top]):
            self._dead[:], self._left = cut, left
        return cut

    def final_cut(self, flow: Table, stock: Table, top: int, has_supply: Mask) -> Indices | None:
        """The first layer in which supply can reach each vertex, unless it can reach a sink."""
        label = np.where(has_supply, top + 1, NEVER).astype(np.int32)
        return None if can_improve(self._net, flow, stock, top, self._dead, label) else label

    def _round(
        self, flow: Table, stock: Table, top: int, width: int, *, is_plain: bool
    ) -> int | None:
        """Search and send. If no supply is found, give the widest arc that was passed over."""
        layers, surplus = (flow, stock, top, self._used), 1 if is_plain else _SURPLUS
        while self.effort <= self._most_effort:
            search = self._search
            search.label[:], search.newest[:] = self._dead, -1
            count, found, passed_over = grow(self._net, *layers, search, width, surplus)
            self.effort += count
            if found:
                send(self._net.lag, *layers, search, count)
                if not is_plain:
                    steps = draw(self._net, *layers, search.spans, search.newest, self._requests)
                    self.effort += steps // _STEPS_A_BRANCH
                if self._holds_full_sink(self._dead, stock[top]):
                    self._revive()
                return None
            if passed_over >= 0:
                return passed_over
            self._make_space(2 * len(search.tree))
        raise TooCostlyError

    def _revive(self) -> None:
        self._dead[:], self._left = -1, 0.0

    def _make_space(self, branches: int) -> None:
        self._search = search_for(len(self._dead), branches)
        self._requests = np.empty(branches, REQUEST)

    def _follow_tracks(self, flow: Table, stock: Table, top: int) -> None:
        """Sweep again while some take up what others, with nobody waiting, have left."""
        if not self._tracks:
            return
        tracks = self._tracks[max(layer for layer in self._tracks if layer <= top)]
        first = sent = send_along(self._net, tracks, flow, stock, top, self._used)
        for _ in range(_MOST_SWEEPS):
            if sent > first * _WORTH_A_SWEEP:
                sent = send_along(self._net, tracks, flow, stock, top, self._used)
        if self._holds_full_sink(self._dead, stock[top]):
            self._revive()

    def _holds_full_sink(self, label: Indices, stock: Table) -> bool:
        """A later arrival at a full sink can free an earlier one, which revives its past."""
        sinks = self._limited
        return len(sinks) > 0 and bool(
            (label[sinks][stock[sinks] == self._net.room[sinks]] >= 0).any()
        )
