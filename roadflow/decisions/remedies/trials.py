"""Driving the same vehicles again after a change, and telling its saving from luck."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.kernels import Floats
from roadflow.timeline.drivers import Change, Drivers, Trips, simulate_each

SEEDS = 3
_LEAST_MINUTES, _LEAST_SHARE = 1.0, 0.01  # a smaller saving is not worth acting on


class Saving(NamedTuple):
    """What a change is worth. Vehicles come before minutes, which are of those who get out."""

    vehicles: float
    minutes: float
    minutes_90: float

    @property
    def merit(self) -> tuple[float, float]:
        """For a search, to which either time is a sign of progress."""
        return self.vehicles, self.minutes + self.minutes_90

    @property
    def helps(self) -> bool:
        """Whether more get out, or as many do sooner by one time and no later by the other."""
        times = self.minutes, self.minutes_90
        return self.vehicles > 0 or (self.vehicles == 0 and max(times) > 0 <= min(times))


class Trials:
    """Simulations to set beside one that is given."""

    def __init__(self, trips: Trips, report: Callable[[float], None] | None = None) -> None:
        """`report` hears how many have been run."""
        self._trips, self._report, self._count = trips, report, 0

    def drive(self, changes: Iterable[Change]) -> list[Trips]:
        """The same vehicles with each change."""
        return self._run([(self._trips.drivers, change) for change in changes])

    def first_look(self, trips: Trips) -> Saving:
        """The saving with one seed, which may be luck."""
        return _saving(np.array([_costs(self._trips)]), np.array([_costs(trips)]))

    def confirmed(self, change: Change, first: Trips) -> Saving:
        """The mean saving of all the seeds, in each figure for which they leave no doubt."""
        return _saving(self._unchanged, self._by_seed(change, first))

    @cached_property
    def _unchanged(self) -> Floats:
        return self._by_seed(None, self._trips)

    def _by_seed(self, change: Change | None, first: Trips) -> Floats:
        drivers = self._trips.drivers
        later = [(replace(drivers, seed=drivers.seed + more), change) for more in range(1, SEEDS)]
        return np.array([_costs(trips) for trips in (first, *self._run(later))])

    def _run(self, cases: list[tuple[Drivers, Change | None]]) -> list[Trips]:
        before, report = self._count, self._report
        self._count += len(cases)
        update = report and (lambda share: report(before + share * len(cases)))
        return simulate_each(self._trips.problem, cases, update)


def _costs(trips: Trips) -> Floats:
    left = np.isinf(trips.minutes).sum() * trips.weight
    return np.nan_to_num([left, trips.minutes_to(1), trips.minutes_to(0.9)], posinf=0)


def _saving(before: Floats, after: Floats) -> Saving:
    """Rows are seeds. A difference counts only if the two sets of runs do not overlap."""
    mean = before.mean(axis=0) - after.mean(axis=0)
    are_apart = (after.max(axis=0) < before.min(axis=0)) | (after.min(axis=0) > before.max(axis=0))
    matters = np.abs(mean) >= np.maximum(_LEAST_MINUTES, _LEAST_SHARE * before.mean(axis=0))
    return Saving(*np.where(are_apart & matters, mean, 0.0).tolist())
