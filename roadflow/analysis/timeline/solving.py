"""Choosing clocks and steps until rounding no longer matters, or doing better costs too much."""

from collections.abc import Iterator

from roadflow.analysis.timeline.bounds import Bounds
from roadflow.analysis.timeline.grid import Grid
from roadflow.analysis.timeline.nearest import drive_to_nearest
from roadflow.analysis.timeline.optimal import earliest_arrivals
from roadflow.analysis.timeline.problem import Problem
from roadflow.analysis.timeline.schedule import Schedule
from roadflow.analysis.timeline.size import cells, fits

_DIVISIONS = (2, 4, 12, 60)  # of the step
_CHEAP = 2e7  # cells that may be spent on a finer step


def optimal(problem: Problem, step: float, bounds: Bounds) -> Schedule:
    """The best schedule found. It is close to `bounds` unless the network is too large for that."""
    best = earliest_arrivals(Grid(problem, step))[0]
    for finer in _finer_steps(best, step):
        if bounds.tighten(best, best.grid.step):
            break
        best = _better(best, earliest_arrivals(Grid(problem, finer, traffic=best.traffic))[0])
    return best


def nearest(problem: Problem, step: float) -> Schedule:
    """The queues. Only those who are turned from their first route meet any rounding."""
    schedule = drive_to_nearest(Grid(problem, step))
    for finer in (step, *_finer_steps(schedule, step)):
        if _detour_rounding(schedule) <= step:
            break
        schedule = drive_to_nearest(Grid(problem, finer, traffic=schedule.traffic))
    return schedule


def _better(one: Schedule, other: Schedule) -> Schedule:
    return max(one, other, key=lambda schedule: schedule.merit)


def _finer_steps(schedule: Schedule, step: float) -> Iterator[float]:
    problem, minutes = schedule.grid.problem, len(schedule.flow) * step / 60
    for finer in (step / parts for parts in _DIVISIONS):
        if cells(problem, minutes, finer) <= _CHEAP and fits(problem, 3 * minutes, finer):
            yield finer


def _detour_rounding(schedule: Schedule) -> float:
    """Seconds of rounding for each vehicle, as if all who meet any took the busiest such arc."""
    rounding = schedule.grid.rounding
    busiest = schedule.traffic[rounding > 0].max(initial=0)
    return float(rounding @ schedule.traffic / busiest) if busiest else 0.0
