"""Critical roads, against closing each road and solving again."""

import math
import random

import pandas as pd
import pytest

import roadflow as rf
from tests.decisions.towns import seeded_town, town


def harm(net, where, plan, given):
    after = rf.evacuate(net.close(where), **given)
    stranded = after.stranded["vehicles"].sum() - plan.stranded["vehicles"].sum()
    return max(after.min_minutes - plan.min_minutes, 0), stranded


def everything(net):
    """Each junction, and each street as its edges."""
    streets = {}
    for edge, line in net.edges.geometry.items():
        streets.setdefault((frozenset(edge[:2]), line.normalize().wkb), []).append(edge)
    return [[node] for node in net.nodes.index] + list(streets.values())


def listed(table):
    rows = table.itertuples()
    return {r.node if r.kind == "junction" else (r.u, r.v, r.key): r[4:6] for r in rows}


def check(net, places, given):
    plan = rf.evacuate(net, **given)
    found = listed(plan.critical_roads(top=None))
    for place in places:
        claimed = next((found[part] for part in place if part in found), (0, 0))
        assert claimed == pytest.approx(harm(net, place, plan, given), abs=1e-3), place


def simple_town(seed):
    """Parallel streets are drawn on one line, so they are told apart by the table's own rows."""
    net, vehicles, exits = seeded_town(seed, side=4)
    edges = net.edges.reset_index().assign(kind="road", node=None)
    edges = edges[(edges["u"] < edges["v"]) | edges["oneway"]]
    return net, vehicles, exits, edges


@pytest.mark.parametrize("sheltered", [0, 0.4, 0.7], ids=["exits", "tight", "roomy"])
@pytest.mark.parametrize("seed", range(3))
def test_every_loss_agrees_with_a_new_solve(seed, sheltered):
    net, vehicles, exits, edges = simple_town(seed + int(100 * sheltered))
    room = round(sheltered * sum(vehicles.values()))
    safety = {"shelters": dict.fromkeys([*exits, next(iter(vehicles))], room)}
    given = {"vehicles": vehicles} | (safety if sheltered else {"exits": exits})
    streets = []
    for at in range(len(edges)):
        closed = net.close(edges.iloc[[at]]).edges["capacity"]
        streets.append(closed.index[closed == 0].tolist())
    check(net, [[node] for node in net.nodes.index] + streets, given)


def test_losses_in_paradise_agree_with_a_new_solve(paradise):
    net, given = paradise
    plan = rf.evacuate(net, **given)
    table = plan.critical_roads(top=None)
    slow = table[table["minutes_added"] > 0].sample(6, random_state=0)
    for rows in (slow, plan.critical_roads(top=3)):
        for at, row in enumerate(rows.itertuples()):
            found = harm(net, rows.iloc[[at]], plan, given)
            assert (row.minutes_added, row.stranded) == pytest.approx(found, abs=1e-3)
    check(net, random.Random(0).sample(everything(net), 10), given)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("top", [1, 7])
def test_pruning_keeps_the_worst_of_both_kinds(seed, top):
    net, vehicles, exits = seeded_town(seed, side=12)
    plan = rf.evacuate(net, vehicles=vehicles, exits=exits)
    few, whole = plan.critical_roads(top), plan.critical_roads(None)
    assert len(few) <= 2 * top
    assert few["minutes_added"].is_monotonic_decreasing
    for column in ("minutes_added", "stranded"):
        expected = whole.loc[whole[column] > 0, column].nlargest(top).tolist()
        assert few[column].nlargest(len(expected)).tolist() == pytest.approx(expected)
    pd.testing.assert_frame_equal(few.merge(whole[["u", "v", "key", "node"]]), few)
    for place, figures in listed(few).items():
        assert figures == pytest.approx(listed(whole)[place])


@pytest.mark.parametrize(("gap", "last"), [(1, "Main Street"), (9, "Main Street (2)")])
def test_a_corridor_goes_on_beyond_a_short_gap_in_its_name(gap, last):
    places = {node: (node + (gap - 1 if node > 3 else 0), 0) for node in range(1, 7)}
    names = ["Main Street", "Main Street", "Bridge", "Main Street", None]
    net = town(places, [(at, at + 1, 600, name) for at, name in enumerate(names, 1)])
    table = rf.evacuate(net, vehicles={1: 60}, exits=[6]).critical_roads(None)
    corridor = table[table["kind"] == "road"].set_index("u")["corridor"]
    assert corridor[1] == corridor[2] != corridor[3]
    assert {corridor[1], corridor[4]} == {"Main Street", last}
    assert (table["stranded"] == 60).all() and (table["minutes_added"] == math.inf).all()


def test_nothing_is_critical_when_nobody_can_leave():
    net = town({1: (0, 0), 2: (1, 0)}, [(2, 1, 600, "In Road", True)])
    table = rf.evacuate(net, vehicles={1: 60}, exits=[2]).critical_roads()
    assert table.empty
    expected = "kind name corridor minutes_added stranded u v key node geometry"
    assert table.columns.tolist() == expected.split()


@pytest.mark.parametrize("top", [0, -1, 2.5, "5", True])
def test_top_must_be_a_count(top):
    net, vehicles, exits = seeded_town(0)
    with pytest.raises(rf.InputError, match="top must be"):
        rf.evacuate(net, vehicles=vehicles, exits=exits).critical_roads(top)
