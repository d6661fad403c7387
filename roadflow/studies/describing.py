"""How a scenario differs from what its study was given, in words."""

from numbers import Real
from typing import Any

from roadflow.common import counted, listing
from roadflow.decisions import RoadEdges
from roadflow.roads import describe
from roadflow.setting import groups_in
from roadflow.studies.scenario import Scenario, is_given
from roadflow.timeline import Departures

_READY = {"typical": "households are at home", "commuters": "households wait for a commuter"}
_FACTORS = {"demand_factor": "the vehicles", "capacity_factor": "the capacity"}
_OWN = {
    "zone": "another zone",
    "shelters": "other shelters",
    "routing": "other drivers",
    "closures": "roads lost over time",
    "hazard": "a hazard of its own",
    "model": "other assumed figures",
    "override": "counted capacities",
}
_PLACES = {
    "exits": "exits: {}",
    "reverse": "contraflow on {}",
    "close": "closed: {}",
}


def description(scenario: Scenario, given: Scenario, added: float) -> str:
    """A phrase for each difference. Any new homes have `added` vehicles."""
    words = [_readiness(scenario.departures), *_people(scenario, given)]
    words += [f"new homes with {counted(added, 'vehicle')}"] * (added > 0)
    for name, what in _FACTORS.items():
        if isinstance(factor := getattr(scenario, name), Real) and factor != 1:
            words.append(f"{factor:.0%} of {what}")
    for name, form in (_OWN | _PLACES).items():
        if is_given(value := getattr(scenario, name)) and value is not getattr(given, name):
            words.append(form.format(_place_words(value)) if name in _PLACES else form)
    return "; ".join(words)


def _readiness(departures: Any) -> str:
    curve = departures.curve if isinstance(departures, Departures) else departures
    if not isinstance(curve, str):
        return "a given departure curve"
    return _READY.get(curve) or f"departures: {describe(curve)}"


def _people(scenario: Scenario, given: Scenario) -> list[str]:
    if scenario.vehicles is given.vehicles:
        return []
    own, usual = groups_in(scenario.vehicles), groups_in(given.vehicles)
    if own.keys() < usual.keys():
        return [f"without {listing(name for name in usual if name not in own)}"]
    return ["other vehicles"]


def edges_in(places: Any) -> list[tuple[object, ...]] | None:
    """Places, if they are a list of edges."""
    are_edges = isinstance(places, list) and all(isinstance(item, tuple) for item in places)
    return list(places) if are_edges and places else None


def _place_words(places: Any) -> str:
    if isinstance(places, RoadEdges):
        return places.words
    return counted(len(places), "road section") if edges_in(places) else describe(places)
