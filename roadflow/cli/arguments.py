"""Turning the words of a command into the arguments of the library."""

import re
from collections.abc import Sequence
from typing import Any

import roadflow as rf
from roadflow.common import announce
from roadflow.errors import InputError

_DECIMAL = r"\s*([-+]?\d{1,3}\.\d+)\s*"
_POINT = re.compile(f"{_DECIMAL},{_DECIMAL}")
_IDS = re.compile(r"\s*-?\d+\s*(,\s*-?\d+\s*)*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, _]\d{3})+")


def network(
    roads: str,
    model: str | None,
    overrides: list[str] | None,
    close: list[str] | None,
    reverse: list[str] | None,
    zones: Sequence[object] = (None,),
    places: Sequence[object] = (),
) -> "rf.RoadNetwork":
    """The roads that `zones` and `places` need, edited. Closing comes last, so that it holds."""
    from roadflow.roads import load_for

    net = load_for(roads, zones, [*places, overrides, close, reverse], model)
    for file in overrides or ():
        net = net.override(file)
    for word in reverse or ():
        net = net.reverse(where(word))
    for word in close or ():
        net = net.close(where(word))
    announce("Solving")
    return net


def demand(
    vehicles: str | None,
    column: str | None,
    unit: Any,
    share: float,
    per_household: float | None,
    per_vehicle: float | None,
) -> "rf.Demand":
    """A total or a file, with its options."""
    return rf.Demand(
        _count(vehicles, "--vehicles"),
        column=column,
        unit=unit,
        share=share,
        vehicles_per_household=per_household,
        people_per_vehicle=per_vehicle,
    )


def groups(residents: "rf.Demand", workers: str | None, visitors: str | None) -> Any:
    """The residents, with any others. Visitors wait for no commuter."""
    others = {"Workers": (workers, "workers"), "Visitors": (visitors, "typical")}
    named = {
        name: rf.Demand(_count(word, f"--{name.lower()}"), departures=curve)
        for name, (word, curve) in others.items()
        if word is not None
    }
    return {"Residents": residents} | named if named else residents


def places(words: list[str] | None, option: str) -> Any:
    """Files, points and node ids; or, where any has ``=LIMIT``, a mapping from ids to limits."""
    if not words:
        return None
    if any(_with_figure(word) for word in words):
        return _limits([part for word in words for part in word.split(",")], option)
    found: list[Any] = []
    for word in words:
        found += [part.strip() for part in word.split(",")] if _IDS.fullmatch(word) else [_at(word)]
    return found[0] if len(found) == 1 else found


def exits(words: list[str] | None, add: list[str] | None, drop: list[str] | None) -> Any:
    """The exits that are given, or the automatic ones with their changes."""
    if not add and not drop:
        return places(words, "--exits")
    if words and words != ["auto"]:
        raise InputError(
            "--add-exit and --drop-exit change the automatic exits, which --exits replaces;"
            " leave out one or the other"
        )
    return rf.Exits(*([where(word) for word in some] if some else None for some in (add, drop)))


def where(word: str) -> Any:
    """What an edit applies to."""
    return tuple(map(int, word.split(","))) if _IDS.fullmatch(word) and "," in word else _at(word)


def hazard(words: list[str] | None, unit: Any, depth: float, buffer: float) -> "rf.Hazard | None":
    """A fire or a flood, with its options."""
    given = rf.Hazard(closures(words, "--hazard"), unit=unit, depth=depth, buffer=buffer)
    if not words and vars(given) != vars(rf.Hazard(None)):
        raise InputError("--hazard-unit, --hazard-depth and --hazard-buffer need a --hazard")
    return given if words else None


def closures(words: list[str] | None, option: str = "--closures") -> Any:
    """One file of perimeters, or places with their minutes."""
    timed = [_with_figure(word) for word in words or ()]
    if words and len(words) == 1 and not timed[0]:
        return words[0]
    if not all(timed):
        raise InputError(f"{option} takes one file with times, or several of WHERE=MINUTE")
    return [(where(pair[0]), pair[1]) for pair in timed if pair] or None


def _count(word: str | None, option: str) -> str | float | None:
    """A total, or else the word as it is."""
    if word is None:
        return None
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}|[\d.]*,\d{1,2}", word):
        raise InputError(f"{option} {word} can be read two ways; write it with digits only")
    total = _number(re.sub(r"\D", "", word) if _THOUSANDS.fullmatch(word) else word)
    return word if total is None else total


def _limits(parts: list[str], option: str) -> dict[str, float | None]:
    limits: dict[str, float | None] = {}
    for part in parts:
        node, limit = _with_figure(part) or (part.strip(), None)
        if node in limits:
            raise InputError(f"{option}: {node} is given twice; write limits with digits only")
        limits[node] = limit
    return limits


def _with_figure(word: str) -> tuple[str, float] | None:
    place, equals, text = word.rpartition("=")
    figure = _number(text.split(",")[0]) if equals and "|" not in place else None
    if figure is not None and re.search(r"=\s*\d{1,3}(,\d{3})+(,|$)", word):
        raise InputError(f"{word} can be read two ways; write the figure with digits only")
    return None if figure is None else (place.strip(), figure)


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _at(word: str) -> Any:
    """A point in degrees whatever the roads' CRS, or else the word as it is."""
    if not (found := _POINT.fullmatch(word)):
        return word
    import geopandas as gpd

    return gpd.GeoSeries.from_xy([float(found[1])], [float(found[2])], crs=4326)
