"""Trees of cells, which supply can run down from an origin or up to a sink."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from roadflow.kernels.compiling import inlined
from roadflow.kernels.over_time.cells import across, spare_for, ways_from
from roadflow.kernels.over_time.expansion import Expansion
from roadflow.kernels.types import Amounts, Array, Indices, Mask, Table

SINKS, SOURCES, ORPHANS = 0, 1, 2  # the sides and the queues
ROOT, ORPHAN, FREE = -1, -2, -3  # in place of a parent
CELLS, PATHS, STEPS = 0, 1, 2  # in `counts`
_FAR = 2**30
_CELL = np.dtype(
    [(name, np.int32) for name in ("vertex", "layer", "parent", "move", "depth", "checked")]
    + [("side", np.uint8), ("queued", np.uint8)],
    align=True,
)
Cells: TypeAlias = Annotated[Array, np.empty(0, _CELL)]
"""A cell's `move` joins it to its parent, in the direction of flow.

Its `depth` is as it was when last `checked`, after so many paths. It is `queued` by a bit a side.
"""
_Numbers: TypeAlias = Annotated[Array, np.empty((0, 0), np.int32)]


class Forest(NamedTuple):
    """The cells that were met so far, numbered from 1."""

    dead: Indices  # by vertex: the last layer that is left out
    number: _Numbers  # by layer and vertex: 0 if not met, and -1 if left out too
    cells: Cells
    queues: _Numbers  # circular: by side the cells that may have neighbours to take in; orphans
    starts: Amounts  # of the queues
    ends: Amounts
    counts: Amounts


def forest_for(dead: Indices, top: int, dead_cells: Mask | None) -> Forest:
    """Space for every live cell, which takes up memory only as it is used.

    If `dead_cells` are given, by layer and vertex, they are left out in place of those to `dead`.
    """
    number = np.zeros((top + 1, len(dead)), np.int32)
    if dead_cells is not None:
        dead = np.full_like(dead, -1)
        number[: len(dead_cells)] -= dead_cells
    size = int((top - dead).sum()) + 1
    queues = np.empty((3, 1 << size.bit_length()), np.int32)
    return Forest(dead, number, np.empty(size, _CELL), queues, *np.zeros((3, 3), np.int64))


def sink_cells(forest: Forest) -> tuple[Indices, Indices]:
    """The layer and vertex of each cell in a sink's tree."""
    cells = forest.cells[1 : forest.counts[CELLS] + 1]
    leads_out = (cells["parent"] != FREE) & (cells["side"] == SINKS)
    return cells["layer"][leads_out], cells["vertex"][leads_out]


@inlined
def meet(forest: Forest, vertex: int, layer: int) -> int:
    """A cell's number. One that is new is free."""
    if forest.number[layer, vertex] == 0:
        forest.counts[CELLS] += 1
        forest.number[layer, vertex], cell = (
            forest.counts[CELLS],
            forest.cells[forest.counts[CELLS]],
        )
        cell["vertex"], cell["layer"], cell["parent"], cell["queued"] = vertex, layer, FREE, 0
    return int(forest.number[layer, vertex])


@inlined
def plant(forest: Forest, at: int, side: int) -> None:
    """Make a cell a root."""
    cell = forest.cells[at]
    cell["parent"], cell["side"], cell["depth"], cell["checked"] = ROOT, side, 0, 0
    wake(forest, at)


@inlined
def hang(cells: Cells, at: int, parent: int, move: int) -> None:
    """Give a cell a parent."""
    cell, above = cells[at], cells[parent]
    cell["parent"], cell["move"], cell["side"] = parent, move, above["side"]
    cell["depth"], cell["checked"] = above["depth"] + 1, above["checked"]


@inlined
def wake(forest: Forest, at: int) -> None:
    """Queue a cell to take in its neighbours, unless it is queued."""
    cell = forest.cells[at]
    if not cell["queued"] >> cell["side"] & 1:
        cell["queued"] |= 1 << cell["side"]
        _append(forest, cell["side"], at)


@inlined
def orphan(forest: Forest, at: int) -> None:
    """Cut a cell off, until `adopt` is called."""
    forest.cells[at]["parent"] = ORPHAN
    _append(forest, ORPHANS, at)


@inlined
def first_in(forest: Forest, queue: int) -> int:
    """The cell at the head of a queue."""
    return int(forest.queues[queue, forest.starts[queue] & forest.queues.shape[1] - 1])


@inlined
def room_between(
    net: Expansion, flow: Table, stock: Table, cell: Array, move: int, there: int, leaves: bool
) -> int:
    """What may make a move that `leaves` a cell for the layer `there`, or else its reverse."""
    vertex, layer = int(cell["vertex"]), int(cell["layer"])
    start, end = (layer, there) if leaves else (there, layer)
    return spare_for(net, flow, stock, move if leaves else ~move, vertex, start, end)


@inlined
def adopt(net: Expansion, flow: Table, stock: Table, top: int, forest: Forest) -> None:
    """Give each orphan the parent nearest a root, or free it and orphan its children."""
    cells, number = forest.cells, forest.number
    while forest.starts[ORPHANS] < forest.ends[ORPHANS]:
        at, nearest, parent, link = first_in(forest, ORPHANS), _FAR, FREE, 0
        cell, leaves = cells[at], cells[at]["side"] == SINKS
        forest.starts[ORPHANS] += 1
        for way in ways_from(net, cell["vertex"]):
            move, far, there = across(net, cell["vertex"], cell["layer"], way, top)
            other = number[there, far] if there >= 0 else 0
            if other <= 0 or cells[other]["parent"] < ROOT or cells[other]["parent"] == at:
                continue
            if cells[other]["side"] == cell["side"] and room_between(
                net, flow, stock, cell, move, there, leaves
            ):
                depth = _depth(forest, other)
                if depth < nearest:
                    nearest, parent, link = depth, other, move if leaves else ~move
        if parent != FREE:
            hang(cells, at, parent, link)
            continue
        cell["parent"] = FREE
        for way in ways_from(net, cell["vertex"]):
            move, far, there = across(net, cell["vertex"], cell["layer"], way, top)
            other = number[there, far] if there >= 0 else 0
            if other <= 0 or cells[other]["parent"] == FREE or cells[other]["side"] != cell["side"]:
                continue
            if cells[other]["parent"] == at:
                orphan(forest, other)
            if room_between(net, flow, stock, cell, move, there, leaves):
                wake(forest, other)


@inlined
def _depth(forest: Forest, at: int) -> int:
    """How far a cell is below its root, which is noted along the way; `_FAR` below an orphan."""
    cells, now, above, depth = forest.cells, forest.counts[PATHS], at, 0
    while cells[above]["checked"] != now and cells[above]["parent"] >= 0:
        above, depth = cells[above]["parent"], depth + 1
    forest.counts[STEPS] += depth
    if cells[above]["parent"] == ORPHAN:
        return _FAR
    depth += cells[above]["depth"]
    cells[above]["checked"], height = now, depth
    while at != above:
        cells[at]["checked"], cells[at]["depth"] = now, height
        at, height = cells[at]["parent"], height - 1
    return int(depth)


@inlined
def _append(forest: Forest, queue: int, at: int) -> None:
    forest.queues[queue, forest.ends[queue] & forest.queues.shape[1] - 1] = at
    forest.ends[queue] += 1
