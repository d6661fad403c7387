"""Reports of a timeline, alone or as part of an evacuation's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from roadflow._text import counted, duration
from roadflow.analysis import wording
from roadflow.analysis.evacuation_report import about_setting, cautions_of
from roadflow.analysis.timeline import words
from roadflow.render.report import Report

if TYPE_CHECKING:
    from roadflow.analysis.timeline.result import Timeline

_MOST_COLUMNS = 48
_LABELS = {"optimal": "managed", "nearest": "unmanaged"}


def report_of(timeline: "Timeline") -> Report:
    """The report on one routing."""
    plan, outcome, setting = timeline._plan, timeline._outcome, timeline._outcome.setting
    figures = [
        ("Vehicles", f"{plan.vehicles:,.0f}{' (an estimate)' * setting.demand.estimated}"),
        ("Trapped", counted(outcome.trapped.sum(), "vehicle")),
        ("Stranded", counted(outcome.stranded.sum(), "vehicle")),
        *_time_figures(timeline, ""),
    ]
    if timeline.routing == "optimal":
        figures.append(("Proven floor", words.proven_floor(timeline)))
    layers = timeline._layers("edges", "origins", "exits") | _layers([timeline])
    return Report(
        kind="timeline",
        title=f"Evacuation of {setting.title} over time, {words.ROUTINGS[timeline.routing]}",
        figures=figures,
        answer=[*words.left_behind(timeline), words.times(timeline)],
        cautions=[*cautions_of(plan._clearing), *words.cautions(timeline)],
        assumptions=[*about_setting(setting), *words.assumptions(timeline), wording.STEADY_STATE],
        layers=layers
        | timeline._layers("stranded")
        | plan._layers("bottlenecks")
        | setting.zone_layer,
        provenance=_provenance(setting.provenance, timeline),
    )


def with_timelines(report: Report, timelines: Sequence["Timeline"]) -> Report:
    """An evacuation's report, with timelines of it that differ only in their routing."""
    if not timelines:
        return report
    figures, by_routing = list(report.figures), {each.routing: each for each in timelines}
    anybody_trapped = any(each._outcome.trapped.any() for each in timelines)
    for each in timelines:
        label = f", {_LABELS[each.routing]}"
        figures += [
            (f"Trapped{label}", counted(each._outcome.trapped.sum(), "vehicle"))
        ] * anybody_trapped
        figures += _time_figures(each, label)
    trapped = [sentence for each in timelines for sentence in words.trapped(each)]
    answer = list(map(words.times, timelines))
    if len(by_routing) > 1:
        both = by_routing["optimal"], by_routing["nearest"]
        answer = [*words.headline(*both), *answer, *words.worth_of_management(*both)]
    cautions = [*report.cautions, *(c for each in timelines for c in words.cautions(each))]
    return replace(
        report,
        figures=figures,
        answer=[*trapped, *answer, *report.answer],
        cautions=list(dict.fromkeys(cautions)),
        assumptions=[*report.assumptions, *words.assumptions(*timelines)],
        layers={**report.layers, **_layers(timelines)},
        provenance=_provenance(dict(report.provenance), timelines[0]),
    )


def _time_figures(timeline: "Timeline", label: str) -> list[tuple[str, str]]:
    """A headline must not say that 100% are out when some are not."""
    outcome = timeline._outcome
    some_stay = bool(outcome.trapped.any() or outcome.stranded.any())
    names = [f"{share}{' of the rest' * some_stay} out" for share in ("90%", "100%")]
    times = timeline.minutes_to(0.9), timeline.clearance_minutes
    return [(name + label, duration(time)) for name, time in zip(names, times, strict=True)]


def _layers(timelines: Sequence["Timeline"]) -> dict[str, Callable[[], pd.DataFrame]]:
    # A map of the trapped must show the worse case.
    worst = max(timelines, key=lambda timeline: timeline._outcome.trapped.sum())
    return {
        "arrivals": partial(_stacked, timelines, "arrivals"),
        "arrivals_by_exit": partial(_stacked, timelines, "arrivals_by_exit"),
        "loads": partial(_loads, timelines[0]),
        "trapped": partial(_trapped, worst),
        "closures": timelines[0]._problem.closures.table.copy,
    }


def _stacked(timelines: Sequence["Timeline"], name: str) -> pd.DataFrame:
    parts = [getattr(each, name).assign(routing=each.routing) for each in timelines]
    return pd.concat(parts, ignore_index=True)


def _loads(timeline: "Timeline") -> pd.DataFrame:
    loads = timeline._outcome.loads(most_columns=_MOST_COLUMNS)
    return loads.set_axis([f"{minute:.10g}" for minute in loads.columns], axis="columns")


def _trapped(timeline: "Timeline") -> pd.DataFrame:
    table = timeline.trapped.copy()
    table.insert(1, "routing", timeline.routing)
    return table


def _provenance(made: dict[str, Any], timeline: "Timeline") -> dict[str, Any]:
    problem = timeline._problem
    rows = problem.closures.table[["name", "minute"]].itertuples(index=False)
    inputs = {
        "departures": problem.readiness.words,
        "closures": [f"{name} at minute {minute:g}" for name, minute in rows],
        "step": timeline.step,
    }
    return made | {"inputs": made.get("inputs", {}) | inputs}
