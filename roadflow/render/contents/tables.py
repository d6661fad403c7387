"""Tables in words, for the page and the printed report."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadflow.common import duration
from roadflow.render.contents import cells
from roadflow.render.contents.cells import Array, Floats, first_names, numbers, texts, worded
from roadflow.render.contents.table_plans import PLANS, SCENARIOS, Column, TablePlan

_MOST_ROWS = 500
_WHOLE_ZONE = "all"  # as a part of a study's times
_SAYS_NOTHING = {"", "no limit"}
_OFTEN_NONE = ("stranded", "trapped", "vehicles_freed")


class Heading(NamedTuple):
    """The top of a column."""

    text: str
    numeric: bool = False
    has_bars: bool = False


class Row(NamedTuple):
    """`position` is its place in the layer. A `bar` and `shades` run from 0 to 1."""

    position: int
    cells: list[str]
    under: str = ""  # small type under the first cell
    alarming: bool = False
    bar: float = 0
    shades: tuple[float, ...] = ()  # by cell
    grave: tuple[int, ...] = ()  # the cells that are alarming, if not all are


class Table(NamedTuple):
    """The first `rows` of `total`."""

    layer: str
    title: str
    note: str
    total: int
    headings: list[Heading]
    rows: list[Row]


def tables_of(layer: Callable[[str], pd.DataFrame]) -> dict[str, Table]:
    """The tables that have rows, by layer, in the order to read them."""
    plans: dict[str, TablePlan] = {}
    for plan in PLANS:
        if not plan.needs or plan.needs in layer(plan.layer):
            plans.setdefault(plan.layer, plan)
    tables = [_table(plan, layer(name)) for name, plan in plans.items()]
    if len(layer("parts")) > 1 and len(layer("scenarios")) > 1:
        tables.insert(2, _times_by_scenario(layer("times"), layer("parts")))
    found = {table.layer: table for table in tables if table.rows}
    if "exits_set_aside" in found:  # which has them too
        found.pop("doubtful_exits", None)
    return found


def table_of_part(times: pd.DataFrame, part: str) -> Table:
    """One part of a study in each scenario."""
    rows = times[np.array(texts(times, "part"), object) == part].set_index("scenario")
    minutes = numbers(rows, "minutes_90")
    with np.errstate(invalid="ignore"):  # a time that never comes has no change
        rows["minutes_90_change"] = minutes - minutes[:1]
    note = "With the whole zone leaving. Times leave out those who are cut off."
    return _table(SCENARIOS, rows)._replace(title="In each scenario", note=note)


def _table(plan: TablePlan, layer: pd.DataFrame) -> Table:
    layer, kept = _summed(layer) if plan.summed else (layer, np.ones(len(layer), np.bool_))
    rows = np.lexsort((np.arange(len(layer)), *plan.order(layer)))
    rows = rows[kept[rows]]
    if plan.layer == "exits" and (used := numbers(layer, "vehicles") > 0).any():
        rows = rows[(used | np.isfinite(numbers(layer, "room")))[rows]]
    total, rows = len(rows), rows[: len(rows) if plan.bars else _MOST_ROWS]
    table = layer.iloc[rows].assign(index=layer.index.to_flat_index()[rows])
    words = {column: _words(table, column) for column in plan.columns}
    for column in plan.columns:
        if plan.layer == "scenarios" and column.name.endswith("_change"):  # from the first row
            words[column][:1] = [""] * len(rows[:1])
    first, *rest = plan.columns
    shown = [first, *(c for c in rest if not c.under and _says_something(c, words[c]))]
    under = [words[column] for column in plan.columns if column.under]
    drawn = next((name for name in plan.bars if name in [c.name for c in shown]), "")
    bars, alarming = _shares(numbers(table, drawn)), _alarming(plan, table)
    return Table(
        plan.layer,
        plan.title,
        plan.note,
        total,
        [
            Heading(c.heading, c is not first and c.wording is not None, c.name == drawn)
            for c in shown
        ],
        [
            Row(
                position,
                [words[column][place] for column in shown],
                " · ".join(lines[place] for lines in under if lines[place]),
                bool(alarming[place]),
                bars[place],
            )
            for place, position in enumerate(rows.tolist())
        ],
    )


def _summed(layer: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Each row with the vehicles of all that are like it, and which is the greatest of those."""
    alike = [np.array(texts(layer, column), object) for column in ("name", "reason")]
    groups = pd.Series(numbers(layer, "vehicles", 0)).groupby(alike)
    greatest = np.isin(np.arange(len(layer)), groups.idxmax())
    return layer.assign(vehicles=groups.transform("sum").to_numpy()), greatest


def _words(table: pd.DataFrame, column: Column) -> list[str]:
    name, _, wording, template = column
    words = texts(table, name) if wording is None else worded(table, name, wording)
    words = list(map(first_names, words)) if name == "streets" else words
    if name == "part":
        words = list(map(_part_name, words))
    return [text and (template or "{}").format(text) for text in words]


def _part_name(part: str) -> str:
    return "The whole zone" if part == _WHOLE_ZONE else part


def _says_something(column: Column, words: list[str]) -> bool:
    """Unlimited room does not, nor that nobody is left behind anywhere."""
    idle = _SAYS_NOTHING | ({"0"} if column.name.endswith(_OFTEN_NONE) else set())
    return bool(set(words) - idle)


def _shares(values: Floats) -> Floats:
    lengths = np.nan_to_num(values, posinf=0)
    return np.asarray(lengths / (lengths.max(initial=0) or 1)).round(4)


def _alarming(plan: TablePlan, table: pd.DataFrame) -> Array:
    """The scenarios that failed, or that leave more behind than the base."""
    failed = np.array([bool(error) for error in texts(table, "error")], np.bool_)
    return np.asarray((plan.layer == "scenarios") & (failed | cells.leaves_more_behind(table)))


def _times_by_scenario(times: pd.DataFrame, base: pd.DataFrame) -> Table:
    """A study's parts down, the slowest in the `base` first, and its scenarios across."""
    down, parts = pd.factorize(np.array(texts(times, "part"), object))
    across, scenarios = pd.factorize(np.array(texts(times, "scenario"), object))
    words = np.full((len(parts), len(scenarios)), "", object)
    shades, left = np.zeros((2, *words.shape))
    minutes = numbers(times, "minutes_90")
    words[down, across] = worded(times, "minutes_90", duration)
    shades[down, across] = _shares(minutes - pd.Series(minutes).min())
    left[down, across] = numbers(times, "trapped", 0) + numbers(times, "stranded", 0)
    for at in zip(*left.nonzero(), strict=True):
        words[at] += f"\n{cells.whole(left[at])} cut off"
    slowness = dict(zip(texts(base, "part"), numbers(base, "minutes_90", 0), strict=True))
    rows = [
        Row(
            -1,
            [_part_name(part), *words[at]],
            shades=(0, *shades[at]),
            grave=tuple((1 + np.flatnonzero(left[at] > left[at, 0] + 1e-6)).tolist()),
        )
        for at, part in sorted(enumerate(parts), key=lambda pair: -slowness.get(pair[1], np.inf))
    ]
    headings = [Heading("Part"), *(Heading(name, numeric=True) for name in scenarios)]
    note = (
        "The time for 90% to leave, darker where it is longer. It leaves out those who are cut off."
    )
    return Table("times", "Each part in each scenario", note, len(rows), headings, rows)
