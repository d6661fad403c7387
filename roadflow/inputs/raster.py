"""The inhabited cells of a population raster, as polygons."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from roadflow.common import Limit
from roadflow.errors import InputError
from roadflow.inputs.cells import HOW_TO_CHOOSE, Floats, listed, reading, words_of
from roadflow.inputs.projection import NEAR_METRES, Bounds, is_on_earth, padded, project

if TYPE_CHECKING:
    from rasterio import Affine, DatasetReader

# The rows, then the columns, each from the first to one past the last.
Window = tuple[tuple[int, int], tuple[int, int]]

# No cell holds more people than live on Earth.
_MOST_PEOPLE = 1e10


def read_raster(
    file: Path, crs: CRS, near: Bounds | None, band: str | None
) -> tuple[gpd.GeoDataFrame, str]:
    """The whole cells near the roads that hold anybody, and the name of the band read."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"{file.name}: reading rasters needs rasterio; run pip install 'roadflow[raster]'"
        ) from None
    with reading(file.name, "a GeoTIFF"), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(file.resolve(), driver="GTiff") as raster:
            if not raster.crs or not is_on_earth(CRS(raster.crs)) or raster.transform.is_identity:
                raise InputError(f"{file.name}: has no CRS or position; export it as a GeoTIFF")
            number, name = _choose_band(raster, band, file.name)
            window = _window(raster, crs, near, file.name)
            values = _values(raster, number, window, file.name)
            rows, columns = np.nonzero(values)
            cells = _cells(raster, rows + window[0][0], columns + window[1][0])
    if cells.empty:
        raise InputError(f"{file.name}: holds nobody near the roads; check that it covers them")
    if band is None and {"density", "dens", "pd"}.intersection(words_of(f"{file.stem} {name}")):
        raise InputError(
            f"{file.name}: looks like a density; give a raster of counts, or if its cells are"
            f" counts, choose band 1 with {HOW_TO_CHOOSE}"
        )
    geometry = project(cells, crs, None, file.name)
    return gpd.GeoDataFrame({"count": values[rows, columns]}, geometry=geometry), name


def _choose_band(raster: "DatasetReader", chosen: str | None, label: str) -> tuple[int, str]:
    names = [name or f"band {number}" for number, name in enumerate(raster.descriptions, start=1)]
    for number, name in enumerate(names, start=1):
        spellings = {name.casefold(), str(number), f"band {number}"}
        if len(names) == 1 if chosen is None else str(chosen).casefold() in spellings:
            return number, name
    raise InputError(f"{label}: choose one of its bands ({listed(names)}) with {HOW_TO_CHOOSE}")


def _window(raster: "DatasetReader", crs: CRS, near: Bounds | None, label: str) -> Window:
    if near is None:
        return (0, raster.height), (0, raster.width)
    to_raster = Transformer.from_crs(crs, CRS(raster.crs), always_xy=True)
    west, south, east, north = to_raster.transform_bounds(*padded(near, crs, NEAR_METRES))
    corners = np.array([west, west, east, east]), np.array([south, north, south, north])
    columns, rows = _apply(~raster.transform, *corners)
    if np.isfinite([rows, columns]).all():
        top, bottom = _span(rows, raster.height)
        left, right = _span(columns, raster.width)
        if top < bottom and left < right:
            return (top, bottom), (left, right)
    raise InputError(f"{label}: is far from the roads; use the raster that covers them")


def _span(positions: Floats, size: int) -> tuple[int, int]:
    return max(math.floor(positions.min()), 0), min(math.ceil(positions.max()), size)


def _apply(transform: "Affine", x: Floats, y: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = transform[:6]
    return a * x + b * y + c, d * x + e * y + f


def _values(raster: "DatasetReader", band: int, window: Window, label: str) -> Floats:
    (top, bottom), (left, right) = window
    size = (bottom - top) * (right - left)
    Limit.ROWS.check(size, f"{label}, a row for each cell")
    Limit.BYTES.check(size * 8, f"{label}, unpacked")
    stored = raster.read(band, window=window, masked=True).astype(float)
    values: Floats = (stored * raster.scales[band - 1] + raster.offsets[band - 1]).filled(0)
    values[np.isnan(values)] = 0
    if (bad := (values < 0) | (values > _MOST_PEOPLE)).any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"{label}, row {row + top}, column {column + left}: {values[row, column]:g} is negative"
            " or too large to be a count; if it marks missing data, set it as the nodata value"
        )
    return values


def _cells(
    raster: "DatasetReader", rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> gpd.GeoSeries:
    across, down = np.array([0, 0, 1, 1]), np.array([0, 1, 1, 0])
    x, y = _apply(raster.transform, columns[:, None] + across, rows[:, None] + down)
    return gpd.GeoSeries(shapely.polygons(np.stack([x, y], axis=-1)), crs=CRS(raster.crs))
