"""Drawing supply to the sinks by every way that a search has found, and not by its tree alone.

It is a blocking flow, depth first. A span draws only on those that were found after it, so there
are no cycles, and a cell that cannot be served need not be asked again.
"""

from typing import Annotated, TypeAlias

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.expansion import Expansion, capacity_in
from roadflow.kernels.types import Array, Indices, Table

SPAN = np.dtype([(name, np.int32) for name in ("vertex", "until", "earlier", "spent")])
"""The cells by which a branch raised a vertex's label, after those of the vertex's `earlier` span.

No arc can bring more to those up to `spent`.
"""
REQUEST = np.dtype(
    [(name, np.int32) for name in ("span", "layer", "reach", "dart", "when", "far")]
    + [(name, np.int64) for name in ("asked", "wanted", "got")]
)
"""An amount for one cell. Arrivals up to `reach` will do, as they can stand in for its stock.

It has come to the arrivals in layer `when`, by a `dart` from a `far` span.
"""
Spans: TypeAlias = Annotated[Array, np.empty(0, SPAN)]
Requests: TypeAlias = Annotated[Array, np.empty(0, REQUEST)]


@compiled
def draw(
    net: Expansion,
    flow: Table,
    stock: Table,
    top: int,
    used: Indices,
    spans: Spans,
    newest: Indices,
    requests: Requests,
) -> int:
    """Serve each sink, given the `newest` span of each vertex. Give the steps that it took."""
    steps = 0
    for sink in net.sinks:
        far, layer, asked, depth = newest[sink], top, net.room[sink] - stock[top, sink], -1
        while asked > 0 or depth >= 0:
            if asked > 0:
                depth += 1
                _ask(requests[depth], net, stock, top, spans, far, layer, asked)
            request, asked, steps = requests[depth], 0, steps + 1
            if request["wanted"] > 0:
                layer, asked = _next_way_in(request, net, flow, used, spans, newest)
                far = request["far"]
                if asked > 0 or _reach_later(request, net, stock, spans):
                    continue
            depth -= 1
            if depth >= 0:
                _take(requests[depth], request, net, flow, stock, used, spans)
            else:
                stock[top, sink] += request["got"]
    return steps


@inlined
def _ask(
    request: Array,
    net: Expansion,
    stock: Table,
    top: int,
    spans: Spans,
    span: int,
    layer: int,
    asked: int,
) -> None:
    """Begin a request, and meet what it can from the vertex's own supply."""
    vertex, when = spans[span]["vertex"], top
    own = asked if spans[span]["until"] == top and net.room[vertex] == 0 else 0
    while when >= layer and own > 0:
        own, when = min(own, stock[when, vertex]), when - 1
    for when in range(layer, top + 1 if own > 0 else layer):
        stock[when, vertex] -= own
    request["span"], request["layer"], request["reach"] = span, layer, layer
    request["asked"], request["wanted"], request["got"] = asked, asked - own, own
    request["dart"], request["far"] = net.first[vertex] - 1, -1


@inlined
def _next_way_in(
    request: Array, net: Expansion, flow: Table, used: Indices, spans: Spans, newest: Indices
) -> tuple[int, int]:
    """Go on to the next far cell with room on its arc. Give its layer and what to ask, or 0."""
    span = spans[request["span"]]
    dart, far, when = request["dart"], request["far"], request["when"]
    while request["reach"] > span["spent"]:
        if far <= request["span"] or when <= span["spent"]:
            dart += 1
            if dart == net.first[span["vertex"] + 1]:
                span["spent"] = request["reach"]
            else:
                far, when = newest[net.other[dart]], request["reach"]
            continue
        arc, earlier = net.arc[dart], spans[far]["earlier"]
        lag = -net.lag[~arc] if arc < 0 else net.lag[arc]
        when = min(when, spans[far]["until"] - lag, net.last[~arc] - lag if arc < 0 else used[arc])
        below = spans[earlier]["until"] if earlier >= 0 else spans[far]["spent"]
        while when > max(span["spent"], below - lag):
            there = when + lag
            spare = (
                capacity_in(net, ~arc, there) - flow[there, ~arc] if arc < 0 else flow[when, arc]
            )
            if spare > 0:
                request["dart"], request["far"], request["when"] = dart, far, when
                return there, int(min(spare, request["wanted"]))
            when -= 1
        far = earlier
    return 0, 0


@inlined
def _reach_later(request: Array, net: Expansion, stock: Table, spans: Spans) -> bool:
    """Follow the stock for as long as it stays about as large, and try every dart again."""
    span = spans[request["span"]]
    vertex, reach = span["vertex"], request["reach"]
    wanted = min(request["wanted"], stock[reach, vertex])
    if reach >= span["until"] or wanted == 0:
        return False
    enough = wanted // 4
    while reach < span["until"] and stock[reach, vertex] > enough:
        wanted, reach = min(wanted, stock[reach, vertex]), reach + 1
    request["wanted"], request["reach"] = wanted, reach
    request["dart"], request["far"] = net.first[vertex] - 1, -1
    return True


@inlined
def _take(
    request: Array,
    answer: Array,
    net: Expansion,
    flow: Table,
    stock: Table,
    used: Indices,
    spans: Spans,
) -> None:
    """Bring over what the far cell got. If that is short, so are the others of its span."""
    got, when, arc = answer["got"], request["when"], net.arc[request["dart"]]
    if got > 0:
        if arc < 0:
            flow[answer["layer"], ~arc] += got
            used[~arc] = max(used[~arc], answer["layer"])
        else:
            flow[when, arc] -= got
        vertex, layer = spans[request["span"]]["vertex"], request["layer"]
        for between in range(min(when, layer), max(when, layer)):
            stock[between, vertex] += got if when < layer else -got
        request["wanted"] -= got
        request["got"] += got
    if got < answer["asked"]:
        request["far"] = spans[request["far"]]["earlier"]
    request["when"] = when - 1
