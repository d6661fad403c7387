"""The scenarios of a study that was given none, and what its own take from the study."""

from dataclasses import replace
from typing import Any

from roadflow.decisions import lost_roads
from roadflow.errors import InputError
from roadflow.setting import groups_in
from roadflow.studies.scenario import Entry, Refused, Scenario, has_drivers, is_given
from roadflow.timeline import Departures, Run

_HEAVY_RAIN = 0.86  # the share of capacity that is left, after the FHWA
_FROM_THE_STUDY = ("zone", "vehicles", "exits", "shelters", "departures")


def night_and_day(given: Scenario) -> list[Scenario]:
    """At night workers are at home. By day they are not, and households wait for a commuter."""
    groups, timing = groups_in(given.vehicles), as_departures(given.departures)
    at_home = {name: it for name, it in groups.items() if not _is(it.departures, "workers")}
    night, day = replace(given, name="Night"), replace(given, name="Day")
    if 0 < len(at_home) < len(groups):
        night = replace(night, vehicles=at_home)
    if _is(timing.curve, "typical") and any(it.departures is None for it in groups.values()):
        day = replace(day, departures=replace(timing, curve="commuters"))
    is_alike = night.vehicles is day.vehicles and night.departures is day.departures
    return [replace(given, name="As given")] if is_alike else [night, day]


def mishaps(base: Scenario, run: Run) -> list[Scenario]:
    """Bad weather, and the loss of each main way out."""
    return [
        replace(base, name="Bad weather", capacity_factor=_HEAVY_RAIN),
        *(replace(base, name=name, close=edges) for name, edges in lost_roads(run).items()),
    ]


def filled_in(entry: Entry, given: Scenario) -> Entry:
    """A scenario with the study's arguments for those that it leaves out, and with its hazard."""
    if isinstance(entry, Refused):
        return entry
    if not (has_drivers(entry) or _is(entry.routing, "optimal")):
        reason = f"a study simulates drivers; for routing {entry.routing!r} use compare"
        return Refused(entry.name, InputError(reason))
    taken = {name: getattr(given, name) for name in _FROM_THE_STUDY if getattr(entry, name) is None}
    if entry.departures is not None and (zero := as_departures(given.departures).ordered_at):
        own = as_departures(entry.departures)  # or a dated hazard would begin with the order
        taken["departures"] = replace(own, ordered_at=own.ordered_at or zero)
    routing = given.routing if isinstance(entry.routing, str) else entry.routing
    return replace(entry, **taken, hazard=_both(given.hazard, entry.hazard), routing=routing)


def as_departures(departures: Any) -> Departures:
    """Any form of the ``departures`` argument, with its options."""
    return departures if isinstance(departures, Departures) else Departures(departures)


def _both(hazard: Any, own: Any) -> Any:
    if not (is_given(hazard) and is_given(own)):
        return hazard if is_given(hazard) else own
    return [item for some in (hazard, own) for item in (some if isinstance(some, list) else [some])]


def _is(value: object, word: str) -> bool:
    return isinstance(value, str) and value == word
