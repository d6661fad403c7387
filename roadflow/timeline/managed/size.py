"""How large a run will be, known before it starts."""

from itertools import pairwise

import numpy as np

from roadflow.common import Limit, duration
from roadflow.errors import InputError
from roadflow.kernels import Amounts
from roadflow.timeline.problem import TimedProblem

CITY = 100_000  # arcs, from which a static cut or a search takes a tenth of a second
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)
_LEAST_CELLS = 4096  # a layer costs this much in calls, however small the network
_BYTES_A_CELL = 12  # 8 for an arc's flow; 8 for a vertex's stock, or later 16 for its cohort
_FEWEST_STEPS = 25
_WORKABLE_SECONDS = 20
_SPARE = 1.25  # for queues and detours that the estimate of the horizon does not see


def cells(problem: TimedProblem, minutes: float, step: float) -> float:
    """The vertices and arcs of all the layers up to a minute."""
    width = max(len(problem.node) + len(problem.tail), _LEAST_CELLS)
    return width * (minutes * 60 / step + 2)


def likely_minutes(problem: TimedProblem) -> float:
    """About how long a well-managed evacuation takes."""
    origins = problem.origins[np.isfinite(problem.drive[problem.origins])]
    nodes, drive = problem.node[origins], problem.drive[origins]
    queued = problem.readiness.start[nodes] + np.nan_to_num(problem.steady.minutes[nodes])
    return _SPARE * float((np.maximum(problem.readiness.end[nodes], queued) + drive).max(initial=0))


def fits(problem: TimedProblem, minutes: float, step: float) -> bool:
    """Whether the layers up to a minute fit in the memory allowed."""
    return cells(problem, minutes, step) * _BYTES_A_CELL <= Limit.TIMELINE_BYTES.ceiling


def refuse_too_large(problem: TimedProblem, minutes: float, step: float, spare: float = 1) -> None:
    """Refuse a run that does not fit, and suggest a step at which `spare` times as long does."""
    if fits(problem, minutes, step):
        return
    limit = Limit.TIMELINE_BYTES
    coarser = next((s for s in _STEPS if s > step and fits(problem, minutes * spare, s)), None)
    advice = f"use step={coarser}" if coarser else "check the vehicles, capacities and departures"
    raise InputError(
        f"a timeline of {duration(minutes)} or more in steps of {step:g} s needs"
        f" {cells(problem, minutes, step) * _BYTES_A_CELL / 2**20:,.0f} MB, over the limit of"
        f" {limit.ceiling / 2**20:,.0f} MB; {advice}, or raise {limit.variable}"
    )


def workable_step(problem: TimedProblem) -> int:
    """The least usual step, from a minute up, that fits and is quick.

    A slow answer is better than one of only a few steps, which rounding would swamp.
    """
    minutes, jammed = likely_minutes(problem), np.nan_to_num(problem.steady.minutes).max()
    # Seconds, as measured on towns and cities: a cell costs more in a jam, the more in a large one.
    flowing, in_a_jam = 2e-7, 1.2e-6 + 8e-11 * len(problem.tail)
    for step, coarser in pairwise(_STEPS[_STEPS.index(60) :]):
        cost = flowing * cells(problem, minutes, step) + in_a_jam * cells(problem, jammed, step)
        will_do = cost <= _WORKABLE_SECONDS or coarser * _FEWEST_STEPS > 60 * minutes
        if will_do and fits(problem, 2 * minutes, step):
            return step
    return _STEPS[-1]


def make_room(problem: TimedProblem, step: float, layer: int, *tables: Amounts) -> None:
    """Lengthen tables by layer, in place and with zeros, until they hold `layer`."""
    if layer >= len(tables[0]):
        refuse_too_large(problem, layer * step / 60, step, spare=3)
        for table in tables:
            table.resize((layer + 16 + layer // 16, table.shape[1]), refcheck=False)
