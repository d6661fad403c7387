"""The report on an evacuation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from roadflow.common import counted, duration, listing
from roadflow.decisions import WaysOut
from roadflow.render import Report
from roadflow.reports import expected, sentences
from roadflow.reports.backdrop import backdrop, layers_of
from roadflow.reports.timeline import timeline_figures, with_timelines
from roadflow.reports.titles import zone_title
from roadflow.setting import set_aside_table
from roadflow.steady import SteadyTables
from roadflow.timeline import Run

_LAYERS = ("bottlenecks", "areas", "exits", "origins", "stranded", "doubtful_exits")


@dataclass(frozen=True)
class Contents:
    """All that the report on an evacuation shows."""

    plan: SteadyTables
    runs: Sequence[Run]
    decisions: Mapping[str, pd.DataFrame]  # "remedies", "expected_remedies", "critical_roads"
    for_page: Callable[[], "Contents"] | None = None  # if a page has more


def evacuation_report(contents: Contents) -> Report:
    """The steady-state answer, with any timelines and decisions."""
    return replace(_report(contents), in_full=partial(_page_report, contents))


def evacuation_figures(contents: Contents) -> dict[str, object]:
    """The figures of ``to_dict``."""
    plan, steady = contents.plan, contents.plan.steady
    asked = contents.runs[0].problem.plan if contents.runs else steady  # a hazard traps the rest
    return {
        "vehicles": steady.vehicles,
        "min_minutes": steady.min_minutes,
        "stranded": float(asked.stranded.sum()),
        "exits": plan.exits,
        "exits_set_aside": set_aside_table(steady.setting),
        "areas": plan.area_figures,
        "bottlenecks": plan.bottlenecks,
        **contents.decisions,
        "over_time": {run.routing: timeline_figures(run) for run in contents.runs},
        "stats": steady.stats,
    }


def _report(contents: Contents) -> Report:
    plan, runs = contents.plan, contents.runs
    exits = next((run.outcome.exits for run in runs if run.routing == "drivers"), plan.exits)
    report = with_timelines(_steady_report(plan, exits, contents.decisions), runs)
    return expected.with_remedies(report, contents.decisions.get("expected_remedies"))


def _page_report(contents: Contents) -> Report:
    """A page also has the single-exit pockets, and shows the decisions as tables."""
    report = _report(contents.for_page() if contents.for_page else contents)
    pockets = layers_of(WaysOut(contents.plan.steady.setting), "pockets", "choke_points")
    in_tables = _decisions(contents.decisions)
    answer = [sentence for sentence in report.answer if sentence not in in_tables]
    return replace(report, answer=answer, layers={**report.layers, **pockets})


def _steady_report(
    plan: SteadyTables, exits: pd.DataFrame, decisions: Mapping[str, pd.DataFrame]
) -> Report:
    steady, setting = plan.steady, plan.steady.setting
    figures = [
        sentences.vehicles_figure(setting, steady.vehicles),
        ("Stranded", counted(plan.stranded["vehicles"].sum(), "vehicle")),
        ("Least time", duration(steady.min_minutes)),
    ]
    worst = plan.bottlenecks[plan.bottlenecks["area"] == 1]
    assumed = sentences.assumed_share(plan.bottlenecks)
    if len(worst) < len(plan.bottlenecks):
        assumed += f" In the worst area, {sentences.assumed_share(worst)}"
    layers = layers_of(steady.traffic, "edges") | layers_of(plan, *_LAYERS)
    layers |= layers_of(steady.traffic, "nodes", "routes") | backdrop(setting)
    return Report(
        kind="evacuation",
        title=f"Evacuation of {zone_title(setting)}",
        figures=figures,
        alarms=sentences.stranded(steady),
        answer=[
            *_worst_area(plan),
            *sentences.exits_used(exits),
            *_decisions(decisions),
        ],
        cautions=sentences.steady_cautions(steady),
        assumptions=[
            *sentences.about_setting(setting),
            assumed,
            sentences.FLOOR,
            sentences.STEADY_STATE,
        ],
        layers=layers | {name: table.copy for name, table in decisions.items()},
        provenance=setting.provenance,
        is_bulky=steady.traffic.is_bulky,
    )


def _worst_area(plan: SteadyTables) -> list[str]:
    areas, least = plan.area_figures, plan.steady.min_minutes
    if areas.empty:
        return ["Nobody can get out." if math.isinf(least) else "Nobody has to drive."]
    worst, cut = areas.iloc[0], plan.bottlenecks[plan.bottlenecks["area"] == 1]
    held_by = sentences.bottleneck_names(cut) or worst["bottleneck"]
    lines = [
        f"The roads need at least {duration(least)} to carry everybody who can leave.",
        f"The worst area has {counted(worst['vehicles'], 'vehicle')}, held back by {held_by}.",
    ]
    if len(areas) > 1:
        lines.append(
            f"The other {counted(areas['vehicles'].iloc[1:].sum(), 'vehicle')}, in"
            f" {counted(len(areas) - 1, 'area')}, could clear in"
            f" {duration(areas['minutes'].iloc[1])} or less."
        )
    return lines


def _decisions(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The best remedies and the worst losses, where those were asked for."""
    lines = []
    if (remedies := tables.get("remedies")) is not None:
        lines += [
            f"Would lower the floor by {duration(row.minutes_saved)}: {row.measure.rstrip('.')}."
            for row in remedies.itertuples()
        ] or ["No remedy that was tried saves any time."]
    if (roads := tables.get("critical_roads")) is not None:
        for column, harm in (("minutes_added", _adds), ("stranded", _strands)):
            worst = roads[roads[column] > 0].sort_values(column, ascending=False, kind="stable")
            rows = worst.drop_duplicates("name")[["name", column]].head(5).itertuples(index=False)
            if losses := [f"{name} ({harm(amount)})" for name, amount in rows]:
                lines.append(f"Critical if lost: {listing(losses)}.")
    return lines


def _adds(minutes: float) -> str:
    return f"adds {duration(minutes)}"


def _strands(vehicles: float) -> str:
    return f"strands {counted(vehicles, 'vehicle')}"
