"""Compiling a kernel before its first call, for the types that its annotations give."""

import gc
import sys
from importlib import import_module
from typing import Any, cast, get_args, get_type_hints

import numba
import numpy as np

from roadflow.kernels.compiling import Kernel

STUDY_KERNELS = """
    graphs.graph._place graphs.chains.follow_chains plane.crossings.find_crossings
    graphs.graph.trace_faces graphs.graph.components graphs.graph.reachable
    graphs.subgraph.regroup flows.source_trees.fold flows.contraction.contract
    plane.rings.serve_terminals_first plane.rings.may_be_overloaded plane.rings.build_rings
    flows.push_relabel.push_preflow graphs.acyclic.cancel_cycles graphs.acyclic.trim_inflow
    graphs.acyclic.loads graphs.acyclic.saddle_indices flows.contraction.expand
    flows.source_trees.unfold flows.residual_cut.source_side graphs.shortest_paths._search
    graphs.dominators.dominators traffic.routes.plan_routes traffic.driving.drive
    traffic.queues.look_at_queues flows.residual_cut.label_sides plane.detours.detour
    graphs.acyclic.trim_outflow flows.loaded.hold_to flows.trunk._collapse flows.trunk._spread
    flows.wide_paths.wide_paths flows.loaded.blocked flows.streams.streams
    graphs.dominators.branches flows.mending.mend_nearby over_time.queues.advance
    flows.cost_scaling._settle graphs.acyclic.longest_paths over_time.tracks.send_along
    over_time.trees.grow over_time.trees.send over_time.drawing.draw
    over_time.round_trips.cancel_round_trips graphs.paths._walk
    flows.augmenting_paths._blocking_flows
""".split()  # noqa: SIM905
"""What a study calls, in that order."""


def kernel_named(name: str) -> Kernel:
    """A kernel by its path below this package, such as ``"flows.contraction.contract"``."""
    module, _, function = name.rpartition(".")
    kernel: Kernel = getattr(import_module(f"{__package__}.{module}"), function)
    return kernel


def compile_ahead(name: str) -> None:
    """Put a kernel's machine code where every process will find it."""
    dispatcher = kernel_named(name).dispatcher
    gc.disable()  # compiling makes millions of objects, and little garbage
    try:
        dispatcher.compile(signature_of(dispatcher.py_func))
    finally:
        gc.enable()


def serve() -> None:
    """Compile the kernel named on each line of input, and answer with a line."""
    for line in sys.stdin:
        compile_ahead(line.strip())
        print(flush=True)


def signature_of(function: Any) -> tuple[Any, ...]:
    """Numba's type for each argument of a function, or each field of a named tuple."""
    hints = get_type_hints(function, include_extras=True)
    return tuple(_type_of(hint) for name, hint in hints.items() if name != "return")


def _type_of(hint: Any) -> Any:
    typeof, tuples = cast(Any, numba.typeof), cast(Any, numba.types.BaseTuple)
    if hint in (bool, int, float):
        return typeof(hint())
    if hasattr(hint, "_fields"):
        return tuples.from_types(signature_of(hint), hint)
    if example := getattr(hint, "__metadata__", None):
        return typeof(example[0])
    (dtype,) = get_args(get_args(hint)[-1]) or get_args(hint)
    return typeof(np.empty(0, dtype))
