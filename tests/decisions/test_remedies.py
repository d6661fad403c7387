"""Remedies, against the public edits and against trying every measure."""

import geopandas as gpd
import pytest

import roadflow as rf
from tests.decisions.towns import seeded_town, town

ROW = {node: (node, 0) for node in range(1, 7)}


def applied(net, row):
    return net.reverse(row.reverse).override(row.override)


def every_single(net, names, nodes):
    """Contraflow and a lane on each street, and an officer at each junction."""
    edges, limits = net.edges.query("capacity > 0"), net.nodes["capacity"]
    for name in names:
        yield "contraflow", net.reverse(name)
        street = edges[[name in str(cell).split(" / ") for cell in edges["name"]]]
        wider = street["capacity"] + street["capacity"] // street["lanes"]
        yield "lane", net.override(wider.to_dict())
    widest = edges["lanes"].groupby("v").max()
    for node in nodes:
        if 0 < limits[node] < (capacity := net.model.officer_lane * int(widest.get(node, 1))):
            yield "officer", net.override([node], capacity)


def check_singles(net, given, names, nodes):
    plan = rf.evacuate(net, **given)
    table = plan.remedies(top=None)
    table = table[~table["measure"].str.contains("unnamed") | (table["kind"] == "officer")]
    savings = {"contraflow": [], "lane": [], "officer": []}
    for kind, edited in every_single(net, names, nodes):
        savings[kind].append(plan.min_minutes - rf.evacuate(edited, **given).min_minutes)
    for kind, found in savings.items():
        expected = sorted((saved for saved in found if saved > 1e-4), reverse=True)
        listed = table.loc[table["kind"] == kind, "minutes_saved"].tolist()
        assert listed == pytest.approx(expected, abs=1e-4), kind


def check_rows(net, given, top=5):
    plan = rf.evacuate(net, **given)
    table = plan.remedies(top)
    for row in table.itertuples():
        after = rf.evacuate(applied(net, row), **given)
        assert after.min_minutes == pytest.approx(row.min_minutes, abs=1e-3)
        assert plan.min_minutes - after.min_minutes == pytest.approx(row.minutes_saved, abs=1e-3)
        assert after.stranded["vehicles"].sum() <= plan.stranded["vehicles"].sum() + 1e-3
    assert table["kind"].tolist()[-1:] == ["everywhere"] and len(table) <= top + 1
    assert table["minutes_saved"][:-1].is_monotonic_decreasing
    assert (table["minutes_saved"][:-1] > 0).all()
    return table


@pytest.mark.parametrize("seed", range(5))
def test_single_remedies_are_those_that_trying_everything_finds(seed):
    net, vehicles, exits = seeded_town(seed)
    names = net.edges["name"].dropna().unique()
    check_singles(net, {"vehicles": vehicles, "exits": exits}, names, net.nodes.index)


@pytest.mark.parametrize("seed", range(10, 16))
def test_each_remedy_gives_its_saving_through_the_public_edits(seed):
    net, vehicles, exits = seeded_town(seed)
    shelters = dict.fromkeys(exits, round(sum(vehicles.values()) * 0.6))
    check_rows(
        net, {"vehicles": vehicles} | ({"shelters": shelters} if seed % 2 else {"exits": exits})
    )


def test_remedies_in_paradise(paradise):
    net, given = paradise
    best = check_rows(net, given).query("kind in ('lane', 'contraflow', 'officer')").iloc[0]
    plan = rf.evacuate(net, **given)
    worst = plan.bottlenecks.query("area == 1")
    names = {part for name in worst["name"] for part in name.split(" & ")}
    savings = [
        plan.min_minutes - rf.evacuate(edited, **given).min_minutes
        for _, edited in every_single(net, names, worst["node"].dropna())
    ]
    assert best["minutes_saved"] == pytest.approx(max(savings))


def test_equal_cuts_in_a_row_are_widened_together():
    streets = [(at, at + 1, 1500, f"Road {at}") for at in range(1, 6)]
    net = town(ROW, streets, dict.fromkeys([2, 3, 4, 5], 1000))
    table = check_rows(net, {"vehicles": {1: 1500}, "exits": [6]})
    officers = table[table["reverse"].str.len() == 0].iloc[-1]
    assert (officers["kind"], officers["minutes_saved"]) == ("set", 30)
    assert officers["override"] == dict.fromkeys([2, 3, 4, 5], 1800)
    assert officers["measure"].startswith("Post an officer at each of Road 1 & Road 2, ")


def test_a_lane_is_added_only_where_it_is_needed():
    net = town(ROW, [(at, at + 1, 600 if at == 3 else 2000, "Main") for at in range(1, 6)])
    table = check_rows(net, {"vehicles": {1: 1200}, "exits": [6]})
    assert table["measure"].tolist() == [
        "Add a lane to 100 m of Main.",
        "Run contraflow on Main (100 m).",
        "Run contraflow on every road.",
    ]
    assert table["override"][0] == {(3, 4, 0): 1200}
    assert table["min_minutes"].tolist() == pytest.approx([60, 72_000 / 1020, 72_000 / 1020])


def test_contraflow_can_open_a_way_out_beyond_a_dead_end():
    places = {1: (0, 0), 2: (1, 1), 3: (2, 0)}
    streets = [(1, 3, 600, "Main", True), (1, 2, 900, "Spur", True), (3, 2, 1000, "Back", True)]
    table = check_rows(town(places, streets), {"vehicles": {1: 1300}, "exits": [3]})
    single = table[table["kind"] == "contraflow"].iloc[0]
    assert (single["reverse"], single["min_minutes"]) == ([(3, 2, 0)], 60)


def test_nothing_is_offered_when_nobody_can_leave():
    net = town(ROW, [(at + 1, at, 600, "Main", True) for at in range(1, 6)])
    assert rf.evacuate(net, vehicles={1: 9}, exits=[6]).remedies().empty


def test_both_studies_are_saved_with_the_plan(tmp_path):
    net, vehicles, exits = seeded_town(3)
    plan = rf.evacuate(net, vehicles=vehicles, exits=exits)
    studies = {"remedies": plan.remedies(), "critical_roads": plan.critical_roads()}
    plan.save(tmp_path / "plan.gpkg")
    for layer, table in studies.items():
        assert len(gpd.read_file(tmp_path / "plan.gpkg", layer=layer)) == len(table) > 1
