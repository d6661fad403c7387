"""Each part's times, when the whole zone leaves together and when it has the roads to itself."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from roadflow.kernels import Mask
from roadflow.steady import SteadyTables
from roadflow.timeline.drivers import DriversRun, drive


class PartTimes(NamedTuple):
    """The times are of those who get out, and infinite if nobody does."""

    part: str
    vehicles: float = math.nan
    floor_minutes: float = math.nan
    minutes_90: float = math.nan
    minutes_100: float = math.nan
    trapped: float = math.nan
    bottleneck: str | None = None  # the cut that sets the floor
    stranded: float = math.nan
    queue: str | None = None  # in which its drivers lose most time


def times_together(run: DriversRun, members: Mapping[str, Mask]) -> tuple[PartTimes, ...]:
    """The times of each part's nodes in one simulation."""
    areas = SteadyTables(run.problem.steady).area_figures
    cuts = [None, *areas["bottleneck"]]
    return tuple(_times(run, cuts, part, nodes) for part, nodes in members.items())


def times_alone(run: DriversRun, members: Mapping[str, Mask]) -> tuple[PartTimes, ...]:
    """The times of each part if nobody else leaves. It still has to get to the zone's exits."""
    setting, found = run.problem.steady.setting, list[PartTimes]()
    for part, nodes in members.items():
        vehicles, own = setting.demand.vehicles * nodes, run
        if vehicles.any() and (vehicles != setting.demand.vehicles).any():
            own = drive(run.problem.for_demand(vehicles), run.trips.drivers, run.step)
        found += times_together(own, {part: nodes})
    return tuple(found)


def _times(run: DriversRun, cuts: list[str | None], part: str, nodes: Mask) -> PartTimes:
    steady, trips, outcome = run.problem.steady, run.trips, run.outcome
    vehicles, among = steady.setting.demand.vehicles[nodes].sum(), nodes[trips.origin]
    if not vehicles:
        return PartTimes(part, vehicles=0.0, trapped=0.0, stranded=0.0)
    areas = steady.area[nodes & (steady.area > 0)]
    return PartTimes(
        part,
        float(f"{vehicles:.13g}"),
        float(np.nan_to_num(np.fmax.reduce(steady.minutes[nodes]), nan=np.inf)),
        trips.minutes_to(0.9, among),
        trips.minutes_to(1, among),
        float(outcome.trapped[nodes].sum()),
        cuts[areas.min()] if len(areas) else None,
        float(outcome.stranded[nodes].sum()),
        trips.worst_queue(among),
    )
