"""An evacuation followed through time."""

import math
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow._text import counted, did_you_mean, duration
from roadflow.analysis.result import Result
from roadflow.analysis.timeline import size, solving, words
from roadflow.analysis.timeline.bounds import Bounds, unhindered
from roadflow.analysis.timeline.closures import read_closures
from roadflow.analysis.timeline.departures import readiness_of
from roadflow.analysis.timeline.outcome import Outcome
from roadflow.analysis.timeline.problem import Problem, pose
from roadflow.analysis.timeline.report import report_of
from roadflow.analysis.timeline.timetable import moves_of, replay_for
from roadflow.errors import InputError, warn
from roadflow.render.report import Report
from roadflow.roads import tables

if TYPE_CHECKING:
    from roadflow.analysis.evacuation import Evacuation

_ROUTINGS = ("optimal", "nearest")
_LONGEST_STEP = 86_400
_WORKABLE_SECONDS = 20
_LITTLE_QUEUEING = 0.05  # a share of the time


def over_time(
    plan: "Evacuation",
    *,
    departures: Any = "typical",
    routing: Literal["optimal", "nearest"] = "optimal",
    closures: Any = None,
    step: float = 60,
) -> "Timeline":
    """Follow a plan's vehicles through time. `Evacuation.over_time` describes the arguments."""
    if not isinstance(routing, str) or routing not in _ROUTINGS:
        hint = did_you_mean(str(routing), _ROUTINGS)
        raise InputError(f"routing must be 'optimal' or 'nearest', not {routing!r}{hint}")
    if isinstance(step, bool) or not (isinstance(step, Real) and 0 < step <= _LONGEST_STEP):
        raise InputError(f"step must be seconds, above 0 and at most a day, not {step!r}")
    problem = _problem(plan, departures, closures)
    size.refuse_too_large(problem, size.likely_minutes(problem), float(step))
    timeline = Timeline(plan, problem, routing, float(step))
    for sentence in (*words.left_behind(timeline), *words.cautions(timeline)):
        warn(sentence)
    return timeline


def workable_step(plan: "Evacuation", departures: Any = "typical") -> int:
    """The least of 60, 120, 300, 600... seconds at which a run is quick and fits in memory."""
    return size.step_within(_problem(plan, departures, None), _WORKABLE_SECONDS)


def _problem(plan: "Evacuation", departures: Any, closures: Any) -> Problem:
    setting = plan._clearing.setting
    readiness = readiness_of(setting, departures)
    return pose(plan._clearing, readiness, read_closures(setting.roads, closures, readiness.zero))


class Timeline(Result):
    """When vehicles reach safety, and who does not, from `Evacuation.over_time`.

    Minute 0 is when the order is given. Times are of those who get out: look at `trapped` and
    `stranded` first.

    Attributes
    ----------
    clearance_minutes : float
        When the last vehicle that gets out is safe. It is infinite if none does.
    routing : str
        ``"optimal"`` or ``"nearest"``.
    step : float
        Seconds between the rows of `arrivals`, and between the columns of `loads`.

    Examples
    --------
    >>> import roadflow as rf
    >>> plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=5_000)
    >>> timeline = plan.over_time(departures="typical")
    >>> timeline.limited_by, timeline.minutes_to(0.9) < timeline.clearance_minutes
    ('readiness', True)
    """

    def __init__(self, plan: "Evacuation", problem: Problem, routing: str, step: float) -> None:
        self._plan, self._problem, self._bounds = plan, problem, Bounds(problem, step)
        if routing == "optimal":
            schedule = solving.optimal(problem, step, self._bounds)
        else:
            schedule = solving.nearest(problem, step)
        self._schedule, self._outcome = schedule, Outcome(schedule, step)
        self.routing, self.step = routing, step
        self.clearance_minutes = schedule.minutes if schedule.arrived[-1] else math.inf

    def __repr__(self) -> str:
        outcome = self._outcome
        behind = (outcome.trapped.sum(), "trapped"), (outcome.stranded.sum(), "stranded")
        parts = [f"{counted(number, 'vehicle')} {word}" for number, word in behind if number]
        out = f"{counted(outcome.out, 'vehicle')} out in {duration(self.clearance_minutes)}"
        return (
            f"<Timeline {self.routing}: {', '.join([*parts, out if outcome.out else 'none out'])}>"
        )

    def minutes_to(self, share: float) -> float:
        """When a share, from 0 to 1, of those who get out is safe. Infinite if nobody gets out."""
        if isinstance(share, bool) or not (isinstance(share, Real) and 0 <= share <= 1):
            raise InputError(f"share must be from 0 to 1, such as 0.9 for 90%, not {share!r}")
        arrived = self._schedule.arrived
        if share == 1 or not arrived[-1]:
            return self.clearance_minutes
        wanted = min(int(float(share) * int(arrived[-1])), arrived[-1])
        after = max(int(np.searchsorted(arrived, wanted)), 1)
        part = (wanted - arrived[after - 1]) / max(arrived[after] - arrived[after - 1], 1)
        return float((after - 1 + part) * self._schedule.grid.step / 60)

    @cached_property
    def lower_bound_minutes(self) -> float:
        """Proven: no routing gets as many out sooner. With ``"nearest"`` it takes a solve."""
        if math.isinf(self.clearance_minutes):
            return math.inf
        if self.routing != "optimal":
            solving.bound(self._schedule, self.step, self._bounds)
        return self._bounds.minutes(self._schedule)

    @cached_property
    def limited_by(self) -> Literal["roads", "readiness", "travel"]:
        """What sets the time: ``"roads"`` (queues, closures), getting ready, or the drive."""
        problem = self._problem
        (whole,) = np.nonzero(self._schedule.lost[problem.origins] == 0)
        if not len(whole):
            return "roads"
        alone = unhindered(problem)[whole]
        if self.clearance_minutes - alone.max() > max(
            _LITTLE_QUEUEING * alone.max(), self.step / 30
        ):
            return "roads"
        drive = problem.drive[problem.origins[whole[alone.argmax()]]]
        return "travel" if 2 * drive >= alone.max() else "readiness"

    @cached_property
    def arrivals(self) -> pd.DataFrame:
        """By step: ``minutes``, ``vehicles`` safe, their ``share`` of all, vehicles ``ready``."""
        return self._outcome.arrivals()

    @cached_property
    def arrivals_by_exit(self) -> pd.DataFrame:
        """A row for each exit used and each step: ``exit``, ``name``, ``minutes``, ``vehicles``."""
        return self._outcome.arrivals_by_exit(self.exits)

    @cached_property
    def trapped(self) -> gpd.GeoDataFrame:
        """By node id of their origin: the ``vehicles`` cut off by closures or by full shelters."""
        return self._outcome.nodes_with(self._outcome.trapped)

    @cached_property
    def stranded(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, and the ``reason``, ``"no way out"`` or ``"no room"``."""
        no_way_out = np.asarray(self._problem.clearing.no_way_out > 0, np.int8)
        reason = tables.words(("no room", "no way out"), no_way_out)
        return self._outcome.nodes_with(self._outcome.stranded, reason=reason)

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, ``minutes`` to the last arrival, ``trapped``, ``stranded``."""
        return self._outcome.origins()

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: ``name``, ``kind``, ``vehicles``, ``minutes`` to the last, and ``room``."""
        return self._outcome.exits()

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``vehicles``, and the peak ``flow`` and ``utilization``."""
        return self._outcome.edges()

    @cached_property
    def loads(self) -> pd.DataFrame:
        """Vehicles an hour entering each edge, by the minute at which each step ends."""
        return self._outcome.loads()

    def verify(self) -> bool:
        """Replay the schedule against every limit and the tables, or raise `RoadflowError`."""
        replay = replay_for(self._schedule)
        replay.drive(moves_of(self._schedule))
        replay.check_figures(self)
        return True

    def _figures(self) -> dict[str, Any]:
        bound = (
            {"lower_bound_minutes": self.lower_bound_minutes} if self.routing == "optimal" else {}
        )
        return {
            "routing": self.routing,
            "step": self.step,
            "vehicles": self._plan.vehicles,
            "trapped": float(self._outcome.trapped.sum()),
            "stranded": float(self._outcome.stranded.sum()),
            "minutes_to_90": self.minutes_to(0.9),
            "clearance_minutes": self.clearance_minutes,
            **bound,
            "limited_by": self.limited_by,
        }

    def _report(self) -> Report:
        return report_of(self)
