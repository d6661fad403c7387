"""Building graphs of darts, and the walks, paths and trees on them."""

from roadflow.kernels.graphs import acyclic, heap
from roadflow.kernels.graphs.acyclic import (
    cancel_cycles,
    loads,
    longest_paths,
    saddle_indices,
    trim_inflow,
    trim_outflow,
)
from roadflow.kernels.graphs.chains import follow_chains
from roadflow.kernels.graphs.dominators import branches, dominators
from roadflow.kernels.graphs.graph import (
    by_dart,
    components,
    link,
    reachable,
    reaching,
    sum_by,
    tails,
    trace_faces,
)
from roadflow.kernels.graphs.numbering import Numbering
from roadflow.kernels.graphs.paths import Paths, decompose, weigh
from roadflow.kernels.graphs.rounding import round_cycles
from roadflow.kernels.graphs.shortest_paths import distances_beyond, distances_to
from roadflow.kernels.graphs.subgraph import regroup
