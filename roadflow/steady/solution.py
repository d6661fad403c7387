"""Solving an evacuation at steady rates: who takes how long, and which cut holds each area."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Floats, FlowNetwork, Indices, Mask
from roadflow.kernels.flows import label_sides
from roadflow.kernels.graphs import components, reachable, tails
from roadflow.setting import Setting
from roadflow.steady.fair_flow import Fair, fair_flow
from roadflow.steady.least_time import Volumes, least_time, whole_volumes
from roadflow.steady.traffic import Traffic

_COARSEST, _FINEST = 2**12, 2**30  # parts of a vehicle an hour, for a shelter's intake
_LOOSE_TRIES = 3  # after these, every shelter with a limit is held to it
_SLIVER = 1e-7  # a share of all the vehicles, within which room counts as kept


@dataclass(frozen=True, eq=False)
class SteadySolution:
    """Arrays are by node. `network` and `fair` count capacity times `fineness`."""

    setting: Setting
    volumes: Volumes
    network: FlowNetwork
    fineness: int
    fair: Fair
    moving: Floats  # the vehicles that drive to safety
    no_room: Floats
    foremost: Mask  # sources whose cut proves the least time, when shelters are full

    @cached_property
    def minutes(self) -> Floats:
        """Each origin's time, or NaN if none of its vehicles reach safety."""
        minutes = self.fair.hours * (60 * self.fineness / self.volumes.unit)
        return np.where((self.moving > 0) | (self.volumes.safe > 0), minutes, np.nan)

    @property
    def vehicles(self) -> float:
        """All of them, the stranded too."""
        return float(f"{self.setting.demand.vehicles.sum():.13g}")

    @property
    def stranded(self) -> Floats:
        """The vehicles that have no way out or no room."""
        return np.asarray(self.no_way_out + self.no_room)

    @property
    def min_minutes(self) -> float:
        """The slowest origin's time, or infinity if nobody reaches safety."""
        return float(np.nan_to_num(np.fmax.reduce(self.minutes), nan=np.inf))

    @cached_property
    def area_minutes(self) -> Floats:
        """Each area's time. There is no area 0."""
        minutes = np.zeros(self.area.max() + 1)
        minutes[self.area] = self.minutes
        return minutes

    @cached_property
    def doubtful(self) -> Mask:
        """The cut roads that did not count as exits, and that some vehicle could get to."""
        setting, layout = self.setting, self.setting.roads.layout
        usable = (setting.roads.rating.capacity > 0) & np.isfinite(setting.exits.room)[layout.tail]
        return setting.exits.doubtful & reachable(layout.graph, usable, setting.demand.vehicles > 0)

    @cached_property
    def rate(self) -> Floats:
        """Vehicles an hour from each origin."""
        supply = self.network.supply
        return np.asarray(supply / np.where(supply > 0, self.fair.hours * self.fineness, 1))

    @cached_property
    def intake(self) -> Floats:
        """The vehicles an hour that each shelter is held to, so that it does not overfill."""
        held = self.network.demand < self.volumes.intake * self.fineness
        return np.where(held, self.network.demand / self.fineness, np.inf)

    @cached_property
    def no_way_out(self) -> Floats:
        """The vehicles from which no road leads to safety."""
        return (self.setting.demand.vehicles - self.volumes.safe) * self.volumes.cut_off

    @cached_property
    def area(self) -> Indices:
        """The area of each origin that drives, from 1 for the slowest; 0 elsewhere."""
        sources = np.flatnonzero(self.network.supply)
        group = 2 * self.fair.part[sources] + self.foremost[sources]
        _, one, member = np.unique(group, return_index=True, return_inverse=True)
        hours, first = self.fair.hours[sources[one]], self.foremost[sources[one]]
        rank = np.empty(len(one), np.int32)
        order = np.lexsort((-np.bincount(member, self.moving[sources]), ~first, -hours))
        rank[order] = np.arange(1, len(one) + 1)
        area = np.zeros(len(self.moving), np.int32)
        area[sources] = rank[member]
        return area

    @cached_property
    def sides(self) -> tuple[Indices, Indices]:
        """The slowest area that has the way into, and out of, each node behind its cut."""
        sources = np.flatnonzero(self.area).astype(np.int32)
        sources = sources[np.argsort(self.area[sources], kind="stable")]
        roads, fair = self.setting.roads, self.fair
        # What was closed because nobody can use it is open here: it is not a bottleneck.
        unused = (self.network.capacity == 0) & (roads.rating.capacity > 0)
        return label_sides(
            self.network.graph,
            fair.has_room | unused,
            fair.along > 0,
            fair.passable,
            sources,
            self.area[sources],
        )

    @cached_property
    def traffic(self) -> Traffic:
        """The same rates on short routes."""
        graph, capacity, limit, _, demand = self.network
        finer = UNLIMITED // 32 // (int(self.volumes.intake.sum() + 1) * self.fineness)
        # Just under the exact rates, so that rounding cannot make them too many to carry.
        supply = (self.rate * (self.fineness * finer * (1 - 1e-13))).astype(np.int64)
        network = FlowNetwork(graph, capacity * finer, limit * finer, supply, demand * finer)
        hours = self.moving / np.where(self.rate > 0, self.rate, 1)
        return Traffic(self.setting.roads, network, self.fineness * finer, hours, self.sides)

    @property
    def stats(self) -> dict[str, Any]:
        """What the solver did, added up over its solves."""
        crossings = self.setting.roads.layout.embedding.crossings
        counts = {key: self.fair.stats[key] for key in ("solves", "rings", "saddles", "infeasible")}
        counts["excess"] = -(-self.fair.stats["excess"] // self.fineness)
        return {"method": "auto", "crossings": crossings, "areas": int(self.area.max())} | counts


def volumes_of(setting: Setting, headroom: int = 1, *, divisible: bool = False) -> Volumes:
    """A setting in whole numbers."""
    nothing = np.zeros(setting.roads.layout.size, np.int64)
    network = setting.roads.network(nothing, nothing)
    vehicles, room = setting.demand.vehicles, setting.exits.room
    return whole_volumes(network, vehicles, room, headroom, divisible=divisible)


def solve_steady(setting: Setting) -> SteadySolution:
    """Find every origin's time."""
    room = setting.exits.room
    if ((room > 0) & np.isfinite(room)).any():
        return _clear_into_shelters(setting, volumes_of(setting, _COARSEST))
    volumes = volumes_of(setting)
    network = volumes.network._replace(demand=volumes.intake)
    moving = setting.demand.vehicles * (network.supply > 0)
    nobody = np.zeros_like(moving)
    return SteadySolution(
        setting, volumes, network, 1, fair_flow(network), moving, nobody, nobody > 0
    )


def _clear_into_shelters(setting: Setting, volumes: Volumes) -> SteadySolution:
    """Hold each shelter that would overfill to the intake that fills it in the least time."""
    served, filling_rate, foremost = _fill_shelters(volumes)
    if volumes.unit == 1 and (served % 1).any():
        volumes = volumes_of(setting, _COARSEST, divisible=True)
        served, filling_rate, foremost = _fill_shelters(volumes)
    graph, capacity, limit, supply, room = volumes.network
    share = served / np.maximum(supply, 1)
    waiting = (setting.demand.vehicles - volumes.safe) * (supply > 0)
    sent = np.ceil(served).astype(np.int64)
    held = np.zeros(len(room), np.bool_)
    spare_digits = UNLIMITED // (64 * int(volumes.intake.sum() + 1) * int(supply.sum() + 1))
    fineness = min(max(spare_digits, _COARSEST), _FINEST)
    for attempt in range(_LOOSE_TRIES + 1):
        held |= attempt == _LOOSE_TRIES
        intake = volumes.intake * fineness
        intake = np.where(held, np.minimum(np.ceil(filling_rate * fineness), intake), intake)
        network = FlowNetwork(
            graph, capacity * fineness, limit * fineness, sent, intake.astype(np.int64)
        )
        moving = waiting * share
        fair = fair_flow(network)
        first = foremost & (fair.hours > 0) & held.any()
        steady = SteadySolution(
            setting, volumes, network, fineness, fair, moving, waiting - moving, first
        )
        arrived = steady.traffic.arrived + volumes.safe
        overfull = arrived > setting.exits.room + _SLIVER * waiting.sum()
        if not (overfull & ~held).any():
            break
        held |= overfull
    return steady


def _fill_shelters(volumes: Volumes) -> tuple[Floats, Floats, Mask]:
    """Who gets room, each shelter's room over its town's least time, and the cut behind that."""
    network = volumes.network
    is_open = network.capacity > 0
    town = components(
        len(network.limit), tails(network.graph)[is_open], network.graph.head[is_open]
    )
    served, rate = network.supply.astype(float), np.full(len(town), np.inf)
    foremost = np.zeros(len(town), np.bool_)
    for number in np.unique(town[(network.demand > 0) & (network.demand < network.supply.sum())]):
        here: Amounts = town == number
        local = network._replace(supply=network.supply * here, demand=network.demand * here)
        found = least_time(volumes._replace(network=local, intake=volumes.intake * here))
        served[here] = np.minimum(found.flow.supplied[here] / found.scale, served[here])
        whole = here & (found.flow.supplied == local.supply * found.scale)
        served[whole] = network.supply[whole]
        rate[here] = network.demand[here] / float(found.hours)
        if found.cut is not None:
            foremost |= found.cut.entered
    return served, rate, foremost
