"""Giving signals, stop signs and gates to the junctions and streets that they control."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadflow.kernels.graph import by_dart, link
from roadflow.kernels.types import Array, Floats, Graph
from roadflow.roads.survey import Survey
from roadflow.roads.tags import Access, Sign

_FURTHEST = 200.0  # metres; a sign further from a junction than this is not for it


class _Approach(NamedTuple):
    metres: float
    junction: int
    dart: int  # the one that arrives there


class _Streets(NamedTuple):
    graph: Graph
    piece: Array  # by dart; -1 where cars cannot go that way
    backward: Array
    length: Floats


def place_controls(survey: Survey) -> Survey:
    """Add ``signal_distance`` to the nodes and ``stop`` to pieces that are each a whole arc."""
    streets = _open_streets(survey)
    graph, piece = streets.graph, streets.piece
    sign, facing = survey.nodes["sign"].to_numpy().copy(), survey.nodes["facing"].to_numpy()
    highway, degree = survey.pieces["highway"].to_numpy(), np.diff(graph.first)
    distance = np.where((sign == Sign.SIGNAL) & (degree > 2), 0.0, np.inf)
    stop = np.zeros(len(survey.pieces), np.bool_)
    for node in np.flatnonzero(sign):
        arriving = piece[graph.twin[graph.first[node] : graph.first[node + 1]]]
        arriving = arriving[arriving >= 0]
        if degree[node] > 2 and sign[node] == Sign.MINOR_STOP and len(arriving):
            stop[arriving] |= highway[arriving] > highway[arriving].min()
        if degree[node] != 2 or sign[node] == Sign.ROUNDABOUT:
            continue
        nearest = min(_approaches(streets, node, facing[node]), default=None)
        if sign[node] == Sign.SIGNAL and nearest:
            distance[nearest.junction] = min(distance[nearest.junction], nearest.metres)
        elif sign[node] != Sign.SIGNAL:
            stop[piece[nearest.dart] if nearest else arriving] = True
        sign[node] = Sign.NONE

    # A private gate on a street keeps through traffic off it.
    gate = (survey.nodes["barrier"].to_numpy() == Access.RESIDENTS) & (degree == 2)
    gated = piece[(gate[graph.head] | gate[graph.head[graph.twin]]) & (piece >= 0)]
    access = survey.pieces["access"].to_numpy().copy()
    access[gated] = np.maximum(access[gated], Access.RESIDENTS)
    nodes = survey.nodes.assign(sign=sign, signal_distance=distance)
    return replace(survey, nodes=nodes, pieces=survey.pieces.assign(stop=stop, access=access))


def _open_streets(survey: Survey) -> _Streets:
    drawing, pieces = survey.drawing, survey.pieces
    is_open = (pieces["access"] != Access.CLOSED).to_numpy()
    piece = np.full((len(drawing.tail), 2), -1)
    piece.ravel()[pieces["arc"].to_numpy()[is_open]] = np.flatnonzero(is_open)
    used = np.flatnonzero(piece.max(axis=1) >= 0)
    graph, forward = link(len(drawing.xy), drawing.tail[used], drawing.head[used])
    length = pieces["length"].to_numpy()[piece[used].max(axis=1)]
    return _Streets(
        graph,
        by_dart(graph, forward, piece[used, 0], piece[used, 1]),
        by_dart(graph, forward, np.zeros(len(used), np.bool_), True),
        by_dart(graph, forward, length, length),
    )


def _approaches(streets: _Streets, node: int, facing: int) -> Iterator[_Approach]:
    """The junctions that a driver who passes a sign at `node` comes to next."""
    first, head, twin = streets.graph
    for start in (first[node], first[node] + 1):
        if facing == (1 if streets.backward[start] else -1):
            continue
        dart, metres = start, streets.length[start]
        while streets.piece[dart] >= 0 and metres <= _FURTHEST and head[dart] != node:
            reached = head[dart]
            degree = first[reached + 1] - first[reached]
            if degree > 2:
                yield _Approach(metres, reached, dart)
            if degree != 2:
                break
            dart = first[reached] + (first[reached] == twin[dart])
            metres += streets.length[dart]
