"""Which column of a table holds its counts."""

import re

import numpy as np
import pandas as pd

from roadflow.errors import InputError, warn
from roadflow.inputs.cells import vocabulary
from roadflow.inputs.cells.columns import find_column, key_of, words_of
from roadflow.inputs.cells.messages import listed, quoted
from roadflow.inputs.cells.numbers import is_number, share_of_numbers, tidy, to_numbers
from roadflow.inputs.cells.vocabulary import Role, Unit, units_in

HOW_TO_CHOOSE = "roadflow.Demand(..., column=...) or --column"
# The value of `column` that makes every place count as one.
NO_COLUMN = "none"

_UNIT_WORDS = frozenset[str]().union(*vocabulary.UNITS.values())
_COUNTED = _UNIT_WORDS.union(*vocabulary.ROLES.values())
_ALL_JOBS = "c000"  # in the US Census Bureau's LODES files of workplaces
_RUN_TOGETHER = re.compile(
    r"(tot|total|num|nb|n|anzahl|avg|ave|med|pct)?(.+?)(count|tot|total|zahl|size|inc|dens|density)?"
)
_UNDER_TEN = re.compile(r"\d?(?:[.,]0*|[.,](?!\d{3}$)(\d+))?")
_AGE = re.compile(r"under|over|plus|(?<!\d)(18|[1-8]5)$")
_YEAR = re.compile(r"(19|20)\d\d|[012]\d")


def meaning_of(name: str) -> list[str]:
    """The words of a column's name, with those of names like ``TOTPOP`` taken apart."""
    words: list[str] = []
    for word in words_of(name):
        match = _RUN_TOGETHER.fullmatch(word)
        words += list(filter(None, match.groups())) if match and match[2] in _COUNTED else [word]
    # "No. of cars" counts cars, and "no car" counts those who have none.
    return ["number", *words[1:]] if words[:2] in (["no", "of"], ["no", "de"]) else words


def unit_of(name: str) -> Unit | None:
    """What a column counts, if its name says one thing."""
    units = units_in(meaning_of(name))
    return units[0] if len(units) == 1 else None


def role_of(name: str) -> Role | None:
    """Whether the name of a group, a file or a band says that it is of workers or of visitors."""
    return next((role for role in vocabulary.ROLES if _names_role(name, role)), None)


def is_descriptive(name: str) -> bool:
    """Whether a name is that of an id, a coordinate or a measure, which are never counts."""
    words = meaning_of(name)
    never = vocabulary.IDENTIFIER | vocabulary.MEASURE | vocabulary.SHAPE | vocabulary.AXES
    is_house_number = key_of(name) in {"no", "nr", "housenumber", "houseno", "streetnumber"}
    return is_house_number or bool(never.intersection(words)) or key_of(name).endswith("id")


def numeric_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that hold mostly numbers and could be amounts of something."""
    return [
        name
        for name in frame.columns
        if not is_descriptive(name)
        and share_of_numbers(frame[name]) >= 0.5
        and not _numbers_the_rows(frame[name])
    ]


def _numbers_the_rows(values: pd.Series) -> bool:
    is_count = says_count(values.name) and key_of(values.name) not in vocabulary.SINGULAR
    if len(values) < 3 or is_count:
        return False
    cells = [tidy(cell) for cell in values.head(100)]
    return any(cells == list(map(str, np.arange(len(cells)) + first)) for first in (0, 1))


def says_count(name: str) -> bool:
    """Whether a name says that it is a whole count, as ``Tot_Est_HH`` does and ``pop_65`` not."""
    words = [word for word in meaning_of(name) if not _YEAR.fullmatch(word)]
    if words and words[0] in vocabulary.NUMBER:
        words = words[1:]
    telling = set(words) - vocabulary.FILLER
    is_known = telling <= _UNIT_WORDS | vocabulary.COUNT
    return bool(telling) and is_known and len(units_in(words)) <= 1


def choose_count_column(frame: pd.DataFrame, chosen: str | None, label: str) -> str | None:
    """The column of counts, or None if the table has nothing that could be one."""
    if chosen is not None:
        return _chosen_column(frame, chosen, label)
    numeric = numeric_columns(frame)
    plain = _plain_candidates(frame, numeric)
    if len(plain) == 1:
        if alike := [name for name in frame.columns if _is_alike(frame[name], frame[plain[0]])]:
            if larger := [name for name in alike if _sum(frame[name]) > _sum(frame[plain[0]])]:
                raise InputError(
                    f"{label}: {listed(larger)} counts more than {quoted(plain[0])}; choose which"
                    f" is to leave with {HOW_TO_CHOOSE}"
                )
            warn(
                f"{label}: counts are taken from {quoted(plain[0])}, and not from {listed(alike)};"
                f" choose with {HOW_TO_CHOOSE}"
            )
        return plain[0]
    if (
        not plain
        and len(numeric) == 1
        and unit_of(numeric[0])
        and not _holds_averages(frame[numeric[0]])
        and not _counts_a_subgroup(numeric[0])
    ):
        warn(f"{label}: counts are taken from {quoted(numeric[0])}; {HOW_TO_CHOOSE} changes that")
        return numeric[0]
    # "Tract population" and "homes in area" look like an id and a measure, but may well be counts.
    hinted = [name for name in frame.columns if _hints_at_count(name, frame[name])]
    candidates = plain or list(dict.fromkeys(numeric + hinted))
    if candidates and all(map(_is_ratio, candidates)):
        raise InputError(
            f"{label}: has ratios or averages ({listed(candidates)}) and no count; add a column"
            f" such as 'households', or choose with {HOW_TO_CHOOSE} ({NO_COLUMN!r} counts each"
            " place once)"
        )
    if candidates:
        raise InputError(
            f"{label}: cannot tell which column holds the count ({listed(candidates)}); choose with"
            f" {HOW_TO_CHOOSE}, or choose {NO_COLUMN!r} to count each place once"
        )
    return None


def choose_role_column(frame: pd.DataFrame, role: Role, label: str) -> str:
    """The column that counts workers or visitors. Those who live there never stand in for them."""
    words, numeric = vocabulary.ROLES[role], numeric_columns(frame)
    named = [name for name in frame.columns if _names_role(name, role) and not is_descriptive(name)]
    filler = vocabulary.FILLER | vocabulary.COUNT | vocabulary.NUMBER
    whole = [
        name
        for name in named
        if all(word in words | filler or _YEAR.fullmatch(word) for word in meaning_of(name))
        or key_of(name) == _ALL_JOBS
    ]
    cars = [name for name in named if unit_of(name) == "vehicles"]
    # In a file of nothing but workplaces or hotels, "vehicles" and "count" can only be theirs.
    has_homes = any(unit_of(name) in ("households", "people") for name in frame.columns)
    plain = [] if has_homes or named else [name for name in numeric if says_count(name)]
    candidates = cars or whole or plain
    if len(candidates) == 1:
        return candidates[0]
    example = "jobs" if role == "workers" else role
    cause = (
        f"cannot tell which column counts all the {role} ({listed(candidates or named)})"
        if candidates or named
        else f"has no column of {role} (its counts: {listed(numeric)})"
    )
    raise InputError(
        f"{label}: {cause}; name one column {example!r}, or choose with"
        " roadflow.Demand(..., column=...)"
    )


def _names_role(name: str, role: Role) -> bool:
    is_lodes = role == "workers" and key_of(name) == _ALL_JOBS
    return is_lodes or bool(vocabulary.ROLES[role].intersection(meaning_of(name)))


def _counts_a_subgroup(name: str) -> bool:
    """As ``pop_65`` and ``no_car_hh`` do, which would leave everybody else behind."""
    return bool(vocabulary.SUBGROUP.intersection(meaning_of(name)) or _AGE.search(key_of(name)))


def _sum(values: pd.Series) -> float:
    try:
        return float(np.nansum(to_numbers(values[values.map(is_number)], what="")))
    except InputError:
        return 0.0


def _is_ratio(name: str) -> bool:
    return bool(vocabulary.RATIO.intersection(meaning_of(name)))


def _holds_averages(values: pd.Series) -> bool:
    """Under a name that is only partly understood, 2.6 is likelier an average than a count."""
    small = [_UNDER_TEN.fullmatch(tidy(cell)) for cell in values.dropna().head(100)]
    return all(small) and any(match and match[1] for match in small)


def _is_alike(other: pd.Series, chosen: pd.Series) -> bool:
    """Whether another column counts the same things, as ``homes_in_zone`` beside ``homes``."""
    unit, words = unit_of(chosen.name), set(meaning_of(chosen.name))
    is_same_thing = unit_of(other.name) == unit if unit else words <= set(meaning_of(other.name))
    is_same_thing |= bool(unit_of(other.name) and vocabulary.PART & set(words_of(other.name)))
    is_age_group = unit == "people" and _AGE.search(key_of(other.name))
    if not is_same_thing or is_age_group or _is_ratio(other.name) or other.equals(chosen):
        return False
    is_id = key_of(other.name).endswith("id") or _numbers_the_rows(other)
    return not is_id and share_of_numbers(other) >= 0.5 and not _holds_averages(other)


def _plain_candidates(frame: pd.DataFrame, numeric: list[str]) -> list[str]:
    """The columns whose names say that they are the count, and any that dispute it."""
    named = [
        name for name in frame.columns if says_count(name) and not _is_false_friend(frame, name)
    ]
    # A column of words or blanks called "vehicles" is an error to report, not one to pass over.
    plain = [name for name in named if name in numeric or unit_of(name) == "vehicles"] or named
    if not plain:
        return []
    others = [name for name in numeric if vocabulary.OTHERS.intersection(words_of(name))]
    vehicles = [name for name in plain if unit_of(name) == "vehicles"]
    if not vehicles:
        return plain + others + [name for name in numeric if unit_of(name) == "vehicles"]
    # Vehicles are what is wanted, and people or households would only be converted to them.
    return (vehicles if all(map(unit_of, plain)) else plain) + others


def _is_false_friend(frame: pd.DataFrame, name: str) -> bool:
    """Whether "household" names or numbers the rows, or "N" is the northing that goes with "E"."""
    if key_of(name) == "n" and "e" in map(key_of, frame.columns):
        return True
    is_name = key_of(name) in vocabulary.SINGULAR and share_of_numbers(frame[name]) == 0
    return is_name or _numbers_the_rows(frame[name])


def _hints_at_count(name: str, values: pd.Series) -> bool:
    is_id = key_of(name).endswith("id") or _numbers_the_rows(values)
    return bool(units_in(meaning_of(name))) and not is_id and share_of_numbers(values) > 0


def _chosen_column(frame: pd.DataFrame, chosen: str, label: str) -> str | None:
    column = chosen if chosen in frame.columns else find_column(frame, [chosen])
    if column is None and key_of(chosen) != NO_COLUMN:
        raise InputError(
            f"{label}: has no column {quoted(chosen)}; choose from"
            f" {listed(name for name in frame.columns if name != 'geometry')}"
        )
    if (
        column is not None
        and key_of(column) in vocabulary.AXES | vocabulary.IDENTIFIER | vocabulary.SHAPE
    ):
        raise InputError(f"{label}: {quoted(column)} is an id or a location; choose a count")
    if column is not None and _is_ratio(column):
        warn(f"{label}: {quoted(column)} looks like a ratio or an average, but is read as a count")
    return column
