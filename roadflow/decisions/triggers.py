"""Trigger times: when the order must go out, so that a hazard catches nobody.

A rehearsal drives the zone out long before the hazard, and notes when each place that it will take
is last used. The *slack* of a place is from then until it is lost. An order is early enough for a
part if it comes within the least slack of the places that the part uses, and so is any earlier one,
which only adds to every slack.

Traffic differs with the seed and with who diverts, so rehearsals span the range of drivers, and:

- a part's last vehicle is taken to be the last on every road that any of its drivers used;
- where the rehearsals disagree, a margin comes off;
- once other parts meet the hazard their traffic is turned round, which no rehearsal shows. So later
  orders are driven too, with the hazard, and can only bring a trigger forward.

Times are in minutes on the hazard's clock.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadflow.common import progress
from roadflow.kernels import Array, Floats, Mask
from roadflow.timeline import TimedProblem
from roadflow.timeline.drivers import Drivers, Rehearsal, informed_share, run_all
from roadflow.timeline.managed import proven_latest_order

_LONG_BEFORE = 1_000_000  # minutes: an order so early that no closure matters
_OWN_SEEDS = 1_000_003  # from the user's, so that theirs are a fair test
_REHEARSALS, _LATER_ORDERS = 8, 4
_OF_SPREAD, _OF_TIME = 0.5, 0.08  # the margin is the lesser share: of the disagreement, or the time


class Trigger(NamedTuple):
    """Whole minutes: infinite if no order is too late, and minus infinity if none is in time."""

    part: str
    latest_order_minutes: float
    proven_latest_minutes: float
    vehicles: float = math.nan  # of the part, that use the place which sets it
    set_by: str | None = None  # that place


class _Usage(NamedTuple):
    """One simulation, by part and place as in `Passages`. Times are from the order."""

    place: Array
    lost: Floats  # but this is on the hazard's clock
    last: Floats
    vehicles: Floats
    left_behind: Floats  # by part


def triggers(
    problem: TimedProblem, drivers: Drivers, parts: Mapping[str, Mask]
) -> tuple[Trigger, ...]:
    """For the nodes of each part: the last order to the whole zone that loses none of theirs.

    Those who are stranded with no hazard at all are left out of it. The first part is the zone.
    """
    vehicles = problem.steady.setting.demand.vehicles
    parts = {name: nodes for name, nodes in parts.items() if vehicles[nodes].any()}
    stage, early = _Stage(problem, drivers, list(parts.values())), problem.ordered_at(-_LONG_BEFORE)
    with progress("Trigger times") as update:
        rehearsals = stage.rehearse(early)
        limits = [_limit(rehearsals, part) for part in range(len(parts))]
        if len(problem.closures.spells.start):
            limits = _with_spells(stage, early, rehearsals, limits)
        limits = _with_later_orders(stage, rehearsals, limits)
        limits[0] = min(limits, key=lambda limit: limit.minute)
        found = []
        for at, (name, nodes) in enumerate(parts.items()):
            lost = max(each.left_behind[at] for each in rehearsals)
            found.append(
                _doomed(early, name, nodes, lost) or _trigger(early, name, nodes, limits[at])
            )
            update(len(found) / len(parts))
    return tuple(found)


class _Limit(NamedTuple):
    """The latest order for a part, and the place that sets it."""

    minute: float = math.inf
    place: int = -1
    vehicles: float = 0.0


class _Stage:
    """Runs rehearsals for some parts, which may overlap."""

    def __init__(self, problem: TimedProblem, drivers: Drivers, parts: Sequence[Mask]) -> None:
        self.problem, self._drivers, self._runs = problem, drivers, 0
        self._homes = np.unique(problem.node[problem.origins])
        self._parts, self._group = np.array(parts), np.zeros(len(parts[0]), np.int64)
        # Each group is of the homes that are in just the same parts.
        self._holds, group = np.unique(self._parts[:, self._homes], axis=1, return_inverse=True)
        self._group[self._homes] = group.ravel()
        model = problem.steady.setting.roads.model
        self._few, self._many = model.informed_low, model.informed_high
        self._own = informed_share(drivers, model)

    def rehearse(self, early: TimedProblem) -> list[_Usage]:
        """Over the range of drivers, with more of the informed, whose roads vary most."""
        few, many = self._few, self._many
        shares = few, many, self._own, few, many, (few + many) / 2, many, many
        return self._run(early, shares, -_LONG_BEFORE)

    def order_at(self, minute: int) -> list[_Usage]:
        """With the hazard in force, at both ends of the range."""
        return self._run(self.problem.ordered_at(minute), (self._few, self._many), minute)

    def _run(self, problem: TimedProblem, shares: Sequence[float], order: int) -> list[_Usage]:
        """The homes take turns to send stragglers, who would jam the roads if all came at once."""
        runs, turns = [], min(len(self._homes) // _REHEARSALS + 1, _REHEARSALS)
        for share in shares:
            drivers = replace(self._drivers, informed=share, seed=self._seed())
            stragglers = self._homes[self._runs % turns :: turns]
            runs.append(Rehearsal(problem, drivers, self._group, stragglers))
        found = []
        for run, trips in zip(runs, run_all(runs), strict=True):
            place, lost, last, vehicles = run.passages
            by_part = np.array(
                [last[: len(it)][it].max(axis=0, initial=-np.inf) for it in self._holds]
            )
            behind = self._parts[:, trips.origin[np.isinf(trips.minutes)]].sum(axis=1)
            used = self._holds @ vehicles[: self._holds.shape[1]]
            found.append(_Usage(place, lost + min(order, 0), by_part - max(order, 0), used, behind))
        return found

    def _seed(self) -> int:
        self._runs += 1
        return self._drivers.seed + _OWN_SEEDS + self._runs


def _limit(runs: Sequence[_Usage], part: int) -> _Limit:
    """The least slack of the places that a part uses in any run, less the margin."""
    places, column = np.unique(np.concatenate([run.place for run in runs]), return_inverse=True)

    def most(figures: Iterator[Floats]) -> Floats:
        found = np.full(len(places), -np.inf)
        np.maximum.at(found, column, np.concatenate(list(figures)))
        return found

    lost, vehicles = most(run.lost for run in runs), most(run.vehicles[part] for run in runs)
    own, anybody = most(run.last[part] for run in runs), most(run.last[0] for run in runs)
    (used,) = np.nonzero(np.isfinite(own))
    if not len(used):
        return _Limit()
    slack = lost[used] - np.minimum(anybody[used], own.max())
    each = [(run.lost - run.last[part]).min(initial=np.inf) for run in runs]
    margin = min(_OF_SPREAD * (max(each) - min(each)), _OF_TIME * own.max())
    tightest = used[np.lexsort((-vehicles[used], np.floor(slack)))[0]]
    return _Limit(math.floor(slack.min() - margin), places[tightest], max(vehicles[tightest], 1))


def _with_spells(
    stage: _Stage, early: TimedProblem, rehearsals: list[_Usage], limits: list[_Limit]
) -> list[_Limit]:
    """Closures that end, or are partial, catch nobody but may delay them.

    Either all are past before the first begins, or each is met at its worst: a partial one
    throughout, and the others just as the last vehicles set out.
    """
    spells = stage.problem.closures.spells
    shift = max(early.readiness.end.max() - 1, 0) - spells.start[spells.share == 0].min(
        initial=np.inf
    )
    is_partial = spells.share > 0
    worst = spells._replace(
        start=np.where(is_partial, 0, spells.start + np.nan_to_num(shift, neginf=0)),
        end=np.where(is_partial, np.inf, spells.end + np.nan_to_num(shift, neginf=0)),
    )
    delayed = stage.rehearse(replace(early, closures=early.closures._replace(spells=worst)))
    takes = (1 + _OF_TIME) * max(run.last.max(initial=0) for run in rehearsals)
    before = math.floor(spells.start.min() - takes)
    found = []
    for part, limit in enumerate(limits):
        slowed = _limit([*rehearsals, *delayed], part)
        found.append(slowed._replace(minute=max(slowed.minute, min(limit.minute, before))))
    return found


def _with_later_orders(
    stage: _Stage, rehearsals: list[_Usage], limits: list[_Limit]
) -> list[_Limit]:
    """Drive a few orders after the earliest trigger, for the parts that should still be safe."""
    limits, runs = list(limits), list(rehearsals)
    first = safe = min(limit.minute for limit in limits)
    if math.isinf(first):
        return limits
    last = min(
        max(limit.minute for limit in limits), max(run.lost.max(initial=first) for run in runs)
    )
    allowed = np.max([run.left_behind for run in rehearsals], axis=0)
    for minute in np.unique(np.linspace(first, last, _LATER_ORDERS + 1).astype(int))[1:].tolist():
        waiting = [part for part, limit in enumerate(limits) if limit.minute > safe]
        if not waiting:
            break
        runs += (later := stage.order_at(minute))
        for part in waiting:
            if limits[part].minute >= minute:
                caught = max(run.left_behind[part] for run in later) - allowed[part]
                found = [limits[part], _limit(runs, part)]
                found += [_Limit(safe, vehicles=caught)] if caught > 0 else []
                limit = min(found, key=lambda limit: limit.minute)
                limits[part] = limit._replace(minute=max(limit.minute, first))
        safe = minute
    return limits


def _doomed(early: TimedProblem, name: str, nodes: Mask, left_behind: float) -> Trigger | None:
    """Where no order helps, as some have no safe place left, or none of them has a way out."""
    steady = early.steady
    number = early.left_no_safety[nodes].sum()
    if early.without_safety > early.left_no_safety.sum():
        number += min(left_behind, early.without_safety)
    if not early.vehicles[nodes[early.node]].any():
        number = steady.setting.demand.vehicles[nodes].sum()
    return Trigger(name, -math.inf, -math.inf, float(number), None) if number else None


def _trigger(early: TimedProblem, name: str, nodes: Mask, limit: _Limit) -> Trigger:
    if math.isinf(limit.minute):
        return Trigger(name, math.inf, math.inf, 0.0)
    proven = proven_latest_order(early, nodes, limit.minute + _LONG_BEFORE) - _LONG_BEFORE
    latest = float(min(limit.minute, proven))
    return Trigger(name, latest, proven, float(round(limit.vehicles)), _named(early, limit.place))


def _named(problem: TimedProblem, place: int) -> str | None:
    layout = problem.steady.setting.roads.layout
    if place < 0:
        return None
    if place >= layout.size:
        return layout.road_name(place - layout.size)
    return f"homes on {layout.junction_name(place)}"
