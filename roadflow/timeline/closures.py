"""Roads and junctions that are lost during an evacuation, wholly or in part, or for a while.

An area that is lost for good is a hazard, and so is any area that is given as one.
"""

import math
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.common import counted, duration, listing
from roadflow.errors import InputError
from roadflow.inputs import HazardExtent, is_file_name, is_raster, read_arrivals
from roadflow.kernels import Array, Floats
from roadflow.roads import (
    RatedRoads,
    Selection,
    StreetLayout,
    geometries_in,
    is_spatial,
    select,
    tables,
    where_items,
)
from roadflow.setting import Setting
from roadflow.timeline.hazard import (
    ArrivalGrid,
    Exposure,
    Hazard,
    Perimeters,
    Spread,
    exposure_to,
)
from roadflow.timeline.spells import Spells
from roadflow.timeline.timed_places import Timed, minutes_after, read_timed

_NEARBY = 1_000.0  # metres from a road, within which a hazard that just misses it is no mistake


class Closures(NamedTuple):
    """The minute at which each dart and node is lost for good, or infinity, and lesser spells."""

    darts: Floats
    nodes: Floats
    spells: Spells
    table: gpd.GeoDataFrame  # name, minute and geometry
    words: tuple[str, ...] = ()  # a phrase for each closure
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    hazard: Exposure | None = None  # what it takes is among `darts` and `nodes` too

    @property
    def changes(self) -> Floats:
        """The minutes at which a spell starts or ends, in order."""
        minutes = np.unique(np.r_[self.spells.start, self.spells.end])
        return np.asarray(minutes[np.isfinite(minutes)])

    def shares_at(self, minute: float) -> tuple[Floats, Floats]:
        """The share of each dart's capacity, and of each node's, that spells leave at a minute."""
        dart, node, start, end, share = self.spells
        now = (start <= minute) & (minute < end)
        darts, nodes = np.ones(len(self.darts) + 1), np.ones(len(self.nodes) + 1)
        np.minimum.at(darts, dart[now], share[now])
        np.minimum.at(nodes, node[now], share[now])
        return darts[:-1], nodes[:-1]  # the last took the rows of the other kind

    def later_by(self, minutes: float) -> "Closures":
        """The same closures on the clock of an order that is given so long before their own."""
        start, end = self.spells.start + minutes, self.spells.end + minutes
        return self._replace(
            darts=self.darts + minutes,
            nodes=self.nodes + minutes,
            spells=self.spells._replace(start=start, end=end),
            hazard=self.hazard and self.hazard.later_by(minutes),
        )


class _Loss(NamedTuple):
    """One place, with its times in minutes."""

    name: str
    start: float
    end: float
    share_open: float
    areas: Array  # in metres
    others: Selection


def read_closures(
    setting: Setting, closures: Any, hazard: Any, zero: pd.Timestamp | None
) -> Closures:
    """Read any form of both arguments. `zero` is the date and time of minute 0."""
    roads, layout = setting.roads, setting.roads.layout
    sources = [*_sources(closures, None), *_sources(hazard, Hazard(None))]
    items = [
        (item, options)
        for source, options in sources
        if not is_raster(source)
        for item in _timed(roads, source, options)
    ]
    zero, notes, cautions = _minute_zero([item for item, _ in items], zero)
    losses = sorted((_loss(roads, *each, zero) for each in items), key=lambda loss: loss.start)
    grids = [_grid(roads, *each) for each in sources if is_raster(each[0])]
    spreads = [*_perimeters(losses), *grids]
    exposure = exposure_to(spreads, setting) if spreads else None
    found = [_touched(layout, loss) for loss in losses]
    darts, nodes, spells = _on_roads(layout, losses, found, exposure)
    is_stated = any(options for _, options in sources)
    matters = exposure is not None and _matters(setting, exposure, _NEARBY if is_stated else 0)
    notes += _check_reach(losses, found, grids, "hazard" if is_stated else "closures", matters)
    return Closures(
        darts,
        nodes,
        spells,
        _table(layout, losses, grids),
        (*map(_phrase, losses), *map(_grid_phrase, grids)),
        notes,
        (*cautions, *(caution for grid in grids for caution in grid.arrivals.cautions)),
        exposure,
    )


def hazard_extents(closures: Any, hazard: Any) -> list[HazardExtent]:
    """The files, tables and shapes of both arguments, before there are roads to read them on."""
    found = []
    for source, options in (*_sources(closures, None), *_sources(hazard, None)):
        pairs = source.items() if isinstance(source, Mapping) else source
        are_pairs = isinstance(source, Mapping) or (
            isinstance(source, list) and all(map(_is_pair, source))
        )
        options = options or Hazard(source)
        for place in (place for place, _ in pairs) if are_pairs else [source]:
            is_file = isinstance(place, str) and is_file_name(place)
            if is_file or isinstance(place, os.PathLike | pd.DataFrame | shapely.Geometry):
                found.append(HazardExtent(place, options.unit, options.depth))
    return found


def _sources(source: object, options: Hazard | None) -> Iterator[tuple[Any, Hazard | None]]:
    """A list may mix pairs of place and time with whole files, tables, mappings and hazards."""
    if isinstance(source, Hazard):
        yield from _sources(source.source, source)
    elif isinstance(source, list) and not all(map(_is_pair, source)):
        for item in source:
            whole = os.PathLike | Mapping | pd.DataFrame | pd.Series | str | Hazard
            yield from _sources(item, options) if isinstance(item, whole) else [([item], options)]
    elif source is not None:
        yield source, options


def _is_pair(item: object) -> bool:
    return isinstance(item, tuple | list) and len(item) == 2


def _timed(roads: RatedRoads, source: Any, options: Hazard | None) -> list[Timed]:
    if options is None:
        return read_timed(roads, source, "closures")
    return read_timed(roads, source, "hazard", options.unit)


def _grid(roads: RatedRoads, source: Any, options: Hazard | None) -> ArrivalGrid:
    options, projection = options or Hazard(source), roads.layout.projection
    arrivals = read_arrivals(source, **roads.frame, unit=options.unit, depth=options.depth)
    return ArrivalGrid(arrivals.widened(options.buffer, projection.points), projection)


def _loss(
    roads: RatedRoads, item: Timed, options: Hazard | None, zero: pd.Timestamp | None
) -> _Loss:
    start, end = (minutes_after(zero, when, "closures") for when in (item.when, item.reopens))
    if end <= start:
        raise InputError(f"closures: {item.name} must reopen after it closes")
    areas, others = _areas_and_roads(roads, item.where, options)
    if options and options.buffer:
        shapes = [*areas, *roads.layout.projection.to_metres(_shapes(roads.layout, others))]
        areas, others = shapely.buffer(shapes, options.buffer), Selection()
    if options and len(areas):
        return _Loss(item.name, max(start, 0), math.inf, 0, areas, others)
    return _Loss(item.name, max(start, 0), max(end, 0), item.share_open, areas, others)


def _areas_and_roads(
    roads: RatedRoads, where: Any, options: Hazard | None
) -> tuple[Array, Selection]:
    """The areas of a place, in metres, and the roads and junctions that the rest of it means.

    A hazard's closed lines are its perimeters, and any shape that is to be widened is an area.
    """
    layout, areas, others = roads.layout, [], []
    for place in where_items(layout.whole, where):
        are_roads = isinstance(place, pd.DataFrame) and "u" in (*place.columns, *place.index.names)
        if is_spatial(layout.whole, place) and not are_roads:
            (parts,) = geometries_in(roads, [place], "closures")
            if options:
                rings = shapely.is_closed(parts) & (shapely.get_num_points(parts) > 3)
                parts[rings] = [shapely.Polygon(ring.coords) for ring in parts[rings]]
            is_area = (shapely.get_dimensions(parts) == 2) | bool(options and options.buffer)
            if is_area.any():
                areas += list(parts[is_area])
                others += list(layout.projection.from_metres(parts[~is_area]))
                continue
        others.append(place)
    found = select(roads, others if areas else where) if others else Selection()
    return np.array(areas, object), found


def _is_for_good(loss: _Loss) -> bool:
    return not loss.share_open and loss.end == math.inf


def _perimeters(losses: list[_Loss]) -> list[Spread]:
    rows = [(area, loss.start) for loss in losses if _is_for_good(loss) for area in loss.areas]
    if not rows:
        return []
    areas, minutes = zip(*rows, strict=True)
    return [Perimeters(np.array(areas, object), np.array(minutes, float))]


def _touched(layout: StreetLayout, loss: _Loss) -> Selection:
    """Whole streets. A fire's first perimeters may touch none, which is no error here."""
    if not len(loss.areas):
        return loss.others
    streets = layout.street_index.query(loss.areas, "intersects")[1]
    area = shapely.union_all(shapely.make_valid(loss.areas))
    shapely.prepare(area)
    inside = np.flatnonzero(shapely.intersects_xy(area, *layout.metres.xy.T))
    covered = Selection(nodes=inside, streets=layout.embedding.forward[streets])
    return Selection.union([loss.others, covered])


def _on_roads(
    layout: StreetLayout, losses: list[_Loss], touched: list[Selection], hazard: Exposure | None
) -> tuple[Floats, Floats, Spells]:
    darts, nodes = np.full(len(layout.tail), np.inf), np.full(layout.size, np.inf)
    if hazard:
        darts[:], nodes[:] = hazard.darts, hazard.nodes
    spells = []
    for loss, found in zip(losses, touched, strict=True):
        if _is_for_good(loss):
            np.minimum.at(darts, loss.others.all_darts(layout), loss.start)
            np.minimum.at(nodes, loss.others.nodes, loss.start)
        else:
            spells.append(_spell(layout, found, loss.start, loss.end, loss.share_open))
    return darts, nodes, Spells.joined(spells)


def _matters(setting: Setting, hazard: Exposure, metres: float) -> bool:
    """Whether it reaches a home or a shelter, or comes within some metres of a road."""
    shelters, streets = setting.rule.shelters, setting.roads.layout.street_index
    return bool(
        np.isfinite(np.r_[hazard.darts, hazard.homes.minute, hazard.entrances]).any()
        or (shelters is not None and shapely.intersects(hazard.ground, shelters.ground).any())
        or len(streets.query(hazard.ground, "dwithin", metres))
    )


def _check_reach(
    losses: list[_Loss],
    touched: list[Selection],
    grids: list[ArrivalGrid],
    what: str,
    matters: bool,
) -> tuple[str, ...]:
    """What touches nothing at all is likely the wrong file, and must not pass for harmless."""
    missed = [
        loss.name for loss, found in zip(losses, touched, strict=True) if not any(map(len, found))
    ]
    if grids and not matters:
        label = grids[0].arrivals.label
        raise InputError(f"{label}: the hazard reaches no road; check that it is the right file")
    if missed and len(missed) == len(losses) and not matters:
        raise InputError(f"{what}: no road of the network touches {listing(missed, 'or')}")
    note = f"No road is in {len(missed):,} of {counted(len(losses), 'closure')}."
    return (note,) if missed else ()


def _table(layout: StreetLayout, losses: list[_Loss], grids: list[ArrivalGrid]) -> gpd.GeoDataFrame:
    columns = {
        "name": pd.Series([loss.name for loss in losses], dtype=object),
        "minute": np.array([loss.start for loss in losses], float),
    }
    if not all(map(_is_for_good, losses)):
        columns["reopens"] = np.array(
            [loss.end if loss.end < math.inf else np.nan for loss in losses]
        )
        columns["share_open"] = np.array([loss.share_open for loss in losses])
    frames = [tables.frame(layout, columns, [_shape(layout, loss) for loss in losses])]
    for grid in grids:
        bands = grid.arrivals.perimeters()
        rows = {"name": [grid.arrivals.label] * len(bands), "minute": bands["minute"].to_numpy()}
        frames.append(tables.frame(layout, rows, list(bands.geometry)))
    table = pd.concat([frame for frame in frames if len(frame)] or frames[:1])
    return table.sort_values("minute", kind="stable").reset_index(drop=True)


def _spell(layout: StreetLayout, found: Selection, *figures: float) -> Spells:
    """A junction's spell is also one of the roads that meet there."""
    meeting = np.isin(layout.tail, found.nodes) | np.isin(layout.graph.head, found.nodes)
    darts = np.union1d(found.all_darts(layout), np.flatnonzero(meeting))
    return Spells.of(darts, found.nodes, *figures)


def _phrase(loss: _Loss) -> str:
    what = f"{loss.name} down to {loss.share_open:.0%}" if loss.share_open else loss.name
    if loss.end == math.inf:
        return f"{what} at {duration(loss.start)}"
    return f"{what} from {duration(loss.start)} to {duration(loss.end)}"


def _grid_phrase(grid: ArrivalGrid) -> str:
    minutes = grid.arrivals.minutes[np.isfinite(grid.arrivals.minutes)]
    span = f"from {duration(minutes.min())} to {duration(minutes.max())}"
    return f"the hazard in {grid.arrivals.label}, which spreads {span}"


def _minute_zero(
    items: list[Timed], zero: pd.Timestamp | None
) -> tuple[pd.Timestamp | None, tuple[str, ...], tuple[str, ...]]:
    """The date and time of minute 0, and what to say of it as notes and as cautions."""
    dated = [item.when for item in items if isinstance(item.when, pd.Timestamp)]
    if not dated:
        return zero, (), ()
    if zero is None:
        zero = min(dated, key=lambda when: minutes_after(dated[0], when, "closures"))
        caution = (
            f"Minute 0, when the order is given, is taken to be the earliest closure, {zero}."
            " Set it with Departures(ordered_at=...)."
        )
        return zero, (), (caution,)
    is_far = all(abs(minutes_after(zero, item.when, "closures")) > 24 * 60 for item in items)
    caution = f"No closure is within a day of minute 0, {zero}. Check the dates."
    return zero, (f"Minute 0 is {zero}.",), (caution,) * is_far


def _shape(layout: StreetLayout, loss: _Loss) -> shapely.Geometry:
    """In the roads' CRS."""
    shapes = np.r_[layout.projection.from_metres(loss.areas), _shapes(layout, loss.others)]
    return shapes[0] if len(shapes) == 1 else shapely.union_all(shapely.make_valid(shapes))


def _shapes(layout: StreetLayout, found: Selection) -> Array:
    darts = found.all_darts(layout)
    lines = layout.dart_lines(np.unique(np.minimum(darts, layout.graph.twin[darts])))
    return np.asarray(np.r_[lines, layout.node_points(found.nodes)])
