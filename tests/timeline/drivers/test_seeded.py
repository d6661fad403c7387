import networkx as nx
import numpy as np
import pytest

import roadflow as rf
from roadflow.results.timeline import run_of
from tests.timeline.cases import seeded


def check(plan, timeline):
    """Nobody is lost, every limit is kept, and the proof is not beaten."""
    left = timeline.trapped["vehicles"].sum() + timeline.stranded["vehicles"].sum()
    assert timeline.arrivals["vehicles"].iloc[-1] + left == pytest.approx(plan.vehicles)
    assert timeline.verify()
    assert timeline.lower_bound_minutes <= timeline.clearance_minutes


@pytest.mark.parametrize("seed", range(40))
def test_on_seeded_networks_nobody_is_lost_or_beats_the_bound(seed):
    graph, asked, timing = seeded(seed, whole_minutes=seed % 4 == 0)
    plan = rf.evacuate(graph, **asked)
    check(plan, plan.over_time(routing=rf.Drivers(informed=seed % 3 / 2, seed=seed), **timing))


@pytest.mark.parametrize("seed", range(0, 40, 4))
def test_crowded_networks_of_short_streets_never_lock_up(seed):
    graph, asked, _ = seeded(seed + 2, whole_minutes=False)
    for *_, edge in graph.edges(data=True):
        edge |= {"length": 10, "travel_time": 1}
    crowd = {node: 15 * count for node, count in asked["vehicles"].items()}
    plan = rf.evacuate(graph, vehicles=crowd, exits=asked["exits"])
    timeline = plan.over_time(routing="drivers", departures="instant")
    assert timeline.trapped.empty and timeline.verify()
    assert timeline.clearance_minutes >= plan.min_minutes


@pytest.fixture(scope="module")
def demo():
    return rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=12_000)


def test_a_seed_repeats_itself_and_another_changes_little(demo):
    first, again, other = (demo.over_time(routing=rf.Drivers(seed=seed)) for seed in (1, 1, 2))
    assert first.arrivals.equals(again.arrivals) and not first.arrivals.equals(other.arrivals)
    assert other.minutes_to(0.9) == pytest.approx(first.minutes_to(0.9), rel=0.03)
    assert first.verify()


def test_the_step_changes_the_tables_and_not_the_answer(demo):
    fine, coarse = (demo.over_time(routing="drivers", step=step) for step in (45, 600))
    assert fine.clearance_minutes == coarse.clearance_minutes
    for timeline in (fine, coarse):
        carried = timeline.loads.sum(axis=1) * timeline.step / 3600
        assert np.allclose(carried, timeline.edges["vehicles"])


def test_rounding_moves_no_home_by_as_much_as_a_few_vehicles_and_keeps_to_the_curve(demo):
    timeline = demo.over_time(routing="drivers")
    whole = timeline.origins["vehicles"]
    assert (whole % 1 == 0).all() and whole.sum() == 12_000
    assert whole.sub(demo.origins["vehicles"], fill_value=0).abs().max() < 4
    ready = timeline._run.trips.fleet.ready
    assert [(ready <= minute).mean() for minute in (30, 60, 90)] == pytest.approx(
        [0.16, 0.56, 0.9], abs=0.001
    )


def test_in_paradise_nobody_is_lost_or_beats_the_bound(shared):
    folder = shared / "data/paradise"
    plan = rf.evacuate(folder / "roads_2018.graphml", folder / "zone.geojson", vehicles=23_635)
    check(plan, plan.over_time(routing="drivers"))


def test_a_queue_does_not_grow_by_the_loops_of_drivers_who_change_route(shared):
    folder = shared / "data/paradise"
    plan = rf.evacuate(folder / "roads_2018.graphml", folder / "zone.geojson", vehicles=23_635)
    trips = run_of(plan.over_time(routing="drivers")).trips
    links, queues, seen = trips.traffic.links, trips.traffic.queues, np.concatenate(trips.sightings)
    upstream = nx.MultiDiGraph()
    upstream.add_weighted_edges_from(links[links["tail"] >= 0][["head", "tail", "metres"]].tolist())
    for cause in np.argsort(-queues["seconds"])[:5]:
        head = cause - len(links) if cause >= len(links) else links["head"][cause]
        away = nx.single_source_dijkstra_path_length(upstream, head)
        standing = seen[(seen["cause"] == cause) & (seen["metres"] > 0)]
        furthest = max(away[links["head"][each["link"]]] + each["metres"] for each in standing)
        assert queues["metres"][cause] == pytest.approx(furthest, rel=0.1)
