"""The default demand, from the populations in OSM data."""

import pytest

import roadflow as rf
from roadflow.cli import main
from tests.roads.towns import Town

PEOPLE_PER_VEHICLE = 1.7


@pytest.fixture
def town():
    """Four like streets at x = 0, 200, 400 and 600, off a main road that the data cuts."""
    town = Town()
    town.way(*((x, 0) for x in (-3000, 0, 200, 400, 600, 5000, 9000)), highway="primary")
    for x in range(0, 601, 200):
        town.way((x, 0), (x, 400))
    return town


def outline(town, west, east, **tags):
    ring = [(west, -50), (east, -50), (east, 450), (west, 450), (west, -50)]
    town.way(*ring, highway=None, **tags)


def bound(town, west, east, name, level=8, **tags):
    outline(town, west, east, boundary="administrative", admin_level=level, name=name, **tags)


def people(town, folder, zone, vehicles=None):
    net = town.load(folder)
    zone = town.box(zone[0], -50, zone[1], 450) if isinstance(zone, tuple) else zone
    return (
        rf.evacuate(net, zone, vehicles=vehicles, exits=[town[9000, 0]]).vehicles
        * PEOPLE_PER_VEHICLE
    )


def test_a_village_that_is_a_point_is_spread_over_its_homes(town, tmp_path):
    town.node((300, 200), place="village", name="Ely", population=1200, population__date="2021-03")
    assert people(town, tmp_path, (-100, 700)) == pytest.approx(1200)
    assert people(town, tmp_path, (-100, 300)) == pytest.approx(600, rel=0.02)
    plan = rf.evacuate(town.load(tmp_path), exits=[town[9000, 0]])
    assert "OpenStreetMap's population of Ely (1,200 in 2021)" in plan.summary()
    assert "706 (OSM population, 2021)" in plan.summary()


def test_a_town_tagged_thrice_and_its_suburb_are_counted_once(town, tmp_path):
    bound(town, -100, 700, "Ely", population=1000)
    bound(town, -110, 710, "Ely", level=7, population=1000)
    town.node((300, 200), place="town", name="Ely", population=1010)
    bound(town, -100, 100, "Old Town", level=10)
    town.node((10, 200), place="suburb", name="Old Town", population=700)
    assert people(town, tmp_path, "Ely") == pytest.approx(1000)
    assert people(town, tmp_path, "old town") == pytest.approx(700)
    assert people(town, tmp_path, (100, 700)) == pytest.approx(300)


def test_a_suburb_that_is_a_point_does_not_empty_its_neighbours(town, tmp_path):
    bound(town, -100, 700, "Ely", population=8000)
    town.node((0, 200), place="suburb", name="Westside", population=2000)
    assert people(town, tmp_path, (100, 300)) == pytest.approx(2000, rel=0.15)


def test_parts_that_outnumber_their_town_are_scaled_to_it(town, tmp_path):
    bound(town, -100, 700, "Ely", population=1000)
    bound(town, -100, 300, "West", level=10, population=900)
    bound(town, 300, 700, "East", level=10, population=600)
    assert people(town, tmp_path, "Ely") == pytest.approx(1000)


def test_a_neighbour_lends_no_people_across_a_boundary(town, tmp_path):
    bound(town, -100, 300, "West")
    town.node((500, 200), place="town", name="East", population=9000)
    with pytest.raises(rf.InputError, match="no population for West"):
        people(town, tmp_path, "West")
    assert people(town, tmp_path, (300, 700)) == pytest.approx(9000)


def test_homes_of_no_counted_place_are_estimated_only_when_asked(town, tmp_path):
    town.node((300, 200), place="village", name="Ely", population=100)
    town.way((5000, 0), (5000, 400))
    with pytest.raises(rf.InputError, match=r"about 29% of the homes.*'estimate'"):
        people(town, tmp_path, (-100, 5100))
    with pytest.warns(rf.RoadflowWarning, match="partly an ESTIMATE"):
        total = people(town, tmp_path, (-100, 5100), "estimate")
    assert total == pytest.approx(100 + 400 / 25 * 1.5 * PEOPLE_PER_VEHICLE, rel=0.01)


def test_a_few_stray_homes_are_added_to_a_population(town, tmp_path):
    bound(town, -100, 700, "Ely", population=4000)
    town.way((5000, 0), (5000, 400))
    assert people(town, tmp_path, (-100, 5100)) == pytest.approx(4000 + 16 * 2.55, rel=0.001)


def test_a_city_is_not_crowded_into_an_extract_of_its_centre(town, tmp_path):
    town.node((300, 200), place="city", name="Metropolis", population=2_000_000)
    with pytest.warns(rf.RoadflowWarning, match="is an ESTIMATE"):
        assert people(town, tmp_path, (-100, 700), "estimate") < 1000


def test_a_figure_for_each_household_still_applies(town, tmp_path):
    town.node((300, 200), place="village", name="Ely", population=1700)
    demand = rf.Demand(vehicles_per_household=3)
    plan = rf.evacuate(town.load(tmp_path), vehicles=demand, exits=[town[9000, 0]])
    assert plan.vehicles == pytest.approx(2000)


def test_a_name_that_is_no_boundary_or_several_says_what_there_is(town, tmp_path):
    bound(town, -100, 100, "Newton", population=10)
    bound(town, 500, 700, "Newton", population=20)
    with pytest.raises(rf.InputError, match=r"no file.*did you mean 'Newton'"):
        people(town, tmp_path, "Newtown")
    with pytest.raises(rf.InputError, match=r"could be Newton \(W10006, level 8\) or"):
        people(town, tmp_path, "Newton")
    assert people(town, tmp_path, "W10007") == pytest.approx(20)


@pytest.mark.parametrize(
    ("file", "populations"),
    [
        ("andorra", {"Andorra la Vella": 24_678, "Escaldes-Engordany": 14_521}),
        ("monaco", {"Monaco": 35_881, "Monte-Carlo": 15_507}),
        ("harrisburg", {"Steelton": 5609, "Paxtang": 1491}),
    ],
)
def test_real_towns_follow_their_tags(shared, file, populations):
    net = rf.load(shared / f"data/osm/{file}.osm.pbf")
    found = {name: rf.evacuate(net, name).vehicles * PEOPLE_PER_VEHICLE for name in populations}
    assert found == pytest.approx(populations, rel=0.01)


def test_a_village_that_is_mapped_twice_is_counted_once(town, tmp_path):
    for x, kind in ((200, "village"), (400, "suburb")):
        town.node((x, 200), place=kind, name="Ely", population=1200)
    assert people(town, tmp_path, (-100, 700)) == pytest.approx(1200)


def test_a_named_zone_works_from_the_command_line_and_a_scenario_file(town, tmp_path, capsys):
    bound(town, -100, 700, "Saint-Émile", population=1700)
    roads, way_out = str(town.save(tmp_path / "town.osm")), str(town[9000, 0])
    assert main(["egress", roads, "--zone", "saint-emile", "--exits", way_out]) == 0
    assert "Saint-Émile" in capsys.readouterr().out.splitlines()[0]
    cases = tmp_path / "cases.toml"
    cases.write_text(f"[[scenario]]\nname = 'A'\nzone = 'Saint-Emile'\nexits = [{way_out}]")
    assert rf.compare(roads, cases).table["vehicles"].tolist() == pytest.approx([1000])


def test_a_village_with_no_boundary_cannot_be_a_zone(town, tmp_path):
    town.node((300, 200), place="village", name="Ely")
    with pytest.raises(rf.InputError, match="'ely' as a settlement, with no boundary"):
        rf.evacuate(town.load(tmp_path), "ely")
