import random

import numpy as np
import pytest

import roadflow as rf
from roadflow.decisions.remedies.floor_search import RemedySearch
from roadflow.decisions.remedies.floors import Floors
from roadflow.decisions.remedies.measures import Measure, Measures
from roadflow.roads import roads_of
from tests.decisions.towns import seeded_town


@pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
@pytest.mark.parametrize("room", [None, 700])
@pytest.mark.parametrize("seed", range(5))
def test_one_flow_mended_again_and_again_gives_each_new_floor(seed, room):
    net, vehicles, exits = seeded_town(seed, side=7)
    safety = {"shelters": dict.fromkeys(exits, room)} if room else {"exits": exits}
    floors = Floors(rf.evacuate(net, vehicles=vehicles, **safety)._steady.setting)
    rng, edges = random.Random(seed), net.edges.index.tolist()
    for _ in range(6):
        counts = {edge: rng.choice([0, 200, 2500, 2500]) for edge in rng.sample(edges, 12)}
        edited = net.override(counts)
        expected = rf.evacuate(edited, vehicles=vehicles, **safety).min_minutes
        assert floors.mended(roads_of(edited)).minutes == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("room", [None, 700])
@pytest.mark.parametrize("seed", range(4))
def test_cuts_that_are_remembered_or_put_off_are_those_of_a_new_solve(seed, room):
    net, vehicles, exits = seeded_town(seed, side=6)
    safety = {"shelters": dict.fromkeys(exits, room)} if room else {"exits": exits}
    search = RemedySearch(rf.evacuate(net, vehicles=vehicles, **safety)._steady.setting)
    search.explore(None)
    for bundle in random.Random(seed).choices(list(search._trials), k=15):
        trial = search.trial(bundle)
        roads = search.measures.applied(bundle)
        expected = search.floors.afresh(roads, trial.moved_from or trial.cut)
        assert trial.minutes == pytest.approx(expected.minutes, rel=1e-9)
        assert np.array_equal(search.cut(bundle), expected.cut)
        assert not np.array_equal(trial.moved_from, expected.cut)


def test_the_gains_of_one_measure_after_another_are_those_of_its_own_edit():
    plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=100)
    measures = Measures(plan._steady.setting.roads)
    old, layout = measures.roads.whole.rating, measures.layout.whole
    darts = np.flatnonzero(layout.through & (old.capacity > 0))[:60]
    streets = measures.contraflow_on(darts)
    lanes = [Measure("lane", street.place) for street in streets]
    officers = [Measure("officer", node) for node in layout.tail[darts].tolist()]
    for measure in [*streets, *lanes, *officers] * 2:
        new = measures.applied_whole([measure]).rating
        expected = np.r_[new.limit - old.limit, new.capacity - old.capacity]
        assert (np.bincount(*measures.gains(measure), len(expected)) == expected).all()
