"""Which layers a reader sees as tables, in what order, and under what words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadflow.common import duration
from roadflow.render.contents import cells
from roadflow.render.contents.cells import Array, numbers

Order = Callable[[pd.DataFrame], tuple[Array, ...]]  # keys for `np.lexsort`


class Column(NamedTuple):
    """`name` is a column, or the index. Without a `wording` it is text."""

    name: str
    heading: str
    wording: cells.Wording | None = None
    under: str = ""  # a template, if it goes in small type under the first column


class TablePlan(NamedTuple):
    """A column that a layer lacks, or that says nothing, is left out."""

    layer: str
    title: str
    note: str
    columns: list[Column]
    order: Order = lambda table: ()
    bars: tuple[str, ...] = ()  # the first of these columns that is shown is also drawn
    summed: bool = False  # whether rows with one name and reason are one, with all their vehicles
    needs: str = ""  # a column without which a later plan for the layer is taken


def _most(*columns: str) -> Order:
    """The greatest first, by the first column before the others."""
    return lambda table: tuple(-numbers(table, name, 0) for name in reversed(columns))


def _worst_by_turns(table: pd.DataFrame) -> tuple[Array, ...]:
    """Neither kind of harm is left below the first few rows."""
    harms = [numbers(table, name, 0) for name in ("stranded", "minutes_added")]
    ranks = [np.where(harm > 0, (-harm).argsort(kind="stable").argsort(), np.inf) for harm in harms]
    return (np.minimum(ranks[0], ranks[1] + 0.5),)


def _dropped_first(table: pd.DataFrame) -> tuple[Array, ...]:
    return (np.array([reason != "dropped" for reason in cells.texts(table, "reason")]),)


def _under(name: str, template: str = "{}", wording: cells.Wording | None = None) -> Column:
    return Column(name, "", wording, template)


_NAME, _PART = Column("name", "Where"), Column("part", "Part")
_KIND, _NODE = _under("kind"), _under("index", "node {}")
_WORST_QUEUE = _under("queue", "Longest wait: {}")
_LATEST_ORDER = Column("latest_order_minutes", "Latest order", cells.moment)
_VEHICLES = Column("vehicles", "Vehicles", cells.whole)
_STRANDED = Column("stranded", "Stranded", cells.whole)
_TRAPPED = Column("trapped", "Trapped", cells.whole)
_LEAST_TIME = Column("minutes", "Least time", duration)
_FLOOR = Column("floor_minutes", "Least time", duration)
_90_OUT = Column("minutes_90", "90% out", duration)
_LAST_OUT = Column("minutes_100", "Last out", duration)
_TERMINAL = [
    _NAME,
    _NODE,
    Column("flow", "Veh/h", cells.whole),
    Column("limit", "Limit", cells.whole),
]

SCENARIOS = TablePlan(
    "scenarios",
    "Scenarios",
    "The first is the base. Times leave out the stranded and the trapped."
    " In red: those that leave more behind, or failed.",
    [
        Column("index", "Scenario"),
        _under("error", "Failed: {}"),
        _under("description"),
        _under("why_quicker", "Quicker only because {}"),
        _WORST_QUEUE,
        _VEHICLES,
        _TRAPPED,
        _STRANDED,
        _90_OUT,
        Column("minutes_90_change", "Change", cells.change),
        _LAST_OUT,
        _FLOOR,
        _LATEST_ORDER,
    ],
    bars=("minutes_90",),
)
# Its `minutes_90`, `clearance_minutes` and `trapped` are for the routing that each scenario names.
_COMPARISON = SCENARIOS._replace(
    needs="min_minutes",
    columns=[
        Column("index", "Scenario"),
        _under("error", "Failed: {}"),
        _under("bottleneck", "Held back by {}"),
        _VEHICLES,
        Column("expected_trapped", "Trapped, expected", cells.whole),
        Column("trapped", "Trapped, as routed", cells.whole),
        _STRANDED,
        Column("expected_minutes_90", "90% out, expected", duration),
        Column("expected_minutes_100", "Last out, expected", duration),
        Column("minutes_90", "90% out, as routed", duration),
        Column("clearance_minutes", "Last out, as routed", duration),
        Column("min_minutes", "Least time", duration),
        Column("min_minutes_change", "Change", cells.change),
    ],
    bars=("expected_minutes_90", "min_minutes"),
)

PLANS = (
    TablePlan(
        "parts",
        "Times by part",
        "When the whole zone leaves together, and when a part leaves alone. The slowest is first.",
        [
            _PART,
            _WORST_QUEUE,
            _VEHICLES,
            _TRAPPED,
            _STRANDED,
            _90_OUT,
            _LAST_OUT,
            Column("alone_minutes_90", "90% out, alone", duration),
            Column("alone_minutes_100", "Last out, alone", duration),
        ],
        _most("minutes_90"),
        bars=("minutes_90",),
    ),
    _COMPARISON,
    SCENARIOS,
    TablePlan(
        "changes",
        "What new homes would change",
        "Against the base, for the parts that gain vehicles.",
        [
            _PART,
            _under("scenario"),
            Column("vehicles_change", "Vehicles added", cells.whole),
            _90_OUT,
            Column("minutes_90_change", "Change", cells.change),
            _LAST_OUT,
            Column("minutes_100_change", "Change", cells.change),
        ],
    ),
    TablePlan(
        "triggers",
        "When the order must go out",
        "This is no schedule. Each row is the latest single order to the whole zone with which"
        " that part escapes, counted from the hazard's minute 0. Only the earliest suits them all.",
        [
            _PART,
            _under("set_by", "Set by {}"),
            _LATEST_ORDER,
            Column("vehicles", "Vehicles that set it", cells.whole),
            Column("proven_latest_minutes", "With perfect control", cells.moment),
            Column("worst_order_minutes", "In the worst scenario", cells.moment),
            Column("worst_scenario", "Which is"),
        ],
        lambda table: (numbers(table, "latest_order_minutes", np.inf),),
    ),
    TablePlan(
        "stranded",
        "Stranded",
        "These vehicles cannot reach safety. The times leave them out.",
        [_NAME, _under("reason"), _VEHICLES],
        _most("vehicles"),
        summed=True,
    ),
    TablePlan(
        "trapped",
        "Trapped",
        "These vehicles are caught or cut off. The times leave them out.",
        [Column("name", "Homes on"), _VEHICLES],
        _most("vehicles"),
        summed=True,
    ),
    TablePlan(
        "queues",
        "Queues",
        "Ranked by the time that all drivers together lose in each.",
        [
            _NAME,
            _under("from_minute", "from {}", duration),
            _under("to_minute", "until {}", duration),
            Column("longest_metres", "Longest", cells.length),
            Column("vehicle_minutes", "Vehicle-hours", lambda lost: cells.whole(lost / 60)),
        ],
    ),
    TablePlan(
        "remedies",
        "What would help",
        "Each was tried by itself on the simulated drivers.",
        [
            Column("measure", "Measure"),
            Column("vehicles_freed", "Fewer trapped", cells.whole),
            Column("minutes_saved_90", "Saves, for 90%", cells.saving),
            Column("minutes_saved", "Saves, for all", cells.saving),
        ],
        needs="minutes_saved_90",
    ),
    TablePlan(
        "remedies",
        "What would shorten the least time",
        "These savings need perfect control. Real drivers may gain less, or nothing.",
        [
            Column("measure", "Measure"),
            Column("minutes_saved", "Saves", duration),
            Column("expected_minutes_saved", "Saves drivers", cells.saving),
            Column("min_minutes", "Least time", duration),
        ],
    ),
    TablePlan(
        "bottlenecks",
        "Bottlenecks",
        "What no routing can avoid. They set the least time.",
        [
            _NAME,
            _KIND,
            _under("area", "area {}", cells.whole),
            _under("capacity_source", "{} capacity"),
            Column("capacity", "Veh/h", cells.whole),
            _LEAST_TIME,
        ],
    ),
    TablePlan(
        "critical_roads",
        "Roads that must stay open",
        "What losing each would do: by turns, those that strand most and that delay most.",
        [_NAME, _KIND, Column("minutes_added", "Least time", cells.change), _STRANDED],
        _worst_by_turns,
    ),
    TablePlan(
        "pockets",
        "Places with one way out",
        "If this road or junction is blocked, nobody behind it can drive out.",
        [
            Column("choke_point", "Behind"),
            _under("streets", "Streets: {}"),
            Column("households", "Households", cells.whole),
            _VEHICLES,
            _LEAST_TIME,
        ],
        _most("vehicles"),
    ),
    TablePlan(
        "exits",
        "Ways out",
        "",
        [
            _NAME,
            _KIND,
            _VEHICLES,
            Column("room", "Room", cells.whole),
            Column("minutes", "Last arrival", duration),
        ],
        _most("vehicles"),
    ),
    TablePlan(
        "exits_set_aside",
        "Roads that do not count as ways out",
        "",
        [_NAME, Column("reason", "Why")],
        _dropped_first,
    ),
    TablePlan("closed_roads", "Closed roads", "", [_NAME]),
    TablePlan(
        "closures",
        "Closures during the evacuation",
        "",
        [
            _NAME,
            Column("minute", "Closes at", duration),
            Column("until", "Opens at", lambda end: duration(end) if end < np.inf else ""),
            Column("share", "Left open", lambda share: f"{share:.0%}" if share else ""),
        ],
    ),
    TablePlan(
        "areas",
        "Areas",
        "Each has bottlenecks of its own. The worst is first.",
        [
            Column("index", "Area", "Area {:.0f}".format),
            _under("bottleneck"),
            _VEHICLES,
            _LEAST_TIME,
        ],
    ),
    TablePlan(
        "doubtful_exits",
        "Cut roads that did not count as exits",
        "The data ends here. Each may be a way out, or a dead end.",
        [_NAME],
    ),
    TablePlan("sources", "Sources", "", _TERMINAL, _most("flow")),
    TablePlan("sinks", "Sinks", "", _TERMINAL, _most("flow")),
    TablePlan(
        "references",
        "Figures and their sources",
        "",
        [Column("figure", "Figure"), Column("value", "Value"), Column("source", "Source")],
    ),
)
