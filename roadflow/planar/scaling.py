"""Section 5: any integer capacities, by a search on the value and phases that shrink the excess.

====================  ==========================================
λ                     ``guess``
f°                    ``flow``
X                     ``infeasible``
G× and each H_i       the arcs in `relieving_circulation`
g°, and g° / k        ``relief``, and the result of `fraction_of`
====================  ==========================================
"""

from typing import Any

import numpy as np

from roadflow.kernels.augmenting_paths import augment
from roadflow.kernels.graph import by_dart, link, tails
from roadflow.kernels.push_relabel import maximize
from roadflow.kernels.rings import fill_rings
from roadflow.kernels.types import Amounts, NetFlow, Network
from roadflow.planar.duality import Dual, cancel_cycles, dual_of
from roadflow.planar.extended import Extended, extend, maximum_extended_flow, restrict
from roadflow.planar.repair import Solution, describe, excess_of, remove_excess, repair, value_of
from roadflow.planar.rounding import round_flow
from roadflow.planar.terminals import with_apices


def solve_scaling(network: Network) -> Solution:
    """Maximum flow in a plane network whose terminals are pendants."""
    extended = extend(network)
    dual = dual_of(extended.graph)
    relaxed = cancel_cycles(extended, dual, maximum_extended_flow(extended))
    stats = describe(extended, restrict(extended, relaxed)) | {"guesses": []}
    best = remove_excess(network, restrict(extended, relaxed))
    guess = highest = stats["extended_value"]
    while value_of(best) < highest:
        lowered = cancel_cycles(extended, dual, _lower(extended, relaxed, guess))
        found, record = try_value(extended, dual, lowered)
        stats["guesses"].append(record)
        if found is None:
            highest = guess - 1
        else:
            best = found
            stats.update(phases=[*record["phases"], 0], augmented=record["augmented"])
        guess = (value_of(best) + highest + 1) // 2
    if stats["phases"][-1]:
        stats["phases"].append(0)
    return Solution(best, stats)


def try_value(
    extended: Extended, dual: Dual, flow: Amounts
) -> tuple[NetFlow | None, dict[str, Any]]:
    """A feasible flow with the value of `flow`, if there is one, and a record of the phases."""
    network, guess = extended.original, value_of(restrict(extended, flow))
    terminals = np.count_nonzero(network.supply | network.demand)
    small_enough = 2 * terminals * int(np.diff(network.graph.first).max())
    phases = [_largest_excess(extended, flow)]
    record: dict[str, Any] = {"value": guess, "phases": phases, "augmented": 0, "feasible": False}
    while phases[-1] > small_enough:
        improved = improve(extended, dual, flow)
        if improved is None:
            return None, record
        if improved is flow:
            break
        flow = improved
        phases.append(_largest_excess(extended, flow))
    fixed, record["augmented"] = repair(network, restrict(extended, flow))
    record["feasible"] = value_of(fixed) == guess
    return (fixed if record["feasible"] else None), record


def improve(extended: Extended, dual: Dual, flow: Amounts) -> Amounts | None:
    """One phase: an acyclic flow of the same value with less excess.

    Gives None if no feasible flow has that value, and `flow` itself if rounding undoes every
    step, which leaves the rest to the final fix.
    """
    excess = excess_of(extended.original, restrict(extended, flow))
    relief = relieving_circulation(extended, flow, excess)
    if relief is None:
        return None
    # The paper divides by k, as a bound on the number of infeasible vertices plus two.
    parts, largest = int(np.count_nonzero(excess)) + 2, int(excess.max())
    degree = int(np.diff(extended.original.graph.first).max())
    while parts * degree < largest:
        improved = cancel_cycles(extended, dual, flow + fraction_of(extended, relief, parts))
        if parts * (_largest_excess(extended, improved) - degree) <= (parts - 1) * largest:
            return improved
        parts *= 2  # the relief passed some ring more than once, which the paper overlooks
    return flow


def relieving_circulation(extended: Extended, flow: Amounts, excess: Amounts) -> Amounts | None:
    """Stage 1: a circulation that clears every infeasible vertex, or None if there is none."""
    original, graph = extended.original, extended.graph
    infeasible = np.flatnonzero(excess)
    size, count = len(graph.first) - 1, len(infeasible)
    way_in = with_apices(extended)
    way_out = way_in.copy()
    tail, kept = tails(graph), extended.capacity > 0
    for at, vertex in enumerate(infeasible):
        outer = extended.dart[original.graph.first[vertex] : original.graph.first[vertex + 1]]
        way_in[tail[outer]], way_out[tail[outer]] = size + at, size + count + at
        kept[outer + 1] = False
    crossed, arc = link(
        size + 2 * count,
        np.r_[size + np.arange(count), way_out[tail[kept]]],
        np.r_[size + count + np.arange(count), way_in[graph.head[kept]]],
    )
    limit = original.limit[infeasible]
    used = np.r_[limit + excess[infeasible], np.maximum(flow[kept], 0)]
    # Until its turn comes, an infeasible vertex may take as much excess as the worst has.
    capacity = np.r_[limit + excess.max(), extended.capacity[kept]]
    residual = by_dart(crossed, arc, capacity - used, used)
    for at in range(count):
        through, back = arc[at], crossed.twin[arc[at]]
        load = int(residual[back])
        over = max(load - int(limit[at]), 0)
        supply, demand = np.zeros((2, size + 2 * count), np.int64)
        supply[size + at] = demand[size + count + at] = over
        residual[through] = residual[back] = 0
        if augment(crossed, residual, supply, demand, over) < over:
            return None
        residual[through], residual[back] = limit[at] - (load - over), load - over
    relieved = np.zeros_like(flow)
    relieved[kept] = residual[crossed.twin[arc[count:]]]
    relieved -= relieved[graph.twin]
    fill_rings(original.graph, graph, extended.dart, excess > 0, relieved)
    return relieved - flow


def fraction_of(extended: Extended, circulation: Amounts, parts: int) -> Amounts:
    """Stage 2: a whole circulation within 1 of ``circulation / parts`` on every dart."""
    graph, name = extended.graph, with_apices(extended)
    darts = np.flatnonzero(circulation > 0)
    tail, head = name[graph.head[graph.twin[darts]]], name[graph.head[darts]]
    result = np.zeros_like(circulation)
    result[darts] = round_flow(tail, head, circulation[darts], parts)
    result[graph.twin[darts]] = -result[darts]
    return result


def _lower(extended: Extended, flow: Amounts, value: int) -> Amounts:
    """Send flow back from the sinks until only `value` is left."""
    _, supplied, absorbed = restrict(extended, flow)
    returned = np.diff(np.minimum(np.cumsum(absorbed), absorbed.sum() - value), prepend=0)
    backwards = np.maximum(-flow, 0)
    residual = backwards.copy()
    maximize(extended.graph, residual, extended.place(returned), extended.place(supplied))
    return flow + backwards - residual


def _largest_excess(extended: Extended, flow: Amounts) -> int:
    return int(excess_of(extended.original, restrict(extended, flow)).max())
