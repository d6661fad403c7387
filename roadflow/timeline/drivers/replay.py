"""Checking a log of moves against every limit. It shares no code with the simulation.

The limits come from the roads, the model and the closures as they were given.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import as_figures, tables
from roadflow.steady import require
from roadflow.timeline.drivers.trips import Trips
from roadflow.timeline.outcome import Claim
from roadflow.timeline.problem import TimedProblem

_MOMENT = 0.1  # seconds
_BURST = 2  # vehicles by which a count may run ahead of its rate, since they are whole


class _Legs(NamedTuple):
    """Each vehicle's roads in order. A trip's first leg, with dart -1, is leaving home."""

    vehicle: Array
    dart: Array
    node: Array  # that it passes at the end
    on: Floats  # seconds
    off: Floats


def replay(trips: Trips, claim: Claim) -> None:
    """Show that a simulation with a full log keeps every limit, and that `claim` reports it."""
    require(len(trips.log) == trips.moves, "the simulation does not repeat itself")
    problem, legs = trips.problem, _legs(trips)
    _check_departures(trips)
    _check_homes(trips, legs)
    _check_driving(problem, legs)
    _check_rates(problem, legs)
    _check_storage(problem, legs)
    _check_turns(problem, legs, trips.banned_turns > 0)
    _check_figures(trips, legs, claim)


def _legs(trips: Trips) -> _Legs:
    log, fleet = trips.log[np.argsort(trips.log["vehicle"], kind="stable")], trips.fleet
    vehicle, off = log["vehicle"], log["second"]
    dart, node = trips.course.dart[log["link"]], trips.course.head[log["link"]]
    is_first = np.diff(vehicle, prepend=-1) > 0
    require((is_first == (dart < 0)).all(), "a trip does not begin at home")
    require((node == fleet.origin[vehicle])[is_first].all(), "a trip begins at the wrong home")
    on = np.where(is_first, 60 * fleet.ready[vehicle], np.roll(off, 1))
    return _Legs(vehicle, dart, node, on, off)


def _check_departures(trips: Trips) -> None:
    """The vehicles are the demand, rounded, and they keep to its curve."""
    problem, ready = trips.problem, trips.fleet.ready[: len(trips.origin)]
    size, readiness = problem.steady.setting.roads.layout.size, problem.readiness
    demand = np.bincount(problem.node, problem.vehicles, size)
    whole = np.bincount(trips.origin, minlength=size) * trips.weight
    require(np.isclose(whole.sum(), demand.sum()), "some vehicles are not simulated")
    require((np.abs(whole - demand) <= 3).all(), "a home has the wrong number of vehicles")
    require((ready >= readiness.start[trips.origin]).all(), "a vehicle leaves before its order")
    minutes = np.linspace(0, readiness.end.max(), 200)
    early = np.searchsorted(np.sort(ready), minutes) - readiness.ready(
        whole / trips.weight, minutes
    )
    require(early.max() <= _BURST + 2 * len(ready) ** 0.5, "vehicles leave before they are ready")


def _check_homes(trips: Trips, legs: _Legs) -> None:
    """No more set out after some minute than have a home that still stands, rounding apart."""
    if (hazard := trips.problem.closures.hazard) is None:
        return
    leaves = (legs.dart < 0) & (legs.vehicle < len(trips.origin))
    lost = trips.fleet.home_lost[: len(trips.origin)]
    in_time = legs.off[leaves] <= 60 * lost[legs.vehicle[leaves]] * (1 + 1e-6)
    require(in_time.all(), "a vehicle leaves a home that the hazard has reached")
    homes = pd.DataFrame(hazard.homes._asdict())
    vehicles = pd.DataFrame({"node": trips.origin, "lost": lost}).merge(homes.reset_index())
    by_then = (vehicles["lost"] <= vehicles["minute"] + 1e-6).groupby(vehicles["index"])
    share = homes.groupby("node")["share"].cumsum()[by_then.size().index]
    is_enough = by_then.sum() >= share * by_then.size() - _BURST
    require(is_enough.all(), "too few vehicles are in the homes that the hazard reaches")


def _check_driving(problem: TimedProblem, legs: _Legs) -> None:
    roads, closures = problem.steady.setting.roads, problem.closures
    (at,) = np.nonzero(legs.dart >= 0)
    dart, layout = legs.dart[at], roads.layout
    joins = (layout.tail[dart] == legs.node[at - 1]) & (layout.graph.head[dart] == legs.node[at])
    require(joins.all(), "a vehicle jumps from one road to another")
    seconds = legs.off - legs.on
    require((seconds >= 0).all(), "a vehicle leaves before it is there")
    require((seconds[at] >= roads.rating.travel_time[dart] - 1e-6).all(), "a vehicle speeds")
    require((legs.off[at] <= 60 * closures.darts[dart]).all(), "a road is used after it closes")
    require((legs.off <= 60 * closures.nodes[legs.node]).all(), "a closed junction is used")


def _check_rates(problem: TimedProblem, legs: _Legs) -> None:
    rating, spells = problem.steady.setting.roads.rating, problem.closures.spells
    kinds = (
        ("road", legs.dart, rating.capacity.astype(float), spells.dart, legs.on),
        ("junction", legs.node, as_figures(rating.limit), spells.node, legs.off),
    )
    for kind, place, capacity, in_spell, enters in kinds:
        is_limited = np.isfinite(np.append(capacity, np.inf)[place])
        _check_rate(place[is_limited], legs.off[is_limited], capacity, f"a {kind} is over capacity")
        for start, end, share in np.unique(np.c_[spells[2:]], axis=0):
            is_this = (spells.start == start) & (spells.end == end) & (spells.share == share)
            seconds = legs.off if share else enters
            during = np.isin(place, in_spell[is_this & (in_spell >= 0)]) & (
                is_limited | (share == 0)
            )
            during &= (seconds > 60 * start + _MOMENT) & (seconds < 60 * end)
            message = f"a {kind} carries more than its closure leaves"
            _check_rate(
                place[during],
                seconds[during],
                capacity * share if share else np.zeros_like(capacity),
                message,
            )


def _check_rate(place: Array, seconds: Floats, capacity: Floats, otherwise: str) -> None:
    """In no stretch of time do more pass than the rate allows."""
    require((capacity[place] > 0).all(), otherwise)
    order = np.lexsort((seconds, place))
    place, rate = place[order], capacity[place[order]] / 3600
    ahead = pd.Series(np.arange(len(order)) - rate * seconds[order])
    surge = ahead - ahead.groupby(place).cummin() + 1
    require((surge <= _BURST + rate * _MOMENT).all(), otherwise)


def _check_storage(problem: TimedProblem, legs: _Legs) -> None:
    """Vehicles keep their order on a road, and it never holds more than it has room for."""
    roads, (at,) = problem.steady.setting.roads, np.nonzero(legs.dart >= 0)
    model, rating = roads.model, roads.rating
    at = at[np.lexsort((legs.off[at], legs.on[at], legs.dart[at]))]
    dart, on, off = legs.dart[at], legs.on[at], legs.off[at]
    require((np.diff(off) >= 0)[np.diff(dart) == 0].all(), "a vehicle overtakes in a queue")
    standing = roads.layout.length * np.maximum(rating.links.lanes, 1) // model.vehicle_metres
    flowing = rating.capacity * (rating.travel_time + model.reaction_seconds) / 3600 + 1
    room = np.maximum(standing, np.ceil(flowing + 1e-9))[dart]
    # The vehicle that is a whole roadful ahead must have left.
    ahead = np.maximum(np.arange(len(at)) - room, -1).astype(np.int64)
    is_behind = (ahead >= 0) & (dart[ahead] == dart)
    require((off[ahead] <= on)[is_behind].all(), "a road holds more than it has room for")


def _check_turns(problem: TimedProblem, legs: _Legs, reported: Mask) -> None:
    layout = problem.steady.setting.roads.layout
    starts = np.flatnonzero(np.isin(legs.dart, [path[0] for path in layout.banned_turns]))
    starts = starts[np.argsort(legs.dart[starts], kind="stable")]
    darts, first_darts = np.append(legs.dart, -1), legs.dart[starts]
    for path in layout.banned_turns:
        at = starts[slice(*np.searchsorted(first_darts, [path[0], path[0] + 1]))]
        for dart in path[1:]:
            at = at[darts[at + 1] == dart] + 1
        require(not len(at) or reported[layout.tail[path[-1]]], "a banned turn is not reported")


def _check_figures(trips: Trips, legs: _Legs, claim: Claim) -> None:
    setting, records = trips.problem.steady.setting, trips.traffic.vehicles
    end, passed = trips.fleet.origin.copy(), 60 * trips.fleet.ready
    end[legs.vehicle], passed[legs.vehicle] = legs.node, legs.off  # the last leg is written last
    is_safe = records["is_safe"]
    sheltered = np.bincount(end[is_safe], minlength=len(setting.exits.room)) * trips.weight
    require((sheltered <= setting.exits.room + 1e-5).all(), "more end somewhere than have room")
    require((records["due"] >= passed)[is_safe].all(), "a vehicle is safe before it arrives")
    if hazard := trips.problem.closures.hazard:
        in_time = passed <= 60 * hazard.entrances[end]
        require(in_time[is_safe].all(), "a vehicle enters a shelter that is cut off")
    minutes = np.sort(records["due"][: len(trips.origin)][is_safe[: len(trips.origin)]]) / 60
    last = minutes[-1] if len(minutes) else np.inf
    require(np.isclose(last, claim.clearance_minutes), "the clearance time is wrong")
    driven = np.searchsorted(minutes, claim.arrivals["minutes"], "right") * trips.weight
    require(np.allclose(driven[1:], claim.arrivals["vehicles"][1:]), "the arrivals are wrong")
    left = claim.trapped["vehicles"].sum() + claim.stranded["vehicles"].sum()
    everybody = len(minutes) * trips.weight + left
    require(np.isclose(everybody, setting.demand.vehicles.sum()), "some are not accounted for")
    carried = np.bincount(legs.dart + 1, minlength=len(setting.roads.layout.tail) + 1)[1:]
    by_edge = carried[tables.edge_rows(setting.roads)] * trips.weight
    require(np.allclose(by_edge, claim.edges["vehicles"]), "the edges are not those driven")
