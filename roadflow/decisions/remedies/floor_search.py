"""A beam search for measures that work together, from each cut to the one that stands behind it.

Only a measure that widens the cut that holds the time can save any, and the width that it gains
bounds what it saves. For a single measure that prunes exactly; within a set it is a guide. The
best three sets are followed to three measures, and on to twelve while equal cuts hold the saving.
"""

from collections.abc import Collection

import numpy as np

from roadflow.common import progress
from roadflow.decisions.remedies.floors import Floors, Trial
from roadflow.decisions.remedies.measures import Bundle, Measure, Measures
from roadflow.kernels import Array, Floats, interrupts_guarded
from roadflow.planar.solvers import Cut
from roadflow.roads import RatedRoads
from roadflow.setting import Setting

SAME_MINUTES = 1e-5  # less than this is rounding
_SAME_VEHICLES = 1e-2
# Lanes would crowd out what can be done on the day, so that is searched on its own as well.
_TOOLKITS = (("officer",), ("officer", "contraflow"), ("officer", "contraflow", "lane"))
_BEAM, _BEAM_DEPTH = 3, 3
_MOST_CHILDREN = 8  # of a bundle; every single measure is considered
_MOST_MEASURES = 12
_STALLED = 0.01  # of the time: a measure that saves less has met a cut that is about equal


class RemedySearch:
    """Bundles of measures, each solved once."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.measures = setting, Measures(setting.roads)
        self.floors = Floors(setting)
        self.base = self.floors.base
        self._trials: dict[Bundle, Trial] = {frozenset(): self.base}
        self._gains: dict[Measure, tuple[Array, Floats]] = {}

    def saving(self, bundle: Bundle) -> float:
        """The minutes saved. Stranding somebody also shortens the time, and counts as no saving."""
        trial = self.trial(bundle)
        saved = self.base.minutes - trial.minutes
        return saved if saved > SAME_MINUTES and self.keeps_everybody(trial) else 0.0

    def keeps_everybody(self, trial: Trial) -> bool:
        """Whether as many reach safety as before, and nobody has lost their way out."""
        is_newly_cut_off = ~np.isin(trial.cut_off, self.base.cut_off)
        return trial.safe > self.base.safe - _SAME_VEHICLES and not is_newly_cut_off.any()

    def explore(self, singles: int | None) -> list[Bundle]:
        """The bundles that save time. The best `singles` single measures are among them."""
        with interrupts_guarded(), progress("Trying remedies") as update:
            for done, kinds in enumerate(_TOOLKITS):
                beam: list[Bundle] = [frozenset()]
                for size in range(_MOST_MEASURES):
                    beam = self._next_beam(beam, kinds, _BEAM if size else singles)
                    update(
                        (done + min(size + 1, _BEAM_DEPTH + 1) / (_BEAM_DEPTH + 1)) / len(_TOOLKITS)
                    )
        return [bundle for bundle in self._trials if self.saving(bundle)]

    def on_the_day(self) -> list[Bundle]:
        """Officers and contraflow, added one at a time as each lowers the floor most."""
        found: list[Bundle] = [frozenset()]
        for _ in range(_BEAM_DEPTH):
            found += self._next_beam(found[-1:], _TOOLKITS[1], 1)[:1]
        return [bundle for bundle in dict.fromkeys(found) if self.saving(bundle)]

    def essential(self, bundle: Bundle) -> Bundle:
        """Without the measures that add next to nothing."""
        enough = self.saving(bundle) * (1 - _STALLED)
        for measure in sorted(bundle, key=lambda m: (m.kind != "lane", m.kind, m.place)):
            if len(bundle) > 1 and self.saving(bundle - {measure}) >= enough:
                bundle -= {measure}
        return bundle

    def _next_beam(
        self, beam: list[Bundle], kinds: Collection[str], keep: int | None
    ) -> list[Bundle]:
        """The best bundles with one more measure. Past the beam's depth, only one that stalled."""
        gains: dict[Bundle, float] = {}
        for parent in beam:
            for child in self._children(parent, kinds, keep):
                gains[child] = self.trial(parent).minutes - self.trial(child).minutes
        ranked = sorted(gains, key=lambda child: -round(self.saving(child) / SAME_MINUTES))
        if ranked and len(ranked[0]) >= _BEAM_DEPTH:
            return [child for child in ranked[:1] if gains[child] < _STALLED * self.base.minutes]
        return ranked[:_BEAM]

    def _children(self, parent: Bundle, kinds: Collection[str], keep: int | None) -> list[Bundle]:
        """The bundles with one more measure that could be among the `keep` best, solved."""
        minutes, cut = self.trial(parent).minutes, self.cut(parent)
        if cut is None:
            return []
        layout, rating = self.measures.layout, self.setting.roads.rating
        head = layout.graph.head
        crosses = (
            cut.left.take(layout.tail) & ~cut.entered.take(head) & (rating.limit > 0).take(head)
        )
        pieces = np.bincount(layout.parent[crosses], minlength=len(layout.whole.tail))
        in_cut = np.r_[cut.vertices()[: layout.whole.size], pieces]
        width = _capacities(self._roads(parent)) @ in_cut
        gains = {
            measure: self._gain(measure, in_cut)
            for measure in self.measures.at_cut(cut)
            if measure.kind in kinds and not any(self.measures.clash(measure, m) for m in parent)
        }
        wider = sorted((m for m in gains if gains[m] > 0), key=lambda measure: -gains[measure])
        times: dict[Bundle, float] = {}
        for measure in wider[:_MOST_CHILDREN] if parent else wider:
            at_best = minutes * width / (width + gains[measure])
            if keep and sum(time < at_best for time in times.values()) >= max(keep, _BEAM):
                break
            trial = self.trial(child := parent | {measure}, cut)
            if self.keeps_everybody(trial) and (
                trial.minutes < minutes - SAME_MINUTES or self._has_moved(child, cut)
            ):
                times[child] = trial.minutes
        return list(times)

    def _has_moved(self, bundle: Bundle, old: Cut) -> bool:
        if self.trial(bundle).moved_from is old:
            return True
        new = self.cut(bundle)
        return new is not None and not all(map(np.array_equal, new, old))

    def _gain(self, measure: Measure, points: Array) -> float:
        """What a measure on its own adds to the capacity of `points`, each so many times."""
        if measure not in self._gains:
            self._gains[measure] = self.measures.gains(measure)
        changed, gain = self._gains[measure]
        return float(gain @ points[changed])

    def _roads(self, bundle: Bundle) -> RatedRoads:
        return self.measures.applied_whole(bundle)

    def trial(self, bundle: Bundle, known: Cut | None = None) -> Trial:
        """A bundle's solution, which is kept."""
        if bundle not in self._trials:
            self._trials[bundle] = self.floors.mended(self._roads(bundle), known)
        return self._trials[bundle]

    def cut(self, bundle: Bundle) -> Cut | None:
        """The cut that holds a bundle's time. Few are ever needed, so each is found on demand."""
        if (known := self.trial(bundle).moved_from) is not None:
            self._trials[bundle] = self.floors.mended(self._roads(bundle), known, with_cut=True)
        return self._trials[bundle].cut


def _capacities(roads: RatedRoads) -> Floats:
    """By point, as in `setting.single_points`."""
    return np.concatenate([roads.rating.limit, roads.rating.capacity], dtype=np.float64)
