"""Shelters: where they are, what they are called and how many they hold."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.errors import InputError, warn
from roadflow.inputs import _vocabulary as vocabulary
from roadflow.inputs._columns import find_column, key_of, words_of
from roadflow.inputs._count_column import meaning_of, numeric_columns, says_count
from roadflow.inputs._messages import listed, one_line, quoted, rows_named
from roadflow.inputs._numbers import Floats, is_blank, share_of_numbers, to_amounts
from roadflow.inputs._places import load_places
from roadflow.inputs._projection import Bounds
from roadflow.inputs._vocabulary import Unit, units_in

_CAPACITY_WORDS = vocabulary.CAPACITY.union(*vocabulary.CAPACITY_UNITS.values())
_PLAIN_WORDS = _CAPACITY_WORDS.union(
    vocabulary.MAXIMUM,
    vocabulary.FILLER,
    vocabulary.NUMBER,
    vocabulary.COUNT,
    *vocabulary.UNITS.values(),
)


def read_shelters(source: object, *, crs: Any, near: Bounds | None = None) -> gpd.GeoDataFrame:
    """A point for each shelter, with its ``name``, its ``room`` and the ``unit`` of that room.

    `room` is infinite where a cell says ``unlimited`` or there is no column of capacities. A blank
    cell is an error, since it may as well mean "closed" or "not known" as "no limit".
    """
    frame, label = load_places(source, crs=crs, near=near, what="shelters")
    column = _capacity_column(frame, label)
    room = np.full(len(frame), np.inf) if column is None else _room(frame[column], label)
    units = [None] * len(frame) if column is None else _units(frame, column, label)
    return gpd.GeoDataFrame(
        {"name": _names(frame), "room": room, "unit": pd.Series(units, dtype=object)},
        geometry=shapely.point_on_surface(frame.geometry.to_numpy()),
        crs=frame.crs,
    )


def _capacity_column(frame: gpd.GeoDataFrame, label: str) -> str | None:
    numeric = numeric_columns(frame)
    named = [name for name in frame.columns if _CAPACITY_WORDS.intersection(words_of(name))]
    # "Parking" may say yes or no, and "room" may say "Gym"; "capacity" has to be readable.
    named = [
        name
        for name in named
        if share_of_numbers(frame[name]) > 0 or key_of(name).startswith(("capac", "kapaz"))
    ]
    plain = [name for name in named if _PLAIN_WORDS.issuperset(meaning_of(name))]
    counted = [name for name in numeric if says_count(name) or _is_maximum(name)]
    candidates = plain or named or counted
    if len(candidates) > 1:
        raise InputError(
            f"{label}: several columns could be the capacity ({listed(candidates)});"
            " keep one, or rename the others"
        )
    if candidates and not plain and key_of(candidates[0]) not in vocabulary.UNITS:
        warn(f"{label}: capacities are taken from {quoted(candidates[0])}; if wrong, rename it")
    if not candidates and (unused := numeric + _sizes(frame)):
        warn(
            f"{label}: every shelter is taken to be unlimited; if one of {listed(unused)} holds"
            " the capacities, rename it 'capacity'"
        )
    return str(candidates[0]) if candidates else None


def _is_maximum(name: str) -> bool:
    words = meaning_of(name)
    return bool(units_in(words)) and _PLAIN_WORDS.issuperset(words)


def _sizes(frame: gpd.GeoDataFrame) -> list[str]:
    return [name for name in frame.columns if "size" in words_of(name)]


def _room(values: pd.Series, label: str) -> Floats:
    is_unlimited = np.array([key_of(cell) in vocabulary.UNLIMITED for cell in values.tolist()])
    is_unlimited &= ~np.array([str(cell).startswith("-") for cell in values.tolist()])
    room = np.full(len(values), np.inf)
    room[~is_unlimited] = to_amounts(
        values[~is_unlimited],
        f"{label}, column {quoted(values.name)}",
        "write its capacity, 0 if it is closed, or 'unlimited'",
    )
    return room


def _unit(name: object) -> Unit | None:
    words = meaning_of(str(name))
    units = units_in(words) or units_in(words, vocabulary.CAPACITY_UNITS)
    return units[0] if len(units) == 1 else None


def _units(frame: gpd.GeoDataFrame, capacity: str, label: str) -> list[Any]:
    """The unit in the name of the column of capacities, or else in a column of units."""
    column = find_column(frame, ["unit", "units", "capacity unit"])
    if _unit(capacity) or column is None or is_blank(frame[column]).all():
        return [_unit(capacity)] * len(frame)
    units = [_unit(cell) for cell in frame[column]]
    if (unknown := np.array([unit is None for unit in units])).any():
        raise InputError(
            f"{label}, column {quoted(column)}, {rows_named(frame.index, unknown)}: is not a unit;"
            " write vehicles, people or households"
        )
    return units


def _names(frame: gpd.GeoDataFrame) -> list[str]:
    fallback = [f"shelter {number}" for number in range(1, len(frame) + 1)]
    similar = [name for name in frame.columns if "name" in words_of(name)]
    column = find_column(frame, [*vocabulary.NAME, *vocabulary.NAME_ABROAD, *similar])
    prefix = "" if column else "shelter "
    column = column or find_column(frame, ["id", "shelter id"])
    if column is None:
        return fallback
    cells = zip(frame[column], is_blank(frame[column]), fallback, strict=True)
    return [default if blank else prefix + one_line(cell) for cell, blank, default in cells]
