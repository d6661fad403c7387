"""Times that no schedule in continuous time can beat."""

import numpy as np

from roadflow.analysis.timeline.grid import Grid
from roadflow.analysis.timeline.optimal import earliest_arrivals
from roadflow.analysis.timeline.problem import Problem
from roadflow.analysis.timeline.schedule import Schedule
from roadflow.kernels.types import Amounts, Floats

_CLOSE = 0.03  # a share of the time; a schedule this near its bound, or within a step, will do
_FEW = 0.01  # a share of the trapped that may be due to rounding
_SHY = 1 - 1e-9  # keeps the rounding of floats on the safe side


class Bounds:
    """What is proven so far. Each relaxation costs about as much as an optimal schedule."""

    def __init__(self, problem: Problem, step: float) -> None:
        self._problem, self._step = problem, step
        self._most: dict[float, Amounts] = {}  # by step: the most that is safe after each layer
        self._for_all = max(_on_empty_roads(problem), _at_steady_rates(problem)) * _SHY

    def minutes(self, schedule: Schedule) -> float:
        """The least time in which any schedule gets as many out as this one."""
        out = schedule.arrived[-1]
        bounds = [self._for_all if schedule.is_complete else 0.0]
        # Up to the last layer that is short of them, it cannot be done.
        bounds += [(np.searchsorted(most, out) - 1) * s / 60 for s, most in self._most.items()]
        return float(max(bounds))

    def least_lost(self) -> float:
        """The vehicles, of those with a way out at the start, that no schedule gets out."""
        total = self._problem.supply.sum()
        most = min((most[-1] for most in self._most.values()), default=total)
        return float((total - most) / self._problem.unit)

    def is_close(self, schedule: Schedule) -> bool:
        """Whether a schedule is proven to be nearly the best."""
        lost = (self._problem.supply.sum() - schedule.arrived[-1]) / self._problem.unit
        bound = self.minutes(schedule)
        slack = max(_CLOSE * bound, self._step / 60) + 1e-6
        return lost - self.least_lost() <= _FEW * lost and schedule.minutes <= bound + slack

    def tighten(self, schedule: Schedule, step: float) -> bool:
        """Solve the relaxation at a step if that is needed, and say whether `schedule` is close."""
        if step not in self._most and not self.is_close(schedule):
            self._most[step] = earliest_arrivals(Grid(self._problem, step, relaxed=True))[1]
        return self.is_close(schedule)


def unhindered(problem: Problem) -> Floats:
    """When each origin's last vehicle would arrive with the roads to itself."""
    origins = problem.origins
    return np.asarray(problem.readiness.end[problem.node[origins]] + problem.drive[origins])


def _on_empty_roads(problem: Problem) -> float:
    return float(unhindered(problem).max(initial=0))


def _at_steady_rates(problem: Problem) -> float:
    """Those not ready by some minute need their share of the plan's least time after it."""
    plan, (_, minutes, shares) = problem.clearing, problem.readiness.curve
    drives = plan.moving > 0
    if not drives.any() or plan.no_room.any():
        return 0.0
    first = problem.readiness.start[drives].min()
    if np.isfinite(problem.room[problem.room > 0]).any():
        return float(first + plan.min_minutes)  # a part of the vehicles has more choice of room
    # Each road of the slowest origins' cut is idle for as long as the drive by way of it takes.
    worst = problem.origins[plan.minutes[problem.node[problem.origins]] >= plan.min_minutes * _SHY]
    drive = problem.drive[worst].min() if len(worst) else 0
    return float(first + (minutes + (1 - np.r_[0, shares[1:]]) * plan.min_minutes).max() + drive)
