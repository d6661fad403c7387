"""What would shorten the expected time, each figure from driving the same vehicles again.

The queues and the floor's cuts propose measures that can be taken on the day. Each is simulated,
the best is built on, and those that lead are cut down to the stretches of road that their traffic
needed, and run on those with more seeds.
"""

from collections.abc import Hashable, Iterable
from itertools import chain, zip_longest
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.common import counted, duration, progress
from roadflow.decisions.critical_roads import check_top
from roadflow.decisions.remedies import wording
from roadflow.decisions.remedies.floor_search import RemedySearch
from roadflow.decisions.remedies.gates import Gates
from roadflow.decisions.remedies.measures import ON_ROADS, Bundle, Measure
from roadflow.decisions.remedies.proposals import at_queues, hold_for_worst_queue
from roadflow.decisions.remedies.stretches import Usage, shortened
from roadflow.decisions.remedies.trials import SEEDS, Saving, Trials
from roadflow.kernels import Mask
from roadflow.roads import as_figures, tables
from roadflow.steady import node_outlines
from roadflow.timeline.drivers import Change, DriversOutcome, Trips

_GATES, _HOLD = Measure("gate"), Measure("stage")
_THOROUGH, _QUICK, _FEWEST = 36, 12, 4  # proposals to simulate
_QUICK_WORK = 1e8  # moves
_ROUNDS = 3
_AT_A_GLANCE = 3
_PEAK = 900  # seconds: the busiest quarter of an hour sets the width that a road needs
_NEARLY_FULL = 0.85  # of its capacity, near which a road's traffic breaks down
_TRICKLE = 0.05  # of a corridor's largest flow
_MOST_OF_IT = 0.9  # of a whole corridor's saving, which a stretch must keep


class _Row(NamedTuple):
    name: str
    measure: str
    kind: str
    minutes_saved: float
    minutes_saved_90: float
    vehicles_freed: float
    reverse: list[Hashable]
    override: dict[Hashable, int]
    model: dict[str, bool]
    starts: dict[shapely.Geometry, float]
    geometry: shapely.Geometry


class _Tried(NamedTuple):
    change: Change
    trips: Trips
    saving: Saving


def expected_remedies(trips: Trips, top: int | None, tries: int = _THOROUGH) -> gpd.GeoDataFrame:
    """Up to `top` measures or sets of them: by the vehicles freed, then the minutes saved."""
    check_top(top)
    with progress("Trying remedies on the drivers") as update:
        likely = tries + SEEDS * (top or tries)
        search = _Search(trips, Trials(trips, lambda count: update(min(count / likely, 1))))
        for bundles in search.proposals(tries):
            search.attempt(bundles)
        found = search.confirmed(top)
    rows = [search.row(bundle, found[bundle]) for bundle in found]
    rows.sort(key=lambda row: (-row.vehicles_freed, -row.minutes_saved, -row.minutes_saved_90))
    table = pd.DataFrame(rows, columns=_Row._fields)
    table = table.astype(dict.fromkeys(_Row._fields[3:6], float))
    return tables.frame(search.measures.layout, table.iloc[:, :-1], table["geometry"])


def quick_remedies(trips: Trips) -> gpd.GeoDataFrame | None:
    """The best three that a few seconds can find, or None if one simulation takes too long."""
    tries = min(int(_QUICK_WORK / max(trips.work, 1)) - (SEEDS - 1) * (_AT_A_GLANCE + 1), _QUICK)
    return expected_remedies(trips, _AT_A_GLANCE, tries) if tries >= _FEWEST else None


class _Search:
    """Bundles of measures, each simulated once."""

    def __init__(self, trips: Trips, trials: Trials) -> None:
        self._trips, self._setting = trips, trips.course.setting
        self._floor, self._gates = RemedySearch(self._setting), Gates(self._setting.roads)
        self._hold = hold_for_worst_queue(trips)
        self.measures, self._trials = self._floor.measures, trials
        self._tried: dict[Bundle, _Tried] = {}

    def proposals(self, tries: int) -> Iterable[list[Bundle]]:
        """Two thirds of the tries are of first thoughts, and the rest build on the best so far."""
        others = [_GATES] * bool(self._gates.shut.any()) + [_HOLD] * bool(self._hold)
        sources = at_queues(self._trips, self.measures), self._floor.on_the_day(), _each(others)
        yield _by_turns(*sources)[: tries - tries // 3]
        best: Bundle = frozenset()
        for rounds_left in range(_ROUNDS - 1, 0, -1):
            ranked = self._ranked()
            if not ranked or ranked[0] == best:
                return
            best, spare = ranked[0], tries - len(self._tried)
            more = _by_turns(ranked[1:], at_queues(self._tried[best].trips, self.measures))
            grown = dict.fromkeys(best | bundle for bundle in more)
            yield [each for each in grown if each not in self._tried][: spare // rounds_left]

    def attempt(self, bundles: list[Bundle]) -> None:
        """Simulate some bundles with the first seed."""
        changes = [self._change_for(bundle) for bundle in bundles]
        for bundle, change, trips in zip(
            bundles, changes, self._trials.drive(changes), strict=True
        ):
            self._tried[bundle] = _Tried(change, trips, self._trials.first_look(trips))

    def confirmed(self, top: int | None) -> dict[Bundle, Saving]:
        """The best of all, then the best that build on no other, if more seeds agree."""
        ranked, found = self._ranked(), dict[Bundle, Saving]()
        plain = [bundle for bundle in ranked if not any(other < bundle for other in ranked)]
        for bundle in dict.fromkeys([*ranked[:1], *plain, *ranked]):
            if len(found) == top:
                break
            if (shorter := self._where_needed(bundle)) and shorter not in found:
                change, trips, _ = self._tried[shorter]
                if (saving := self._trials.confirmed(change, trips)).helps:
                    found[shorter] = saving
        return found

    def row(self, bundle: Bundle, saving: Saving) -> _Row:
        """In words, and as the arguments that apply it."""
        on_roads = wording.in_order(bundle - {_GATES, _HOLD})
        places = [wording.place_of(self.measures, measure) for measure in on_roads]
        reverse, override = self.measures.arguments(on_roads)
        model, starts = dict[str, bool](), {}
        if _GATES in bundle:
            trips, layout = self._tried[bundle].trips, self.measures.layout
            carried = np.bincount(layout.parent, DriversOutcome(trips, trips.interval).carried)
            model, unlocked = self._gates.arguments(carried)
            places, override = places + self._gates.places(carried), override | unlocked
        if self._hold and _HOLD in bundle:
            nodes, minutes = self._hold
            area = node_outlines(self._setting, nodes.astype(np.int64))
            who = counted(self._setting.demand.vehicles[nodes].sum(), "vehicle")
            words = f"{who} round {self._busiest_street(nodes)} for {duration(minutes)}"
            places, starts = [*places, wording.Place("stage", words, area)], {area[0]: minutes}
        return _Row(
            wording.sentence(places, most=1),
            f"{wording.sentence(places)}.",
            next(iter(bundle)).kind if len(bundle) == 1 else "set",
            saving.minutes,
            saving.minutes_90,
            saving.vehicles,
            reverse,
            override,
            model,
            starts,
            wording.together(places),
        )

    def _where_needed(self, bundle: Bundle) -> Bundle:
        """On the shortest stretches that keep most of the saving, or else that save most."""
        if not any(measure.kind in ON_ROADS for measure in bundle):
            return bundle
        _, trips, whole = self._tried[bundle]
        enough = (_MOST_OF_IT * whole.merit[0], _MOST_OF_IT * whole.merit[1])
        merit: dict[Bundle, tuple[float, float]] = {}
        for shorter in shortened(self.measures, bundle, self._usage(bundle, trips)):
            if shorter not in self._tried:
                self.attempt([shorter])
            if (saving := self._tried[shorter].saving).helps:
                if saving.merit >= enough:
                    return shorter
                merit[shorter] = saving.merit
        return max(merit, key=lambda shorter: merit[shorter], default=frozenset())

    def _usage(self, bundle: Bundle, trips: Trips) -> Usage:
        """In vehicles an hour at each road's own peak."""
        layout, outcome = self.measures.layout, DriversOutcome(trips, trips.interval)
        old = self.measures.applied(m for m in bundle if m.kind not in ON_ROADS).rating
        flow, used = np.zeros(len(layout.tail)), np.flatnonzero(outcome.carried)
        flow[used] = outcome.rates(used, max(round(_PEAK / trips.interval), 1)).max(axis=1)
        ends = layout.tail, layout.graph.head
        passing = np.maximum(*(np.bincount(end, flow, layout.size) for end in ends))
        is_crowded = passing > _NEARLY_FULL * as_figures(old.limit)
        return Usage(flow, flow > _NEARLY_FULL * old.capacity, is_crowded, _TRICKLE)

    def _change_for(self, bundle: Bundle) -> Change:
        roads = self.measures.applied(bundle)
        roads = self._gates.opened(roads) if _GATES in bundle else roads
        delay = np.zeros(self.measures.layout.size)
        if self._hold and _HOLD in bundle:
            delay[self._hold.nodes] = self._hold.minutes
        return Change(self._setting.on(roads), delay)

    def _ranked(self) -> list[Bundle]:
        """Those that help, but for any that a part of it does as well as."""
        merit = {b: tried.saving.merit for b, tried in self._tried.items() if tried.saving.helps}
        needed = [
            b for b in merit if not any(o < b and _as_good(merit[o], merit[b]) for o in merit)
        ]
        return sorted(needed, key=lambda bundle: merit[bundle], reverse=True)

    def _busiest_street(self, nodes: Mask) -> str:
        layout = self.measures.layout
        homes = pd.Series((self._setting.demand.vehicles * nodes)[layout.tail])
        by_name = homes.groupby(layout.names).sum()
        return str(by_name.idxmax()) if by_name.any() else "the marked area"


def _as_good(fewer: tuple[float, float], more: tuple[float, float]) -> bool:
    """A further measure must add a twentieth to the saving."""
    return (fewer[0] * 1.05, fewer[1] * 1.05) >= more


def _each(measures: Iterable[Measure]) -> list[Bundle]:
    return [frozenset([measure]) for measure in measures]


def _by_turns(*sources: list[Bundle]) -> list[Bundle]:
    return list(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*sources)))))
