"""A comparison in words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadflow.common import as_sentence, counted, duration, listing
from roadflow.render import Report
from roadflow.reports import sentences
from roadflow.reports.titles import roads_title
from roadflow.roads import RatedRoads

_MOST_LINES, _MOST_WARNINGS = 12, 5
_SAME_VEHICLES = 1e-3
_TIMES = f"{sentences.FLOOR} All times leave out stranded and trapped vehicles."


class Case(NamedTuple):
    """What the words need to know of a scenario, besides its row."""

    basis: str  # where its vehicles came from
    is_managed: bool
    loses_roads: bool


def comparison_report(
    roads: RatedRoads, table: pd.DataFrame, cautions: list[str], cases: Mapping[str, Case]
) -> Report:
    """The report, with a sentence for each scenario or for those that matter most."""
    solved = table["min_minutes"].dropna()
    figures = [("Scenarios", f"{len(table):,}")]
    trapped = table.reindex(columns=["trapped", "expected_trapped"]).max(axis=None)
    if trapped > 0:
        figures.append(("Most trapped", counted(trapped, "vehicle")))
    if len(solved):
        figures.append(("Most stranded", counted(table["stranded"].max(), "vehicle")))
    if pd.isna(table["error"].iloc[0]):
        figures.append(("Least time in the base", duration(solved.iloc[0])))
    if len(solved):
        figures.append(("Longest least time", duration(solved.max())))
    shown = _notable(table)
    more = dict(zip(table.index, _more_left_behind(table), strict=True))
    answer = [
        _line(row, cases[row.Index], more[row.Index], is_base=at == 0)
        for at, row in enumerate(shown.itertuples())
    ]
    if len(shown) < len(table):
        answer.append(f"The table has {len(table) - len(shown):,} more.")
    return Report(
        kind="comparison",
        title=f"Scenarios for {roads_title(roads.layout)}",
        figures=figures,
        answer=answer,
        cautions=cautions,
        assumptions=[
            *_demands({name: case.basis for name, case in cases.items()}),
            *sentences.about_roads(roads),
            _TIMES,
            sentences.STEADY_STATE,
        ],
        layers={"scenarios": table.copy},
        provenance=roads.provenance,
    )


def cautions(table: pd.DataFrame, warnings: Mapping[str, Iterable[str]]) -> list[str]:
    """What failed, which times flatter, and what the scenarios themselves warned of."""
    found = []
    if len(errors := table["error"].dropna()):
        found.append(f"Failed: {_names(errors.index)}. In {errors.index[0]!r}: {errors.iloc[0]}")
    if pd.notna(table["error"].iloc[0]) and len(table) > 1:
        found.append("The base failed, so there are no changes to show.")
    if len(worse := table.index[_more_left_behind(table) > _SAME_VEHICLES]):
        found.append(
            f"More vehicles are stranded or trapped in {_names(worse)} than in the base. The times"
            " leave them out, so a shorter time there is no gain."
        )
    sources = defaultdict(list)
    for name, messages in warnings.items():
        for message in messages:
            sources[message].append(name)
    common = sorted(sources, key=lambda message: -len(sources[message]))
    for message in common[:_MOST_WARNINGS]:
        everywhere = len(sources[message]) == len(table)
        found.append(message if everywhere else f"In {_names(sources[message])}: {message}")
    if len(common) > _MOST_WARNINGS:
        found.append(f"The table has {counted(len(common) - _MOST_WARNINGS, 'more warning')}.")
    return [as_sentence(caution) for caution in found]


def _demands(bases: Mapping[str, str]) -> list[str]:
    """Where the scenarios' vehicles came from, the base's first."""
    users = defaultdict(list)
    for name, basis in bases.items():
        users[basis].append(name)
    said = [
        basis if len(users) == 1 else f"In {_names(names)}: {basis}"
        for basis, names in users.items()
        if basis
    ]
    return said[:_MOST_LINES]


def _names(names: Iterable[str]) -> str:
    return listing(map(repr, names), most=3)


def _more_left_behind(table: pd.DataFrame) -> Any:
    """By row, the most by which the stranded or the trapped exceed the base's."""
    left = table.reindex(columns=["stranded", "trapped", "expected_trapped"]).fillna(0).to_numpy()
    return (left - left[0]).max(axis=1, initial=0) * pd.isna(table["error"].iloc[0])


def _notable(table: pd.DataFrame) -> pd.DataFrame:
    """The base, then the slowest and those that leave most behind, in their own order."""
    if len(table) <= _MOST_LINES:
        return table
    slowest = np.argsort(-table["min_minutes"].fillna(0).to_numpy(), kind="stable")
    stranding = np.argsort(-(more := _more_left_behind(table)), kind="stable")[: _MOST_LINES // 2]
    rows = dict.fromkeys([0, *stranding[more[stranding] > _SAME_VEHICLES], *slowest])
    return table.iloc[sorted(list(rows)[:_MOST_LINES])]


def _line(row: Any, case: Case, more_cut_off: float, *, is_base: bool) -> str:
    if pd.notna(row.error):
        return as_sentence(f"{row.Index}: failed: {row.error}")
    time = (
        f"at least {duration(row.min_minutes)}" if row.min_minutes < np.inf else "nobody gets out"
    )
    change = row.min_minutes_change
    if not is_base and np.isfinite(change):
        way = "longer" if change > 0 else "shorter"
        time += f" ({duration(abs(change))} {way})" if change else " (the same)"
    parts, expected = [time], getattr(row, "expected_minutes_100", np.nan)
    clear = getattr(row, "clearance_minutes", np.nan)
    if np.isfinite(clear) and clear != expected and not (case.is_managed and clear > expected):
        parts.append(f"clear in {duration(clear)}")
    if np.isfinite(expected):
        most = duration(row.expected_minutes_90)
        parts.append(f"expect 90% in {most} and the last in {duration(expected)}")
    left, words = _left_behind(row), ", ".join(parts)
    if left:
        is_all = row.min_minutes == np.inf
        words = f"{words}, {listing(left)}" if is_all else f"{listing(left)}; for the rest, {words}"
    changes = ("min_minutes_change", "expected_minutes_90_change", "expected_minutes_100_change")
    saved = -np.fmin.reduce([getattr(row, name, np.nan) for name in changes])
    why = sentences.why_quicker(more_cut_off, row.vehicles, saved, expected + saved)
    if case.loses_roads and why:
        words += f"; quicker only because {why}"
    return f"{row.Index}: {words}."


def _left_behind(row: Any) -> list[str]:
    trapped, expected = getattr(row, "trapped", 0), getattr(row, "expected_trapped", 0)
    counts = {"expected to be trapped": expected} if expected > trapped + _SAME_VEHICLES else {}
    counts |= {"trapped as routed" if counts else "trapped": trapped, "stranded": row.stranded}
    return [f"{counted(number, 'vehicle')} {how}" for how, number in counts.items() if number > 0]
