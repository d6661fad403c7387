"""An Excel workbook: the summary, a sheet for each table, and what they rest on."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import shapely
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from roadflow.errors import InputError
from roadflow.render.contents import Report, for_xml, made_by, provenance
from roadflow.render.drawing import middles, palette
from roadflow.render.export.flat import FlatLayer, flat_layer

# These are only shapes, or have a row for every road or home.
_ONLY_BY_NAME = (
    *("zone", "water", "places", "hazard", "queue_extents"),
    *("edges", "nodes", "origins", "routes", "loads", "queue_lengths", "arrivals_by_exit"),
)
_MOST_ROWS = 1_048_575
_MOST_EXACT = 10**15  # Excel keeps fifteen digits
_UNITS = (
    "Times are in minutes, and capacities and flows in vehicles an hour. An empty cell has no"
    " limit, is a time that never comes, or does not apply."
)
_HEADING = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor=palette.INK[1:]),
}
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")

Pair = tuple[str, object]


def write_workbook(report: Report, path: Path, layer: str | None) -> None:
    """Write the tables that a reader wants, or only one, which then comes first."""
    report, book = report.as_drawn(), Workbook()
    book.remove(book.active)
    names = [layer] if layer else [name for name in report.layers if name not in _ONLY_BY_NAME]
    for flat in (flat_layer(report, name) for name in names):
        if layer or len(flat.columns):
            _fill_table(book.create_sheet(flat.name[:31]), flat)
    _fill_words(book.create_sheet("Summary", len(names) if layer else 0), list(_summary(report)))
    record = json.loads(provenance(report, layer))
    for name in ("kind", "title", "answer", "cautions", "assumptions"):
        del record[name]
    basis = [("Assumption", sentence) for sentence in report.assumptions]
    _fill_words(
        book.create_sheet("Assumptions"), [("What it rests on", ""), *basis, *_pairs(record)]
    )
    book.properties.title, book.properties.creator = for_xml(report.heading), made_by(report)
    book.save(path)


def _summary(report: Report) -> Iterator[Pair]:
    yield report.title, report.subtitle
    yield from (("Left behind", alarm) for alarm in report.alarms)
    for label, value, note in report.headline:
        yield label, f"{value} ({note})" if note else value
    yield from report.figures
    for word, findings in (("Cause", report.causes), ("Remedy", report.remedies)):
        for rank, (name, note, _, _) in enumerate(findings, 1):
            yield f"{word} {rank}", f"{name}: {note}" if note else name
    yield from (("Check", caution) for caution in report.cautions)
    yield from (("Answer", line) for line in report.sentences)
    yield "The other sheets", _UNITS


def _pairs(record: dict[str, object], prefix: str = "") -> Iterator[Pair]:
    """Nested settings, each under its dotted name."""
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _pairs(value, f"{prefix}{name}.")
        else:
            yield prefix + name, "; ".join(map(str, value)) if isinstance(value, list) else value


def _fill_words(sheet: Worksheet, pairs: Sequence[Pair]) -> None:
    for row, pair in enumerate(pairs, 1):
        _put_row(sheet, row, pair)
        for cell in sheet[row]:
            cell.alignment = _WRAPPED
        sheet.cell(row, 1).font = Font(bold=True, size=14 if row == 1 else 11)
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 42, 110
    sheet.sheet_view.showGridLines = False
    _fit_paper(sheet)


def _fill_table(sheet: Worksheet, flat: FlatLayer) -> None:
    if len(flat.columns) > _MOST_ROWS:
        raise InputError(f"{flat.name!r} has more rows than Excel holds; save it as .csv")
    table = _with_position(flat)
    columns = [values.to_pylist() for values in table.columns]
    for row, values in enumerate([table.column_names, *zip(*columns, strict=True)], 1):
        _put_row(sheet, row, values)
    for place, (field, values) in enumerate(zip(table.schema, columns, strict=True), 1):
        heading, *below = sheet[get_column_letter(place)]
        heading.font, heading.fill = _HEADING["font"], _HEADING["fill"]
        is_float = pa.types.is_floating(field.type)
        for cell in below if is_float else ():
            cell.number_format = _number_format(field.name)
        longest = 10 if is_float else max((len(str(value)) for value in values[:500]), default=0)
        width = max(min(longest + 2, 60), len(field.name) + 5)
        sheet.column_dimensions[heading.column_letter].width = width
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    sheet.print_title_rows = "1:1"
    _fit_paper(sheet)


def _with_position(flat: FlatLayer) -> pa.Table:
    table = flat.columns
    if (shapes := flat.in_degrees().shapes) is not None:
        lon, lat, *_ = shapely.bounds(middles(shapes.to_numpy())).round(6).T
        for name, degrees in (("lon", lon), ("lat", lat)):
            table = table.append_column(name, pa.array(degrees, from_pandas=True))
    return table


def _put_row(sheet: Worksheet, row: int, values: Sequence[object]) -> None:
    for column, value in enumerate(values, 1):
        if isinstance(value, str) or (isinstance(value, int) and abs(value) >= _MOST_EXACT):
            cell = sheet.cell(row, column, for_xml(str(value)))
            if cell.data_type != "s":  # it looks like a formula or an error, and is only text
                cell.data_type, cell.quotePrefix = "s", True
        else:
            sheet.cell(row, column, value)


def _number_format(column: str) -> str:
    if column in ("lon", "lat"):
        return "0.00000"
    return "0%" if column in ("share", "utilization") else "#,##0.0"


def _fit_paper(sheet: Worksheet) -> None:
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
