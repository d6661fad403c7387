"""What every saved file says about itself."""

import json

from roadflow.render.contents.report import Report

FORMAT_VERSION = 1  # goes up when a layer or column is removed, renamed or changes its meaning
CREDIT = "© OpenStreetMap contributors"


def provenance(report: Report, layer: str | None = None) -> str:
    """JSON, in ASCII: what made the file, and the words that must stay with its numbers."""
    record = {
        "format_version": FORMAT_VERSION,
        "kind": report.kind,
        "title": report.title,
        **({} if layer is None else {"layer": layer}),
        **report.provenance,
        "answer": list(dict.fromkeys([*report.alarms, *report.answer])),
        "cautions": list(report.cautions),
        "assumptions": list(report.assumptions),
        "credit": f"Roads {CREDIT}, ODbL",
    }
    # JSON has no infinity, so a second pass turns it to null.
    return json.dumps(json.loads(json.dumps(record, default=_plain), parse_constant=lambda _: None))


def made_by(report: Report) -> str:
    """The program and its version."""
    return f"roadflow {report.provenance.get('version', '')}".strip()


def _plain(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else str(value)
