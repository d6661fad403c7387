"""Cautions on the doubtful roads that matter to an answer: fords, locked gates and their like.

One that was left open matters to an evacuation if any vehicle can leave by it, since closures and
queues move traffic. One that was closed matters if it would lead to safety from somewhere that is
held back: cut off, behind the worst bottleneck, in a pocket, or in the zone. A ferry matters to
those who are cut off.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from roadflow.common import listing
from roadflow.decisions import WaysOut
from roadflow.kernels import Array, Mask
from roadflow.kernels.graphs import reachable, reaching
from roadflow.roads import GIVEN, Doubt, Edit, RatedRoads, Selection
from roadflow.setting import Setting
from roadflow.steady import FlowSolution, SteadySolution

_REASONS = {
    Doubt.FLOODS: "prone to flooding",
    Doubt.CLOSED_AT_TIMES: "closed at some times",
    Doubt.OPEN_AT_TIMES: "open only at some times",
    Doubt.ROUGH: "very rough",
    Doubt.FORD: "a ford",
    Doubt.SEASONAL: "seasonal",
    Doubt.LOCKED: "a locked gate",
    Doubt.ROADWORKS: "perhaps under construction",
    Doubt.FERRY: "a ferry",
}
_MOST_NAMED = 3
_MOST_POCKETS = 50  # each takes a search of the roads


def evacuation_doubts(steady: SteadySolution) -> list[str]:
    """Those of an evacuation."""
    setting, roads = steady.setting, steady.setting.roads
    if not roads.layout.has_doubts:
        return []
    worst = [steady.sides[0] == 1] if _closed(roads).any() and steady.area.any() else []
    return [
        *_relied_on(roads, np.maximum(steady.fair.along, 0) + _on_ways_out(setting)),
        *_left_out_of(setting, steady.no_way_out > 0, worst),
    ]


def egress_doubts(ways: WaysOut) -> list[str]:
    """Those of a count of ways out, which relies on a road if it would be lower without."""
    setting, roads, pocket = ways.setting, ways.setting.roads, ways.every.pocket
    if not roads.layout.has_doubts:
        return []
    gated = np.unique(pocket[roads.layout.tail[_closed(roads)]])
    pockets = (pocket == number for number in gated[gated > 0][:_MOST_POCKETS])
    return [
        *_relied_on(roads, _needed(ways)),
        *_left_out_of(setting, ways.every.ways_out == 0, pockets),
    ]


def _needed(ways: WaysOut) -> Mask:
    """The open, doubtful darts out of places that would have fewer ways out with none of them."""
    setting, roads, layout = ways.setting, ways.setting.roads, ways.setting.roads.layout
    if not (doubtful := (layout.doubt > 0) & (roads.rating.capacity > 0)).any():
        return np.asarray(doubtful)
    without = roads.edited(Edit("close", Selection(darts=np.flatnonzero(doubtful)), "doubts"))
    fewer = WaysOut(replace(setting, roads=without)).every.ways_out < ways.every.ways_out
    needy = reachable(layout.graph, _open(without), fewer & (setting.demand.vehicles > 0))
    return np.asarray(doubtful & (needy & fewer)[layout.tail])


def flow_doubts(flow: FlowSolution) -> list[str]:
    """Those of a maximum flow."""
    roads, behind, sinks = flow.roads, flow.cut.entered, flow.network.demand > 0
    if not roads.layout.has_doubts:
        return []
    ferries = _ferries(roads, behind) if not flow.value else []
    return [*_relied_on(roads, flow.flow.along), *_left_out(roads, [behind], sinks), *ferries]


def _open(roads: RatedRoads) -> Mask:
    return roads.rating.usable(roads.layout)


def _closed(roads: RatedRoads) -> Mask:
    """The darts that are closed for doubt, and that the user has neither opened nor closed."""
    rating = roads.rating
    return np.asarray(rating.avoided & (rating.capacity == 0) & (rating.links.source != GIVEN))


def _relied_on(roads: RatedRoads, traffic: Array) -> list[str]:
    darts = np.flatnonzero(roads.layout.doubt > 0)
    darts = darts[(roads.rating.capacity[darts] > 0) & (traffic[darts] > 0)]
    names = _named(roads, darts[np.argsort(-traffic[darts].astype(float), kind="stable")])
    return [
        f"The answer relies on {names}. Check that cars can pass there, or close it and run again."
    ] * bool(names)


def _on_ways_out(setting: Setting) -> Mask:
    """The darts that some vehicle can get to, and from which it can drive on to safety."""
    roads, layout, is_safe = setting.roads, setting.roads.layout, setting.exits.room > 0
    driven = _open(roads) & ~is_safe.take(layout.tail)
    reached = reachable(layout.graph, driven, setting.demand.vehicles > 0)
    leads_out = reaching(layout.graph, driven, is_safe)
    return np.asarray(driven & reached[layout.tail] & leads_out[layout.graph.head])


def _left_out_of(setting: Setting, cut_off: Mask, held_back: Iterable[Mask]) -> list[str]:
    """On what was closed, for those with no way out, for the zone, and for those `held_back`."""
    roads, layout, is_safe = setting.roads, setting.roads.layout, setting.exits.room > 0
    homes, is_open = setting.demand.vehicles > 0, _open(roads)
    stranded = reachable(layout.graph, is_open, homes & cut_off)
    in_zone = reachable(layout.graph, is_open & ~is_safe.take(layout.tail), homes)
    in_zone &= setting.in_zone & ~is_safe
    closed = _left_out(roads, [stranded, *held_back, in_zone], is_safe)
    return [*closed, *_ferries(roads, stranded)]


def _left_out(roads: RatedRoads, held_back: Iterable[Mask], is_safe: Mask) -> list[str]:
    """On the closed darts that leave some `held_back` nodes for safety, and never come back."""
    layout, closed, found = roads.layout, _closed(roads), []
    darts = np.flatnonzero(closed)
    for behind in held_back:
        if len(leaving := darts[behind[layout.tail[darts]]]):
            outside = (_open(roads) | closed) & ~behind.take(layout.tail)
            onward = reaching(layout.graph, outside, is_safe & ~behind)
            found += leaving[onward[layout.graph.head[leaving]]].tolist()
    names = _named(roads, _doubts_ahead(roads, np.array(found, np.int64)))
    return [
        f"Not counted as a way out, though it would be one: {names}. If cars can pass there, set"
        " doubtful_roads in the model."
    ] * bool(names)


def _doubts_ahead(roads: RatedRoads, darts: Array) -> Array:
    """Closed darts that are doubtful, and for the others the doubtful darts that they lead to."""
    layout, is_plain = roads.layout, roads.layout.doubt == Doubt.NONE
    if not is_plain[darts].any():
        return darts
    entered = np.bincount(layout.graph.head[darts[is_plain[darts]]], minlength=layout.size) > 0
    behind = reachable(layout.graph, _open(roads) & is_plain, entered)
    ahead = np.flatnonzero(behind[layout.tail] & _open(roads) & ~is_plain)
    return np.concatenate([darts[~is_plain[darts]], ahead])


def _ferries(roads: RatedRoads, nodes: Mask) -> list[str]:
    landings = np.flatnonzero(roads.layout.survey.nodes["landing"])
    names = dict.fromkeys(map(roads.layout.junction_name, landings[nodes[landings]].tolist()))
    piers = listing(names, most=_MOST_NAMED)
    return [f"No ferry is counted as a way out, though one leaves from {piers}."] * bool(names)


def _named(roads: RatedRoads, darts: Array) -> str:
    """The first few of some roads, in words."""
    return listing(_labels(roads, darts), most=_MOST_NAMED) if len(darts) else ""


def _labels(roads: RatedRoads, darts: Array) -> list[str]:
    """Roads by name, each with its doubt and the tag that raises it."""
    layout = roads.layout
    evidence = layout.of_darts("evidence")[darts]
    names = (
        f"{layout.road_name(dart)} ({_REASONS[layout.doubt[dart]]}: {tag})"
        for dart, tag in zip(darts.tolist(), evidence, strict=True)
    )
    return list(dict.fromkeys(names))
