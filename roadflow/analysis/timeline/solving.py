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
# What another try may cost, in work and not in seconds, so that every machine gives one answer.
_MOST_CELLS, _MOST_EFFORT = 2e7, 4e7
_GROWTH = 1.5  # of the effort, as a power of the number of layers


def optimal(problem: Problem, step: float, bounds: Bounds) -> Schedule:
    """The best schedule found. It is close to `bounds` unless the network is too large for that."""
    best = last = earliest_arrivals(Grid(problem, step))[0]
    for finer in _finer_steps(best, step, _MOST_CELLS):
        costs_too_much = last.effort * (last.grid.step / finer) ** _GROWTH > _MOST_EFFORT
        if costs_too_much or bounds.tighten(best, last.grid.step):
            break
        last = earliest_arrivals(Grid(problem, finer, traffic=last.traffic))[0]
        best = max(best, last, key=lambda schedule: schedule.merit)
    # Queues that met less rounding must not beat management. On their own grid they cannot.
    if problem.can_trap:
        queues = nearest(problem, step)
        if queues.merit[:2] > best.merit[:2]:
            return earliest_arrivals(queues.grid)[0]
    return best


def nearest(problem: Problem, step: float) -> Schedule:
    """The queues. Rounding matters only for those who are turned round, or nearly get through."""
    schedule = drive_to_nearest(Grid(problem, step))
    tries = [step, *_finer_steps(schedule, step, _MOST_CELLS)]
    if not (problem.closures.table.empty or schedule.grid.is_exact or schedule.is_complete):
        finest = min(_finer_steps(schedule, step, _MOST_CELLS / 4), default=step)
        if finest < step:
            schedule = drive_to_nearest(Grid(problem, finest, traffic=schedule.traffic))
            tries = [finer for finer in tries if finer < finest]
    for finer in tries:
        if _detour_rounding(schedule) <= step:
            break
        schedule = drive_to_nearest(Grid(problem, finer, traffic=schedule.traffic))
    return schedule


def _finer_steps(schedule: Schedule, step: float, most_cells: float) -> Iterator[float]:
    problem, minutes = schedule.grid.problem, len(schedule.flow) * step / 60
    for finer in (step / parts for parts in _DIVISIONS):
        if cells(problem, minutes, finer) <= most_cells and fits(problem, 3 * minutes, finer):
            yield finer


def _detour_rounding(schedule: Schedule) -> float:
    """Seconds of rounding for each vehicle, as if all who meet any took the busiest such arc."""
    rounding = schedule.grid.rounding
    busiest = schedule.traffic[rounding > 0].max(initial=0)
    return float(rounding @ schedule.traffic / busiest) if busiest else 0.0
