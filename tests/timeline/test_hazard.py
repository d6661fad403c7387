"""A hazard catches people wherever they are, under every routing."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import roadflow as rf
from tests.towns import CRS, EAST, NORTH, both_ways, box, point, town

ROUTINGS = pytest.mark.parametrize("routing", ["drivers", "optimal", "nearest"])
EVENLY = {100: 1}  # a hundredth set out in each minute
ZONE = box(-400, -400, 400, 400)


def valley(bridge=1800):
    """Homes along 1 to 2. A road runs east through 3, 4 and 5, and leaves the data at 6."""
    places = {1: (0, 0), 2: (0, 300), 3: (600, 0), 4: (750, 0), 5: (4000, 0), 6: (9000, 0)}
    places |= {node + 10: (places[node][0], 80) for node in (3, 4, 5)}
    main = {"highway": "primary", "name": "Valley Road", "capacity": 1800, "speed_kph": 60}
    streets = [(1, 3, main), (3, 4, main), (4, 5, main | {"capacity": bridge}), (5, 6, main)]
    graph = town(
        places, both_ways([(1, 2, 1800), *streets, *((n, n + 10, 900) for n in (3, 4, 5))])
    )
    for node in graph:
        graph.nodes[node]["street_count"] = len(graph[node]) + (node == 6)
    return rf.load(graph)


def sites(*spots, **columns):
    return gpd.GeoDataFrame(columns, geometry=[point(*spot) for spot in spots], crs=CRS)


def trapped(plan, **options):
    timeline = plan.over_time(**{"departures": EVENLY} | options)
    assert timeline.verify()
    assert timeline.stranded["vehicles"].sum() == pytest.approx(plan.stranded["vehicles"].sum())
    return timeline.trapped["vehicles"].sum()


@pytest.fixture(scope="module")
def plan():
    return rf.evacuate(valley(), ZONE, vehicles={2: 200})


@ROUTINGS
def test_only_the_homes_that_it_reaches_are_lost_before_their_street(routing):
    homes = sites((-120, 200), (120, 210), cars=[300, 100])
    plan, fire = rf.evacuate(valley(), ZONE, vehicles=homes), box(-300, 150, -60, 260)
    assert trapped(plan, routing=routing, hazard={fire: 25}) == pytest.approx(225, abs=5)


@ROUTINGS
def test_those_who_are_ready_but_cannot_get_onto_the_street_are_caught_at_home(routing):
    plan = rf.evacuate(valley(), ZONE, vehicles=sites((-120, 200), cars=[1000]))
    options = {"departures": "instant", "hazard": {box(-300, 150, -60, 260): 10}}
    assert trapped(plan, routing=routing, **options) == pytest.approx(700, abs=40)


@ROUTINGS
def test_a_queue_cannot_all_wait_just_outside_it(routing):
    """By minute 30 the bridge has passed 150, and the 150 m before it hold 20.

    Perfect control also keeps about 100 in the other lane and the side streets, and drivers, who
    are held at the far end of the bridge, can stand on its 3,250 m.
    """
    plan = rf.evacuate(valley(bridge=300), ZONE, vehicles={2: 800})
    options = {"departures": "instant", "hazard": {box(-500, -500, 590, 500): 30}}
    parked = {"nearest": 0, "optimal": 100, "drivers": 3250 / 7.5}[routing]
    assert trapped(plan, routing=routing, **options) == pytest.approx(630 - parked, abs=35)


@ROUTINGS
def test_a_flood_that_goes_down_has_still_caught_people(plan, routing):
    flood = {ZONE: {"minute": 40, "reopens": 600}}
    assert trapped(plan, routing=routing, hazard=flood) == pytest.approx(122, abs=4)
    assert trapped(plan, routing=routing, closures=flood) <= 3  # as a closure, it is roadworks


@ROUTINGS
@pytest.mark.parametrize("argument", ["hazard", "closures"])
def test_an_exit_that_it_reaches_days_later_saves_nobody(routing, argument):
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, exits=[5])
    assert trapped(plan, routing=routing, **{argument: {box(3900, -50, 4100, 50): 5000}}) == 200


@ROUTINGS
def test_automatic_exits_lie_beyond_it(plan, routing):
    assert list(plan.exits.index) == [5]
    timeline = plan.over_time(routing=routing, hazard={box(5000, -500, 6000, 500): 900})
    assert timeline.exits["vehicles"].to_dict() == pytest.approx({6: 200})


def test_where_it_reaches_the_edge_of_the_data_nobody_is_known_to_be_safe(plan):
    timeline = plan.over_time(routing="drivers", hazard={box(8000, -500, 9500, 500): 900})
    assert timeline.trapped["vehicles"].sum() == 200
    assert "every exit" in timeline.to_dict()["alarms"][0]


@ROUTINGS
@pytest.mark.parametrize(("refuge", "lost"), [("no", 150), ("yes", 0)])
def test_a_shelter_that_it_reaches_counts_only_as_a_refuge(routing, refuge, lost):
    shelters = sites((750, 110), (4000, 80), max_vehicles=[500, 50], refuge=[refuge, "no"])
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, shelters=shelters)
    hazard = {box(700, 100, 800, 200): 400, box(-50, 250, 50, 350): 400}
    assert trapped(plan, routing=routing, hazard=hazard) == pytest.approx(lost)


@ROUTINGS
def test_a_shelter_is_lost_with_any_of_its_ground_or_with_the_way_to_it(routing):
    grounds = gpd.GeoSeries([box(3950, 300, 4050, 480)], crs=CRS)
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, shelters=grounds)
    assert trapped(plan, routing=routing, hazard={box(3900, 460, 4100, 600): 900}) == 200
    between = {box(3900, 150, 4100, 200): 54.5}  # the drive takes 4.5 minutes
    assert trapped(plan, routing=routing, hazard=between) == pytest.approx(100, abs=4)


def test_an_exit_is_lost_where_it_was_meant_to_be_though_its_node_is_not():
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, exits=point(4200, 0))
    assert trapped(plan, hazard={box(4100, -50, 4300, 50): 900}) == 200


@pytest.mark.parametrize(
    "hazard",
    [
        {shapely.LineString(ZONE.exterior.coords): 40},
        {ZONE: {"minute": 40, "share_open": 0.5}},
        rf.Hazard({point(-900, 150): pd.Timedelta("40min")}, unit="hours", buffer=1000),
    ],
    ids=["a perimeter", "partly open", "a widened point"],
)
def test_however_an_area_is_given_it_catches_people(plan, hazard):
    assert trapped(plan, hazard=hazard) == pytest.approx(122, abs=4)


@pytest.mark.parametrize(
    ("hazard", "message"),
    [
        ({box(0, 3000, 100, 3100): 5}, "hazard: no road"),
        (sites(minute=[]), "no rows"),
        (rf.Hazard(sites((0, 0), minute=[2]), unit="hours"), "says minutes"),
    ],
)
def test_what_is_likely_a_mistake_does_not_pass_for_harmless(plan, hazard, message):
    with pytest.raises(rf.InputError, match=message):
        plan.over_time(hazard=hazard)


def test_a_bands_description_may_give_its_unit(plan, tmp_path):
    file = raster(
        tmp_path / "fire.tif",
        [np.pad(np.full((8, 8), 2400), 6, constant_values=-1)],
        ("Arrival (seconds)",),
    )
    assert trapped(plan, hazard=file) == pytest.approx(122, abs=4)


def test_room_for_part_of_a_vehicle_traps_no_driver():
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, shelters={5: 120.9})
    assert plan.over_time(routing="drivers").trapped.empty


def test_areas_in_a_file_or_a_list_are_a_hazard_too(tmp_path):
    plan = rf.evacuate(valley(), ZONE, vehicles={2: 200}, exits=[5])
    area = gpd.GeoSeries([box(3900, -50, 4100, 50)], crs=CRS)
    area.to_file(file := tmp_path / "fire.geojson")
    for place in (file, area, list(area)):
        assert trapped(plan, closures=[(place, 5000)]) == 200


@pytest.mark.parametrize(("unit", "time"), [("seconds", 2400), ("hours", 2 / 3), (None, 40)])
def test_times_may_be_in_any_unit(plan, unit, time):
    column = {"seconds": "time", "hours": "Hours", None: "minute"}[unit]
    table = gpd.GeoDataFrame({column: [time]}, geometry=[ZONE], crs=CRS)
    for source in (table, {ZONE: time}):
        assert trapped(plan, hazard=rf.Hazard(source, unit=unit)) == trapped(
            plan, hazard={ZONE: 40}
        )


def raster(path, bands, descriptions=None):
    """Cells of 100 m, from 1,000 m west and north of the village."""
    corner, (height, width) = (
        rasterio.Affine(100, 0, EAST - 1000, 0, -100, NORTH + 1000),
        bands[0].shape,
    )
    shape = {"width": width, "height": height, "count": len(bands), "dtype": "float32"}
    with rasterio.open(path, "w", crs=CRS, transform=corner, nodata=-1, **shape) as file:
        file.write(np.array(bands, "float32"))
        file.descriptions = descriptions or (None,)
    return path


def test_a_buffer_widens_areas_and_rasters_alike(plan, tmp_path):
    cells = np.full((20, 20), -1.0)
    cells[7:9, 5:7] = 2400  # it ends 300 m west of the homes
    file, area = raster(tmp_path / "fire.tif", [cells]), {box(-500, 100, -300, 300): 2400}
    for source in (file, area):
        assert trapped(plan, hazard=rf.Hazard(source, unit="seconds", buffer=150)) == 0
        wide = rf.Hazard(source, unit="seconds", buffer=320)
        assert trapped(plan, hazard=wide) == pytest.approx(122, abs=4)


@pytest.mark.parametrize(("depth", "lost"), [(0.5, 102), (0.1, 162)])
def test_water_arrives_when_it_is_first_deep_enough(plan, tmp_path, depth, lost):
    under = np.pad(np.ones((8, 8)), 6)
    depths = [metres * under for metres in (0.2, 0.9, 0)]
    file = raster(tmp_path / "wave.tif", depths, ("1200 s", "50 min", "2 h"))
    assert trapped(plan, hazard=rf.Hazard(file, depth=depth)) == pytest.approx(lost, abs=4)


@pytest.mark.parametrize("options", [{"unit": "days"}, {"buffer": -1}, {"depth": math.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(rf.InputError, match=next(iter(options))):
        rf.Hazard({ZONE: 5}, **options)


def test_a_scenario_takes_a_hazard_in_python_and_from_a_file(tmp_path):
    (tmp_path / "fire.csv").write_text(f'wkt,time\n"{ZONE}",2400\n')
    (tmp_path / "cases.toml").write_text(
        '[[scenario]]\nname = "Fire"\nvehicles = {2 = 200}\nexits = [6]\n'
        'hazard = {source = "fire.csv", unit = "seconds"}\n'
    )
    given = rf.Scenario("Fire", vehicles={2: 200}, exits=[6], hazard={ZONE: 40})
    tables = [rf.compare(valley(), cases).table for cases in ([given], tmp_path / "cases.toml")]
    lost = [table.loc["Fire", "expected_trapped"] for table in tables]
    assert lost[0] == lost[1] == pytest.approx(200 * 0.73, abs=4)
