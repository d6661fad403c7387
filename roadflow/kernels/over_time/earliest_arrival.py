"""Earliest-arrival flow in a network expanded over time, one layer after another.

A round grows a tree backwards from the sinks and sends all that it can carry. If a few rounds do
not fill a layer, each searches further and then draws on all the ways that it found.

Rounds are quick while the ways are wide, but each starts afresh. On thin ways they gain little at a
time, so the rest is sent path by path. Where holdover is limited, rounds let nobody wait, so only
paths can show that a layer is full.
"""

from collections.abc import Mapping

import numpy as np

from roadflow.kernels.over_time.cell_forest import forest_for, sink_cells
from roadflow.kernels.over_time.drawing import REQUEST, draw
from roadflow.kernels.over_time.expansion import Expansion, limits_holdover
from roadflow.kernels.over_time.joining import join
from roadflow.kernels.over_time.tracks import Tracks, send_along
from roadflow.kernels.over_time.trees import grow, search_for, send
from roadflow.kernels.types import UNLIMITED, Amounts, Indices, Table

_THINNER = 3
_MOST_SWEEPS, _WORTH_A_SWEEP = 8, 0.01
_PLAIN_ROUNDS, _PARTIAL_ROUNDS, _SURPLUS = 3, 64, 8
_STEPS_A_BRANCH = 3  # of drawing, that take as long
_WIDE_FAILURES = 3  # after these, the ways are thin
_THIN_EFFORT = 2  # for each cell behind the last cut, that rounds may spend on thin ways
_THIN_ALLOWANCE = 2e6  # for all layers, so that a small solve need not wait for `join` to compile
_AT_A_TIME = 10**6  # effort, between chances to interrupt


class TooCostlyError(Exception):
    """A solve took more effort than it was allowed."""


class LayerFiller:
    """Fills one layer after another, and keeps what it learns from each for the next."""

    def __init__(self, net: Expansion, tracks: Mapping[int, Tracks], most_effort: float) -> None:
        """The `tracks` go by the layer from which they hold."""
        size, arcs = len(net.room), len(net.lag)
        self._net, self._tracks, self._most_effort = net, tracks, most_effort
        self.effort = 0  # the branches grown so far, or other work that takes as long
        self._on_thin = 0  # the part of it that rounds spent on thin ways
        self._wide = max(int(np.median(net.capacity)) // 4, 1) if arcs else 1
        self._limited = net.sinks[net.room[net.sinks] < UNLIMITED]
        self._dead = np.full(size, -1, np.int32)  # no supply will ever reach cells up to this layer
        self._used = np.full(arcs, -1, np.int32)  # there is no flow after this layer
        # A full holdover breaks a vertex's run of dead cells, so each must then be known.
        self._dead_cells = np.zeros((0, size), np.bool_) if limits_holdover(net) else None
        self._make_space(size + arcs)

    def fill(self, flow: Table, stock: Table, top: int, enough: int) -> Indices | None:
        """Make the flow maximum up to layer `top`. Give the least cut, unless `enough` are safe."""
        self._follow_tracks(flow, stock, top)
        cut = self._in_rounds(flow, stock, top, enough)
        while cut is None and stock[top, self._net.sinks].sum() < enough:
            cut = self._by_paths(flow, stock, top)
        if cut is not None and not self._holds_full_sink(cut, stock[top]):
            self._dead[:] = cut
        return cut

    def _in_rounds(self, flow: Table, stock: Table, top: int, enough: int) -> Indices | None:
        """Give the least cut, if rounds come to it before paths are likely to be quicker.

        Thin arcs are left until the wide are full, or much supply would trickle through one of
        them in each round. After two failures, one search of all shows if any is worth trying.
        """
        least, failures, in_a_row, rounds = self._wide, 0, 0, 0
        on_thin, most_on_thin, is_partial = 0, 0, self._dead_cells is not None
        while stock[top, self._net.sinks].sum() < enough:
            if on_thin > most_on_thin and self._on_thin > _THIN_ALLOWANCE:
                break
            if is_partial and rounds == _PARTIAL_ROUNDS:
                break
            width, rounds, before = least if in_a_row < 2 else 1, rounds + 1, self.effort
            is_plain = is_partial or rounds <= _PLAIN_ROUNDS
            passed_over = self._round(flow, stock, top, width, is_plain=is_plain)
            if failures >= _WIDE_FAILURES:
                on_thin += self.effort - before
                self._on_thin += self.effort - before
            if passed_over == 0:
                return None if is_partial else self._search.label.copy()
            in_a_row = 0 if passed_over is None else in_a_row + 1
            if passed_over is not None:
                least, failures = max(min(least // _THINNER, passed_over), 1), failures + 1
                most_on_thin = _THIN_EFFORT * (self._search.label - self._dead).sum()
        return None

    def _by_paths(self, flow: Table, stock: Table, top: int) -> Indices | None:
        """Give the least cut, unless a sink has filled and so more cells must be searched."""
        forest, spent, is_done = forest_for(self._dead, top, self._dead_cells), 0, False
        while not is_done:
            before = spent
            spent, is_done = join(
                self._net, flow, stock, top, self._used, forest, spent + _AT_A_TIME
            )
            self._spend(spent - before)
        if self._revives(stock[top]):
            return None
        cut, (layer, vertex) = self._dead.copy(), sink_cells(forest)
        np.maximum.at(cut, vertex, layer)
        if self._dead_cells is not None and not self._holds_full_sink(cut, stock[top]):
            self._dead_cells = forest.number < 0
            self._dead_cells[layer, vertex] = True
        return cut

    def _round(
        self, flow: Table, stock: Table, top: int, width: int, *, is_plain: bool
    ) -> int | None:
        """Search and send. If no supply is found, give the widest arc that was passed over."""
        layers, surplus = (flow, stock, top, self._used), 1 if is_plain else _SURPLUS
        while True:
            search = self._search
            search.label[:], search.newest[:] = self._dead, -1
            count, found, passed_over = grow(self._net, *layers, search, width, surplus)
            self._spend(count)
            if found:
                send(self._net.lag, *layers, search, count)
                if not is_plain:
                    steps = draw(self._net, *layers, search.spans, search.newest, self._requests)
                    self._spend(steps // _STEPS_A_BRANCH)
                self._revives(stock[top])
                return None
            if passed_over >= 0:
                return passed_over
            self._make_space(2 * len(search.tree))

    def _spend(self, effort: int) -> None:
        self.effort += effort
        if self.effort > self._most_effort:
            raise TooCostlyError

    def _revives(self, stock: Amounts) -> bool:
        """Count no cell as dead if a sink has filled since some were, and say so."""
        if has_filled := self._holds_full_sink(self._dead, stock):
            self._dead[:] = -1
            self._dead_cells = None if self._dead_cells is None else self._dead_cells[:0]
        return has_filled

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
        self._revives(stock[top])

    def _holds_full_sink(self, label: Indices, stock: Amounts) -> bool:
        """A later arrival at a full sink can free an earlier one, which revives its past."""
        sinks = self._limited
        return len(sinks) > 0 and bool(
            (label[sinks][stock[sinks] == self._net.room[sinks]] >= 0).any()
        )
