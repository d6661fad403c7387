"""Which place is meant, and how much of it a zone needs."""

from functools import partial

import pytest

import roadflow as rf
from roadflow.cli import main
from tests.roads.download.server import as_reply, asked_area, part_of, place
from tests.roads.towns import market_town

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")


@pytest.fixture
def found(market):
    """Things that Nominatim may find for one name."""
    wide = market.box(-750, -750, 750, 750)
    return {
        "point": place(market.point(0, 0), tag="place=town", osm_type="node", importance=0.6),
        "school": place(market.box(0, 0, 90, 90), tag="amenity=school", osm_type="way", osm_id=8),
        "reserve": place(wide, tag="boundary=protected_area", osm_id=9, importance=0.55),
        "boundary": place(wide),
        "namesake": place(market.box(9e4, 0, 91e3, 900), "Market Town, Elsewhere", osm_id=10),
    }


def test_a_town_that_is_only_a_point_does_not_become_its_school(server, found, market):
    server.places[:] = [as_reply([found["point"], found["school"], found["reserve"]])]
    with pytest.raises(rf.InputError, match=r"no boundary.*give a zone.*\(school, W8\)"):
        rf.load("Market Town")
    assert not server.queries
    assert rf.evacuate("Market Town", market.box(-750, -750, 750, 750), vehicles=90).verify()


def test_a_building_is_taken_only_by_its_id(server, found):
    server.places[:] = [as_reply([found["school"]])]
    with pytest.raises(rf.InputError, match=r"no town or boundary.*W8"):
        rf.load("Market Town School")
    for spelling in ("w8", "way/8"):
        rf.load(spelling)
    assert server.searches == ["Market Town School", "W8"]


def test_a_point_gives_way_to_its_own_boundary(server, found, market, recwarn):
    server.places[:] = [as_reply([found[each] for each in ("point", "school", "boundary")])]
    rf.load("Market Town")
    assert asked_area(server.queries[0]).contains(market.box(-4500, -750, 4500, 750))
    assert not recwarn


def test_a_likely_namesake_is_listed_in_the_report(server, found):
    server.places[:] = [as_reply([found["boundary"], found["namesake"]])]
    with pytest.warns(rf.RoadflowWarning, match=r"Testshire \(boundary, R7\).*Elsewhere.*R10"):
        plan = rf.evacuate("Market Town", vehicles=90)
    assert "R10" in plan.summary()


@pytest.fixture(scope="module")
def valley():
    """The market town, with a long road east through a narrow lane and a second village."""
    town = market_town()
    town.way((2600, 0), (9000, 0), name="Narrow Lane", highway="tertiary", lanes=1)
    town.way((9000, 0), (12_000, 0), (13_000, 0), (30_000, 0), name="Far Road", highway="primary")
    town.way((9000, 0), (9000, 400), name="Far Close")
    town.way((13_000, 0), (13_000, 400), name="Safe Close")
    return town


def test_a_zone_larger_than_the_place_is_downloaded_whole(server, valley, tmp_path, capsys):
    server.roads[:] = [partial(part_of, valley)]
    zone = valley.box(-800, -800, 10_000, 3000)
    right = rf.evacuate(valley.load(tmp_path), zone, vehicles=3000, exits=[valley[13_000, 0]])
    assert "Narrow Lane" in set(right.bottlenecks["name"])
    case = rf.Scenario("Today", zone=zone, vehicles=3000)
    times = [
        rf.evacuate("Market Town", zone, vehicles=3000).min_minutes,
        rf.compare("Market Town", [case]).table["min_minutes"].iloc[0],
    ]
    assert times == pytest.approx([right.min_minutes] * 2)
    rf.egress("Market Town", zone, vehicles=3000)
    main(["egress", "Market Town", "--zone", ",".join(map(str, zone.bounds)), "--vehicles", "9"])
    assert all(asked_area(query).contains(zone) for query in server.queries)
    with pytest.raises(rf.InputError, match="beyond the roads that were downloaded"):
        rf.evacuate(rf.load("Market Town"), zone, vehicles=3000, exits=[valley[2600, 0]])


def test_a_small_zone_in_a_vast_place_downloads_only_itself(server, market):
    server.places[:] = [as_reply([place(market.box(-3e5, -3e5, 3e5, 3e5))])]
    rf.evacuate("Testshire", market.box(-750, -750, 750, 750), vehicles=90)
    (query,) = server.queries
    assert market.box(-6000, -6000, 6000, 6000).contains(asked_area(query))


def test_shelters_may_be_anywhere_in_the_place(server, valley):
    server.roads[:] = [partial(part_of, valley)]
    server.places[:] = [as_reply([place(valley.box(-750, -750, 14_000, 750))])]
    zone, shelter = valley.box(-750, -750, 750, 750), valley.point(13_000, 400)
    plan = rf.evacuate("Market Town", zone, vehicles=90, shelters=shelter)
    assert plan.exits.index.tolist() == [valley[13_000, 400]]


def test_a_zone_by_name_is_looked_up_within_the_place(server, market):
    county = place(market.box(-3e5, -3e5, 3e5, 3e5), "Testshire", osm_id=1)
    town = place(market.box(-750, -750, 750, 750), extratags={"population": "1,700"})
    server.places[:] = [as_reply([county]), as_reply([town])]
    plan = rf.evacuate("Testshire", "market town")
    assert (server.searches, len(server.queries)) == (["Testshire", "market town"], 1)
    assert plan.vehicles == pytest.approx(1000)
