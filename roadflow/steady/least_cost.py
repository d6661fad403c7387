"""A flow on plain arcs that is provably near the least cost.

A round of cost scaling moves each excess about one path further for each update of the prices,
and most of those paths are as narrow as one home's traffic. So the prices are first found for a
problem in lumps of a part of a street's capacity, which has no such paths.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Floats, Graph, Indices, Mask
from roadflow.kernels.flows import MOST_COST, refine
from roadflow.kernels.graphs import by_dart, components, distances_beyond, link, sum_by

TOLERANCE = 0.02
"""The flow costs at most this share more than the least possible."""

_MEAN_COST = 2**20
_FIRST_SLACK = _MEAN_COST // 48
_SLACK_DIVISOR = 4
_LUMPS = 6  # in the room of a usual street
_ROUGHLY = 0.002  # the share of the lumps that need not arrive


class Arcs(NamedTuple):
    """One-way links, each with a cost for a unit of flow."""

    tail: Indices
    head: Indices
    room: Amounts
    cost: Amounts

    def only(self, kept: Mask) -> "Arcs":
        """Some of them."""
        at = np.flatnonzero(kept)
        return Arcs(self.tail[at], self.head[at], self.room[at], self.cost[at])

    def gain(self, carried: Amounts, size: int) -> Amounts:
        """What a flow brings to each vertex, less what it takes away."""
        return np.asarray(sum_by(self.head, carried, size) - sum_by(self.tail, carried, size))


def cost_of_a_second(seconds: Floats) -> float:
    """The scale at which the costs of arcs that take so long are fine enough, and fit."""
    if not seconds.any():
        return 1.0
    return float(min(_MEAN_COST / seconds.mean(), (MOST_COST - 1) / seconds.max()))


def nearly_cheapest(arcs: Arcs, supply: Amounts, forced: float) -> Amounts | None:
    """What each arc carries to take every positive supply to negative ones, if any flow can.

    The tolerance is a share of the cost with `forced` added. Where the negative supplies are the
    greater, it holds for the part of them that is met.
    """
    # Each connected piece is numbered in one run, so that it can be solved alone.
    piece = components(len(supply), arcs.tail, arcs.head)
    order, number = np.argsort(piece, kind="stable"), np.empty_like(piece)
    number[order], pieces = np.arange(len(order)), np.r_[0, np.cumsum(np.bincount(piece))]
    supply = supply[order]
    arcs = arcs._replace(tail=number.take(arcs.tail), head=number.take(arcs.head))

    carried, price = _rough_start(arcs, pieces, supply)
    excess, slack = supply + arcs.gain(carried, len(supply)), _FIRST_SLACK
    graph, arc = link(len(supply), arcs.tail, arcs.head)
    cost = by_dart(graph, arc, arcs.cost, -arcs.cost)
    residual = by_dart(graph, arc, arcs.room - carried, carried)
    while True:
        refine(graph, pieces, cost, residual, excess, price, slack, 0.0)
        if (excess > 0).any():
            return None
        carried = arcs.room - residual.take(arc)
        least, price = _lower_bound(graph, arc, arcs, carried, supply - excess, price)
        spent = (carried * arcs.cost.astype(float)).sum()
        if spent + forced <= (least + forced) * (1 + TOLERANCE * 0.99) or slack == 1:
            return carried
        slack = max(slack // _SLACK_DIVISOR, 1)


def _rough_start(arcs: Arcs, pieces: Amounts, supply: Amounts) -> tuple[Amounts, Amounts]:
    """A flow within the arcs' room, though not balanced, and prices that nearly suit it."""
    carried, price = np.zeros_like(arcs.room), np.zeros_like(supply)
    given = supply[supply > 0]
    if not len(given) or not len(carried):
        return carried, price
    # Up to half of the arcs are as narrow as one home.
    lump = int(np.quantile(arcs.room, 0.7)) // _LUMPS
    if lump <= np.median(given):
        return carried, price
    # Neighbours have near numbers, so rounding a running total moves no supply far.
    lumps = np.diff((np.cumsum(supply) + lump // 2) // lump, prepend=0)
    room = (arcs.room + lump // 2) // lump
    wide = arcs._replace(room=room).only(room > 0)
    graph, arc = link(len(supply), wide.tail, wide.head)
    cost, residual = by_dart(graph, arc, wide.cost, -wide.cost), by_dart(graph, arc, wide.room)
    refine(graph, pieces, cost, residual, lumps, price, _FIRST_SLACK, _ROUGHLY)
    carried[room > 0] = (wide.room - residual.take(arc)) * lump
    return np.minimum(carried, arcs.room), price


def _lower_bound(
    graph: Graph, arc: Indices, arcs: Arcs, carried: Amounts, supply: Amounts, price: Amounts
) -> tuple[float, Amounts]:
    """A cost that no flow is under, and the exact prices that prove it with tolls on full arcs.

    Those prices also keep a further round from filling unused streets.
    """
    tail, head, room, cost = arcs
    toll = np.maximum(price.take(tail) - price.take(head) - cost, 0) * (carried == room)
    length = by_dart(graph, arc, cost + toll, UNLIMITED)
    price = distances_beyond(graph, length, np.where(supply < 0, price, UNLIMITED))
    price = np.minimum(price, price.max(initial=0, where=price < UNLIMITED))
    # Any prices give a bound: the flow's cost, less what it would save if it obeyed them.
    saving = (price.take(tail) - price.take(head) - cost).astype(float)
    missed = np.where(saving > 0, room - carried, -carried) * saving
    return float((carried * cost.astype(float) - missed).sum()), price
