"""A whole figure: the title, the map or chart, the legend and the small print."""

from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from roadflow.common import printable
from roadflow.render.contents import AT_A_GLANCE, CREDIT, Headline, Report, made_by, provenance
from roadflow.render.drawing import Scene, palette
from roadflow.render.figure import charts
from roadflow.render.figure.legends import inset_legend, legend_groups, legend_row
from roadflow.render.figure.lettering import Style, inches, lettering, wrapped
from roadflow.render.figure.map import draw_map, ground_size, names_all
from roadflow.render.figure.stack import WIDTH, Stack

_MARGIN = 0.25  # inches
_DPI = 300
_ESTIMATE = "A planning estimate from assumed capacities, not a forecast."
_MOST_CAUTIONS = 4
FIXED_STYLE: list[str | Style] = ["default", {"pdf.fonttype": 42, "svg.hashsalt": "roadflow"}]


def write_figure(report: Report, path: Path, kind: str) -> None:
    """Save a sheet as "png", "svg" or "pdf", whatever the user's settings, and without pyplot."""
    title = printable(report.title).encode(errors="replace").decode()
    metadata: dict[str, dict[str, str | None]] = {
        "png": {"Software": made_by(report), "Description": provenance(report)},
        "svg": {"Creator": made_by(report), "Description": provenance(report), "Date": None},
        "pdf": {"Creator": made_by(report), "Subject": provenance(report), "CreationDate": None},
    }
    with matplotlib.style.context(FIXED_STYLE):
        figure = Figure()
        _compose(report, figure)
        figure.savefig(path, format=kind, dpi=_DPI, metadata={"Title": title, **metadata[kind]})


def draw(report: Report, ax: Axes | None = None) -> Axes:
    """Draw the map, or a timeline's or comparison's chart, on `ax`; or a whole new sheet."""
    if ax is None:
        from matplotlib import pyplot

        return _compose(report, pyplot.figure(layout="none"))
    scene = Scene(report, float(np.clip(min(ax.bbox.size) / ax.figure.dpi / 6, 0.55, 1)))
    if report.kind == "comparison":
        charts.draw_scenarios(scene.layer("scenarios"), ax)
    elif report.kind == "timeline":
        charts.draw_arrivals(scene.layer("arrivals"), ax)
    else:
        draw_map(scene, scene.overview, ax, inset_legend(scene, ax))
    letters = max(int(ax.bbox.width / ax.figure.dpi * 10), 20)
    words = lettering(wrapped(report.heading, letters, 2), 10, weight="bold")
    ax.set_title(words.pop("text"), pad=20 if report.kind == "comparison" else 6, **words)
    return ax


def add_arrivals(scene: Scene, stack: Stack, height: float) -> Axes:
    """Add the chart of the vehicles that are safe."""
    chart = stack.axes(height, 0.6, 0.35)
    charts.draw_arrivals(scene.layer("arrivals"), chart)
    stack.depth += 0.45
    return chart


def _compose(report: Report, figure: Figure) -> Axes:
    """Lay out a sheet, and give the axes that `draw` would have drawn on."""
    scene, stack = Scene(report), Stack(figure, _MARGIN)
    _heading(report, stack)
    if report.kind == "comparison":
        table = scene.layer("scenarios")
        stack.depth += 0.4
        bars = stack.axes(0.34 * min(len(table), charts.MOST_SCENARIOS) + 0.1, 1.6, 1.9)
        charts.draw_scenarios(table, bars)
        stack.depth += 0.5
        _small_print(report, stack)
        stack.finish()
        return bars
    for sentence in report.brief:
        stack.write(wrapped(sentence, 128, 3), 7, palette.INK)
        stack.depth += 0.04
    _findings(report, stack)
    chart = add_arrivals(scene, stack, 1.6) if report.kind == "timeline" else None
    tallest = 7.2 - 1.8 * bool(chart) - 1.0 * bool(report.causes)
    width, height = ground_size(scene, scene.overview)
    ax = stack.axes(float(np.clip(WIDTH * height / width, 4.2, tallest)))
    stack.depth += 0.1
    legend_row(legend_groups(scene, scene.overview), stack)
    stack.depth += 0.08
    if not names_all(scene.overview):
        stack.write("Only the largest places are named.", 6.4, palette.MUTED)
    _small_print(report, stack)
    stack.finish()
    draw_map(scene, scene.overview, ax)
    return chart or ax


def _heading(report: Report, stack: Stack) -> None:
    stack.write(wrapped(report.title, 50, 3), 15, palette.INK, weight="bold")
    if report.subtitle:
        stack.write(wrapped(report.subtitle, 100, 2), 8.5, palette.MUTED)
    stack.depth += 0.08
    for sentence in report.alarms:
        stack.write(wrapped(sentence, 98, 3), 8, palette.RED, weight="bold")
        stack.depth += 0.06
    quoted = [(figure, 15.0) for figure in report.headline]
    quoted += [(Headline(*figure), 9.5) for figure in report.figures]
    x, top, bottom = 0.0, stack.depth, stack.depth
    for figure, size in quoted:
        label, value, note = (wrapped(text, 50, 1) for text in figure)
        width = max(inches(label, 7), inches(value, size, "bold"), inches(note, 7))
        if x and x + width > WIDTH:
            x, top = 0, bottom + 0.06
        stack.depth = top
        stack.write(label, 7, palette.MUTED, x)
        stack.write(value, size, palette.INK, x, weight="bold")
        if note:
            stack.write(note, 7, palette.INK, x)
        x, bottom = x + width + 0.26, max(bottom, stack.depth)
    stack.depth = bottom + 0.1


def _findings(report: Report, stack: Stack) -> None:
    """The causes on the left, and the remedies on the right."""
    lists = [("What holds it up", report.causes), ("What would help", report.remedies)]
    lists = [(title, findings) for title, findings in lists if findings]
    top = bottom = stack.depth
    for place, (title, findings) in enumerate(lists):
        stack.depth, x, letters = top, place * WIDTH / 2, 128 // len(lists)
        stack.write(title, 7.5, palette.INK, x, weight="bold")
        for rank, (name, note, _, _) in enumerate(findings[:AT_A_GLANCE], 1):
            line = f"{rank}. {name}{f': {note}' * bool(note)}"
            stack.write(wrapped(line, letters, 3).replace("\n", "\n    "), 6.8, palette.INK, x)
        bottom = max(bottom, stack.depth + 0.1)
    stack.depth = bottom


def _small_print(report: Report, stack: Stack) -> None:
    cautions = [f"Check: {caution}" for caution in report.cautions]
    if len(cautions) > _MOST_CAUTIONS:
        more = len(cautions) - _MOST_CAUTIONS + 1
        cautions[_MOST_CAUTIONS - 1 :] = [f"{more} more things to check are in the full report."]
    for caution in cautions:
        stack.write(wrapped(caution, 142, 4), 6.4, "#8a3b00")
        stack.depth += 0.02
    last = f"{_ESTIMATE} Roads {CREDIT}. Made with {made_by(report)}."
    stack.write(wrapped(last, 142, 2), 6.4, palette.MUTED)
