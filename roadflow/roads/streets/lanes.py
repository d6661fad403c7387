"""How many lanes cars have in each direction of an OSM way."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import zip_longest

from roadflow.roads.streets.doubts import ACCESS_KEYS, OPEN

_MOST_LANES = 16
_SIDES = ("", ":forward", ":backward")
_BUS_COUNTS = ("lanes:bus", "lanes:psv", "lanes:taxi")  # these may all be the same lanes
_COUNTS = (*_BUS_COUNTS, "lanes:hov")
_RESERVING = ("bus:lanes", "psv:lanes", "taxi:lanes", "hov:lanes")
_ALLOWING = tuple(f"{key}:lanes" for key in ACCESS_KEYS)
_KEPT = ("designated", "only", "lane")
_BUSWAYS = ("busway", "busway:both", "busway:left", "busway:right")
_LIMITING = tuple(key + side for key in _COUNTS + _RESERVING + _ALLOWING for side in _SIDES)
_ANY_LIMIT = frozenset(("hov", *_LIMITING, *(f"{key}:conditional" for key in _LIMITING)))
LANE_KEYS = (
    *("lanes:both_ways", *_BUSWAYS, *sorted(_ANY_LIMIT)),
    *(key + side for key in ("lanes", "turn:lanes") for side in _SIDES),
    *(f"lanes{side}:conditional" for side in _SIDES),
)


@lru_cache(maxsize=256)
def parse_lanes(text: str | None) -> float:
    """The least whole count in a tag, or NaN if it has none that is believable.

    >>> parse_lanes("2;3"), parse_lanes("2.5"), parse_lanes("two")
    (2, 2, nan)
    """
    found = [re.fullmatch(r"\s*([0-9]{1,2})([.,][0-9]*)?\s*", p) for p in (text or "").split(";")]
    counts = [int(match[1]) for match in found if match]
    return min((count for count in counts if 1 <= count <= _MOST_LANES), default=math.nan)


def lanes_one_way(tags: Mapping[str, str], side: str) -> float:
    """The car lanes of a one-way road that runs to `side`, ``":forward"`` or ``":backward"``."""
    lanes = _fewest(tags, side)
    if math.isnan(lanes):
        # Buses may have a lane against the flow, which the total includes.
        against = any(tags.get(key) == "opposite_lane" for key in _BUSWAYS)
        lanes = _fewest(tags, "") - max(_count(tags, "lanes" + _other(side)), against)
    busways = sum(tags.get(key) == "lane" for key in _BUSWAYS)
    return _at_least_one(_least(_for_cars(tags, lanes, side), _for_cars(tags, lanes, "", busways)))


def lanes_two_way(tags: Mapping[str, str], side: str) -> float:
    """The car lanes to `side` on a two-way road. A lane for turning counts for neither side."""
    total = _fewest(tags, "") - _count(tags, "lanes:both_ways")
    lanes = _fewest(tags, side)
    if math.isnan(lanes):
        lanes = total - parse_lanes(tags.get("lanes" + _other(side)))
    busways = sum(2 if key in _BUSWAYS[:2] else 1 for key in _BUSWAYS if tags.get(key) == "lane")
    reserved = total - _for_cars(tags, total, "", busways)
    if math.isnan(lanes):
        return _at_least_one(_least(_for_cars(tags, total // 2, side), (total - reserved) // 2))
    # Bus lanes tagged with no side may be on this one.
    sided = any("ward" in key for key in _ANY_LIMIT.intersection(tags))
    unsided = math.ceil(reserved / 2) if reserved > 0 and not sided else 0
    return _at_least_one(_for_cars(tags, lanes, side) - unsided)


def keeps_lanes_for_others(tags: Mapping[str, str]) -> bool:
    """Whether some lanes may be for buses, or otherwise not for every car."""
    return not _ANY_LIMIT.isdisjoint(tags) or any(tags.get(key, "no") != "no" for key in _BUSWAYS)


def lanes_for_one_turn(text: str | None) -> float:
    """The most lanes of a ``turn:lanes`` tag that lead the same way, or NaN with no tag.

    >>> lanes_for_one_turn("left|through|right"), lanes_for_one_turn("left||through;right")
    (1, 2)
    """
    if not text:
        return math.nan
    lanes = [{_heading(turn) for turn in lane.split(";")} for lane in text.lower().split("|")]
    return max(sum(heading in lane for lane in lanes) for heading in ("left", "ahead", "right"))


def lane_uses(tags: Mapping[str, str], side: str) -> list[str]:
    """Who may use each lane, where tags list them. The most specific tag with a value wins."""
    lanes = zip_longest(*_lists(tags, _ALLOWING, side), fillvalue="")
    return [next(filter(None, uses), "yes") for uses in lanes]


def _fewest(tags: Mapping[str, str], side: str) -> float:
    """The lanes at the worst hour, where some are for parking at others."""
    at_times = tags.get(f"lanes{side}:conditional", "").partition("@")[0]
    return min(parse_lanes(tags.get("lanes" + side)), parse_lanes(at_times))  # NaN is never less


def _for_cars(tags: Mapping[str, str], lanes: float, side: str, busways: int = 0) -> float:
    """Take off the lanes that are kept for others, once, however many tags tell of them."""
    if _ANY_LIMIT.isdisjoint(tags):
        return lanes - busways
    buses = max(busways, *(_count(tags, key + side) for key in _BUS_COUNTS))
    shared_cars = max(_count(tags, "lanes:hov" + side), tags.get("hov") == "lane" and not side)
    lists = _lists(tags, _RESERVING, side)
    kept = {at for uses in lists for at, use in enumerate(uses) if use in _KEPT}
    lanes -= max(buses + shared_cars, len(kept))
    if not (uses := lane_uses(tags, side)):
        return lanes
    # These lists include cycle lanes, which `lanes` does not, so count what is open.
    open_lanes = sum(use in OPEN and at not in kept for at, use in enumerate(uses))
    return 1 if open_lanes == 1 else min(lanes, open_lanes)


def _lists(tags: Mapping[str, str], keys: tuple[str, ...], side: str) -> list[list[str]]:
    if _ANY_LIMIT.isdisjoint(tags):
        return []
    texts = filter(None, (_at_worst(tags, key + side) for key in keys))
    return [[use.strip() for use in text.lower().split("|")] for text in texts]


def _at_worst(tags: Mapping[str, str], key: str) -> str:
    """A lane that is kept for others at some hours may be so when it is needed."""
    return tags.get(key) or tags.get(f"{key}:conditional", "").partition("@")[0].replace("yes", "")


def _heading(turn: str) -> str:
    side = "left" if turn == "reverse" else turn.strip().rpartition("_")[2]
    return side if side in ("left", "right") and "merge" not in turn else "ahead"


def _count(tags: Mapping[str, str], key: str) -> float:
    count = parse_lanes(_at_worst(tags, key))
    return 0 if math.isnan(count) else count


def _other(side: str) -> str:
    return ":backward" if side == ":forward" else ":forward"


def _least(one: float, other: float) -> float:
    return other if math.isnan(one) or other < one else one


def _at_least_one(lanes: float) -> float:
    return 1 if lanes < 1 else lanes
