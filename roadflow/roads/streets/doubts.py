"""Tags that say that a road is shut, or leave it in doubt whether a car will get through."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from roadflow.roads.streets.model import CLASSES

ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
OPEN = frozenset(
    {"yes", "permissive", "designated", "official", "public", "unknown", "discouraged"}
)
LOCAL = frozenset({"private", "destination", "residents", "customers", "delivery", "permit"})


class Doubt(IntEnum):
    """Why a road may not be there when it is needed, from the slightest reason to the gravest.

    Whatever the reason, the road is a last resort. A ferry is never driven.
    """

    NONE = 0
    FLOODS = 1
    CLOSED_AT_TIMES = 2
    OPEN_AT_TIMES = 3
    ROUGH = 4
    FORD = 5
    SEASONAL = 6
    LOCKED = 7
    ROADWORKS = 8
    FERRY = 9


class Finding(NamedTuple):
    """A doubt, and the tag that raises it."""

    doubt: Doubt = Doubt.NONE
    evidence: str = ""


_UNLESS_NO = {
    "flood_prone": Doubt.FLOODS,
    "4wd_only": Doubt.ROUGH,
    **dict.fromkeys(("ford", "tidal"), Doubt.FORD),
    **dict.fromkeys(("seasonal", "winter_road", "ice_road", "dry_weather_only"), Doubt.SEASONAL),
    **dict.fromkeys(("locked:conditional", "oneway:conditional"), Doubt.CLOSED_AT_TIMES),
    "locked": Doubt.LOCKED,
    "ferry": Doubt.FERRY,
}
_BY_VALUE = {
    "smoothness": dict.fromkeys(("very_bad", "horrible", "very_horrible"), Doubt.ROUGH),
    "tracktype": dict.fromkeys(("grade4", "grade5"), Doubt.ROUGH),
    "surface": dict.fromkeys(("mud", "sand", "grass", "rock"), Doubt.ROUGH)
    | dict.fromkeys(("ice", "snow"), Doubt.SEASONAL),
    "snowplowing": {"no": Doubt.SEASONAL},
    "winter_service": {"no": Doubt.CLOSED_AT_TIMES},
    "temporary:access": {"no": Doubt.CLOSED_AT_TIMES},
    "hazard": dict.fromkeys(("flooding", "flood"), Doubt.FLOODS),
    "bridge": {"low_water_crossing": Doubt.FORD},
    "highway": {"ford": Doubt.FORD, "ferry": Doubt.FERRY},
    "route": dict.fromkeys(("ferry", "shuttle_train"), Doubt.FERRY),
    # Beside a live ``highway`` this is as often left over from finished works.
    "construction": dict.fromkeys(CLASSES, Doubt.ROADWORKS),
}
# Mappers write ``no`` here for "not in that season" too, so every value casts doubt.
_BY_SEASON = tuple(f"{key}:seasonal" for key in ACCESS_KEYS)
CONDITIONAL_KEYS = tuple(
    f"{key}{side}:conditional" for key in ACCESS_KEYS for side in ("", ":forward", ":backward")
)
DOUBT_KEYS = (*_UNLESS_NO, *_BY_VALUE, *_BY_SEASON, *CONDITIONAL_KEYS, "opening_hours")

_GONE = (
    *("closed", "disused", "abandoned", "impassable", "blocked", "collapsed", "destroyed"),
    *("demolished", "razed", "removed"),
)
_UNBUILT = ("construction", "proposed", "planned")
_STATUS_KEYS = ("status", "operational_status", "state", "bridge", "damage", "smoothness")
_WRECKED = ("destroyed:highway", "destroyed:bridge", "collapsed:bridge")
_SHUT_STATUS = re.compile(
    f"(?<!minor.)({'|'.join(_GONE + _UNBUILT)}|unbuilt|out.of.service|no[nt].operational)"
)
SHUT_KEYS = (*_GONE, *_UNBUILT, *_WRECKED, *_STATUS_KEYS)
_SHUTTING = frozenset(SHUT_KEYS)
_UNDER_TRAFFIC = ("minor", "widening", *CLASSES)
# ``abandoned=tram`` and ``construction=cycleway`` are about what shares the road's line.
_BESIDE_THE_ROAD = ("rail", "tram", "light_rail", "narrow_gauge", "cycleway", "footway", "sidewalk")

_CLAUSE = re.compile(r"([a-z_]+)\s*@\s*(\([^)]*\)|[^;]*)")
_MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_SEASON = re.compile(
    rf"\b({_MONTH}|week\b|winter|spring|summer|autumn|fall|snow|ice|wet|dry|rain|flood|tide"
    r"|high_|low_)"
)
_DAY = rf"([0-9]{{4}})(?: ?{_MONTH}(?: ?[0-9]{{1,2}})?|-[0-9]{{2}}-[0-9]{{2}})"
_PERIOD = re.compile(rf"{_DAY} ?- ?(?:{_DAY}|{_MONTH}(?: ?[0-9]{{1,2}})?)")
_SIZE = re.compile(r"weight|length|width|height|axle|trailer|hgv|hazmat")


def is_set(value: str | None) -> bool:
    """Whether a tag such as ``tunnel`` says anything but no, also as a table would write it."""
    return (value or "").strip().lower() not in ("", "no", "false", "f", "n", "0", "0.0")


def is_idle(key: str, value: str) -> bool:
    """Whether a tag is one of the many surfaces that any car can drive on."""
    return key == "surface" and _BY_VALUE[key].keys().isdisjoint(_parts(value.lower()))


def is_shut(tags: Mapping[str, str]) -> bool:
    """Whether tags say that a road is being built, or is out of use.

    >>> is_shut({"construction": "yes"}), is_shut({"construction": "minor"})
    (True, False)
    """
    return any(_shuts(key, tags[key].strip().lower()) for key in _SHUTTING.intersection(tags))


def read_doubt(tags: Mapping[str, str], *, is_open: bool) -> Finding:
    """The gravest doubt about a way or a node, which its plain access tags open or close.

    >>> read_doubt({"access:conditional": "no @ (Nov-Apr)"}, is_open=True).doubt.name
    'SEASONAL'
    """
    found = [
        Finding(doubt, f"{key}={value}")
        for key, value in tags.items()
        for doubt in _doubts_of(key, value.strip().lower(), is_open)
    ]
    return max([Finding(), *found])


def opening_rule(tags: Mapping[str, str]) -> str | None:
    """The access that a conditional tag grants to cars at some times, if one does."""
    plain = min((at for at, key in enumerate(ACCESS_KEYS) if key in tags), default=len(ACCESS_KEYS))
    texts = (tags.get(f"{key}:conditional", "") for key in ACCESS_KEYS[: plain + 1])
    uses = (use for text in texts for use, _ in conditions(text))
    return next((use for use in uses if use in OPEN), None)


def conditions(text: str) -> list[tuple[str, str]]:
    """The values of a conditional tag with their conditions, but for those past or on size.

    >>> conditions("no @ (Sa; Su); no @ (weight>7)")
    [('no', '(sa; su)')]
    """
    return [(use, when) for use, when in clauses(text) if not (_is_on_size(when) or _is_past(when))]


def clauses(text: str) -> list[tuple[str, str]]:
    """All the values of a conditional tag, with their conditions."""
    return _CLAUSE.findall(text.lower())


def _is_on_size(when: str) -> bool:
    return all(map(_SIZE.search, filter(str.strip, when.strip("() ").split(";"))))


def _is_past(when: str) -> bool:
    """Whether a condition is one period, which ended before this year."""
    period = _PERIOD.fullmatch(when.strip("() "))
    # An end with no year of its own may fall in the next.
    return period is not None and int(period[2] or int(period[1]) + 1) < date.today().year


def _parts(value: str) -> list[str]:
    return [part.strip() for part in value.split(";")]


def _shuts(key: str, value: str) -> bool:
    if key in _STATUS_KEYS:
        # ``state=proposed`` is said of a cycle route.
        return _SHUT_STATUS.search(value) is not None and (key, value) != ("state", "proposed")
    if key in ("proposed", "planned"):  # any other value is a plan for a road that is there
        return value == "yes"
    is_under_traffic = key == "construction" and value in _UNDER_TRAFFIC
    return is_set(value) and not is_under_traffic and value not in _BESIDE_THE_ROAD


def _doubts_of(key: str, value: str, is_open: bool) -> Iterator[Doubt]:
    if key in _UNLESS_NO and is_set(value):
        yield _UNLESS_NO[key]
    elif key in _BY_VALUE:
        yield from (_BY_VALUE[key][part] for part in _parts(value) if part in _BY_VALUE[key])
    elif key in _BY_SEASON:
        yield Doubt.SEASONAL
    elif key in CONDITIONAL_KEYS:
        at_times = Doubt.CLOSED_AT_TIMES if is_open else Doubt.OPEN_AT_TIMES
        changes = (when for use, when in conditions(value) if (use in OPEN) != is_open)
        yield from (Doubt.SEASONAL if _SEASON.search(when) else at_times for when in changes)
    elif key == "opening_hours" and value not in ("24/7", "mo-su 00:00-24:00", "00:00-24:00"):
        yield Doubt.SEASONAL if _SEASON.search(value) else Doubt.CLOSED_AT_TIMES
