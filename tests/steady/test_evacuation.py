import json
import math
import pickle
import random

import geopandas as gpd
import pytest

import roadflow as rf
from tests.steady import oracle
from tests.towns import CRS, both_ways, point, random_town, town

# Two neighbourhoods, one behind the other, and a third with a road of its own.
PLACES = {1: (0, 0), 2: (500, 0), 3: (1000, 0), 4: (1000, 500), 5: (0, 900), 6: (100, 900)}
STREETS = [
    (1, 2, {"capacity": 300, "name": "Narrow Lane"}),
    (2, 3, {"capacity": 900, "name": "Main Street"}),
    (4, 3, {"capacity": 600, "name": "Hill Road"}),
    (5, 6, {"capacity": 600, "name": "Island Way"}),
]


def random_question(seed):
    """A network, vehicles by node, and other nodes to flee to."""
    net, draw = rf.load(random_town(seed)), random.Random(seed)
    nodes = draw.sample(list(net.nodes.index), min(len(net.nodes), draw.randint(3, 11)))
    divide = draw.randint(1, min(3, len(nodes) - 1))
    fraction = draw.choice([1, 0.37])
    return net, {node: draw.randint(1, 900) * fraction for node in nodes[divide:]}, nodes[:divide]


def test_each_area_gets_its_own_time_and_bottleneck():
    plan = rf.evacuate(town(PLACES, STREETS), vehicles={1: 600, 2: 300, 4: 100}, exits=[3])
    assert plan.min_minutes == pytest.approx(120)
    assert plan.origins["minutes"].to_dict() == pytest.approx({1: 120, 2: 30, 4: 10})
    assert plan.areas["bottleneck"].tolist() == ["Narrow Lane", "Main Street", "Hill Road"]
    assert plan.areas["vehicles"].tolist() == [600, 300, 100]
    assert plan.areas.geometry[1].contains(point(0, 0))
    assert plan.edges.loc[(2, 3, 0), "vehicles"] == pytest.approx(900)
    assert plan.routes.groupby("source")["vehicles"].sum().tolist() == pytest.approx(
        [600, 300, 100]
    )
    assert "600 vehicles, held back by Narrow Lane (300 veh/h)" in plan.summary()
    assert plan.verify()


@pytest.mark.parametrize("seed", range(30))
def test_minutes_agree_with_a_linear_program(seed):
    net, vehicles, exits = random_question(seed)
    plan = rf.evacuate(net, vehicles=vehicles, exits=exits)
    expected = oracle.fair_minutes(net, vehicles, exits)
    assert plan.origins["minutes"].to_dict() == pytest.approx(expected.to_dict(), 1e-5, nan_ok=True)
    assert set(plan.stranded.index) == set(expected.index[expected.isna()])
    assert plan.verify()
    cost = plan.edges["flow"] @ plan.edges["travel_time"]
    assert cost <= 1.02 * oracle.least_vehicle_seconds(net, plan.origins["flow"], exits) + 1e-3


@pytest.mark.parametrize("seed", range(30))
def test_shelters_agree_with_a_linear_program(seed):
    net, vehicles, places = random_question(seed)
    draw = random.Random(-seed)
    room = {node: draw.choice([math.inf, 200, 700, 1500, 2500]) for node in places}
    plan = rf.evacuate(net, vehicles=vehicles, shelters=room)
    sheltered, minutes = oracle.sheltered_and_minutes(net, vehicles, room)
    assert plan.exits["vehicles"].sum() == pytest.approx(sheltered, 1e-5)
    assert plan.min_minutes == pytest.approx(minutes if sheltered else math.inf, 1e-5)
    assert plan.verify()


def test_stats_tell_of_the_repair_in_vehicles_an_hour():
    places = {"c": (0, 0), "w": (-99, 0), "e": (99, 0), "s": (0, -99), "n": (0, 99)}
    places |= {"west": (-500, 0), "east": (500, 0)}
    streets = [("w", "c", 900), ("e", "c", 900), ("c", "n", 900), ("c", "s", 900)]
    ring_road = [("w", "west", 1), ("west", "n", 1), ("e", "east", 1), ("east", "s", 1)]
    graph = town(places, streets + ring_road, {"c": 1000})
    plan = rf.evacuate(graph, vehicles={"w": 501, "e": 501}, exits=["n", "s"])
    assert plan.min_minutes == pytest.approx(60)
    assert (plan.stats["saddles"], plan.stats["infeasible"], plan.stats["excess"]) == (1, 1, 800)


def test_those_with_no_way_out_are_counted_named_and_left_out_of_the_times():
    with pytest.warns(rf.RoadflowWarning, match="No way out for 40 vehicles, at Island Way"):
        plan = rf.evacuate(town(PLACES, STREETS), vehicles={1: 300, 5: 40}, exits=[3])
    assert (plan.vehicles, plan.min_minutes) == (340, 60)
    assert plan.stranded["vehicles"].to_dict() == {5: 40}
    assert math.isnan(plan.origins.loc[5, "minutes"])


def test_when_nobody_can_leave_the_time_is_not_zero():
    plan = rf.evacuate(town(PLACES, STREETS), vehicles={5: 40}, exits=[3])
    assert plan.min_minutes == math.inf
    assert "Nobody can get out" in plan.summary()
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["min_minutes"] is None
    assert plan.areas.empty
    assert plan.routes.empty
    assert plan.verify()


def test_a_full_shelter_sends_the_rest_down_the_narrow_road():
    graph = town(PLACES, both_ways(STREETS))
    shelters = gpd.GeoDataFrame(
        {"name": ["School", "Church"], "vehicles": [400, 1000]},
        geometry=[point(1000, 0), point(0, 0)],
        crs=CRS,
    )
    plan = rf.evacuate(graph, vehicles={2: 1000}, shelters=shelters)
    assert plan.min_minutes == pytest.approx(120)
    arrived = plan.exits.set_index("name")["vehicles"].to_dict()
    assert arrived == pytest.approx({"Church": 600, "School": 400})
    assert plan.routes.groupby("sink")["vehicles"].sum().to_dict() == pytest.approx(
        {1: 600, 3: 400}
    )


def test_those_who_find_no_room_are_stranded():
    with pytest.warns(rf.RoadflowWarning, match="No room in any shelter within reach for 550"):
        plan = rf.evacuate(town(PLACES, STREETS), vehicles={2: 1000}, shelters={3: 450})
    assert plan.min_minutes == pytest.approx(30)
    assert any("one choice of many" in caution for caution in plan.to_dict()["cautions"])
    assert plan.stranded.loc[2, ["vehicles", "reason"]].tolist() == [pytest.approx(550), "no room"]


@pytest.fixture(scope="module")
def demo_roads():
    net = rf.load(rf.sample("roads"))
    return net, rf.evacuate(net, rf.sample("zone"), vehicles=10).exits.index[:2]


@pytest.mark.parametrize(("vehicles", "left_over"), [(3e6, 0), (3e6 + 2, 2), (8e6, 5e6)])
def test_rounding_many_origins_neither_adds_room_nor_takes_it(demo_roads, vehicles, left_over):
    net, (first, second) = demo_roads
    shelters = {first: 1e6, second: 2e6}
    homes = rf.evacuate(net, rf.sample("zone"), vehicles=1, shelters=shelters).origins["vehicles"]
    plan = rf.evacuate(net, rf.sample("zone"), vehicles=homes * vehicles, shelters=shelters)
    assert plan.stranded["vehicles"].sum() == pytest.approx(left_over, abs=0.05 * bool(left_over))
    assert plan.exits["vehicles"].sum() == pytest.approx(3e6, abs=0.05)


def test_a_plan_survives_pickling_and_says_what_made_it():
    plan = rf.evacuate(town(PLACES, STREETS), vehicles={1: 600}, exits=[3])
    figures = pickle.loads(pickle.dumps(plan)).to_dict()
    assert (figures["min_minutes"], figures["version"]) == (120, rf.__version__)
    assert figures["bottlenecks"][0]["name"] == "Narrow Lane"
    assert repr(plan) == "<Evacuation 600 vehicles, at least 2 h 00 min, 0 stranded>"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vehicles": {3: 5}, "exits": [3]}, "node 3 is both"),
        ({"vehicles": -5, "exits": [3]}, "positive number"),
        ({"vehicles": math.nan, "exits": [3]}, "positive number"),
        ({"vehicles": {1: 0}, "exits": [3]}, "there are none"),
        ({"vehicles": {77: 5}, "exits": [3]}, "77 is not a node"),
        ({"vehicles": 5, "exits": {3: 100}}, "as shelters"),
        ({"vehicles": 5, "exits": []}, "exits"),
        ({"vehicles": 5, "shelters": {3: -1}}, "node 3 has -1"),
        ({"vehicles": 5}, "found no way out"),
        ({"vehicles": "homes.csv", "exits": [3]}, "homes.csv"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(rf.InputError, match=cause):
        rf.evacuate(town(PLACES, STREETS), **options)
