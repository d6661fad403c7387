"""The report on a study: that on its base scenario, with what the parts and the others add."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import shapely

from roadflow.common import as_sentence, counted, duration, listing
from roadflow.decisions import WHOLE_ZONE
from roadflow.render import Report
from roadflow.reports.backdrop import Layers, layers_of
from roadflow.reports.references import references
from roadflow.reports.sentences import SPREADS_OUT
from roadflow.reports.study_tables import StudyTables
from roadflow.reports.titles import zone_title

_PARTS = (
    "A part's times are for its own vehicles to reach safety outside the whole zone: with everybody"
    " leaving, or alone on the roads. Homes count where they join their street."
)
_DRAWN_PARTS = "The parts are neighbourhoods that share their quickest way out, not official zones."
_TRIGGERS = (
    "The latest order is for the whole zone ordered at once, in the scenario “{}” unless another is"
    " named. It allows for the slowest plausible drivers, and takes the hazard to be as forecast."
    " After the latest under perfect control, it is proven that somebody is caught even if no other"
    " part leaves. All other times are for an order at the hazard's minute 0."
)
_LEFT_OUT = "The times leave them out."  # one line covers all who are left behind
_NAMED = 3


def study_report(study: StudyTables, base: Report) -> Report:
    """`base` is the whole report on the first scenario."""
    first, place = study.found[0], zone_title(study.setting)
    report = replace(
        base,
        kind="study",
        title=place[:1].upper() + place[1:],
        subtitle="; ".join(filter(None, (f"Evacuation study ({first.name})", base.subtitle))),
        alarms=[*base.alarms, *_alarms(study)],
        brief=[*_latest_order(study), *_slowest(study), *_quicker(study)],
        answer=[*_added_homes(study), *base.brief, *_without_exits(base.answer)],
        cautions=list(dict.fromkeys([*base.cautions, *_checks(study)])),
        assumptions=[
            *(f"{each.name}: {each.description}." for each in study.found),
            _PARTS,
            *[_DRAWN_PARTS] * study.division.are_drawn,
            *[_TRIGGERS.format(first.name)] * bool(len(study.triggers)),
            *base.assumptions,
        ],
        layers=_layers(study, base),
        in_full=None,
    )
    # Only a terminal needs the tables in words.
    in_words = [*_scenario_lines(study), *_part_lines(study), *report.answer]
    return replace(report, answer=in_words, in_full=lambda: report)


def _without_exits(answer: Sequence[str]) -> list[str]:
    """The floor's use of the exits would contradict the drivers'."""
    return [line for line in answer if not line.startswith("Ways out")]


def _layers(study: StudyTables, base: Report) -> Layers:
    layers = layers_of(study, "times", "parts", "scenarios", "alone")
    layers["scenarios"] = partial(study.scenarios.drop, columns="close")
    layers |= layers_of(study, "changes") if len(study.changes) else {}
    layers |= {**base.layers, "references": partial(references, study.setting.roads.model)}
    if len(study.triggers):
        closures = base.layers["closures"]()
        is_ground = shapely.get_dimensions(closures["geometry"]) == 2
        layers["triggers"] = study.triggers.reset_index
        layers["hazard"], layers["closures"] = closures[is_ground].copy, closures[~is_ground].copy
    return layers


def study_cautions(study: StudyTables) -> list[str]:
    """What to warn of besides what the base does."""
    return [*_alarms(study), *_checks(study)]


def _alarms(study: StudyTables) -> list[str]:
    failed = [
        f"The scenario “{each.name}” failed: {each.error}" for each in study.found if each.error
    ]
    return [as_sentence(alarm) for alarm in (*_more_left_behind(study), *failed)]


def _checks(study: StudyTables) -> list[str]:
    return [as_sentence(caution) for caution in (*_uncovered(study), *_own_warnings(study))]


def _quicker(study: StudyTables) -> list[str]:
    """Only the surprise: that the cut off are not timed, the alarm says, and chance is no news."""
    table = study.scenarios
    names = [f"“{name}”" for name in table.index[table["why_quicker"] == SPREADS_OUT]]
    return [f"It is quicker in {listing(names)} only because {SPREADS_OUT}."] if names else []


def _more_left_behind(study: StudyTables) -> list[str]:
    left = study.scenarios["stranded"] + study.scenarios["trapped"]
    more = (left - left.iloc[0]).sort_values(ascending=False, kind="stable")
    cases = [
        f"{counted(number, 'more vehicle')} in “{name}”"
        for name, number in more[more > 1e-3].items()
    ]
    named = listing(cases, most=_NAMED)
    return [f"Other scenarios cut more people off, and do not time them: {named}"] if cases else []


def _uncovered(study: StudyTables) -> list[str]:
    whole, *parts = study.division.members(study.setting).values()
    for nodes in parts:
        whole = whole & ~nodes
    outside = study.setting.demand.vehicles[whole].sum()
    words = f"The parts leave out {counted(outside, 'vehicle')}, which only the whole zone counts"
    return [words] * bool(outside >= 0.5)


def _own_warnings(study: StudyTables) -> list[str]:
    """Those of the other scenarios, unless the base has one that differs only in its figures."""
    known = {_without_figures(warning) for warning in study.found[0].warnings}
    cases = defaultdict(list)
    for each in study.found[1:]:
        for warning in each.warnings:
            if _without_figures(warning) not in known and not warning.endswith(_LEFT_OUT):
                cases[warning].append(f"“{each.name}”")
    lines = [f"In {listing(names, most=_NAMED)}: {warning}" for warning, names in cases.items()]
    more = [f"The table of scenarios has {counted(len(lines) - _NAMED, 'more warning')}"]
    return lines[:_NAMED] + more * (len(lines) > _NAMED)


def _without_figures(text: str) -> str:
    return "".join(filter(str.isalpha, text))


def _latest_order(study: StudyTables) -> list[str]:
    if WHOLE_ZONE not in study.triggers.index:
        return []
    latest, whole = study.triggers["latest_order_minutes"], study.triggers.loc[WHOLE_ZONE]
    minute, worst, parts = latest[WHOLE_ZONE], whole["worst_order_minutes"], latest.drop(WHOLE_ZONE)
    lines = []
    if minute == -math.inf:
        lines = ["No order is early enough for all: some have no safe place to go."]
    elif minute == math.inf:
        lines = ["Nobody who can leave meets the hazard, however late the order."]
    elif math.isfinite(minute):
        who = f"{whole['set_by'] or 'the hazard'} ({counted(whole['vehicles'], 'vehicle')})"
        part = f", from {parts.idxmin()}" if len(parts) > 1 and parts.min() == minute else ""
        lines = [
            f"The whole zone must be ordered out by {_moment(minute)}. That is set by {who}{part}."
        ]
    if worst < minute or math.isnan(minute):
        when = (
            "no order is early enough"
            if worst == -math.inf
            else f"the order must go out by {_moment(worst)}"
        )
        lines.append(f"In the scenario “{whole['worst_scenario']}”, {when}.")
    return lines


def _moment(minute: float) -> str:
    length = duration(abs(minute)).replace(".0 min", " min")
    offset = f"{length} {'before' if minute < 0 else 'after'} " * bool(minute)
    return f"{offset}the hazard's minute 0"


def _slowest(study: StudyTables) -> list[str]:
    found = []
    for kind, table in (("part", study.parts.set_index("part")), ("scenario", study.scenarios)):
        minutes = table["minutes_90"][table["minutes_90"] < math.inf]
        if len(minutes) > 1:
            name = minutes.idxmax() if kind == "part" else f"“{minutes.idxmax()}”"
            found.append(f"the slowest {kind} is {name} ({duration(minutes.max())})")
    last = study.scenarios["minutes_100"][study.scenarios["minutes_100"] < math.inf]
    latest = ""
    if len(last) and last.idxmax() != study.scenarios.index[0]:
        latest = f" For 100%, the slowest scenario is “{last.idxmax()}” ({duration(last.max())})."
    return [f"For 90% to leave, {listing(found)}.{latest}"] * bool(found)


def _scenario_lines(study: StudyTables) -> list[str]:
    table = study.scenarios[study.scenarios["error"].isna()]
    lines = [f"{name}: {_times(row)}{_why(row)}." for name, row in table.iterrows()]
    return lines if len(table) > 1 else []


def _why(row: pd.Series) -> str:
    return "" if pd.isna(row["why_quicker"]) else f"; quicker only because {row['why_quicker']}"


def _part_lines(study: StudyTables) -> list[str]:
    table = study.parts[study.parts["vehicles"] > 0].sort_values("minutes_90", ascending=False)
    return [
        f"{row['part']}, {counted(row['vehicles'], 'vehicle')}: {_times(row)}; alone, 90% in"
        f" {duration(row['alone_minutes_90'])}{_order_by(row)}."
        for _, row in table.iterrows()
    ]


def _order_by(row: pd.Series) -> str:
    minute = row.get("latest_order_minutes", math.inf)
    if minute == -math.inf:
        return "; no order is early enough for all"
    return (
        f"; all get out if the whole zone is ordered by {_moment(minute)}"
        if math.isfinite(minute)
        else ""
    )


def _times(row: pd.Series) -> str:
    if math.isinf(row["minutes_100"]):
        return "nobody gets out"
    left = [f"{counted(row[how], 'vehicle')} {how}" for how in ("trapped", "stranded") if row[how]]
    times = f"90% in {duration(row['minutes_90'])}, the last in {duration(row['minutes_100'])}"
    return f"{listing(left)}; of the rest, {times}" if left else times


def _added_homes(study: StudyTables) -> list[str]:
    return [
        f"{row.scenario} adds {counted(row.vehicles_change, 'vehicle')} to"
        f" {'the zone' if row.part == WHOLE_ZONE else row.part}, where 90% then take"
        f" {duration(row.minutes_90)}{_difference(row.minutes_90_change)}."
        for row in study.changes.itertuples()
    ]


def _difference(minutes: float) -> str:
    if not math.isfinite(minutes):
        return ""
    return f" ({duration(abs(minutes))} {'less' if minutes < 0 else 'more'})"
