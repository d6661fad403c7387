"""Sentences that several reports share."""

from collections import Counter

import pandas as pd

from roadflow.common import counted, listing
from roadflow.kernels import Floats, Mask
from roadflow.reports.doubts import evacuation_doubts
from roadflow.roads import RatedRoads, StreetLayout
from roadflow.setting import Setting, set_aside_table
from roadflow.steady import SteadySolution

_MOST_EXITS = 8
_NO_TIME, _NOBODY = 0.05, 1e-3  # minutes; vehicles
_CHANCE = 0.03  # of a time, or of the vehicles: about what another seed changes it by
_REASONS = {
    "dropped": "dropped, as you asked",
    "closed road": "a closed road blocks the way on",
    "hazard": "the hazard reaches it, or the way on",
    "dead end": "no way on, except back through the zone",
    "hole in the zone": "in a hole in the zone",
    "cut inside the zone": "cut by the edge of the data inside the zone",
}
_NO_ROOM = (
    "The shelters are too small. The number left without room is exact, but the homes marked as"
    " stranded for that reason are one choice of many."
)
SPREADS_OUT = "drivers who crowded onto the lost road must take others, which had room all along"
FLOOR = (
    "The least time is a floor: it assumes perfect traffic management, and leaves out getting"
    " ready and the drive itself."
)
STEADY_STATE = (
    "Capacities are planning assumptions, not measurements. Not modelled: panic, crashes and smoke;"
    " nor, but for simulated drivers, turn restrictions, other traffic and queues that block other"
    " streets."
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


def vehicles_figure(setting: Setting, vehicles: float) -> tuple[str, str]:
    """The headline count, which says where it came from if the user gave none."""
    source = "an estimate" if setting.demand.estimated else setting.demand.source
    return "Vehicles", f"{vehicles:,.0f}" + f" ({source})" * bool(source)


def exits_used(exits: pd.DataFrame, most: int = _MOST_EXITS) -> list[str]:
    """The ways out by name, with their vehicles where the table has them."""
    if "vehicles" not in exits:
        names = sorted(set(exits["name"]), key=lambda name: (name.startswith("unnamed "), name))
        return [f"Ways out: {listing(names, most=most)}."] * bool(names)
    used = exits.groupby("name")["vehicles"].sum().sort_values(ascending=False, kind="stable")
    # The unnamed roads of one class are added together, and would pass for the main way out.
    used = used.sort_index(
        key=lambda names: names.astype(str).str.startswith("unnamed "), kind="stable"
    )
    ways = [f"{name} ({counted(number, 'vehicle')})" for name, number in used[used > 0].items()]
    return [f"Ways out: {listing(ways, most=most)}."] * bool(ways)


def exits_set_aside(setting: Setting) -> list[str]:
    """The roads that leave the zone and did not count, by their reason."""
    table = set_aside_table(setting)
    reasons = [
        f"{listing(dict.fromkeys(names), most=_MOST_EXITS)} ({_REASONS[reason]})"
        for reason in _REASONS
        if len(names := table.loc[table["reason"] == reason, "name"])
    ]
    return [f"Not counted as ways out: {'; '.join(reasons)}."] * bool(reasons)


def about_setting(setting: Setting) -> list[str]:
    """Where the demand, the shelters and the roads came from, and the exits set aside."""
    return [
        setting.demand.basis,
        *setting.exits.notes,
        *exits_set_aside(setting),
        *about_roads(setting.roads),
    ]


def about_roads(roads: RatedRoads) -> list[str]:
    """Where the roads are, what was changed in them, and what their source lacked."""
    edits = [f"Changes to the roads: {'; '.join(roads.edit_labels)}."]
    notes = [f"{note.rstrip('.')}." for note in roads.layout.survey.notes]
    found, date = roads.layout.survey.full_name, roads.layout.survey.landmarks.date
    source = [f"The place that was found: {found}."] * bool(found)
    source += [f"The map data is of {date}."] * bool(date)
    return source + edits * bool(roads.edits) + notes


def streets_of(layout: StreetLayout, vehicles: Floats) -> str:
    """The streets of the nodes with most vehicles."""
    (some,) = (vehicles > 0).nonzero()
    nodes = some[(-vehicles[some]).argsort(kind="stable")[:200]].tolist()
    names = list(dict.fromkeys(layout.junction_name(node).split(" & ")[0] for node in nodes))
    return listing(names) if len(names) < 5 else f"{', '.join(names[:3])} and elsewhere"


def doubtful_exits(doubtful: Mask) -> list[str]:
    """A caution on the cut roads that were not counted, if there are any."""
    roads = counted(int(doubtful.sum()), "road")
    return [
        f"{roads} that the edge of the data may cut did not count as a way out. If such a"
        " doubtful exit is real, give it among the exits."
    ] * bool(doubtful.any())


def steady_cautions(steady: SteadySolution) -> list[str]:
    """What the user should check."""
    no_room = [_NO_ROOM] * bool(steady.no_room.any())
    doubts = [*doubtful_exits(steady.doubtful), *evacuation_doubts(steady)]
    return [*steady.setting.cautions, *doubts, *no_room]


def why_quicker(more_cut_off: float, vehicles: float, saved: float, minutes: float) -> str | None:
    """Why losing a road does better than a base of so many `vehicles` and `minutes`, if it does.

    It completes "only because".
    """
    if more_cut_off < -_CHANCE * vehicles:
        return SPREADS_OUT
    if not saved > _NO_TIME:
        return None
    if more_cut_off > _NOBODY:
        return f"{counted(more_cut_off, 'more vehicle')} cannot get out, and no time counts them"
    is_chance = saved < _CHANCE * minutes
    return "one simulation differs from another by about as much" if is_chance else SPREADS_OUT


def stranded(steady: SteadySolution) -> list[str]:
    """Who cannot reach safety, if anybody."""
    lines = []
    if no_way_out := steady.no_way_out.sum():
        where = streets_of(steady.setting.roads.layout, steady.no_way_out)
        lines.append(f"No way out for {counted(no_way_out, 'vehicle')}, at {where}.")
    if no_room := steady.no_room.sum():
        lines.append(f"No room in any shelter within reach for {counted(no_room, 'vehicle')}.")
    return [f"{sentence} The times leave them out." for sentence in lines]
