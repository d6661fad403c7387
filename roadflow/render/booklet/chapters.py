"""What the printed study says, page by page."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from reportlab.lib.units import inch
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreakIfNotEmpty

from roadflow.common import duration
from roadflow.render.booklet import typesetting as t
from roadflow.render.booklet.grids import (
    caution_box,
    findings_side_by_side,
    grid,
    headline_band,
    height_of,
    pairs,
    titled_table,
)
from roadflow.render.booklet.outline import Entry, contents
from roadflow.render.booklet.typesetting import image, paragraph
from roadflow.render.contents import (
    AT_A_GLANCE,
    TERMS,
    Headline,
    cells,
    numbers,
    table_of_part,
    tables_of,
    texts,
    worded,
)
from roadflow.render.drawing import Scene, View, arrivals_of
from roadflow.render.figure import arrivals_picture, legend_picture, map_picture

_LOW_MAP, _TALL_MAP, _TALLEST_MAP = 3.0, 4.8, 6.0  # inches
_SLACK = 6  # points
_FIRST_CAUTIONS = 3
_MOST_ROWS = 1_000  # where a reader looks for a row of their own


class Chapters:
    """The flowables of a study, for pages whose text is `height` points tall."""

    def __init__(self, scene: Scene, height: float) -> None:
        self._scene, self._report, self._height = scene, scene.report, height
        self._tables = tables_of(scene.layer)
        self._entries: list[Entry] = []

    def __iter__(self) -> Iterator[Flowable]:
        summary = self._summary()
        chapters = [
            *self._times(),
            *self._triggers(),
            *self._remedies(),
            *self._ways_out(),
            *self._pockets(),
            *self._parts(),
            *self._basis(),
        ]
        return iter([*summary, *self._guide(), *chapters])

    def _summary(self) -> list[Flowable]:
        """One page, whose map takes the room that the words leave."""
        report = self._report
        checks = [f"Check: {caution}" for caution in report.cautions[:_FIRST_CAUTIONS]]
        if more := len(report.cautions) - len(checks):
            checks.append(f"{more} more to check are under Assumptions and sources.")
        above = [
            paragraph(t.short(report.title), t.TITLE),
            self._bookmark("Summary"),
            paragraph(report.subtitle, t.SUBTITLE),
            *caution_box(report.alarms, is_grave=True),
            *headline_band(report.headline, report.figures),
            *map(paragraph, report.brief),
        ]
        below = [
            *findings_side_by_side(report.causes[:AT_A_GLANCE], report.remedies[:AT_A_GLANCE]),
            *caution_box(checks),
        ]
        return self._round_map(above, self._scene.overview, below)

    def _guide(self) -> Iterator[Flowable]:
        """The second page, which can be made only once the chapters are known."""
        yield from (
            PageBreakIfNotEmpty(),
            paragraph("Contents", t.CHAPTER),
            contents(self._entries),
        )
        terms = [(paragraph(term, t.STRONG), paragraph(TERMS[term], t.CELL)) for term in TERMS]
        yield from (paragraph("How to read the times", t.CHAPTER), pairs(terms, 1.45 * inch))
        if arrivals_of(self._scene.layer("arrivals")):
            chart = image(arrivals_picture(self._scene, 2.3))
            yield KeepTogether([paragraph("When people reach safety", t.CHAPTER), chart])

    def _times(self) -> Iterator[Flowable]:
        words = self._chapter("How long it takes")
        rows = titled_table(self._tables.get("parts"), _MOST_ROWS)
        yield from self._round_map(words, self._scene.view_of(["parts"]), rows, _TALL_MAP - 1.1)
        for layer in ("stranded", "trapped"):
            yield from titled_table(self._tables.get(layer), 10)
        if table := self._tables.get("scenarios"):
            yield from (*self._chapter(table.title, on_new_page=False), paragraph(table.note))
            yield from grid(table, _MOST_ROWS)
        for layer in ("times", "changes"):
            yield from titled_table(self._tables.get(layer), _MOST_ROWS)

    def _triggers(self) -> Iterator[Flowable]:
        if table := self._tables.get("triggers"):
            words = [*self._chapter(table.title), paragraph(table.note)]
            view = self._scene.view_of(["hazard", "closures"])
            yield from self._round_map(words, view, grid(table, _MOST_ROWS))

    def _remedies(self) -> Iterator[Flowable]:
        yield from self._chapter("Queues and remedies")
        if "remedies" not in self._tables:
            notes = [f"{name}: {note}." for name, note, _, _ in self._report.remedies]
            yield from (paragraph(note[:1].upper() + note[1:]) for note in notes)
        for layer in ("remedies", "queues", "bottlenecks", "critical_roads"):
            yield from titled_table(self._tables.get(layer), 6)

    def _ways_out(self) -> Iterator[Flowable]:
        layers = ("exits", "exits_set_aside", "closed_roads", "closures")
        rows = [each for layer in layers for each in titled_table(self._tables.get(layer), 12)]
        words = self._chapter("Exits and closures")
        yield from self._round_map(words, self._scene.view_of(layers), rows)

    def _pockets(self) -> Iterator[Flowable]:
        table = self._tables.get("pockets")
        words = self._chapter("Neighbourhoods with one way out", on_new_page=bool(table))
        if table:
            words, rows = [*words, paragraph(table.note)], grid(table, 8)
            view = self._scene.view_of(["pockets", "choke_points"])
            yield from self._round_map(words, view, rows)
        else:
            yield from (*words, paragraph("None was found."))

    def _parts(self) -> Iterator[Flowable]:
        """A page for each, the slowest first."""
        parts = self._scene.layer("parts")
        order = np.argsort(-numbers(parts, "minutes_90", 0), kind="stable").tolist()
        for row in order:
            part = parts.iloc[[row]]
            name = texts(part, "part")[0]
            words = [PageBreakIfNotEmpty(), paragraph(t.short(name), t.CHAPTER)]
            words += [self._bookmark("Each part, the slowest first")] if row == order[0] else []
            words += [self._bookmark(name, level=1), *caution_box(_cut_off(part), is_grave=True)]
            words += headline_band(*_figures(part))
            rows = titled_table(table_of_part(self._scene.layer("times"), name), _MOST_ROWS)
            yield from self._round_map(words, self._scene.view_of_part(row), rows)

    def _basis(self) -> Iterator[Flowable]:
        report = self._report
        yield from self._chapter("Assumptions and sources")
        yield from caution_box([f"Check: {caution}" for caution in report.cautions])
        for title, lines in (
            ("What it rests on", report.assumptions),
            ("Other results", report.further),
        ):
            if lines:
                yield from (
                    CondPageBreak(inch),
                    paragraph(title, t.SECTION),
                    *map(paragraph, lines),
                )
        yield from titled_table(self._tables.get("references"), _MOST_ROWS)

    def _chapter(self, title: str, *, on_new_page: bool = True) -> list[Flowable]:
        start = PageBreakIfNotEmpty() if on_new_page else CondPageBreak(3.5 * inch)
        return [start, paragraph(title, t.CHAPTER), self._bookmark(title)]

    def _bookmark(self, title: str, level: int = 0) -> Flowable:
        self._entries.append(Entry(title, f"chapter{len(self._entries)}", level))
        return self._entries[-1].mark()

    def _round_map(
        self, above: list[Flowable], view: View, below: list[Flowable], least: float = _LOW_MAP
    ) -> list[Flowable]:
        """With a map between them, as tall as the rest of its page allows."""
        below = [image(legend_picture(self._scene, view)), *below]
        room = (self._height - height_of([*above, *below]) - _SLACK) / inch
        # If the tables run on to another page in any case, the map need not shrink for them.
        height = min(room, _TALLEST_MAP) if room >= least else _TALL_MAP
        return [*above, image(map_picture(self._scene, view, height)), *below]


def _figures(part: pd.DataFrame) -> tuple[list[Headline], list[tuple[str, str]]]:
    """The headline and the lesser figures of the one row of a part."""
    rest, headline = " of the rest" * bool(_cut_off(part)), []
    for share in (90, 100):
        (time,), (alone,) = (
            worded(part, f"{how}minutes_{share}", duration) for how in ("", "alone_")
        )
        if np.isfinite(numbers(part, f"minutes_{share}")).all():
            label = f"{share}%{rest} are out in"
            headline.append(Headline(label, time, alone and f"{alone} if it leaves alone"))
    figures = {
        "Vehicles": worded(part, "vehicles", cells.whole)[0],
        "Least time, with all leaving": worded(part, "floor_minutes", duration)[0],
        "Latest order": worded(part, "latest_order_minutes", cells.moment)[0],
    }
    return headline, [(label, value) for label, value in figures.items() if value]


def _cut_off(part: pd.DataFrame) -> list[str]:
    return [
        f"{how.capitalize()}: {cells.vehicles(count)}. The times leave them out."
        for how in ("trapped", "stranded")
        if (count := numbers(part, how, 0)[0])
    ]
