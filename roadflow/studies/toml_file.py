"""Reading scenarios from a TOML file. ``docs/studies.md`` describes the format."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from roadflow.common import did_you_mean
from roadflow.errors import InputError
from roadflow.inputs import read_toml
from roadflow.roads import CapacityModel, check_format, with_figures
from roadflow.setting import Demand, Exits
from roadflow.studies.paths import anchor, anchored
from roadflow.studies.scenario import Entry, Refused, Scenario
from roadflow.timeline import Departures, Hazard
from roadflow.timeline.drivers import Drivers

FORMAT = 1

_KEYS = tuple(field.name for field in fields(Scenario))
_WITH_OPTIONS: dict[str, Any] = {
    "vehicles": Demand,
    "added_homes": Demand,
    "exits": Exits,
    "departures": Departures,
    "hazard": Hazard,
    "routing": Drivers,
}


def read_scenarios(path: str | os.PathLike[str]) -> list[Entry]:
    """The scenarios of a file. One with a value that cannot be used is refused alone."""
    content, file = read_toml(path), Path(path).expanduser().absolute()
    try:
        content = _known(content, ("format", "defaults", "scenario"), "the file")
        check_format(content.get("format", FORMAT), FORMAT)
        defaults = _known(content.get("defaults", {}), _KEYS[1:], "[defaults]")
        tables = content.get("scenario")
        if not isinstance(tables, list) or not tables:
            raise InputError("has no scenario; begin each with [[scenario]], in double brackets")
        return [_scenario(at, table, defaults, file.parent) for at, table in enumerate(tables, 1)]
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _scenario(number: int, table: Any, defaults: dict[str, Any], folder: Path) -> Entry:
    own = _known(table, _KEYS, f"scenario {number}")
    name = own.pop("name", None)
    name = str(name) if type(name) is int else name  # such as a year
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'scenario {number} needs a name, as in name = "Bridge closed"')
    given = {key: value for key, value in (defaults | own).items() if value is not False}
    try:
        if "model" in defaults and isinstance(own.get("model"), dict):
            given["model"] = _merged_model(defaults["model"], own["model"], folder)
        options = {key: _value(key, anchor(value, folder)) for key, value in given.items()}
        return anchored(Scenario(name.strip(), **options), folder)
    except InputError as error:
        return Refused(name.strip(), error)


def _known(table: Any, keys: Iterable[str], where: str) -> dict[str, Any]:
    """A table with its keys in lower case, once all are known and none is there twice."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of keys and values, not {table!r}")
    known: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.strip().lower().replace("-", "_").replace(" ", "_")
        if key not in keys:
            hint = did_you_mean(key, keys) or (
                "; put it under [defaults]" if key in _KEYS[1:] else ""
            )
            raise InputError(f"{where} has the unknown key {typed!r}{hint}")
        if key in known:
            raise InputError(f"{where} has {key!r} twice")
        known[key] = value
    return known


def _value(key: str, value: Any) -> Any:
    """TOML has no tuples, no objects, and only text for keys."""
    kind = _WITH_OPTIONS.get(key)
    if kind is Demand and _are_groups(value):
        return {name: _value(key, group) for name, group in value.items()}
    if kind and _has_options(value, kind):
        options = _known(value, [field.name for field in fields(kind)], key)
        if kind is Hazard and "source" not in options:
            raise InputError('hazard needs a source, as in source = "arrival.tif"')
        return kind(**{name: _table(item) for name, item in options.items()})
    if key == "zone" and isinstance(value, list):
        return tuple(value)
    if key == "override" and isinstance(value, list) and all(map(_is_pair, value)):
        return {tuple(at) if isinstance(at, list) else at: figure for at, figure in value}
    return _table(value)


def _has_options(value: Any, kind: Any) -> bool:
    """Nothing else is a table of drivers or of exits, so a misspelt key there gets its hint."""
    return isinstance(value, dict) and (
        kind in (Drivers, Exits)
        or any(field.name in map(str.lower, value) for field in fields(kind))
    )


def _are_groups(value: Any) -> bool:
    is_table = isinstance(value, dict) and not _has_options(value, Demand)
    return is_table and any(_has_options(group, Demand) for group in value.values())


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and not isinstance(value[0], dict)


def _table(value: Any) -> Any:
    """A list of inline tables is the rows of a table."""
    is_rows = isinstance(value, list) and value and all(isinstance(row, dict) for row in value)
    return pd.DataFrame(value) if is_rows else value


def _merged_model(shared: Any, own: dict[str, Any], folder: Path) -> Any:
    """A scenario's figures go on top of the default ones."""
    if isinstance(shared, str):
        return with_figures(CapacityModel.from_toml(anchor(Path(shared), folder)), own)
    if not isinstance(shared, Mapping):
        raise InputError(f"model must be a file or a table of figures, not {shared!r}")
    tables = [
        name for name in own if isinstance(own[name], dict) and isinstance(shared.get(name), dict)
    ]
    return {**shared, **own, **{name: shared[name] | own[name] for name in tables}}
