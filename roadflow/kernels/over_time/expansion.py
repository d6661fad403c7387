"""A network expanded over time, which is kept implicit.

A cell is a vertex in a layer. ``flow[k, a]`` enters arc ``a`` in layer ``k`` and leaves it in layer
``k + lag[a]``. ``stock[k, v]`` waits at ``v`` from layer ``k`` to the next, as far as its
holdover capacity allows. In the newest layer, the stock of a sink is all that has arrived, and that
of any other vertex is supply not yet sent. So neither sinks nor origins may limit their holdover.
"""

from typing import NamedTuple

from roadflow.kernels.compiling import inlined
from roadflow.kernels.types import UNLIMITED, Amounts, Indices, Table

NEVER = 2**30
"""A layer later than any other."""


class Expansion(NamedTuple):
    """Arcs that take whole layers. ``first[v]:first[v + 1]`` are the darts at vertex ``v``."""

    first: Indices
    other: Indices  # by dart: the far end
    arc: Indices  # by dart: its arc if that leaves the vertex, else the arc's complement
    capacity: Amounts  # by arc, in a layer
    lag: Indices  # by arc
    last: Indices  # by arc: the last layer in which it may be entered
    room: Amounts  # by vertex: above 0 at a sink, which no arc leaves
    sinks: Indices
    first_spell: Indices  # by arc, and one more: where its rows of `spells` begin
    spells: Table  # a first layer, a last layer, and the lesser capacity from one to the other
    holdover: Table  # by vertex: its capacity, the last layer for that, and its capacity after


@inlined
def capacity_in(net: Expansion, arc: int, layer: int) -> int:
    """What may enter an arc in a layer."""
    capacity: int = net.capacity[arc]
    for spell in range(net.first_spell[arc], net.first_spell[arc + 1]):
        if net.spells[spell, 0] <= layer <= net.spells[spell, 1]:
            capacity = min(capacity, net.spells[spell, 2])
    return capacity


@inlined
def holdover_in(net: Expansion, vertex: int, layer: int) -> int:
    """What may wait at a vertex from a layer to the next."""
    return int(net.holdover[vertex, 0 if layer <= net.holdover[vertex, 1] else 2])


def limits_holdover(net: Expansion) -> bool:
    """Whether there is any vertex at which not everybody can wait."""
    return bool((net.holdover[:, 2] < UNLIMITED).any())
