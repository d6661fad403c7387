"""Naming each exit by the road on which vehicles leave the zone for it."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Indices, Mask
from roadflow.kernels.graphs import distances_to
from roadflow.roads import RatedRoads, StreetLayout
from roadflow.setting.question import Setting

_WORTH_NAMING = 0.2  # of the traffic on an exit's busiest road


def exit_names(setting: Setting, along: Amounts, exits: Iterable[int]) -> list[str]:
    """A shelter's own name; else the roads of its flow, or with none, of the quickest way there.

    Where several join another road, that is named first.
    """
    layout, inside = setting.roads.layout, _inside(setting)
    back = _ways_back(setting.roads, inside, np.isinf(setting.exits.room))
    return [
        setting.exits.names.get(node)
        or _by_flow(layout, along, inside, node)
        or _by_quickest_way(layout, back, node)
        for node in exits
    ]


def quickest_way_names(setting: Setting, nodes: Array) -> list[str]:
    """The roads that leave the zone for some nodes, as if no exit had been dropped."""
    roads = setting.edited
    size = roads.layout.size
    back = _ways_back(roads, _inside(setting)[:size], np.isinf(setting.exits.room[:size]))
    return [_by_quickest_way(roads.layout, back, node) for node in nodes.tolist()]


def _inside(setting: Setting) -> Mask:
    return np.asarray(setting.in_zone & np.isfinite(setting.exits.room))


def _ways_back(roads: RatedRoads, inside: Mask, is_exit: Mask) -> Indices:
    """From each node, the dart that leads back along the quickest way from the zone."""
    layout, rating = roads.layout, roads.rating
    usable = (rating.capacity > 0) & ~is_exit[layout.tail]
    # A lane that joins the main road just outside the zone must not lend the exit its name.
    effort = rating.travel_time * np.where(layout.through, 10, 100)
    length = np.where(usable, np.rint(effort), UNLIMITED).astype(np.int64)
    return distances_to(layout.graph, length[layout.graph.twin], inside)[1]


def _by_flow(layout: StreetLayout, along: Amounts, inside: Mask, exit_node: int) -> str:
    first, head, _ = layout.graph
    roads: Counter[str] = Counter()
    seen, stack = {exit_node}, [exit_node]
    while stack:
        node = stack.pop()
        for dart in range(first[node], first[node + 1]):
            if along[dart] < 0 and inside[head[dart]]:
                roads[layout.road_name(dart)] -= int(along[dart])
            elif along[dart] < 0 and head[dart] not in seen:
                seen.add(head[dart])
                stack.append(head[dart])
    least = _WORTH_NAMING * max(roads.values(), default=0)
    main = [name for name, flow in roads.most_common(2) if flow >= least]
    if len(main) < 2:
        return "".join(main)
    own = layout.names[first[exit_node] + along[first[exit_node] : first[exit_node + 1]].argmin()]
    return f"{own} via {' + '.join(main)}" if own and own not in main else " + ".join(main)


def _by_quickest_way(layout: StreetLayout, back: Indices, node: int) -> str:
    if back[node] < 0:
        return layout.junction_name(node)
    while back[layout.graph.head[back[node]]] >= 0:
        node = layout.graph.head[back[node]]
    return layout.road_name(back[node])
