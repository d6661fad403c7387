"""The state of a traffic simulation, as arrays of records. Times are seconds from the order.

A link is a road, or the driveway on which a home's vehicles wait. Its vehicles keep their order,
and each is due at its end after the time that the empty road takes. A gate is the time from which
a link or junction may pass its next vehicle.

A driver's state is the link, together with as much of the way there as a banned turn depends on.
The first states are the links themselves, and all states of a link list their turns in one order.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from roadflow.kernels.types import Array, Indices, Mask

TICKS = 32
"""In a second. Vehicles move on ticks, but gates keep exact time, so no capacity is lost."""
NOBODY = -1
SAFE, NO_WAY = -1, -2
"""In place of a turn."""
SHUT, BANNED = 2.0**22, 2.0**32
"""The seconds that a driver would rather drive than wait at a shut road, or break a ban."""
_LINE = 64  # bytes


def _record(fields: list[tuple[str, type]]) -> np.dtype[np.void]:
    return np.dtype(fields, align=True)


def blank(count: int, record: np.dtype[np.void]) -> Array:
    """Zeroed records that begin on a line of the cache, so that each spans as few as it can."""
    raw = np.zeros(count * record.itemsize + _LINE, np.uint8)
    return raw[-raw.ctypes.data % _LINE :][: count * record.itemsize].view(record)


LINK = _record(
    [
        ("due", np.float64),  # of the first vehicle, or infinity
        ("last_due", np.float64),
        ("last_entry", np.float64),  # the latest `clears` at which one more may enter
        ("clears", np.float64),  # when it could pass one more vehicle, with nothing in the way
        ("gate", np.float64),
        ("headway", np.float64),
        ("seconds", np.float64),  # on the empty road
        ("first", np.int32),
        ("last", np.int32),
        ("count", np.int32),
        ("room", np.int32),  # 0 while it is shut
        ("tail", np.int32),
        ("head", np.int32),
        ("weight", np.float32),  # its claim on the junction
        ("credit", np.float32),  # the turns at the junction that it is owed, times weight
        ("moved", np.float64),  # when its queue last moved up
        ("held", np.float32),  # when it was last held up by a full link
        ("held_by", np.int32),  # that link, until the vehicle moves
        ("cause", np.int32),  # the link, or the number of links plus the node, that heads its queue
        ("metres", np.float32),
        ("ahead", np.float32),  # the metres of its queue that lie beyond its end
        ("left", np.int32),  # since the last look at the queues
        ("onto", np.int32),  # the link that was last chosen from it
        ("beyond", np.int32),  # the node to which it last sent a vehicle, to fetch in good time
    ],
)
NODE = _record(
    [
        ("gate", np.float64),
        ("headway", np.float64),
        ("room", np.int32),  # for vehicles that end here
        ("alarm", np.int32),  # the tick at which to look at it next
        ("start", np.int32),  # the links ``start:stop`` lead here
        ("stop", np.int32),
    ],
)
VEHICLE = _record(
    [
        ("due", np.float64),  # and in the end, when it is safe or is lost
        ("next_due", np.float64),  # of the vehicle behind
        ("slowest", np.float64),  # the longest headway that it has met
        ("longest", np.float64),  # its longest wait on one link
        ("waited", np.float64),  # on all of them
        ("endurance", np.float32),  # the waiting after which it diverts: none, if it is informed
        ("home_lost", np.float32),  # when a hazard takes its home, and it too if it is still there
        ("behind", np.int32),
        ("state", np.int32),
        ("cause", np.int32),  # of its longest wait
        ("is_safe", np.bool_),
    ],
)
TURN = _record(
    [
        ("state", np.int32),  # that it leads to
        ("link", np.int32),
        ("penalty", np.float32),  # seconds that count in the choice of a route only
        ("taken", np.int32),
    ]
)
ROUTE = _record(
    [
        ("turn", np.int32),
        ("link", np.int32),  # that it leads to
        ("way_round", np.int32),  # another turn, with much less queueing
        ("extra", np.float32),  # the seconds that this would add, or infinity
    ]
)
WAY_IN = _record([("source", np.int32), ("turn", np.int32), ("penalty", np.float32)])
"""A turn, as seen from the state that it leads to."""
QUEUE = _record([(name, np.float64) for name in ("seconds", "metres", "start", "end")])
"""By cause: the waits added up, the furthest that it reached back, and when it stood."""
SIGHTING = _record(
    [("link", np.int32), ("left", np.int32), ("metres", np.float32), ("cause", np.int32)]
)
MOVE = _record([("vehicle", np.int32), ("link", np.int32), ("second", np.float64)])
"""A vehicle leaves a link through the junction at its end."""

Links: TypeAlias = Annotated[Array, np.empty(0, LINK)]
Nodes: TypeAlias = Annotated[Array, np.empty(0, NODE)]
Vehicles: TypeAlias = Annotated[Array, np.empty(0, VEHICLE)]
TurnList: TypeAlias = Annotated[Array, np.empty(0, TURN)]
WaysIn: TypeAlias = Annotated[Array, np.empty(0, WAY_IN)]
Queues: TypeAlias = Annotated[Array, np.empty(0, QUEUE)]
Sightings: TypeAlias = Annotated[Array, np.empty(0, SIGHTING)]
Moves: TypeAlias = Annotated[Array, np.empty(0, MOVE)]
Routes: TypeAlias = Annotated[Array, np.empty((0, 2), ROUTE)]
RouteColumn: TypeAlias = Annotated[Array, np.empty((2, 2), ROUTE)[:, 0]]


class Turns(NamedTuple):
    """The turns ``first[s]:first[s + 1]`` leave state ``s``."""

    link: Indices  # by state
    first: Indices
    first_in: Indices  # likewise, for `ways_in`
    ways_in: WaysIn
    near: Indices  # by state: the source of its first way in


class Traffic(NamedTuple):
    """All that a move reads or changes."""

    links: Links
    nodes: Nodes
    vehicles: Vehicles
    turns: TurnList
    first_turn: Indices
    routes: Routes  # by state: on empty roads in column 0, and for those who divert in column 1
    queues: Queues
    is_busy: Mask  # by link: false if it is known to be empty, with no wait to expect
