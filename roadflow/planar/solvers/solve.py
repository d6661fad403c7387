"""One way to call every method, on a graph that may have crossings."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from roadflow.errors import InputError, RoadflowError
from roadflow.kernels import UNLIMITED, FlowNetwork, Mask, NetFlow
from roadflow.kernels.flows import contract, expand, fold, source_side, unfold
from roadflow.kernels.graphs import by_dart, loads
from roadflow.planar.solvers.auto import solve_auto, solve_by_trees
from roadflow.planar.solvers.bounded import solve_bounded
from roadflow.planar.solvers.embedding import Planarization
from roadflow.planar.solvers.repair import Solution, repair, value_of
from roadflow.planar.solvers.scaling import solve_scaling
from roadflow.planar.solvers.split import maximum_split_flow
from roadflow.planar.solvers.subroutines import PLANAR, PUSH_RELABEL, Subroutines
from roadflow.planar.solvers.terminals import with_pendants, without_pendants
from roadflow.planar.solvers.three_terminal import solve_three_terminal

Method: TypeAlias = Literal["auto", "bounded", "scaling", "three_terminal", "split"]
Subroutine: TypeAlias = Literal["auto", "planar", "push_relabel", "search_trees"]
_Solver: TypeAlias = Callable[[FlowNetwork], Solution]

_SUBROUTINES = {"push_relabel": PUSH_RELABEL, "planar": PLANAR}
_RUNS_ON = {  # the quickest first
    "auto": ["search_trees", "push_relabel"],
    "bounded": ["push_relabel", "planar"],
    "scaling": ["push_relabel", "planar"],
    "three_terminal": ["planar"],
    "split": ["push_relabel"],
}


class Cut(NamedTuple):
    """The source side of a cut: whether it holds the way into, and out of, each vertex."""

    entered: Mask
    left: Mask

    def darts(self, network: FlowNetwork) -> Mask:
        """The darts in the cut."""
        _, head, twin = network.graph
        return self.left.take(head).take(twin) & ~self.entered.take(head) & (network.capacity > 0)

    def vertices(self) -> Mask:
        """The vertices in the cut."""
        return self.entered & ~self.left


def solve(
    network: FlowNetwork,
    embedding: Planarization,
    method: str = "auto",
    subroutine: str = "auto",
) -> Solution:
    """A maximum flow in a network on ``embedding.graph``. Nothing turns at a crossing."""
    subroutine = _subroutine_for(method, subroutine)
    if method == "auto":
        solution = solve_by_trees(network) if subroutine == "search_trees" else None
        if solution is None:
            solution, subroutine = maximum_flow(network), "push_relabel"
        solution.stats.pop("overloads", None)
    elif method == "split":
        bounded = _bounded_supply(network)
        _check_size(bounded)
        solution = Solution(maximum_split_flow(bounded), {})
    else:
        solution = _solve_on_plane(network, embedding, method, _SUBROUTINES[subroutine])
    stats = {"method": method, "subroutine": subroutine, "crossings": embedding.crossings}
    return Solution(solution.flow, stats | solution.stats)


def maximum_flow(network: FlowNetwork) -> Solution:
    """A maximum flow by the default method.

    If it needed a repair, ``stats["overloads"]`` has the vertices and their excess.
    """
    if not ((network.supply > 0) & (network.supply < UNLIMITED)).any():
        return solve_contracted(network, solve_auto)
    folded = fold(network)
    solution = solve_contracted(folded.network, solve_auto)
    unfold(folded, solution.flow)
    return solution


def solve_contracted(network: FlowNetwork, solver: _Solver) -> Solution:
    """Solve the part of `network` that matters, and carry the flow back."""
    contraction = contract(network)
    _check_size(contraction.network, contraction.direct.sum(dtype=np.float64))
    flow, stats = solver(contraction.network)
    stats["extended_value"] += int(contraction.direct.sum())
    if overloads := stats.get("overloads"):
        stats["overloads"] = contraction.vertex[overloads[0]], overloads[1]
    return Solution(expand(contraction, flow), stats)


def nearest_cut(network: FlowNetwork, flow: NetFlow) -> Cut:
    """Of all minimum cuts, the one nearest the sources."""
    cut = Cut(*source_side(network, flow, loads(network.graph, flow)))
    if (cut.left & (flow.absorbed < network.demand)).any():
        raise RoadflowError("the solver stopped short of a maximum flow; please report this")
    return cut


def _subroutine_for(method: str, asked: str) -> str:
    for name, given, kind in ("method", method, Method), ("subroutine", asked, Subroutine):
        if given not in get_args(kind):
            raise InputError(f"{name} must be one of {', '.join(get_args(kind))}, not {given!r}")
    if asked == "auto":
        return _RUNS_ON[method][0]
    if asked not in _RUNS_ON[method]:
        able = ", ".join(name for name, offered in _RUNS_ON.items() if asked in offered)
        raise InputError(
            f"method {method!r} does not run on subroutine {asked!r}; those that do are {able}"
        )
    return asked


def _solve_on_plane(
    network: FlowNetwork, embedding: Planarization, method: str, using: Subroutines
) -> Solution:
    terminals = np.count_nonzero(network.supply) + np.count_nonzero(network.demand)
    if method == "three_terminal" and terminals > 3:
        raise InputError(
            f"method 'three_terminal' takes at most three sources and sinks, not {terminals};"
            " use 'auto'"
        )
    solvers: dict[str, _Solver] = {
        "bounded": partial(solve_bounded, using=using),
        "scaling": partial(solve_scaling, using=using),
        "three_terminal": solve_three_terminal,
    }
    needs_pendants = method != "bounded" or using is PLANAR
    solver = _on_pendants(solvers[method]) if needs_pendants else solvers[method]
    if not embedding.crossings:
        return solve_contracted(network, solver)
    flow, stats = solve_contracted(_planarized(network, embedding), solver)
    straight_on = _without_turns(flow, embedding)
    # The plane optimum bounds the true one, so no more can be won back than the turns carried.
    flow, rerouted = repair(network, straight_on, using.closing)
    turned = value_of(straight_on) - value_of(flow) + rerouted
    return Solution(flow, stats | {"turned": turned, "rerouted": rerouted})


def _on_pendants(solver: _Solver) -> _Solver:
    def wrapped(network: FlowNetwork) -> Solution:
        bigger, dart = with_pendants(network)
        flow, stats = solver(bigger)
        return Solution(without_pendants(network, dart, flow), stats)

    return wrapped


def _planarized(network: FlowNetwork, embedding: Planarization) -> FlowNetwork:
    """The relaxation in which a crossing is a vertex with no limit."""
    darts = embedding.forward[embedding.parent]
    along, against = network.capacity[darts], network.capacity[network.graph.twin[darts]]
    extra = (0, embedding.crossings)
    return FlowNetwork(
        embedding.plane,
        by_dart(embedding.plane, embedding.plane_forward, along, against),
        np.pad(network.limit, extra, constant_values=UNLIMITED),
        np.pad(network.supply, extra),
        np.pad(network.demand, extra),
    )


def _without_turns(flow: NetFlow, embedding: Planarization) -> NetFlow:
    """Keep on each edge only what runs its whole length. That leaves vertices unbalanced."""
    pieces = flow.along[embedding.plane_forward]
    starts = np.flatnonzero(np.diff(embedding.parent, prepend=-1))
    ahead = np.maximum(np.minimum.reduceat(pieces, starts), 0)
    back = np.minimum(np.maximum.reduceat(pieces, starts), 0)
    size = len(embedding.graph.first) - 1
    along = by_dart(embedding.graph, embedding.forward, ahead + back, -ahead - back)
    return NetFlow(along, flow.supplied[:size], flow.absorbed[:size])


def _bounded_supply(network: FlowNetwork) -> FlowNetwork:
    """Cut unlimited supplies down to what their vertices can send."""
    first, sources = network.graph.first, np.flatnonzero(network.supply == UNLIMITED)
    supply = network.supply.copy()
    for source in sources:
        leaving = sum(network.capacity[first[source] : first[source + 1]].tolist())
        supply[source] = min(leaving + int(network.demand[source]), int(network.limit[source]))
    return network._replace(supply=supply)


def _check_size(network: FlowNetwork, direct: float = 0) -> None:
    """No excess, load or residual can outgrow the total supply plus one capacity."""
    total = direct + network.supply.sum(dtype=np.float64) + float(network.capacity.max(initial=0))
    if total >= UNLIMITED:
        raise InputError(
            f"the capacities are too large for exact arithmetic (they reach {total:.2g},"
            f" and {UNLIMITED:.2g} is the most); use a larger unit"
        )
