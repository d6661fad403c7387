"""From raw OSM ways to streets: cut them wherever something happens, then merge the rest."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from pyproj import CRS

from roadflow.common import Limit, counted
from roadflow.errors import InputError
from roadflow.kernels import Amounts, Array, Mask
from roadflow.planar.solvers import Drawing
from roadflow.roads.osm import MISSING, Extract, Ways, find_landmarks
from roadflow.roads.read.controls import place_controls
from roadflow.roads.read.data_edge import grade_loose_ends, where_data_ends
from roadflow.roads.read.doubles import second_copies
from roadflow.roads.read.merging import merge_streets
from roadflow.roads.read.restrictions import banned_turns
from roadflow.roads.read.rim import Footprint
from roadflow.roads.read.short_pieces import with_neighbours_lanes
from roadflow.roads.streets import (
    CERTAIN,
    DOUBTFUL,
    GIVEN,
    LAST_THROUGH,
    NODE_KEYS,
    WAY_KEYS,
    Access,
    Marks,
    Survey,
    Travel,
    is_idle,
    lengths,
    marks_table,
    offsets,
    ranges,
    read_node,
    read_way,
    travel_table,
)

_Labels = dict[str, Array | pd.Categorical]
_DEGREES = CRS(4326)
_FACING = {"forward": 1, "backward": -1}


class _Stretches(NamedTuple):
    """The runs of a way's nodes between the points at which something happens."""

    rows: Amounts  # ``(id, x, y)`` for each node of each way
    way: Array  # by stretch: the position of its way, its first row and its last
    start: Array
    stop: Array

    def only(self, kept: Array) -> "_Stretches":
        return _Stretches(self.rows, self.way[kept], self.start[kept], self.stop[kept])

    def drawn(self) -> tuple[Array, Drawing]:
        """The ids of the nodes at their ends, and a drawing with a street for each."""
        ends = np.r_[self.start, self.stop]
        ids, seen_at, node = np.unique(self.rows[ends, 0], return_index=True, return_inverse=True)
        lonlat, count = self.rows[:, 1:] / 1e7, self.stop - self.start + 1
        tail, head = node.astype(np.int32).reshape(2, -1)
        points = lonlat[ranges(self.start, count)]
        return ids, Drawing(lonlat[ends[seen_at]], tail, head, points, offsets(count))

    def corners(self, arcs: Array) -> Array:
        """The ids of the first two and the last two nodes of each arc."""
        start, stop = self.start[arcs // 2], self.stop[arcs // 2]
        refs = self.rows[np.column_stack([start, start + 1, stop - 1, stop]), 0]
        return np.asarray(np.where(arcs[:, None] % 2, refs[:, ::-1], refs))


def survey_osm(extract: Extract) -> Survey:
    """The streets of an extract."""
    Limit.NODES.check(len(extract.roads.table), extract.label)
    tag_sets, tag_set = _distinct(extract.roads.tags)
    kinds, kind = _read_ways(tag_sets)
    kind = kind[tag_set]
    rows, way = _open_ways(extract.roads, kinds, kind)
    present, same_way = rows[:, 1] != MISSING, np.diff(way) == 0
    joined = same_way & present[:-1] & present[1:]
    if not joined.any():
        cause = "its ways have no nodes" if len(way) else "it has no road that cars may use"
        raise InputError(f"{extract.label}: {cause}; use a whole OSM extract of the area")

    marked = _marked_nodes(extract, rows[:, 0])
    start, stop = _breaks(rows[:, 0], joined, [*marked, *extract.landings])
    is_doubtful = np.array([travel.doubt > 0 for travel in kinds], np.bool_)[kind[way[start]]]
    start, stop = _halved(start, stop, is_doubtful)
    stretches = _Stretches(rows, way[start], start, stop)
    pieces = _piece_table(stretches.way, kinds, kind, _labels(extract, tag_sets, tag_set))
    ids, drawing = stretches.drawn()
    pieces["length"] = lengths(drawing.points, drawing.offset, degrees=True)[pieces["arc"] // 2]
    pieces = pieces[~second_copies(drawing, _DEGREES, pieces)].reset_index(drop=True)
    kept, street = np.unique(pieces["arc"].to_numpy() // 2, return_inverse=True)
    if len(kept) < len(start):
        stretches = stretches.only(kept)
        ids, drawing = stretches.drawn()
    arcs = 2 * street + pieces["arc"].to_numpy() % 2

    nodes = _node_table(ids, marked, extract)
    nodes["cut"] = _grade_gaps(ids, rows[:, 0], same_way & ~joined, kinds, kind[way])
    survey = Survey(
        extract.label,
        _DEGREES,
        drawing,
        nodes,
        pieces.assign(arc=arcs),
        notes=_missing_note(way[~present], extract.label),
        banned_turns=banned_turns(extract, arcs, stretches.corners(arcs)),
    )
    return _with_surroundings(merge_streets(place_controls(with_neighbours_lanes(survey))), extract)


def _with_surroundings(survey: Survey, extract: Extract) -> Survey:
    """Add what lies round the streets: the edge of the data, the buildings and the landmarks."""
    sizes = np.array(extract.roads.sizes, np.int64)
    is_road = np.repeat(sizes > 1, sizes)  # clipping can leave a way with one node
    loose = grade_loose_ends(survey, extract, extract.roads.table[is_road, 0])
    gaps = survey.nodes["cut"].to_numpy()
    survey.nodes["cut"] = where_data_ends(Footprint(survey), np.where(gaps, gaps, loose))
    buildings = np.frombuffer(extract.buildings, np.int64).reshape(-1, 3)[:, 1:]
    buildings = np.unique(buildings[buildings[:, 0] != MISSING], axis=0) / 1e7
    degree = np.bincount(np.r_[survey.drawing.tail, survey.drawing.head])
    landmarks = find_landmarks(extract, survey.drawing.xy[degree > 2])
    return replace(survey, buildings=buildings, landmarks=landmarks)


def _open_ways(roads: Ways, kinds: list[Travel], kind: Array) -> tuple[Amounts, Array]:
    """The nodes of the ways that cars may use, and the way that each is of."""
    is_open = np.array([travel.access != Access.CLOSED for travel in kinds], np.bool_)
    sizes = np.array(roads.sizes, np.int64)
    ways = np.argsort(roads.ids)  # so that every format gives the same network
    ways = ways[is_open[kind[ways]] | is_open[kind[ways] + 1]]
    rows, way = roads.table[ranges(offsets(sizes)[ways], sizes[ways])], np.repeat(ways, sizes[ways])
    # A node that a way lists twice running would make a street of no length.
    fresh = (np.diff(rows[:, 0], prepend=0) != 0) | (np.diff(way, prepend=-1) != 0)
    return rows[fresh], way[fresh]


def _marked_nodes(extract: Extract, refs: Array) -> dict[int, Marks]:
    """The nodes among `refs` that have a sign, a barrier, a limit or a doubt."""
    tagged = np.fromiter(extract.node_tags, np.int64, len(extract.node_tags))
    wanted, read = frozenset(NODE_KEYS), cache(lambda tags: read_node(dict(tags)))
    marks = {
        ref: read(tuple(tag for tag in extract.node_tags[ref].items() if tag[0] in wanted))
        for ref in np.sort(tagged[np.isin(tagged, refs)]).tolist()
    }
    return {ref: found for ref, found in marks.items() if not found.is_plain}


def _distinct(way_tags: list[Mapping[str, str]]) -> tuple[list[Mapping[str, str]], Array]:
    """Readers give ways with the same tags one mapping: those, and which each way has."""
    identities = np.fromiter(map(id, way_tags), np.uint64, len(way_tags))
    _, first, which = np.unique(identities, return_index=True, return_inverse=True)
    return [way_tags[at] for at in first.tolist()], which


def _labels(extract: Extract, tag_sets: list[Mapping[str, str]], tag_set: Array) -> _Labels:
    """Each way's name, road number and id."""
    refs = np.array([tags.get("ref") for tags in tag_sets], object)
    names = np.array([tags.get("name") or tags.get("ref") for tags in tag_sets], object)
    return {
        "name": pd.Categorical(names)[tag_set],
        "ref": pd.Categorical(refs)[tag_set],
        "osmid": np.array(extract.roads.ids),
    }


def _read_ways(way_tags: list[Mapping[str, str]]) -> tuple[list[Travel], Amounts]:
    """Both directions of each distinct set of tags, and where each way's pair starts."""
    wanted = frozenset(WAY_KEYS)
    seen: dict[tuple[tuple[str, str], ...], int] = {}
    keys = (
        tuple(tag for tag in tags.items() if tag[0] in wanted and not is_idle(*tag))
        for tags in way_tags
    )
    kind = np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)
    return [travel for key in seen for travel in read_way(dict(key))], 2 * kind


def _breaks(refs: Array, joined: Mask, marked: list[int]) -> tuple[Array, Array]:
    """Where each stretch starts and stops: at ends, shared nodes, signs and barriers."""
    onward, arrived = np.r_[joined, False], np.r_[False, joined]
    _, node, uses = np.unique(refs, return_inverse=True, return_counts=True)
    breaks = (uses[node] > 1) | (onward != arrived) | np.isin(refs, marked)
    return np.flatnonzero(breaks & onward), np.flatnonzero(breaks & arrived)


def _halved(start: Array, stop: Array, stretches: Mask) -> tuple[Array, Array]:
    """Break some stretches in the middle. A doubtful one is then open outwards, for its homes."""
    middle = ((start + stop) // 2)[stretches & (stop - start > 1)]
    return np.sort(np.r_[start, middle]), np.sort(np.r_[stop, middle])


def _grade_gaps(ids: Array, refs: Array, gap: Mask, kinds: list[Travel], kind: Array) -> Array:
    """Grade the nodes beside missing ones: certain where a public through road leaves."""
    is_way_out = np.array([t.highway <= LAST_THROUGH and t.access == Access.PUBLIC for t in kinds])
    before, after = np.r_[gap, False], np.r_[False, gap]
    leaves = (before & is_way_out[kind]) | (after & is_way_out[kind + 1])
    grade = np.where(np.isin(ids, refs[before | after]), DOUBTFUL, 0)
    return np.where(np.isin(ids, refs[leaves]), CERTAIN, grade)


def _node_table(ids: Array, marked: Mapping[int, Marks], extract: Extract) -> pd.DataFrame:
    kind = pd.Index(list(marked), np.int64).get_indexer(ids)  # the last kind is for no marks
    tag_sets = (extract.node_tags[ref] for ref in marked)
    directions = (t.get("traffic_signals:direction", t.get("direction", "")) for t in tag_sets)
    return marks_table([*marked.values(), read_node({})], kind, ids).assign(
        facing=np.array([*(_FACING.get(text, 0) for text in directions), 0], np.int8)[kind],
        landing=np.isin(ids, list(extract.landings)),
        capacity=np.nan,
        source=np.int8(GIVEN),
    )


def _piece_table(way: Array, kinds: list[Travel], kind: Array, labels: _Labels) -> pd.DataFrame:
    """A row for each direction of each stretch that cars may take."""
    arc, way = np.arange(2 * len(way)), np.repeat(way, 2)
    pieces = travel_table(kinds, kind[way] + arc % 2).assign(
        arc=arc,
        **{column: by_way[way] for column, by_way in labels.items()},
        capacity=np.nan,
        source=np.int8(GIVEN),
        travel_time=np.nan,
    )
    return pieces[pieces["access"] != Access.CLOSED].copy()


def _missing_note(ways: Array, label: str) -> tuple[str, ...]:
    if not len(ways):
        return ()
    roads = counted(len(np.unique(ways)), "way")
    return (f"{label}: nodes are missing from {roads}; each is cut there, never joined across",)
