"""What OSM tags say about driving, before any assumed figure is applied."""

import math
import re
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import NamedTuple

from roadflow.roads.streets.doubts import (
    ACCESS_KEYS,
    DOUBT_KEYS,
    LOCAL,
    OPEN,
    SHUT_KEYS,
    Doubt,
    is_set,
    is_shut,
    opening_rule,
    read_doubt,
)
from roadflow.roads.streets.lanes import (
    LANE_KEYS,
    keeps_lanes_for_others,
    lane_uses,
    lanes_for_one_turn,
    lanes_one_way,
    lanes_two_way,
    parse_lanes,
)
from roadflow.roads.streets.model import CLASSES
from roadflow.roads.streets.sizes import SIZE_KEYS, WIDTH_KEYS, SizeLimits, read_sizes

MOTORWAY = CLASSES.index("motorway")
MOTORWAY_LINK = CLASSES.index("motorway_link")
TRUNK = CLASSES.index("trunk")
TRUNK_LINK = CLASSES.index("trunk_link")
LAST_THROUGH = CLASSES.index("tertiary_link")
SERVICE = CLASSES.index("service")

_SIDED_ACCESS_KEYS = tuple(key + side for key in ACCESS_KEYS for side in (":forward", ":backward"))
_ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
WAY_KEYS = (
    *("junction", "service", "emergency", "area", "tunnel", "location", "narrow"),
    *dict.fromkeys(DOUBT_KEYS + SHUT_KEYS + SIZE_KEYS),
    *(_ONEWAY_KEYS + ACCESS_KEYS + _SIDED_ACCESS_KEYS + _SPEED_KEYS + LANE_KEYS),
)
# A node with one of these is something beside the road or across it, and its tags are about that.
_OTHER_THINGS = ("amenity", "shop", "tourism", "railway", "public_transport", "crossing", "manhole")
NODE_KEYS = (
    *("barrier", "emergency", "stop", "traffic_signals", "flashing", *_OTHER_THINGS),
    *dict.fromkeys(ACCESS_KEYS + DOUBT_KEYS + SHUT_KEYS + SIZE_KEYS),
)

# These lights never share out a junction's time.
_IDLE_SIGNALS = re.compile("blink|flash|emergency|ramp_meter|continuous_green|^no$|^stop$")
_AT_ANY_NODE = (Doubt.FLOODS, Doubt.FORD, Doubt.LOCKED)
_FIXTURES = ("crossing", "bus_stop", "elevator", "speed_camera")
_OF_THAT_THING = frozenset(("access", *SHUT_KEYS, *SIZE_KEYS))
_AT_GROUND = ("building_passage", "passage", "culvert", "low_water_crossing")
_PASSABLE = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "no"),
    *("toll_booth", "border_control", "checkpoint", "cattle_grid", "entrance", "kerb", "arch"),
    *("height_restrictor", "sally_port", "spikes", "coupure", "sliding_beam"),
}
_KPH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_IMPLIED_KPH = {
    "urban": 50,
    **dict.fromkeys(("walk", "living_street"), 10),
    **dict.fromkeys(("de:rural", "at:rural"), 100),
    **dict.fromkeys(("it:rural", "es:rural", "pt:rural", "pl:rural", "ru:rural"), 90),
    **dict.fromkeys(("fr:rural", "ch:rural", "nl:rural", "dk:rural", "no:rural"), 80),
    "nsl_single": 96.6,
    "nsl_dual": 112.7,
}


class Access(IntEnum):
    """Who may drive, from the most people to the fewest."""

    PUBLIC = 0
    RESIDENTS = 1
    EMERGENCY = 2
    CLOSED = 3


class Sign(IntEnum):
    """What controls traffic at a node."""

    NONE = 0
    SIGNAL = 1
    STOP = 2
    MINOR_STOP = 3
    ROUNDABOUT = 4


class Travel(NamedTuple):
    """One direction of a way. Lanes and km/h are NaN where the tags give none."""

    highway: int  # position in CLASSES
    access: int
    lanes: float
    speed: float
    shared: bool  # both directions use the same lanes
    roundabout: bool
    turn_lanes: float  # the most that lead the same way at the next junction
    off_ground: bool  # in a tunnel or on a bridge
    doubt: int
    evidence: str  # the tag that raises the doubt
    pinched: bool  # other tags hint at fewer lanes than the road has elsewhere
    max_width: float  # as in `SizeLimits`
    max_height: float
    max_weight: float


class Marks(NamedTuple):
    """What stands at a node."""

    sign: Sign
    barrier: Access  # who may pass
    doubt: Doubt
    evidence: str
    max_width: float  # as in `SizeLimits`
    max_height: float
    max_weight: float

    @property
    def is_plain(self) -> bool:
        """Whether nothing stands there."""
        return self == (Sign.NONE, Access.PUBLIC, Doubt.NONE, "", *SizeLimits())


def read_way(tags: Mapping[str, str]) -> tuple[Travel, Travel]:
    """Read a way forwards and backwards."""
    highway = tags.get("highway", "")
    oneway = next((tags[key].strip().lower() for key in _ONEWAY_KEYS if key in tags), "")
    roundabout = tags.get("junction") in ("roundabout", "circular")
    alternates = oneway in ("reversible", "alternating")
    backward_only = oneway in ("-1", "reverse")
    implied = (roundabout or highway == "motorway") and oneway not in ("no", "false", "0")
    one_way = not alternates and (backward_only or implied or oneway in ("yes", "true", "1"))
    shared = alternates or (not one_way and parse_lanes(tags.get("lanes")) == 1)
    count_lanes = lanes_one_way if one_way or alternates else lanes_two_way
    has_width = is_set(tags.get("narrow")) or not WIDTH_KEYS.isdisjoint(tags)
    pinched = has_width or keeps_lanes_for_others(tags)

    def travel(side: str, allowed: bool) -> Travel:
        access, doubt, evidence = _at_best(tags, lambda tags: _way_access(tags, side))
        turns = tags.get("turn:lanes" + side, tags.get("turn:lanes") if one_way else None)
        return Travel(
            CLASSES.index(highway) if highway in CLASSES else SERVICE,
            access if allowed and doubt != Doubt.FERRY else Access.CLOSED,
            count_lanes(tags, side),
            parse_speed(tags.get("maxspeed" + side, tags.get("maxspeed"))),
            shared,
            roundabout,
            lanes_for_one_turn(turns),
            _is_off_ground(tags),
            doubt,
            evidence,
            pinched,
            *read_sizes(tags, side),
        )

    return travel(":forward", not backward_only), travel(":backward", backward_only or not one_way)


def read_node(tags: Mapping[str, str]) -> Marks:
    """A node's traffic control, and who may pass it."""
    tags = _about_the_road(tags)
    access, doubt, evidence = _at_best(tags, _node_access)
    kinds = tags.get("highway", "").split(";")
    if not ("barrier" in tags or doubt in _AT_ANY_NODE or _limits_access(evidence)):
        doubt, evidence = Doubt.NONE, ""  # these are the hours of a shop, or a crossing's surface
    has_lights = "traffic_signals" in kinds
    lights = "flashing" if is_set(tags.get("flashing")) else tags.get("traffic_signals", "").lower()
    sign = Sign.NONE
    if has_lights and not _IDLE_SIGNALS.search(lights):
        sign = Sign.SIGNAL
    elif "stop" in kinds or (has_lights and ("stop" in tags or lights == "stop")):
        sign = Sign.MINOR_STOP if tags.get("stop") == "minor" else Sign.STOP
    elif "mini_roundabout" in kinds:
        sign = Sign.ROUNDABOUT
    return Marks(sign, access, doubt, evidence, *read_sizes(tags))


def takes_cars(tags: Mapping[str, str]) -> bool:
    """Whether a way is a ferry, or a train, that may carry cars."""
    is_ferry = read_doubt(tags, is_open=True).doubt == Doubt.FERRY
    return is_ferry and _access(tags, Access.PUBLIC) <= Access.RESIDENTS


def parse_speed(text: str | None) -> float:
    """The lowest km/h in a ``maxspeed`` tag, or NaN if it has none.

    >>> round(parse_speed("30 mph"), 1), parse_speed("50;30"), parse_speed("signals")
    (48.3, 30.0, nan)
    """
    speeds = (_kph(part.strip()) for part in re.split("[;|]", (text or "").lower()))
    return min((speed for speed in speeds if 1 <= speed <= 250), default=math.nan)


def _kph(text: str) -> float:
    if found := re.fullmatch(r"(?:\w\w:zone:?)?([0-9]{1,3}(?:\.[0-9]+)?) ?([a-z/]*)", text):
        return float(found[1]) * _KPH_PER_UNIT.get(found[2], math.nan)
    return _IMPLIED_KPH.get(text, _IMPLIED_KPH.get(text.rpartition(":")[2], math.nan))


def _is_off_ground(tags: Mapping[str, str]) -> bool:
    built = any(
        is_set(tags.get(key)) and tags[key] not in _AT_GROUND for key in ("tunnel", "bridge")
    )
    return built or tags.get("location") in ("underground", "overground")


def _at_best(
    tags: Mapping[str, str], access_of: Callable[[Mapping[str, str]], Access]
) -> tuple[Access, Doubt, str]:
    """Who may pass when a way or a gate is open, and why it may not be."""
    access = access_of(tags)
    doubt, evidence = read_doubt(tags, is_open=access <= Access.RESIDENTS)
    if access > Access.RESIDENTS and (use := opening_rule(tags)):
        access = access_of({**tags, "motorcar": use})
    return access, doubt, evidence


def _limits_access(evidence: str) -> bool:
    return evidence.partition("=")[0].endswith((":conditional", ":seasonal"))


def _about_the_road(tags: Mapping[str, str]) -> Mapping[str, str]:
    """A node's tags, less those of a private car park, a disused railway or a narrow crossing."""
    is_other = tags.get("highway") in _FIXTURES or not tags.keys().isdisjoint(_OTHER_THINGS)
    is_gate = tags.get("barrier", "no") not in ("kerb", "no")
    if not is_other or is_gate or tags.get("amenity") == "parking_entrance":
        return tags
    # The limits at a level crossing are the road's all the same.
    binding = "max" if "railway" in tags else ()
    return {k: v for k, v in tags.items() if k not in _OF_THAT_THING or k.startswith(binding)}


def _node_access(tags: Mapping[str, str]) -> Access:
    if is_shut(tags) or tags.get("highway") == "construction":
        return Access.CLOSED
    if set(tags.get("barrier", "no").split(";")) <= _PASSABLE:
        return _access(tags, Access.PUBLIC)
    # A general ``access=yes`` on a bollard is about people, not cars.
    return _access({key: value for key, value in tags.items() if key != "access"}, Access.CLOSED)


def _way_access(tags: Mapping[str, str], side: str) -> Access:
    is_road = tags.get("highway") in CLASSES and tags.get("area") != "yes"
    if not is_road or is_shut(tags):
        return Access.CLOSED
    tags = {**tags, **{key: tags[key + side] for key in ACCESS_KEYS if key + side in tags}}
    if (uses := lane_uses(tags, side) or lane_uses(tags, "")) and OPEN.isdisjoint(uses):
        tags["motorcar"] = ";".join(uses)
    if tags.get("service") == "emergency_access":
        return Access.EMERGENCY
    least = Access.RESIDENTS if tags["highway"] == "service" else Access.PUBLIC
    return max(_access(tags, Access.PUBLIC), least)


def _access(tags: Mapping[str, str], untagged: Access) -> Access:
    tagged = next((tags[key] for key in ACCESS_KEYS if key in tags), "")
    uses = {use.strip() for use in tagged.lower().split(";")} - {""}
    access = Access.PUBLIC if uses & OPEN else Access.RESIDENTS if uses & LOCAL else Access.CLOSED
    access = access if uses else untagged
    for_emergencies = "emergency" in uses or tags.get("emergency") in OPEN
    return Access.EMERGENCY if access == Access.CLOSED and for_emergencies else access
