"""The web page in a real browser, with every request blocked."""

import io
import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from roadflow.render import NotebookPage
from roadflow.render.drawing import palette
from roadflow.render.page import map_data
from roadflow.render.saving import save

# The pixels of a canvas that have one colour: how many, and the leftmost, from the map's corner.
FIND = """([id, [r, g, b]]) => {
  const canvas = document.getElementById(id);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let [count, x, y] = [0, Infinity, 0];
  for (let i = 0; i < data.length; i += 4) {
    if (data[i + 3] < 30 || Math.hypot(data[i] - r, data[i + 1] - g, data[i + 2] - b) > 6) continue;
    count++;
    if ((i / 4) % canvas.width < x) [x, y] = [(i / 4) % canvas.width, i / 4 / canvas.width];
  }
  const [own, map] = [canvas, canvas.closest("#map")].map((e) => e.getBoundingClientRect());
  return { count, x: x + own.x - map.x, y: y + own.y - map.y };
}"""
LOW, MIDDLE, FULL = (key.fill for key in palette.LOADS)
ROUTE = "#11151b"


def find(page, colour, canvas="traffic"):
    return page.evaluate(FIND, [canvas, ImageColor.getrgb(colour)[:3]])


def pixels(page, colour, canvas="traffic"):
    return find(page, colour, canvas)["count"]


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all tests, since each new one costs a process. It can load nothing but pages."""
    page = browser.new_page()
    page.requested, page.complaints = [], []

    def block(route):
        page.requested.append(route.request.url)
        route.abort()

    page.route(lambda url: not re.fullmatch(r"file://.*/page\.html", url), block)
    for event in ("pageerror", "dialog"):
        page.on(event, lambda what: page.complaints.append(what))
    # The tests' own reading of pixels earns a hint about speed.
    page.on("console", lambda m: "willReadFrequently" in m.text or page.complaints.append(m.text))
    return page


@pytest.fixture
def visit(tab, tmp_path):
    """Open a report's page. Any request or console message fails the test."""

    def opened(report, width=1100, tiles=None):
        save(report, path := tmp_path / "page.html", tiles=tiles)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(media="screen")
        tab.goto(path.as_uri())
        tab.wait_for_selector("body.ready")
        return tab

    yield opened
    tab.goto("about:blank")
    trouble, tab.requested, tab.complaints = tab.requested + tab.complaints, [], []
    assert trouble == []


def test_the_answer_comes_first_and_roads_and_flows_are_drawn(visit, make):
    page = visit(make())
    assert page.inner_text("#answer p >> nth=0") == "The roads need at least 2 h 00 min."
    assert page.inner_text("#cautions") == "Check: The demand is an estimate."
    assert page.text_content("#assumptions") == "Smoke is not modelled."
    assert "OpenStreetMap" in page.inner_text("#map")
    assert page.is_visible(".leaflet-control-scale")
    assert pixels(page, palette.MAIN_ROAD.fill, "ground") > 300
    assert min(pixels(page, colour) for colour in (LOW, MIDDLE, FULL)) > 100
    assert find(page, LOW)["x"] < find(page, FULL)["x"] < find(page, MIDDLE)["x"]


def test_a_hostile_name_is_shown_as_text_and_no_other_script_can_run(visit, make, hostile):
    page = visit(make())
    page.click("#bottlenecks tbody button >> nth=0")
    assert page.title() == page.inner_text("h1") == f"Leaving {hostile}"
    assert page.inner_text("#bottlenecks tbody button >> nth=0") == hostile
    assert page.inner_text("#card h3") == hostile
    assert page.locator("img").count() == 0
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert re.match(r"default-src 'none'; script-src 'sha256-[^ ]+';", policy)


def test_clicking_a_bottleneck_zooms_to_it_and_shows_who_waits(visit, make):
    page = visit(make())
    scale = page.locator(".leaflet-control-scale").inner_html()
    assert pixels(page, ROUTE) == 0
    page.click("#bottlenecks tbody tr >> nth=1")
    assert "Area 1, the worst: 2,400 vehicles behind" in page.inner_text("#card")
    assert page.locator(".leaflet-control-scale").inner_html() != scale
    assert "East Road" in page.inner_text("tr.chosen")
    assert pixels(page, ROUTE) > 50
    page.keyboard.press("Escape")
    assert page.is_hidden("#card")
    assert pixels(page, ROUTE) == 0


def with_tuple_ids(table):
    def rename(node):
        return node if pd.isna(node) else ("n", int(node))

    if table.index.names == ["osmid"]:
        return table.set_axis(pd.Index(list(map(rename, table.index)), tupleize_cols=False))
    if table.index.names == ["u", "v", "key"]:
        ends = [(rename(u), rename(v), key) for u, v, key in table.index]
        return table.set_axis(pd.MultiIndex.from_tuples(ends, names=table.index.names))
    ids = [column for column in ("u", "v", "node") if column in table]
    return table.assign(**{column: list(map(rename, table[column])) for column in ids})


def in_feet(table):
    feet = "+proj=utm +zone=32 +units=us-ft"
    return table.to_crs(feet) if isinstance(table, gpd.GeoDataFrame) else table


@pytest.mark.parametrize("each", [in_feet, with_tuple_ids])
def test_clicking_a_neighbourhood_shows_its_route(visit, make, each):
    page = visit(make(each=each))
    start = find(page, LOW)
    page.click("#map", position={"x": start["x"] - 8, "y": start["y"] + 12})
    card = page.inner_text("#card")
    assert "Starting here: 600 vehicles" in card
    assert "East (75%), South (25%)" in card
    assert pixels(page, ROUTE) > 500


def test_the_slider_shows_the_flows_of_each_interval(visit, make):
    page = visit(make())
    page.fill("#slider", "2")
    moment = "30 min to 1 h 00 min: 1,200 safe, with perfect traffic management"
    assert page.inner_text("#moment") == moment
    assert pixels(page, FULL) > 500
    assert pixels(page, LOW) == pixels(page, MIDDLE) == 0
    page.click("#play")
    page.wait_for_selector("#moment:has-text('to 1 h 30 min')")
    assert pixels(page, FULL) == 0


def test_layers_switch_and_a_table_switches_its_own_on(visit, make):
    page, pocket = visit(make()), palette.POCKETS[-1].fill
    page.get_by_label("Vehicles an hour").uncheck()
    assert pixels(page, LOW) == pixels(page, pocket, "ground") == 0
    page.click("#pockets summary")
    page.click("#pockets tbody tr")
    assert "600 vehicles behind Mill Lane" in page.inner_text("#card")
    assert page.get_by_label("Vehicles with one way out").is_checked()
    assert pixels(page, pocket, "ground") > 1000


def test_each_kind_gets_its_parts_and_fits_a_phone(visit, make, kind):
    page = visit(make(kind), width=360)
    parts = ("map", "slider", "curve", "bottlenecks", "pockets", "closures", "sinks", "scenarios")
    assert {part for part in parts if page.is_visible(f"#{part}")} == {
        "evacuation": {"map", "slider", "curve", "bottlenecks", "pockets"},
        "flow": {"map", "bottlenecks", "sinks"},
        "timeline": {"map", "slider", "curve", "bottlenecks", "closures"},
        "egress": {"map", "pockets"},
        "comparison": {"scenarios"},
        "study": {"map", "slider", "curve", "bottlenecks", "pockets", "scenarios"},
    }[kind]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_comparison_lists_every_scenario_and_flags_the_harmful(visit, make):
    page = visit(make("comparison"))
    assert page.locator("#scenarios tbody tr").count() == 200
    flagged = page.locator("tr.alarming").all_inner_texts()
    assert len(flagged) == 4
    assert "Failed: no such street" in flagged[1]


def test_remedies_lead_to_the_map(visit, make):
    places = make().layers["bottlenecks"]()[["geometry"]]
    remedies = places.assign(measure=["Reverse a lane", "Post an officer"], minutes_saved=[5, 25])
    remedies.loc[0, "geometry"] = None
    page = visit(make(remedies=remedies))
    page.click("#remedies tbody tr >> nth=1")
    assert "Post an officer" in page.inner_text("#card")
    assert "saves 25 min" in page.inner_text("#card")


def test_a_road_that_strands_people_is_not_listed_last(visit, make):
    roads = make().layers["bottlenecks"]().iloc[[1] * 20].reset_index(drop=True)
    roads = roads.assign(minutes_added=np.arange(19, -1, -1), stranded=[0] * 19 + [980])
    page = visit(make(critical_roads=roads))
    first, second = page.locator("#critical_roads tbody tr").all_inner_texts()[:2]
    assert "980" in first
    assert "+19 min" in second


def test_a_result_with_nothing_in_it_has_a_page(visit, make):
    page = visit(make(each=lambda table: table[:0]))
    page.click("#map")
    assert page.is_hidden("#card")
    assert page.locator("table").count() == 0


def test_when_all_are_stranded_the_map_shows_them(visit, make):
    tables = {name: table() for name, table in make().layers.items()}
    nobody = {name: tables[name][:0] for name in ("bottlenecks", "areas", "exits")}
    report = make(
        edges=tables["edges"].assign(flow=0.0, utilization=0.0, vehicles=0.0),
        origins=tables["origins"].assign(minutes=np.nan, area=pd.NA),
        stranded=tables["origins"][["vehicles", "geometry"]].assign(reason="no way out"),
        **nobody,
    )
    page = visit(replace(report, in_full=None))
    assert pixels(page, palette.STRANDED.fill) > 60
    page.click("#stranded tbody tr >> nth=0")
    assert "1,800 vehicles, no way out" in page.inner_text("#card")


def test_a_map_that_leaves_roads_out_says_so(visit, make, monkeypatch):
    monkeypatch.setattr(map_data, "_MOST_FLOWS", 2)
    page = visit(make())
    assert "left out" in page.inner_text("#map-note")
    assert pixels(page, LOW) == 0 < pixels(page, FULL)


def test_on_paper_the_map_has_its_ground_and_its_flows(visit, make):
    page = visit(make())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    colours = {colour for _, colour in picture.getcolors(1 << 24)}
    assert picture.width == 680
    assert {ImageColor.getrgb(c) for c in (FULL, palette.AREA_RAMP[-1], palette.RED)} <= colours
    assert page.is_hidden("#slider")


def test_tiles_are_asked_for_only_from_the_host_that_was_given(visit, make):
    page = visit(make(), tiles="http://127.0.0.1:8123/{z}/{x}/{y}.png")
    page.wait_for_function("[...document.images].every((image) => image.complete)")
    assert page.requested
    assert all(re.fullmatch(r"http://127\.0\.0\.1:8123/[\d/]+\.png", u) for u in page.requested)
    assert "Tiles: 127.0.0.1:8123" in page.inner_text("#map")
    page.goto("about:blank")
    assert all("ERR_FAILED" in complaint for complaint in page.complaints)
    page.requested, page.complaints = [], []


def test_without_scripts_the_answer_is_still_there(make, tmp_path):
    save(make(), path := tmp_path / "a.html")
    fallback = re.search(r"<noscript>(.*)</noscript>", path.read_text("utf-8"), re.DOTALL)[1]
    assert "The roads need at least 2 h 00 min." in fallback
    assert "&lt;/script&gt;" in fallback


def test_the_first_screen_has_the_time_the_map_the_causes_the_remedies_and_the_checks(visit, make):
    page = visit(replace(make("study"), title="Village"), width=1280)
    assert "3 h 08 min\n2 h 42 min to 4 h 57 min" in page.inner_text("#headline")
    assert page.locator("#causes li").count() == page.locator("#cures li").count() == 3
    for part in ("#headline", "#map", "#alarms", "#causes", "#cures", "#cautions", "#legend"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800, part
    assert page.is_hidden("#assumptions")
    assert page.inner_text("#times tbody tr >> nth=0").split("\t")[2] == "1 h 01 min\n70 cut off"


def test_queues_grow_back_from_their_heads_as_time_is_played(visit, make, hostile):
    page = visit(make("drivers"))
    seen = []
    for step in "123":
        page.fill("#slider", step)
        seen.append(find(page, palette.QUEUES[2].fill))
    assert seen[1]["count"] > seen[0]["count"] > seen[2]["count"] == 0
    assert seen[1]["x"] < seen[0]["x"]
    page.click("#causes button >> nth=0")
    assert page.inner_text("#card h3") == hostile
    assert "700 m" in page.inner_text("#queues tr.chosen")


def test_closed_roads_and_exits_set_aside_are_listed_and_lead_to_the_map(visit, make):
    page = visit(make("drivers"))
    assert page.locator("#closed_roads tbody tr").all_inner_texts() == ["Quarry Road"]
    rows = page.locator("#exits_set_aside tbody tr")
    assert rows.all_inner_texts() == ["North Road\tdropped", "Hill Track\tit ends"]
    assert pixels(page, palette.WATER.fill, "ground") > 1000
    rows.first.click()
    assert "Exit dropped" in page.inner_text("#card")


def test_a_street_is_found_without_its_accents(visit, make):
    page = visit(make("drivers"), width=360)
    page.fill("#search input", "nowhere")
    assert page.inner_text("#found") == "No such street on this map"
    page.fill("#search input", "l'ete RUE")
    page.keyboard.press("Enter")
    assert page.inner_text("#card h3") == "Rue de l'Été"
    assert pixels(page, "#e6a700") > 100


def test_a_notebook_shows_the_whole_page_in_a_frame(visit, make, hostile):
    page = visit(make("comparison"))
    page.goto("about:blank")
    page.set_content(NotebookPage(make("drivers"), None)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("body.ready").wait_for()
    assert frame.locator("h1").inner_text() == f"Leaving {hostile}"


def test_a_hazard_spreads_as_time_is_played_and_is_not_listed_as_closures(visit, make):
    page = visit(make("study"))
    burnt = []
    page.get_by_label("Part of the zone").uncheck()
    for step in "13":
        page.fill("#slider", step)
        burnt.append(sum(pixels(page, ash, "ground") for ash in palette.HAZARD_RAMP[::4]))
    assert 1000 < burnt[0] < 0.9 * burnt[1]
    assert page.locator("#closures").count() == 0


def test_a_comparison_flags_those_whom_only_real_drivers_would_lose(visit, make):
    table = make("comparison").layers["scenarios"]()[:2].assign(stranded=0.0, trapped=0.0)
    table = table.assign(expected_minutes_90=[200.0, 150], expected_trapped=[0.0, 40])
    page = visit(make("comparison", scenarios=table))
    assert "40\t\n2 h 30 min" in page.inner_text("tr.alarming")
