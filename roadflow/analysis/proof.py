"""Checking a result from its tables alone. Nothing here is shared with the solvers."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from roadflow.errors import RoadflowError

_ROUNDING = 1e-9  # as a share of the whole flow
_Sides = dict[Hashable, float]


class Proof:
    """A flow and its cut, held against the capacities of the true roads.

    `sources` and `sinks` are by node, with ``flow`` and ``limit``. Sources and bottlenecks have an
    ``area``, from 1 for the slowest. A source that is at its limit belongs to none.
    """

    def __init__(self, true_edges: Any, true_nodes: Any, sources: Any, sinks: Any) -> None:
        self.edges, self.nodes = true_edges["capacity"], true_nodes["capacity"]
        self.sources, self.sinks = sources, sinks
        whole = pd.api.types.is_integer_dtype(sources["flow"])
        self.slack = 0 if whole else _ROUNDING * float(sources["flow"].sum())

    def check(self, edges: Any, nodes: Any, bottlenecks: Any) -> None:
        """Show that the flow is feasible and cannot be bettered."""
        flow = edges["flow"].reindex(self.edges.index)
        through = self._check_feasible(flow, nodes["flow"].reindex(self.nodes.index))
        cut = {}
        for row in bottlenecks.to_dict("records"):
            is_road = row["kind"] == "road"
            key = (row["u"], row["v"], row["key"]) if is_road else row["node"]
            carried, capacity = (flow, self.edges) if is_road else (through, self.nodes)
            cut[is_road, key] = row["area"]
            require(key in capacity.index, f"bottleneck {key} is not in the network")
            require(row["capacity"] == capacity[key], f"bottleneck {key} has the wrong capacity")
            require(carried[key] >= capacity[key] - self.slack, f"bottleneck {key} is not full")
        require(len(cut) == len(bottlenecks), "a bottleneck is listed twice")
        self._check_cut(flow, cut)

    def _check_feasible(self, flow: pd.Series, stated: pd.Series) -> pd.Series:
        def by_node(amounts: pd.Series, level: int = 0) -> pd.Series:
            totals = amounts.groupby(level=level, sort=False).sum()
            return totals.reindex(self.nodes.index, fill_value=0)

        self._within(flow, self.edges, "edge")
        self._within(self.sources["flow"], self.sources["limit"], "source")
        self._within(self.sinks["flow"], self.sinks["limit"], "sink")
        entering = by_node(flow, 1) + by_node(self.sources["flow"])
        leaving = by_node(flow, 0) + by_node(self.sinks["flow"])
        _require_all((entering - leaving).abs() <= self.slack, "flow is not conserved at node {}")
        _require_all((entering - stated).abs() <= self.slack, "node {} has the wrong flow")
        self._within(entering, self.nodes, "node")
        return entering

    def _within(self, flow: pd.Series, limit: pd.Series, what: str) -> None:
        _require_all(
            (flow >= 0) & (flow <= limit + self.slack), f"{what} {{}} is outside its limit"
        )

    def _check_cut(self, flow: pd.Series, cut: dict[Any, int]) -> None:
        """No area can get more without taking it from a slower one."""
        entered, left = self._search(flow, cut)
        for node, row in zip(self.sinks.index, self.sinks.itertuples(), strict=True):
            full = row.flow >= row.limit - self.slack
            require(full or left[node] == math.inf, f"the cut leaves a way open to node {node}")
        for node, area in self.sources["area"].dropna().items():
            require(entered[node] == area, f"origin {node} waits behind a slower area's cut")
        for (is_road, key), area in cut.items():
            before, after = (
                (left[key[0]], entered[key[1]]) if is_road else (entered[key], left[key])
            )
            require(before == area < after, f"bottleneck {key} is not on its area's cut")

    def _search(self, flow: pd.Series, cut: dict[Any, int]) -> tuple[_Sides, _Sides]:
        """The slowest area that gets into, and through, each node without passing its cut.

        It also follows flow back to where it came from. So no flow enters what an area reaches,
        and all that leaves is on full bottlenecks: the cut's capacity is the flow from behind it.
        """
        onward, feeding = defaultdict(list), defaultdict(list)
        for u, v, _ in flow.index[flow > self.slack].tolist():
            feeding[v].append((True, u))
        for edge in self.edges.index[self.edges > 0].tolist():
            onward[edge[0]].append(edge)
        closed = set(self.nodes.index[self.nodes == 0].tolist())
        entered: _Sides = defaultdict(lambda: math.inf)
        left: _Sides = defaultdict(lambda: math.inf)
        for area, starts in self.sources.groupby("area").groups.items():
            stack = [(False, node) for node in starts.tolist()]
            while stack:
                is_leaving, node = stack.pop()
                side = left if is_leaving else entered
                if side[node] <= area:
                    continue
                side[node] = area
                if is_leaving:
                    stack.append((False, node))
                    stack += [(False, e[1]) for e in onward[node] if cut.get((True, e)) != area]
                    continue
                stack += feeding[node]
                if cut.get((False, node)) != area and node not in closed:
                    stack.append((True, node))
        return entered, left


def require(holds: Any, otherwise: str) -> None:
    """Fail the proof unless something holds."""
    if not holds:
        raise RoadflowError(f"verification failed: {otherwise}")


def _require_all(holds: pd.Series, otherwise: str) -> None:
    wrong = holds.index[~np.asarray(holds, np.bool_)]
    require(not len(wrong), otherwise.format(wrong[:1].tolist()[0] if len(wrong) else None))
