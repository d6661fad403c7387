"""Divided roads: which one-way streets run side by side, and the length of road that they make."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from roadflow.kernels import Array, Floats, Mask
from roadflow.roads.streets import StreetLayout, ranges

_WIDEST_MEDIAN = 100.0  # metres between the middles of two carriageways
_SPACING = 20.0  # metres between the points at which they are compared
_OPPOSITE = -0.8  # the cosine between their directions, at most


class _Samples(NamedTuple):
    """Points along one-way streets, each for an equal share of its street."""

    dart: Array
    metres: Floats
    opposite: Array  # the dart that runs the other way beside it, or -1


def road_length(layout: StreetLayout, darts: Array) -> float:
    """The metres of road that some whole darts make, as a map's reader would measure them.

    Two directions count once, and so do two carriageways. A roundabout counts half way round.
    """
    streets = np.unique(np.minimum(darts, layout.graph.twin[darts]))
    samples = _sampled(layout, streets)
    metres = layout.length[streets] @ np.where(layout.roundabout[streets], 0.5, 1)
    return float(metres - samples.metres[samples.opposite >= 0].sum() / 2)


def carriageway_pairs(layout: StreetLayout, darts: Array) -> tuple[Array, Array]:
    """Of some whole darts, the one-way streets that mostly have another beside them, and that."""
    dart, _, opposite = _sampled(layout, np.unique(np.minimum(darts, layout.graph.twin[darts])))
    _, street, count = np.unique(dart, return_inverse=True, return_counts=True)
    is_beside = (opposite >= 0) & (2 * np.bincount(street, opposite >= 0) > count)[street]
    is_beside &= layout.highway[dart] == layout.highway[opposite]
    return dart[is_beside], opposite[is_beside]


def point_along(layout: StreetLayout, darts: Array, share: Floats) -> Floats:
    """In metres, the points at some shares of the way along whole darts."""
    street, is_backward = np.divmod(layout.arc[darts], 2)
    return layout.interpolate(street, np.where(is_backward, 1 - share, share))


def unit_vectors(vectors: Floats) -> Floats:
    """Directions. A vector of no length stays as it is."""
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None])


def _sampled(layout: StreetLayout, streets: Array) -> _Samples:
    darts = np.r_[streets, layout.graph.twin[streets]]
    is_one_way = _is_mapped(layout, darts) & ~_is_mapped(layout, layout.graph.twin[darts])
    darts = darts[is_one_way & ~layout.roundabout[darts]]
    if len(darts) < 2:
        return _Samples(darts[:0], np.empty(0), darts[:0])
    count = np.clip(np.ceil(layout.length[darts] / _SPACING), 1, 10_000).astype(np.int64)
    dart, share = np.repeat(darts, count), np.repeat(1 / count, count)
    step = ranges(np.zeros_like(count), count)
    start, end = (point_along(layout, dart, (step + more) * share) for more in (0, 1))
    xy, direction = (start + end) / 2, unit_vectors(end - start)
    pairs = KDTree(xy).query_pairs(_WIDEST_MEDIAN, output_type="ndarray")
    one, other = pairs[(direction[pairs[:, 0]] * direction[pairs[:, 1]]).sum(axis=1) < _OPPOSITE].T
    one, other = np.r_[one, other], np.r_[other, one]
    ahead = ((xy[other] - xy[one]) * direction[one]).sum(axis=1)
    is_abreast = (np.abs(ahead) <= 0.75 * _SPACING) & (dart[one] != dart[other])
    opposite = np.full(len(dart), -1)
    opposite[one[is_abreast]] = dart[other[is_abreast]]
    return _Samples(dart, layout.length[dart] * share, opposite)


def _is_mapped(layout: StreetLayout, darts: Array) -> Mask:
    """Whether the source has each of some directions."""
    return np.asarray(layout.piece_dart[layout.piece[darts]] == darts)
