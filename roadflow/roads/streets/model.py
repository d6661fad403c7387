"""Every assumed figure, in one object. ``docs/model.md`` gives their sources."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from types import MappingProxyType
from typing import Any

import tomli_w

from roadflow.common import did_you_mean, replacing
from roadflow.errors import InputError
from roadflow.inputs import read_toml

FORMAT = 1

# Vehicles an hour in each lane, lanes each way, and km/h; from the largest roads down.
_BY_CLASS = {
    "motorway": (2300, 2, 110),
    "motorway_link": (1800, 1, 60),
    "trunk": (2200, 1, 80),
    "trunk_link": (1800, 1, 50),
    "primary": (1800, 1, 60),
    "primary_link": (1800, 1, 40),
    "secondary": (1600, 1, 50),
    "secondary_link": (1600, 1, 40),
    "tertiary": (1200, 1, 45),
    "tertiary_link": (1200, 1, 35),
    "unclassified": (800, 1, 40),
    "residential": (1000, 1, 35),
    "living_street": (400, 1, 15),
    "road": (800, 1, 35),
    "service": (800, 1, 20),
}
CLASSES = tuple(_BY_CLASS)
_TABLES = ("lane_capacity", "lanes", "speed")
FURTHEST_SIGN = 200
"""Metres. A sign further than this from a junction is not for it."""
LARGEST_CAR = {"width": 2.6, "height": 3.5, "weight": 7.5}
"""Metres and tonnes. No model has a larger car, so looser limits need not be kept."""

_SMALLEST_FIGURE, _LARGEST_FIGURE = 0.01, 1e6
_SHARES = ("informed_share", "informed_low", "informed_high")
_MAY_BE_ZERO = (
    "signal_reach",
    "exit_distance",
    "onward_distance",
    "u_turn_seconds",
    "through_minutes",
    *_SHARES,
)
_MOST = {
    "signal_reach": FURTHEST_SIGN,
    "lanes": 16,
    "refresh_seconds": 3600,
    **dict.fromkeys(_SHARES, 1),
    **{f"car_{size}": most for size, most in LARGEST_CAR.items()},
}
_LEAST_CAPACITY = 10  # anything less is a slip, such as 1.900 for 1900


@dataclass(frozen=True, kw_only=True)
class CapacityModel:
    """The planning assumptions that turn tags into capacities, and homes into vehicles.

    Capacities are in vehicles per hour. The three tables are by OSM ``highway`` class, and
    need name only the classes that differ from the defaults.

    Attributes
    ----------
    lane_capacity, lanes, speed
        A lane's capacity; lanes each way, and km/h, where the tags give none.
    queue_factor
        The share of a lane's capacity that is left once traffic queues.
    capacity_per_kph
        A lane with a tagged speed limit carries at most this much for each km/h.
    shared_lane_factor, contraflow_factor
        The share left of a lane that both directions use, and of a reversed lane.
    signal_lane, officer_lane
        A junction with signals, or with an officer, for each lane of its widest approach.
    signal_reach
        Signals up to this many metres before a junction control it.
    all_way_stop, stop_lane, roundabout_lane
        An all-way stop; a lane at a stop sign; a roundabout node for each circulating lane.
    emergency_access
        Whether roads and barriers reserved for emergency vehicles are open.
    doubtful_roads
        Whether fords, locked gates, and flood-prone, part-time, seasonal and rough roads are open
        to all, and not only to those with no other way out.
    car_width, car_height, car_weight
        Metres and tonnes. A road or a gate with a lower limit is closed.
    vehicles_per_household, people_per_vehicle
        For counts that are not of vehicles.
    street_metres_per_household
        For the estimate that is made when there are no counts and no buildings.
    exit_distance, onward_distance
        In metres from the zone and from any hazard: the least at which a through road is safe, and
        how far traffic is followed where the roads go on.
    informed_share, informed_low, informed_high
        The share of simulated drivers who divert round queues, and its plausible range.
    vehicle_metres, reaction_seconds
        The lane that a queued vehicle takes up, and the slack that a short road needs beyond it.
    patience_seconds, endurance_minutes
        How long any driver stands still, and how long they queue in all, before diverting.
    refresh_seconds, u_turn_seconds
        How often those who divert learn of queues, and the time that a U-turn must save.
    shadow_distance, through_minutes
        How near the zone people leave unasked, and when through traffic is stopped.

    Examples
    --------
    >>> model = CapacityModel(lane_capacity={"residential": 700}, signal_lane=1400)
    >>> model.lane_capacity["residential"], model.lane_capacity["primary"]
    (700, 1800)
    """

    lane_capacity: Mapping[str, float] = field(default_factory=dict)
    lanes: Mapping[str, float] = field(default_factory=dict)
    speed: Mapping[str, float] = field(default_factory=dict)
    queue_factor: float = 0.9
    capacity_per_kph: float = 28
    shared_lane_factor: float = 0.5
    contraflow_factor: float = 0.7
    signal_lane: float = 1600
    officer_lane: float = 1800
    signal_reach: float = 25
    all_way_stop: float = 1250
    stop_lane: float = 1050
    roundabout_lane: float = 1350
    emergency_access: bool = False
    doubtful_roads: bool = False
    car_width: float = 1.9
    car_height: float = 1.9
    car_weight: float = 2
    vehicles_per_household: float = 1.5
    people_per_vehicle: float = 1.7
    street_metres_per_household: float = 25
    exit_distance: float = 500
    onward_distance: float = 3000
    informed_share: float = 0.3
    informed_low: float = 0.1
    informed_high: float = 0.7
    vehicle_metres: float = 7.5
    reaction_seconds: float = 2
    patience_seconds: float = 120
    endurance_minutes: float = 180
    refresh_seconds: float = 60
    u_turn_seconds: float = 60
    shadow_distance: float = 2000
    through_minutes: float = 120

    def __post_init__(self) -> None:
        for name in (figure.name for figure in fields(self)):
            object.__setattr__(self, name, _checked(name, getattr(self, name)))

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __reduce__(self) -> tuple[object, ...]:
        return with_figures, (None, figures_of(self))

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> "CapacityModel":
        """Read a model file. Figures that it leaves out keep their defaults."""
        content = read_toml(path)
        try:
            figures = _in_lower_case(content)
            check_format(figures.pop("format", FORMAT), FORMAT)
            return with_figures(None, figures)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None

    def to_toml(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give every figure as TOML, and write it to `path` if there is one."""
        text = tomli_w.dumps({"format": FORMAT} | figures_of(self))
        if path is not None:
            with replacing(path) as draft:
                draft.write_text(text, encoding="utf-8")
        return text


def figures_of(model: CapacityModel) -> dict[str, Any]:
    """The model as plain values."""
    plain = {figure.name: getattr(model, figure.name) for figure in fields(model)}
    return plain | {name: dict(plain[name]) for name in _TABLES}


def with_figures(model: CapacityModel | None, figures: Mapping[str, Any]) -> CapacityModel:
    """A copy of `model`, or of the defaults, with some figures changed."""
    merged = figures_of(model or CapacityModel())
    _check_names(figures, merged, "figure")
    for name, value in figures.items():
        is_table = name in _TABLES and isinstance(value, Mapping)
        merged[name] = merged[name] | _in_lower_case(value) if is_table else value
    return CapacityModel(**merged)


def check_format(found: object, newest: int) -> None:
    """Refuse a file of ours in a format that this release does not know."""
    if type(found) is not int:
        raise InputError(f"format must be a whole number with no quotes, not {found!r}")
    if not 1 <= found <= newest:
        raise InputError(f"format {found!r} is unknown; this roadflow reads up to format {newest}")


def _checked(name: str, value: object) -> bool | float | Mapping[str, float]:
    if name in ("emergency_access", "doubtful_roads"):
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return value
    if name not in _TABLES:
        return _number(name, value)
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a table by road class, such as residential = {value!r}")
    given = _in_lower_case(value)
    _check_names(given, CLASSES, f"road class in {name}")
    table = {kind: row[_TABLES.index(name)] for kind, row in _BY_CLASS.items()} | given
    return MappingProxyType({kind: _number(f"{name}.{kind}", table[kind]) for kind in CLASSES})


def _number(name: str, value: object) -> float:
    figure = name.partition(".")[0]
    is_capacity = figure.endswith("_lane") or figure in ("lane_capacity", "all_way_stop")
    least = _LEAST_CAPACITY if is_capacity else 0 if figure in _MAY_BE_ZERO else _SMALLEST_FIGURE
    most = 1 if figure.endswith("_factor") else _MOST.get(figure, _LARGEST_FIGURE)
    if isinstance(value, bool) or not isinstance(value, Real) or value < least or not value <= most:
        raise InputError(f"{name} must be a number from {least} to {most:,.7g}, not {value!r}")
    return int(float(value)) if float(value).is_integer() else float(value)


def _in_lower_case(table: Mapping[Any, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for name, value in table.items():
        if str(name).lower() in lowered:
            raise InputError(f"{name!r} is given twice")
        lowered[str(name).lower()] = value
    return lowered


def _check_names(names: Iterable[str], known: Iterable[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{name!r} is no {what}{did_you_mean(str(name), known)}")
