"""What scenarios need from the public servers, fetched once before any of them runs."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from roadflow.errors import RoadflowError
from roadflow.roads import RatedRoads
from roadflow.setting import find_zone, groups_in, wants_census, with_census
from roadflow.studies.scenario import Scenario
from roadflow.timeline import hazard_extents

_PLACES = ("exits", "shelters", "override", "reverse", "close", "closures", "hazard")


def needs_of(
    entries: Iterable[object], shared: Scenario | None = None
) -> tuple[list[object], list[object]]:
    """The zones and hazards of some scenarios, and the other places named, for `roads_of`.

    Those of a study also need what is `shared`, whose zone stands in where they have none.
    """
    scenarios = [entry for entry in (shared, *entries) if isinstance(entry, Scenario)]
    places = [getattr(scenario, name) for scenario in scenarios for name in _PLACES]
    zones = [it.zone for it in scenarios if not (shared and it is not shared and it.zone is None)]
    losses = {(id(it.closures), id(it.hazard)): it for it in scenarios}.values()
    hazards = [each for it in losses for each in hazard_extents(it.closures, it.hazard)]
    return [*(zones or [None]), *hazards], places


def with_downloads(roads: RatedRoads, scenario: Scenario) -> Scenario:
    """A scenario that holds its census blocks, or the reason that it has none.

    Workers lack this process's settings, and a row that took OSM's population while the census was
    down must not have the key of one that was counted.
    """
    groups = groups_in(scenario.vehicles)
    if any(wants_census(roads, demand) for demand in groups.values()):
        with suppress(RoadflowError):  # its row will say why
            zone = find_zone(roads, scenario.zone)
            counted = {name: with_census(roads, zone, demand) for name, demand in groups.items()}
            return replace(scenario, vehicles=counted)
    return scenario
