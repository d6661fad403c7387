"""A simulation that notes when each group of homes last uses each place that a hazard will take.

Who is last to get ready is chance, and it is the last from the most exposed home who is caught. So
chosen homes each send a straggler too, at the very end of their departure curve.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import Array, Floats
from roadflow.kernels.traffic import LONGEST_DRIVE, MOVE
from roadflow.timeline.drivers.behaviour import Drivers
from roadflow.timeline.drivers.fleet import Fleet, muster
from roadflow.timeline.drivers.simulation import Simulation
from roadflow.timeline.problem import TimedProblem

_BURST = 3  # vehicles by which a link may run ahead of its rate


class Passages(NamedTuple):
    """A column for each place that is ever lost, and a row for each group. Times are minutes."""

    place: Array  # the node of some homes, or after all the nodes a dart
    lost: Floats  # when it must have been left
    last: Floats  # when the group's last vehicle leaves it, or minus infinity
    vehicles: Floats  # of the group that use it, stragglers apart


class Rehearsal(Simulation):
    """`group` numbers the nodes from 0. Other traffic is in none."""

    def __init__(
        self, problem: TimedProblem, drivers: Drivers, group: Array, stragglers: Array
    ) -> None:
        usual = muster(problem, drivers)
        fleet = _with_stragglers(problem, usual, stragglers)
        super().__init__(problem, drivers, fleet=fleet)
        course, size = self._course, len(group)
        home = np.full(size, np.inf)
        np.minimum.at(home, problem.node, problem.home_deadline)
        at_home = np.where(course.is_road, np.inf, home[course.head])
        # A road from a lost junction admits only as many as could have left it in time.
        admits = self._traffic.links["last_entry"]
        doors = np.full(size, np.inf)
        for second, node in course.shelters_lost(problem.closures):
            doors[node] = second
        lost = np.minimum.reduce(
            [course.losses(problem.closures), at_home, admits, doors[course.head]]
        )
        self._is_watched, self._column = np.isfinite(lost), np.cumsum(np.isfinite(lost)) - 1
        self._row = group[fleet.origin[: fleet.counted]]
        self._counts = fleet.weight * (np.arange(fleet.counted) < usual.counted)
        place = np.where(course.is_road, size + course.dart, course.head)[self._is_watched]
        last = np.full((group.max() + 1, len(place)), -np.inf)
        self.passages = Passages(place, lost[self._is_watched] / 60, last, np.zeros(last.shape))
        with np.errstate(divide="ignore"):
            most = np.minimum(LONGEST_DRIVE / course.headway + _BURST, len(fleet.origin))
        self._recent = np.empty(int(most.sum()) + 1, MOVE)

    def _drive_until(self, second: float, log: Array) -> bool:
        before = self._moves
        has_filled = super()._drive_until(second, self._recent)
        moves = self._recent[: self._moves - before]
        moves = moves[self._is_watched[moves["link"]] & (moves["vehicle"] < len(self._row))]
        cells = self._row[moves["vehicle"]] * len(self.passages.place) + self._column[moves["link"]]
        self.passages.last.ravel()[cells] = moves["second"] / 60  # the latest is written last
        np.add.at(self.passages.vehicles.ravel(), cells, self._counts[moves["vehicle"]])
        return has_filled


def _with_stragglers(problem: TimedProblem, fleet: Fleet, nodes: Array) -> Fleet:
    """As many of them are informed as of the others."""
    at, count = fleet.counted, len(nodes)
    return Fleet(
        np.insert(fleet.origin, at, nodes),
        np.insert(fleet.ready, at, problem.readiness.end[nodes]),
        np.insert(fleet.endurance, at, np.resize(fleet.endurance, count)),
        np.insert(fleet.home_lost, at, np.full(count, np.inf)),
        at + count,
        fleet.weight,
    )
