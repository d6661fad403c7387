"""The report on an evacuation whose contents the user has stated."""

from collections.abc import Iterable, Sequence

import pandas as pd

from roadflow.errors import InputError
from roadflow.render import Report
from roadflow.reports import Contents, evacuation_figures, evacuation_report
from roadflow.results.result import Result
from roadflow.results.timeline import Timeline, run_of
from roadflow.steady import SteadyTables
from roadflow.timeline import Run

_TELLING_COLUMN = {"remedies": "minutes_saved", "critical_roads": "minutes_added"}


class StatedReport(Result):
    """A plan with chosen timelines and decisions, from `Evacuation.report`."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    def _figures(self) -> dict[str, object]:
        return evacuation_figures(self._contents)

    def _report(self) -> Report:
        return evacuation_report(self._contents)


def stated_report(
    plan: SteadyTables,
    timelines: Iterable[Timeline],
    remedies: pd.DataFrame | Sequence[pd.DataFrame] | None,
    critical_roads: pd.DataFrame | None,
) -> StatedReport:
    """Check the arguments of `Evacuation.report`."""
    several = remedies if isinstance(remedies, list | tuple) else [remedies]
    given = [*(("remedies", table) for table in several), ("critical_roads", critical_roads)]
    decisions = {}
    for name, table in (each for each in given if each[1] is not None):
        if not isinstance(table, pd.DataFrame) or _TELLING_COLUMN[name] not in table:
            raise InputError(f"{name} must be the table that plan.{name}() gives")
        decisions["expected_remedies" if "minutes_saved_90" in table else name] = table
    runs = _runs(plan, timelines)
    if runs and runs[0].problem.steady is not plan.steady:  # a hazard has moved the exits
        plan = SteadyTables(runs[0].problem.steady)
    return StatedReport(Contents(plan, runs, decisions))


def _runs(plan: SteadyTables, timelines: Iterable[Timeline]) -> list[Run]:
    """A report sets its routings side by side, so nothing else may differ between them."""
    given = list(timelines) if isinstance(timelines, Iterable) else [timelines]
    runs = [run_of(each) for each in given if isinstance(each, Timeline)]
    if len(runs) < len(given) or any(run.problem.plan is not plan.steady for run in runs):
        raise InputError("timelines must come from this plan's over_time()")
    if len({run.routing for run in runs}) < len(runs):
        raise InputError("two timelines have the same routing; set those side by side with compare")
    if not all(run.problem.is_like(runs[0].problem) for run in runs):
        raise InputError("the timelines of one report must have the same departures and closures")
    return runs
