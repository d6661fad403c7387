"""The residual network between single cells.

A move goes by an arc, or by `WAIT` to the vertex's next layer. A move's complement undoes it.
"""

from roadflow.kernels.compiling import inlined
from roadflow.kernels.over_time.expansion import NEVER, Expansion, capacity_in, holdover_in
from roadflow.kernels.types import Indices, Table

WAIT = NEVER


@inlined
def ways_from(net: Expansion, vertex: int) -> range:
    """A vertex's darts, and two more for the layers before and after."""
    return range(net.first[vertex], net.first[vertex + 1] + 2)


@inlined
def across(net: Expansion, vertex: int, layer: int, way: int, top: int) -> tuple[int, int, int]:
    """The move from a cell by one of its ways, its far vertex, and its layer there or below 0."""
    if way == net.first[vertex + 1]:
        return ~WAIT, vertex, layer - 1
    if way > net.first[vertex + 1]:
        return WAIT, vertex, layer + 1 if layer < top else -1
    move = net.arc[way]
    if move < 0:
        there = layer - net.lag[~move]
        return move, net.other[way], there if there <= net.last[~move] else -1
    there = layer + net.lag[move]
    return move, net.other[way], there if there <= top and layer <= net.last[move] else -1


@inlined
def spare_for(
    net: Expansion, flow: Table, stock: Table, move: int, vertex: int, start: int, end: int
) -> int:
    """What may yet make a move between two layers. The `vertex` is where any waiting is done."""
    if move == WAIT:
        return int(holdover_in(net, vertex, start) - stock[start, vertex])
    if move >= 0:
        return int(capacity_in(net, move, start) - flow[start, move])
    return int(stock[end, vertex] if move == ~WAIT else flow[end, ~move])


@inlined
def make_move(
    flow: Table,
    stock: Table,
    used: Indices,
    move: int,
    vertex: int,
    start: int,
    end: int,
    amount: int,
) -> None:
    """Send an amount that there is room for."""
    if move == WAIT:
        stock[start, vertex] += amount
    elif move == ~WAIT:
        stock[end, vertex] -= amount
    elif move < 0:
        flow[end, ~move] -= amount
    else:
        flow[start, move] += amount
        used[move] = max(used[move], start)
