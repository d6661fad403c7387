"""What every result can do: say itself, show itself and save itself."""

import math
import os
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from roadflow.render import NotebookPage, Report, notebook_view, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(ABC):
    """The base of `Flow`, `Evacuation`, `Timeline`, `Egress` and `Comparison`."""

    def summary(self, *, detail: bool = False) -> str:
        """The answer in plain words. An expected time gets about ten lines, unless in `detail`."""
        return self._report().text(detail=detail)

    def to_dict(self) -> dict[str, Any]:
        """The main figures and what made them, as values that JSON can hold."""
        report = self._report()
        words = {"alarms": list(report.alarms), "cautions": list(report.cautions)}
        head = {"kind": report.kind, **self._figures(), **words}
        return dict(plain(head | dict(report.provenance)))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        layer: str | None = None,
        title: str | None = None,
        tiles: str | None = None,
    ) -> None:
        """Write a file of the kind that the suffix names. A failure leaves what was there.

        Parameters
        ----------
        path
            Ending in ``.html``, ``.png``, ``.svg``, ``.pdf``, ``.xlsx``, ``.csv``, ``.gpkg``,
            ``.geojson``, ``.parquet``, ``.kml``, ``.kmz``, ``.shp``, or ``.zip`` for shapefiles.
        layer
            For a GIS file or spreadsheet, the one table to write, such as ``"bottlenecks"``.
        title
            The heading of a page or figure.
        tiles
            For a page, the URL template of a background map. The page then needs the network.
        """
        save(_titled(self._report(), title), path, layer=layer, tiles=tiles)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on Matplotlib axes, or on new ones, and give them back."""
        from roadflow.render.figure import draw

        return draw(self._report(), ax)

    def explore(self, *, tiles: str | None = None) -> NotebookPage:
        """The web page, to show in a notebook. `tiles` is as for `save`."""
        return NotebookPage(self._report(), tiles)

    def _repr_html_(self) -> str:
        return notebook_view(self._report())

    @abstractmethod
    def _report(self) -> Report:
        """The words and tables to show."""

    @abstractmethod
    def _figures(self) -> dict[str, object]:
        """The figures of `to_dict`. Tables may be among them."""


def summary_of(result: Result, title: str | None, detail: bool) -> str:
    """A result's summary, under another heading if one is given."""
    return _titled(result._report(), title).text(detail=detail)


def _titled(report: Report, title: str | None) -> Report:
    """A report under another heading, if one is given."""
    if title is None:
        return report
    in_full = report.in_full
    return replace(report, title=title, in_full=in_full and (lambda: _titled(in_full(), title)))


def plain(value: Any) -> Any:
    """A value in JSON's types. Tables become lists of rows, and what is not finite, None."""
    if isinstance(value, pd.DataFrame):
        table = pd.DataFrame(value).drop(columns="geometry", errors="ignore")
        value = table.reset_index(drop=table.index.names == [None]).to_dict("records")
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    if value is None or value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value if isinstance(value, int | float | str) else str(value)
