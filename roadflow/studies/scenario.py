"""One case to compare."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from roadflow.decisions import Parts
from roadflow.errors import InputError
from roadflow.roads import Places
from roadflow.timeline.drivers import Drivers


@dataclass(frozen=True, eq=False)
class Scenario:
    """An evacuation, with changes to the roads and the demand, for `compare` or `study`.

    It takes nothing from the first scenario; use `dataclasses.replace` to vary another. In a
    `study`, the study's arguments stand in for those that it leaves out.

    Parameters
    ----------
    name
        Its row in the table.
    zone, vehicles, exits, shelters
        As for `evacuate`.
    added_homes
        New homes, in any form that `vehicles` takes. They are households unless a column's name
        or a `Demand` says otherwise.
    demand_factor
        Multiplies all the vehicles, those of `added_homes` too.
    capacity_factor
        Multiplies the capacity of every road and junction, after the edits: 0.86 in heavy rain.
    model
        A `CapacityModel` or its file, or a mapping of the figures to change in the network's.
    override, reverse, close
        As for those methods of `RoadNetwork`, which are applied in this order.
    departures, routing, closures, hazard, step
        As for `Evacuation.over_time`. With no `departures`, no `hazard` and no drivers as the
        `routing`, only the least time is found.

    Examples
    --------
    >>> from dataclasses import replace
    >>> base = Scenario("Today", zone="zone.gpkg", vehicles=20_000)
    >>> replace(base, name="Skyway lost", close="Skyway").vehicles
    20000
    """

    name: str
    _: KW_ONLY
    zone: Any = None
    vehicles: Any = None
    exits: Places = None
    shelters: Places = None
    added_homes: Any = None
    demand_factor: float = 1
    capacity_factor: float = 1
    model: Any = None
    override: Any = None
    reverse: Places = None
    close: Places = None
    departures: Any = None
    routing: Literal["optimal", "nearest", "drivers"] | Drivers = "optimal"
    closures: Any = None
    hazard: Any = None
    step: float = 60

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a scenario's name must be some text, not {self.name!r}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Case(Scenario):
    """A scenario of a study, which asks for the times of `parts`, and any hazard's triggers."""

    parts: Parts
    is_base: bool  # in which each part is also timed alone


class Refused(NamedTuple):
    """A scenario that cannot be run, and so fails alone."""

    name: str
    error: InputError


Entry: TypeAlias = Scenario | Refused


def is_given(value: object) -> bool:
    """An empty list or mapping asks for nothing. Empty text or tables are likelier mistakes."""
    return value is not None and not (isinstance(value, list | tuple | dict) and not value)


def loses_roads(scenario: Scenario) -> bool:
    """Whether it closes any of its own, at once or later."""
    return is_given(scenario.close) or is_given(scenario.closures)


def has_drivers(scenario: Scenario) -> bool:
    """Whether simulated drivers are its own routing."""
    routing = scenario.routing
    return isinstance(routing, Drivers) or (isinstance(routing, str) and routing == "drivers")


def drivers_of(scenario: Scenario) -> Drivers:
    """Those who give its expected times."""
    return scenario.routing if isinstance(scenario.routing, Drivers) else Drivers()


def departures_of(scenario: Scenario) -> Any:
    """None, if only the least time is asked for."""
    is_implied = scenario.departures is None and (
        has_drivers(scenario) or is_given(scenario.hazard)
    )
    return "typical" if is_implied else scenario.departures
