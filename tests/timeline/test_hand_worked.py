import math

import pytest

import roadflow as rf
from tests.timeline.cases import chain, one_road, plan, road, two_routes

both_routings = pytest.mark.parametrize("routing", ["optimal", "nearest"])


def run(evacuation, departures="instant", **options):
    timeline = evacuation.over_time(departures=departures, **options)
    assert timeline.verify()
    assert timeline.lower_bound_minutes <= timeline.clearance_minutes
    return timeline


@both_routings
def test_one_road_takes_the_queue_and_the_drive(routing):
    timeline = run(one_road(), routing=routing)
    assert (timeline.clearance_minutes, timeline.limited_by) == (65, "roads")
    assert [timeline.minutes_to(share) for share in (0, 0.25, 0.9, 1)] == pytest.approx(
        [0, 20, 59, 65]
    )
    assert timeline.lower_bound_minutes == pytest.approx(65)


def test_management_uses_a_longer_route_while_it_pays():
    # 10 (T - 5) + 10 (T - 25) = 600
    managed, unmanaged = run(two_routes()), run(two_routes(), routing="nearest")
    assert (managed.clearance_minutes, unmanaged.clearance_minutes) == (45, 65)
    assert managed.exits["vehicles"].to_dict() == {2: 400, 3: 200}
    assert unmanaged.exits["vehicles"].to_dict() == {2: 600, 3: 0}
    assert 44 <= unmanaged.lower_bound_minutes <= 45


@both_routings
def test_a_junction_counts_those_who_pass_and_those_who_start_there(routing):
    roads = [road(1, 3, 900, 2), road(2, 3, 900, 2), road(3, 4, 2000, 3)]
    evacuation = plan(roads, {1: 100, 2: 100, 3: 100}, limits={3: 300}, exits=[4])
    assert run(evacuation, routing=routing).clearance_minutes == 63


def test_a_full_shelter_turns_drivers_round_only_once_it_is_full():
    roads = [road(1, 2, 600, 5), road(2, 1, 600, 5), road(1, 3, 600, 20)]
    evacuation = plan(roads, {1: 300}, shelters={2: 100, 3: None})
    managed, unmanaged = run(evacuation), run(evacuation, routing="nearest")
    assert managed.clearance_minutes == 40
    # It is full at minute 15. By then 50 more have set out for it, and must come back.
    assert unmanaged.clearance_minutes == 55
    assert unmanaged.edges["vehicles"][2, 1, 0] == 50
    assert (
        managed.exits["vehicles"].to_dict()
        == unmanaged.exits["vehicles"].to_dict()
        == {2: 100, 3: 200}
    )


def test_management_keeps_a_shelter_for_those_with_no_other():
    roads = [road(1, 2, 600, 1), road(1, 3, 600, 30), road(4, 2, 600, 50)]
    evacuation = plan(roads, {1: 100, 4: 100}, shelters={2: 100, 3: None})
    managed, unmanaged = run(evacuation), run(evacuation, routing="nearest")
    assert (managed.clearance_minutes, len(managed.trapped)) == (60, 0)
    assert unmanaged.trapped["vehicles"].to_dict() == {4: 100}


@both_routings
def test_a_vehicle_must_be_off_a_road_before_it_closes(routing):
    with pytest.warns(rf.RoadflowWarning, match="Trapped by closures.*350 vehicles"):
        timeline = run(one_road(), routing=routing, closures={"Main Street": 30})
    assert timeline.trapped["vehicles"].to_dict() == {1: pytest.approx(350)}
    assert timeline.clearance_minutes == 30


def test_drivers_turn_to_another_route_when_theirs_closes():
    # 100 get through. The rest start on the long road at once, or when they can no longer.
    managed = run(two_routes(), closures={"Short Street": 15})
    unmanaged = run(two_routes(), closures={"Short Street": 15}, routing="nearest")
    assert (managed.clearance_minutes, unmanaged.clearance_minutes) == (75, 85)


def test_unmanaged_drivers_do_not_foresee_a_closure():
    roads = [road(1, 2, 600, 10), road(2, 3, 600, 1, "Bridge"), road(1, 4, 600, 30)]
    evacuation = plan(roads, {1: 300}, exits=[3, 4])
    assert run(evacuation, closures={"Bridge": 21}).trapped.empty
    unmanaged = run(evacuation, closures={"Bridge": 21}, routing="nearest")
    assert unmanaged.trapped["vehicles"].to_dict() == {1: pytest.approx(100)}


@both_routings
def test_nobody_gets_out_by_a_road_closed_from_the_start(routing):
    timeline = run(one_road(), routing=routing, closures={"Main Street": 0})
    assert timeline.clearance_minutes == timeline.minutes_to(0.5) == math.inf
    assert timeline.trapped["vehicles"].sum() == 600
    assert "nobody gets out" in timeline.summary()


@both_routings
@pytest.mark.parametrize(("departures", "most", "last"), [("typical", 95, 140), ("urgent", 32, 35)])
def test_slow_departures_set_the_time_on_an_empty_road(routing, departures, most, last):
    timeline = run(one_road(60), departures, routing=routing)
    assert (timeline.minutes_to(0.9), timeline.clearance_minutes) == pytest.approx((most, last))
    assert timeline.limited_by == "readiness"


@both_routings
def test_rounding_does_not_pile_up_along_short_streets(routing):
    timeline = run(plan(chain(range(121), 10), {0: 1}, exits=[120]), routing=routing)
    assert 20 <= timeline.lower_bound_minutes + 0.1 <= timeline.clearance_minutes <= 21
    assert timeline.limited_by == "travel"


@both_routings
@pytest.mark.parametrize("seconds", [10, 13])
def test_nor_along_a_way_that_leads_from_the_nearest_exit(routing, seconds):
    roads = [*chain(range(1, 122), seconds), road(1, 0, 3600, 0.5, "Gate")]
    evacuation = plan(roads, {1: 600}, exits=[0, 121])
    timeline = run(evacuation, {5: 0, 5.01: 1}, routing=routing, closures={"Gate": 4})
    assert 15 + 2 * seconds <= timeline.clearance_minutes <= 17 + 2 * seconds


@both_routings
def test_nobody_is_dropped_however_few(routing):
    roads = [road(1, 2, 600, 1), road(3, 2, 1, 90), road(4, 2, 600, 1, "Lane"), road(2, 5, 600, 1)]
    evacuation = plan(roads, {1: 10.5, 3: 1e-9, 4: 0.001, 5: 0.25}, exits=[2])
    timeline = run(evacuation, routing=routing, closures={"Lane": 0})
    assert timeline.origins["minutes"][3] == timeline.clearance_minutes == 91
    assert timeline.trapped["vehicles"].to_dict() == {4: 0.001}
    assert timeline.stranded["vehicles"].to_dict() == {5: 0.25}


@both_routings
def test_a_capacity_under_one_vehicle_a_step_is_kept(routing):
    evacuation = plan([road(1, 2, 6, 1)], {1: 2}, exits=[2])
    assert run(evacuation, routing=routing, step=10).clearance_minutes == pytest.approx(21)


@both_routings
def test_those_with_no_room_are_stranded_and_not_trapped(routing):
    evacuation = plan([road(1, 2, 600, 5)], {1: 100, 2: 10}, shelters={2: 70})
    timeline = run(evacuation, routing=routing)
    assert timeline.trapped.empty
    assert timeline.stranded[["vehicles", "reason"]].to_numpy().tolist() == [[40, "no room"]]
    assert (timeline.clearance_minutes, timeline.arrivals["vehicles"].iloc[-1]) == (11, 70)
