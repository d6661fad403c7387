"""What a result hands over to be shown: words, and tables by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd


@dataclass(frozen=True)
class Report:
    """All text is plain, and may hold anything that a user typed."""

    kind: Literal["flow", "evacuation", "timeline", "egress", "comparison"]
    title: str
    figures: Sequence[tuple[str, str]]  # the headline numbers, as a label and a value
    answer: Sequence[str]  # the answer, in sentences
    cautions: Sequence[str]  # what the reader must check before relying on it
    assumptions: Sequence[str]  # what it rests on, and what is not modelled
    layers: Mapping[str, Callable[[], pd.DataFrame]]  # made on demand; the main one is first
    provenance: Mapping[str, Any] = field(default_factory=dict)  # version, inputs and model
