"""An evacuation followed through time."""

from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Literal

import geopandas as gpd
import pandas as pd

from roadflow.common import counted, did_you_mean, duration
from roadflow.decisions import expected_remedies, quick_remedies
from roadflow.errors import InputError, warn
from roadflow.render import Report
from roadflow.reports import timeline_figures, timeline_report, timeline_warnings
from roadflow.results.result import Result
from roadflow.timeline import Claim, Run, TimedProblem
from roadflow.timeline.drivers import Drivers, DriversRun, drive
from roadflow.timeline.managed import follow

_ROUTINGS = ("drivers", "optimal", "nearest")
_LONGEST_STEP = 86_400


def over_time(problem: TimedProblem, routing: str | Drivers, step: float) -> "Timeline":
    """Follow a problem's vehicles through time, and warn of who is left behind."""
    run = run_by(problem, routing, step)
    for sentence in timeline_warnings(run):
        warn(sentence)
    return Timeline(run)


def run_by(problem: TimedProblem, routing: str | Drivers, step: float) -> Run:
    """Follow a problem by any form of the ``routing`` argument."""
    if not (isinstance(routing, Drivers) or (isinstance(routing, str) and routing in _ROUTINGS)):
        raise InputError(
            f"routing must be 'drivers', Drivers(...), 'optimal' or 'nearest', not {routing!r}"
            + did_you_mean(str(routing), _ROUTINGS)
        )
    if isinstance(step, bool) or not (isinstance(step, Real) and 0 < step <= _LONGEST_STEP):
        raise InputError(f"step must be seconds, above 0 and at most a day, not {step!r}")
    if isinstance(routing, str) and routing != "drivers":
        return follow(problem, routing, float(step))
    return drive(problem, Drivers() if isinstance(routing, str) else routing, float(step))


def run_of(timeline: "Timeline") -> Run:
    """What a timeline shows, for a report that holds it."""
    return timeline._run


def best_remedies(timeline: "Timeline") -> list[gpd.GeoDataFrame]:
    """The table that was asked for, or else that of a quick search, if there can be one."""
    table = timeline._quick_remedies if timeline._remedies is None else timeline._remedies
    return [] if table is None else [table]


class Timeline(Result):
    """When vehicles reach safety, and who does not, from `Evacuation.over_time`.

    Minute 0 is when the order is given. Times are of those who get out: look at `trapped` and
    `stranded` first.

    Attributes
    ----------
    clearance_minutes : float
        When the last vehicle that gets out is safe. It is infinite if none does.
    routing : str
        ``"drivers"``, ``"optimal"`` or ``"nearest"``.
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

    def __init__(self, run: Run) -> None:
        self._run, self._outcome = run, run.outcome
        self.routing, self.step = run.routing, run.step
        self.clearance_minutes = run.clearance_minutes
        self._remedies: gpd.GeoDataFrame | None = None  # once asked for, they go into its reports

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
        return self._run.minutes_to(_checked(share))

    def minutes_range(self, share: float) -> tuple[float, float]:
        """The low and the high of `minutes_to`, over plausible drivers. It takes two more runs."""
        return self._simulated("minutes_range").minutes_range(_checked(share))

    @cached_property
    def queues(self) -> gpd.GeoDataFrame:
        """Simulated drivers' queues, by the junction or road at their head, the worst first.

        The columns are ``name``, ``vehicle_minutes``, ``longest_metres``, ``from_minute``,
        ``to_minute``, ``kind``, and the ``node`` or the edge ``u``, ``v``, ``key``.
        """
        return self._simulated("queues").outcome.queues

    def remedies(self, top: int | None = 5) -> gpd.GeoDataFrame:
        """The officers, contraflow, gates and staged orders that would help these drivers most.

        Rows are ranked by the trapped ``vehicles_freed``, then by ``minutes_saved`` for the last
        vehicle and ``minutes_saved_90``. Each is a mean of three seeds, or 0 if it may be luck.
        """
        self._remedies = expected_remedies(self._simulated("remedies").trips, top)
        return self._remedies

    @cached_property
    def lower_bound_minutes(self) -> float:
        """Proven: no routing gets as many out sooner. Unless ``"optimal"``, it takes a solve."""
        return self._run.lower_bound_minutes

    @cached_property
    def limited_by(self) -> Literal["roads", "readiness", "travel"]:
        """What sets the time: ``"roads"`` (queues, closures), getting ready, or the drive."""
        return self._run.limited_by

    @cached_property
    def arrivals(self) -> pd.DataFrame:
        """By step: ``minutes``, ``vehicles`` safe, their ``share`` of all, vehicles ``ready``."""
        return self._outcome.arrivals

    @cached_property
    def arrivals_by_exit(self) -> pd.DataFrame:
        """A row for each exit used and each step: ``exit``, ``name``, ``minutes``, ``vehicles``."""
        return self._outcome.arrivals_by_exit

    @cached_property
    def trapped(self) -> gpd.GeoDataFrame:
        """By node id of their origin: the ``vehicles`` caught by a hazard, or cut off."""
        return self._outcome.nodes_with(self._outcome.trapped)

    @cached_property
    def stranded(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, and the ``reason``, ``"no way out"`` or ``"no room"``."""
        return self._outcome.stranded_table()

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, ``minutes`` to the last arrival, ``trapped``, ``stranded``."""
        return self._outcome.origins

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: ``name``, ``kind``, ``vehicles``, ``minutes`` to the last, and ``room``."""
        return self._outcome.exits

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``vehicles``, and the peak ``flow`` and ``utilization``."""
        return self._outcome.edges

    @cached_property
    def loads(self) -> pd.DataFrame:
        """Vehicles an hour on each edge, by the minute at which each step ends."""
        return self._outcome.loads()

    def verify(self) -> bool:
        """Replay the vehicles against every limit and the tables, or raise `RoadflowError`."""
        self._run.verify(Claim._make(getattr(self, name) for name in Claim._fields))
        return True

    def summary(self, *, detail: bool = False) -> str:
        """The answer in plain words. Simulated drivers' is about ten lines, unless in `detail`."""
        return self._in_full().text(detail=detail)

    @cached_property
    def _quick_remedies(self) -> gpd.GeoDataFrame | None:
        return quick_remedies(self._run.trips) if isinstance(self._run, DriversRun) else None

    def _in_full(self) -> Report:
        return timeline_report(self._run, next(iter(best_remedies(self)), None))

    def _simulated(self, what: str) -> DriversRun:
        if not isinstance(self._run, DriversRun):
            raise InputError(f"{what} needs routing='drivers', and this is {self.routing!r}")
        return self._run

    def _figures(self) -> dict[str, object]:
        asked = {} if self._remedies is None else {"expected_remedies": self._remedies}
        return timeline_figures(self._run) | asked

    def _report(self) -> Report:
        return replace(timeline_report(self._run, self._remedies), in_full=self._in_full)


def _checked(share: float) -> float:
    if isinstance(share, bool) or not (isinstance(share, Real) and 0 <= share <= 1):
        raise InputError(f"share must be from 0 to 1, such as 0.9 for 90%, not {share!r}")
    return float(share)
