"""People whom a table counts more than once, as joins and overlays leave them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from roadflow.errors import InputError, warn
from roadflow.inputs.cells import Floats, Mask, is_area_id, is_blank, key_of, quoted, rows_named

Groups = NDArray[np.intp]

_FEW = 10  # so small a count may be the same on all the parcels of a tract by chance
_ROW_NUMBERS = ("fid", "gid", "oid", "objectid", "ogcfid", "index")
_MOSTLY, _SLIVERS = 0.75, 0.1  # of a polygon's area
# How many times its own count a polygon's parts may hold, if they fill it and if they do not.
_OTHER_YEAR, _ROUNDING = 1.25, 1.02


def counted_once(
    frame: gpd.GeoDataFrame, counts: Floats, label: str
) -> tuple[gpd.GeoDataFrame, Floats]:
    """Count repeated and nested polygons once. Doubtful repeats stay, with a warning."""
    is_area = shapely.get_dimensions(frame.geometry.to_numpy()) == 2
    # Blocks rightly share their tract's id.
    ids = [name for name in frame.columns if is_area_id(name) and counts.max() > _FEW]
    finest = max(ids, key=lambda name: frame[name].nunique(), default=None)

    def shares_counts(among: Mask) -> bool:
        return bool(finest and _repeats(_groups(frame[finest], among), counts).any())

    if shares_counts(~is_area):
        _warn_of_adding("points", finest, label)
    if not is_area.any():
        return frame, counts
    by_id = [_same_attributes(frame, is_area)] if shares_counts(is_area) else []
    kept, counts = _each_area_once(frame, counts, label, by_id, _same_shapes(frame, is_area))
    if by_id and len(kept) == len(frame):
        _warn_of_adding("polygons", finest, label)
    return _less_inner_counts(kept, counts, label)


def _warn_of_adding(rows: str, column: object, label: str) -> None:
    warn(
        f"{label}: the {rows} of each {quoted(column)} all have one count, and are added up;"
        " if a join repeated the whole area's count on each, give the areas themselves"
    )


def _same_attributes(frame: gpd.GeoDataFrame, is_area: Mask) -> Groups:
    """Pieces of one polygon differ only in their measures and their rows' numbers."""
    names = [
        name
        for name in frame.columns.drop("geometry")
        if is_area_id(name) or not (frame[name].dtype.kind == "f" or key_of(name) in _ROW_NUMBERS)
    ]
    return _groups(frame[names].astype(str).groupby(names, dropna=False).ngroup(), is_area)


def _each_area_once(
    frame: gpd.GeoDataFrame, counts: Floats, label: str, by_id: list[Groups], by_shape: Groups
) -> tuple[gpd.GeoDataFrame, Floats]:
    """A join repeats a polygon with its count, and splitting one gives every piece the whole."""
    for area in [*by_id, by_shape]:
        if (is_repeat := _repeats(area, counts)).any():
            warn(
                f"{label}, {rows_named(frame.index, is_repeat)}: repeats an earlier polygon or its"
                f" id with the same count, which is counted once: {counts[~is_repeat].sum():,.0f}"
                f" in all, and not {counts.sum():,.0f}"
            )
            return frame[["geometry"]].dissolve(area, sort=False), counts[~is_repeat]
    if (is_shared := pd.Index(by_shape).duplicated()).any():
        warn(
            f"{label}, {rows_named(frame.index, is_shared)}: repeats an earlier polygon. Different"
            " counts for the same shape are added up, and equal ones are counted once; if they are"
            " years or versions, choose one, as in 'file|year=2020'"
        )
    is_repeat = pd.MultiIndex.from_arrays([by_shape, counts]).duplicated()
    return frame[~is_repeat], counts[~is_repeat]


def _repeats(area: Groups, counts: Floats) -> Mask:
    """The later rows of each group; none if the counts differ in any, as in a county's tracts."""
    is_repeat = pd.MultiIndex.from_arrays([area, counts]).duplicated()
    return np.asarray(is_repeat & (len(np.unique(area)) == np.count_nonzero(~is_repeat)))


def _groups(ids: pd.Series, among: Mask) -> Groups:
    """A number for each row, shared by those `among` them that have one id."""
    alone = len(ids) + np.arange(len(ids))
    return np.where(among & ~is_blank(ids), pd.factorize(ids.to_numpy())[0], alone)


def _same_shapes(frame: gpd.GeoDataFrame, is_area: Mask) -> Groups:
    """Polygons that agree to a metre or so, however they are written. Flats share a point."""
    shapes, metre = frame.geometry.to_numpy(), 1e-5 if frame.crs.is_geographic else 1.0
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    marks = np.column_stack([shapely.bounds(shapes), centres, np.sqrt(shapely.area(shapes))])
    alike = np.unique(np.round(marks / metre), axis=0, return_inverse=True)[1]
    return _groups(pd.Series(alike.ravel()), is_area)


def _less_inner_counts(
    frame: gpd.GeoDataFrame, counts: Floats, label: str
) -> tuple[gpd.GeoDataFrame, Floats]:
    """A polygon that holds others keeps only the rest of its count, on the rest of its ground.

    The smallest go first, so that blocks are taken off their tract, and both off their town.
    """
    shapes = frame.geometry.to_numpy()
    same = _same_shapes(frame, shapely.get_dimensions(shapes) == 2)
    _, first, same = np.unique(same, return_index=True, return_inverse=True)
    shapes, own = shapes[first], np.bincount(same, counts).astype(float)
    nested = _nested(shapes, own)
    if nested.empty:
        return frame, counts
    ground = shapes.copy()
    for _, pairs in nested.groupby("rank"):
        outer, inner = pairs["outer"].iloc[0], pairs["inner"].to_numpy()
        uncovered = shapely.difference(shapes[outer], shapely.union_all(shapes[inner]))
        room = uncovered.area / shapes[outer].area
        is_filled = room < 1 - _MOSTLY
        # Parts that fill a polygon are all of it, even where their borders stray over its own.
        held = own[inner].sum() if is_filled else own[inner] @ pairs["share"].to_numpy()
        if held > own[outer] * (_OTHER_YEAR if is_filled else _ROUNDING):
            row = rows_named(frame.index, np.arange(len(frame)) == first[outer])
            raise InputError(
                f"{label}, {row}: counts {own[outer]:,.0f}, but the polygons within it count"
                f" {held:,.0f}, so it cannot be their total; keep one level, as in"
                " 'file|level=tract', or cut them out of it if they are to be added"
            )
        rest = max(own[outer] - held, 0)
        # Slivers between borders that do not quite coincide are nobody's home.
        if rest and room > min(_SLIVERS, rest / own[outer] / 2):
            ground[outer] = uncovered
        own[outer] = rest
    warn(
        f"{label}: some polygons lie within others, and are taken to be part of their counts:"
        f" {own.sum():,.0f} in all, and not {counts.sum():,.0f}. To add them, cut them out"
    )
    return gpd.GeoDataFrame(geometry=ground, index=frame.index[first], crs=frame.crs), own


def _nested(shapes: NDArray[np.object_], counts: Floats) -> pd.DataFrame:
    """Each ``inner`` polygon that is mostly in a larger, ``outer`` one with a count.

    ``share`` is how much of the inner is, and ``rank`` orders the outer from the smallest.
    """
    size = shapely.area(shapes)
    rank = np.argsort(np.argsort(size, kind="stable"))
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "contains")
    is_smaller = (size[inner] > 0) & (rank[inner] < rank[outer]) & (counts[outer] > 0)
    inner, outer = inner[is_smaller], outer[is_smaller]
    shapely.prepare(shapes[outer])
    share, sticks_out = np.ones(len(inner)), ~shapely.covers(shapes[outer], shapes[inner])
    common = shapely.intersection(shapes[inner[sticks_out]], shapes[outer[sticks_out]])
    share[sticks_out] = shapely.area(common) / size[inner[sticks_out]]
    pairs = pd.DataFrame({"inner": inner, "outer": outer, "share": share, "rank": rank[outer]})
    return pairs[share >= _MOSTLY]
