"""The area to evacuate, from polygons, outlines, corner points or a bounding box."""

import numbers
import os
import re
from typing import TypeGuard

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from roadflow.errors import InputError, warn
from roadflow.inputs.cells import Floats, find_column, one_line, tidy, to_amounts
from roadflow.inputs.formats import is_file_name, is_path
from roadflow.inputs.places import SourceTable, load_places, parts_of, repaired
from roadflow.inputs.projection import NEAR_METRES, Bounds, padded

# A path drawn by hand seldom ends exactly where it began.
_LARGEST_GAP = 0.05
_BOX_ORDER = "give west, south, east, north in degrees"
_BOX_TEXT = re.compile(r"[\[(]?[\d\s.,;+-]*\d[\d\s.,;+-]*[\])]?")


def read_zone(
    source: object, *, crs: CRS, near: Bounds | None = None
) -> shapely.Polygon | shapely.MultiPolygon:
    """The union of the areas in `source`.

    `source` is anything that `read_places` takes, or a bounding box: west, south, east and north in
    degrees, as four numbers or as text. Closed lines and a table of corners enclose areas too.

    >>> read_zone("-121.7,39.7,-121.5,39.9", crs=4326).bounds
    (-121.7, 39.7, -121.5, 39.9)
    """
    return read_named_zone(source, crs=crs, near=near)[0]


def read_named_zone(
    source: object, *, crs: CRS, near: Bounds | None = None
) -> tuple[shapely.Polygon | shapely.MultiPolygon, str]:
    """The same, and the name that all its rows have, if they have one."""
    if (sides := _box_sides(source)) is not None:
        source = _box(sides)
    places = load_places(source, crs=crs, near=near, what="zone", is_zone=True)
    parts = parts_of(repaired(np.array(_areas(places), dtype=object)))
    zone = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    if zone.is_empty:
        raise InputError(f"{places.label}: encloses no area; draw the zone as a polygon")
    if near and not zone.intersects(shapely.box(*padded(near, places.frame.crs, NEAR_METRES))):
        raise InputError(
            f"{places.label}: is too far from the roads to hold any; load the roads of that area"
        )
    return shapely.simplify(zone, 0) if sides else zone, _own_name(places.frame)


def _own_name(frame: gpd.GeoDataFrame) -> str:
    """Not a mere code, nor what Google Earth calls a new shape."""
    columns = [str(column).lower() == "name" for column in frame.columns]
    names = {one_line(str(name)) for name in frame.loc[:, columns].dropna().to_numpy().flat}
    name = names.pop() if len(names) == 1 else ""
    return name if sum(map(str.isalpha, name)) > 2 and not name.startswith("Untitled") else ""


def is_place_name(zone: object) -> TypeGuard[str]:
    """Whether a zone is the name of a boundary, and neither a file nor a bounding box."""
    if not isinstance(zone, str) or not any(map(str.isalpha, zone)) or is_file_name(zone):
        return False
    # A folder of results may be named after the zone.
    return not is_path(zone) or (os.path.isdir(zone) and not re.search(r"[/\\]", zone))  # noqa: PTH112


def _box_sides(source: object) -> list[float] | None:
    if isinstance(source, str) and _BOX_TEXT.fullmatch(text := tidy(source)):
        text = text.strip("[]() ")
        cells = text.replace(",", ".").split(";") if ";" in text else re.split(r"[,\s]+", text)
        try:
            return [float(cell) for cell in cells]
        except ValueError:
            raise InputError(f"zone: {text!r} is not a bounding box; {_BOX_ORDER}") from None
    items = source.tolist() if isinstance(source, np.ndarray) else source
    if isinstance(items, list | tuple) and all(isinstance(x, numbers.Real) for x in items):
        return [float(side) for side in items]
    return None


def _box(sides: list[float]) -> gpd.GeoSeries:
    if len(sides) != 4:
        raise InputError(f"zone: a bounding box has 4 numbers, not {len(sides)}; {_BOX_ORDER}")
    west, south, east, north = sides
    if not (west < east and south < north and max(map(abs, sides)) <= 180):
        raise InputError(f"zone: {tuple(sides)} is not a bounding box; {_BOX_ORDER}")
    # Parallels curve once they are projected, so four corners are not enough.
    return gpd.GeoSeries([shapely.box(west, south, east, north).segmentize(0.01)], crs=4326)


def _areas(places: SourceTable) -> list[shapely.Polygon]:
    parts = parts_of(places.frame.geometry.to_numpy())
    dimensions = shapely.get_dimensions(parts)
    if not dimensions.any():
        return _from_corners(places)
    lines = parts[dimensions == 1]
    closed = [line for line in lines if _is_closed(line)]
    # An outline may also come as several lines that meet end to end.
    loose = shapely.line_merge(shapely.MultiLineString([x for x in lines if not _is_closed(x)]))
    closed += [line for line in parts_of(loose) if _is_closed(line)]
    areas = [*parts[dimensions == 2], *(shapely.Polygon(line.coords) for line in closed)]
    if not areas:
        raise InputError(
            f"{places.label}: its lines do not close round an area;"
            " end the path where it starts, or draw a polygon"
        )
    left_out = [line for line in parts_of(loose) if not _is_closed(line)]
    if left_out:
        zone = shapely.union_all(repaired(np.array(areas)))
        if not all(zone.covers(line) or _is_route(line, zone) for line in left_out):
            raise InputError(
                f"{places.label}: a line outside its areas does not close, and may outline more of"
                " the zone; end it where it starts, or remove it"
            )
        warn(f"{places.label}: {len(left_out)} line(s) in or from the zone are left out as routes")
    if closed and (dimensions == 2).any():
        warn(
            f"{places.label}: {len(closed)} closed line(s) are part of the zone, like its polygons"
        )
    return areas


def _gap(line: shapely.LineString) -> float:
    return float(shapely.Point(line.coords[0]).distance(shapely.Point(line.coords[-1])))


def _is_route(line: shapely.LineString, zone: shapely.Geometry) -> bool:
    """Whether a line leads away from a zone, and does not come most of the way back."""
    ends_inside = shapely.intersects(zone, shapely.get_point(line, [0, -1])).sum()
    return bool(ends_inside == 1 and line.length <= 2 * _gap(line))


def _is_closed(line: shapely.LineString) -> bool:
    return len(line.coords) > 3 and bool(_gap(line) <= _LARGEST_GAP * line.length)


def _from_corners(places: SourceTable) -> list[shapely.Polygon]:
    frame, label = places
    if order := find_column(frame, ["order", "sequence", "seq", "vertex index"]):
        ranks = to_amounts(frame[order], f"{label}, column {order!r}", "number every corner")
        frame = frame.iloc[np.argsort(ranks, kind="stable")]
    part = find_column(frame, ["part", "polygon", "polygon id", "zone", "zone id", "zone name"])
    groups = frame.groupby(frame[part].to_numpy() if part else np.zeros(len(frame)), dropna=False)
    return [_ring(shapely.get_coordinates(rows.geometry.to_numpy()), label) for _, rows in groups]


def _ring(corners: Floats, label: str) -> shapely.Polygon:
    if len(np.unique(corners, axis=0)) < 3:
        raise InputError(f"{label}: a zone needs a polygon or at least 3 corners; add corners")
    polygon = shapely.Polygon(corners)
    # Repair would make some area of scattered points, but not the one that the user means.
    if not polygon.is_valid:
        raise InputError(
            f"{label}: its points do not outline an area, as the sides cross;"
            " list the corners in order round the zone, or give a polygon"
        )
    return polygon
