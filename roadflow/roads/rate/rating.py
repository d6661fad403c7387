"""Applying a capacity model to a layout."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, Mask
from roadflow.roads.rate.access import needless_risks, short_cuts
from roadflow.roads.rate.junctions import Junctions, Links, rate_junctions
from roadflow.roads.rate.pockets import turn_pockets
from roadflow.roads.streets import (
    ASSUMED,
    CLASSES,
    TAGGED,
    Access,
    CapacityModel,
    StreetLayout,
    ranges,
    too_tight,
)


class Rating(NamedTuple):
    """Everything that depends on the model, and that edits change."""

    links: Links
    junctions: Junctions
    travel_time: Floats  # seconds, by dart
    narrowest: Array  # the piece that sets each dart's capacity
    listed: Mask  # the darts that are rows of the edge table
    avoided: Mask  # the darts that are closed only for a `Doubt`, their own or one ahead

    @property
    def capacity(self) -> Amounts:
        """Vehicles an hour, by dart."""
        return self.links.capacity

    def copy(self) -> "Rating":
        """One whose figures can be edited in place."""
        links, junctions = deepcopy((self.links, self.junctions))
        return self._replace(links=links, junctions=junctions, listed=self.listed.copy())

    def reset(self, other: "Rating", nodes: Array, darts: Array) -> None:
        """Undo edits in place, by taking some figures from an `other`."""
        for mine, theirs in zip(self.junctions, other.junctions, strict=True):
            mine[nodes] = theirs[nodes]
        for mine, theirs in zip(
            (*self.links, self.listed), (*other.links, other.listed), strict=True
        ):
            mine[darts] = theirs[darts]

    def usable(self, layout: StreetLayout) -> Mask:
        """The darts that are open, between junctions that are."""
        usable, (first, _, twin) = self.capacity > 0, layout.graph
        (shut,) = np.nonzero(self.limit == 0)
        darts = ranges(first[shut], first[shut + 1] - first[shut])
        usable[darts] = usable[twin[darts]] = False
        return usable

    @property
    def limit(self) -> Amounts:
        """Vehicles an hour, or `UNLIMITED`, by node."""
        return self.junctions.limit


def rate(layout: StreetLayout, model: CapacityModel) -> Rating:
    """Rate every piece, give each street its narrowest, then rate the junctions."""
    capacity, lanes, source, seconds = _rate_pieces(layout, model)
    order = np.lexsort((source, capacity, layout.piece_dart))
    least = order[np.diff(layout.piece_dart[order], prepend=-1) > 0]
    exists, narrowest = np.zeros(len(layout.arc), np.bool_), layout.piece.copy()
    exists[layout.piece_dart], narrowest[layout.piece_dart[least]] = True, least
    fewest = np.where(exists, np.inf, 0)
    np.minimum.at(fewest, layout.piece_dart, lanes)
    capacity = capacity[narrowest] * exists
    pockets = turn_pockets(layout, fewest * (capacity > 0))
    links = Links(capacity, fewest, source[narrowest], capacity.copy(), pockets)
    junctions = rate_junctions(layout, model, links)
    passable = junctions.limit > 0
    usable = (capacity > 0) & passable[layout.tail] & passable[layout.graph.head]
    barred = short_cuts(layout, usable)
    avoided = needless_risks(layout, usable & ~barred) & (not model.doubtful_roads)
    listed = exists if layout.survey.from_graph else (capacity > 0) & ~barred
    links.capacity[barred | avoided] = links.lendable[barred | avoided] = 0
    return Rating(links, junctions, layout.total(seconds), narrowest, listed, avoided)


def as_figures(limit: Amounts) -> Floats:
    """Limits as users see them, with infinity for none."""
    return np.where(limit >= UNLIMITED, np.inf, limit)


def _rate_pieces(
    layout: StreetLayout, model: CapacityModel
) -> tuple[Amounts, Floats, Array, Floats]:
    pieces = layout.survey.pieces
    column = {name: pieces[name].to_numpy() for name in pieces.select_dtypes(["number", "bool"])}
    per_lane, usual_lanes, usual_speed = (
        np.array([table[kind] for kind in CLASSES], float)[column["highway"]]
        for table in (model.lane_capacity, model.lanes, model.speed)
    )
    tagged, given = ~np.isnan(column["lanes"]), ~np.isnan(column["capacity"])
    lanes = np.where(tagged, column["lanes"], usual_lanes)
    per_lane = np.fmin(per_lane, model.capacity_per_kph * column["speed"]) * model.queue_factor
    per_lane *= np.where(column["shared"], model.shared_lane_factor, 1)
    per_lane = np.where(column["stop"], np.minimum(per_lane, model.stop_lane), per_lane)
    allowed = column["access"] <= (Access.EMERGENCY if model.emergency_access else Access.RESIDENTS)
    allowed &= ~too_tight(pieces, model)
    modelled = np.maximum(np.floor(per_lane * lanes + 1e-6), 1) * allowed
    capacity = np.where(given, column["capacity"], modelled).astype(np.int64)
    source = np.where(given, column["source"], np.where(tagged | ~allowed, TAGGED, ASSUMED))
    seconds = 3.6 * column["length"] / np.where(column["speed"] > 0, column["speed"], usual_speed)
    seconds = np.where(np.isnan(column["travel_time"]), seconds, column["travel_time"])
    return capacity, lanes, source.astype(np.int8), seconds
