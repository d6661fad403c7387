"""An evacuation by simulated drivers, with the range that other plausible drivers give."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.common import Limit, counted, duration
from roadflow.errors import InputError
from roadflow.timeline.drivers.behaviour import Drivers, plausible
from roadflow.timeline.drivers.outcome import DriversOutcome
from roadflow.timeline.drivers.replay import replay
from roadflow.timeline.drivers.side_by_side import simulate_each
from roadflow.timeline.drivers.simulation import simulate
from roadflow.timeline.drivers.trips import Trips
from roadflow.timeline.managed import bound, likely_minutes, refuse_too_large, workable_step
from roadflow.timeline.outcome import Claim
from roadflow.timeline.problem import TimedProblem
from roadflow.timeline.run import Run
from roadflow.timeline.spells import Spells

_BYTES_A_VEHICLE, _BYTES_A_MOVE = 200, 120
_LONGEST = 30 * 24 * 60  # minutes


class _Achieved(NamedTuple):
    minutes: float
    share: float
    is_complete: bool


@dataclass(frozen=True, eq=False)
class DriversRun(Run):
    """One simulation. Those for its range are run when they are first needed."""

    trips: Trips

    @cached_property
    def outcome(self) -> DriversOutcome:
        return DriversOutcome(self.trips, self.step)

    @cached_property
    def extremes(self) -> tuple[Trips, ...]:
        """The same evacuation with few drivers informed, and with many."""
        model = self.problem.steady.setting.roads.model
        cases = [(drivers, None) for drivers in plausible(self.trips.drivers, model)]
        return tuple(simulate_each(self.problem, cases))

    def minutes_to(self, share: float) -> float:
        return self.trips.minutes_to(share)

    def minutes_range(self, share: float) -> tuple[float, float]:
        """The least and the greatest time for a share, this run's own among them."""
        times = [trips.minutes_to(share) for trips in (self.trips, *self.extremes)]
        return min(times), max(times)

    @cached_property
    def trapped_range(self) -> tuple[float, float]:
        """The fewest and the most who are trapped, likewise."""
        others = (DriversOutcome(trips, self.step) for trips in self.extremes)
        counts = [float(outcome.trapped.sum()) for outcome in (self.outcome, *others)]
        return min(counts), max(counts)

    @cached_property
    def lower_bound_minutes(self) -> float:
        if math.isinf(self.clearance_minutes):
            return math.inf
        # Drivers may stand on a road through a spell, which a flow cannot, so those are left out.
        closures = self.problem.closures._replace(spells=Spells.joined([]))
        problem = replace(self.problem, closures=closures)
        return bound(problem, self._achieved(), max(self.step, workable_step(problem)))

    def verify(self, claim: Claim) -> None:
        Limit.TIMELINE_BYTES.check(self.trips.moves * _BYTES_A_MOVE, "replaying every move")
        replay(simulate(self.problem, self.trips.drivers, logged_moves=self.trips.moves), claim)

    def _achieved(self) -> _Achieved:
        """Where some are left behind, a vehicle at each origin may owe its escape to rounding."""
        outcome = self.outcome
        if not outcome.left_behind.any():
            return _Achieved(self.clearance_minutes, 1.0, True)
        demand = outcome.by_node(self.problem.vehicles)
        out = outcome.vehicles - outcome.left_behind - (outcome.left_behind > 0)
        return _Achieved(
            self.clearance_minutes, np.clip(out, 0, demand).sum() / demand.sum(), False
        )


def can_simulate(problem: TimedProblem) -> bool:
    """Whether the vehicles fit in memory, and would be out within weeks."""
    fit = problem.vehicles.sum() * _BYTES_A_VEHICLE <= Limit.TIMELINE_BYTES.ceiling
    return bool(fit) and likely_minutes(problem) <= _LONGEST


def drive(problem: TimedProblem, drivers: Drivers, step: float) -> DriversRun:
    """Simulate a problem, unless it or its tables would be too large."""
    minutes, vehicles = likely_minutes(problem), problem.vehicles.sum()
    Limit.TIMELINE_BYTES.check(
        vehicles * _BYTES_A_VEHICLE, f"simulating {counted(vehicles, 'vehicle')}"
    )
    if minutes > _LONGEST:
        raise InputError(
            f"drivers would need about {duration(minutes)}, which is too long to simulate; check"
            " the vehicles, capacities and departures"
        )
    refuse_too_large(problem, minutes, step)
    return DriversRun(problem, "drivers", step, simulate(problem, drivers))
