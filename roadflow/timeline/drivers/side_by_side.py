"""Several simulations at once, on threads. Each gives just what it would alone."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from statistics import fmean
from threading import Event

from loky import cpu_count

from roadflow.common import progress
from roadflow.timeline.drivers.behaviour import Drivers
from roadflow.timeline.drivers.simulation import Change, Simulation
from roadflow.timeline.drivers.trips import Trips
from roadflow.timeline.problem import TimedProblem

_MOST_THREADS = 4  # more would wait for Python, between the kernels


def simulate_each(
    problem: TimedProblem,
    cases: Iterable[tuple[Drivers, Change | None]],
    report: Callable[[float], None] | None = None,
) -> list[Trips]:
    """The trips in each case. `report` hears what share of the work is done.

    They are set up in this thread, as that fills caches which they share.
    """
    return run_all([Simulation(problem, *case) for case in cases], report)


def run_all(
    simulations: Sequence[Simulation], report: Callable[[float], None] | None = None
) -> list[Trips]:
    """Drive each to its end."""
    stopped = Event()
    threads = ThreadPoolExecutor(min(cpu_count(), _MOST_THREADS))
    with progress("Simulating drivers") as update, threads:
        try:
            results = [threads.submit(_drive, each, stopped) for each in simulations]
            while wait(results, 0.5).not_done:  # in slices, or Windows would not hear Ctrl-C
                (report or update)(fmean(each.share_done for each in simulations))
        finally:
            stopped.set()
    return [result.result() for result in results]


def _drive(simulation: Simulation, stopped: Event) -> Trips:
    while simulation.drive_on():
        if stopped.is_set():
            raise CancelledError
    return simulation.trips()
