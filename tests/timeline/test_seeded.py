import math

import numpy as np
import pytest

import roadflow as rf
from tests.timeline.cases import seeded
from tests.timeline.expansion import PARTS, most_out, ready_parts


@pytest.mark.usefixtures("_each_way_to_fill_a_layer")
@pytest.mark.parametrize("seed", range(30))
def test_optimal_equals_a_plain_time_expanded_solve(seed):
    graph, asked, options = seeded(seed, whole_minutes=True)
    net, departures = rf.load(graph), options["departures"]
    room = asked.get("shelters") or dict.fromkeys(asked["exits"])
    room = {node: math.inf if space is None else space for node, space in room.items()}
    asked["vehicles"] = {node: n for node, n in asked["vehicles"].items() if node not in room}
    timeline = rf.evacuate(net, **asked).over_time(**options)
    ready = ready_parts(asked["vehicles"], departures.curve, departures.starts)
    arrivals = timeline.arrivals.set_index("minutes")["vehicles"]

    def most(minutes):
        return most_out(net, ready, room, minutes, options["closures"]) / PARTS if minutes else 0

    end = int(arrivals.index[-1])
    assert timeline.clearance_minutes == (end or math.inf)
    assert arrivals.iloc[-1] == pytest.approx(most(end), abs=1e-5) == most(end + 300)
    assert end == 0 or most(end - 1) < most(end)
    if "shelters" not in asked:
        for minute in range(1, end, end // 8 + 1):
            assert arrivals[minute] == pytest.approx(most(minute), abs=1e-5)
    assert timeline.verify()


@pytest.mark.parametrize("seed", [*range(11), 23])
def test_schedules_can_be_driven_and_none_beats_a_bound(seed):
    graph, asked, options = seeded(seed, whole_minutes=False)
    plan = rf.evacuate(graph, **asked)
    runs = [
        plan.over_time(routing=routing, step=step, **options)
        for routing, step in (("optimal", 120), ("nearest", 120), ("optimal", 25))
    ]
    out = [round(run.arrivals["vehicles"].iloc[-1], 5) for run in runs]
    for run, safe in zip(runs, out, strict=True):
        assert run.verify()
        as_many = [other for other, theirs in zip(runs, out, strict=True) if theirs >= safe > 0]
        assert all(other.clearance_minutes >= run.lower_bound_minutes for other in as_many)
        last = np.nan_to_num(np.fmax.reduce(run.origins["minutes"]), nan=np.inf)
        assert last == pytest.approx(run.clearance_minutes)
    assert out[0] > out[1] or runs[0].clearance_minutes <= runs[1].clearance_minutes
    assert out[0] >= out[1]
