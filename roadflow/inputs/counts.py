"""How many vehicles, households or people start where."""

import os
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from roadflow.errors import InputError
from roadflow.inputs.cells import (
    HOW_TO_CHOOSE,
    NO_COLUMN,
    Floats,
    Role,
    Unit,
    choose_count_column,
    choose_role_column,
    listed,
    quoted,
    role_of,
    rows_named,
    to_amounts,
    unit_of,
    warn_of_kept_totals,
)
from roadflow.inputs.formats import RASTERS, file_and_layer, refuse_layer
from roadflow.inputs.places import load_places, parts_of, split_multipoints
from roadflow.inputs.projection import Bounds
from roadflow.inputs.raster import read_raster
from roadflow.inputs.repeats import counted_once


@dataclass(frozen=True, eq=False)
class Counts:
    """Counts at places."""

    frame: gpd.GeoDataFrame
    """A float ``count`` for each point, polygon or multipolygon."""
    column: str | None
    """The column or band that held the counts; None if each place counts once."""
    unit: Unit | None
    """What is counted, if the column's name tells."""
    label: str
    """The file's name, or a short description."""


def read_counts(
    source: object,
    *,
    crs: CRS,
    near: Bounds | None = None,
    column: str | None = None,
    role: Role | None = None,
) -> Counts:
    """Counts from anything that `read_places` takes, or from a population raster.

    `column` names the column or band to use, or is ``"none"`` to count each place once. Without
    it, a `role` takes the column of workers or of visitors, and none takes that of residents.
    """
    if isinstance(source, str | os.PathLike):
        file, layer = file_and_layer(source)
        if file.suffix.lower() in RASTERS:
            refuse_layer(layer, file.name)
            cells, band = read_raster(file, CRS(crs), near, column)
            if role and column is None and role != (role_of(band) or role_of(file.stem)):
                raise InputError(
                    f"{file.name}: nothing says that it counts {role}, and not residents; put"
                    f" {role!r} in its name, or choose its band with Demand(..., column=...)"
                )
            return Counts(cells, band, unit_of(band) or unit_of(file.stem) or "people", file.name)
    frame, label = load_places(source, crs=crs, near=near, what="vehicles")
    has_areas = (shapely.get_dimensions(frame.geometry.to_numpy()) == 2).any()
    if role and column is None:
        name: str | None = choose_role_column(frame, role, label)
    else:
        name = choose_count_column(frame, column, label)
    if name is not None:
        counts = _counts_in(frame, name, label)
        warn_of_kept_totals(frame, label)
        frame, counts = counted_once(frame, counts, label)
        unit = unit_of(name) or ("people" if role and role_of(name) else None)
        return Counts(_points_and_areas(frame, counts, label), name, unit, label)
    if column is None and has_areas:
        others = [each for each in frame.columns if each != "geometry"]
        among = f" among {listed(others)}" * bool(others)
        raise InputError(
            f"{label}: its polygons have no column of counts{among}; add one, such as 'households',"
            f" or choose {NO_COLUMN!r} with {HOW_TO_CHOOSE} to count each polygon once"
        )
    return Counts(_points_and_areas(frame, None, label), None, None, label)


def _counts_in(frame: gpd.GeoDataFrame, name: str, label: str) -> Floats:
    what = f"{label}, column {quoted(name)}"
    counts = to_amounts(frame[name], what, "write a count, or 0")
    if (endless := np.isinf(counts)).any():
        raise InputError(f"{what}, {rows_named(frame.index, endless)}: is infinite; write a count")
    return counts


def _points_and_areas(
    frame: gpd.GeoDataFrame, counts: Floats | None, label: str
) -> gpd.GeoDataFrame:
    """Single points and areas. The points of a multipoint share its count, or count one each."""
    shapes = frame.geometry.to_numpy().copy()
    if (is_line := shapely.get_dimensions(shapes) == 1).any():
        raise InputError(
            f"{label}, {rows_named(frame.index, is_line)}: is a line, or a polygon with no area;"
            " counts need points or polygons"
        )
    for at in np.flatnonzero(frame.geom_type == "GeometryCollection"):
        # KML pairs a polygon with a point for its label.
        parts = parts_of(shapes[at])
        areas = parts[shapely.get_dimensions(parts) == 2]
        shapes[at] = shapely.union_all(areas) if len(areas) else shapely.multipoints(parts)
    geometry, copies = split_multipoints(shapes)
    each = np.ones(len(shapes)) if counts is None else counts / copies
    return gpd.GeoDataFrame({"count": np.repeat(each, copies)}, geometry=geometry, crs=frame.crs)
