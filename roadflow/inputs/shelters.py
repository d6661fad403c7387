"""Shelters: where they are, what they are called and how many they hold."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from roadflow.common import listing
from roadflow.errors import InputError, warn
from roadflow.inputs.cells import (
    Floats,
    Mask,
    Unit,
    find_column,
    is_blank,
    key_of,
    listed,
    meaning_of,
    numeric_columns,
    one_line,
    quoted,
    rows_named,
    says_count,
    share_of_numbers,
    tidy,
    to_amounts,
    to_numbers,
    units_in,
    vocabulary,
    words_of,
)
from roadflow.inputs.places import load_places, split_multipoints
from roadflow.inputs.projection import Bounds
from roadflow.inputs.shelter_status import refuges, shut_shelters

_CAPACITY_WORDS = vocabulary.CAPACITY.union(*vocabulary.CAPACITY_UNITS.values())
_PLAIN_WORDS = _CAPACITY_WORDS.union(
    vocabulary.MAXIMUM,
    vocabulary.FILLER,
    vocabulary.NUMBER,
    vocabulary.COUNT,
    *vocabulary.UNITS.values(),
)


class ShelterList:
    """A list of shelters, whose capacities are read only for those that will be used.

    Attributes
    ----------
    sites
        A point for each, with its ``name``, whether it ``is_shut`` (not known to be open), and
        whether it ``is_refuge``, which is safe even inside the zone.
    """

    def __init__(self, source: object, *, crs: CRS, near: Bounds | None = None) -> None:
        frame, self.label = load_places(
            source, crs=crs, near=near, what="shelters", may_have_gaps=True
        )
        self.column = _capacity_column(frame, self.label)
        frame = _one_site_each(frame, self.label, has_capacities=self.column is not None)
        is_shut = _are_shut(frame, self.label)
        is_first = ~_repeats(frame, self.column, self.label)
        self._frame = frame = frame[is_first]
        self.sites = gpd.GeoDataFrame(
            {
                "name": _names(frame),
                "is_shut": is_shut[is_first],
                "is_refuge": refuges(frame),
                "ground": frame.geometry.to_numpy(),
            },
            geometry=shapely.point_on_surface(frame.geometry.to_numpy()),
            crs=frame.crs,
        )

    def room(self, chosen: Mask) -> tuple[Floats, list[Unit]]:
        """The room that is left in the chosen shelters, and its unit: people, unless the list says.

        It is infinite where a cell says ``unlimited`` or there is no column of capacities. A blank
        cell is an error, since it may as well mean "closed" or "not known" as "no limit".
        """
        frame = self._frame[chosen]
        if self.column is None or frame.empty:
            return np.full(len(frame), np.inf), ["people"] * len(frame)
        units = _units(frame, self.column, self.label)
        taken = _occupancy(frame, self.column, units, self.label)
        room = np.maximum(_room(frame[self.column], self.label) - taken, 0)
        return np.fmin(room, _remaining(frame, self.column, self.label)), units


def _are_shut(frame: gpd.GeoDataFrame, label: str) -> Mask:
    """The rows that are not known to be open. One that is listed twice must be open in both."""
    is_shut, names = np.zeros(len(frame), np.bool_), np.array(_names(frame))
    for column, rows in shut_shelters(frame).items():
        is_shut |= rows
        said = np.where(is_blank(frame[column]), "", frame[column].map(tidy).to_numpy(str))
        is_unclear = rows & [key_of(cell) not in vocabulary.SHUT | vocabulary.NO for cell in said]
        if is_unclear.any():
            statuses = dict.fromkeys(
                quoted(cell) if cell else "a blank" for cell in said[is_unclear]
            )
            warn(
                f"{label}: left out {listed(names[is_unclear])}, as column {quoted(column)} does"
                f" not show them to be open ({listing(statuses, most=5)}); correct it, or drop it"
                " if it is not about that"
            )
    return np.asarray(
        pd.Series(is_shut).groupby([names, frame.geometry.to_wkb().values]).transform("any")
    )


def _repeats(frame: gpd.GeoDataFrame, capacity: str | None, label: str) -> Mask:
    """Lists that were joined end to end have some shelters twice, whose room would double."""
    if (name := _name_column(frame)) is None or capacity is None:
        return np.zeros(len(frame), np.bool_)
    cells = {"name": frame[name], "room": frame[capacity], "site": frame.geometry.to_wkb()}
    repeats = pd.DataFrame(cells).duplicated().to_numpy() & ~is_blank(frame[name])
    if repeats.any():
        warn(
            f"{label}, {rows_named(frame.index, repeats)}: repeats an earlier row, and is left out"
        )
    return np.asarray(repeats)


def _one_site_each(frame: gpd.GeoDataFrame, label: str, has_capacities: bool) -> gpd.GeoDataFrame:
    """Each point of a multipoint is a shelter, unless they would have to share a capacity."""
    sites, copies = split_multipoints(frame.geometry.to_numpy())
    if has_capacities and (copies > 1).any():
        raise InputError(
            f"{label}, {rows_named(frame.index, copies > 1)}: has several points and one capacity;"
            " give each shelter its own row"
        )
    return frame.iloc[np.repeat(np.arange(len(frame)), copies)].set_geometry(sites, crs=frame.crs)


def _capacity_column(frame: gpd.GeoDataFrame, label: str) -> str | None:
    named = [name for name in frame.columns if _says_capacity(name, frame[name])]
    plain = [name for name in named if _is_plain(name)]
    candidates = plain or named or [name for name in frame.columns if says_count(name)]
    if len(candidates) > 1:
        raise InputError(
            f"{label}: several columns could be the capacity ({listed(candidates)});"
            " keep one, or rename the others"
        )
    if not candidates:
        sizes = [name for name in frame.columns if "size" in words_of(name)]
        if unused := numeric_columns(frame) + sizes:
            raise InputError(
                f"{label}: cannot tell whether {listed(unused)} holds the capacities; rename the"
                " one that does 'capacity', or add a column 'capacity' that says 'unlimited'"
            )
        return None
    column: str = candidates[0]
    if not plain and key_of(column) not in vocabulary.UNITS:
        warn(f"{label}: capacities are taken from {quoted(column)}; if wrong, rename it")
    return column


def _says_capacity(name: str, values: pd.Series) -> bool:
    words = set(meaning_of(name))
    if "occupancy" in words and words & {"max", "maximum"}:
        return share_of_numbers(values) > 0
    is_maximum = bool(words & vocabulary.MAXIMUM) and _PLAIN_WORDS.issuperset(words)
    if not (words & _CAPACITY_WORDS or (is_maximum and units_in(list(words)))):
        return False
    # "Parking" may say yes or no, and "room" may say "Gym"; "capacity" has to be readable.
    must_be_read = _is_plain(name) and key_of(name) not in {"parking", "room"}
    return must_be_read or key_of(name).startswith("capac") or share_of_numbers(values) > 0


def _is_plain(name: str) -> bool:
    # In Italy "CAP" is the postcode.
    return _PLAIN_WORDS.issuperset(meaning_of(name)) and key_of(name) != "cap"


def _room(values: pd.Series, label: str) -> Floats:
    words = [tidy(cell) for cell in values.tolist()]
    is_unlimited = np.array(
        [word[:1] != "-" and key_of(word) in vocabulary.UNLIMITED for word in words]
    )
    room = np.full(len(values), np.inf)
    room[~is_unlimited] = to_amounts(
        values[~is_unlimited],
        f"{label}, column {quoted(values.name)}",
        "write its capacity, 0 if it is closed, or 'unlimited'",
    )
    return room


def _occupancy(frame: gpd.GeoDataFrame, capacity: str, units: list[Unit], label: str) -> Floats:
    """The people who are there already. They say nothing of the room for vehicles."""
    taken = np.zeros(len(frame))
    is_in_people = np.array([unit == "people" for unit in units], np.bool_)
    for name in frame.columns.drop(capacity):
        if _says_occupancy(name) and share_of_numbers(frame[name]):
            people = to_numbers(frame[name], what=f"{label}, column {quoted(name)}")
            if (is_more := is_in_people & (people > taken)).any():
                warn(
                    f"{label}: those in {quoted(name)} are taken off the room; if wrong, rename it"
                )
                taken[is_more] = people[is_more]
    return taken


def _says_occupancy(name: str) -> bool:
    """As "beds used" does, and any count of people that is not of room for them."""
    words = set(meaning_of(name))
    if words & {"max", "maximum"} or not words <= _PLAIN_WORDS | vocabulary.OCCUPIED:
        return False
    if _unit(name) not in (None, "people"):
        return False
    if words & _CAPACITY_WORDS:
        return bool(words & vocabulary.OCCUPIED - {"current", "currently"})
    return bool(words & (vocabulary.OCCUPIED | vocabulary.UNITS["people"]))


def _remaining(frame: gpd.GeoDataFrame, capacity: str, label: str) -> Floats:
    """The places that a list says are left, or NaN."""
    for name in frame.columns.drop(capacity):
        words = set(meaning_of(name))
        is_of_room = _PLAIN_WORDS.issuperset(words - vocabulary.REMAINING)
        is_alike = _unit(name) in (None, _unit(capacity) or "people")
        if words & vocabulary.REMAINING and is_of_room and is_alike:
            if not share_of_numbers(frame[name]):
                continue
            left = to_numbers(frame[name], what=f"{label}, column {quoted(name)}")
            # Alone, "available" may say yes and no as 1 and 0.
            if len(words) > 1 or (left > 1).any():
                warn(f"{label}: the room left is taken from {quoted(name)}; if wrong, rename it")
                return np.maximum(left, 0)
    return np.full(len(frame), np.nan)


def _unit(name: object) -> Unit | None:
    words = ["people" if word == "occupancy" else word for word in meaning_of(str(name))]
    units = units_in(words) or units_in(words, vocabulary.CAPACITY_UNITS)
    return units[0] if len(units) == 1 else None


def _units(frame: gpd.GeoDataFrame, capacity: str, label: str) -> list[Unit]:
    """The unit in the capacities' name, or else in a column of units. Agencies mean people."""
    column = find_column(frame, ["unit", "units", "capacity unit"])
    if _unit(capacity) or column is None or is_blank(frame[column]).all():
        return [_unit(capacity) or "people"] * len(frame)
    units = [_unit(cell) for cell in frame[column]]
    if (unknown := np.array([unit is None for unit in units])).any():
        raise InputError(
            f"{label}, column {quoted(column)}, {rows_named(frame.index, unknown)}: is not a unit;"
            " write vehicles, people or households"
        )
    return [unit for unit in units if unit]


def _name_column(frame: gpd.GeoDataFrame) -> str | None:
    similar = [name for name in frame.columns if "name" in words_of(name)]
    return find_column(frame, [*vocabulary.NAME, *vocabulary.NAME_ABROAD, *similar])


def _names(frame: gpd.GeoDataFrame) -> list[str]:
    fallback = [f"shelter {number}" for number in range(1, len(frame) + 1)]
    column = _name_column(frame)
    prefix = "" if column else "shelter "
    column = column or find_column(frame, ["id", "shelter id"])
    if column is None:
        return fallback
    cells = zip(frame[column], is_blank(frame[column]), fallback, strict=True)
    return [default if blank else prefix + one_line(cell) for cell, blank, default in cells]
