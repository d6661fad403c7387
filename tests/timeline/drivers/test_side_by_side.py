import threading

import numpy as np
import pytest

import roadflow as rf
from roadflow.timeline import pose
from roadflow.timeline.drivers import side_by_side, simulate, simulate_each
from roadflow.timeline.drivers.simulation import Simulation


@pytest.fixture(scope="module")
def problem():
    plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=4_000)
    return pose(plan._steady, "urgent", {"Baquedano": 10})


def test_each_simulation_gives_what_it_would_alone(problem, monkeypatch):
    monkeypatch.setattr(side_by_side, "cpu_count", lambda: 3)
    drivers = [rf.Drivers(informed=seed / 4, seed=seed) for seed in range(5)]
    together = simulate_each(problem, [(each, None) for each in drivers])
    assert len({trips.moves for trips in together}) == 5
    for each, trips in zip(drivers, together, strict=True):
        assert np.array_equal(trips.minutes, simulate(problem, each).minutes)


def test_an_interrupt_ends_every_thread(problem, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Simulation, "drive_on", lambda _: True)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        simulate_each(problem, [(rf.Drivers(), None)] * 6, interrupt)
    assert set(threading.enumerate()) <= before


def test_an_error_in_a_thread_reaches_the_caller(problem, monkeypatch):
    monkeypatch.setattr(Simulation, "drive_on", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simulate_each(problem, [(rf.Drivers(), None)] * 2)
