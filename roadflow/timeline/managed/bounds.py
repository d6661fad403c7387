"""Times that no schedule in continuous time can beat."""

from typing import Protocol

import numpy as np

from roadflow.common import progress
from roadflow.timeline.managed.cuts import MINUTE, TimedCut, TimedCuts
from roadflow.timeline.managed.optimal import Optimum
from roadflow.timeline.managed.size import CITY
from roadflow.timeline.problem import TimedProblem

_CLOSE = 0.03  # a share of the time; a schedule this near its bound, or within a step, will do
_FEW = 0.03  # a share of the trapped that may be due to rounding
_SHY = 1 - 1e-9  # keeps the rounding of floats on the safe side
_ROOM_PRECISION = 1e-6  # of the plan's count of those with no room, as a share of all
_PRECISION = 1 / 400  # of the time, in the search for a bound


class Achievement(Protocol):
    """What some routing did for those with a way out at the start."""

    @property
    def minutes(self) -> float: ...  # until the last arrival
    @property
    def share(self) -> float: ...  # that got out
    @property
    def is_complete(self) -> bool: ...


class Bounds:
    """What is proven so far. A proof can take as long as a schedule, so it waits to be asked."""

    def __init__(self, problem: TimedProblem, step: float) -> None:
        self._problem, self._step, self._cuts = problem, step, TimedCuts(problem)
        self._for_all = (
            max(float(problem.unhindered.max(initial=0)), _at_steady_rates(problem)) * _SHY
        )
        self._proven: list[tuple[float, float]] = []  # a minute, and the most that is safe before
        self._in_hand: list[tuple[Achievement, Optimum]] = []
        no_room = problem.steady.no_room.sum() / (problem.vehicles.sum() or 1)
        self._most = min(1 - no_room + _ROOM_PRECISION, 1.0)  # the share that is ever safe

    def minutes(self, schedule: Achievement) -> float:
        """The least time in which any schedule gets as many out as this one."""
        self._catch_up()
        out = schedule.share * _SHY
        bounds = [minute for minute, most in self._proven if most < out]
        return max([self._for_all if schedule.is_complete else 0.0, *bounds])

    def rules_out(self, minutes: float) -> bool:
        """Whether it is plain that not everybody can be safe by then."""
        return minutes < self._for_all

    def least_lost(self) -> float:
        """The vehicles, of those with a way out at the start, that no schedule gets out."""
        self._catch_up()
        return float((1 - self._most) * self._problem.vehicles.sum())

    def is_close(self, schedule: Achievement, share: float = _CLOSE) -> bool:
        """Whether a schedule is proven to be within a step or a `share` of the best."""
        self._catch_up()
        return self._saves_enough(schedule) and self._is_quick(schedule, share)

    def tighten(self, schedule: Achievement, optimum: Optimum) -> None:
        """Prove what can be from the cuts of an optimum that gets as many out as `schedule`."""
        self._catch_up()
        self._in_hand.append((schedule, optimum))

    def _catch_up(self) -> None:
        if self._in_hand:
            self._prove(*self._in_hand.pop())

    def _prove(self, schedule: Achievement, optimum: Optimum) -> None:
        step = round(optimum.schedule.grid.step * 1e6)
        if optimum.ever is not None and not self._saves_enough(schedule):
            cut = self._cuts.narrowed(optimum.ever, step, step // 32 + 1, schedule.share)
            self._most = min(self._most, self._cuts.capacity(cut))
        self._note(sooner := self._cuts.cleaned(optimum.sooner, step))
        if not self._is_quick(schedule, 0):
            latest = round(optimum.schedule.minutes * MINUTE)
            self._search(schedule, sooner, latest, step)

    def _search(self, schedule: Achievement, cut: TimedCut, latest: int, step: int) -> None:
        """Bisect for the latest horizon at which a cut lets too few through."""
        cuts, out, longest = self._cuts, schedule.share * _SHY, step
        proven, precision = round(self.minutes(schedule) * MINUTE), int(latest * _PRECISION) + 4
        achieved = latest
        at_first, is_narrowest, is_city = latest - proven, False, len(self._problem.tail) > CITY
        with progress("Bounding the time") as update:
            while latest - proven > precision:
                update(np.log(at_first / (latest - proven)) / np.log(at_first / precision))
                horizon = (proven + latest) // 2
                longest = max(longest, abs(horizon - cut.horizon) // 2)
                tried = cuts.moved(cut, horizon)
                tried = cuts.narrowed(tried, longest, precision // 4, out, hurry=is_city)
                most = self._note(tried)
                proven, latest = (horizon, latest) if most < out else (proven, horizon)
                if most < out and latest - proven <= precision:  # it failed on a worse cut
                    latest = min(proven + 4 * precision, achieved)
                # A cut that only counts every vehicle, or all the room, is no guide to another.
                if min(abs(most - 1), abs(most - schedule.share)) > 1 - _SHY:
                    is_narrowest = is_narrowest or most >= out
                    cut, longest = tried, 0 if is_narrowest else step

    def _note(self, cut: TimedCut) -> float:
        self._proven.append((cut.horizon / MINUTE, most := self._cuts.capacity(cut)))
        return most

    def _saves_enough(self, schedule: Achievement) -> bool:
        return self._most - schedule.share <= _FEW * (1 - schedule.share) + (1 - _SHY)

    def _is_quick(self, schedule: Achievement, share: float) -> bool:
        bound = self.minutes(schedule)
        return schedule.minutes <= bound + max(share * bound, self._step / 60) + 1e-6


def _at_steady_rates(problem: TimedProblem) -> float:
    """Those not ready by some minute need their share of the plan's least time after it."""
    plan, (_, minutes, shares) = problem.steady, problem.readiness.soonest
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
