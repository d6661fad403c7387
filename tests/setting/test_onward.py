"""Exits lead onward, and a planner can correct them."""

import numpy as np
import pytest

import roadflow as rf
from benchmarks.exits import Town, verdict
from tests.towns import both_ways, box, point, town

ZONE = box(-300, -300, 300, 300)


def road(name, capacity=1000, highway="secondary", **more):
    return {"highway": highway, "name": name, "capacity": capacity, **more}


def network(places, streets, cut=()):
    """Homes at 0, with East Road to the edge of the data at 2. `cut` nodes have lost a street."""
    places = {0: (0, 0), 1: (1000, 0), 2: (3000, 0), 3: (1000, 100)} | places
    east = [(0, 1, road("East Road")), (1, 2, road("Plain Road", ref="I 5")), (1, 3, 500)]
    graph = town(places, both_ways(east) + streets)
    for node in graph:
        neighbours = set(graph.successors(node)) | set(graph.predecessors(node))
        graph.nodes[node]["street_count"] = len(neighbours) + (node in (2, *cut))
    return rf.load(graph)


def leave(net, zone=ZONE, **options):
    return rf.evacuate(net, zone, vehicles={0: 1000}, **options)


def reasons(plan):
    return dict(plan.exits_set_aside[["name", "reason"]].to_numpy())


def grid(x, y, side, first):
    """Places and streets of a town of through roads, whose first node is at (x, y)."""
    spots = [(i, j) for i in range(side) for j in range(side)]
    places = {first + n: (x - 100 * i, y + 100 * j) for n, (i, j) in enumerate(spots)}
    near = [
        (u, v)
        for u in places
        for v in places
        if np.hypot(*np.subtract(places[u], places[v])) == 100
    ]
    return places, [(u, v, road("Grid")) for u, v in near]


@pytest.fixture(scope="module")
def two_ways():
    return network({5: (-1000, 0)}, both_ways([(0, 5, road("West Road"))]), cut=[5])


def test_a_mountain_road_that_ends_is_set_aside_whatever_its_class():
    uphill = both_ways([(0, 5, road("Ski Road", highway="trunk")), (5, 6, road("Summit"))])
    plan = leave(network({5: (-1000, 0), 6: (-4000, 0)}, uphill))
    assert plan.min_minutes == 60
    assert reasons(plan) == {"Ski Road": "dead end"}
    assert "Ski Road" in plan.summary(detail=True)


def test_a_road_that_only_leads_back_into_the_zone_is_no_exit():
    loop = [(0, 5, road("Loop")), (5, 6, road("Top")), (6, 0, road("Loop"))]
    assert leave(network({5: (-1000, 0), 6: (0, 1000)}, both_ways(loop))).min_minutes == 60


def test_a_hole_in_the_zone_is_not_safe_even_with_a_town_in_it():
    places, streets = grid(-2500, 0, 7, 100)
    net = network(places, streets + both_ways([(0, 100, road("Island Road"))]))
    plan = leave(net, box(-5000, -2000, 300, 2000).difference(box(-4500, -1500, -600, 1500)))
    assert plan.min_minutes == 60
    assert reasons(plan) == {"Island Road": "hole in the zone"}


@pytest.mark.parametrize(("side", "minutes"), [(3, 60), (7, 30)])
def test_the_far_end_of_a_peninsula_is_safe_if_it_is_a_body_of_roads(side, minutes):
    places, streets = grid(-2500, 0, side, 100)
    assert (
        leave(network(places, streets + both_ways([(0, 100, road("Neck"))]))).min_minutes == minutes
    )


def test_a_cut_inside_the_zone_counts_only_without_another_way_out():
    net = network({5: (-200, 0)}, both_ways([(0, 5, road("Stub"))]), cut=[5])
    assert reasons(leave(net)) == {"Stub": "cut inside the zone"}
    assert leave(net).min_minutes == 60
    assert leave(net, box(-400, -400, 3500, 400)).min_minutes == 30


def test_the_ramp_of_a_closed_motorway_is_no_exit():
    places = {5: (-1000, 0), 6: (-1200, 0), 7: (-1200, 3000)}
    ramp = [
        (5, 6, road(None, highway="motorway_link")),
        (6, 7, road("Freeway", highway="motorway")),
    ]
    net = network(places, both_ways([(0, 5, road("Ramp Road"))]) + ramp, cut=[7])
    closed = leave(net.close("Freeway"))
    assert (leave(net).min_minutes, closed.min_minutes) == (30, 60)
    assert reasons(closed) == {"Ramp Road": "closed road"}


@pytest.mark.parametrize("routing", ["optimal", "nearest", "drivers"])
def test_an_exit_is_lost_at_the_minute_when_the_road_beyond_it_closes(routing):
    timeline = leave(network({}, [])).over_time(
        departures="instant", closures={"I-5": 30}, routing=routing
    )
    # All of its 3 km must be driven by then, at 50 km/h.
    assert timeline.trapped["vehicles"].sum() == pytest.approx(1000 * (1 - 26.4 / 60), abs=3)
    assert timeline.verify()


def test_a_main_road_cut_at_a_junction_on_the_rim_is_an_exit():
    places, streets = grid(-1000, 0, 3, 100)
    net = network(places, streets + both_ways([(0, 100, road("West Road"))]), cut=[107])
    assert set(leave(net, None).exits.index) == {2, 107}


@pytest.mark.parametrize(
    ("ends", "exits"), [((-4000, -4100, -4200), 4), ((-2500, -4000, -6000), 1)]
)
def test_unmarked_ends_are_cuts_only_where_they_stop_in_a_line(ends, exits):
    places, streets = grid(-1000, 0, 7, 100)
    places |= {200 + n: (x, 900 * n - 600) for n, x in enumerate(ends)}
    spurs = [(0, 100, road("Link")), *((142 + 3 * n, 200 + n, road(f"Spur {n}")) for n in range(3))]
    assert len(leave(network(places, streets + both_ways(spurs)), None).exits) == exits


@pytest.mark.parametrize(
    "east", ["East Road", "I-5", "i5", 1, point(700, 0), box(400, -5000, 5000, 5000)], ids=str
)
def test_nobody_leaves_by_or_beyond_what_is_dropped(two_ways, east):
    plan = leave(two_ways, exits=rf.Exits(drop=east))
    assert plan.exits.query("vehicles > 0")["name"].tolist() == ["West Road"]
    assert plan.min_minutes == 60
    assert plan.verify()


def test_a_dropped_exit_is_listed_with_its_reason(two_ways):
    assert reasons(leave(two_ways, exits=rf.Exits(drop="I-5"))) == {"East Road": "dropped"}


def test_a_dropped_road_can_still_be_driven_within_the_zone():
    streets = both_ways([(5, 0, road("East Road")), (0, 6, road("North Road"))])
    net = network({5: (-200, 0), 6: (0, 1000)}, streets, cut=[6])
    plan = rf.evacuate(net, ZONE, vehicles={5: 1000}, exits=rf.Exits(drop="East Road"))
    assert (plan.min_minutes, len(plan.stranded)) == (60, 0)


def test_an_added_road_is_safe_where_it_leaves_the_zone():
    lane = [(0, 5, road("Fire Lane", 500, "residential")), (5, 6, road("Fire Lane", 9, "service"))]
    net = network({5: (-400, 0), 6: (-900, 0)}, both_ways(lane))
    plan = leave(net, exits=rf.Exits(add="Fire Lane"))
    assert plan.exits["kind"].to_dict() == {2: "through road", 5: "given"}
    assert plan.min_minutes == 40


def test_a_change_that_matches_no_road_is_an_error(two_ways):
    with pytest.raises(rf.InputError, match=r"exits to drop: no street is named 'Est Road'.*East"):
        leave(two_ways, exits=rf.Exits(drop="Est Road"))


def test_seeded_zones_pass_the_independent_check():
    city = Town(rf.load(rf.sample("roads")))
    words = [verdict(city, city.zone(np.random.default_rng(seed)))[0] for seed in range(6)]
    assert "confirmed" in words
    assert not {"FALSE", "MISSED"} & set(words)


def test_a_dropped_road_that_changes_its_name_at_the_boundary_is_closed_only_there():
    streets = [(0, 5, road("Pass Road")), (5, 6, road("Pass Road")), (6, 7, road("Far Side"))]
    places = {5: (-100, 0), 6: (-290, 0), 7: (-2000, 0), 8: (0, 100)}
    net = network(places, both_ways([*streets, (0, 8, 500)]), cut=[7])
    plan = rf.evacuate(net, ZONE, vehicles={5: 1000}, exits=rf.Exits(drop="Pass Road"))
    assert (plan.min_minutes, len(plan.stranded)) == (60, 0)
    assert reasons(plan) == {"Far Side": "dropped"}


def test_with_only_a_road_that_ends_its_end_counts_and_is_named_in_a_warning():
    roads = town({0: (0, 0), 1: (900, 0)}, both_ways([(0, 1, road("Ski Road"))]))
    with pytest.warns(rf.RoadflowWarning, match=r"1,000 vehicles .* road that ends.*\(Ski Road\)"):
        assert leave(roads).min_minutes == 60
