"""Merging stretches into streets that run from junction to junction."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from roadflow.kernels import Array, Floats, Graph, Mask
from roadflow.kernels.graphs import by_dart, follow_chains, link
from roadflow.planar.solvers import Drawing
from roadflow.roads.streets import Access, SizeLimits, Survey, along_arcs, offsets


def merge_streets(survey: Survey) -> Survey:
    """Drop the nodes at which nothing changes but lanes or speed. Every piece keeps its row."""
    drawing = survey.drawing
    graph, forward = link(len(drawing.xy), drawing.tail, drawing.head)
    streets = np.arange(len(forward))
    arc_of = by_dart(graph, forward, 2 * streets, 2 * streets + 1)
    kept = _needed(survey, graph, arc_of)
    darts, chain = follow_chains(graph, kept)
    arcs, starts = arc_of[darts], np.diff(chain, prepend=-1) > 0
    ends = np.r_[starts[1:], True]

    points, count = along_arcs(drawing, arcs)
    points = np.delete(points, offsets(count)[:-1][~starts], axis=0)
    offset = offsets(np.add.reduceat(count - ~starts, np.flatnonzero(starts)))
    renamed = (np.cumsum(kept) - 1).astype(np.int32)
    tail, head = renamed[graph.head[graph.twin[darts[starts]]]], renamed[graph.head[darts[ends]]]
    merged_arc = np.empty(len(arc_of), np.int64)
    merged_arc[arcs], merged_arc[arcs ^ 1] = 2 * chain, 2 * chain + 1
    pieces = survey.pieces.assign(
        arc=merged_arc[survey.pieces["arc"]], start=_starts(survey, arcs, chain)
    )
    return replace(
        survey,
        drawing=Drawing(drawing.xy[kept], tail, head, points, offset),
        nodes=survey.nodes[kept].copy(),
        pieces=pieces,
        banned_turns=_merged_turns(survey, merged_arc, kept),
    )


def _starts(survey: Survey, arcs: Array, chain: Array) -> Floats:
    """How far along its merged arc each piece starts, where `arcs` are the chains end to end."""
    arc, length = survey.pieces["arc"].to_numpy(), np.zeros(len(arcs))
    length[arc // 2] = survey.pieces["length"]
    length = length[arcs // 2]
    totals = np.bincount(chain, length)
    to_end = np.cumsum(totals)[chain] - np.cumsum(length)
    start = np.empty(2 * len(arcs))
    start[arcs], start[arcs ^ 1] = totals[chain] - to_end - length, to_end
    return np.asarray(start[arc].round(4).clip(0))


def _merged_turns(survey: Survey, merged_arc: Array, kept: Mask) -> tuple[tuple[int, ...], ...]:
    """The bans on the merged streets. One that lies within a street has no turn left to ban."""
    from_kept = kept[np.column_stack([survey.drawing.tail, survey.drawing.head]).ravel()]
    turns = set()
    for arcs in survey.banned_turns:
        if all(from_kept[onto] or onto != arc ^ 1 for arc, onto in pairwise(arcs)):
            steps = [arcs[0], *(arc for arc in arcs[1:] if from_kept[arc])]
            turns.add(tuple(merged_arc[steps].tolist()))
    return tuple(sorted(turn for turn in turns if len(turn) > 1))


def _needed(survey: Survey, graph: Graph, arc_of: Array) -> Mask:
    nodes, pieces = survey.nodes, survey.pieces
    sort = np.full(len(arc_of), -1)
    traits = ["name", "highway", "access", "roundabout", "doubt", *SizeLimits._fields]
    sort[pieces["arc"]] = pieces.groupby(traits, dropna=False, observed=True).ngroup()
    sort = sort[arc_of]
    kept = (np.diff(graph.first) != 2) | (nodes["cut"] > 0).to_numpy()
    kept |= ((nodes["barrier"] > Access.RESIDENTS) | nodes["landing"]).to_numpy()
    kept |= np.isfinite(nodes[list(SizeLimits._fields)].to_numpy()).any(axis=1)
    doubtful = pieces["arc"].to_numpy()[pieces["doubt"] > 0] // 2  # homes there need a way off
    kept[survey.drawing.tail[doubtful]] = kept[survey.drawing.head[doubtful]] = True
    one = graph.first[:-1][~kept]
    other, sort_in = one + 1, sort[graph.twin]  # what arrives by one street leaves by the other
    kept[~kept] = (sort[one] != sort_in[other]) | (sort[other] != sort_in[one])
    return np.asarray(kept)
