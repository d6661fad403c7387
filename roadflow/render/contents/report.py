"""What a result hands over to be shown: words, and tables by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import pandas as pd

from roadflow.common import printable

SHAPES = ("points", "lines", "polygons")  # after a layer's name, for only its rows of that kind
AT_A_GLANCE = 3  # causes and remedies: how many of each come before the detail


class Headline(NamedTuple):
    """A figure to quote, such as an expected time with its range as the `note`."""

    label: str
    value: str
    note: str = ""


class Finding(NamedTuple):
    """A cause or a remedy. If it has a place, that is position `row` of `layer`."""

    name: str
    note: str
    layer: str = ""
    row: int = -1


@dataclass(frozen=True)
class Report:
    """All text is plain, and may hold anything that a user typed. Lists have the gravest first."""

    kind: Literal["flow", "evacuation", "timeline", "egress", "comparison", "study"]
    title: str  # the place
    figures: Sequence[tuple[str, str]]  # the main numbers, as a label and a value
    answer: Sequence[str]  # the whole answer, in sentences
    cautions: Sequence[str]  # what the reader must check before relying on it
    assumptions: Sequence[str]  # what it rests on, and what is not modelled
    layers: Mapping[str, Callable[[], pd.DataFrame]]  # made on demand; the main one is first
    provenance: Mapping[str, object] = field(default_factory=dict)  # version, inputs and model
    # Whether a layer is too large to write unless it is asked for by name.
    is_bulky: Callable[[str], bool] = lambda layer: False
    # The same report with the slower analyses that belong on a web page.
    in_full: Callable[[], "Report"] | None = None
    subtitle: str = ""  # what was asked
    alarms: Sequence[str] = ()  # who is left behind, which comes before any time
    # With a headline, these are read at a glance, and the answer and assumptions are the detail.
    headline: Sequence[Headline] = ()
    brief: Sequence[str] = ()  # a sentence or two
    causes: Sequence[Finding] = ()
    remedies: Sequence[Finding] = ()
    # Tables that maps show in place of the layers of the same name, which files keep.
    drawn: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)

    @property
    def heading(self) -> str:
        """The title and subtitle, as one line."""
        return ": ".join(filter(None, (self.title, self.subtitle)))

    @property
    def sentences(self) -> list[str]:
        """The brief and the rest of the answer, each sentence once."""
        return list(dict.fromkeys([*self.brief, *self.further]))

    @property
    def further(self) -> list[str]:
        """What the answer adds to the alarms and the brief."""
        return [line for line in self.answer if line not in (*self.alarms, *self.brief)]

    @property
    def gist(self) -> list[str]:
        """The sentences to read first, after the alarms and the figures."""
        if self.headline:
            return [*self.brief, *self._findings(AT_A_GLANCE)]
        return [*self.sentences, *self._findings(None)]

    @property
    def detail(self) -> list[str]:
        """The sentences that the gist leaves out."""
        gist = {*self.alarms, *self.gist}
        return [line for line in (*self.answer, *self.assumptions) if line not in gist]

    def as_drawn(self) -> "Report":
        """With the traffic that its maps show, for files that are read beside them."""
        shown = {name: self.drawn[name] for name in ("edges", "exits") if name in self.drawn}
        return replace(self, layers={**self.layers, **shown})

    def text(self, *, detail: bool = False) -> str:
        """The words, for a terminal: about ten lines if there is a headline, unless in `detail`."""
        quoted = [
            (label, f"{value} ({note})" if note else value) for label, value, note in self.headline
        ]
        checks = [f"Check: {caution}" for caution in self.cautions]
        if self.headline and not detail:
            figures = "; ".join(f"{label}: {value}" for label, value in self.figures)
            times = [*_aligned(quoted), *[f"  {figures}"] * bool(figures)]
            blocks = [[self.heading, *self.alarms, *times], self.gist, checks]
        else:
            blocks = [
                [self.heading, *self.alarms],
                _aligned([*quoted, *self.figures]),
                self.sentences,
                self._findings(None),
                checks,
                [*self.assumptions],
            ]
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)

    def _findings(self, most: int | None) -> list[str]:
        return [
            f"{word}: {name}{f' ({note})' * bool(note)}"
            for word, findings in (("Cause", self.causes), ("Remedy", self.remedies))
            for name, note, _, _ in findings[:most]
        ]


def _aligned(figures: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(label) for label, _ in figures), default=0)
    return [f"  {label:<{width}}  {value}" for label, value in figures]
