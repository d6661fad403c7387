"""What every question about a zone starts from: the roads, who leaves, and where safety is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from roadflow.errors import InputError
from roadflow.kernels import Mask
from roadflow.roads import (
    Places,
    RatedRoads,
    SplitRoads,
    describe,
    is_by_node,
    split_at,
    split_roads,
)
from roadflow.setting.demand import Placed
from roadflow.setting.groups import gathered, groups_in, place_groups
from roadflow.setting.homes import STRETCH, Homes, Settled
from roadflow.setting.safety import (
    GIVEN,
    ExitRule,
    Safety,
    Zone,
    find_zone,
    read_exits,
    weak_exits,
)


@dataclass(frozen=True, eq=False)
class Setting:
    """Arrays are by the nodes of `roads`, which include the stops from which homes set out."""

    roads: SplitRoads  # without the exits that were dropped
    zone: Zone
    exits: Safety
    demand: Placed
    inputs: Mapping[str, str]
    edited: RatedRoads  # the user's own
    rule: ExitRule
    homes: Homes
    by_site: Placed
    settled: Settled

    def on(self, roads: RatedRoads) -> "Setting":
        """The same homes on roads that are edited otherwise, with the exits that those have."""
        rule = self.rule.for_roads(roads.whole)
        left = rule.dropped.close_in(roads.whole)
        exits = rule.safety(left).with_stops(self.settled.size)
        return replace(
            self,
            roads=self.roads.on(left),
            exits=exits,
            edited=roads.whole,
            rule=rule,
        )

    def beyond(self, hazard: shapely.Geometry) -> "Setting":
        """The same question, with safety beyond all that a hazard ever reaches, in metres."""
        rule = self.rule.beyond(hazard)
        exits = rule.safety(self.roads.whole).with_stops(self.settled.size)
        return replace(self, exits=exits, rule=rule)

    def with_demand(self, by_site: Placed, stretch: float = STRETCH) -> "Setting":
        """The same question for other homes, or with a stop for each longer `stretch` of street."""
        whole = self.roads.whole
        roads, demand, settled = _settle(whole, self.homes, by_site, stretch)
        exits = self.rule.safety(whole).with_stops(settled.size)
        return replace(
            self, roads=roads, exits=exits, demand=demand, by_site=by_site, settled=settled
        )

    @property
    def in_zone(self) -> Mask:
        """The zone's nodes, and all stops, since their homes are in it."""
        nodes = self.homes.cover.nodes
        return np.pad(nodes, (0, self.roads.layout.size - len(nodes)), constant_values=True)

    @property
    def provenance(self) -> dict[str, Any]:
        """What made a result."""
        made = self.roads.provenance
        return made | {"inputs": made["inputs"] | dict(self.inputs)}

    @property
    def cautions(self) -> list[str]:
        """What the user should check about the demand and the exits."""
        return [
            *self.demand.cautions,
            *self.zone.cautions,
            *self.exits.cautions,
            *weak_exits(self.roads, self.rule, self.exits, self.demand.vehicles),
        ]


def prepare(
    roads: RatedRoads, zone: Any, vehicles: Any, exits: Places, shelters: Places = None
) -> Setting:
    """Read the arguments that `evacuate` and `egress` share."""
    area = find_zone(roads, zone)
    rule = read_exits(roads, area, exits, shelters)
    left = rule.dropped.close_in(roads)
    safety = rule.safety(left)
    homes = Homes(roads, area, rule.outskirts.cover, safety.kind > 0)
    by_site = place_groups(homes, vehicles)
    both = (by_site.vehicles[: roads.layout.size] > 0) & (safety.kind == GIVEN)
    if both.any() and any(
        is_by_node(roads.layout, it.source) for it in groups_in(vehicles).values()
    ):
        node = roads.layout.ids[both].tolist()[0]
        raise InputError(f"node {node!r} is both an origin of vehicles and an exit")
    given = {"exits": exits, "shelters": shelters}
    inputs = {"zone": area.label, "vehicles": by_site.basis}
    inputs |= {name: describe(value) for name, value in given.items() if value is not None}
    split, demand, settled = _settle(left, homes, by_site, STRETCH)
    safety = safety.with_stops(settled.size)
    return Setting(split, area, safety, demand, inputs, roads, rule, homes, by_site, settled)


def _settle(
    roads: RatedRoads, homes: Homes, by_site: Placed, stretch: float
) -> tuple[SplitRoads, Placed, Settled]:
    settled = homes.settle(by_site.vehicles, stretch)
    demand = gathered(by_site, settled)
    return split_roads(roads, split_at(roads.layout, settled.stops)), demand, settled
