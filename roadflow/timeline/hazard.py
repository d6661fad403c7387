"""A fire or a flood: when it first reaches each place, and which homes it catches.

Its going down later undoes nothing, so only the first arrival is kept. Times are in minutes, and
shapes in metres.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
import pandas as pd
import shapely

from roadflow.errors import InputError
from roadflow.inputs import Arrivals
from roadflow.kernels import Array, Floats
from roadflow.roads import Projection, StreetLayout
from roadflow.setting import Setting
from roadflow.timeline.timed_places import MINUTES_IN

_WIDEST_BUFFER = 50_000  # metres
_SLIVER = 1e-9  # of a site's vehicles


@dataclass(frozen=True, eq=False)
class Hazard:
    """A fire or a flood with options, to give as ``hazard``.

    It catches whoever is inside when it arrives: at home, on a road, in a queue, at an exit, or in
    a shelter that is no ``refuge``.

    Parameters
    ----------
    source
        Areas with the time at which each is reached: a mapping, a table or a file. Or a raster of
        arrival times, or of depths with a band for each time, as in ``"90 s"``. Or a list of those.
    unit
        Of its times. By default a raster's band says, and otherwise they are minutes.
    depth
        The metres of water that count, in a raster of depths.
    buffer
        Metres to widen it by, as for heat, smoke or doubt about the forecast.

    Examples
    --------
    >>> Hazard("arrival.tif", unit="seconds", buffer=100).buffer
    100
    """

    source: Any
    _: KW_ONLY
    unit: Literal["seconds", "minutes", "hours"] | None = None
    depth: float = 0.5
    buffer: float = 0

    def __post_init__(self) -> None:
        if self.unit not in (None, *MINUTES_IN):
            raise InputError(f"unit must be seconds, minutes or hours, not {self.unit!r}")
        for name, most in (("depth", 100), ("buffer", _WIDEST_BUFFER)):
            metres = getattr(self, name)
            if isinstance(metres, bool) or not (
                isinstance(metres, Real) and 0 <= float(metres) <= most
            ):
                raise InputError(f"{name} must be metres, from 0 to {most:,}, not {metres!r}")


class Spread(Protocol):
    """How a hazard advances."""

    @property
    def ground(self) -> shapely.Geometry:
        """All that it ever reaches."""

    def first_on(self, shapes: Array) -> Floats:
        """When it first touches each point or line, or infinity."""


class Perimeters(NamedTuple):
    """Areas, each with the minute by which it is lost."""

    areas: Array
    minutes: Floats

    @property
    def ground(self) -> shapely.Geometry:
        return shapely.union_all(shapely.make_valid(self.areas))

    def first_on(self, shapes: Array) -> Floats:
        area, shape = shapely.STRtree(shapes).query(self.areas, "intersects")
        first = np.full(len(shapes), np.inf)
        np.minimum.at(first, shape, self.minutes[area])
        return first


class ArrivalGrid(NamedTuple):
    """A raster of arrival times."""

    arrivals: Arrivals
    projection: Projection

    @property
    def ground(self) -> shapely.Geometry:
        return shapely.make_valid(self.projection.to_metres(self.arrivals.ground()))

    def first_on(self, shapes: Array) -> Floats:
        return self.arrivals.first_on(self.projection.from_metres(shapes))


class HomeLosses(NamedTuple):
    """A row for each node's homes that are reached in one minute, or never. They are in order."""

    node: Array
    minute: Floats
    share: Floats  # of the node's vehicles


class Exposure(NamedTuple):
    """The minute at which a hazard reaches each dart, node and home, or infinity."""

    ground: shapely.Geometry
    darts: Floats
    nodes: Floats
    homes: HomeLosses
    entrances: Floats  # by node: the way from it to a shelter that stands off the road

    def later_by(self, minutes: float) -> "Exposure":
        """The same hazard on another clock."""
        homes = self.homes._replace(minute=self.homes.minute + minutes)
        darts, nodes, entrances = (it + minutes for it in (self.darts, self.nodes, self.entrances))
        return Exposure(self.ground, darts, nodes, homes, entrances)


def exposure_to(spreads: Sequence[Spread], setting: Setting) -> Exposure:
    """A stretch of street is lost when the hazard first touches any of it."""
    layout, grounds = setting.roads.layout, [spread.ground for spread in spreads]
    ground = grounds[0] if len(grounds) == 1 else shapely.union_all(grounds)
    shapely.prepare(ground)

    def first_on(shapes: Array) -> Floats:
        return np.asarray(np.min([spread.first_on(shapes) for spread in spreads], axis=0))

    nodes = np.full(layout.size, np.inf)
    (inside,) = np.nonzero(shapely.intersects_xy(ground, *layout.metres.xy.T))
    nodes[inside] = first_on(shapely.points(layout.metres.xy[inside]))
    darts, touched = np.full(len(layout.tail), np.inf), _darts_near(layout, ground)
    lines = layout.projection.to_metres(layout.dart_lines(touched))
    darts[touched] = darts[layout.graph.twin[touched]] = first_on(lines)
    node, vehicles, ways = _ways_from_home(setting)
    homes, entrances = _by_minute(node, first_on(ways), vehicles), np.full(layout.size, np.inf)
    if (shelters := setting.rule.shelters) is not None:
        stands = shelters.is_refuge | ~shapely.intersects(ground, shelters.ground)
        doors = shelters.nodes[stands]
        ways = shapely.shortest_line(
            shapely.points(layout.metres.xy[doors]), shelters.ground[stands]
        )
        np.minimum.at(entrances, doors, first_on(ways))
    return Exposure(ground, darts, nodes, homes, entrances)


def _darts_near(layout: StreetLayout, ground: shapely.Geometry) -> Array:
    """One direction of each piece of the streets that an area touches."""
    streets = layout.street_index.query(ground, "intersects")
    return layout.pieces_of(np.unique(layout.whole.embedding.forward[streets]))


def _ways_from_home(setting: Setting) -> tuple[Array, Floats, Array]:
    """For each home: its node, its vehicles, and a line by way of its street to that node."""
    by_site, settled = setting.by_site, setting.settled
    xy, site, vehicles = [setting.homes.positions(settled.sites)], [settled.sites], []
    on_street = by_site.vehicles.astype(float)
    for homes in by_site.dwellings:
        np.subtract.at(on_street, homes.site, homes.amount)
        kept = (homes.amount > 0) & (by_site.vehicles[homes.site] > 0)
        xy.append(homes.xy[kept])
        site.append(homes.site[kept])
        vehicles.append(homes.amount[kept])
    on_street[on_street < _SLIVER * by_site.vehicles] = 0
    row = np.searchsorted(settled.sites, np.concatenate(site))
    node, amount = settled.nodes[row], np.concatenate([on_street[settled.sites], *vehicles])
    corners = np.stack([np.concatenate(xy), xy[0][row], setting.roads.layout.metres.xy[node]], 1)
    node, amount, corners = node[amount > 0], amount[amount > 0], corners[amount > 0]
    is_point = (corners == corners[:, :1]).all(axis=(1, 2))
    ways = np.where(is_point, shapely.points(corners[:, 0]), shapely.linestrings(corners))
    return node, amount, ways


def _by_minute(node: Array, minutes: Floats, vehicles: Floats) -> HomeLosses:
    """Homes that are lost within one minute are all lost with the first of them."""
    table = pd.DataFrame({"node": node, "minute": minutes, "vehicles": vehicles})
    groups = table.groupby([node, np.floor(minutes)])
    rows = groups.agg({"node": "first", "minute": "min", "vehicles": "sum"})
    node, vehicles = rows["node"].to_numpy(), rows["vehicles"].to_numpy()
    return HomeLosses(node, rows["minute"].to_numpy(), vehicles / np.bincount(node, vehicles)[node])
