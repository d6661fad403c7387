"""Running scenarios, and the table that sets each against the first."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from roadflow.common import as_sentence, counted
from roadflow.errors import warn
from roadflow.render import Report
from roadflow.reports import comparison as report
from roadflow.results import Result
from roadflow.roads import RatedRoads, RoadSource, roads_of
from roadflow.studies.downloads import needs_of
from roadflow.studies.rows import EXPECTED, TIMED, Row
from roadflow.studies.running import Runner, entries_of
from roadflow.studies.scenario import Entry, Scenario, departures_of, loses_roads

_STEADY = ("vehicles", "stranded", "min_minutes")
_SAME = 1e-6  # a smaller change is rounding


def compare(
    net: RoadSource,
    scenarios: Iterable[Scenario] | str | os.PathLike[str],
    *,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
) -> "Comparison":
    """Solve many scenarios on one network, and set each against the first.

    A scenario that fails has its reason in the table's ``error``, and the others go on.

    Parameters
    ----------
    net
        A `RoadNetwork`, or anything that `load` takes.
    scenarios
        `Scenario`s with different names, or a TOML file of them. The first is the base.
    executor
        A `concurrent.futures` executor or a Dask client. By default, this machine's cores.
    cache
        A file that keeps each finished row. A later run skips the scenarios whose roads, options
        and files are unchanged.

    Examples
    --------
    >>> import roadflow as rf
    >>> given = {"zone": rf.sample("zone"), "vehicles": 10_000}
    >>> cases = [rf.Scenario("Today", **given), rf.Scenario("Summer", demand_factor=2, **given)]
    >>> today, summer = rf.compare(rf.sample("roads"), cases).table["min_minutes"]
    >>> round(summer / today, 6)
    2.0
    """
    entries, runner = entries_of(scenarios), Runner(executor, cache)
    roads = roads_of(net, *needs_of(entries))
    rows = runner.rows(roads, entries)
    comparison = Comparison(roads, entries, rows)
    for caution in comparison._cautions():
        warn(caution)
    return comparison


class Comparison(Result):
    """Scenarios side by side, from `compare`.

    Attributes
    ----------
    table : pandas.DataFrame
        By scenario: ``vehicles``, ``stranded``, ``min_minutes`` and its ``min_minutes_change``
        from the first, the worst area's ``bottleneck``, ``warnings`` and ``error``. If any has
        departures, also ``minutes_90``, ``clearance_minutes`` and ``trapped`` by its routing;
        ``expected_minutes_90``, ``expected_minutes_100`` and ``expected_trapped`` by simulated
        drivers; and the change in each.
    """

    def __init__(self, roads: RatedRoads, entries: Sequence[Entry], rows: Sequence[Row]) -> None:
        self.table, self._roads = table_of(entries, rows), roads
        pairs = list(zip(entries, rows, strict=True))
        self._warnings = {entry.name: row.warnings for entry, row in pairs}
        self._cases = {entry.name: _case(entry, row) for entry, row in pairs}

    def __repr__(self) -> str:
        failed = int(self.table["error"].notna().sum())
        return f"<Comparison of {counted(len(self.table), 'scenario')}, {failed:,} failed>"

    def _cautions(self) -> list[str]:
        return report.cautions(self.table, self._warnings)

    def _figures(self) -> dict[str, object]:
        return {"scenarios": self.table}

    def _report(self) -> Report:
        return report.comparison_report(self._roads, self.table, self._cautions(), self._cases)


def _case(entry: Entry, row: Row) -> report.Case:
    if not isinstance(entry, Scenario):
        return report.Case(row.basis, False, False)
    return report.Case(row.basis, entry.routing == "optimal", loses_roads(entry))


def table_of(entries: Sequence[Entry], rows: Sequence[Row]) -> pd.DataFrame:
    """A row for each scenario, with its changes from the first."""
    names = [entry.name for entry in entries]
    is_timed = any(isinstance(it, Scenario) and departures_of(it) is not None for it in entries)
    columns: dict[str, object] = {}
    for name in _STEADY + (TIMED + EXPECTED) * is_timed:
        figures = columns[name] = np.array([getattr(row, name) for row in rows], float)
        if name not in ("vehicles", "stranded"):
            with np.errstate(invalid="ignore"):  # never, against never, is no figure
                change = figures - figures[0]
            columns[f"{name}_change"] = np.where(np.abs(change) < _SAME, 0, change)
    columns["bottleneck"] = [row.bottleneck for row in rows]
    columns["warnings"] = [" ".join(map(as_sentence, row.warnings)) or None for row in rows]
    columns["error"] = [row.error for row in rows]
    return pd.DataFrame(columns, pd.Index(names, name="scenario"))
