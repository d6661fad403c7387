"""From a measure on a whole corridor to the stretch of it that helps.

The searches try contraflow or a lane on all of a corridor, with its one-way streets free to run
either way. The traffic that this carries then shows where the old road would not have done.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadflow.decisions.remedies.measures import ON_ROADS, Bundle, Measure, Measures
from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import reachable, reaching
from roadflow.roads import NOTHING


class Usage(NamedTuple):
    """The traffic with some measures on whole corridors, against the roads as they are today."""

    flow: Floats  # by dart, in any unit
    is_over: Mask  # by dart: it carries more than it could
    is_crowded: Mask  # by node: the same
    trickle: float = 0  # the share of a corridor's largest flow that counts as no traffic


def shortened(measures: Measures, bundle: Bundle, usage: Usage) -> Iterator[Bundle]:
    """A bundle on ever longer stretches, to be tried in turn.

    First where the road is too narrow; then also beside crowded junctions, which gain from a
    wider road; and last wherever it carries traffic.
    """
    layout, tried = measures.layout, set[Bundle]()
    is_beside = usage.is_crowded[layout.tail] | usage.is_crowded[layout.graph.head]
    for needed in (usage.is_over, usage.is_over | is_beside, np.ones_like(is_beside)):
        shorter = frozenset(_each_on(measures, bundle, usage, needed))
        if shorter and shorter not in tried:
            tried.add(shorter)
            yield shorter


def _each_on(measures: Measures, bundle: Bundle, usage: Usage, needed: Mask) -> Iterator[Measure]:
    """A street with two names is given to one measure only, and one with nothing to do goes."""
    yield from (measure for measure in bundle if measure.kind not in ON_ROADS)
    taken = NOTHING
    for measure in sorted(measure for measure in bundle if measure.kind in ON_ROADS):
        if len(stretch := np.setdiff1d(_stretch(measures, measure, usage, needed), taken)):
            taken = np.union1d(taken, stretch)
            yield measure._replace(stretch=tuple(stretch.tolist()))


def _stretch(measures: Measures, measure: Measure, usage: Usage, needed: Mask) -> Array:
    layout, darts = measures.layout, measures.layout.pieces_of(measures.reach(measure))
    is_used = usage.flow > usage.trickle * usage.flow[darts].max(initial=0)
    used = darts[is_used[darts]]
    stretch = used[needed[used]]
    if measure.kind == "lane":
        return np.unique(layout.parent[stretch])
    # Drivers cannot cross to and fro, so contraflow runs on from one narrow place to the next.
    is_end = np.zeros(layout.size, np.bool_)
    is_end[layout.tail[stretch]] = is_end[layout.graph.head[stretch]] = True
    is_used &= usage.flow >= usage.flow[layout.graph.twin]
    between = reachable(layout.graph, is_used, is_end)[layout.tail[used]] & is_used[used]
    between &= reaching(layout.graph, is_used, is_end)[layout.graph.head[used]]
    return _to_reverse(measures, np.union1d(stretch, used[between]), usage.flow)


def _to_reverse(measures: Measures, darts: Array, flow: Floats) -> Array:
    """The whole darts that lend lanes to some that need them.

    Both of a two-way street, so that those who live on it can still leave by either end. A
    one-way street only if most of its traffic is against its sign, and then it is turned round.
    """
    parent, roads = measures.layout.parent, measures.roads.whole
    twin, is_open = roads.layout.graph.twin, roads.rating.capacity > 0
    busiest = np.zeros(len(twin))
    np.maximum.at(busiest, parent[flow > 0], flow[flow > 0])
    darts = np.unique(parent[darts])
    darts = darts[is_open[twin[darts]] & (is_open[darts] | (busiest[darts] > busiest[twin[darts]]))]
    return np.union1d(twin[darts], darts[is_open[darts]])
