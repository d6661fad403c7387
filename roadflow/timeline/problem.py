"""An evacuation as vertices and arcs in continuous time.

A junction with a limit is two vertices with an arc between. Vehicles start at the first, and leave
for a road or for safety from the second. They may queue at any vertex.

With a hazard it matters where they wait. Homes are then vertices of their own, which must be left
before it comes, and any other vertex holds only the queue that fits on the roads into it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, Graph, Indices, Mask
from roadflow.kernels.graphs import by_dart, distances_to, link, reaching
from roadflow.roads import as_figures
from roadflow.steady import SteadySolution, solve_steady
from roadflow.timeline.closures import Closures, read_closures
from roadflow.timeline.cut_off import with_exits_cut_off
from roadflow.timeline.departures import Readiness, readiness_of
from roadflow.timeline.hazard import Exposure
from roadflow.timeline.spells import ArcSpells, without_overlaps
from roadflow.timeline.storage import driveway_capacity, jam_storage

JUNCTION, ARRIVAL, AT_HOME, DRIVEWAY = (
    -1,
    -2,
    -3,
    -4,
)  # in place of a dart, for the arcs that are no road
_UNIT = 3600 * 60 * 2**8  # parts of a vehicle, so that a capacity for a usual step is whole
_SLIVER = 1e-7  # of all the vehicles: the precision of the count of those with no room
_LONGEST_ARC = 1e8  # seconds; sums of longer ones could overflow


class Storage(NamedTuple):
    """The vehicles that can queue at each vertex, before and after it loses a road in."""

    at_first: Floats
    until: Floats  # seconds
    in_the_end: Floats


@dataclass(frozen=True, eq=False)
class TimedProblem:
    """What every routing and step starts from."""

    plan: SteadySolution  # as it was asked, with no hazard
    steady: SteadySolution  # with only the places of safety that any hazard leaves
    readiness: Readiness
    closures: Closures
    node: Array  # by vertex
    vehicles: Floats  # by vertex
    room: Floats  # by vertex: above 0 at a sink
    tail: Array  # by arc, like the rest
    head: Array
    dart: Array
    rate: Floats  # vehicles an hour
    seconds: Floats
    deadline: Floats  # the last second at which it may be entered

    @cached_property
    def linked(self) -> tuple[Graph, Indices]:
        """The graph, and the dart of each arc in it."""
        return link(len(self.node), self.tail, self.head)

    @cached_property
    def spells(self) -> ArcSpells:
        """When less may enter an arc."""
        spells, layout = self.closures.spells, self.steady.setting.roads.layout
        of_dart, of_node = np.full(len(layout.tail) + 1, -1), np.full(layout.size + 1, -1)
        (roads,), (junctions,) = np.nonzero(self.dart >= 0), np.nonzero(self.dart == JUNCTION)
        of_dart[self.dart[roads]], of_node[self.node[self.tail[junctions]]] = roads, junctions
        arc = np.maximum(of_dart[spells.dart], of_node[spells.node])
        all_of_them = arc, 60 * spells.start, 60 * spells.end, spells.share
        return without_overlaps(ArcSpells(*(column[arc >= 0] for column in all_of_them)))

    @cached_property
    def storage(self) -> Storage:
        """It is without limit at homes and sinks, and everywhere unless there is a hazard."""
        size, (arcs,) = len(self.node), np.nonzero(self.dart >= 0)
        until, unlimited = np.full(size, np.inf), np.full(size, np.inf)
        if self.closures.hazard is None:
            return Storage(unlimited, until, unlimited)
        held = jam_storage(self.steady.setting.roads)[self.dart[arcs]]
        head, lost = self.head[arcs], 60 * self.closures.darts[self.dart[arcs]]
        np.minimum.at(until, head, lost)
        unlimited[(self.vehicles == 0) & (self.room == 0)] = 0
        lasting = np.bincount(head, held * np.isinf(lost), size)
        return Storage(unlimited + np.bincount(head, held, size), until, unlimited + lasting)

    @cached_property
    def home_deadline(self) -> Floats:
        """By vertex: the second by which its own vehicles must have set out, or infinity."""
        deadline, leaves_home = np.full(len(self.node), np.inf), self.dart <= AT_HOME
        deadline[self.tail[leaves_home]] = self.deadline[leaves_home]
        return deadline

    @cached_property
    def unit(self) -> float:
        """The parts into which a vehicle is divided."""
        excess = np.ceil(np.log2(max(self.vehicles.sum() * _UNIT / 2**56, 1)))
        return float(_UNIT / 2**excess)

    @cached_property
    def supply(self) -> Amounts:
        """The vehicles in parts. However few there are, they count."""
        return np.maximum(np.floor(self.vehicles * self.unit), self.vehicles > 0).astype(np.int64)

    @cached_property
    def space(self) -> Amounts:
        """The room in parts. Schedules and bounds must agree on it to the part."""
        return np.minimum(np.ceil(self.room * self.unit), UNLIMITED).astype(np.int64)

    @cached_property
    def origins(self) -> Array:
        """The vertices with vehicles."""
        return np.flatnonzero(self.supply)

    @cached_property
    def drive(self) -> Floats:
        """Minutes from each vertex to the nearest safety on empty roads, or infinity."""
        distance, _ = self.fastest(np.floor(self.seconds * 1e6).astype(np.int64))
        return np.where(distance < UNLIMITED, distance / 60e6, np.inf)

    @cached_property
    def last_start(self) -> Floats:
        """The last minute at which empty roads lead from each vertex to safety, or infinity."""
        last = np.where(self.room > 0, np.inf, -np.inf)
        is_later = self.room > 0
        while len(arcs := np.flatnonzero(is_later[self.head])):
            before = last.copy()
            in_time = np.minimum(last[self.head[arcs]] - self.seconds[arcs], self.deadline[arcs])
            np.maximum.at(last, self.tail[arcs], in_time)
            is_later = last > before
        return last / 60

    @property
    def left_no_safety(self) -> Floats:
        """By node: the vehicles from which roads lead only to places that a hazard reaches."""
        return np.maximum(self.steady.no_way_out - self.plan.no_way_out, 0)

    @property
    def without_safety(self) -> float:
        """The vehicles for which a hazard leaves no exit and no room, however early they go."""
        no_room = self.steady.no_room.sum() - self.plan.no_room.sum()
        more = self.left_no_safety.sum() + no_room
        return float(more) if more > _SLIVER * self.plan.vehicles else 0.0

    @property
    def unhindered(self) -> Floats:
        """When each origin's last vehicle would arrive with the roads to itself."""
        return np.asarray(self.readiness.end[self.node[self.origins]] + self.drive[self.origins])

    @property
    def can_trap(self) -> bool:
        """Whether a way to safety can be lost, to a closure or a full shelter."""
        return bool(len(self.closures.table) or np.isfinite(self.room[self.room > 0]).any())

    def is_like(self, other: "TimedProblem") -> bool:
        """Whether another problem of the same plan has the same departures and closures."""
        mine, theirs = self._timing(), other._timing()
        return len(mine) == len(theirs) and all(map(np.array_equal, mine, theirs))

    def for_demand(self, vehicles: Floats) -> "TimedProblem":
        """The same departures and closures, for some of the vehicles at each node."""

        def solved(steady: SteadySolution) -> SteadySolution:
            demand = steady.setting.demand._replace(vehicles=vehicles)
            return solve_steady(replace(steady.setting, demand=demand))

        steady = solved(self.steady)
        plan = steady if self.plan is self.steady else solved(self.plan)
        return _split(plan, steady, self.readiness, self.closures)

    def ordered_at(self, minute: float) -> "TimedProblem":
        """The same problem with the order given at some minute of the closures' clock."""
        readiness = self.readiness._replace(start=self.readiness.start + max(minute, 0))
        return _split(self.plan, self.steady, readiness, self.closures.later_by(max(-minute, 0)))

    def fastest(self, length: Amounts, goal: Mask | None = None) -> tuple[Amounts, Indices]:
        """The distance to the nearest sink or `goal`, and the graph's dart that leads there."""
        graph, forward = self.linked
        goal = self.room > 0 if goal is None else goal
        return distances_to(graph, by_dart(graph, forward, length, UNLIMITED), goal)

    def _timing(self) -> list[Array]:
        curves = [points for group in self.readiness.groups for points in group.curve[1:]]
        closures = self.closures
        homes = (*closures.hazard.homes, closures.hazard.entrances) if closures.hazard else ()
        losses = closures.darts, closures.nodes, *closures.spells, *homes
        return [*curves, self.readiness.start, *losses]


def pose(
    plan: SteadySolution, departures: Any, closures: Any = None, hazard: Any = None
) -> TimedProblem:
    """Read those arguments, and pose the problem."""
    readiness = readiness_of(plan.setting, departures)
    losses = read_closures(plan.setting, closures, hazard, readiness.zero)
    steady = solve_steady(plan.setting.beyond(losses.hazard.ground)) if losses.hazard else plan
    return _split(plan, steady, readiness, losses)


def _split(
    plan: SteadySolution, steady: SteadySolution, readiness: Readiness, closures: Closures
) -> TimedProblem:
    """Split the junctions of the roads that some vehicle can use on its way to safety."""
    setting, volumes = steady.setting, steady.volumes
    closures = with_exits_cut_off(setting, volumes.intake > 0, closures)
    layout, rating = setting.roads.layout, setting.roads.rating
    vehicles = (setting.demand.vehicles - volumes.safe) * ~volumes.cut_off
    room = np.where(volumes.intake > 0, setting.exits.room - volumes.safe, 0)
    deadline = _deadlines(steady, closures)
    usable = (volumes.network.capacity > 0) & (deadline > 0)
    darts = np.flatnonzero(usable & reaching(layout.graph, usable, room > 0)[layout.graph.head])
    tail, head = layout.tail[darts], layout.graph.head[darts]
    nodes = np.unique(np.r_[tail, head, np.flatnonzero(vehicles)])
    is_split = rating.limit[nodes] < UNLIMITED
    way_in, way_out = np.zeros((2, layout.size), np.int64)
    way_out[nodes] = np.cumsum(1 + is_split) - 1
    way_in[nodes] = way_out[nodes] - is_split
    split, safe, homes = nodes[is_split], nodes[room[nodes] > 0], np.flatnonzero(volumes.safe)

    # Whoever starts at a place of safety is safe once ready, and uses no road or junction.
    node = np.r_[np.repeat(nodes, 1 + is_split), safe, homes, homes]
    starts = np.cumsum([len(nodes) + len(split), len(safe), len(homes)])
    sinks, at_home, stays = np.split(np.arange(len(node)), starts)[1:]
    supply, places = np.zeros((2, len(node)))
    supply[way_in[nodes]], supply[at_home] = vehicles[nodes], volumes.safe[homes]
    places[sinks], places[stays] = room[safe], np.inf
    counts = len(split), len(safe), len(homes)
    free = np.full(len(safe) + len(homes), np.inf)
    problem = TimedProblem(
        plan,
        steady,
        readiness,
        closures,
        node,
        supply,
        places,
        tail=np.r_[way_out[tail], way_in[split], way_out[safe], at_home],
        head=np.r_[way_in[head], way_out[split], sinks, stays],
        dart=np.r_[darts, np.repeat([JUNCTION, ARRIVAL, AT_HOME], counts)],
        rate=np.r_[rating.capacity[darts], as_figures(rating.limit[split]), free],
        seconds=np.r_[np.minimum(rating.travel_time[darts], _LONGEST_ARC), np.zeros(sum(counts))],
        deadline=np.r_[
            deadline[darts], 60 * closures.nodes[np.r_[split, safe]], np.full(len(homes), np.inf)
        ],
    )
    return _with_hazard(problem, closures.hazard, way_in) if closures.hazard else problem


def _with_hazard(problem: TimedProblem, hazard: Exposure, way_in: Array) -> TimedProblem:
    """Move the vehicles to a vertex for each node's homes that are lost together."""
    roads, homes, stays = problem.steady.setting.roads, hazard.homes, problem.dart == AT_HOME
    first_lost = np.full(roads.layout.size, np.inf)
    np.minimum.at(first_lost, homes.node, homes.minute)
    deadline = np.where(stays, 60 * first_lost[problem.node[problem.tail]], problem.deadline)
    (ends,) = np.nonzero((problem.dart == ARRIVAL) | stays)
    entrances = hazard.entrances[problem.node[problem.tail[ends]]]
    deadline[ends] = np.minimum(deadline[ends], 60 * entrances)
    staying = np.zeros_like(problem.vehicles)
    staying[problem.tail[stays]] = problem.vehicles[problem.tail[stays]]
    driving = np.bincount(problem.node, problem.vehicles - staying, roads.layout.size)
    drives = driving[homes.node] > 0
    node, minute, share = homes.node[drives], homes.minute[drives], homes.share[drives]
    return replace(
        problem,
        node=np.r_[problem.node, node],
        vehicles=np.r_[staying, driving[node] * share],
        room=np.r_[problem.room, np.zeros(len(node))],
        tail=np.r_[problem.tail, len(problem.node) + np.arange(len(node))],
        head=np.r_[problem.head, way_in[node]],
        dart=np.r_[problem.dart, np.full(len(node), DRIVEWAY)],
        rate=np.r_[problem.rate, driveway_capacity(roads)[node]],
        seconds=np.r_[problem.seconds, np.zeros(len(node))],
        deadline=np.r_[deadline, 60 * minute],
    )


def _deadlines(steady: SteadySolution, closures: Closures) -> Floats:
    """A vehicle must be off a road, and through a junction, before it closes."""
    roads = steady.setting.roads
    far_end = np.minimum(closures.darts, closures.nodes[roads.layout.graph.head])
    leave = np.minimum(
        60 * far_end - roads.rating.travel_time, 60 * closures.nodes[roads.layout.tail]
    )
    return np.asarray(leave)
