"""A planner's corrections to the automatic exits."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadflow.errors import InputError
from roadflow.kernels import UNLIMITED, Array, Mask
from roadflow.kernels.graphs import distances_to
from roadflow.roads import (
    Corridors,
    Edit,
    Places,
    RatedRoads,
    Selection,
    StreetLayout,
    describe,
    is_spatial,
    named,
    select,
    where_items,
)
from roadflow.setting.safety.data_cuts import arrives
from roadflow.setting.safety.onward import Outskirts


@dataclass(frozen=True, eq=False)
class Exits:
    """The automatic exits, changed, to give as ``exits``.

    Both take what `RoadNetwork.close` takes: names, road numbers, ids, points, polygons or files.

    Parameters
    ----------
    add
        More places of safety. A name is safe where that road leaves the zone, or else where it
        ends in it. A namesake elsewhere is never taken.
    drop
        Nobody leaves by these, nor through them to an exit beyond. A road that leaves the zone
        can still be driven within it, and its namesakes are left alone.

    Examples
    --------
    >>> Exits(add="Honey Run Road", drop=["I-5", "east.geojson"]).add
    'Honey Run Road'
    """

    add: Places = None
    drop: Places = None

    def __str__(self) -> str:
        changes = (("with", self.add), ("without", self.drop))
        return ", ".join(
            ["automatic", *(f"{how} {describe(what)}" for how, what in changes if what is not None)]
        )


class Dropped(NamedTuple):
    """What nobody leaves by."""

    closed: Selection
    barred: Mask  # by dart: it leads to no cut in the data, though it may be driven

    def close_in(self, roads: RatedRoads) -> RatedRoads:
        """The roads without it. It is no edit of the user's, and is not listed as one."""
        if not any(map(len, self.closed)):
            return roads
        return roads.rated(Edit("close", self.closed, "dropped exits"))


def added_exits(roads: RatedRoads, outskirts: Outskirts, places: Places) -> Mask:
    """The nodes that `places` make safe."""
    layout, outside = roads.layout, outskirts.outside
    added = np.zeros(layout.size, np.bool_)
    for item, found in _each(roads, places, "add"):
        meant = _in_zone(layout, outskirts, item, found)
        if not meant:
            raise InputError(
                f"exits to add: no road named {describe(item)} leaves the zone or ends in it, and"
                " the one elsewhere may be a namesake; if it is meant, give a point on it"
            )
        darts = np.any(meant, axis=0)
        beyond = arrives(layout, darts) & outside
        road = darts if beyond.any() or not _is_name(layout, item) else _renamed(layout, darts)
        leaving = arrives(layout, road & ~outside[layout.tail]) & outside
        # A road that stays in the zone is safe where it ends, as at a gate or a ferry.
        ends = arrives(layout, darts) & (
            (np.diff(layout.graph.first) == 1) | layout.survey.nodes["cut"].gt(0).to_numpy()
        )
        if not (beyond | leaving).any() and sum(ends[layout.tail[m]].any() for m in meant) > 1:
            raise InputError(
                f"exits to add: several roads named {describe(item)} end in the zone;"
                " give a point on the one that is safe"
            )
        choices = (beyond, ends) if is_spatial(layout, item) else (leaving, beyond, ends)
        nodes = next((some for some in choices if some.any()), ends) | _mask(
            layout.size, found.nodes
        )
        if not nodes.any():
            raise InputError(
                f"exits to add: {describe(item)} neither leaves the zone nor ends in it;"
                " give the junction that is safe"
            )
        added |= nodes
    return added


def dropped_exits(roads: RatedRoads, outskirts: Outskirts, places: Places, exits: Mask) -> Dropped:
    """What to close so that nobody gets to the `exits` by way of `places`."""
    layout, beyond = roads.layout, outskirts.outside | exits
    barred, closed = np.zeros(len(layout.tail), np.bool_), []
    for item, found in _each(roads, places, "drop"):
        darts = _mask(len(barred), found.all_darts(layout))
        local = np.any(_in_zone(layout, outskirts, item, found) or [darts], axis=0)
        if (outward := _leaving(layout, local, beyond)).any():
            darts = local
        elif darts.any():  # none is plainly the way out that is meant, so all are dropped
            outward = (local & _nears(roads, exits)) | _leaving(layout, darts & ~local, beyond)
        barred |= darts
        closed.append(Selection(nodes=found.nodes, darts=np.flatnonzero(outward)))
    return Dropped(Selection.union(closed), barred)


def _in_zone(
    layout: StreetLayout, outskirts: Outskirts, item: Places, found: Selection
) -> list[Mask]:
    """The darts of each road of a name that reaches the zone. Other places mean all they hold."""
    darts = found.all_darts(layout)
    if not (len(darts) and _is_name(layout, item)):
        return [_mask(len(layout.tail), darts)]
    namesakes = Corridors(layout).apart(darts)
    inside = [road for road in namesakes if not outskirts.outside[layout.tail[road]].all()]
    # A street may cross a small zone with no node in it.
    across = [road for road in namesakes if outskirts.cover.at_rim[layout.arc[road] // 2].any()]
    return [_mask(len(layout.tail), road) for road in inside or across]


def _is_name(layout: StreetLayout, item: Places) -> bool:
    return isinstance(item, str) and bool(named(layout, item).any())


def _renamed(layout: StreetLayout, darts: Mask) -> Mask:
    """A road with the first street of whatever it runs straight on as."""
    corridors = Corridors(layout)
    ahead = np.array([corridors.straight_on(int(d)) for d in np.flatnonzero(darts)], np.int64)
    return darts | _mask(len(darts), ahead[ahead >= 0])


def _each(roads: RatedRoads, places: Places, what: str) -> list[tuple[Places, Selection]]:
    try:
        items = [] if places is None else where_items(roads.layout, places)
        return [(item, select(roads, [item])) for item in items]
    except InputError as error:
        raise InputError(f"exits to {what}: {str(error).removeprefix('where: ')}") from None


def _leaving(layout: StreetLayout, darts: Mask, beyond: Mask) -> Mask:
    """The darts by which a road leaves the zone, or goes on as one that does."""
    head, leaving = layout.graph.head, beyond[layout.graph.head]
    if (darts & leaving).any():
        return darts & leaving
    is_end = np.bincount(layout.tail[darts], minlength=layout.size) == 1
    goes_on = darts & (is_end & arrives(layout, leaving[layout.graph.twin]))[head]
    streets = np.diff(layout.graph.first)[head]  # the end with fewer is the one out of town
    return np.asarray(goes_on & (streets == streets[goes_on].min(initial=len(head))))


def _nears(roads: RatedRoads, exits: Mask) -> Mask:
    """The darts that bring a driver nearer to an exit."""
    layout = roads.layout
    length = np.where(roads.base.capacity > 0, np.ceil(layout.length) + 1, UNLIMITED)
    distance, _ = distances_to(layout.graph, length.astype(np.int64), exits)
    return np.asarray(distance[layout.graph.head] < distance[layout.tail])


def _mask(size: int, chosen: Array) -> Mask:
    return np.asarray(np.bincount(chosen, minlength=size) > 0)
