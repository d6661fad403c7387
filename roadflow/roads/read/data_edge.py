"""Where roads go on beyond the data. A wrong guess here invents an exit, so each has a grade.

A cut is inferred at a junction on a graph's rim that has lost a street; where a graph's main roads
stop one-way, or three in a line; and where two or more through roads stop at the rim of an extract
that marks no cuts. Whatever its grade, a cut is kept only where `Footprint` shows the data to end.
"""

import numpy as np
import shapely

from roadflow.kernels import Array, Floats, Mask
from roadflow.roads.osm import Extract
from roadflow.roads.read.rim import FAST_RIM, RIM, Footprint
from roadflow.roads.streets import (
    CERTAIN,
    CLASSES,
    DOUBTFUL,
    INFERRED,
    LAST_THROUGH,
    MOTORWAY,
    TRUNK_LINK,
    UNCUT,
    Projection,
    Survey,
)

_FEWEST_JUNCTIONS = 30  # with fewer, the roads do not outline an extract
# A graph was filtered if so many of its built-up nodes, and such a share, have lost a street.
_FEWEST_STALE, _STALE_SHARE = 10, 0.02
_FEWEST_IN_LINE, _MARGIN = 3, 500.0  # roads that end within so many metres of one side were cut
_END_TAGS = ("noexit", "barrier", "amenity")


def where_data_ends(footprint: Footprint, grade: Array) -> Array:
    """The grades, less those of cuts in mid-town and of gaps in a road."""
    return np.where(footprint.ends_at(grade > UNCUT), grade, UNCUT)


def was_filtered(footprint: Footprint, truncated: Mask) -> bool:
    """Whether a graph has lost streets all over, so that one lost at its rim shows no cut."""
    if np.count_nonzero(truncated) < _FEWEST_STALE:
        return False
    lost = truncated[footprint.built_up]
    return bool(lost.sum() >= max(_FEWEST_STALE, _STALE_SHARE * len(lost)))


def one_way_stops(survey: Survey) -> Mask:
    """The nodes whose only street is one-way, or whose only motorway is. No such road ends."""
    highway, one_way = _street_classes(survey), _is_one_way(survey)
    stops = np.zeros(len(survey.nodes), np.bool_)
    for streets in (highway >= 0, highway == MOTORWAY):
        stops |= (_degree(survey, streets) == 1) & (_degree(survey, streets & one_way) == 1)
    return stops & (_degree(survey, highway <= LAST_THROUGH) > 0)


def grade_truncated(survey: Survey, truncated: Mask) -> Array:
    """Grade nodes that have lost a street of unknown class: sure if a through road stops.

    Where several remain, the lost one is taken for a through road too: a city's limits often run
    along a main road, and cut others at their junctions with it. But a motorway that goes on has
    lost only a ramp, which may as well have led onto it.
    """
    is_link = np.array([kind.endswith("_link") for kind in CLASSES])
    highway = _street_classes(survey)
    roads = _degree(survey, (highway <= LAST_THROUGH) & ~is_link[highway])
    ramps = _degree(survey, (highway <= LAST_THROUGH) & is_link[highway])
    stops = np.where(roads > 0, roads, ramps) == 1
    at_junction = (roads > 1) & (_degree(survey, highway == MOTORWAY) < 2)
    return np.asarray(truncated * np.select([stops, at_junction], [CERTAIN, INFERRED], DOUBTFUL))


def grade_loose_ends(survey: Survey, extract: Extract, refs: Array) -> Array:
    """Grade the dead ends of an extract that keeps whole ways, and so marks no cut."""
    highway, ids = _street_classes(survey), survey.nodes.index.to_numpy()
    degree, through = _degree(survey, highway >= 0), _degree(survey, highway <= LAST_THROUGH) > 0
    seen, uses = np.unique(refs, return_counts=True)
    loose = (degree == 1) & (uses[np.searchsorted(seen, ids)] == 1)
    loose[loose] = [not _ends_for_good(extract, node) for node in ids[loose].tolist()]
    grade = np.zeros(len(ids), np.int64)
    if extract.bounds is not None:
        outside = ~shapely.contains_xy(extract.bounds, *survey.drawing.xy.T)
        # A merged or edited file keeps the bounds of its first part, with whole towns beyond them.
        strays = np.count_nonzero(outside & (degree > 2))
        if extract.downloaded or strays < max(_FEWEST_JUNCTIONS, np.count_nonzero(degree > 2) / 5):
            grade[loose & outside] = np.where(through[loose & outside], CERTAIN, DOUBTFUL)
    if extract.downloaded:
        return grade
    at_rim = loose & (grade == UNCUT) & _ends_at_rim(survey)
    if (grade == CERTAIN).any() or (survey.nodes["cut"] == CERTAIN).any():
        grade[at_rim] = DOUBTFUL  # the cuts that the file marks show where it stops
    elif np.count_nonzero(at_rim) > 1:  # one such end is as likely an island's road to a beach
        grade[at_rim] = INFERRED
    return grade


def grade_unmarked_ends(survey: Survey) -> Array:
    """Grade the through roads that stop at the rim of a graph, and seem to be dead ends there.

    OSMnx counts streets only 500 m past its boundary, so it misses the cut in a longer one.
    """
    at_rim = _ends_at_rim(survey)
    ends = np.flatnonzero(at_rim | (survey.nodes["cut"] == CERTAIN))
    xy = _in_metres(survey)
    on_side = np.hstack([xy[ends] - xy.min(axis=0), xy.max(axis=0) - xy[ends]]) < _MARGIN
    in_line = np.zeros_like(at_rim)
    in_line[ends] = on_side[:, on_side.sum(axis=0) >= _FEWEST_IN_LINE].any(axis=1)
    return np.asarray(at_rim * np.where(in_line | one_way_stops(survey), INFERRED, DOUBTFUL))


def _is_one_way(survey: Survey) -> Mask:
    directions = np.bincount(survey.pieces["arc"].unique() // 2, minlength=len(survey.drawing.tail))
    return np.asarray(directions == 1)


def _ends_at_rim(survey: Survey) -> Mask:
    """Junctions fill the area that was taken, and only the roads that leave it reach further."""
    highway = _street_classes(survey)
    degree, through = _degree(survey, highway >= 0), _degree(survey, highway <= LAST_THROUGH) > 0
    if np.count_nonzero(degree > 2) < _FEWEST_JUNCTIONS:
        return np.zeros_like(through)
    xy, (ends,) = _in_metres(survey), np.nonzero(through & (degree == 1))
    hull = shapely.convex_hull(shapely.linestrings(xy[degree > 2]))
    deep = [shapely.contains_xy(hull.buffer(-rim), *xy[ends].T) for rim in (FAST_RIM, RIM)]
    is_fast = _degree(survey, highway <= TRUNK_LINK)[ends] > 0
    return np.bincount(ends[~np.where(is_fast, *deep)], minlength=len(xy)) > 0


def _in_metres(survey: Survey) -> Floats:
    return Projection.around(survey.drawing.xy, survey.crs).points(survey.drawing.xy)


def _ends_for_good(extract: Extract, node: int) -> bool:
    tags = extract.node_tags.get(node, {})
    turns = tags.get("highway", "").startswith("turning_")
    return node in extract.other_ends or turns or any(key in tags for key in _END_TAGS)


def _street_classes(survey: Survey) -> Array:
    highway = np.zeros(len(survey.drawing.tail), np.int64)
    highway[survey.pieces["arc"].to_numpy() // 2] = survey.pieces["highway"]
    return highway


def _degree(survey: Survey, streets: Mask) -> Array:
    ends = np.r_[survey.drawing.tail[streets], survey.drawing.head[streets]]
    return np.bincount(ends, minlength=len(survey.nodes))
