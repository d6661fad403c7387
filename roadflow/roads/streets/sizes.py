"""Limits on a vehicle's width, height and weight, in the units that mappers write."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadflow.kernels import Mask
from roadflow.roads.streets.doubts import CONDITIONAL_KEYS, clauses
from roadflow.roads.streets.model import LARGEST_CAR, CapacityModel


class SizeLimits(NamedTuple):
    """Metres and tonnes; infinite where any car would pass."""

    max_width: float = math.inf
    max_height: float = math.inf
    max_weight: float = math.inf


_SUFFIXES = (
    *("", ":physical", ":legal", ":motorcar", ":motor_vehicle", ":conditional"),
    *(":forward", ":backward"),
)
_LIMITED = {
    **dict.fromkeys(("width", "est_width", "width:carriageway", "opening"), "width"),
    **{f"max{size}{suffix}": size for size in LARGEST_CAR for suffix in _SUFFIXES},
    **dict.fromkeys(("maxweightrating", "maxweightrating:motorcar", "maxaxleload"), "weight"),
}
SIZE_KEYS = tuple(_LIMITED)
_READ = frozenset(SIZE_KEYS + CONDITIONAL_KEYS)
WIDTH_KEYS = frozenset(key for key, size in _LIMITED.items() if size == "width")

_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.000_453_592
_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "м"), 1.0),
    **dict.fromkeys(("foot", "\N{ACUTE ACCENT}"), _FOOT),
    **dict.fromkeys(("'", "\N{PRIME}", "\N{RIGHT SINGLE QUOTATION MARK}", "ft", "feet"), _FOOT),
    **dict.fromkeys(('"', "''", "\N{DOUBLE PRIME}", "in", "inch", "inches"), _INCH),
    "cm": 0.01,
    "mm": 0.001,
}
_TONNES = {
    **dict.fromkeys(("t", "to", "tonne", "tonnes", "т"), 1.0),
    **dict.fromkeys(("st", "ton", "tons"), 2_000 * _POUND),  # the lighter of the two tons
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), _POUND),
    "lt": 2_240 * _POUND,
    "cwt": 100 * _POUND,
    **dict.fromkeys(("kg", "kgs"), 0.001),
}
_AMOUNT = re.compile(r"([0-9]*[.,]?[0-9]+)\s*([^\s0-9.,()-]*)")
_THOUSANDS = re.compile(r"(?<=[0-9])[ ,.](?=[0-9]{3}\s*(?:kg|lb|pound))")
_BAN = re.compile(r"\b(width|height|weight)\s*>=?(.*?)(?=\band\b|[;)]|$)")


def read_sizes(tags: Mapping[str, str], side: str = "") -> SizeLimits:
    """The tightest limits on travel to `side`, or to either side if it is empty.

    >>> read_sizes({"maxwidth": "2,2", "width": "1.5 m", "maxheight": "default"})
    SizeLimits(max_width=1.5, max_height=inf, max_weight=inf)
    """
    least = dict.fromkeys(LARGEST_CAR, math.inf)
    for size, limit in _limits(tags, side):
        if 0 < limit < LARGEST_CAR[size]:
            least[size] = min(least[size], limit)
    return SizeLimits(*least.values())


def too_tight(table: pd.DataFrame, model: CapacityModel) -> Mask:
    """The pieces or nodes of a survey that the model's car cannot pass."""
    car = model.car_width, model.car_height, model.car_weight
    return np.asarray((table[list(SizeLimits._fields)].to_numpy() < car).any(axis=1))


def parse_metres(text: str) -> float:
    """A length, or NaN. With no unit it is in metres, from 100 in cm, and from 1,000 in mm.

    >>> round(parse_metres("6'6\\""), 2), parse_metres("180"), parse_metres("none")
    (1.98, 1.8, nan)
    """
    amounts = _amounts(re.sub(r"^([0-9])m([0-9]{2})$", r"\1.\2", text))  # the French 1m95
    if not amounts:
        return math.nan
    number, unit = amounts[0]
    if not unit:
        return number / (1_000 if number >= 1_000 else 100 if number >= 100 else 1)
    inches = amounts[1][0] if len(amounts) > 1 and _METRES.get(unit) == _FOOT else 0
    return number * _METRES.get(unit, math.nan) + inches * _INCH


def parse_tonnes(text: str) -> float:
    """A weight, or NaN. With no unit it is in tonnes, or from 500 in kilograms.

    >>> parse_tonnes("3,5 t"), parse_tonnes("1,500 kg"), round(parse_tonnes("3 st"), 2)
    (3.5, 1.5, 2.72)
    """
    amounts = _amounts(_THOUSANDS.sub("", text.lower()))
    if not amounts:
        return math.nan
    number, unit = amounts[0]
    if not unit:
        return number / 1_000 if number >= 500 else number
    return number * _TONNES.get(unit, math.nan)


def _limits(tags: Mapping[str, str], side: str) -> Iterator[tuple[str, float]]:
    """Every limit that may bind. One that holds only at times may hold on the day."""
    for key in _READ.intersection(tags):
        text = tags[key]
        if side and key.endswith("ward") and not key.endswith(side):
            continue
        if size := _LIMITED.get(key):
            axles = 2 if key == "maxaxleload" else 1
            values = (part.partition("@")[0] for part in re.split("[;|]", _unbracketed(text)))
            yield from ((size, axles * _parser(size)(value)) for value in values)
        else:
            bans = (ban for use, when in clauses(text) if use == "no" for ban in _BAN.findall(when))
            yield from ((size, _parser(size)(value)) for size, value in bans)


def _unbracketed(text: str) -> str:
    return re.sub(r"\([^)]*\)", "", text)


def _parser(size: str) -> Callable[[str], float]:
    return parse_tonnes if size == "weight" else parse_metres


def _amounts(text: str) -> list[tuple[float, str]]:
    found = _AMOUNT.findall(text.lower())
    return [(float(number.replace(",", ".")), unit) for number, unit in found]
