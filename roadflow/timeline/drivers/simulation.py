"""Running the simulation: drive for a while, look at the queues, plan the routes again."""

from collections import deque
from heapq import merge
from typing import NamedTuple

import numpy as np

from roadflow.common import progress
from roadflow.kernels import UNLIMITED, Array, Floats, Mask, interrupts_guarded
from roadflow.kernels.traffic import (
    LONGEST_DRIVE,
    MOVE,
    NOBODY,
    QUEUE,
    ROUTE,
    SIGHTING,
    TICKS,
    VEHICLE,
    Traffic,
    alarms_for,
    blank,
    clear_link,
    drive,
    look_at_queues,
    plan_routes,
)
from roadflow.setting import Setting
from roadflow.timeline.cut_off import with_exits_cut_off
from roadflow.timeline.drivers.behaviour import Drivers
from roadflow.timeline.drivers.course import lay_course
from roadflow.timeline.drivers.fleet import Fleet, muster
from roadflow.timeline.drivers.trips import Trips
from roadflow.timeline.drivers.turns import turn_table
from roadflow.timeline.problem import TimedProblem

_WORTH_REPLANNING = 1.0  # seconds by which some wait has changed
_TOWN, _MOVES_A_STATE, _LONGEST_LULL = 30_000, 2, 5  # states; their cost in moves; intervals


class Change(NamedTuple):
    """Edited roads for the same vehicles, and the minutes by which each node's order waits."""

    setting: Setting
    delay: Floats


def simulate(
    problem: TimedProblem, drivers: Drivers, *, change: Change | None = None, logged_moves: int = 0
) -> Trips:
    """Drive everybody until they are safe or have no way left. The first moves can be logged."""
    with interrupts_guarded():
        return Simulation(problem, drivers, change, logged_moves).finish()


class Simulation:
    """Vehicles on their course. Times are seconds."""

    def __init__(
        self,
        problem: TimedProblem,
        drivers: Drivers,
        change: Change | None = None,
        logged_moves: int = 0,
        fleet: Fleet | None = None,
    ) -> None:
        setting, closures = problem.steady.setting, problem.closures
        fleet = fleet or muster(problem, drivers)
        if change:
            setting = change.setting
            closures = with_exits_cut_off(setting, setting.exits.room > 0, closures)
            fleet = fleet._replace(ready=fleet.ready + change.delay[fleet.origin])
        self._problem, self._drivers, self._model = problem, drivers, setting.roads.model
        self._fleet = fleet
        room = np.minimum(setting.exits.room / fleet.weight + 1e-6, UNLIMITED).astype(np.int64)
        stays = _safe_at_home(fleet, room)
        room -= np.bincount(fleet.origin[stays], minlength=len(room))
        self._course = course = lay_course(setting, fleet.origin[~stays])
        turns, self._graph = turn_table(course)
        links, nodes = course.empty_links(closures), course.empty_nodes(room)
        vehicles = _parked(fleet, stays, links)
        queues = np.zeros(len(links) + len(nodes), QUEUE)
        queues["start"] = np.inf
        routes = blank(2 * len(self._graph.link), ROUTE).reshape(-1, 2)
        self._traffic = Traffic(
            links, nodes, vehicles, turns, self._graph.first, routes, queues, ~course.is_road
        )
        self._cost, self._delay = links["seconds"].copy(), np.zeros(len(links))
        self._goals, self._planned = np.empty(0, np.int32), (0.0, 0)
        lost = course.losses(closures)
        order = np.argsort(lost, kind="stable")[: np.isfinite(lost).sum()]
        of_links = zip(lost[order].tolist(), order.tolist(), strict=True)
        # A shelter goes by the complement of its node.
        of_shelters = ((second, ~node) for second, node in course.shelters_lost(closures))
        self._losses = deque(merge(of_links, of_shelters))
        orders = problem.readiness.start[fleet.origin[: fleet.counted]]
        first_order = float(orders.min()) if len(orders) else 0.0
        self._conditions = course.conditions(closures, drivers.through, first_order)
        self._coming = next(self._conditions, None)
        self._interval = max(round(self._model.refresh_seconds * TICKS), TICKS) / TICKS
        self._log, self._moves = np.zeros(logged_moves, MOVE), 0
        self._alarms = alarms_for(len(nodes))
        self._sightings: list[Array] = []
        self._seen = np.empty(len(links), SIGHTING)
        self._now, self._is_stale, self._drift = 0.0, True, 0.0
        self._first_ready = 60 * float(fleet.ready.min(initial=np.inf))
        self._first_diversion = (60 * fleet.endurance).min(initial=self._model.patience_seconds)
        self._on_the_way = int(np.count_nonzero(~stays))

    @property
    def share_done(self) -> float:
        """Of the vehicles, those that are safe or have no way left."""
        return 1 - self._on_the_way / max(len(self._fleet.origin), 1)

    def finish(self) -> Trips:
        """Drive to the end."""
        with interrupts_guarded(), progress("Simulating drivers") as update:
            while self.drive_on():
                update(self.share_done)
        return self.trips()

    def drive_on(self) -> bool:
        """Drive for one interval, or say that there is nobody left to."""
        if is_needed := self._on_the_way > 0:
            self._advance()
        return is_needed

    def _advance(self) -> None:
        """Drive until the next look at the queues, with a stop for each change to the roads."""
        self._change_roads()
        self._skip_idle_time()
        end = self._now + self._interval
        self._plan()
        while self._now < end:
            coming = self._coming.second if self._coming else end
            until = min(
                end, self._now + LONGEST_DRIVE, coming, self._losses[0][0] if self._losses else end
            )
            if self._drive_until(float(until), self._log[self._moves :]):
                self._is_stale = True
                self._plan()
            self._change_roads()
        self._look()

    def _drive_until(self, second: float, log: Array) -> bool:
        """Say whether it stopped short, as a shelter has filled."""
        patience = float(self._model.patience_seconds)
        self._now, moves, done, has_filled = drive(
            *self._traffic, self._alarms, log, self._now, second, patience
        )
        self._moves, self._on_the_way = self._moves + moves, self._on_the_way - done
        return has_filled

    def trips(self) -> Trips:
        """What happened, once it is over."""
        return Trips(
            self._problem,
            self._drivers,
            self._fleet,
            self._course,
            self._traffic,
            self._graph.link,
            tuple(self._sightings),
            self._interval,
            self._moves,
            self._log,
        )

    def _skip_idle_time(self) -> None:
        """An order may come days into a flood. Until the first is ready, only the roads change."""
        if self._now >= self._first_ready:
            return
        coming = self._coming.second if self._coming else np.inf
        until = min(self._first_ready, coming, self._losses[0][0] if self._losses else np.inf)
        idle = max(int((until - self._now) // self._interval) - 1, 0)
        self._sightings += [self._seen[:0].copy()] * idle
        self._now += idle * self._interval

    def _change_roads(self) -> None:
        """Drivers learn of a change at the next look. Until then they stop short of it."""
        links, nodes, vehicles, *_ = self._traffic
        while self._losses and self._losses[0][0] <= self._now:
            (_, link), self._is_stale = self._losses.popleft(), True
            if link < 0:
                nodes["room"][~link] = 0
                self._plan()
                continue
            self._on_the_way -= clear_link(links, vehicles, link, self._now)
            links["room"][link], self._cost[link] = 0, np.inf
        while self._coming and self._coming.second <= self._now:
            self._course.impose(self._coming, links, nodes, self._cost)
            self._coming, self._is_stale = next(self._conditions, None), True

    def _plan(self) -> None:
        turns, graph, routes = self._traffic.turns, self._graph, self._traffic.routes
        if self._is_stale:
            has_room = self._traffic.nodes["room"][self._course.head[graph.link]] > 0
            self._goals = np.flatnonzero(has_room).astype(np.int32)
            plan_routes(
                turns, graph, self._cost, np.zeros_like(self._delay), self._goals, routes[:, 0]
            )
        if self._is_stale or (self._drift >= _WORTH_REPLANNING and not self._is_lull()):
            plan_routes(turns, graph, self._cost, self._delay, self._goals, routes[:, 1])
            self._is_stale, self._drift, self._planned = False, 0.0, (self._now, self._moves)

    def _is_lull(self) -> bool:
        """Whether new routes can wait: nobody diverts yet, or few have moved in a large city."""
        if self._now + self._interval < self._first_diversion:
            return True
        second, moves = self._planned
        is_few = self._moves - moves < _MOVES_A_STATE * (len(self._graph.link) - _TOWN)
        return is_few and self._now - second < _LONGEST_LULL * self._interval

    def _look(self) -> None:
        links, *_, queues, is_busy = self._traffic
        count, change = look_at_queues(links, queues, is_busy, self._delay, self._seen, self._now)
        self._sightings.append(self._seen[:count].copy())
        self._drift += change


def _safe_at_home(fleet: Fleet, room: Array) -> Mask:
    """Whoever starts at a place of safety has the first claim on its room."""
    order = np.argsort(fleet.origin, kind="stable")
    nodes, stays = fleet.origin[order], np.empty(len(order), np.bool_)
    stays[order] = np.arange(len(order)) - np.searchsorted(nodes, nodes) < room[nodes]
    return np.asarray(stays & (fleet.ready < fleet.home_lost))


def _parked(fleet: Fleet, stays: Mask, links: Array) -> Array:
    """The vehicles' records, with those who must drive lined up on their driveways."""
    vehicles = blank(len(stays), VEHICLE)
    vehicles["due"], vehicles["endurance"] = 60 * fleet.ready, 60 * fleet.endurance
    vehicles["is_safe"], vehicles["state"] = stays, NOBODY
    vehicles["home_lost"] = 60 * fleet.home_lost
    order = np.lexsort((fleet.ready, fleet.origin))
    order = order[~stays[order]]
    (driveways,) = np.nonzero(links["tail"] == NOBODY)
    driveways = driveways[np.argsort(links["head"][driveways])]
    _, first, count = np.unique(fleet.origin[order], return_index=True, return_counts=True)
    vehicles["behind"][order] = np.roll(order, -1)
    vehicles["next_due"] = vehicles["due"][vehicles["behind"]]
    vehicles["state"][order] = np.repeat(driveways, count)
    links["first"][driveways] = order[first]
    links["count"][driveways], links["due"][driveways] = count, vehicles["due"][order[first]]
    return vehicles
