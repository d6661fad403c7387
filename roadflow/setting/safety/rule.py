"""Where safety is. Exits decide the answer, so none is invented."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from roadflow.errors import InputError, listening
from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import (
    Places,
    RatedRoads,
    Selection,
    find_nodes,
    geometries_in,
    is_by_node,
    is_spatial,
    items_of,
    node_ids_in,
)
from roadflow.setting.safety.changes import Dropped, Exits, added_exits, dropped_exits
from roadflow.setting.safety.hazard_area import HazardArea
from roadflow.setting.safety.horizon import beyond_horizon
from roadflow.setting.safety.onward import (
    GIVEN,
    SHELTER,
    Goals,
    Outskirts,
    find_goals,
    find_onward,
)
from roadflow.setting.safety.shelters import Shelters, find_shelters
from roadflow.setting.safety.zone import Zone


class Safety(NamedTuple):
    """Places of safety, by node."""

    kind: Array  # position in KINDS
    room: Floats  # vehicles: 0 where it is not safe, infinite at an exit
    doubtful: Mask  # cut roads that were not counted
    spur: Mask  # exits that lead to no real body of roads, taken for want of better
    names: Mapping[int, str]  # of shelters
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def with_stops(self, size: int) -> "Safety":
        """For a layout that has stops too, of which none is safe."""
        more = (0, size - len(self.kind))
        return self._replace(
            kind=np.pad(self.kind, more),
            room=np.pad(self.room, more),
            doubtful=np.pad(self.doubtful, more),
            spur=np.pad(self.spur, more),
        )


@dataclass(frozen=True, eq=False)
class ExitRule:
    """What the user said of safety, to be applied to whole roads however they are edited."""

    roads: RatedRoads  # as they were when the user said it
    outskirts: Outskirts
    opened: Mask  # the darts that are usable before any closure
    goals: Goals | None  # None unless exits are found by rule
    given: Mask
    dropped: Dropped
    shelters: Shelters | None = None
    hazard: HazardArea | None = None
    given_points: Array | None = None  # in metres: where some of the `given` were meant to be

    def beyond(self, hazard: shapely.Geometry) -> "ExitRule":
        """The rule with nothing safe, but a refuge, in an area that is given in metres."""
        area = HazardArea.of(self.outskirts.layout, hazard, self.outskirts.furthest)
        shelters = self.shelters and self.shelters.beyond(area)
        given, (nodes,) = self.given & ~area.nodes, np.nonzero(self.given)
        if self.given_points is not None:
            reached = self.given_points[shapely.intersects(hazard, self.given_points)]
            tree = shapely.STRtree(shapely.points(self.outskirts.layout.metres.xy[nodes]))
            given[nodes[tree.nearest(reached)]] = False
        return replace(self, hazard=area, given=given, shelters=shelters)

    def for_roads(self, roads: RatedRoads) -> "ExitRule":
        """The rule after edits, which may have opened new ways."""
        opened = _opened(roads)
        if self.goals is None or np.array_equal(opened, self.opened):
            return self
        return replace(self, opened=opened, goals=find_goals(self.outskirts, opened))

    def automatic(self, usable: Mask) -> Array:
        """The kind of each exit that is found by rule."""
        if self.goals is None:
            return np.zeros(len(self.given), np.int8)
        onward = find_onward(self.outskirts, self.goals, usable, self.dropped.barred, self.hazard)
        return onward.kinds(self._horizon)

    def leads_on(self, usable: Mask, *, dropping: bool = True) -> Mask:
        """The exits that are found by rule, and the through roads that lead to them."""
        if self.goals is None:
            return np.zeros_like(self.given)
        barred = self.dropped.barred & dropping
        return find_onward(self.outskirts, self.goals, usable, barred, self.hazard).kinds(True) > 0

    @cached_property
    def _horizon(self) -> Mask:
        """It is settled before any closure, like the goals."""
        assert self.goals is not None
        usable = self.opened & ~self.dropped.barred
        outskirts, beyond = self.outskirts, np.ones_like(self.given)
        for hazard in (None, self.hazard) if self.hazard else (None,):  # it only moves them out
            _, leads_on, data_edge, clear = find_onward(
                outskirts, self.goals, usable, self.dropped.barred, hazard
            )
            metres = hazard.metres if hazard else outskirts.metres
            beyond = beyond_horizon(
                self.roads, clear, leads_on & beyond, data_edge, metres, outskirts.onward_distance
            )
        return beyond

    def safety(self, roads: RatedRoads) -> Safety:
        """The places of safety on roads from which what is dropped has been taken."""
        kind, nowhere = self.automatic(roads.rating.usable(roads.layout)), np.zeros_like(self.given)
        kind[self.given] = GIVEN
        doubtful, spur = (
            (self.goals.doubtful, self.goals.spur) if self.goals else (nowhere, nowhere)
        )
        room, doubtful, spur = (
            np.where(kind > 0, np.inf, 0),
            doubtful & (kind == 0),
            spur & ~self.given,
        )
        if (shelters := self.shelters) is None:
            return Safety(kind, room, doubtful, spur, {})
        kind[shelters.nodes] = SHELTER
        room += np.bincount(shelters.nodes, shelters.room, len(kind))
        names = shelters.names_by_node()
        return Safety(kind, room, doubtful, spur, names, shelters.notes, shelters.cautions)

    def cut_off_at(self, roads: RatedRoads, closes: Floats, exits: Array) -> Floats:
        """The minute at which each of some exits stops leading onward, as darts close."""
        usable, lost = roads.rating.usable(roads.layout), np.full(len(exits), np.inf)
        matters = (
            self.outskirts.clear
            if self.goals is None
            else self.outskirts.clear | self.goals.cut_roads
        )
        minutes = np.unique(closes[usable & matters & np.isfinite(closes)])

        # An exit that is lost stays lost, so bisect: each of `some` goes between `low` and `high`.
        def search(some: Array, low: int, high: int) -> None:
            if low == high:
                lost[some] = np.r_[minutes, np.inf][low]
            elif len(some):
                middle = (low + high) // 2
                holds = self.automatic(usable & (closes > minutes[middle]))[exits[some]] > 0
                search(some[~holds], low, middle)
                search(some[holds], middle + 1, high)

        search(np.arange(len(exits)), 0, len(minutes))
        return lost


def read_exits(roads: RatedRoads, zone: Zone, exits: Places, shelters: Places) -> ExitRule:
    """Read both arguments. With neither, with ``"auto"`` or with `Exits`, the rule finds exits."""
    layout = roads.layout
    outskirts, opened = Outskirts(layout, zone, roads.model), _opened(roads)
    nothing = Dropped(Selection(), np.zeros_like(opened))
    rule = ExitRule(roads, outskirts, opened, None, np.zeros(layout.size, np.bool_), nothing)
    if (exits is None and shelters is None) or (isinstance(exits, str) and exits == "auto"):
        exits = Exits()
    if isinstance(exits, Exits):
        added = added_exits(roads, outskirts, exits.add)
        rule = replace(rule, goals=find_goals(outskirts, opened), given=added)
        found = rule.leads_on(opened) | added
        if shelters is None and not found.any():
            raise _no_way_out(zone, roads.model.exit_distance)
        rule = replace(rule, dropped=dropped_exits(roads, outskirts, exits.drop, found))
    elif is_by_node(layout, exits):
        raise InputError("exits take no limits; give places with limited room as shelters")
    elif exits is not None:
        # A point on a long road means its outer end, so that the road's own capacity counts.
        rule.given[find_nodes(roads, exits, "exits", shunned=outskirts.cover.nodes)] = True
        rule = replace(rule, given_points=_points_among(roads, exits))
    if shelters is None:
        return rule
    has_exits = bool(rule.safety(roads).kind.any())
    return replace(rule, shelters=find_shelters(roads, zone, shelters, has_exits=has_exits))


def _points_among(roads: RatedRoads, places: Places) -> Array | None:
    if node_ids_in(roads.layout, places) is not None:
        return None
    spatial = [item for item in items_of(roads.layout, places) if is_spatial(roads.layout, item)]
    with listening():  # they have been read once already
        shapes = np.concatenate([np.empty(0, object), *geometries_in(roads, spatial, "exits")])
    return np.asarray(shapes[shapely.get_dimensions(shapes) == 0])


def _opened(roads: RatedRoads) -> Mask:
    return roads.base.usable(roads.layout) | roads.rating.usable(roads.layout)


def _no_way_out(zone: Zone, distance: float) -> InputError:
    beyond = f"roads that reach {distance:,.0f} m beyond the zone"
    wanted = "a zone that the roads lead out of" if zone.shape is None else beyond
    return InputError(
        f"found no way out of {zone.label}: no through road leaves it or is cut by the edge"
        f" of the data; give exits or shelters, or {wanted}"
    )
