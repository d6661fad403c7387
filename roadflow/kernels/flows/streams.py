"""A flow as paths that run upstream."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.types import Amounts, Graph, Indices, Mask


@compiled
def streams(graph: Graph, flow: Amounts, busiest: Indices) -> tuple[Indices, Mask]:
    """Order the darts that carry flow as paths, each running upstream by its busiest feeder.

    `busiest` has those darts by falling flow. Also says where each path begins.
    """
    first, head, twin = graph
    order, begins = np.empty(len(busiest), np.int32), np.zeros(len(busiest), np.bool_)
    left, count = flow.copy(), 0
    for mouth in busiest:
        dart = mouth
        while left[dart] > 0:
            order[count], begins[count], left[dart] = dart, dart == mouth, 0
            count += 1
            tail = head[twin[dart]]
            for back in range(first[tail], first[tail + 1]):
                dart = twin[back] if left[twin[back]] > left[dart] else dart
    return order, begins
