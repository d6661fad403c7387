"""The notebook view."""

from dataclasses import replace
from html.parser import HTMLParser

from roadflow.render.notebook import notebook_view


class Parsed(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_the_view_has_the_words_as_typed_and_makes_no_table(make, hostile):
    report = replace(make(), layers={"edges": None}, in_full=None)
    view = Parsed(notebook_view(report))
    for expected in (f"Held back by {hostile}.", "2,412", "is an estimate", "Smoke", "edges"):
        assert expected in view.text
    assert not {"img", "script"} & view.tags
