"""A raster of the minute at which a fire or a flood arrives, as models of those write it."""

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from scipy.ndimage import minimum_filter1d

from roadflow.common import Limit
from roadflow.errors import InputError, listening
from roadflow.inputs.cells import Floats, reading
from roadflow.inputs.formats import choose_layer, file_and_layer
from roadflow.inputs.projection import NEAR_METRES, Bounds, is_on_earth, padded
from roadflow.inputs.zones import read_zone

if TYPE_CHECKING:
    from affine import Affine
    from rasterio import DatasetReader

_Window = tuple[tuple[int, int], tuple[int, int]]  # the rows, then the columns

_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}
_MINUTES_IN = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("min", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 60.0),
}
_BAND_TIME = re.compile(r"(?:t ?= ?)?(\d+(?:\.\d+)?) ?([a-z]*)")
_UNIT_WORD = re.compile(r"(?<![a-z])(second|minute|hour)s", re.IGNORECASE)
_LATEST = 1e7  # minutes; a larger figure is a time stamp, or stands for no data
_MOST_AT_ONCE = 0.1  # of the cells; more than this is no line of ignition
_MOST_PERIMETERS = 12
_USUAL_GAPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes between perimeters


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The cells near the roads. Shapes that go in or come out are in the roads' CRS."""

    label: str
    minutes: Floats  # by row and column; infinite where the hazard never comes
    to_ground: "Affine"  # from a column and a row
    crs: CRS
    roads_crs: CRS
    cautions: tuple[str, ...]

    def first_on(self, shapes: NDArray[np.object_]) -> Floats:
        """The earliest minute in any cell that each point or line touches."""
        height, width = self.minutes.shape
        if not len(shapes):
            return np.empty(0)
        in_cells = shapely.transform(shapes, self._to_cells)
        is_dot = shapely.length(in_cells) == 0
        in_cells[is_dot] = shapely.points(shapely.bounds(in_cells[is_dot])[:, :2])
        (near,) = np.nonzero(shapely.intersects(shapely.box(0, 0, width, height), in_cells))
        xy, shape = shapely.get_coordinates(
            shapely.segmentize(in_cells[near], 0.25), return_index=True
        )
        column, row = np.clip(np.floor(xy) + 1, 0, (width + 1, height + 1)).astype(np.int64).T
        # Between two points a line may clip the corner of a third cell, so look at both of those.
        before = np.arange(len(shape)) - (np.diff(shape, prepend=-1) == 0)
        framed = np.pad(self.minutes, 1, constant_values=np.inf)
        touched = framed[row, column], framed[row[before], column], framed[row, column[before]]
        first = np.full(len(shapes), np.inf)
        np.minimum.at(first, near[shape], np.minimum.reduce(touched))
        return first

    def widened(self, metres: float, to_metres: Callable[[Floats], Floats]) -> "Arrivals":
        """Each cell is lost with the first within `metres`. `to_metres` projects the roads' CRS."""
        if not metres:
            return self
        row, column = np.array(self.minutes.shape) // 2
        corners = _apply(self.to_ground, column + np.array([0, 1, 0]), row + np.array([0, 0, 1]))
        to_roads = Transformer.from_crs(self.crs, self.roads_crs, always_xy=True)
        xy = to_metres(np.column_stack(to_roads.transform(*corners.T)))
        wide, tall = np.hypot(*(xy[1:] - xy[0]).T)
        rows, columns = int(np.ceil(metres / tall)), int(np.ceil(metres / wide))
        cells = (self.minutes.shape[0] + 2 * rows) * (self.minutes.shape[1] + 2 * columns)
        Limit.BYTES.check(cells * 8 * 4, f"{self.label}, widened by {metres:,g} m")
        framed = np.pad(self.minutes, ((rows, rows), (columns, columns)), constant_values=np.inf)
        minutes = np.full_like(framed, np.inf)
        for apart in range(rows + 1):
            half_chord = np.sqrt(max(metres**2 - (max(apart - 1, 0) * tall) ** 2, 0))
            in_row = minimum_filter1d(framed, 2 * int(np.ceil(half_chord / wide)) + 1, axis=1)
            for shift in (apart, -apart):
                np.minimum(minutes, np.roll(in_row, shift, axis=0), out=minutes)
        a, b, _, d, e, _ = self.to_ground[:6]
        x, y = _apply(self.to_ground, np.array([-columns]), np.array([-rows]))[0]
        return replace(self, minutes=minutes, to_ground=type(self.to_ground)(a, b, x, d, e, y))

    def ground(self) -> shapely.Geometry:
        """All the cells that are ever lost."""
        outlines = self._outlines(np.zeros(self.minutes.shape, np.int32))
        return shapely.multipolygons(np.asarray(outlines.to_crs(self.roads_crs).geometry))

    def perimeters(self) -> gpd.GeoDataFrame:
        """For maps: the ground that is lost between one round ``minute`` and the next."""
        reached = np.isfinite(self.minutes)
        latest = self.minutes[reached].max()
        gap = next((g for g in _USUAL_GAPS if latest <= g * _MOST_PERIMETERS), None)
        gap = gap or np.ceil(latest / _MOST_PERIMETERS)
        band = np.ceil(np.where(reached, self.minutes, 0) / gap).astype(np.int32)
        bands = self._outlines(band).dissolve("band", as_index=False).to_crs(self.roads_crs)
        return bands.assign(minute=bands["band"] * gap)

    def _outlines(self, band: NDArray[np.int32]) -> gpd.GeoDataFrame:
        from rasterio.features import shapes

        found = shapes(band, mask=np.isfinite(self.minutes), transform=self.to_ground)
        rows = [(number, shapely.geometry.shape(outline)) for outline, number in found]
        return gpd.GeoDataFrame(rows, columns=["band", "geometry"], crs=self.crs)

    def _to_cells(self, xy: Floats) -> Floats:
        x, y = Transformer.from_crs(self.roads_crs, self.crs, always_xy=True).transform(*xy.T)
        return _apply(~self.to_ground, x, y)


class HazardExtent(NamedTuple):
    """What may hold a hazard's areas, for a download that must reach beyond them."""

    source: Any
    unit: str | None
    depth: float

    def outline(self, crs: CRS, near: Bounds) -> shapely.Geometry:
        """Its ground within some bounds. It is empty if it has none, or cannot be read."""
        try:
            with listening():  # it is read again with the roads, and complained of then
                if is_raster(self.source):
                    options: dict[str, Any] = {"unit": self.unit, "depth": self.depth}
                    ground = read_arrivals(self.source, crs=crs, near=near, **options).ground()
                else:
                    ground = read_zone(self.source, crs=crs, near=near)
        except InputError:
            return shapely.Polygon()
        return shapely.clip_by_rect(ground, *near).convex_hull


def is_raster(source: object) -> bool:
    """Whether a value names a GeoTIFF or an ASCII grid."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    return Path(name.partition("|")[0].strip()).suffix.lower() in _DRIVERS


def read_arrivals(
    source: str | os.PathLike[str], *, crs: CRS, near: Bounds, unit: str | None, depth: float
) -> Arrivals:
    """Read a raster of times in a `unit`, or of depths with a band for each time.

    ``file|2`` picks a band of times. Water counts where it is deeper than `depth`.
    """
    file, band = file_and_layer(source)
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"{file.name}: reading rasters needs rasterio; run pip install 'roadflow[raster]'"
        ) from None
    with reading(file.name, "a raster"), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)  # rasterio's, in using affine
        with rasterio.open(file.resolve(), driver=_DRIVERS[file.suffix.lower()]) as raster:
            own, window, cautions = _located(raster, CRS(crs), near, file.name)
            if band is None and (times := _band_minutes(raster, unit)):
                minutes = _first_under_water(raster, times, depth, window, file.name)
            else:
                minutes = _minutes(raster, _band(raster, band, file.name), unit, window, file.name)
            to_ground = raster.window_transform(window)
    if (at_once := np.mean(minutes[np.isfinite(minutes)] == 0)) > _MOST_AT_ONCE:
        cautions += (
            f"{file.name}: {at_once:.0%} of the hazard's ground is lost at minute 0. If 0 marks"
            " where it never comes, set that as the nodata value.",
        )
    return Arrivals(file.name, minutes, to_ground, own, CRS(crs), cautions)


def _located(
    raster: "DatasetReader", crs: CRS, near: Bounds, label: str
) -> tuple[CRS, _Window, tuple[str, ...]]:
    """The raster's CRS and its cells near the roads. With no CRS, try those that models use."""
    if raster.transform.is_identity:
        raise InputError(f"{label}: has no position; export it as a GeoTIFF or an ASCII grid")
    if raster.crs and is_on_earth(own := CRS(raster.crs)):
        if window := _window(raster, own, crs, near):
            return own, window, ()
        raise InputError(f"{label}: is far from the roads; use the raster that covers them")
    utm = gpd.GeoSeries([shapely.box(*near)], crs=crs).estimate_utm_crs()
    for guess in (crs, utm, CRS(4326)):
        if window := _window(raster, guess, crs, near):
            caution = f"{label} has no CRS. It was taken to be {guess.name}; check it on the map."
            return guess, window, (caution,)
    raise InputError(
        f"{label}: has no CRS, and misses the roads in degrees and in {utm.name}; put its .prj"
        " file beside it, or export it as a GeoTIFF"
    )


def _window(raster: "DatasetReader", own: CRS, crs: CRS, near: Bounds) -> _Window | None:
    to_raster = Transformer.from_crs(crs, own, always_xy=True)
    west, south, east, north = to_raster.transform_bounds(*padded(near, crs, NEAR_METRES))
    x, y = np.array([[west, west, east, east], [south, north, south, north]])
    corners, size = _apply(~raster.transform, x, y), (raster.width, raster.height)
    if not np.isfinite(corners).all():
        return None
    left, top = np.clip(np.floor(corners.min(axis=0)), 0, size).astype(int).tolist()
    right, bottom = np.clip(np.ceil(corners.max(axis=0)), 0, size).astype(int).tolist()
    return ((top, bottom), (left, right)) if top < bottom and left < right else None


def _band(raster: "DatasetReader", chosen: str | None, label: str) -> int:
    names = [name or str(number) for number, name in enumerate(raster.descriptions, 1)]
    return 1 + names.index(choose_layer(names, chosen, label, "band"))


def _band_minutes(raster: "DatasetReader", unit: str | None) -> list[float]:
    """The time of each band, if there are several and each is described by one."""
    found = [_BAND_TIME.fullmatch((text or "").strip().lower()) for text in raster.descriptions]
    times = [(float(time[1]), unit or time[2]) for time in found if time]
    if (
        raster.count == 1
        or len(times) < raster.count
        or any(u not in _MINUTES_IN for _, u in times)
    ):
        return []
    return [number * _MINUTES_IN[its_unit] for number, its_unit in times]


def _first_under_water(
    raster: "DatasetReader", times: list[float], depth: float, window: _Window, label: str
) -> Floats:
    first = np.array(np.inf)
    for band, minute in enumerate(times, 1):
        is_under = (_values(raster, band, window, label) > depth).filled(False)
        first = np.minimum(first, np.where(is_under, minute, np.inf))
    if not np.isfinite(first).any():
        raise InputError(f"{label}: has no water over {depth:g} m deep near the roads")
    return first


def _values(
    raster: "DatasetReader", band: int, window: _Window, label: str
) -> "np.ma.MaskedArray[tuple[int, int], np.dtype[np.float64]]":
    (top, bottom), (left, right) = window
    Limit.BYTES.check((bottom - top) * (right - left) * 8, f"{label}, unpacked")
    stored = raster.read(band, window=window, masked=True).astype(float)
    return np.ma.asarray(stored * raster.scales[band - 1] + raster.offsets[band - 1])


def _minutes(
    raster: "DatasetReader", band: int, unit: str | None, window: _Window, label: str
) -> Floats:
    minutes = _values(raster, band, window, label).filled(np.inf)
    minutes = np.where(np.isnan(minutes), np.inf, minutes)
    if len(bad := minutes[(minutes < 0) | ((minutes > _LATEST) & np.isfinite(minutes))]):
        raise InputError(
            f"{label}: {bad[0]:g} cannot be a minute of arrival; if it marks where the hazard"
            " never comes, set it as the nodata value"
        )
    if not np.isfinite(minutes).any():
        raise InputError(f"{label}: has no arrival time near the roads; check that it covers them")
    said = _UNIT_WORD.search(raster.descriptions[band - 1] or "")
    unit = (unit or raster.units[band - 1] or (said[0] if said else "minutes")).strip().lower()
    if unit not in _MINUTES_IN:
        raise InputError(
            f"{label}: its unit is {unit!r}; give a raster of arrival times in minutes"
        )
    return np.asarray(minutes * _MINUTES_IN[unit])


def _apply(transform: "Affine", x: Floats, y: Floats) -> Floats:
    a, b, c, d, e, f = transform[:6]
    return np.column_stack([a * x + b * y + c, d * x + e * y + f])
