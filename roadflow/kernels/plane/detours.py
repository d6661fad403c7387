"""Taking the excess out of overloaded vertices by the shortest detours.

Vertex ``v`` is entered at ``2v`` and left at ``2v + 1``, though no such graph is built. Holding a
vertex to its limit leaves its excess spare at the way in, and owed at the way out.
"""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.types import UNLIMITED, Amounts, FlowNetwork, Indices, NetFlow

_DEAD = 2**31 - 1  # nothing spare can reach it, and so nothing ever will
_PASSES = 12  # over the graph, after which a general solver is quicker


@compiled
def detour(network: FlowNetwork, flow: NetFlow, load: Amounts) -> bool:
    """Rework a flow that is maximum for a relaxation, in place. Say whether that was finished.

    If so, trimming what is left unbalanced gives a maximum flow.
    """
    _, _, limit, supply, demand = network
    size = len(limit)
    along, supplied, absorbed = flow
    used, through, owed = np.empty_like(along), np.empty_like(load), np.empty_like(load)
    spare = np.empty_like(load)
    for dart in range(len(along)):
        used[dart] = max(along[dart], 0)
    lost = 0
    for vertex in range(size):
        through[vertex] = min(load[vertex], limit[vertex])
        owed[vertex] = load[vertex] - through[vertex]
        spare[vertex] = supply[vertex] - supplied[vertex] + owed[vertex]
        lost += owed[vertex]
    held = used, through, along
    seen = np.zeros(2 * size, np.int32)  # by which search
    onward = np.empty(2 * size, np.int32)  # the dart towards the start, or -1 across the vertex
    queue = np.empty(2 * size, np.int32)
    search, budget = 0, _PASSES * 2 * size + 64
    # What cannot be brought round to where it is owed may still reach another sink.
    for turn in range(2 * size):
        to_sink = turn >= size
        goal = turn - size * to_sink
        wanted = demand[goal] - absorbed[goal] if to_sink else owed[goal]
        while wanted > 0 and lost > 0 and seen[2 * goal + 1] != _DEAD and budget > 0:
            search += 1
            queue[0], seen[2 * goal + 1] = 2 * goal + 1, search
            found, count = _find_spare(network, held, spare, seen, onward, queue)
            budget -= count
            if found < 0:
                for at in range(count):
                    seen[queue[at]] = _DEAD
                break
            amount = min(wanted, lost, spare[found], _send(network, held, onward, found, goal, 0))
            _send(network, held, onward, found, goal, amount)
            spare[found] -= amount
            supplied[found] = max(supplied[found], supply[found] - spare[found])
            absorbed[goal] += amount * to_sink
            wanted, lost = wanted - amount, lost - amount
    return budget > 0 or lost == 0


@inlined
def _find_spare(
    network: FlowNetwork,
    held: tuple[Amounts, Amounts, Amounts],
    spare: Amounts,
    seen: Indices,
    onward: Indices,
    queue: Indices,
) -> tuple[int, int]:
    """Search back from ``queue[0]``. Give the nearest vertex with spare or -1, and a count."""
    (first, head, twin), (_, capacity, limit, _, _) = network.graph, network
    (used, through, _), search, at, count = held, seen[queue[0]], 0, 1
    while at < count:
        vertex, leaving = queue[at] >> 1, queue[at] & 1
        at += 1
        if not leaving and spare[vertex] > 0:
            return vertex, count
        room = limit[vertex] - through[vertex] if leaving else through[vertex]
        other = 2 * vertex + 1 - leaving
        if room > 0 and seen[other] < search:
            seen[other], onward[other], queue[count] = search, -1, other
            count += 1
        for dart in range(first[vertex], first[vertex + 1]):
            back, other = twin[dart], 2 * head[dart] + 1 - leaving
            room = used[dart] if leaving else capacity[back] - used[back]
            if room > 0 and seen[other] < search:
                seen[other], onward[other], queue[count] = search, back, other
                count += 1
    return -1, count


@inlined
def _send(
    network: FlowNetwork,
    held: tuple[Amounts, Amounts, Amounts],
    onward: Indices,
    start: int,
    goal: int,
    amount: int,
) -> int:
    """Send an amount along the path that was found, and give the most that it had room for."""
    (_, head, twin), capacity, limit, _, _ = network
    (used, through, along), most, end = held, UNLIMITED, 2 * start
    while end != 2 * goal + 1:
        vertex, leaving, dart = end >> 1, end & 1, onward[end]
        if dart < 0:
            room = through[vertex] if leaving else limit[vertex] - through[vertex]
            through[vertex] += -amount if leaving else amount
        elif leaving:
            room = capacity[dart] - used[dart]
            used[dart] += amount
        else:
            room = used[twin[dart]]
            used[twin[dart]] -= amount
        if dart >= 0:
            along[dart] += amount
            along[twin[dart]] -= amount
        most = min(most, room)
        end = 2 * (vertex if dart < 0 else head[dart]) + 1 - leaving
    return most
