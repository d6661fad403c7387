"""Sentences that several reports share."""

from collections import Counter

import pandas as pd

from roadflow._text import counted, listing
from roadflow.roads.state import Roads

STEADY_STATE = (
    "Capacities are planning assumptions, not measurements. Not modelled: turn restrictions,"
    " other traffic, panic, crashes, smoke, and queues that block other streets."
)


def bottleneck_names(bottlenecks: pd.DataFrame, most: int = 5) -> str:
    """Bottlenecks by name with their capacities, the largest first."""
    capacity: Counter[str] = Counter()
    rows = bottlenecks[["kind", "name", "capacity"]].itertuples(index=False)
    for kind, name, figure in rows:
        capacity[name if kind == "road" else f"the junction of {name}"] += figure
    return listing((f"{name} ({n:,} veh/h)" for name, n in capacity.most_common()), most=most)


def assumed_share(bottlenecks: pd.DataFrame) -> str:
    """How many bottlenecks have a capacity that nobody counted or tagged."""
    assumed = int((bottlenecks["capacity_source"] == "assumed").sum())
    verb = "rests" if assumed == 1 else "rest"
    return f"{assumed:,} of {counted(len(bottlenecks), 'bottleneck')} {verb} on assumed figures."


def about_roads(roads: Roads) -> list[str]:
    """What was changed in the roads, and what their source lacked."""
    edits = [f"Changes to the roads: {'; '.join(roads.edit_labels)}."]
    notes = [f"{note.rstrip('.')}." for note in roads.layout.survey.notes]
    return edits * bool(roads.edits) + notes
