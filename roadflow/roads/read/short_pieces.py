"""Lanes for the short untagged pieces of a road, from the tagged pieces on either side.

Mappers split a way at a bridge or within a junction, and often leave that piece's lanes out.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from roadflow.kernels import Array
from roadflow.kernels.graphs import components
from roadflow.roads.streets import Access, Survey

_SHORT = 100.0  # metres, for a whole run of untagged pieces
_ENDS, _UNCLEAR = -1, -2  # in place of a piece: the road ends; it forks, or becomes one-way


def with_neighbours_lanes(survey: Survey) -> Survey:
    """Give each short untagged run its narrower neighbour's lanes. Pieces are whole arcs.

    A run may be a slip road where the road forks, or a pinch where it has a width. It is then made
    no wider than its class.
    """
    pieces = survey.pieces
    lanes, shared = pieces["lanes"].to_numpy(), pieces["shared"].to_numpy()
    untagged = np.isnan(lanes)
    if untagged.all() or not untagged.any():
        return survey
    rows = np.flatnonzero(untagged)
    row, beside = np.r_[rows, rows], _neighbours(survey)[:, rows].ravel()
    goes_on = (beside >= 0) & untagged[beside]
    run = components(len(pieces), row[goes_on].astype(np.int32), beside[goes_on].astype(np.int32))

    tagged = (beside >= 0) & ~goes_on
    fewest = np.full(len(pieces), np.inf)
    np.minimum.at(fewest, run[row[tagged]], lanes[beside[tagged]])
    is_shared = np.isin(run, run[row[tagged & shared[beside]]])
    unsure = np.isin(run, run[row[(beside == _UNCLEAR) | pieces["pinched"].to_numpy()[row]]])
    fewest, is_short = fewest[run], np.bincount(run, pieces["length"])[run] < _SHORT
    takes = untagged & is_short & np.isfinite(fewest) & (~unsure | (fewest == 1))
    pieces = pieces.assign(lanes=np.where(takes, fewest, lanes), shared=shared | takes & is_shared)
    return replace(survey, pieces=pieces)


def _neighbours(survey: Survey) -> Array:
    """The piece of the same road before each piece, and in a second row the one after it."""
    drawing, pieces = survey.drawing, survey.pieces
    arc = pieces["arc"].to_numpy()
    rows = np.flatnonzero(pieces["access"].to_numpy() != Access.CLOSED)
    piece, road = np.full(2 * len(drawing.tail), -1), np.full(len(drawing.tail), -1)
    piece[arc[rows]] = rows
    same_road = pieces.groupby(["name", "highway", "roundabout"], dropna=False, observed=True)
    road[arc[rows] // 2] = same_road.ngroup().to_numpy()[rows]

    # The two arcs that leave a node by the same road are mates, if there is no third.
    start = np.column_stack([drawing.tail, drawing.head]).ravel().astype(np.int64)
    meeting = pd.factorize((road.repeat(2) + 1) * len(drawing.xy) + start)[0]
    arcs, count = np.arange(len(piece)), np.bincount(meeting)[meeting]
    mate = np.where(count == 2, np.bincount(meeting, arcs).astype(np.int64)[meeting] - arcs, arcs)

    def along(leaving: Array, other: Array) -> Array:
        is_alike = (piece[other] >= 0) & ((piece[other ^ 1] >= 0) == (piece[arc ^ 1] >= 0))
        is_clear = (count[leaving] == 2) & is_alike
        return np.select([count[leaving] == 1, is_clear], [_ENDS, piece[other]], _UNCLEAR)

    return np.stack([along(arc, mate[arc] ^ 1), along(arc ^ 1, mate[arc ^ 1])])
