"""Places that each have a time: closures, and the starts of staged orders."""

import datetime as dt
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.common import listing
from roadflow.errors import InputError
from roadflow.inputs import (
    epoch_time,
    find_column,
    is_file_name,
    is_table_file,
    read_places,
    read_table,
    to_numbers,
    with_epoch_read,
)
from roadflow.roads import Places, RatedRoads, describe, node_ids_in

LATEST = 1e7  # minutes; a larger figure is a time stamp or a mistake
MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
MINUTE_COLUMNS = ("minute", "minutes", "min", "mins", "time (min)", "time (minutes)")
_MINUTES = (*MINUTE_COLUMNS, "start minute", "start minutes", "closure minute", "closes at minute")
_MOMENTS = ("datetime", "timestamp", "time", "date", "start", "start time", "closes", "begin")
_UNITLESS = ("time", "arrival", "arrival time", "elapsed")
_NAMES = ("name", "street", "street name", "road", "road name", "where", "zone", "label")
_OPTIONS = ("reopens", "share_open")
_LOCATIONS = ("geometry", "geom", "wkt", "lat", "latitude", "y", "northing")
_YEAR_FIRST = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?[T ]+\d\d?:\d\d.*")
_YEAR_LAST = re.compile(
    r"(\d\d?([-/.])\d\d?\2|\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?,? )\d{4},? +"
    r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( ?(z|utc|[-+]\d\d:?\d\d))?",
    re.IGNORECASE,
)


class Timed(NamedTuple):
    """A place, and its minute or its date and time."""

    name: str
    where: Places
    when: float | pd.Timestamp
    reopens: float | pd.Timestamp = math.inf  # these two are for closures
    share_open: float = 0.0


def read_timed(roads: RatedRoads, source: Any, what: str, unit: str | None = None) -> list[Timed]:
    """A mapping or pairs of place and time, or a table or file with a column of times.

    Numbers are minutes, unless their `unit` is given. Their column then need not name it.
    """
    is_file = isinstance(source, os.PathLike) or (isinstance(source, str) and is_file_name(source))
    if is_file or isinstance(source, pd.DataFrame):
        return _from_table(roads.whole, source, describe(source) if is_file else what, unit)
    pairs = source.items() if isinstance(source, Mapping | pd.Series) else source
    pairs = list(pairs) if isinstance(pairs, Iterable) and not isinstance(pairs, str) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError(
            f"{what} must give a minute for each place, as in {{place: 30}} or [(place, 30)],"
            " or be a table or file with a 'minute' column"
        )
    return [_timed(describe(at), at, when, f"{what}, {describe(at)}", unit) for at, when in pairs]


def moment(value: Any, what: str) -> pd.Timestamp:
    """A date and time. One that can be read two ways, as 01/02/2018 can, is refused."""
    if (time := epoch_time(value)) is not None:
        return time
    readings = set()
    with suppress(ValueError, OverflowError):
        readings = _readings(value)
    if len(readings) == 1:
        return readings.pop()
    shown = "a blank" if value is pd.NaT else repr(value)
    why = ": its day and month can be read both ways" * bool(readings)
    raise InputError(f"{what}: {shown} is not a date and time like '2018-11-08 08:30'{why}")


def _readings(value: Any) -> set[pd.Timestamp]:
    text = value.strip() if isinstance(value, str) else ""
    if _YEAR_LAST.fullmatch(text):
        return {pd.to_datetime(text, format="mixed", dayfirst=order) for order in (True, False)}
    is_time = _YEAR_FIRST.fullmatch(text) or isinstance(value, dt.datetime | np.datetime64)
    return {pd.Timestamp(value)} if is_time and not pd.isna(value) else set()


def minutes_after(zero: pd.Timestamp | None, when: float | pd.Timestamp, what: str) -> float:
    """A time in minutes. Those before `zero` are negative."""
    if not isinstance(when, pd.Timestamp):
        return when
    if zero is None:
        raise InputError(f"{what} has dates, so say when minute 0 is: Departures(ordered_at=...)")
    if (zero.tzinfo is None) != (when.tzinfo is None):
        raise InputError(
            f"{what}: of {when} and {zero} only one has a time zone; give both one, as in"
            " '2018-11-08 08:30-08:00', or neither"
        )
    return float((when - zero).total_seconds() / 60)


def _timed(name: str, where: Places, given: object, what: str, unit: str | None) -> Timed:
    """`given` is a time, or a mapping with that as ``minute``, ``reopens`` and ``share_open``."""
    options = dict(given) if isinstance(given, Mapping) else {"minute": given}
    if unknown := [key for key in options if key not in ("minute", *_OPTIONS)]:
        raise InputError(f"{what}: {unknown[0]!r} is none of 'minute', 'reopens' and 'share_open'")
    reopens, share = (
        None if pd.isna(value := options.get(key)) is True else value for key in _OPTIONS
    )
    if share is not None and not (isinstance(share, Real) and 0 <= float(share) < 1):
        raise InputError(
            f"{what}: share_open must be from 0 to below 1, such as 0.5, not {share!r}"
        )
    end = math.inf if reopens is None else _time(reopens, f"{what}, reopens", unit)
    return Timed(name, where, _time(options.get("minute", 0), what, unit), end, float(share or 0))


def _time(value: Any, what: str, unit: str | None) -> float | pd.Timestamp:
    if isinstance(value, dt.timedelta | np.timedelta64):
        value, unit = pd.Timedelta(value) / pd.Timedelta(minutes=1), None
    if isinstance(value, str | dt.datetime | np.datetime64) or epoch_time(value):
        return moment(value, what)
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= LATEST:
        return float(value) * MINUTES_IN[unit or "minutes"]
    shown = "a blank" if isinstance(value, float) and math.isnan(value) else repr(value)
    raise InputError(f"{what}: the minute must be a number from 0 to {LATEST:,.0f}, not {shown}")


def _from_table(roads: RatedRoads, source: Any, label: str, unit: str | None) -> list[Timed]:
    table = source
    if not isinstance(source, pd.DataFrame):
        is_text = is_table_file(source)
        table = read_table(source) if is_text else read_places(source, **roads.frame, what=label)
    if table.empty and (table is not source or label == "hazard"):
        raise InputError(f"{label}: has no rows; check that it is the right one")
    if table.empty:
        return []
    column = find_column(table, _NAMES)
    names = [""] * len(table) if column is None else table[column].astype(object).tolist()
    names = ["" if pd.isna(name) else str(name).strip() for name in names]
    rows = table.index if table.index.name == "row" else range(1, len(table) + 1)
    options = {key: _option_column(table, key, label) for key in _OPTIONS}
    times = pd.DataFrame({"minute": _time_column(table, label, unit)} | options, dtype=object)
    places = _places(roads, table, names, label)
    return [
        _timed(name or f"{label}, row {row}", where, when, f"{label}, row {row}", unit)
        for name, row, where, when in zip(
            names, rows, places, times.to_dict("records"), strict=True
        )
    ]


def _option_column(table: pd.DataFrame, name: str, label: str) -> list[object]:
    """Numbers, or dates and times. Blanks, like a column that is not there, are None or NaN."""
    if (column := find_column(table, [name])) is None:
        return [None] * len(table)
    cells = with_epoch_read(table[column], label)
    cells = cells.mask(cells.astype(str).str.strip() == "")
    if cells.isna().all() or _holds_moments(cells.dropna()):
        return list(cells)
    return list(to_numbers(cells, what=f"{label}: {column}").tolist())


def _time_column(table: pd.DataFrame, label: str, unit: str | None) -> list[Any]:
    is_result = "minutes" in table and ("capacity_source" in table or "vehicles" in table)
    if is_result and "minute" not in table:
        raise InputError(f"{label}: these minutes are a result; add times with .assign(minute=...)")
    in_unit = () if unit is None else (unit, unit.removesuffix("s"), *_UNITLESS)
    if (column := find_column(table, _MINUTES) or find_column(table, in_unit)) is not None:
        if table[column].dtype.kind == "m":
            return list(table[column])
        if unit not in (None, "minutes") and column == find_column(table, _MINUTES):
            raise InputError(f"{label}: {column!r} says minutes, but the unit is {unit}; drop one")
        if find_column(table, ("hour", "hours", "hr")) not in (None, column):
            raise InputError(f"{label}: has both hours and minutes; keep one column, of minutes")
        return list(to_numbers(table[column], what=f"{label}: {column}").tolist())
    date, time = find_column(table, ["date"]), find_column(table, ["time"])
    if date and time and table[time].astype(str).str.fullmatch(r"\d\d?:\d\d.*").all():
        return list(table[date].astype(str).str[:10] + " " + table[time].astype(str))
    table = pd.DataFrame({name: with_epoch_read(cells, label) for name, cells in table.items()})
    table = table.drop(columns=find_column(table, ["reopens"]) or [])
    dated = [name for name in table.columns if _holds_moments(table[name])]
    # A fire's perimeters all carry the one date on which it was discovered.
    dated = [name for name in dated if table[name].nunique() > 1] or dated
    dated = dated[:1] if all(table[name].equals(table[dated[0]]) for name in dated) else dated
    column = find_column(table, _MOMENTS) or (dated[0] if len(dated) == 1 else None)
    if column is None and dated:
        raise InputError(
            f"{label}: several columns could be the time ({listing(map(repr, dated))}); name the"
            " right one 'datetime'"
        )
    if column is None:
        raise InputError(
            f"{label}: needs a column named 'minute' or 'datetime', and has"
            f" {', '.join(repr(str(name)) for name in table.columns[:12])}"
        )
    cells = table[column]
    if cells.dtype.kind in "iuf" or cells.astype(str).str.fullmatch(r"[\d.,]+").all():
        # Fire models write hours, seconds and clock times such as 1430 under these names.
        raise InputError(
            f"{label}: {column!r} has no unit; if it is in minutes, name it 'minute', or give"
            " Hazard(unit=...)"
        )
    if cells.dtype.kind == "M" and (cells == cells.dt.normalize()).all():
        raise InputError(f"{label}: {column!r} has dates with no time of day; add the times")
    return list(cells)


def _holds_moments(cells: pd.Series) -> bool:
    first = cells.iloc[0]
    return isinstance(first, dt.datetime) or bool(
        isinstance(first, str) and (_YEAR_FIRST.fullmatch(first) or _YEAR_LAST.fullmatch(first))
    )


def _places(roads: RatedRoads, table: pd.DataFrame, names: list[str], label: str) -> list[Places]:
    """What each row means: the edge or node of our own tables, else a shape, a node or a name."""
    is_ours = table.index.nlevels == 3 or node_ids_in(roads.layout, table) is not None
    if is_ours or ({"kind", "node", "u", "v", "key"} <= set(table) and table.index.name != "row"):
        return [table.iloc[[row]] for row in range(len(table))]
    has_edges = find_column(table, ["u"]) and find_column(table, ["v"])
    if not has_edges and (isinstance(table, gpd.GeoDataFrame) or find_column(table, _LOCATIONS)):
        shapes: list[shapely.Geometry] = list(
            read_places(table, **roads.frame, what=label).geometry
        )
        if len(shapes) != len(table):
            raise InputError(f"{label}: a row has no location; fill it in or remove it")
        return shapes
    ids = zip(*(_ids(table, name) for name in ("node", "u", "v", "key", "way")), strict=True)
    places = [_by_id(*cells) or name for cells, name in zip(ids, names, strict=True)]
    if not all(places):
        raise InputError(f"{label}: each row needs a geometry, lon and lat, a 'node' or a 'name'")
    return places


def _ids(table: pd.DataFrame, name: str) -> list[str]:
    column = find_column(table, (name, f"{name} id"))
    cells = [None] * len(table) if column is None else table[column]
    return ["" if pd.isna(cell) else str(cell).strip().removesuffix(".0") for cell in cells]


def _by_id(node: str, u: str, v: str, key: str, way: str) -> Places:
    if u and v:
        return [(u, v, int(key) if key.isdecimal() else key) if key else (u, v)]
    if way and not node:
        return f"way/{way}"
    return node
