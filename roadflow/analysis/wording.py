"""Sentences that several reports share."""

from collections import Counter

import pandas as pd

from roadflow._text import counted, listing
from roadflow.kernels.types import Floats, Mask
from roadflow.roads.layout import Layout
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
    """Where the roads are, what was changed in them, and what their source lacked."""
    edits = [f"Changes to the roads: {'; '.join(roads.edit_labels)}."]
    notes = [f"{note.rstrip('.')}." for note in roads.layout.survey.notes]
    found = roads.layout.survey.full_name
    return [f"The place that was found: {found}."] * bool(found) + edits * bool(roads.edits) + notes


def streets_of(layout: Layout, vehicles: Floats) -> str:
    """The streets of the nodes with most vehicles."""
    most = (-vehicles).argsort(kind="stable")[:200]
    nodes = most[vehicles[most] > 0].tolist()
    names = list(dict.fromkeys(layout.junction_name(node).split(" & ")[0] for node in nodes))
    return listing(names) if len(names) < 5 else f"{', '.join(names[:3])} and elsewhere"


def doubtful_exits(doubtful: Mask) -> list[str]:
    """A caution on the cut roads that were not counted, if there are any."""
    roads = counted(int(doubtful.sum()), "road")
    return [
        f"{roads} that the edge of the data may cut did not count as a way out. If such a"
        " doubtful exit is real, give it among the exits."
    ] * bool(doubtful.any())
