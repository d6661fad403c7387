"""What would lower the floor most, each figure from solving the edited roads again."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.common import counted
from roadflow.decisions.critical_roads import check_top
from roadflow.decisions.remedies import wording
from roadflow.decisions.remedies.floor_search import SAME_MINUTES, RemedySearch
from roadflow.decisions.remedies.measures import ON_ROADS, Bundle
from roadflow.decisions.remedies.stretches import Usage, shortened
from roadflow.decisions.remedies.trials import Trials
from roadflow.kernels import UNLIMITED, Floats
from roadflow.kernels.graphs import distances_to, loads
from roadflow.planar.solvers import augment, maximum_flow
from roadflow.roads import RatedRoads, RoadNetwork, roads_of, tables
from roadflow.steady import (
    SteadySolution,
    hours_through,
    least_time,
    most_sheltered,
    over_hours,
    volumes_of,
)
from roadflow.timeline.drivers import Change, Trips

_MOST_WORK = 6e7  # moves


class _Row(NamedTuple):
    measure: str
    kind: str
    minutes_saved: float
    min_minutes: float
    reverse: list[Hashable]
    override: dict[Hashable, int]
    geometry: shapely.Geometry | None


def remedies(
    steady: SteadySolution, top: int | None, drive: Callable[[], Trips | None] | None = None
) -> gpd.GeoDataFrame:
    """Up to `top` measures or sets of them by ``minutes_saved``, then contraflow everywhere.

    ``net.reverse(row.reverse).override(row.override)`` applies a row. Each is tried on the trips
    that `drive` gives too, unless that would take minutes.
    """
    check_top(top)
    search = RemedySearch(steady.setting)
    rows = [_row_of(search, bundle) for bundle in _shortlist(search, top)]
    rows.sort(key=lambda row: -round(row.minutes_saved / SAME_MINUTES))
    rows += [_everywhere(search)] if search.base.cut is not None else []
    types = {"minutes_saved": float, "min_minutes": float}
    table = pd.DataFrame(rows, columns=_Row._fields).astype(types)
    is_quick = _least_moves(steady) * len(rows) <= _MOST_WORK
    expected = _on_drivers(search, rows, drive() if drive and is_quick else None)
    columns = table.iloc[:, :-1].assign(expected_minutes_saved=expected)
    return tables.frame(search.measures.layout, columns, table["geometry"])


def _least_moves(steady: SteadySolution) -> float:
    """With everybody on the way of fewest streets."""
    graph, capacity, _, _, demand = steady.volumes.network
    streets, _ = distances_to(graph, np.where(capacity > 0, 1, UNLIMITED), demand > 0)
    return float(steady.moving @ (streets * (streets < UNLIMITED)))


def _on_drivers(search: RemedySearch, rows: list[_Row], trips: Trips | None) -> Floats:
    if trips is None or trips.work * len(rows) > _MOST_WORK:
        return np.full(len(rows), np.nan)
    trials, setting = Trials(trips), search.setting
    edited = (setting.on(_edited(search, row.reverse, row.override)) for row in rows)
    changes = (Change(each, np.zeros(setting.roads.layout.size)) for each in edited)
    return np.array([trials.first_look(each).minutes for each in trials.drive(changes)])


def _shortlist(search: RemedySearch, top: int | None) -> list[Bundle]:
    """The best single measure, the best of all, the best with no building, then good value.

    By the saving alone, the list would be the largest sets, all much alike.
    """
    saved = {bundle: round(search.saving(bundle) / SAME_MINUTES) for bundle in search.explore(top)}
    by_saving = sorted(saved, key=lambda bundle: (-saved[bundle], len(bundle)))
    by_value = sorted(by_saving, key=lambda bundle: -saved[bundle] / len(bundle))
    singles = [bundle for bundle in by_saving if len(bundle) == 1]
    on_the_day = [bundle for bundle in by_saving if all(m.kind != "lane" for m in bundle)]
    one_for_each_saving = {saved[bundle]: bundle for bundle in reversed(by_saving)}
    unlike = [bundle for bundle in by_value if one_for_each_saving[saved[bundle]] == bundle]
    chosen, seen = dict[Bundle, None](), set[Bundle]()
    for bundle in (*singles[:1], *by_saving[:1], *on_the_day[:1], *unlike, *by_value):
        if len(chosen) == top:
            break
        if (bundle := search.essential(bundle)) not in seen:
            seen.add(bundle)
            if search.saving(shorter := _where_needed(search, bundle)):
                chosen[shorter] = None
    return list(chosen)


def _row_of(search: RemedySearch, bundle: Bundle) -> _Row:
    measures = wording.in_order(bundle)
    places = [wording.place_of(search.measures, measure) for measure in measures]
    kind = measures[0].kind if len(measures) == 1 else "set"
    edits = search.measures.arguments(measures)
    return _solved(search, wording.sentence(places), kind, *edits, wording.together(places))


def _solved(
    search: RemedySearch,
    words: str,
    kind: str,
    reverse: list[Hashable],
    override: dict[Hashable, int],
    shape: shapely.Geometry | None,
) -> _Row:
    """A row whose figures come through the public edits, as the user's will."""
    roads = _edited(search, reverse, override)
    trial = search.floors.afresh(roads) if kind == "everywhere" else search.floors.mended(roads)
    if (freed := trial.safe - search.base.safe) >= 0.5:
        words += f", which also lets out {counted(freed, 'stranded vehicle')}"
    saved = search.base.minutes - trial.minutes
    saved = saved if abs(saved) > SAME_MINUTES else 0.0
    return _Row(f"{words}.", kind, saved, trial.minutes, reverse, override, shape)


def _edited(
    search: RemedySearch, reverse: list[Hashable], override: dict[Hashable, int]
) -> RatedRoads:
    net = RoadNetwork(search.setting.roads)
    net = net.reverse(reverse) if reverse else net
    return roads_of(net.override(override) if override else net)


def _everywhere(search: RemedySearch) -> _Row:
    west, south, east, north = search.setting.roads.bounds
    margin = 0.02 * max(east - west, north - south)
    box = shapely.box(west - margin, south - margin, east + margin, north + margin)
    # A long straight side is a curve in metres.
    area = shapely.segmentize(box, box.length / 32)
    return _solved(search, "Run contraflow on every road", "everywhere", [area], {}, None)


def _where_needed(search: RemedySearch, bundle: Bundle) -> Bundle:
    """On the shortest stretches that save as much as whole corridors, or else that save most."""
    if not any(measure.kind in ON_ROADS for measure in bundle):
        return bundle
    best: Bundle = frozenset()
    for shorter in shortened(search.measures, bundle, _usage(search, bundle)):
        search.trial(shorter, search.cut(bundle))
        if search.saving(shorter) > search.saving(bundle) - SAME_MINUTES:
            return shorter
        if search.saving(shorter) > search.saving(best) + SAME_MINUTES:
            best = shorter
    return best


def _usage(search: RemedySearch, bundle: Bundle) -> Usage:
    """Of a flow that takes the bundle's least time."""
    measures, cut = search.measures, search.cut(bundle)
    volumes = volumes_of(search.setting.on(measures.applied(bundle)))
    old = measures.applied(m for m in bundle if m.kind not in ON_ROADS).rating
    moving = most_sheltered(volumes.network)
    hours = hours_through(volumes.network, cut, moving) if cut else least_time(volumes).hours
    capacity, limit = volumes.network.capacity, volumes.network.limit
    before = volumes.network._replace(
        capacity=np.minimum(capacity, old.capacity), limit=np.minimum(limit, old.limit)
    )
    narrow = over_hours(before, hours)
    # Filling the old roads first leaves the new lanes only what nothing else can carry.
    flow = augment(over_hours(volumes.network, hours), maximum_flow(narrow).flow)
    is_crowded = loads(narrow.graph, flow) > narrow.limit
    return Usage(np.maximum(flow.along, 0.0), flow.along > narrow.capacity, is_crowded)
