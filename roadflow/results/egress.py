"""Who has no way out, one, or two that share no road and no junction."""

from functools import cached_property
from numbers import Real
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow.common import counted
from roadflow.decisions import WaysOut
from roadflow.errors import InputError, warn
from roadflow.render import Report
from roadflow.reports import egress_report, egress_warnings
from roadflow.results.result import Result
from roadflow.roads import Places, RoadSource, roads_of
from roadflow.setting import groups_in, or_estimate, prepare


def egress(
    net: RoadSource,
    zone: Any = None,
    *,
    vehicles: Any = None,
    exits: Places = None,
    min_households: float = 0,
) -> "Egress":
    """Find who has fewer than two independent ways out of a zone.

    Parameters
    ----------
    net, zone, vehicles, exits
        As for `evacuate`. But where nothing gives the number of vehicles, homes are estimated
        from buildings or streets, and pockets get no time to drain.
    min_households
        The least size of a pocket. Smaller ones are not listed, but still have one way out.

    Examples
    --------
    >>> import roadflow as rf
    >>> found = rf.egress(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)
    >>> set(found.origins.dropna(subset="pocket")["ways_out"])
    {1}
    """
    if not (isinstance(min_households, Real) and min_households >= 0):
        raise InputError(f"min_households must be a number, 0 or more, not {min_households!r}")
    lenient = {name: or_estimate(demand) for name, demand in groups_in(vehicles).items()}
    setting = prepare(roads_of(net, [zone], [exits]), zone, lenient, exits)
    kind = _Untimed if setting.demand.unasked else WaysOut
    ways = kind(setting, float(min_households))
    for caution in egress_warnings(ways):
        warn(caution)
    return Egress(ways)


class _Untimed(WaysOut):
    """For homes that were guessed unasked: a time from those could be several times too short."""

    @cached_property
    def pocket_figures(self) -> pd.DataFrame:
        return super().pocket_figures.assign(minutes=np.nan)


class Egress(Result):
    """Every origin's ways out, and the neighbourhoods behind a single point, from `egress`."""

    def __init__(self, ways: WaysOut) -> None:
        self._ways = ways

    def __repr__(self) -> str:
        none, one, _ = self._ways.vehicles
        pockets = counted(len(self._ways.every.mouth), "pocket")
        everybody = counted(sum(self._ways.vehicles), "vehicle")
        return (
            f"<Egress {everybody}: {one:,.0f} with one way out in {pockets}, {none:,.0f} with none>"
        )

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``ways_out`` (0, 1, or 2 for two or more), ``vehicles`` and ``pocket``."""
        return self._ways.origins

    @cached_property
    def pockets(self) -> gpd.GeoDataFrame:
        """From 1 for the largest, each with its outline.

        It has its ``choke_point``, ``streets``, ``households``, ``vehicles``, and ``minutes`` to
        drain, which are NaN if the homes were estimated without ``vehicles="estimate"``.
        """
        return self._ways.pockets

    @cached_property
    def choke_points(self) -> gpd.GeoDataFrame:
        """The road or junction that each ``pocket`` depends on: ``kind``, ``name`` and its ids."""
        return self._ways.choke_points

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: the ``name`` and ``kind`` of those given, or within some origin's reach."""
        return self._ways.exits

    def _figures(self) -> dict[str, object]:
        none, one, two = self._ways.vehicles
        return {
            "vehicles": none + one + two,
            "no_way_out": none,
            "one_way_out": one,
            "two_ways_out": two,
            "exits": self.exits,
            "pockets": self._ways.pocket_figures,
        }

    def _report(self) -> Report:
        return egress_report(self._ways)
