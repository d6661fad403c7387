"""Timelines in a planner's words."""

import math

import numpy as np

from roadflow.common import counted, duration, listing
from roadflow.kernels import Floats
from roadflow.reports import expected
from roadflow.reports.sentences import streets_of
from roadflow.timeline import Run
from roadflow.timeline.drivers import DriversRun
from roadflow.timeline.managed import ScheduledRun

ROUTINGS = {
    "drivers": "with simulated drivers",
    "optimal": "with perfect traffic management",
    "nearest": "with no traffic management",
}
_MEANINGS = {
    "optimal": "Perfect traffic management sends every driver the way that is best for all, and"
    " knows each closure in advance; no real plan does as well.",
    "nearest": "With no traffic management everybody takes the fastest empty-road route to safety"
    " and queues, turning only when it is closed or its shelter is full.",
}
_SLIVER = 1e-4  # a bound is rounded down, unless only floats keep it from a round figure
_NO_SPILLBACK = (
    "Only simulated drivers' queues block other streets, so theirs is the time to plan by."
)


def left_behind(run: Run) -> list[str]:
    """Who does not get out, if anybody."""
    return [*trapped(run), *_stranded(run)]


def trapped(run: Run) -> list[str]:
    """Who could have got out, and does not."""
    outcome = run.outcome
    if not (number := outcome.trapped.sum()):
        return []
    closures, doomed = run.problem.closures, min(run.problem.without_safety, number)
    cause = "closures" if len(closures.table) else "full shelters"
    words = (
        f"Trapped by {'the hazard' if closures.hazard else cause}, {ROUTINGS[run.routing]}:"
        f" {counted(number, 'vehicle')}, from {_streets(run, outcome.trapped)}."
    )
    if doomed:
        words += (
            f" For {doomed:,.0f} of them it reaches or cuts off every exit, or shelter with room,"
            " on the roads that were loaded."
        )
    return [f"{words} The times leave them out."]


def times(run: Run) -> str:
    """When most and all are out, and what sets that."""
    outcome, how = run.outcome, ROUTINGS[run.routing].capitalize()
    if math.isinf(run.clearance_minutes):
        return f"{how}, nobody gets out."
    who = " of those who get out" * bool(outcome.trapped.any() or outcome.stranded.any())
    return (
        f"{how}, 90%{who} are safe in {duration(run.minutes_to(0.9))} and the last in"
        f" {duration(run.clearance_minutes)}. {_cause(run)}"
    ).rstrip()


def under_control(managed: Run, drivers: DriversRun) -> tuple[str, str]:
    """The figure to set beside the drivers'. It is a time only if as many get out either way.

    Whatever any drivers did, perfect control could do too, though its steps may round it up.
    """
    theirs, left = drivers.outcome.trapped.sum(), managed.outcome.trapped.sum()
    if theirs or left:
        fewer = counted(left, "vehicle") if left else "nobody"
        return "Trapped, with perfect control", fewer if left <= theirs - 0.5 else "no fewer"
    label = f"{'Last' if managed.outcome.stranded.any() else 'All'} out, with perfect control"
    if managed.clearance_minutes > drivers.clearance_minutes:
        return label, "no sooner"
    return label, duration(managed.clearance_minutes)


def is_slower(managed: Run, other: Run) -> bool:
    """It seems so if it carries some whom the other leaves behind, or by its rounding."""
    return any(managed.minutes_to(share) > other.minutes_to(share) for share in (0.9, 1))


def worth_of_management(optimal: Run, unmanaged: Run) -> list[str]:
    """What the one routing gains over the other. Times compare only if as many get out."""
    saved = optimal.outcome.out - unmanaged.outcome.out
    if abs(saved) >= 0.5:
        more = counted(saved, "more vehicle") if saved > 0 else "nobody more"
        return [f"Traffic management could get {more} out."]
    if math.isinf(optimal.clearance_minutes):
        return []
    most, last = (max(unmanaged.minutes_to(s) - optimal.minutes_to(s), 0) for s in (0.9, 1))
    if max(most, last) <= optimal.step / 60:
        return ["Traffic management would gain next to nothing here."]
    return [
        f"Traffic management is worth up to {duration(most)} for the first 90%, and"
        f" {duration(last)} for the last vehicle."
    ]


def cautions(run: Run) -> list[str]:
    """What the user should check about the departures and closures."""
    found = [*run.problem.readiness.cautions, *run.problem.closures.cautions]
    return [*found, *expected.cautions(run)] if isinstance(run, DriversRun) else found


def proven_floor(run: Run) -> str:
    """The lower bound, never rounded up to more than is proven."""
    minutes = run.lower_bound_minutes + _SLIVER
    return duration(np.floor(minutes) if minutes >= 10 else np.floor(10 * minutes) / 10)


def rounding(run: Run) -> list[str]:
    """How far from the best an optimal schedule may be, unless it is proven to be close."""
    if not (isinstance(run, ScheduledRun) and run.routing == "optimal"):
        return []
    bounds, schedule = run.bounds, run.schedule
    if bounds.is_close(schedule):
        return []
    floors = [f"the last arrival at {proven_floor(run)} or later"] if schedule.share else []
    least = bounds.least_lost() + run.problem.left_no_safety.sum() - run.outcome.no_room.sum()
    if run.outcome.trapped.any() and least >= 1:
        floors.append(f"at least {counted(math.floor(least + _SLIVER), 'vehicle')} trapped")
    if not floors:
        return []
    return [
        f"Rounding to steps errs on the safe side. With perfect management, what is proven is"
        f" {listing(floors)}; a shorter step narrows the gap."
    ]


def assumptions(*runs: Run) -> list[str]:
    """What the times rest on."""
    problem, closures = runs[0].problem, runs[0].problem.closures
    found = [f"Departures: {problem.readiness.words}. Steps of {runs[0].step:g} s."]
    if len(closures.table):
        found.append(
            f"Closures: {listing(closures.words)}. A vehicle must be off a road before it"
            " closes; rounding to steps can add to the trapped."
        )
    gaps = (sentence for run in runs for sentence in rounding(run))
    simulated = [
        line for run in runs if isinstance(run, DriversRun) for line in expected.assumptions(run)
    ]
    flows = [_MEANINGS[run.routing] for run in runs if run.routing in _MEANINGS]
    return [*found, *closures.notes, *simulated, *gaps, *flows, *[_NO_SPILLBACK] * bool(flows)]


def _stranded(run: Run) -> list[str]:
    stranded = run.outcome.stranded
    if not stranded.any():
        return []
    return [
        f"Stranded, with no way out or no room: {counted(stranded.sum(), 'vehicle')},"
        f" at {_streets(run, stranded)}. The times leave them out."
    ]


def _cause(run: Run) -> str:
    problem = run.problem
    if run.outcome.trapped.any():
        return ""
    if run.limited_by == "readiness":
        cause = "Getting ready, not the roads, sets the last time"
        return f"{cause}, though queues delay the 90%." if _most_queue(run) else f"{cause}."
    if run.limited_by == "travel":
        return "The length of the drive, not queues, sets that time."
    if run.outcome.left_behind.any():
        return "The roads set that time."
    alone = duration(problem.unhindered.max())
    return f"The roads set that time: with no queues or detours it would be {alone}."


def _most_queue(run: Run) -> bool:
    """Whether over 90% were ready in good time to be among the first 90% out."""
    problem = run.problem
    vehicles = run.outcome.setting.demand.vehicles
    ample = problem.drive[problem.origins].max() + run.step / 30
    ready = problem.readiness.ready(vehicles, np.array([run.minutes_to(0.9) - ample]))
    return bool(ready[0] > 0.9 * vehicles.sum())


def _streets(run: Run, vehicles: Floats) -> str:
    return streets_of(run.outcome.setting.roads.layout, vehicles)
