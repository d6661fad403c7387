"""The report on who has one way out."""

import pandas as pd

from roadflow.common import counted, duration
from roadflow.decisions import NEIGHBOURHOOD, WaysOut
from roadflow.render import Report
from roadflow.reports import sentences
from roadflow.reports.backdrop import backdrop, layers_of
from roadflow.reports.doubts import egress_doubts
from roadflow.reports.titles import zone_title
from roadflow.roads import tables

_WAYS = ("No way out", "One way out", "Two or more")
_NAMED_POCKETS = 3
_NO_TIMES = (
    "The homes are estimated, so no time to drain is given. For one, give a count as vehicles, or"
    " 'estimate'."
)
_ASSUMPTIONS = (
    "Two ways out share no road and no junction, though they may end at the same exit if it was"
    " given. They may still run side by side, within reach of one fire.",
    "A one-way block may be left by either end. A neighbourhood, with"
    f" {NEIGHBOURHOOD:.0f} m or more of two-way streets or loops, may not be left by its way in.",
    "The time to drain is a floor for a pocket alone: it leaves out other traffic, getting ready"
    " and the drive itself.",
)


def egress_report(ways: WaysOut) -> Report:
    """Who has no way out or only one, and behind what."""
    setting, total = ways.setting, sum(ways.vehicles)
    shares = [f"{counted(some, 'vehicle')} ({_percent(some / total)})" for some in ways.vehicles]
    layers = layers_of(ways, "pockets", "origins", "choke_points", "exits")
    layers["edges"] = lambda: tables.edge_table(setting.roads)
    return Report(
        kind="egress",
        title=f"Ways out of {zone_title(setting)}",
        figures=[sentences.vehicles_figure(setting, total), *zip(_WAYS, shares, strict=True)],
        alarms=_stranded_sentences(ways),
        answer=[*_answer(ways), *sentences.exits_used(ways.exits)],
        cautions=_cautions(ways),
        assumptions=[*sentences.about_setting(setting), *_ASSUMPTIONS],
        layers=layers | backdrop(setting),
        provenance=setting.provenance,
    )


def egress_warnings(ways: WaysOut) -> list[str]:
    """What the call itself must warn of."""
    return [*ways.setting.cautions, *_stranded_sentences(ways), *egress_doubts(ways)]


def _stranded_sentences(ways: WaysOut) -> list[str]:
    stranded = ways.setting.demand.vehicles * (ways.every.ways_out == 0)
    where = sentences.streets_of(ways.setting.roads.layout, stranded)
    return [f"No way out for {counted(stranded.sum(), 'vehicle')}, at {where}."] * bool(where)


def _percent(share: float) -> str:
    return "under 1%" if 0 < share <= 0.005 else f"{share:.0%}"


def _answer(ways: WaysOut) -> list[str]:
    none, one, two = ways.vehicles
    if not one:
        return [f"Everybody {'who can leave ' * bool(none)}has two ways out."] * bool(two)
    homes, pockets = counted(ways.households.sum(), "household"), len(ways.households)
    return [
        f"Only one way out for {homes} with {counted(one, 'vehicle')}, in"
        f" {counted(pockets, 'pocket')}.",
        *_left_out(ways),
        *_largest(ways.pocket_figures.head(_NAMED_POCKETS)),
        *([_NO_TIMES] if ways.setting.demand.unasked else []),
    ]


def _left_out(ways: WaysOut) -> list[str]:
    small = ways.households[len(ways.found.mouth) :]
    return [
        f"Not listed: {counted(len(small), 'pocket')} of under {ways.min_households:,g} households,"
        f" with {counted(small.sum(), 'household')} in all."
    ] * bool(len(small))


def _largest(pockets: pd.DataFrame) -> list[str]:
    return [
        f"Behind {'the junction of ' * (row.kind != 'road')}{row.choke_point}:"
        f" {counted(row.vehicles, 'vehicle')}"
        + ("." if pd.isna(row.minutes) else f", at least {duration(row.minutes)} to drain.")
        for row in pockets.itertuples()
    ]


def _cautions(ways: WaysOut) -> list[str]:
    doubtful = ways.setting.exits.doubtful & ways.within_reach
    return [*ways.setting.cautions, *sentences.doubtful_exits(doubtful), *egress_doubts(ways)]
