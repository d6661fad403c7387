"""Setting each vertex's clock, so that the roads which matter need little or no rounding.

A fit takes each arc's travel time and gives a time for each vertex. An arc needs no rounding if
its ends' times differ by its own, give or take whole steps.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, Mask
from roadflow.kernels.graphs import by_dart, cancel_cycles, longest_paths
from roadflow.timeline.managed.grids.steady_routes import SteadyRoutes
from roadflow.timeline.problem import TimedProblem

Fit = Callable[[Amounts], Amounts]


def by_steady_routes(routes: SteadyRoutes) -> Fit:
    """Times at which the routes of a least-cost steady flow all keep pace with the slowest.

    Where routes part and meet again, the quicker waits for the difference and not for a step.
    """
    return partial(_longest_drives, routes)


def by_busiest_arcs(problem: TimedProblem, traffic: Floats) -> Fit:
    """Times that leave nothing to round on a spanning tree of the arcs with most `traffic`."""
    return partial(_tree_times, problem, traffic)


def sums_to_root(parent: Array, values: Amounts) -> Amounts:
    """Add up values along the paths of a forest, whose roots are their own parents and have 0."""
    while (parent[parent] != parent).any():
        values, parent = values + values[parent], parent[parent]
    return values


def _longest_drives(routes: SteadyRoutes, ticks: Amounts) -> Amounts:
    """Along the routes, and from a vertex that is on none, along the fastest open way."""
    problem, (graph, forward) = routes.problem, routes.problem.linked
    _, onward = problem.fastest(np.where(routes.is_closed, UNLIMITED, ticks))
    used = (routes.along > 0) & (problem.dart >= 0) & ~_keeps_time(problem)[problem.tail]
    is_idle = ~_keeps_time(problem) & (np.bincount(problem.tail, used, len(onward)) == 0)
    along = by_dart(graph, forward, used.astype(np.int64))
    along[onward[is_idle & (onward >= 0)]] = 1
    along -= along[graph.twin]
    order = cancel_cycles(graph, along)
    return longest_paths(graph, along, by_dart(graph, forward, ticks), order)


def _tree_times(problem: TimedProblem, traffic: Floats, ticks: Amounts) -> Amounts:
    root, distance = len(problem.node), problem.fastest(ticks)[0]
    merged = np.where(_keeps_time(problem), root, np.arange(root))
    best = np.lexsort((ticks + distance[problem.head] - distance[problem.tail], -traffic))
    ends = np.sort([merged[problem.tail[best]], merged[problem.head[best]]], axis=0)
    _, ranks = np.unique(ends[0] * (root + 1) + ends[1], return_index=True)
    streets = coo_array((ranks + 1.0, ends[:, ranks].astype(np.int32)), (root + 1, root + 1))
    tree = minimum_spanning_tree(streets).tocoo()
    _, parent = breadth_first_order(tree, root, directed=False)
    parent = np.where(parent < 0, np.arange(root + 1), parent)
    arcs = best[tree.data.astype(np.int64) - 1]
    tail, head = merged[problem.tail[arcs]], merged[problem.head[arcs]]
    shift, leads_in = np.zeros(root + 1, np.int64), parent[tail] == head
    shift[tail[leads_in]] = ticks[arcs[leads_in]]
    leads_out = parent[head] == tail
    shift[head[leads_out]] = -ticks[arcs[leads_out]]
    return sums_to_root(parent, shift)[:root]


def _keeps_time(problem: TimedProblem) -> Mask:
    """The sinks and the vertices just before them, so that arrivals fall within whole steps."""
    keeps = problem.room > 0
    keeps[problem.tail[keeps[problem.head]]] = True
    return keeps
