"""Finishing a layer path by path, with Boykov and Kolmogorov's trees, which outlive each path.

The sinks' trees grow first. An origin gets a tree only once they come to it, so that the parts of
the network which have no say in the layer are never searched.
"""

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.cell_forest import (
    CELLS,
    FREE,
    ORPHANS,
    PATHS,
    ROOT,
    SINKS,
    SOURCES,
    STEPS,
    Forest,
    adopt,
    first_in,
    hang,
    meet,
    orphan,
    plant,
    room_between,
    wake,
)
from roadflow.kernels.over_time.cells import WAIT, across, make_move, spare_for, ways_from
from roadflow.kernels.over_time.expansion import Expansion
from roadflow.kernels.types import Array, Indices, Table

_STEPS_A_CELL = 16  # along a tree, that take as long as a cell's search


@compiled
def join(
    net: Expansion, flow: Table, stock: Table, top: int, used: Indices, forest: Forest, until: int
) -> tuple[int, bool]:
    """Go on `until` some effort in all. Give the effort, and whether the flow is maximum."""
    starts, ends, effort = forest.starts, forest.ends, 0
    if forest.counts[CELLS] == 0:
        for sink in net.sinks:
            if stock[top, sink] < net.room[sink]:
                plant(forest, meet(forest, sink, top), SINKS)
    while starts[SINKS] < ends[SINKS] and effort < until:
        side = SOURCES if starts[SOURCES] < min(ends[SOURCES], starts[SINKS]) else SINKS
        at = first_in(forest, side)
        cell, other, move = forest.cells[at], 0, 0
        if cell["parent"] != FREE and cell["side"] == side:
            other, move = _take_in(net, flow, stock, top, forest, at)
        if other:
            tail, head = (at, other) if side == SOURCES else (other, at)
            _send(net, flow, stock, used, forest, tail, move, head)
            adopt(net, flow, stock, top, forest)
        else:
            cell["queued"] ^= 1 << side
            starts[side] += 1
        effort = starts[SINKS] + starts[SOURCES] + starts[ORPHANS]
        effort += forest.counts[STEPS] // _STEPS_A_CELL
    return effort, starts[SINKS] == ends[SINKS]


@inlined
def _take_in(
    net: Expansion, flow: Table, stock: Table, top: int, forest: Forest, at: int
) -> tuple[int, int]:
    """Hang a cell's free neighbours on it. Give any of the other side, or 0, and the move."""
    cells, cell = forest.cells, forest.cells[at]
    leaves = cell["side"] == SOURCES
    for way in ways_from(net, cell["vertex"]):
        move, far, there = across(net, cell["vertex"], cell["layer"], way, top)
        if there <= forest.dead[far] or forest.number[there, far] < 0:
            continue
        other = forest.number[there, far]
        if other and cells[other]["parent"] != FREE and cells[other]["side"] == cell["side"]:
            continue
        if not room_between(net, flow, stock, cell, move, there, leaves):
            continue
        other, link = meet(forest, far, there), move if leaves else ~move
        if cells[other]["parent"] == FREE and (there == top or not leaves) and net.room[far] == 0:
            _plant_supply(stock, top, forest, far, there)
        if cells[other]["parent"] == FREE:
            hang(cells, other, at, link)
            wake(forest, other)
        elif cells[other]["side"] != cell["side"]:
            return other, link
    return 0, 0


@inlined
def _plant_supply(stock: Table, top: int, forest: Forest, vertex: int, earliest: int) -> None:
    """Root a tree in a vertex's supply, if any, and follow its stock back towards a layer."""
    above = ROOT
    for layer in range(top, earliest - 1, -1):
        if stock[layer, vertex] == 0:
            return
        at = meet(forest, vertex, layer)
        if forest.cells[at]["parent"] != FREE:
            if forest.cells[at]["side"] == SINKS:
                return
        elif above == ROOT:
            plant(forest, at, SOURCES)
        else:
            hang(forest.cells, at, above, ~WAIT)
            wake(forest, at)
        above = at


@inlined
def _send(
    net: Expansion,
    flow: Table,
    stock: Table,
    used: Indices,
    forest: Forest,
    tail: int,
    move: int,
    head: int,
) -> None:
    """Fill the path on which a move joins two trees, and orphan the cells below what is full."""
    cells = forest.cells
    bridge = move, cells[tail]["vertex"], cells[tail]["layer"], cells[head]["layer"]
    amount = spare_for(net, flow, stock, *bridge)
    for at in (tail, head):
        while cells[at]["parent"] != ROOT:
            amount = min(amount, spare_for(net, flow, stock, *_link(cells, at)))
            at = cells[at]["parent"]
            forest.counts[STEPS] += 1
        amount = min(amount, _left_at(net, stock, cells[at]))
    make_move(flow, stock, used, *bridge, amount)
    forest.counts[PATHS] += 1
    for at in (tail, head):
        while cells[at]["parent"] != ROOT:
            link, above = _link(cells, at), cells[at]["parent"]
            make_move(flow, stock, used, *link, amount)
            if spare_for(net, flow, stock, *link) == 0:
                orphan(forest, at)
            at = above
        root = cells[at]
        stock[root["layer"], root["vertex"]] += amount if root["side"] == SINKS else -amount
        if _left_at(net, stock, root) == 0:
            orphan(forest, at)


@inlined
def _link(cells: Array, at: int) -> tuple[int, int, int, int]:
    """The move between a cell and its parent, a vertex of it, and the layers of its two ends."""
    cell, there = cells[at], cells[cells[at]["parent"]]["layer"]
    start, end = (cell["layer"], there) if cell["side"] == SINKS else (there, cell["layer"])
    return cell["move"], cell["vertex"], start, end


@inlined
def _left_at(net: Expansion, stock: Table, root: Array) -> int:
    """A sink's room, or an origin's supply."""
    held: int = stock[root["layer"], root["vertex"]]
    return int(net.room[root["vertex"]] - held) if root["side"] == SINKS else held
