"""A result in a notebook: its words alone, which cost nothing, or on request its page."""

from html import escape

from roadflow.common import printable
from roadflow.render.contents import Report

# Notebooks would set the text between two dollar signs as mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


class NotebookPage:
    """The web page, in a frame that keeps its scripts and styles apart from the notebook's."""

    def __init__(self, report: Report, tiles: str | None) -> None:
        from roadflow.render.page import web_page

        self._title, self._page = printable(report.heading), web_page(report, tiles=tiles)

    def __repr__(self) -> str:
        return f"<The page on {self._title}; outside a notebook, use .save('report.html')>"

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="{escape(self._title)}" sandbox="allow-scripts"'
            ' style="width:100%;height:860px;border:1px solid #c6cad0;border-radius:6px"'
            f' srcdoc="{escape(self._page)}"></iframe>'
        )


def notebook_view(report: Report) -> str:
    """An HTML fragment that takes its colours from the notebook's theme."""
    figures = "".join(
        f'<div style="display:inline-block;margin:0 2em .5em 0">{_tag("small", label)}<br>'
        f"{_tag('b', value, 'font-size:1.35em')} {_tag('small', ' '.join(note))}</div>"
        for label, value, *note in (*report.headline, *report.figures)
    )
    alarms = "".join(
        _tag("p", text, "margin:.5em 0;padding-left:.6em;border-left:3px solid #c1271d")
        for text in report.alarms
    )
    answer = "".join(_tag("p", sentence, "margin:.3em 0") for sentence in report.gist)
    cautions = "".join(
        _tag("p", f"Check: {text}", "margin:.5em 0;padding-left:.6em;border-left:3px solid #e08a00")
        for text in report.cautions
    )
    assumptions = "".join(_tag("li", sentence) for sentence in report.detail)
    hint = f"Layers: {', '.join(report.layers)}. Try .explore(), .plot() or .save('report.html')."
    return (
        f'<div class="{_NO_MATHS}" style="max-width:48em;line-height:1.45">'
        f"{_tag('h3', report.heading, 'margin:.2em 0 .5em')}{alarms}{figures}{answer}{cautions}"
        f"<details><summary>Details and assumptions</summary><ul>{assumptions}</ul></details>"
        f"{_tag('small', hint, 'opacity:.7')}</div>"
    )


def _tag(name: str, text: str, style: str = "") -> str:
    # JupyterLab looks for pairs of signs within one element, so each gets its own.
    safe = escape(printable(text)).replace("$", "<span>$</span>")
    return f'<{name} style="{style}">{safe}</{name}>' if style else f"<{name}>{safe}</{name}>"
