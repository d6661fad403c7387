"""Keys that change whenever anything that a scenario's row depends on does."""

import datetime as dt
import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from roadflow.roads import RatedRoads
from roadflow.studies.paths import names_a_file
from roadflow.studies.scenario import Scenario
from roadflow.version import __version__

_CORRECTIONS = 2  # counts up when a correction changes results, so that older rows are not used

# Files that GDAL reads along with the one that is named.
_SIDECARS = (
    *(".dbf", ".shx", ".prj", ".cpg", ".csvt", ".tfw"),
    *(".gpkg-wal", ".tif.aux.xml", ".tiff.aux.xml", ".tif.msk", ".tiff.msk"),
)
_SCALARS = (
    str,
    bytes,
    Number,
    np.generic,
    dt.date,
    dt.time,
    dt.timedelta,
    range,
    type(None),
    type(pd.NA),
)


class _OpaqueError(Exception):
    """There is no telling whether a value has changed."""


class Fingerprints:
    """The keys of scenarios on one network."""

    def __init__(self, roads: RatedRoads) -> None:
        self._files: dict[tuple[Path, int, int], bytes] = {}
        edits = [(edit.kind, edit.where, edit.capacity) for edit in roads.edits]
        self._roads = self._digest(
            (__version__, _CORRECTIONS, roads.layout.survey, roads.model, edits, roads.rating),
            follow=False,
        )

    def key(self, scenario: Scenario) -> str | None:
        """A key that ignores the name and where the files lie, or None if there can be none."""
        content = self._digest(replace(scenario, name="any"), follow=True)
        if self._roads is None or content is None:
            return None
        return hashlib.sha256(f"{self._roads}{content}".encode()).hexdigest()

    def _digest(self, value: Any, *, follow: bool) -> str | None:
        """To `follow` is to take in the contents of the files that are named."""
        digest = hashlib.sha256()
        try:
            for part in self._parts(value, follow):
                digest.update(len(part).to_bytes(8) + part)
        except (_OpaqueError, OSError, ValueError):
            return None
        return digest.hexdigest()

    def _parts(self, value: Any, follow: bool) -> Iterator[bytes]:
        yield type(value).__name__.encode()
        if follow and names_a_file(value):
            yield from self._file_parts(os.fspath(value))
        elif isinstance(value, _SCALARS):
            yield ascii(value).encode()
        elif isinstance(value, shapely.Geometry):
            yield value.wkb
        elif isinstance(value, CRS):
            yield value.to_wkt().encode()
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
        else:
            items = _items(value)
            yield str(len(items)).encode()
            for item in items:
                yield from self._parts(item, follow)

    def _file_parts(self, name: str) -> Iterator[bytes]:
        path = Path(name if os.path.isfile(name) else name.partition("|")[0].strip())  # noqa: PTH113
        yield from (os.fsencode(name.removeprefix(str(path.parent))), self._contents(path))
        sidecars = {path.stem.lower() + suffix for suffix in _SIDECARS}
        for other in sorted(n for n in os.listdir(path.parent) if n.lower() in sidecars):  # noqa: PTH208
            yield from (os.fsencode(other), self._contents(path.with_name(other)))

    def _contents(self, path: Path) -> bytes:
        if not path.is_file():
            raise _OpaqueError
        version = (path, path.stat().st_size, path.stat().st_mtime_ns)
        if version not in self._files:
            with path.open("rb") as file:
                self._files[version] = hashlib.file_digest(file, "sha256").digest()
        return self._files[version]


def _items(value: Any) -> list[Any]:
    """All that a collection, table or record holds."""
    if isinstance(value, pd.DataFrame):
        columns = [(name, column.array) for name, column in value.items()]
        return [value.index, getattr(value, "active_geometry_name", None), *columns]
    if isinstance(value, pd.Series):
        return [value.name, value.index, value.array]
    if isinstance(value, pd.Index):
        return [list(value.names), value.to_numpy()]
    if isinstance(value, pd.Categorical):
        return [value.categories, value.codes]
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return [getattr(value, "crs", None), np.asarray(value)]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if is_dataclass(value):
        return [(field.name, getattr(value, field.name)) for field in fields(value)]
    raise _OpaqueError
