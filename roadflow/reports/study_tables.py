"""The tables of a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.common import as_sentence
from roadflow.decisions import WHOLE_ZONE, Parts, PartTimes, Trigger
from roadflow.reports.sentences import why_quicker
from roadflow.roads import tables
from roadflow.setting import Setting

_TIMES = ["floor_minutes", "minutes_90", "minutes_100"]
_COLUMNS = ["part", "scenario", "vehicles", *_TIMES, "trapped", "bottleneck"]


class ScenarioTimes(NamedTuple):
    """What was found in one scenario. If it failed, it has no times."""

    name: str
    description: str
    adds_homes: bool
    loses_roads: bool
    close: list[tuple[object, ...]] | None
    together: Sequence[PartTimes]
    alone: Sequence[PartTimes]
    triggers: Sequence[Trigger]
    warnings: Sequence[str]
    error: str | None


@dataclass(frozen=True, eq=False)
class StudyTables:
    """Each table is made on first use. The first scenario is the base, and `setting` is its."""

    setting: Setting
    division: Parts
    found: Sequence[ScenarioTimes]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every part in every scenario, when all leave together."""
        return self.times[_COLUMNS].copy()

    @cached_property
    def alone(self) -> pd.DataFrame:
        """The same in the base, when each part leaves alone."""
        return self._alone[_COLUMNS].head(len(self._inhabited)).copy()

    @cached_property
    def times(self) -> pd.DataFrame:
        """All that is known of every part in every scenario."""
        alone = self._alone[["minutes_90", "minutes_100"]].add_prefix("alone_")
        table = self._by_part([each.together for each in self.found]).join(alone)
        orders = self._triggers.drop(columns=["vehicles", "set_by"])
        return table.merge(orders, "left") if len(orders) else table

    @cached_property
    def parts(self) -> gpd.GeoDataFrame:
        """The parts in the base, as far as they lie in the zone."""
        rows = self.times[self.times["scenario"] == self.found[0].name].iloc[1:]
        drawn = dict(zip(self.division.names, self.division.shapes, strict=True))
        shapes = np.array([drawn[name] for name in rows["part"]], object)
        if (zone := self.setting.zone.shape) is not None:
            within = shapely.buffer(shapely.intersection(shapes, zone), 0)
            shapes = np.where(shapely.is_empty(within), shapes, within)
        columns = rows.drop(columns="scenario").to_dict("list")
        return tables.frame(self.setting.roads.layout, columns, shapes)

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        """The whole zone in each scenario, and the change from the first."""
        table = self._changes[self._changes["part"] == WHOLE_ZONE].set_index("scenario")
        kept = ["vehicles", *_TIMES, "minutes_90_change", "minutes_100_change", "trapped"]
        table = table[[*kept, "stranded", "bottleneck", "queue"]].assign(
            close=[each.close for each in self.found],
            warnings=[" ".join(map(as_sentence, each.warnings)) or None for each in self.found],
            error=[each.error for each in self.found],
        )
        left = table["trapped"] + table["stranded"]
        saved = -table[["minutes_90_change", "minutes_100_change"]].min(axis=1)
        changes = zip(self.found, left - left.iloc[0], saved, strict=True)
        vehicles, usual = table[["vehicles", "minutes_100"]].iloc[0]
        table["why_quicker"] = [
            why_quicker(more, vehicles, minutes, usual) if each.loses_roads else None
            for each, more, minutes in changes
        ]
        table.insert(0, "description", [each.description for each in self.found])
        return table

    @cached_property
    def changes(self) -> pd.DataFrame:
        """The parts that gain vehicles in a scenario which adds homes, against the first."""
        rows, building = self._changes, [each.name for each in self.found if each.adds_homes]
        rows = rows[rows["scenario"].isin(building) & (rows["vehicles_change"] >= 0.5)]
        figures = ("vehicles", "minutes_90", "minutes_100")
        columns = [column for name in figures for column in (name, f"{name}_change")]
        return rows[["part", "scenario", *columns]].reset_index(drop=True)

    @cached_property
    def triggers(self) -> pd.DataFrame:
        """The latest order for each part in the base, and in the scenario that is worst for it."""
        every = self._triggers
        worst = every.loc[every.groupby("part", sort=False)["latest_order_minutes"].idxmin()]
        table = every[every["scenario"] == self.found[0].name].set_index("part")
        table = table.drop(columns="scenario").reindex(worst["part"])
        table.insert(2, "worst_order_minutes", worst["latest_order_minutes"].to_numpy())
        table.insert(3, "worst_scenario", worst["scenario"].to_numpy())
        return table

    @cached_property
    def _triggers(self) -> pd.DataFrame:
        rows = [(each.name, *trigger) for each in self.found for trigger in each.triggers]
        table = pd.DataFrame(rows, columns=["scenario", *Trigger._fields])
        return table.astype(dict.fromkeys(Trigger._fields[1:-1], float))

    @cached_property
    def _alone(self) -> pd.DataFrame:
        return self._by_part([each.alone for each in self.found])

    @cached_property
    def _changes(self) -> pd.DataFrame:
        figures = self.times[["vehicles", "minutes_90", "minutes_100"]]
        base = figures.iloc[np.arange(len(figures)) % len(self._inhabited)].to_numpy()
        return self.times.join((figures - base).round(9).add_suffix("_change"))

    @cached_property
    def _inhabited(self) -> list[str]:
        names = {row.part for each in self.found for row in each.together if row.vehicles}
        return [WHOLE_ZONE, *(name for name in self.division.names if name in names)]

    def _by_part(self, times: Sequence[Sequence[PartTimes]]) -> pd.DataFrame:
        rows = []
        for scenario, some in zip(self.found, times, strict=True):
            known = {row.part: row for row in some}
            rows += [(scenario.name, *known.get(part, PartTimes(part))) for part in self._inhabited]
        table = pd.DataFrame(rows, columns=["scenario", *PartTimes._fields])
        return table[[*_COLUMNS, "stranded", "queue"]]
