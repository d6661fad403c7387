"""Who has no way out, one, or two that share no road and no junction."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow._text import counted, duration
from roadflow.analysis import wording
from roadflow.analysis.evacuation_report import about_setting
from roadflow.analysis.exit_names import exit_names
from roadflow.analysis.exits import GIVEN, KINDS
from roadflow.analysis.outlines import node_outlines
from roadflow.analysis.pockets import drain_minutes, find_pockets
from roadflow.analysis.points import point_table
from roadflow.analysis.result import Result
from roadflow.analysis.setting import Setting, prepare
from roadflow.analysis.traffic import node_rows
from roadflow.errors import warn
from roadflow.kernels.graph import reachable
from roadflow.kernels.types import Mask
from roadflow.render.report import Report
from roadflow.roads import tables
from roadflow.roads.loading import RoadSource, roads_of
from roadflow.roads.places import Places

_WAYS = ("No way out", "One way out", "Two or more")
_NAMED_POCKETS = 3
_ASSUMPTIONS = (
    "Two ways out share no road and no junction, though they may end at the same exit if it was"
    " given. They may still run side by side, within reach of one fire.",
    "Homes count as being at one end of their street. Those on a loop that starts and ends at one"
    " junction take the ways out of that junction.",
    "The time to drain is a floor for a pocket alone: it leaves out other traffic, getting ready"
    " and the drive itself.",
)


def egress(
    net: RoadSource, zone: Any = None, *, vehicles: Any = None, exits: Places = None
) -> "Egress":
    """Find who has fewer than two independent ways out of a zone.

    Parameters
    ----------
    net, zone, vehicles, exits
        As for `evacuate`.

    Examples
    --------
    >>> import roadflow as rf
    >>> found = rf.egress(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)
    >>> set(found.origins.dropna(subset="pocket")["ways_out"])
    {1}
    """
    found = Egress(prepare(roads_of(net), zone, vehicles, exits))
    for caution in (*found._setting.cautions, *found._stranded_sentences()):
        warn(caution)
    return found


class Egress(Result):
    """Every origin's ways out, and the neighbourhoods behind a single point, from `egress`."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._found = setting, find_pockets(setting)
        self._by_ways = np.bincount(self._found.ways_out, setting.demand.vehicles, 3).tolist()

    def __repr__(self) -> str:
        none, one, _ = self._by_ways
        pockets = counted(len(self._found.mouth), "pocket")
        everybody = counted(sum(self._by_ways), "vehicle")
        return (
            f"<Egress {everybody}: {one:,.0f} with one way out in {pockets}, {none:,.0f} with none>"
        )

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``ways_out`` (0, 1, or 2 for two or more), ``vehicles`` and ``pocket``."""
        layout, vehicles = self._setting.roads.layout, self._setting.demand.vehicles
        nodes = layout.node_order[vehicles[layout.node_order] > 0]
        pocket = self._found.pocket[nodes]
        columns = {
            "ways_out": self._found.ways_out[nodes],
            "vehicles": vehicles[nodes],
            "pocket": pd.arrays.IntegerArray(pocket, pocket == 0),
        }
        return node_rows(layout, nodes, columns)

    @cached_property
    def pockets(self) -> gpd.GeoDataFrame:
        """From 1 for the largest: ``choke_point``, ``vehicles``, ``minutes`` to drain, outline."""
        setting, figures = self._setting, self._pocket_figures
        shapes = node_outlines(setting, self._found.pocket * (setting.demand.vehicles > 0))
        return tables.frame(
            setting.roads.layout, figures.reset_index(drop=True), shapes, figures.index
        )

    @cached_property
    def choke_points(self) -> gpd.GeoDataFrame:
        """The road or junction that each ``pocket`` depends on: ``kind``, ``name`` and its ids."""
        table = point_table(self._setting.roads.layout, self._found.choke)
        table.insert(0, "pocket", np.arange(1, len(table) + 1))
        return table

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: the ``name`` and ``kind`` of those given, or within some origin's reach."""
        setting, layout = self._setting, self._setting.roads.layout
        kind = setting.exits.kind
        nodes = np.flatnonzero((kind >= GIVEN) | ((kind > 0) & self._within_reach))
        names = exit_names(setting, np.zeros(len(layout.tail), np.int64), nodes.tolist())
        return node_rows(layout, nodes, {"name": names, "kind": tables.words(KINDS, kind[nodes])})

    @cached_property
    def _within_reach(self) -> Mask:
        setting, layout, rating = (
            self._setting,
            self._setting.roads.layout,
            self._setting.roads.rating,
        )
        goes_on = (rating.limit > 0) & np.isfinite(setting.exits.room)
        usable = (
            (rating.capacity > 0) & goes_on[layout.tail] & (rating.limit > 0)[layout.graph.head]
        )
        return reachable(layout.graph, usable, setting.demand.vehicles > 0)

    @cached_property
    def _pocket_figures(self) -> pd.DataFrame:
        """The pockets without their outlines, which take longer."""
        pocket, vehicles = self._found.pocket, self._setting.demand.vehicles
        table = pd.DataFrame(self.choke_points).drop(columns="geometry").set_index("pocket")
        table.insert(0, "choke_point", table.pop("name"))
        table.insert(2, "vehicles", np.bincount(pocket, vehicles)[1:])
        table.insert(3, "minutes", drain_minutes(self._setting, self._found))
        table.insert(4, "origins", np.bincount(pocket[vehicles > 0], minlength=1)[1:])
        return table

    def _stranded_sentences(self) -> list[str]:
        none = self._by_ways[0]
        return [f"No way out for {counted(none, 'vehicle')}."] if none else []

    def _answer(self) -> list[str]:
        none, one, two = self._by_ways
        if not one:
            return [f"Everybody {'who can leave ' * bool(none)}has two ways out."] * bool(two)
        pockets = self._pocket_figures
        sentences = [
            f"Only one way out for {counted(one, 'vehicle')}, in {counted(len(pockets), 'pocket')}."
        ]
        for row in pockets.head(_NAMED_POCKETS).itertuples():
            place = row.choke_point if row.kind == "road" else f"the junction of {row.choke_point}"
            sentences.append(
                f"Behind {place}: {counted(row.vehicles, 'vehicle')}, at least"
                f" {duration(row.minutes)} to drain."
            )
        return sentences

    def _cautions(self) -> list[str]:
        doubtful = self._setting.exits.doubtful & self._within_reach
        return [*self._setting.cautions, *wording.doubtful_exits(doubtful)]

    def _figures(self) -> dict[str, Any]:
        none, one, two = self._by_ways
        return {
            "vehicles": none + one + two,
            "no_way_out": none,
            "one_way_out": one,
            "two_ways_out": two,
            "exits": self.exits,
            "pockets": self._pocket_figures,
        }

    def _report(self) -> Report:
        setting, total = self._setting, sum(self._by_ways)
        estimate = " (an estimate)" if setting.demand.estimated else ""
        shares = [f"{counted(some, 'vehicle')} ({some / total:.0%})" for some in self._by_ways]
        layers = self._layers("pockets", "origins", "choke_points", "exits")
        layers["edges"] = lambda: tables.edge_table(setting.roads)
        return Report(
            kind="egress",
            title=f"Ways out of {setting.title}",
            figures=[("Vehicles", f"{total:,.0f}{estimate}"), *zip(_WAYS, shares, strict=True)],
            answer=[*self._stranded_sentences(), *self._answer()],
            cautions=self._cautions(),
            assumptions=[*about_setting(setting), *_ASSUMPTIONS],
            layers=layers | setting.zone_layer,
            provenance=setting.provenance,
        )
