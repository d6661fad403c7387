"""A report's words, in short and in full."""

from dataclasses import replace

import pandas as pd

from roadflow.render.contents import tables_of


def test_with_a_headline_the_text_is_about_ten_lines(make):
    lines = [line for line in make("drivers").text().splitlines() if line]
    assert len(lines) == 13
    assert lines[1] == "No way out for 12 vehicles."
    assert lines[2] == "  90% are out in  3 h 08 min (2 h 42 min to 4 h 57 min)"
    assert lines[-1] == "Check: The demand is an estimate."
    assert [line.partition(":")[0] for line in lines[6:12]] == ["Cause"] * 3 + ["Remedy"] * 3


def test_the_detail_loses_nothing(make):
    report = make("drivers")
    text = report.text(detail=True)
    words = [*report.brief, *report.answer, *report.assumptions, report.causes[3].name]
    assert [line for line in words if line not in text] == []
    assert replace(report, headline=()).text().endswith("Smoke is not modelled.")


def test_the_stranded_are_listed_by_street_and_lead_to_the_most_of_them():
    stranded = pd.DataFrame({"name": ["Elm", "Oak", "Elm"], "vehicles": [4.0, 7, 5]})
    tables = tables_of(lambda name: stranded if name == "stranded" else pd.DataFrame())
    rows = [(row.position, *row.cells) for row in tables["stranded"].rows]
    assert rows == [(2, "Elm", "9"), (1, "Oak", "7")]
