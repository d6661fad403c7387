"""US Census blocks as demand."""

import json
from functools import partial

import pytest

import roadflow as rf
from roadflow.cli import main
from tests.roads.download.server import Reply, as_reply, page_of, place

pytestmark = pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")


@pytest.fixture(autouse=True)
def american(server, market):
    """Sixteen blocks of 170 people in 80 homes fill the town, and another lies just outside."""
    corners = range(-600, 600, 300)
    blocks = [(market.box(x, y, x + 300, y + 300), 170, 80) for x in corners for y in corners]
    blocks.append((market.box(740, 0, 1040, 300), 999, 999))
    server.blocks[:] = [partial(page_of, blocks)]
    town = place(market.box(-750, -750, 750, 750), address={"country_code": "us"})
    server.places[:] = [as_reply([town])]


def test_a_us_place_takes_every_page_of_the_census_once(server):
    for _ in range(2):
        plan = rf.evacuate("Market Town")
        assert plan.vehicles == pytest.approx(16 * 170 / 1.7)
    assert server.pages == ["0", "4", "8", "12", "16"]
    assert "1,600 (2020 US Census)" in plan.summary()
    assert "estimate" not in plan.summary().lower()


def test_a_place_name_goes_to_a_saved_report_from_the_command_line(tmp_path, capsys):
    main(["evacuate", "Market Town", "--no-timeline", "--json", "-o", "town.html"])
    assert json.loads(capsys.readouterr().out)["vehicles"] == pytest.approx(1600)
    assert "2020 US Census" in (tmp_path / "town.html").read_text(encoding="utf-8")


def test_a_file_of_roads_takes_the_census_only_when_asked(server, market, market_net):
    zone = market.box(-750, -750, 0, 750)
    rf.evacuate(market_net, zone, vehicles="estimate")
    rf.evacuate("Market Town", vehicles="estimate")
    rf.evacuate("Market Town", vehicles=100)
    assert not server.pages
    assert rf.evacuate(market_net, zone, vehicles="census").vehicles == pytest.approx(800)
    homes = rf.Demand("census", vehicles_per_household=2, share=0.5)
    assert rf.evacuate(market_net, zone, vehicles=homes).vehicles == pytest.approx(8 * 80)


def test_a_large_block_counts_where_its_streets_are(server, market):
    server.blocks[:] = [partial(page_of, [(market.box(-4000, -700, 700, 700), 170, 900)])]
    with pytest.warns(rf.RoadflowWarning, match="900 housing units.*holiday homes"):
        assert rf.evacuate("Market Town").vehicles == pytest.approx(900 * 1.5)
    residents = rf.Demand(unit="people")
    assert rf.evacuate("Market Town", vehicles=residents).vehicles == pytest.approx(100)


def stuck(fields):
    cells = {"GEOID": "1", "POP100": 5, "HU100": 2, "INTPTLON": "+10.0", "INTPTLAT": "+45.0"}
    return as_reply({"features": [{"attributes": cells}], "exceededTransferLimit": True})


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(status=503), "503"),
        (as_reply({"error": {"code": 500, "message": "Error performing query"}}), "performing"),
        (Reply(b"<html>The requested URL was rejected"), "web page"),
        (stuck, "next page"),
        (as_reply({"features": []}), "nobody"),
    ],
)
def test_without_the_census_no_time_is_guessed(server, reply, cause):
    server.blocks[:] = [reply]
    with pytest.raises(rf.InputError, match=f"{cause}.*'estimate'"):
        rf.evacuate("Market Town")
    with pytest.warns(rf.RoadflowWarning) as caught:
        rf.egress("Market Town")
    assert "ESTIMATE" in str(caught[0].message)
    assert cause in str(caught[0].message)
    with pytest.raises(rf.RoadflowError, match=cause):
        rf.evacuate("Market Town", vehicles="census")


def test_a_scenario_that_failed_during_an_outage_is_not_served_later(server, tmp_path):
    def vehicles():
        table = rf.compare("Market Town", [rf.Scenario("Today")], cache=tmp_path / "rows").table
        return table["vehicles"].iloc[0]

    server.blocks.insert(0, Reply(status=500))
    assert vehicles() != pytest.approx(1600)
    assert vehicles() == pytest.approx(1600)


def test_every_kind_of_report_names_the_census(tmp_path):
    cases = [rf.Scenario("Today"), rf.Scenario("Counted", vehicles=100)]
    for _ in range(2):  # the second is from the cache
        words = rf.compare("Market Town", cases, cache=tmp_path / "rows").summary()
        assert "In 'Today': Demand: 2,720 people from the 2020 US Census" in words
    for result in (rf.egress("Market Town"), rf.study("Market Town", scenarios=cases[:1])):
        assert "1,600 (2020 US Census)" in result.summary()
