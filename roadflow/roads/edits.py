"""Closures, contraflow and field counts, as changes to a rating."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from roadflow.kernels.types import UNLIMITED, Array, Indices
from roadflow.roads.junctions import Junctions, Links, rate_junctions
from roadflow.roads.layout import Layout
from roadflow.roads.model import CapacityModel
from roadflow.roads.rating import Rating
from roadflow.roads.survey import GIVEN

NOTHING: Indices = np.empty(0, np.int32)


class Selection(NamedTuple):
    """Some of a network."""

    nodes: Array = NOTHING
    darts: Array = NOTHING  # one direction of a street
    streets: Array = NOTHING  # both directions, by either dart

    def all_darts(self, layout: Layout) -> Array:
        """Every direction that is meant."""
        return np.unique(np.r_[self.darts, self.streets, layout.graph.twin[self.streets]])


@dataclass(frozen=True, eq=False)
class Edit:
    """One call of `close`, `reverse` or `override`."""

    kind: Literal["close", "reverse", "override"]
    where: Selection
    label: str
    capacity: int = 0

    def apply(self, layout: Layout, model: CapacityModel, rating: Rating) -> Rating:
        """A new rating. A junction may gain from wider roads, but never loses by narrower."""
        links = Links(*(figures.copy() for figures in rating.links))
        junctions = Junctions(*(figures.copy() for figures in rating.junctions))
        if self.kind == "reverse":
            _reverse(layout, model, links, self.where)
        else:
            darts = self.where.all_darts(layout)
            darts = darts[rating.listed[darts]]
            links.capacity[darts], links.source[darts] = self.capacity, GIVEN
            links.lendable[darts] = np.where(links.lendable[darts] > 0, self.capacity, 0)
            junctions.limit[self.where.nodes] = min(self.capacity, UNLIMITED)
            junctions.source[self.where.nodes] = GIVEN
        if (links.capacity > rating.capacity).any():
            modelled = (junctions.source != GIVEN) & (junctions.limit > 0)
            again = rate_junctions(layout, model, links).limit
            grows = modelled & (again > junctions.limit) & (again < UNLIMITED)
            junctions.limit[grows] = again[grows]
        listed = rating.listed | (links.capacity > 0)
        return rating._replace(links=links, junctions=junctions, listed=listed)


def _reverse(layout: Layout, model: CapacityModel, links: Links, where: Selection) -> None:
    """Lend each dart's own lanes to its twin. On a whole street the flow picks the direction."""
    darts = where.all_darts(layout)
    darts = darts[links.lendable[darts] > 0]
    twins = layout.graph.twin[darts]
    gained = links.lendable[darts] * model.contraflow_factor
    source = np.where(links.capacity[twins] > 0, links.source[twins], GIVEN)
    links.source[twins] = np.minimum(source, links.source[darts])
    links.capacity[twins] += np.floor(gained + 1e-6).astype(np.int64)
    links.lanes[twins] += links.lanes[darts]
    links.lendable[darts] = 0
    emptied = np.setdiff1d(where.darts, np.r_[twins, where.streets])
    links.capacity[emptied] = links.lanes[emptied] = 0
