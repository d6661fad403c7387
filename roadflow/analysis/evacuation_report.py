"""An evacuation in words."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from roadflow._text import counted, duration, listing
from roadflow.analysis import wording
from roadflow.analysis.clearing import Clearing
from roadflow.analysis.setting import Setting
from roadflow.render.report import Report

if TYPE_CHECKING:
    from roadflow.analysis.evacuation import Evacuation
    from roadflow.analysis.timeline import Timeline

_LAYERS = ("edges", "bottlenecks", "areas", "exits", "origins", "stranded", "doubtful_exits")
_NO_ROOM = (
    "The shelters are too small. The number left without room is exact, but the homes marked as"
    " stranded for that reason are one choice of many."
)
_FLOOR = (
    "The least time is a floor: it assumes perfect traffic management, and leaves out getting"
    " ready and the drive itself."
)


def report_of(plan: "Evacuation", timelines: Sequence["Timeline"]) -> Report:
    """The report on the steady-state answer, and on any timelines of it."""
    report = _steady_report(plan)
    if timelines:
        from roadflow.analysis.timeline import with_timelines

        report = with_timelines(report, timelines)
    return replace(report, in_full=partial(_full_report, plan))


def _full_report(plan: "Evacuation") -> Report:
    """A page also has the clearance times and the single-exit pockets."""
    from roadflow.analysis.egress import Egress

    report = report_of(plan, plan._usual_timelines if plan._timelines is None else plan._timelines)
    pockets = Egress(plan._clearing.setting)._layers("pockets", "choke_points")
    in_tables = _studies(plan)
    answer = [sentence for sentence in report.answer if sentence not in in_tables]
    return replace(report, answer=answer, layers={**report.layers, **pockets}, in_full=None)


def _steady_report(plan: "Evacuation") -> Report:
    clearing, setting = plan._clearing, plan._clearing.setting
    estimate = " (an estimate)" if setting.demand.estimated else ""
    figures = [
        ("Vehicles", f"{plan.vehicles:,.0f}{estimate}"),
        ("Least time", duration(plan.min_minutes)),
        ("Stranded", counted(plan.stranded["vehicles"].sum(), "vehicle")),
    ]
    worst = plan.bottlenecks[plan.bottlenecks["area"] == 1]
    assumed = wording.assumed_share(plan.bottlenecks)
    if len(worst) < len(plan.bottlenecks):
        assumed += f" In the worst area, {wording.assumed_share(worst)}"
    studies = {name: table.copy for name, table in plan._studies.items()}
    return Report(
        kind="evacuation",
        title=f"Evacuation of {setting.title}",
        figures=figures,
        answer=[
            *_worst_area(plan),
            *_ways_out(plan),
            *stranded_sentences(clearing),
            *_studies(plan),
        ],
        cautions=cautions_of(clearing),
        assumptions=[*about_setting(setting), assumed, _FLOOR, wording.STEADY_STATE],
        layers=plan._layers(*_LAYERS, "nodes", "routes") | setting.zone_layer | studies,
        provenance=setting.provenance,
        is_bulky=clearing.traffic.is_bulky,
    )


def about_setting(setting: Setting) -> list[str]:
    """Where the demand, the shelters and the roads came from."""
    return [setting.demand.basis, *setting.exits.notes, *wording.about_roads(setting.roads)]


def cautions_of(clearing: Clearing) -> list[str]:
    """What the user should check."""
    no_room = [_NO_ROOM] * bool(clearing.no_room.any())
    return [*clearing.setting.cautions, *wording.doubtful_exits(clearing.doubtful), *no_room]


def stranded_sentences(clearing: Clearing) -> list[str]:
    """Who cannot reach safety, if anybody."""
    sentences = []
    if no_way_out := clearing.no_way_out.sum():
        where = wording.streets_of(clearing.setting.roads.layout, clearing.no_way_out)
        sentences.append(f"No way out for {counted(no_way_out, 'vehicle')}, at {where}.")
    if no_room := clearing.no_room.sum():
        sentences.append(f"No room in any shelter within reach for {counted(no_room, 'vehicle')}.")
    return [f"{sentence} The times leave them out." for sentence in sentences]


def _worst_area(plan: "Evacuation") -> list[str]:
    areas = plan._area_figures
    if areas.empty:
        return ["Nobody can get out." if math.isinf(plan.min_minutes) else "Nobody has to drive."]
    worst, cut = areas.iloc[0], plan.bottlenecks[plan.bottlenecks["area"] == 1]
    held_by = wording.bottleneck_names(cut) or worst["bottleneck"]
    sentences = [
        f"The roads need at least {duration(plan.min_minutes)} to carry everybody who can leave.",
        f"The worst area has {counted(worst['vehicles'], 'vehicle')}, held back by {held_by}.",
    ]
    if len(areas) > 1:
        sentences.append(
            f"The other {counted(areas['vehicles'].iloc[1:].sum(), 'vehicle')}, in"
            f" {counted(len(areas) - 1, 'area')}, could clear in"
            f" {duration(areas['minutes'].iloc[1])} or less."
        )
    return sentences


def _ways_out(plan: "Evacuation") -> list[str]:
    if plan.exits.empty:
        return []
    used = plan.exits.groupby("name")["vehicles"].sum().sort_values(ascending=False, kind="stable")
    # The unnamed roads of one class are added together, and would pass for the main way out.
    used = used.sort_index(key=lambda names: names.str.startswith("unnamed "), kind="stable")
    ways = [f"{name} ({counted(number, 'vehicle')})" for name, number in used[used > 0].items()]
    return [f"Ways out: {listing(ways, most=8)}."] if ways else []


def _studies(plan: "Evacuation") -> list[str]:
    """The best remedies and the worst losses, where those were asked for."""
    sentences = []
    if (remedies := plan._studies.get("remedies")) is not None:
        sentences += [
            f"Would save {duration(row.minutes_saved)}: {row.measure.rstrip('.')}."
            for row in remedies.itertuples()
        ] or ["No remedy that was tried saves any time."]
    if (roads := plan._studies.get("critical_roads")) is not None:
        for column, harm in (("minutes_added", _adds), ("stranded", _strands)):
            worst = roads[roads[column] > 0].sort_values(column, ascending=False, kind="stable")
            rows = worst.drop_duplicates("name")[["name", column]].head(5).itertuples(index=False)
            if losses := [f"{name} ({harm(amount)})" for name, amount in rows]:
                sentences.append(f"Critical if lost: {listing(losses)}.")
    return sentences


def _adds(minutes: float) -> str:
    return f"adds {duration(minutes)}"


def _strands(vehicles: float) -> str:
    return f"strands {counted(vehicles, 'vehicle')}"
