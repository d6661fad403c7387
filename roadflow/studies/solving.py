"""From a scenario to its row, wherever it runs."""

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

from roadflow.common import counted
from roadflow.decisions import times_alone, times_together, triggers
from roadflow.errors import InputError, listening
from roadflow.reports import sentences, timeline_warnings
from roadflow.results import run_by
from roadflow.roads import Edit, RatedRoads, RoadNetwork, Selection, load, roads_of, with_figures
from roadflow.setting import Demand, Placed, Setting, groups_in, place_groups, prepare, together
from roadflow.steady import SteadySolution, SteadyTables, solve_steady
from roadflow.studies.rows import EXPECTED, TIMED, Row, failure
from roadflow.studies.scenario import Case, Scenario, departures_of, drivers_of, is_given
from roadflow.timeline import Run, TimedProblem, pose
from roadflow.timeline.drivers import DriversRun, can_simulate, drive

Jobs: TypeAlias = Mapping[int, Scenario]

_LARGEST_FACTORS = {"demand_factor": 1000, "capacity_factor": 10}


def row_of(roads: RatedRoads, scenario: Scenario) -> Row:
    """The figures of a scenario, or the reason that it has none, with its warnings."""
    with listening() as heard:
        try:
            row = _figures(roads, scenario, heard)
        except Exception as error:  # whatever it is, the other scenarios go on
            row = failure(error)
    return row._replace(warnings=tuple(dict.fromkeys(heard)))


def steady_of(roads: RatedRoads, scenario: Scenario) -> SteadySolution:
    """A scenario's evacuation at steady rates."""
    _check(scenario)
    roads = _edited(roads, scenario)
    setting = prepare(roads, scenario.zone, scenario.vehicles, scenario.exits, scenario.shelters)
    demand = _demand(setting, scenario)
    return solve_steady(setting if demand is setting.by_site else setting.with_demand(demand))


def problem_of(steady: SteadySolution, scenario: Scenario) -> TimedProblem:
    """The same evacuation with its departures, closures and hazard."""
    losses = (each if is_given(each) else None for each in (scenario.closures, scenario.hazard))
    return pose(steady, departures_of(scenario), *losses)


def _figures(roads: RatedRoads, scenario: Scenario, cautions: list[str]) -> Row:
    plan = steady_of(roads, scenario)
    problem = None if departures_of(scenario) is None else problem_of(plan, scenario)
    steady = problem.steady if problem else plan
    areas = SteadyTables(steady).area_figures
    cautions += sentences.steady_cautions(steady)
    bottleneck = areas["bottleneck"].iloc[0] if len(areas) else None
    row = Row(steady.vehicles, float(plan.stranded.sum()), steady.min_minutes, bottleneck)
    row = row._replace(basis=steady.setting.demand.basis, added=steady.setting.demand.added)
    if problem is None:
        cautions += sentences.stranded(steady)
        return row
    run = run_by(problem, scenario.routing, scenario.step)
    cautions += timeline_warnings(run)
    row = row._replace(**_times(TIMED, run))
    if not isinstance(run, DriversRun):
        if not can_simulate(run.problem):
            return row
        run = drive(run.problem, drivers_of(scenario), run.step)
    row = row._replace(**_times(EXPECTED, run))
    return _by_part(row, run, scenario) if isinstance(scenario, Case) else row


def _times(names: tuple[str, ...], run: Run) -> dict[str, Any]:
    figures = run.minutes_to(0.9), run.clearance_minutes, float(run.outcome.trapped.sum())
    return dict(zip(names, figures, strict=True))


def _by_part(row: Row, run: DriversRun, case: Case) -> Row:
    members = case.parts.members(run.problem.steady.setting)
    has_hazard = is_given(case.hazard) or run.problem.closures.hazard is not None
    return row._replace(
        together=times_together(run, members),
        alone=times_alone(run, members) if case.is_base else (),
        triggers=triggers(run.problem, run.trips.drivers, members) if has_hazard else (),
    )


def _check(scenario: Scenario) -> None:
    for name, largest in _LARGEST_FACTORS.items():
        factor = getattr(scenario, name)
        if isinstance(factor, bool) or not (
            isinstance(factor, Real) and 0 < float(factor) <= largest
        ):
            raise InputError(
                f"{name} must be a number above 0 and up to {largest:,}, not {factor!r}"
            )
    if departures_of(scenario) is None and is_given(scenario.closures):
        raise InputError(
            "closures need departures, such as 'typical'; or use close, from the start"
        )
    if departures_of(scenario) is None and scenario.routing != "optimal":
        raise InputError(f"routing {scenario.routing!r} needs departures, such as 'typical'")


def _edited(roads: RatedRoads, scenario: Scenario) -> RatedRoads:
    """Counts come first so that contraflow builds on them, and closures last so that they hold."""
    model = scenario.model
    if isinstance(model, Mapping):
        model = with_figures(roads.model, model)
    net = load(RoadNetwork(roads), model=model)
    if is_given(scenario.override):
        if not isinstance(scenario.override, Mapping | str | os.PathLike) and not hasattr(
            scenario.override, "columns"
        ):
            raise InputError("override must map places to capacities, or be a table or a file")
        net = net.override(scenario.override)
    net = net.reverse(scenario.reverse) if is_given(scenario.reverse) else net
    roads = roads_of(net.close(scenario.close) if is_given(scenario.close) else net)
    if (factor := float(scenario.capacity_factor)) == 1:
        return roads
    return roads.edited(Edit("scale", Selection(), f"{factor:.0%} of all capacity", factor=factor))


def _demand(setting: Setting, scenario: Scenario) -> Placed:
    demand = setting.by_site
    nothing = isinstance(scenario.added_homes, Real) and scenario.added_homes == 0
    if is_given(scenario.added_homes) and not nothing:
        added = _added_homes(setting, scenario.added_homes)
        demand = together([demand, added])._replace(added=float(added.vehicles.sum()))
    if (factor := float(scenario.demand_factor)) != 1:
        basis = f"{demand.basis} All are multiplied by {factor:g}."
        demand = demand.times(factor)._replace(basis=basis)
    return demand


def _added_homes(setting: Setting, source: object) -> Placed:
    try:
        groups = {name: _in_households(setting, it) for name, it in groups_in(source).items()}
        added = place_groups(setting.homes, groups)
    except InputError as error:
        raise InputError(f"added_homes: {str(error).removeprefix('vehicles: ')}") from None
    outside = counted(added.left_out, "vehicle")
    lost = (f"Added homes with {outside} lie outside the zone, and are left out.",)
    return added._replace(
        basis=added.basis.replace("Demand:", "Added homes:"),
        cautions=added.cautions + lost * bool(added.left_out >= 0.5),
    )


def _in_households(setting: Setting, demand: Demand) -> Demand:
    """Counts are of households, unless something says otherwise."""
    is_said = demand.unit or demand.people_per_vehicle or place_groups(setting.homes, demand).unit
    return demand if is_said else replace(demand, unit="households")
