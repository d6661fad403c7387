"""Simulated trips in vehicles and steps, and their queues."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from roadflow.kernels import Array, Floats
from roadflow.kernels.traffic import SIGHTING
from roadflow.roads import tables
from roadflow.setting import Setting
from roadflow.timeline.drivers.trips import Trips
from roadflow.timeline.outcome import Outcome

_LEAST_QUEUE = 1.0  # vehicle-minutes


class DriversOutcome(Outcome):
    """Vehicles are counted as they leave a road, other traffic's too, once in each interval."""

    def __init__(self, trips: Trips, step: float) -> None:
        super().__init__(trips.problem, step)
        self.trips, self._is_out = trips, np.isfinite(trips.minutes)

    @property
    def setting(self) -> Setting:
        return self.trips.course.setting

    @cached_property
    def vehicles(self) -> Floats:
        """As they were rounded, with those who have no way out."""
        return np.asarray(self._count(self.trips.origin) + self.problem.steady.no_way_out)

    @cached_property
    def left_behind(self) -> Floats:
        return self._count(self.trips.origin[~self._is_out])

    @property
    def room_wasted(self) -> float:
        room = self.setting.exits.room
        return float((room[np.isfinite(room)] % self.trips.weight).sum())

    @cached_property
    def last_safe(self) -> Floats:
        minutes = np.full(len(self.vehicles), np.nan)
        np.fmax.at(minutes, self.trips.origin[self._is_out], self.trips.minutes[self._is_out])
        return minutes

    @cached_property
    def minutes(self) -> Floats:
        last = self.trips.minutes[self._is_out].max(initial=0)
        steps = max(np.ceil(last * 60 / self.step), self._is_out.any())
        return np.append(np.arange(steps) * self.step / 60, last)

    @cached_property
    def safe(self) -> Floats:
        return np.asarray(self.by_exit[1].sum(axis=1))

    @cached_property
    def by_exit(self) -> tuple[Array, Floats]:
        nodes, column = np.unique(self.trips.end[self._is_out], return_inverse=True)
        arriving = np.zeros((len(self.minutes), len(nodes)))
        rows = np.searchsorted(self.minutes, self.trips.minutes[self._is_out])
        np.add.at(arriving, (np.maximum(rows, 1), column), 1)
        return nodes, np.cumsum(arriving, axis=0) * self.trips.weight

    @cached_property
    def carried(self) -> Floats:
        return np.asarray(self._leaving.sum(axis=1))

    @property
    def busy_steps(self) -> int:
        return max(int(np.ceil(len(self.trips.sightings) * self.trips.interval / self.step)), 1)

    @property
    def instants(self) -> int:
        return max(len(self.trips.sightings), self.busy_steps)

    def rates(self, darts: Array, steps: int) -> Floats:
        return self._averages(self._leaving[darts], steps) * (3600 / self.trips.interval)

    @cached_property
    def queues(self) -> gpd.GeoDataFrame:
        """A row for each junction or road at which a queue begins, from 1 for the worst."""
        layout, ranked = self.setting.roads.layout, self.ranked_queues
        places = tables.element_table(layout, ranked.index.to_numpy())
        columns = {
            "name": self.trips.names_of(ranked.index.to_numpy()),
            "vehicle_minutes": ranked["seconds"].to_numpy() * self.trips.weight / 60,
            "longest_metres": ranked["metres"].to_numpy(),
            "from_minute": ranked["start"].to_numpy() / 60,
            "to_minute": ranked["end"].to_numpy() / 60,
            **{name: places[name] for name in ("kind", "node", "u", "v", "key")},
        }
        node = np.r_[np.arange(layout.size), layout.whole.graph.head][ranked.index]
        return tables.frame(layout, columns, layout.node_points(node), _ranks(len(node)))

    def queue_extents(self, most: int) -> gpd.GeoDataFrame:
        """The streets along which each of the worst queues stands."""
        layout, seen = self.setting.roads.layout, self._seen[self._seen["metres"] > 0]
        elements, darts = self.trips.cause_elements[seen["cause"]], self.trips.course.dart
        streets = (
            np.unique(seen["link"][elements == worst]) for worst in self.ranked_queues.index[:most]
        )
        shapes = [
            shapely.MultiLineString(list(layout.dart_lines(darts[links]))) for links in streets
        ]
        names = {"name": self.queues["name"].to_numpy()[:most]}
        table = tables.frame(layout, names, shapes, _ranks(len(shapes)))
        return table[~table.is_empty]

    def queue_lengths(self, most_columns: int) -> pd.DataFrame:
        """The metres of queue on each edge that ever has one, in the intervals of `loads`."""
        parent = self.setting.roads.layout.parent
        metres = self._by_dart(self._seen["metres"], parent[self._darts_seen])
        darts = parent[tables.edge_rows(self.setting.roads)]
        return self.by_interval(
            darts[metres.sum(axis=1)[darts] > 0],
            self.steps_a_column(most_columns),
            lambda some, steps: self._averages(metres[some], steps),
        )

    @cached_property
    def ranked_queues(self) -> pd.DataFrame:
        """The same by element, with the fields of `QUEUE`."""
        queues = self.trips.traffic.queues
        (causes,) = np.nonzero(np.isfinite(queues["start"]))
        rules = {"seconds": "sum", "metres": "max", "start": "min", "end": "max"}
        table = pd.DataFrame(queues[causes]).groupby(self.trips.cause_elements[causes]).agg(rules)
        table = table[table["seconds"] >= 60 * _LEAST_QUEUE]
        return table.sort_values("seconds", ascending=False, kind="stable")

    @cached_property
    def _seen(self) -> Array:
        return np.concatenate([np.empty(0, SIGHTING), *self.trips.sightings])

    @cached_property
    def _leaving(self) -> csr_array:
        return self._by_dart(self._seen["left"] * self.trips.weight, self._darts_seen)

    @property
    def _darts_seen(self) -> Array:
        return np.asarray(self.trips.course.dart[self._seen["link"]])

    def _by_dart(self, by_sighting: Array, darts: Array) -> csr_array:
        """A row for each dart, and a column for each of the simulation's intervals."""
        counts = [len(seen) for seen in self.trips.sightings]
        at = darts, np.repeat(np.arange(len(counts)), counts)
        shape = len(self.setting.roads.layout.tail), max(len(counts), 1)
        return csr_array((by_sighting.astype(float), at), shape=shape)

    def _averages(self, by_interval: csr_array, steps: int) -> Floats:
        """The same rows, with a column for each run of some of the user's steps."""
        width = steps * self.step / self.trips.interval
        edges = np.arange(-(-self.busy_steps // steps) + 1) * width
        values = np.pad(by_interval.toarray(), ((0, 0), (0, 1)))
        whole = np.minimum(edges.astype(np.int64), values.shape[1] - 1)
        before = (np.cumsum(values, axis=1) - values)[:, whole]
        so_far = before + values[:, whole] * (edges - whole)
        return np.asarray(np.maximum(np.diff(so_far, axis=1), 0) / width)

    def _count(self, nodes: Array) -> Floats:
        count = np.bincount(nodes, minlength=self.setting.roads.layout.size)
        return np.asarray(count * self.trips.weight)


def _ranks(count: int) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name="queue")
