"""Choosing clocks and steps until rounding no longer matters, or doing better costs too much."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from roadflow.errors import InputError
from roadflow.kernels.over_time import TooCostlyError
from roadflow.timeline.managed.bounds import Achievement, Bounds
from roadflow.timeline.managed.grids import (
    Grid,
    SteadyRoutes,
    by_busiest_arcs,
    first_grid,
    steady_routes,
)
from roadflow.timeline.managed.nearest import drive_to_nearest
from roadflow.timeline.managed.optimal import Optimum, earliest_arrivals
from roadflow.timeline.managed.schedule import Schedule
from roadflow.timeline.managed.size import CITY, cells, fits
from roadflow.timeline.problem import TimedProblem

_DIVISIONS = (2, 4, 12, 60)  # of the step
# What further tries may cost, in work and not in seconds, so that every machine gives one answer.
_MOST_CELLS, _MOST_EFFORT = 4e7, 1e8
_LITTLE_EFFORT = 1e7  # is spent even on a schedule that is close, to bring it within a step
_GROWTH = 1.5  # of the effort, as a power of the number of layers
_ROUNDED_STEPS = 10  # that finer steps might spare the queues, besides half of their time
_MARGIN = 1.3  # on the likely effort, as a try that runs out is wasted; more in a city


def optimal(problem: TimedProblem, step: float, bounds: Bounds) -> Schedule:
    """The best schedule found. It is close to `bounds` unless the network is too large for that."""
    queues = _without_queueing(problem, step, bounds)
    if queues is not None and bounds.is_close(queues, 0):
        return queues
    routes = steady_routes(problem) if queues is None else None
    first = first_grid(routes, step) if routes else Grid(problem, step)
    best = _refined(earliest_arrivals(first, routes), routes, bounds)
    # Queues that met less rounding must not beat management. On their own grid they cannot.
    if (grid := _grid_that_beats(best, step)) is not None:
        optimum = earliest_arrivals(grid, routes)
        best = max(optimum.schedule, best, key=lambda schedule: schedule.merit)
        bounds.tighten(best, optimum)
    return best


def bound(problem: TimedProblem, result: Achievement, step: float) -> float:
    """The least time in which as many get out as in a result that comes with no cuts."""
    bounds = Bounds(problem, step)
    if not bounds.is_close(result, 0):
        routes = steady_routes(problem)
        grid, total = first_grid(routes, step), int(problem.supply.sum())
        enough = total if result.is_complete else max(round(result.share * total), 1)
        bounds.tighten(result, earliest_arrivals(grid, routes, enough=enough))
    return bounds.minutes(result)


def nearest(problem: TimedProblem, step: float) -> Schedule:
    """The queues, at as fine a step as they need."""
    return deque(_ever_finer_queues(problem, step), maxlen=1).pop()


def _ever_finer_queues(problem: TimedProblem, step: float) -> Iterator[Schedule]:
    """Rounding matters only for those who are turned round, or nearly get through."""
    yield (schedule := drive_to_nearest(Grid(problem, step)))
    tries = [step, *_finer_steps(schedule, step, _MOST_CELLS / 2)]
    if not (problem.closures.table.empty or schedule.grid.is_exact or schedule.is_complete):
        finest = min(_finer_steps(schedule, step, _MOST_CELLS / 8), default=step)
        if finest < step:
            yield (schedule := drive_to_nearest(_fitted(schedule, finest)))
            tries = [finer for finer in tries if finer < finest]
    for finer in tries:
        if _detour_rounding(schedule) <= step:
            break
        yield (schedule := drive_to_nearest(_fitted(schedule, finer)))


def _without_queueing(problem: TimedProblem, step: float, bounds: Bounds) -> Schedule | None:
    """Everybody on their fastest route, if the roads take that. Nothing could do better."""
    minutes = problem.unhindered.max(initial=0) + step / 30
    if problem.can_trap or bounds.rules_out(minutes + step / 30):
        return None
    schedule = drive_to_nearest(Grid(problem, step), minutes)
    return schedule if schedule.is_complete and not schedule.fills_an_arc else None


def _refined(last: Optimum, routes: SteadyRoutes | None, bounds: Bounds) -> Schedule:
    """Solve again with clocks that suit the traffic, at the same step and then at finer ones."""
    best, step, spent = last.schedule, last.schedule.grid.step, 0
    margin = _MARGIN * max(len(best.grid.problem.tail) / CITY, 1) ** 2
    bounds.tighten(best, last)
    for finer in (step, *_finer_steps(best, step, _MOST_CELLS)):
        likely = last.effort * (last.schedule.grid.step / finer) ** _GROWTH
        if margin * likely > _MOST_EFFORT - spent:
            break
        if finer == step and likely > _LITTLE_EFFORT and not _may_gain_a_step(best):
            continue
        # No cut counts those who are lost for want of room to queue, so none can ask for more.
        will_do = bounds.is_close(best) or (last.ever is None and not best.is_complete)
        left = (_LITTLE_EFFORT if will_do else _MOST_EFFORT) - spent
        if bounds.is_close(best, 0) or margin * likely > left:
            break
        try:
            last = earliest_arrivals(_fitted(last.schedule, finer), routes, most_effort=left)
        except TooCostlyError:
            break
        best = max(best, last.schedule, key=lambda schedule: schedule.merit)
        spent += last.effort
        if not bounds.is_close(best):
            bounds.tighten(best, last)
    return best


def _may_gain_a_step(schedule: Schedule) -> bool:
    """Whether anybody is trapped, or the mean rounding is as long as the last layer is full."""
    grid, arrivals = schedule.grid, np.diff(schedule.arrived)
    if not schedule.is_complete or len(arrivals) < 2:
        return True
    rounding = grid.rounding @ schedule.traffic / grid.problem.vehicles.sum()
    return bool(rounding * arrivals[-2] >= grid.step * arrivals[-1])


def _grid_that_beats(best: Schedule, step: float) -> Grid | None:
    """If the queues do better than `best`, the coarsest grid on which they end as well as that."""
    problem = best.grid.problem
    if not problem.can_trap:
        queues = drive_to_nearest(Grid(problem, step), best.minutes)
        return queues.grid if queues.merit > best.merit else None
    far_behind = 2 * best.minutes + _ROUNDED_STEPS * step / 60
    try:
        if best.is_complete and drive_to_nearest(Grid(problem, step), far_behind).share < 1:
            return None
        tries = [(queues.merit, queues.grid) for queues in _ever_finer_queues(problem, step)]
    except InputError:  # they drag on for longer than fits in memory
        return None
    last = tries[-1][0]
    if last <= best.merit:
        return None
    return next(grid for merit, grid in tries if merit > best.merit and merit[:-1] >= last[:-1])


def _fitted(schedule: Schedule, step: float) -> Grid:
    problem = schedule.grid.problem
    return Grid(problem, step, by_busiest_arcs(problem, schedule.traffic))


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
