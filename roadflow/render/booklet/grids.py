"""Tables and boxes. Lengths are in points."""

from collections.abc import Sequence

import numpy as np
from reportlab import platypus
from reportlab.graphics.shapes import Circle, Drawing, Rect, String
from reportlab.lib.colors import Color, HexColor, white
from reportlab.platypus import CondPageBreak, Flowable

from roadflow.render.booklet import typesetting as t
from roadflow.render.booklet.typesetting import TEXT_WIDTH, paragraph, short, width_of
from roadflow.render.contents import Finding, Headline, Row, Table
from roadflow.render.drawing import palette

_RULE = HexColor("#dfe2e6")
_PADDING = 4
_BAR = 56
_LEAST_NAMES = 120  # the width that the first column keeps
_MOST_LETTERS = 400  # in a cell, which must fit on a page
_MOST_ACROSS = 7  # columns of figures, where each is a scenario
_ENDLESS = 1e6
_ROOM_TO_START = 110  # for a heading and its first rows

Command = tuple[object, ...]


def titled_table(table: Table | None, most: int = 40) -> list[Flowable]:
    """A table under its title and note, if there is one."""
    if table is None or not table.rows:
        return []
    note = [paragraph(table.note, t.NOTE)] if table.note else []
    whole = [paragraph(table.title, t.SECTION), *note, *grid(table, most)]
    return [CondPageBreak(min(height_of(whole), _ROOM_TO_START)), *whole]


def height_of(flowables: Sequence[Flowable]) -> float:
    """The room that they take, one below another."""
    return float(
        sum(
            each.wrap(TEXT_WIDTH, _ENDLESS)[1] + each.getSpaceBefore() + each.getSpaceAfter()
            for each in flowables
            if not isinstance(each, platypus.PageBreak | CondPageBreak)
        )
    )


def grid(table: Table, most: int = 40) -> list[Flowable]:
    """The first rows, with the headings repeated on each page. Many scenarios take several."""
    rows, count = table.rows[:most], len(table.headings)
    runs = int(np.ceil((count - 1) / _MOST_ACROSS)) if rows[0].shades else 1
    found: list[Flowable] = []
    for columns in np.array_split(np.arange(1, count), runs):
        found += [_grid(table, rows, [0, *columns.tolist()]), platypus.Spacer(0, 8)]
    if len(rows) < table.total:
        more = f"The first {len(rows):,} of {table.total:,}. The workbook has them all."
        found[-1:] = [platypus.Spacer(0, 3), paragraph(more, t.NOTE)]
    return found


def _grid(table: Table, rows: Sequence[Row], columns: list[int]) -> Flowable:
    headings, widths = [table.headings[at] for at in columns], _widths(table, rows, columns)
    barred = [place for place, heading in enumerate(headings) if heading.has_bars]
    barred = barred if widths[0] > _LEAST_NAMES + _BAR else []
    lines: list[list[object]] = [
        [
            paragraph(short(text, 60), t.SMALL_RIGHT if numeric else t.SMALL)
            for text, numeric, _ in headings
        ]
    ]
    for place in barred:
        widths[0] -= _BAR
        widths.insert(place, _BAR)
        lines[0].insert(place, "")
    commands: list[Command] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, HexColor(palette.INK)),
    ]
    longest = max(width_of(row.cells[0] + row.under, t.CELL) for row in rows)
    for row in rows:
        line, at = _cells(table, row, columns), len(lines)
        for place in barred:
            line.insert(place, _bar(row))
        lines.append(line)
        commands += _shading(row, columns, at)
        if longest < widths[0] - 2 * _PADDING:
            line[0] = t.with_aside(row.cells[0], row.under, _colour(row))
        elif row.under:  # across the whole table, where it takes the least room
            lines.append([paragraph(short(row.under, _MOST_LETTERS), t.SMALL, _colour(row))])
            commands += _as_one_row(at)
        commands.append(("LINEBELOW", (0, len(lines) - 1), (-1, len(lines) - 1), 0.4, _RULE))
    return _laid_out(lines, widths, commands, heads=1)


def _cells(table: Table, row: Row, columns: list[int]) -> list[object]:
    styles = [t.NUMBER if heading.numeric else t.CELL for heading in table.headings]
    return [
        paragraph(short(row.cells[at], _MOST_LETTERS), styles[at], _colour(row, at))
        for at in columns
    ]


def _colour(row: Row, column: int = 0) -> str:
    return palette.RED if row.alarming or column in row.grave else ""


def _shading(row: Row, columns: list[int], line: int) -> list[Command]:
    tint = HexColor(palette.LONGER).rgb()
    return [
        (
            "BACKGROUND",
            (place, line),
            (place, line),
            Color(*tint, alpha=round(0.7 * row.shades[at], 3)),
        )
        for place, at in enumerate(columns if row.shades else ())
    ]


def _as_one_row(line: int) -> list[Command]:
    """Keep a line and the small type below it together."""
    return [
        ("SPAN", (0, line + 1), (-1, line + 1)),
        ("LEADING", (0, line + 1), (-1, line + 1), 1),
        ("NOSPLIT", (0, line), (-1, line + 1)),
        ("BOTTOMPADDING", (0, line), (-1, line), 0),
        ("TOPPADDING", (0, line + 1), (-1, line + 1), 0),
    ]


def _widths(table: Table, rows: Sequence[Row], columns: list[int]) -> list[float]:
    """Figures get the room that they need, and texts share the rest."""
    widths, texts = np.zeros(len(columns)), []
    for place, at in enumerate(columns):
        heading = table.headings[at]
        longest = max(width_of(row.cells[at], t.CELL) for row in rows)
        word = width_of(heading.text.replace(" ", "\n"), t.SMALL)
        widths[place] = (
            max(longest, word, min(width_of(heading.text, t.SMALL), 36)) + 2 * _PADDING + 2
        )
        if not heading.numeric:
            texts.append(place)
    if rows[0].shades:
        widths[1:] = min((TEXT_WIDTH - _LEAST_NAMES) / (len(columns) - 1), 90)
    left = TEXT_WIDTH - np.delete(widths, texts).sum()
    # By the square root, so that a column of long texts does not crush the others.
    widths[texts] = max(left, 60) * widths[texts] ** 0.5 / (widths[texts] ** 0.5).sum()
    return list(widths * TEXT_WIDTH / widths.sum())


def _bar(row: Row) -> Drawing:
    length, colour = (_BAR - 2 * _PADDING) * row.bar, "#f0a37a" if row.alarming else "#6aa5d4"
    return Drawing(
        _BAR - 2 * _PADDING, 9, Rect(0, 0, length, 7, fillColor=HexColor(colour), strokeColor=None)
    )


def headline_band(
    headline: Sequence[Headline], figures: Sequence[tuple[str, str]]
) -> list[Flowable]:
    """The times to quote, white on dark, with the lesser figures below."""
    found: list[Flowable] = []
    if headline:
        styles = (t.QUOTED_NOTE, t.QUOTED, t.QUOTED_NOTE)
        cells = [list(map(paragraph, figure, styles)) for figure in headline]
        commands: list[Command] = [
            ("BACKGROUND", (0, 0), (-1, -1), HexColor(palette.INK)),
            ("ROUNDEDCORNERS", [5] * 4),
            *_padded(12, 7),
        ]
        found += [_in_columns(cells, commands), platypus.Spacer(0, 3)]
    if figures:
        cells = [
            [paragraph(label, t.SMALL), paragraph(value, t.FIGURE)] for label, value in figures
        ]
        found += [_in_columns(cells, _padded(12 if headline else 0, 3)), platypus.Spacer(0, 4)]
    return found


def findings_side_by_side(causes: Sequence[Finding], remedies: Sequence[Finding]) -> list[Flowable]:
    """Numbered as on the map."""
    lists = [
        ("What holds it up", causes, palette.RED),
        ("What would help", remedies, palette.REMEDY.fill),
    ]
    lists = [each for each in lists if each[1]]
    cells = []
    for title, findings, colour in lists:
        lines: list[list[object]] = [
            [
                _rank(rank, colour),
                [
                    paragraph(short(name[:1].upper() + name[1:], _MOST_LETTERS), t.CELL),
                    paragraph(note, t.SMALL),
                ],
            ]
            for rank, (name, note, _, _) in enumerate(findings, 1)
        ]
        items = _laid_out(lines, [17, TEXT_WIDTH / len(lists) - 27], _padded(0, 2))
        cells.append([paragraph(title, t.STRONG), items])
    return [_in_columns(cells, _padded(0, 5))] if cells else []


def _rank(rank: int, colour: str) -> Drawing:
    disc = Circle(6, 6, 6, fillColor=HexColor(colour), strokeColor=None)
    font = {"fontName": t.STRONG.fontName, "fontSize": 7.5, "fillColor": white}
    return Drawing(12, 12, disc, String(6, 3.3, str(rank), textAnchor="middle", **font))


def caution_box(lines: Sequence[str], *, is_grave: bool = False) -> list[Flowable]:
    """What must be checked, on amber, or on red."""
    bar, ground = map(HexColor, (palette.RED, "#fdeeec") if is_grave else ("#e08a00", "#fff8ea"))
    commands: list[Command] = [
        ("BACKGROUND", (0, 0), (-1, -1), ground),
        ("LINEBEFORE", (0, 0), (0, -1), 2.5, bar),
        *_padded(8, 2.5),
    ]
    rows: list[list[object]] = [
        [paragraph(short(line, 5 * _MOST_LETTERS), t.CELL)] for line in lines
    ]
    return [_laid_out(rows, [TEXT_WIDTH], commands), platypus.Spacer(0, 6)] if rows else []


def pairs(lines: Sequence[tuple[Flowable, Flowable]], left: float) -> Flowable:
    """Two columns between rules, the first `left` wide."""
    rules: list[Command] = [("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE)]
    return _laid_out([list(line) for line in lines], [left, TEXT_WIDTH - left], rules)


def _in_columns(cells: Sequence[object], commands: list[Command]) -> Flowable:
    return _laid_out([list(cells)], [TEXT_WIDTH / len(cells)] * len(cells), commands)


def _padded(across: float, down: float) -> list[Command]:
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sides.items()]


def _laid_out(
    lines: list[list[object]], widths: list[float], commands: list[Command], heads: int = 0
) -> Flowable:
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), *_padded(_PADDING, 3), *commands]
    return platypus.Table(lines, widths, style=style, repeatRows=heads, hAlign="LEFT")
