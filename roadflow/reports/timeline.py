"""Reports of a timeline, alone or as part of an evacuation's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from roadflow.common import counted, duration
from roadflow.render import Report
from roadflow.reports import expected, sentences, timeline_sentences
from roadflow.reports.backdrop import Layers, backdrop, layers_of
from roadflow.reports.titles import zone_title
from roadflow.steady import SteadyTables
from roadflow.timeline import Run
from roadflow.timeline.drivers import DriversRun

_MOST_COLUMNS = 48
_LABELS = {"optimal": "managed", "nearest": "unmanaged"}


def timeline_report(run: Run, remedies: pd.DataFrame | None = None) -> Report:
    """The report on one routing."""
    steady, outcome, setting = run.problem.steady, run.outcome, run.outcome.setting
    figures = [
        sentences.vehicles_figure(setting, steady.vehicles),
        ("Trapped", counted(outcome.trapped.sum(), "vehicle")),
        ("Stranded", counted(outcome.stranded.sum(), "vehicle")),
        *_time_figures(run, ""),
    ]
    if run.routing == "optimal":
        figures.append(("Proven floor", timeline_sentences.proven_floor(run)))
    layers = layers_of(outcome, "edges", "origins", "exits") | _layers([run])
    layers |= layers_of(SteadyTables(steady), "bottlenecks")
    how = timeline_sentences.ROUTINGS[run.routing]
    report = Report(
        kind="timeline",
        title=f"Evacuation of {zone_title(setting)}",
        subtitle=f"over time, {how}",
        figures=figures,
        alarms=timeline_sentences.left_behind(run),
        answer=[timeline_sentences.times(run), *sentences.exits_used(outcome.exits)],
        cautions=[*sentences.steady_cautions(steady), *timeline_sentences.cautions(run)],
        assumptions=[
            *sentences.about_setting(setting),
            *timeline_sentences.assumptions(run),
            sentences.STEADY_STATE,
        ],
        layers=layers | backdrop(setting),
        provenance=_provenance(setting.provenance, run),
    )
    report = _led_by(run, report) if isinstance(run, DriversRun) else report
    return expected.with_remedies(report, remedies)


def timeline_warnings(run: Run) -> list[str]:
    """What the call itself must warn of."""
    return [*timeline_sentences.left_behind(run), *timeline_sentences.cautions(run)]


def timeline_figures(run: Run) -> dict[str, object]:
    """The figures of ``to_dict``."""
    bound = {"lower_bound_minutes": run.lower_bound_minutes} if run.routing == "optimal" else {}
    return {
        "routing": run.routing,
        "step": run.step,
        "vehicles": run.problem.steady.vehicles,
        "trapped": float(run.outcome.trapped.sum()),
        "stranded": float(run.outcome.stranded.sum()),
        "minutes_to_90": run.minutes_to(0.9),
        "clearance_minutes": run.clearance_minutes,
        **bound,
        "limited_by": run.limited_by,
        **(expected.figures(run) if isinstance(run, DriversRun) else {}),
    }


def with_timelines(report: Report, runs: Sequence[Run]) -> Report:
    """An evacuation's report, with timelines of it that differ only in their routing.

    Simulated drivers lead if they are among them, and else the first does.
    """
    if not runs:
        return report
    runs = sorted(runs, key=lambda run: not isinstance(run, DriversRun))
    lead, by_routing = runs[0], {run.routing: run for run in runs}
    managed, unmanaged = by_routing.get("optimal"), by_routing.get("drivers")
    unmanaged, timed, worth = unmanaged or by_routing.get("nearest"), runs, []
    if managed and unmanaged:
        worth = timeline_sentences.worth_of_management(managed, unmanaged)
        if timeline_sentences.is_slower(managed, unmanaged):
            timed = [run for run in runs if run is not managed]
    answer = [line for run in runs for line in timeline_sentences.trapped(run)]
    report = replace(
        report,
        alarms=timeline_sentences.left_behind(_worst(runs)),
        answer=[*answer, *map(timeline_sentences.times, timed), *worth, *report.answer],
        cautions=list(dict.fromkeys([*report.cautions, *timeline_sentences.cautions(lead)])),
        assumptions=[*report.assumptions, *timeline_sentences.assumptions(*runs)],
        layers={**report.layers, **_layers(runs)},
        drawn=layers_of(lead.outcome, "edges", "exits"),
        provenance=_provenance(dict(report.provenance), lead),
    )
    if isinstance(lead, DriversRun):
        return _led_by(lead, report, managed)
    figures = [
        sentences.vehicles_figure(lead.outcome.setting, lead.problem.steady.vehicles),
        ("Stranded", counted(lead.outcome.stranded.sum(), "vehicle")),
        *_side_by_side(runs, timed),
        ("Least time", duration(lead.problem.steady.min_minutes)),
    ]
    return replace(report, figures=figures)


def _led_by(run: DriversRun, report: Report, managed: Run | None = None) -> Report:
    """A report that opens with the expected time, and keeps the rest as its detail."""
    steady, outcome = run.problem.steady, run.outcome
    figures = [sentences.vehicles_figure(steady.setting, steady.vehicles)]
    if managed and managed.outcome.out:
        figures.append(timeline_sentences.under_control(managed, run))
    if math.isfinite(steady.min_minutes) and not outcome.trapped.any():
        figures.append(("Least the roads allow", duration(steady.min_minutes)))
    guessed = "the number of vehicles is an estimate" * steady.setting.demand.estimated
    return replace(
        report,
        figures=figures,
        subtitle="; ".join(filter(None, (report.subtitle, guessed))),
        alarms=[*report.alarms, *expected.trapped_at_worst(run)],
        headline=expected.headline(run),
        brief=sentences.exits_used(outcome.exits, most=3),
        causes=expected.causes(run),
        layers={**report.layers, **expected.layers(run, _MOST_COLUMNS)},
    )


def _side_by_side(runs: Sequence[Run], timed: Sequence[Run]) -> list[tuple[str, str]]:
    figures = []
    if any(run.outcome.trapped.any() for run in runs):
        for run in runs:
            trapped = counted(run.outcome.trapped.sum(), "vehicle")
            figures.append((f"Trapped, {_LABELS[run.routing]}", trapped))
    for run in timed:
        figures += _time_figures(run, f", {_LABELS[run.routing]}")
    return figures


def _worst(runs: Sequence[Run]) -> Run:
    """Who is left behind goes by the drivers, or else by the worse case."""
    return max(runs, key=lambda run: (isinstance(run, DriversRun), run.outcome.trapped.sum()))


def _time_figures(run: Run, label: str) -> list[tuple[str, str]]:
    """A headline must not say that 100% are out when some are not."""
    outcome = run.outcome
    some_stay = bool(outcome.trapped.any() or outcome.stranded.any())
    names = [f"{share}{' of the rest' * some_stay} out" for share in ("90%", "100%")]
    times = run.minutes_to(0.9), run.clearance_minutes
    return [(name + label, duration(time)) for name, time in zip(names, times, strict=True)]


def _layers(runs: Sequence[Run]) -> Layers:
    worst = _worst(runs)
    return {
        "arrivals": partial(_arrivals, runs),
        "arrivals_by_exit": lambda: pd.concat(_each(runs, "arrivals_by_exit"), ignore_index=True),
        "loads": lambda: expected.with_text_columns(
            runs[0].outcome.loads(most_columns=_MOST_COLUMNS)
        ),
        "trapped": partial(_trapped, worst),
        "stranded": worst.outcome.stranded_table,
        "closures": runs[0].problem.closures.table.copy,
    }


def _arrivals(runs: Sequence[Run]) -> pd.DataFrame:
    band = expected.range_of_arrivals(runs[0]) if isinstance(runs[0], DriversRun) else []
    return pd.concat([*_each(runs, "arrivals"), *band], ignore_index=True)


def _each(runs: Sequence[Run], name: str) -> list[pd.DataFrame]:
    return [getattr(run.outcome, name).assign(routing=run.routing) for run in runs]


def _trapped(run: Run) -> pd.DataFrame:
    table = run.outcome.nodes_with(run.outcome.trapped)
    table.insert(1, "routing", run.routing)
    return table


def _provenance(made: dict[str, Any], run: Run) -> dict[str, Any]:
    problem = run.problem
    rows = problem.closures.table[["name", "minute"]].itertuples(index=False)
    inputs = {
        "departures": problem.readiness.words,
        "closures": [f"{name} at minute {minute:g}" for name, minute in rows],
        "step": run.step,
        **({"drivers": expected.settings(run)} if isinstance(run, DriversRun) else {}),
    }
    return made | {"inputs": made.get("inputs", {}) | inputs}
