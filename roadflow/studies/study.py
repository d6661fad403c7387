"""A whole evacuation study: every part of a zone, in every scenario."""

import os
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import geopandas as gpd
import pandas as pd

from roadflow.common import announce, counted
from roadflow.decisions import critical_roads, expected_remedies, find_parts, quick_remedies
from roadflow.errors import InputError, listening, warn
from roadflow.render import AT_A_GLANCE, Report
from roadflow.reports import (
    Contents,
    ScenarioTimes,
    StudyTables,
    evacuation_figures,
    evacuation_report,
    study_cautions,
    study_report,
)
from roadflow.results import Evacuation, Result, Timeline, run_by
from roadflow.roads import Places, RoadSource, roads_of
from roadflow.setting import Setting, place_groups
from roadflow.steady import SteadyTables
from roadflow.studies.defaults import filled_in, mishaps, night_and_day
from roadflow.studies.describing import description, edges_in
from roadflow.studies.downloads import needs_of, with_downloads
from roadflow.studies.paths import anchored
from roadflow.studies.rows import Row
from roadflow.studies.running import Runner, entries_of
from roadflow.studies.scenario import (
    Case,
    Entry,
    Refused,
    Scenario,
    has_drivers,
    loses_roads,
)
from roadflow.studies.solving import problem_of, steady_of
from roadflow.timeline import Run
from roadflow.timeline.drivers import Drivers, DriversRun
from roadflow.timeline.managed import workable_step

_FEW_TRIES, _CRITICAL_ROADS = 4, 10


def study(
    net: RoadSource,
    zone: Any = None,
    *,
    vehicles: Any = None,
    exits: Places = None,
    shelters: Places = None,
    parts: Any = None,
    scenarios: Iterable[Scenario] | str | os.PathLike[str] | None = None,
    hazard: Any = None,
    departures: Any = "typical",
    routing: Drivers | None = None,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
) -> "Study":
    """Find the expected time of every part of a zone in every scenario, and what would help.

    Parameters
    ----------
    net, zone, vehicles, exits, shelters
        As for `evacuate`.
    parts
        The planner's own zones: polygons with a column of names, their file, or a mapping from
        name to area. By default, neighbourhoods that drain the same way.
    scenarios
        `Scenario`s or a TOML file of them, of which the first is the base. By default: night,
        day, bad weather, and the loss of each main way out.
    hazard
        As for `Evacuation.over_time`; it may also close roads by name. Every scenario has the
        order go out at its minute 0, and `Study.triggers` says how late it can.
    departures, routing
        As for `Evacuation.over_time`, but the routing is always by `Drivers`.
    executor, cache
        As for `compare`.

    Examples
    --------
    >>> import roadflow as rf
    >>> summer = rf.Scenario("Summer", demand_factor=1.5)
    >>> found = rf.study(rf.sample("roads"), rf.sample("zone"), vehicles=600, scenarios=[summer])
    >>> found.table.loc[0, ["part", "scenario", "vehicles"]].tolist()
    ['all', 'Summer', np.float64(900.0)]
    """
    question = {"zone": zone, "vehicles": vehicles, "exits": exits, "shelters": shelters}
    timing = {"departures": departures, "routing": routing or Drivers(), "hazard": hazard}
    return study_of(net, Scenario("Study", **question, **timing), parts, scenarios, executor, cache)


def study_of(
    net: RoadSource, given: Scenario, parts: Any, scenarios: Any, executor: Any, cache: Any
) -> "Study":
    """`study`, with the arguments that scenarios share in `given`."""
    if not has_drivers(given):
        raise InputError(f"a study's routing must be Drivers(...), not {given.routing!r}")
    runner, given = Runner(executor, cache), anchored(given, Path.cwd())
    if scenarios is None:
        entries: list[Entry] = [*night_and_day(given)]
    else:
        entries = [filled_in(entry, given) for entry in entries_of(scenarios)]
    if isinstance(base := entries[0], Refused):
        raise base.error
    roads = roads_of(net, *needs_of(entries))
    with listening():  # the base's row repeats what it warns of
        problem = problem_of(steady_of(roads, with_downloads(roads, base)), base)
        run = cast(DriversRun, run_by(problem, base.routing, base.step))
    if scenarios is None:
        entries += mishaps(base, run)
        _check_day_groups(problem.plan.setting, given, base)
    division = find_parts(problem.steady.setting, parts)
    rows = runner.rows(roads, [_case(it, parts=division, is_base=it is base) for it in entries])
    found = [_times(entry, row, given) for entry, row in zip(entries, rows, strict=True)]
    tables = StudyTables(problem.steady.setting, division, found)
    for caution in dict.fromkeys([*found[0].warnings, *study_cautions(tables)]):
        warn(caution)
    return Study(tables, run)


class Study(Result):
    """The times of every part in every scenario, from `study`. Its report leads with the first.

    Times are those of simulated drivers who get out, so look at `scenarios` for who does not.
    """

    def __init__(self, tables: StudyTables, base: DriversRun) -> None:
        self._tables, self._base = tables, base

    def __repr__(self) -> str:
        sizes = counted(len(self.parts), "part"), counted(len(self.scenarios), "scenario")
        return f"<Study of {' in '.join(sizes)}>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each ``part`` and ``scenario``, with the whole zone as the part ``"all"``.

        It has ``vehicles``, ``floor_minutes``, ``minutes_90``, ``minutes_100``, ``trapped`` and the
        ``bottleneck`` that sets the floor, for when the whole zone leaves together.
        """
        return self._tables.table

    @property
    def alone(self) -> pd.DataFrame:
        """As `table` in the first scenario, for when each part is the only one to leave."""
        return self._tables.alone

    @property
    def parts(self) -> gpd.GeoDataFrame:
        """Each ``part`` with its outline, and its figures in the first scenario."""
        return self._tables.parts

    @property
    def scenarios(self) -> pd.DataFrame:
        """By scenario: the whole zone's figures and their changes, ``stranded`` and ``error``.

        Where a way out is lost, ``close`` has its edges, for `RoadNetwork.close`.
        """
        return self._tables.scenarios

    @property
    def changes(self) -> pd.DataFrame:
        """For scenarios that add homes: the parts that gain them, against the first scenario."""
        return self._tables.changes

    @property
    def triggers(self) -> pd.DataFrame:
        """By part, on the hazard's clock: ``latest_order_minutes`` and ``proven_latest_minutes``.

        Each is for one order to the whole zone, so they are no schedule. At the first or sooner,
        nobody from the part is caught in the first scenario; ``vehicles`` use the place that it is
        ``set_by``. After the second, somebody is caught under any control. Minus infinity means
        that no order is early enough. ``worst_order_minutes`` is the earliest in any scenario,
        which is the ``worst_scenario``. Without a hazard there are no rows.
        """
        return self._tables.triggers

    def verify(self) -> bool:
        """Prove the first scenario's floor and replay its drivers, or raise `RoadflowError`."""
        return Evacuation(self._base.problem.steady).verify() and Timeline(self._base).verify()

    def _scheduled(self, routing: str) -> Run:
        problem = self._base.problem
        return run_by(problem, routing, max(self._base.step, workable_step(problem)))

    @cached_property
    def _contents(self) -> Contents:
        """The slower analyses, which wait until a report is asked for."""
        announce("Looking for remedies")
        run, steady = self._base, self._base.problem.steady
        decisions = {
            "expected_remedies": _remedies(run),
            "critical_roads": critical_roads(steady, _CRITICAL_ROADS),
        }
        return Contents(SteadyTables(steady), [run, self._scheduled("optimal")], decisions)

    @cached_property
    def _whole_report(self) -> Report:
        base = evacuation_report(self._contents)
        return study_report(self._tables, base.in_full() if base.in_full else base)

    def _figures(self) -> dict[str, object]:
        names = ("table", "alone", "scenarios", "changes", "triggers")
        contents = replace(self._contents, runs=[*self._contents.runs, self._scheduled("nearest")])
        return {name: getattr(self, name) for name in names} | evacuation_figures(contents)

    def _report(self) -> Report:
        return self._whole_report


def _check_day_groups(setting: Setting, given: Scenario, night: Scenario) -> None:
    """A bad file of workers must not leave the night's shorter times standing as the answer."""
    if night.vehicles is not given.vehicles:
        with listening():
            place_groups(setting.homes, with_downloads(setting.edited, given).vehicles)


def _remedies(run: DriversRun) -> pd.DataFrame:
    """A city gets a few tries too, since its study has taken many simulations already."""
    found = quick_remedies(run.trips)
    return expected_remedies(run.trips, AT_A_GLANCE, _FEW_TRIES) if found is None else found


def _case(entry: Entry, **asked: Any) -> Entry:
    if isinstance(entry, Refused):
        return entry
    options = {field.name: getattr(entry, field.name) for field in fields(Scenario)}
    return Case(**options, **asked)


def _times(entry: Entry, row: Row, given: Scenario) -> ScenarioTimes:
    return ScenarioTimes(
        entry.name,
        description(entry, given, row.added) if isinstance(entry, Scenario) else "not run",
        row.added > 0,
        isinstance(entry, Scenario) and loses_roads(entry),
        edges_in(entry.close) if isinstance(entry, Scenario) else None,
        row.together,
        row.alone,
        row.triggers,
        row.warnings,
        row.error,
    )
