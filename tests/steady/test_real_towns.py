import geopandas as gpd
import numpy as np
import pytest

import roadflow as rf
from tests.steady import oracle

ROAD_FILES = [
    *(f"osm/{name}.osm.pbf" for name in ("porto", "malta", "columbus", "harrisburg", "monaco")),
    *(
        f"osm/{name}.osm.pbf"
        for name in ("andorra", "las_palmas", "porto_alegre", "roxborough_park")
    ),
    *("osm/north_bayreuth.osm.gz", "osm/beatty_nv.osm", "osm/west_oakland.osm.bz2"),
    *("paradise/roads_2018.graphml", "graphml/atlanta_2020.graphml", "graphml/small.graphml"),
    *("woodacre/overpass.json", "seaside/overpass.json"),
]


@pytest.fixture
def data(shared):
    return shared / "data"


@pytest.mark.parametrize("file", ROAD_FILES)
def test_flows_match_or_tools_and_evacuations_verify(data, file):
    net, draw = rf.load(data / file), np.random.default_rng(0)
    ids = draw.permutation(net.nodes.index).tolist()
    few = min(len(ids) // 4, 16)
    everybody = dict(zip(ids[few:], draw.integers(0, 9, len(ids)).tolist(), strict=False))
    for sources in (ids[-few:], everybody):
        expected = oracle.most_flow(net, sources, ids[:few])
        assert expected > 0
        for method in ("auto", "split"):
            assert rf.max_flow(net, sources, ids[:few], method=method).value == expected
    middle = np.quantile(net.nodes.to_crs(4326).get_coordinates(), [0.3, 0.7], axis=0).ravel()
    assert rf.evacuate(net, tuple(middle), vehicles=len(ids)).verify()


def test_paradise_leaves_by_its_four_roads_and_by_no_dead_end(data):
    net = rf.load(data / "paradise/roads_2018.graphml")
    plan = rf.evacuate(net, data / "paradise/zone.geojson", vehicles=23_635)
    used = plan.exits[plan.exits["vehicles"] > 0]
    for road in ("Skyway", "Neal", "Clark", "Pentz"):
        assert used.loc[used["name"].str.contains(road), "vehicles"].sum() > 2_000
    streets = net.to_graph().to_undirected()
    for node, cut in net.nodes.loc[used.index, "data_edge"].notna().items():
        assert cut or len(set(streets[node])) > 1


def test_paradise_takes_households_from_census_tracts(data):
    roads, zone = data / "paradise/roads_2018.graphml", data / "paradise/zone.geojson"
    homes = rf.Demand(data / "paradise/tracts.shp", column="Tot_Est_HH", unit="households")
    tracts = gpd.read_file(homes.source).to_crs(32610)
    inside = tracts.intersection(gpd.read_file(zone).to_crs(32610).union_all()).area / tracts.area
    households, plan = tracts["Tot_Est_HH"].astype(float), rf.evacuate(roads, zone, vehicles=homes)
    # The tracts run far into empty forest, so the town has many more than its share of their area.
    assert 1.3 * inside @ households < plan.vehicles / 1.5 < households[inside > 0].sum()
    assert plan.verify()


def test_seaside_goes_to_its_shelters(data):
    files = (data / "seaside" / name for name in ("overpass.json", "evacuees.shp", "shelters.shp"))
    roads, evacuees, shelters = files
    plan = rf.evacuate(roads, vehicles=evacuees, shelters=shelters)
    assert plan.vehicles == 4_502
    assert set(plan.exits["kind"]) == {"shelter"}
    assert plan.verify()


def test_porto_alegre_takes_its_population_table(data):
    people = rf.Demand(data / "tables/porto_alegre_population.csv", people_per_vehicle=1)
    plan = rf.evacuate(data / "osm/porto_alegre.osm.pbf", vehicles=people)
    assert plan.vehicles == pytest.approx(812_935)
    assert plan.verify()


def test_malta_is_an_island(data):
    with pytest.raises(rf.InputError, match="found no way out"):
        rf.evacuate(data / "osm/malta.osm.pbf", vehicles=1000)
