"""Places and polygons, against servers on loopback."""

import copy
import re
import sys

import osmnx as ox
import pytest
import shapely
from pandas.testing import assert_frame_equal

import roadflow as rf
from tests.roads.download.server import Reply, as_reply, asked_area, place, serving
from tests.roads.towns import layout_of, market_town


def test_a_place_gives_the_network_of_its_file(server, market_net):
    assert_frame_equal(rf.load("Market Town").edges, market_net.edges)
    assert server.searches == ["Market Town"]


def test_a_place_is_its_own_zone_and_leaves_by_its_main_roads():
    plan = rf.evacuate("Market Town", vehicles=1000)
    assert set(plan.exits.query("vehicles > 0")["name"]) == {"High Street", "Hill Road"}
    assert plan.verify()


@pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
def test_woodacre_evacuates(shared, server):
    folder = shared / "data/woodacre"
    server.places[:] = [Reply((folder / "nominatim.json").read_bytes())]
    server.roads[:] = [Reply((folder / "overpass.json").read_bytes())]
    plan = rf.evacuate("Woodacre, California", vehicles="estimate")
    assert plan.verify()
    assert plan.min_minutes > 0
    assert plan.stranded["vehicles"].sum() < 0.05 * plan.vehicles


def test_the_download_reaches_beyond_the_nearest_exits(server, market):
    zone = market.box(-750, -750, 750, 750)
    for area in (zone, zone.bounds, ",".join(map(str, zone.bounds))):
        rf.load(area, model=rf.CapacityModel(exit_distance=2000))
    assert not server.searches
    assert asked_area(server.queries[0]).contains(market.box(-3500, -750, 3500, 750))


@pytest.mark.filterwarnings("ignore::roadflow.RoadflowWarning")
def test_the_download_reaches_beyond_a_hazard(server, market):
    fire = market.box(500, -500, 9000, 500)
    rf.compare("Market Town", [rf.Scenario("Fire", vehicles=100, hazard={fire: 300})])
    assert asked_area(server.queries[0]).contains(market.box(9000, -500, 12_000, 500))


def test_a_large_area_comes_in_tiles_that_join_up(server, market, market_net):
    area = market.box(-30_000, -5_000, 30_000, 5_000)
    assert_frame_equal(rf.load(area).edges, market_net.edges)
    assert len(server.queries) == 2
    assert shapely.union_all([asked_area(query) for query in server.queries]).contains(area)


def test_a_second_download_comes_from_the_cache(server, monkeypatch, tmp_path):
    assert_frame_equal(rf.load("Market Town").edges, rf.load("Market Town").edges)
    assert (len(server.searches), len(server.queries)) == (1, 1)
    for damage in (b"{", b"\xff\xfe\x00", b"null", b"[7]"):
        for file in (tmp_path / "cache").iterdir():
            file.write_bytes(damage)
        assert len(rf.load("Market Town").crossings) == 1
    monkeypatch.setattr(ox.settings, "use_cache", False)
    rf.load("Market Town")
    assert (len(server.searches), len(server.queries)) == (6, 6)


def test_osmnx_settings_can_name_the_servers(server, monkeypatch):
    for service in ("nominatim", "overpass"):
        monkeypatch.setattr(ox.settings, f"{service}_url", server.url)
        monkeypatch.delenv(f"ROADFLOW_{service.upper()}_URL")
    rf.load("Market Town")
    assert (len(server.searches), len(server.queries)) == (1, 1)


def test_osmnx_settings_are_left_as_they_were(server):
    def settings():
        return copy.deepcopy(
            {name: getattr(ox.settings, name) for name in ox.settings.__annotations__}
        )

    before = settings()
    server.places.insert(0, Reply(status=403))
    with pytest.raises(rf.DownloadError, match="403"):
        rf.load("Market Town")
    rf.load("Market Town")
    assert settings() == before
    assert "nominatim_url" in before


@pytest.mark.parametrize(
    ("reply", "error", "cause"),
    [
        (as_reply([]), rf.InputError, "no place is called 'Nowhere'"),
        (as_reply([place(shapely.Point(10, 45))]), rf.InputError, "no boundary for 'Nowhere'"),
        (Reply(b"<html>Log in</html>"), rf.DownloadError, "could not look up"),
        (as_reply([{}]), rf.DownloadError, "could not look up"),
    ],
)
def test_a_place_with_no_boundary_is_an_error(server, reply, error, cause):
    server.places[:] = [reply]
    with pytest.raises(error, match=cause):
        rf.load("Nowhere")
    assert not server.queries


@pytest.mark.parametrize("status", [429, 504])
@pytest.mark.parametrize(("service", "log"), [("places", "searches"), ("roads", "queries")])
def test_a_busy_server_gets_three_tries(server, status, service, log):
    getattr(server, service)[:0] = [Reply(status=status)] * 5
    with pytest.raises(rf.DownloadError, match=rf"{status}.*\.osm\.pbf"):
        rf.load("Market Town")
    assert len(getattr(server, log)) == 3
    assert len(rf.load("Market Town").crossings) == 1


FAULTS = {
    "sent no roads": lambda whole: as_reply({"elements": []}),
    "empty or cut off": lambda whole: Reply(b""),
    "cut off": lambda whole: Reply(as_reply(whole).body[:-50]),
    "no whole reply": lambda whole: as_reply(whole)._replace(missing=50),
    "partial": lambda whole: as_reply(whole | {"remark": "runtime error: open64: 2 No such file"}),
    "a web page": lambda whole: Reply(b"<!DOCTYPE html><p>Please log in"),
    "406.*http_user_agent": lambda whole: Reply(b"<html>", status=406),
    "lacks some nodes": lambda whole: as_reply({"elements": whole["elements"][1:]}),
    "not OSM data": lambda whole: as_reply({"elements": [7]}),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_partial_data_is_an_error_and_is_not_cached(server, market, market_net, cause):
    server.roads.insert(0, FAULTS[cause](market.reply()))
    with pytest.raises(rf.DownloadError, match=rf"{cause}.*\.osm\.pbf"):
        rf.load("Market Town")
    assert_frame_equal(rf.load("Market Town").edges, market_net.edges)


@pytest.mark.parametrize("service", ["NOMINATIM", "OVERPASS"])
def test_with_no_server_the_error_says_to_use_a_file(monkeypatch, service):
    with serving() as stopped:
        pass
    monkeypatch.setenv(f"ROADFLOW_{service}_URL", stopped.url)
    with pytest.raises(rf.DownloadError, match=r"\.osm\.pbf"):
        rf.load("Market Town")


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        (shapely.box(-180, -90, 180, 90), "ROADFLOW_MAX_AREA_KM2"),
        (shapely.box(5, 42, 12, 48), "ROADFLOW_MAX_AREA_KM2"),
        (shapely.box(179.9, 0, 180, 0.1), "date line"),
        (shapely.box(179.9, 0, 180, 0.1) | shapely.box(-180, 0, -179.9, 0.1), "date line"),
    ],
)
def test_an_area_that_cannot_be_downloaded_is_refused_before_asking(server, area, cause):
    with pytest.raises(rf.InputError, match=cause):
        rf.load(area)
    assert not server.queries


def test_the_limit_on_area_can_be_changed(monkeypatch):
    monkeypatch.setenv("ROADFLOW_MAX_AREA_KM2", "10")
    with pytest.raises(rf.InputError, match="over the limit of 10;"):
        rf.load("Market Town")
    monkeypatch.setenv("ROADFLOW_MAX_AREA_KM2", "30")
    assert len(rf.load("Market Town").crossings) == 1


@pytest.mark.parametrize(
    "name", ["roads.pfb", "Town.OSM", "maps/town", "My Maps/Town", "My Maps", r"C:\town", " "]
)
def test_a_mistyped_file_name_is_never_looked_up(server, tmp_path, name):
    (tmp_path / "My Maps").mkdir()
    with pytest.raises(rf.InputError, match=r"no such file|a folder|empty"):
        rf.load(name)
    assert not server.searches


@pytest.mark.parametrize("name", ["Washington, D.C.", "Biel/Bienne", "St. Helena"])
def test_a_place_may_have_dots_and_slashes(server, name):
    rf.load(name)
    assert server.searches == [name]


def test_every_request_names_roadflow_and_keeps_the_users_options(server, monkeypatch):
    rf.load("Market Town")
    assert server.agents == {f"roadflow/{rf.__version__}"}
    statuses = []
    hooks = {"response": lambda response, **_: statuses.append(response.status_code)}
    options = {"headers": {"X-Office": "7"}, "hooks": hooks}
    monkeypatch.setattr(ox.settings, "requests_kwargs", options)
    monkeypatch.setattr(ox.settings, "http_user_agent", "Testshire planning office")
    monkeypatch.setattr(ox.settings, "use_cache", False)
    rf.load("Market Town")
    assert f"roadflow/{rf.__version__} Testshire planning office" in server.agents
    assert (statuses, len(server.agents)) == ([200, 200], 2)


@pytest.mark.parametrize(
    ("status", "retry_after", "seconds"),
    [
        ("Slot available after: 2024-03-09T10:01:15Z, in 75 seconds.\n", None, 76),
        ("<html>", None, 30),
        ("2 slots available now.", 0, 30),
        ("", 120, 120),
    ],
)
def test_a_throttled_client_waits_as_it_is_told(server, pauses, status, retry_after, seconds):
    server.status = status
    server.roads.insert(0, Reply(status=429, retry_after=retry_after))
    rf.load("Market Town")
    assert pauses[-1] == seconds


def test_a_wait_of_hours_is_an_error_and_not_an_early_try(server):
    server.roads.insert(0, Reply(status=429, retry_after=7200))
    with pytest.raises(rf.DownloadError, match="asks to wait 120 min"):
        rf.load("Market Town")
    assert len(server.queries) == 1


def test_the_query_keeps_osmnx_limits_and_the_client_outwaits_it(server, market, monkeypatch):
    waits = []
    hooks = {"response": lambda response, timeout, **_: waits.append(timeout)}
    settings = {"requests_timeout": 90, "overpass_memory": 2**28, "max_query_area_size": 3e7}
    for name, value in (settings | {"requests_kwargs": {"hooks": hooks}}).items():
        monkeypatch.setattr(ox.settings, name, value)
    rf.load(market.box(-750, -750, 750, 750))
    assert all(q.startswith("[out:json][timeout:90][maxsize:268435456];") for q in server.queries)
    assert len(server.queries) == 4
    assert min(waits) > 90


def test_footpaths_are_not_asked_for(server):
    rf.load("Market Town")
    (wanted,) = re.findall(r'\["highway"(.*?)\]', server.queries[0])
    kinds = ("residential", "primary_link", "footway", "path", "steps", "cycleway")
    assert [kind for kind in kinds if re.search(wanted.strip('~"'), kind)] == list(kinds[:2])


@pytest.mark.parametrize(
    "remark", ['Query timed out in "query" at line 1', "Query run out of memory using 2048 MB"]
)
def test_a_tile_that_is_too_much_is_split_and_stays_so(server, market, market_net, remark):
    too_much = as_reply({"elements": [], "remark": f"runtime error: {remark}"})
    server.roads.insert(0, too_much)
    for _ in range(2):
        assert_frame_equal(rf.load("Market Town").edges, market_net.edges)
    whole, *quarters = map(asked_area, server.queries)
    assert len(quarters) == 4
    assert shapely.union_all(quarters).buffer(1e-4).covers(whole)
    server.roads[:] = [too_much]
    with pytest.raises(rf.DownloadError, match=remark[:12]):
        rf.load(market.box(0, 0, 100, 100))
    assert len(server.queries) == 5 + 4


def test_an_empty_tile_is_cached(server, market):
    for _ in range(2):
        rf.load(market.box(-750, -750, 70_000, 750))
    assert len(server.queries) == 2


def test_a_cache_that_cannot_be_written_is_only_a_warning(tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    with pytest.warns(rf.RoadflowWarning, match="cannot write to the cache"):
        assert len(rf.load("Market Town").crossings) == 1


def test_reports_give_the_date_of_the_map_data():
    assert "2024-03-09" in rf.evacuate("Market Town", vehicles=100).summary()


def test_the_guard_of_the_tests_refuses_other_addresses():
    # These only raise the audit events; no socket is opened.
    sys.audit("socket.connect", None, ("127.0.0.1", 80))
    with pytest.raises(PermissionError):
        sys.audit("socket.connect", None, ("192.0.2.1", 80))
    with pytest.raises(PermissionError):
        sys.audit("socket.getaddrinfo", "example.invalid", 80, 0, 0, 0)


def test_a_download_has_its_turn_restrictions_and_landmarks(server):
    town = market_town()
    spur, lane = town.way((600, 600), (700, 600)), town.way((700, 600), (700, 700), name="Lane")
    town.way((700, 600), (740, 600))
    town.relation(
        ("from", spur),
        ("via", (700, 600)),
        ("to", lane),
        type="restriction",
        restriction="no_left_turn",
    )
    town.node((10, 10), place="village", name="Market")
    server.roads[:] = [as_reply(town.reply())]
    layout = layout_of(rf.load("Market Town"))
    assert [layout.names[onto] for _, onto in layout.banned_turns] == ["Lane"]
    assert [place.name for place in layout.survey.landmarks.settlements] == ["Market"]
