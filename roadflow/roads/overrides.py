"""Field counts: the edits that `RoadNetwork.override` makes of its arguments."""

import math
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from roadflow.errors import InputError
from roadflow.inputs import find_column, read_places, read_table, to_numbers
from roadflow.kernels.types import UNLIMITED
from roadflow.roads.attributes import LARGEST_CAPACITY
from roadflow.roads.edits import Edit
from roadflow.roads.places import Places, describe, is_spatial, position_of
from roadflow.roads.selecting import select, way_darts
from roadflow.roads.state import Roads

_CAPACITY = ("capacity", "veh/h", "vph", "vehicles per hour", "capacity (veh/h)", "count")
_KEYS = {  # from the most exact to the least
    "node": ("node", "node id", "junction"),
    "way": ("way", "way id"),
    "osmid": ("osmid", "id"),
    "location": ("geometry", "wkt", "lat", "latitude", "y"),
    "name": ("name", "street", "street name", "road", "road name"),
}
_TEXT_TABLES = (".csv", ".tsv", ".txt", ".xlsx")


def overrides(roads: Roads, where: Places, capacity: float | None) -> list[Edit]:
    """An edit for each count."""
    if capacity is not None:
        return [_override(roads, where, capacity)]
    if isinstance(where, Mapping):
        return [_override(roads, place, figure) for place, figure in where.items()]
    if not is_spatial(roads.layout, where):
        raise InputError("override needs capacity=, or a mapping or a table with capacities")
    return list(_from_table(roads, where))


def _override(roads: Roads, where: Places, capacity: Any) -> Edit:
    readable = isinstance(capacity, Real) and not isinstance(capacity, bool)
    if not readable or not (0 <= capacity <= LARGEST_CAPACITY or capacity == math.inf):
        raise InputError(f"{describe(where)}: capacity must be 0 or more veh/h, not {capacity!r}")
    found = select(roads, where)
    if capacity == math.inf and len(found.darts) + len(found.streets):
        raise InputError(f"{describe(where)}: only a junction can have an unlimited capacity")
    label = f"{describe(where)} set to {capacity:,.0f} veh/h"
    return Edit("override", found, label, int(min(capacity, UNLIMITED)))


def _from_table(roads: Roads, source: Any) -> Iterator[Edit]:
    label, table = describe(source), source
    if not isinstance(source, pd.DataFrame):
        is_text = Path(str(source).partition("|")[0]).suffix.lower() in _TEXT_TABLES
        table = read_table(source) if is_text else read_places(source, **roads.frame, what=label)
    column = find_column(table, _CAPACITY)
    keys = {kind: key for kind, names in _KEYS.items() if (key := find_column(table, names))}
    if column is None or not (keys or table.index.nlevels == 3):
        raise InputError(f"{label} needs a 'capacity' column, and node, way, name or lon and lat")
    figures = to_numbers(table[column], what=f"{label}: {column}")
    for row, figure in enumerate(figures.tolist()):
        try:
            yield _override(roads, _place(roads, table.iloc[[row]], keys), figure)
        except InputError as error:
            raise InputError(f"{label}, count {row + 1}: {error}") from None


def _place(roads: Roads, row: pd.DataFrame, keys: Mapping[str, str]) -> Places:
    if row.index.nlevels == 3 or row.index.name == "osmid":
        return row.index
    cells = {kind: row[key].iloc[0] for kind, key in keys.items()}
    cells = {kind: cell for kind, cell in cells.items() if not pd.isna(cell) and str(cell).strip()}
    if len(cells) > 1 and keys.get("osmid", "").lower() == "id":
        cells.pop("osmid", None)  # more likely the number of the row
    if not cells:
        raise InputError("it names no road or junction")
    kind, cell = next(iter(cells.items()))
    if kind == "location":
        return read_places(row, **roads.frame, what="its location").geometry.tolist()
    text = str(cell).strip().removesuffix(".0")
    if kind in ("node", "way") and text.lstrip("-").isdecimal():
        return f"{kind}/{text}"
    is_way = kind == "osmid" and text.isdecimal() and len(way_darts(roads.layout, int(text)))
    if is_way and position_of(roads.layout, text) >= 0:
        raise InputError(f"{text} is both a node and a way; write node/{text} or way/{text}")
    return text
