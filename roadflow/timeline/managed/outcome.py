"""A schedule in vehicles and real time."""

from functools import cached_property

import numpy as np

from roadflow.kernels import Array, Floats
from roadflow.timeline.managed.grids import TICKS
from roadflow.timeline.managed.schedule import Schedule
from roadflow.timeline.outcome import Outcome


class ScheduleOutcome(Outcome):
    """The user's step is a whole number of the schedule's."""

    def __init__(self, schedule: Schedule, step: float) -> None:
        super().__init__(schedule.grid.problem, step)
        self.schedule = schedule

    @cached_property
    def last_safe(self) -> Floats:
        minutes = np.full(len(self.vehicles), np.nan)
        np.fmax.at(minutes, self.problem.node, self.schedule.fates.minutes)
        return minutes

    @cached_property
    def safe(self) -> Floats:
        arrived = self.schedule.arrived
        rows = np.minimum(np.arange(len(self.minutes)) * self._parts, len(arrived) - 1)
        return self._in_vehicles(arrived[rows])

    @property
    def instants(self) -> int:
        return len(self.schedule.flow)

    @cached_property
    def left_behind(self) -> Floats:
        return self.by_node(self.problem.vehicles * self.schedule.lost)

    @cached_property
    def out(self) -> float:
        return float(f"{self.problem.vehicles @ (1 - self.schedule.lost):.13g}")

    @cached_property
    def minutes(self) -> Floats:
        steps = -(-(len(self.schedule.arrived) - 1) // self._parts)
        return np.minimum(np.arange(steps + 1) * self.step / 60, self.schedule.minutes)

    @cached_property
    def by_exit(self) -> tuple[Array, Floats]:
        schedule, layers = self.schedule, len(self.schedule.arrived) - 1
        used = schedule.arriving.any(axis=0)
        nodes, column = np.unique(
            self.problem.node[schedule.grid.net.sinks[used]], return_inverse=True
        )
        parts = np.zeros((layers + 1, len(nodes)), np.int64)
        np.add.at(parts[1:].T, column, schedule.arriving[:layers, used].T)
        rows = np.minimum(np.arange(len(self.minutes)) * self._parts, layers)
        vehicles = self._in_vehicles(np.cumsum(parts, axis=0)[rows])
        return nodes, np.minimum(vehicles, self.setting.exits.room[nodes])

    def rates(self, darts: Array, steps: int) -> Floats:
        """A layer straddles two of the sinks' layers."""
        grid, flow, size = self.schedule.grid, self.schedule.flow, steps * self._parts
        bins = -(-self.busy_steps // steps)
        (rows,) = np.nonzero(self.carried[darts])
        arcs = self._arc[darts[rows]]
        layer, column = np.nonzero(amounts := flow[:, arcs])
        whole, part = np.divmod(grid.leads(layer, self.problem.tail[arcs][column]), TICKS)
        vehicles, total = amounts[layer, column] / self.problem.unit, np.zeros(len(darts) * bins)
        for when, share in ((layer - whole, 1 - part / TICKS), (layer - whole - 1, part / TICKS)):
            cell = rows[column] * bins + np.clip(when // size, 0, bins - 1)
            total += np.bincount(cell, vehicles * share, len(total))
        return total.reshape(len(darts), bins) * (3600 / (steps * self.step))

    @cached_property
    def busy_steps(self) -> int:
        layers = np.flatnonzero(self.schedule.flow.any(axis=1)).max(initial=0) + 1
        return -(-int(layers) // self._parts)

    @cached_property
    def _arc(self) -> Array:
        arc = np.full(len(self.setting.roads.layout.tail), -1)
        (roads,) = np.nonzero(self.problem.dart >= 0)
        arc[self.problem.dart[roads]] = roads
        return arc

    @cached_property
    def carried(self) -> Floats:
        return np.asarray(np.r_[self.schedule.traffic, 0][self._arc])

    @property
    def _parts(self) -> int:
        return round(self.step / self.schedule.grid.step)

    def _in_vehicles(self, parts: Array) -> Floats:
        """Arrivals, scaled so that they add up to exactly the vehicles that get out."""
        return np.asarray(parts / max(self.schedule.arrived[-1], 1) * self.out)
