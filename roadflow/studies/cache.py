"""Finished rows in a file of JSON lines: a header, then a line for each row as it is found."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from roadflow.decisions import PartTimes, Trigger
from roadflow.errors import InputError
from roadflow.studies.rows import Row

_HEADER = b'{"roadflow": "scenario cache", "format": 1}\n'
_FAMILY = _HEADER.partition(b",")[0]
_FIGURES = {"vehicles", "stranded", "min_minutes", "bottleneck", "warnings"}
_TIMES = [name for name in Row._fields if "minutes" in name]  # null for infinity, which JSON lacks
_BY_PART = {"together": PartTimes, "alone": PartTimes, "triggers": Trigger}


class Cache:
    """Rows by key. The file is made now, so that a bad path is found before any work is done."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).expanduser().absolute()
        with self._using():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            content = self._path.read_bytes() if self._path.exists() else b""
        content = content.replace(b"\r\n", b"\n")
        if _HEADER.startswith(content):
            self._append(_HEADER[len(content) :])
        elif not content.startswith(_HEADER):
            what = "is in another format" if content.startswith(_FAMILY) else "is no scenario cache"
            raise InputError(f"{self._path.name} {what}; give cache another file name")
        elif not content.endswith(b"\n"):
            self._append(b"\n")  # a line that was cut short must not swallow the next
        self.rows = dict(entry for line in content.split(b"\n")[1:] for entry in _entry(line))

    def keep(self, key: str, row: Row) -> None:
        """Write a row through to the file."""
        # A figure that was not asked for is left out: it is NaN, which equals nothing.
        plain = {name: value for name, value in row._asdict().items() if value == value}
        plain |= {name: None for name in _TIMES if plain.get(name) == math.inf}
        del plain["error"]
        for name in _BY_PART:
            if parts := [list(map(_spelt, part)) for part in plain.pop(name)]:
                plain[name] = parts
        self._append(json.dumps({"key": key, "row": plain}).encode() + b"\n")

    def _append(self, line: bytes) -> None:
        with self._using(), self._path.open("ab") as file:
            file.write(line)

    @contextmanager
    def _using(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot use {self._path} as a cache: {error.strerror or error}"
            ) from None


def _entry(line: bytes) -> list[tuple[str, Row]]:
    """A line's key and row. One that is damaged has none, and so its scenario is run again."""
    try:
        entry = json.loads(line)
        key, plain = str(entry["key"]), dict(entry["row"])
        plain |= {name: math.inf for name in _TIMES if plain.get(name, 0) is None}
        for name, kind in _BY_PART.items():
            plain[name] = tuple(_part(kind, cells) for cells in plain.get(name, ()))
        row = Row(**plain)._replace(warnings=tuple(plain["warnings"]))
    except (ValueError, TypeError, KeyError):
        return []
    return [(key, row)] if plain.keys() >= _FIGURES else []


def _spelt(cell: object) -> object:
    """A part's figure for JSON, which has no infinity and no NaN."""
    return str(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell


def _part(kind: type[PartTimes | Trigger], cells: list[Any]) -> tuple[object, ...]:
    types = kind.__annotations__.values()
    pairs = zip(cells, types, strict=False)  # an earlier release wrote fewer
    figures: list[Any] = [float(it) if of is float else it for it, of in pairs]
    return kind(*figures)
