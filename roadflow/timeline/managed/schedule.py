"""A flow over time, and what it means for each origin."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.kernels import Amounts, Floats
from roadflow.kernels.over_time import COHORT, trace_back
from roadflow.timeline.managed.grids import Grid


class Fates(NamedTuple):
    """By vertex."""

    lost: Floats  # the share of its vehicles that never reach safety
    minutes: Floats  # when the last of the others does, or NaN


@dataclass(frozen=True, eq=False)
class Schedule:
    """Amounts are in the problem's parts of a vehicle, and steady within a layer."""

    grid: Grid
    flow: Amounts  # by layer and arc
    unsent: Amounts  # by vertex: supply that stays where it began
    stuck: Amounts  # by vertex: what is still queueing at the end

    @cached_property
    def arriving(self) -> Amounts:
        """By layer, and by each of the grid's sinks: what reaches it."""
        problem, sinks = self.grid.problem, self.grid.net.sinks
        (arcs,) = np.nonzero(problem.room[problem.head] > 0)
        arriving = np.zeros((len(self.flow), len(sinks)), np.int64)
        arriving[:, np.searchsorted(sinks, problem.head[arcs])] = self.flow[:, arcs]
        return arriving

    @cached_property
    def arrived(self) -> Amounts:
        """What is safe after no layer, one, two and so on, until the last arrival."""
        arrived = np.r_[0, np.cumsum(self.arriving.sum(axis=1))]
        return np.asarray(arrived[: np.argmax(arrived) + 1])

    @property
    def minutes(self) -> float:
        """When the last arrival ends."""
        return (len(self.arrived) - 1) * self.grid.step / 60

    @property
    def is_complete(self) -> bool:
        """Whether everybody with a way out at the start gets out."""
        return bool(self.arrived[-1] == self.grid.problem.supply.sum())

    @property
    def fills_an_arc(self) -> bool:
        """Whether any road or junction is ever at its limit."""
        return bool((self.flow.max(axis=0, initial=0) == self.grid.net.capacity).any())

    @property
    def share(self) -> float:
        """The share of those with a way out at the start who get out."""
        return 1.0 if self.is_complete else float(self.arrived[-1] / self.grid.problem.supply.sum())

    @property
    def merit(self) -> tuple[bool, float, float, float]:
        """Greater for more vehicles out, then for an earlier end, then for less time on the way."""
        out = round(self.arrived[-1] / self.grid.problem.unit, 5)  # grids differ by a few parts
        waiting = (self.arrived[-1] - self.arrived).sum(dtype=float) * self.grid.step
        return self.is_complete, out, -self.minutes, -waiting

    @cached_property
    def traffic(self) -> Floats:
        """The vehicles that use each arc."""
        return np.asarray(self.flow.sum(axis=0, dtype=float) / self.grid.problem.unit)

    @property
    def lost(self) -> Floats:
        """The share of each vertex's vehicles that never reach safety."""
        if self.stuck.any():
            return self.fates.lost
        return np.asarray(self.unsent / np.maximum(self.grid.problem.supply, 1))

    @cached_property
    def fates(self) -> Fates:
        """Follow everybody through the queues, first in and first out."""
        grid, supply, origins = self.grid, self.grid.problem.supply, self.grid.problem.origins
        size, layers = len(supply), len(self.flow)
        fate, released = np.zeros((layers, size), COHORT), np.zeros(size, np.int64)
        leaves, unmatched = np.full(size, layers, np.int32), self.stuck.copy()
        lost, latest = self.unsent.astype(float), np.full(size, -1, np.int32)
        sent, flow = (supply - self.unsent)[origins], grid.in_net(self.flow)
        for layer in reversed(range(layers)):
            before = sent if layer > grid.all_ready else np.minimum(grid.ready(layer - 1), sent)
            released[origins], sent = sent - before, before
            state = fate, leaves, unmatched, lost, latest
            trace_back(grid.net, grid.at(layer).order, flow, released, layer, *state)
        minutes = np.where(latest >= 0, (latest + 1) * grid.step / 60, np.nan)
        return Fates(np.where(latest >= 0, np.minimum(lost / np.maximum(supply, 1), 1), 1), minutes)
