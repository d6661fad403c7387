"""Lost roads, remedies and changed exits act on the road that a local means, and on no other."""

import math
from itertools import pairwise

import pytest
import shapely

import roadflow as rf
from roadflow.decisions import lost_roads
from tests.towns import box, town

ZONE = box(-1000, -1000, 1000, 1000)


def road(nodes, name=None, capacity=900, highway="secondary", *, oneway=False, **tags):
    given = {"name": name, "capacity": capacity, "highway": highway, "oneway": oneway} | tags
    pairs = [*pairwise(nodes), *([] if oneway else pairwise(nodes[::-1]))]
    return [(u, v, given) for u, v in pairs]


def network(places, *roads):
    return rf.load(town(places, [street for each in roads for street in each]))


def streets(edges):
    return {tuple(sorted(edge[:2])) for edge in edges}


def along(*nodes):
    return streets(pairwise(nodes))


def losses(net, vehicles, exits, zone=ZONE):
    plan = rf.evacuate(net, zone, vehicles=vehicles, exits=exits)
    return lost_roads(plan.over_time(routing="drivers")._run)


LINE = {1: (-600, 0), 2: (0, 0), 3: (700, 0), 4: (1300, 0), 5: (3000, 0)}


def test_a_lost_road_strands_those_who_live_off_it_and_spares_its_namesake():
    places = LINE | {6: (0, 300), 7: (-600, -3000), 8: (-600, -4000)}
    net = network(
        places,
        road([1, 2, 3, 4, 5], "Canyon Road"),
        road([2, 6], "Fern Close", highway="residential"),
        road([1, 7], "Back Lane", 300),
        road([7, 8], "Canyon Road"),
    )
    with pytest.warns(rf.RoadflowWarning, match="70 more vehicles in “Canyon Road lost”"):
        found = rf.study(net, ZONE, vehicles={1: 300, 6: 70}, exits=[5, 8])
    lost = found.scenarios.loc["Canyon Road lost"]
    assert (lost["stranded"], lost["floor_minutes"]) == (70, 60)
    assert "closed: 3.6 km of Canyon Road" in lost["description"]
    again = rf.evacuate(net.close(lost["close"]), ZONE, vehicles={1: 300, 6: 70}, exits=[5, 8])
    assert (again.stranded["vehicles"].sum(), again.min_minutes) == (70, 60)


@pytest.mark.parametrize("name", ["Vale Road", None])
def test_a_lost_road_goes_on_beyond_a_roundabout_which_stays_open(name):
    places = LINE | {10: (-20, 0), 11: (0, -20), 12: (20, 0), 13: (0, 20), 14: (0, 500)}
    del places[2]
    net = network(
        places,
        road([1, 10], name),
        road([10, 11, 12, 13, 10], oneway=True, junction="roundabout"),
        road([12, 3, 4, 5], name),
        road([13, 14], name and "Cross Street"),
    )
    (lost,) = losses(net, {1: 100}, [5]).values()
    assert streets(lost) == along(1, 10) | along(12, 3, 4, 5)


@pytest.mark.parametrize("name", ["Coast Highway", None])
def test_both_carriageways_are_lost_and_measured_once(name):
    places = LINE | {node + 10: (x, 40) for node, (x, _) in LINE.items()}
    out, back = [1, 2, 3, 4, 5], [15, 14, 13, 12, 11]
    ways = [road(nodes, name, highway="trunk", oneway=True) for nodes in (out, back)]
    (lost,) = losses(network(places, *ways), {1: 100}, [5]).values()
    assert streets(lost) == along(*out) | along(*back)
    assert lost.words.startswith("3.6 km of ")


def test_a_through_road_is_lost_whole_and_closed_at_each_end():
    net = network(LINE | {0: (-1300, 0), 6: (-3000, 0)}, road([6, 0, 1, 2, 3, 4, 5], "Shore Road"))
    found = {name: streets(edges) for name, edges in losses(net, {1: 90, 3: 80}, [5, 6]).items()}
    assert found == {
        "Shore Road lost": along(6, 0, 1, 2, 3, 4, 5),
        "Shore Road closed to the west": along(6, 0, 1),
        "Shore Road closed to the east": along(3, 4, 5),
    }


@pytest.mark.parametrize(
    ("side", "name", "last"),
    [
        (None, "High Street lost", 5),
        ("residential", "High Street and Moor Road lost", 5),
        ("secondary", "High Street lost", 4),  # two ways out, which join
    ],
)
def test_a_road_that_changes_its_name_at_the_boundary(side, name, last):
    ways = [road([1, 2, 3, 4], "High Street"), road([4, 5], "Moor Road")]
    ways.append(road([1, 6, 4] if side else [1, 6], "Long Way", 50, side or "residential"))
    lost = losses(network(LINE | {6: (0, 900)}, *ways), {1: 20}, [5])[name]
    assert streets(lost) == along(*range(1, last + 1))


def test_a_road_whose_names_share_a_number_is_lost_by_that():
    ways = road([1, 2], "Mill Street", ref="B 7"), road([2, 3, 4, 5], "Hill Road", ref="B 7;B 9")
    found = losses(network(LINE, *ways), {1: 20}, [5])
    assert streets(found["B 7 (Hill Road) lost"]) == along(1, 2, 3, 4, 5)


def test_a_piece_with_no_name_on_the_boundary_belongs_to_its_road():
    net = network(LINE, road([1, 2, 3], "Quay Street"), road([3, 4, 5]))
    assert streets(losses(net, {1: 20}, [5])["Quay Street lost"]) == along(1, 2, 3, 4, 5)


def test_an_unnamed_road_is_lost_straight_through_its_junctions():
    net = network(LINE | {6: (0, 400), 7: (0, -400)}, road([1, 2, 3, 4, 5]), road([6, 2, 7]))
    assert streets(losses(net, {6: 20}, [5])["unnamed secondary road lost"]) == along(1, 2, 3, 4, 5)


def test_in_roxborough_each_loss_agrees_with_closing_the_road_by_name(shared):
    net = rf.load(shared / "data/osm/roxborough_park.osm.pbf")
    given = {"zone": shapely.box(-105.10, 39.42, -105.055, 39.49), "vehicles": 3000}
    lost = lost_roads(rf.evacuate(net, **given).over_time(routing="drivers")._run)
    ours, by_name = (
        rf.evacuate(net.close(where), **given)
        for where in (lost["North Rampart Range Road lost"], "North Rampart Range Road")
    )
    assert ours.min_minutes == by_name.min_minutes
    assert ours.stranded["vehicles"].sum() == by_name.stranded["vehicles"].sum() > 200


def remedies(net, for_drivers, **given):
    plan = rf.evacuate(net, **given)
    table = (
        plan.over_time(routing="drivers", departures="instant") if for_drivers else plan
    ).remedies()
    return table[table["kind"] == "contraflow"].iloc[0]


@pytest.mark.parametrize("for_drivers", [False, True], ids=["floor", "drivers"])
def test_contraflow_runs_from_the_first_narrow_place_to_the_last(for_drivers):
    places = {node: (500 * node, 0) for node in range(7)} | {8: (0, 9000), 9: (900, 9000)}
    widths = [900, 4000, 900, 4000, 900, 4000]  # nobody drives along the first
    ways = [road([at, at + 1], "Dock Road", width) for at, width in enumerate(widths)]
    net = network(places, *ways, road([0, 8], "Far Lane"), road([8, 9], "Dock Road"))
    best = remedies(net, for_drivers, vehicles={1: 1530}, exits=[6])
    assert best["measure"] == "Run contraflow on Dock Road (1.5 km)."
    assert streets(best["reverse"]) == along(2, 3, 4, 5) and best["geometry"].length == 1500
    assert best["minutes_saved"] == pytest.approx(102 - 60, abs=0.5)


@pytest.mark.parametrize("for_drivers", [False, True], ids=["floor", "drivers"])
def test_contraflow_leaves_alone_the_middle_of_a_road_that_is_left_by_both_ends(for_drivers):
    places = {1: (-600, 0), 2: (0, 0), 3: (5000, 0), 4: (10_000, 0), 5: (10_600, 0)}
    net = network(places, road([1, 2, 3, 4, 5], "Ridge Road"))
    best = remedies(net, for_drivers, vehicles={2: 900, 4: 900}, exits=[1, 5])
    assert best["measure"] == "Run contraflow on Ridge Road (1.2 km in 2 stretches)."


@pytest.mark.parametrize("for_drivers", [False, True], ids=["floor", "drivers"])
@pytest.mark.parametrize(("highway", "link"), [("primary", None), ("motorway", "motorway_link")])
def test_on_a_divided_road_the_inbound_carriageway_is_turned_round(for_drivers, highway, link):
    places = {1: (0, 0), 2: (200, -15), 3: (2200, -15), 4: (2400, 0), 5: (2200, 15), 6: (200, 15)}
    places |= {7: (9000, -15), 8: (9000, 15)}
    main, ends = ([2, 3, 7], [8, 5, 6]), ([6, 1, 2], [3, 4, 5])
    ways = [road(nodes, "Parkway", 1000, highway, oneway=True) for nodes in main]
    ways += [
        road(n, None, 1000, link, oneway=True) if link else road(n, "Slip", 5000) for n in ends
    ]
    net, given = network(places, *ways), {"vehicles": {1: 1700}, "exits": [4]}
    best = remedies(net, for_drivers, **given)
    assert (
        best["measure"] == f"Run contraflow on Parkway (2.0 km{', and its ramps' if link else ''})."
    )
    assert set(best["reverse"]) == {(5, 6, 0)} | ({(4, 5, 0), (6, 1, 0)} if link else set())
    assert rf.evacuate(net.reverse(best["reverse"]), **given).min_minutes == 60


def test_the_samples_remedies_are_where_they_say_and_carry_traffic():
    net, zone = rf.load(rf.sample("roads")), rf.sample("zone")
    net = rf.load(net, model=rf.CapacityModel(onward_distance=0))  # so that Baquedano is the jam
    plan = rf.evacuate(net, zone, vehicles=rf.sample("population"))
    rows = plan.over_time(routing="drivers").remedies(3)
    rows = rows[rows["kind"] == "contraflow"]
    assert len(rows)
    for row in rows.itertuples():
        edges = net.edges.loc[row.reverse]
        assert edges.union_all().equals(row.geometry)
        assert math.dist(*edges.total_bounds.reshape(2, 2)) < 0.04  # degrees


def exits_town(*roads):
    """East Road is the automatic way out. Far Town lies along it."""
    places = LINE | {6: (0, 500), 7: (3000, 400), 8: (0, -500), 9: (-600, -700), 10: (-2500, 0)}
    graph = town(places, [s for each in (road([1, 2, 3, 4, 5], "East Road"), *roads) for s in each])
    for node in graph:
        graph.nodes[node]["street_count"] = len(set(graph[node])) + (node in (5, 10))
    return rf.load(graph.subgraph(node for node in graph if graph.degree[node]).copy())


def added(net, name):
    exits = rf.evacuate(net, ZONE, vehicles={1: 60}, exits=rf.Exits(add=name)).exits
    return set(exits.index[exits["kind"] == "given"])


def test_an_added_road_is_the_one_in_the_zone():
    lanes = [road(nodes, "Mill Lane", highway="residential") for nodes in ([2, 6], [5, 7])]
    assert added(exits_town(*lanes), "Mill Lane") == {6}
    with pytest.raises(rf.InputError, match=r"no road named Mill Lane leaves the zone.*namesake"):
        added(exits_town(lanes[1]), "Mill Lane")


def test_an_added_road_that_leaves_under_another_name_is_not_safe_at_its_inner_end():
    net = network(
        LINE | {6: (0, 500), 7: (0, 950), 8: (0, 1400), 9: (200, 300), 10: (0, 300)},
        road([1, 2, 3, 4, 5], "East Road"),
        road([2, 9, 6], "Link Street", highway="residential"),
        road([10, 6, 7], "Farm Lane", highway="residential"),
        road([7, 8], "Forest Track", highway="residential"),
    )
    assert added(net, "Farm Lane") == {8}


def test_of_two_dead_ends_with_one_name_neither_is_taken_for_safe():
    lanes = [road(nodes, "Mill Lane", highway="residential") for nodes in ([2, 6], [1, 9])]
    with pytest.raises(rf.InputError, match="several roads named Mill Lane end in the zone"):
        added(exits_town(*lanes), "Mill Lane")


@pytest.mark.parametrize("renamed", [False, True])
def test_a_dropped_road_is_the_one_that_leaves_the_zone(renamed):
    places = LINE | {6: (-950, 0), 7: (-2500, 0)}
    ways = road([1, 2, 3, 4], "East Road", 600), road([4, 5], "Church Road", 600)
    west = road([1, 6], "Church Road"), road([6, 7], "Fell Road" if renamed else "Church Road")
    graph = town(places, [street for each in (*ways, *west) for street in each])
    for node in graph:
        graph.nodes[node]["street_count"] = len(graph[node]) + (node in (5, 7))
    plan = rf.evacuate(graph, ZONE, vehicles={1: 600}, exits=rf.Exits(drop="Church Road"))
    assert (plan.min_minutes, len(plan.stranded)) == (60, 0)
