"""A schedule and its limits in the user's own terms, for the replay."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from roadflow.kernels import Array
from roadflow.roads import RatedRoads, own_ids, piece_index, piece_table, stop_table, tables
from roadflow.timeline.hazard import Exposure
from roadflow.timeline.managed.grids import TICKS
from roadflow.timeline.managed.replay import Move, Replay
from roadflow.timeline.managed.schedule import Schedule
from roadflow.timeline.outcome import Claim
from roadflow.timeline.problem import ARRIVAL, AT_HOME, DRIVEWAY, JUNCTION
from roadflow.timeline.spells import Spells

_KINDS: dict[int, Literal["junction", "arrival", "home", "start"]] = {
    JUNCTION: "junction",
    ARRIVAL: "arrival",
    AT_HOME: "home",
    DRIVEWAY: "start",
}


def moves_of(schedule: Schedule) -> Iterator[Move]:
    """What happens at each edge and node, and when."""
    grid, problem = schedule.grid, schedule.grid.problem
    layout = problem.steady.setting.roads.layout
    arcs = np.flatnonzero(schedule.flow.any(axis=0))
    darts, tails = problem.dart[arcs], problem.tail[arcs]
    edges = piece_index(layout, np.maximum(darts, 0))
    nodes, layers = own_ids(layout).take(problem.node[tails]), np.arange(len(schedule.flow))
    for arc, dart, edge, node, tail in zip(arcs, darts, edges, nodes, tails, strict=True):
        begins = (layers - grid.leads(layers, tail) / TICKS) * grid.step
        vehicles = schedule.flow[:, arc] / problem.unit
        yield Move(_KINDS.get(dart, "road"), node if dart < 0 else edge, begins, vehicles)


def replay_for(schedule: Schedule) -> Replay:
    """The limits as the user gave them, not as they were posed to the solver."""
    problem = schedule.grid.problem
    setting, closures, readiness = problem.steady.setting, problem.closures, problem.readiness
    roads, spells = setting.roads, closures.spells
    edges = piece_table(
        roads,
        travel_time=roads.rating.travel_time,
        closes=closures.darts,
        spells=_spells_of(len(closures.darts), spells.dart, spells),
    )
    nodes = stop_table(
        roads,
        closes=closures.nodes,
        spells=_spells_of(len(closures.nodes), spells.node, spells),
        vehicles=setting.demand.vehicles,
        room=setting.exits.room,
        start=readiness.start,
        admits=closures.hazard.entrances
        if closures.hazard
        else np.full_like(closures.nodes, np.inf),
        homes=_homes_of(len(closures.nodes), closures.hazard),
    ).assign(mix=list(zip(*(group.share for group in readiness.groups), strict=True)))
    return Replay(edges, nodes, [group.curve[1:] for group in readiness.groups], schedule.grid.step)


def _spells_of(size: int, place: Array, spells: Spells) -> Array:
    """For each dart or node, a tuple of its spells."""
    found = np.empty(size + 1, object)  # the last takes those of the other kind
    found.fill(())
    for at, *spell in zip(place.tolist(), spells.start, spells.end, spells.share, strict=True):
        found[at] += (tuple(spell),)
    return found[:-1]


def _homes_of(size: int, hazard: Exposure | None) -> Array:
    """For each node, a tuple of the minute at which some of its homes are lost, and their share."""
    found = np.empty(size, object)
    found.fill(())
    for node, *home in zip(*hazard.homes, strict=True) if hazard else ():
        found[node] += (tuple(home),)
    return found


def by_last_piece(claim: Claim, roads: RatedRoads) -> Claim:
    """A claim whose edges go by the piece of each that its figures are for."""
    rows = tables.edge_rows(roads)
    edges = claim.edges.reindex(tables.edge_index(roads.layout, rows))
    return claim._replace(edges=edges.set_axis(piece_index(roads.layout, rows)))
