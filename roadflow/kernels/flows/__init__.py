"""Maximum and least-cost flows on general graphs, and mending them after a loss."""

from roadflow.kernels.flows import augmenting_paths
from roadflow.kernels.flows.augmenting_paths import augment, top_up
from roadflow.kernels.flows.contraction import contract, expand
from roadflow.kernels.flows.cost_scaling import MOST_COST, refine
from roadflow.kernels.flows.loaded import MOST_VOLUME, Loaded, blocked, hold_to
from roadflow.kernels.flows.push_relabel import maximize, push_preflow
from roadflow.kernels.flows.rerouting import Rerouting
from roadflow.kernels.flows.residual_cut import UNREACHED, label_sides, source_side
from roadflow.kernels.flows.source_trees import fold, unfold
from roadflow.kernels.flows.streams import streams
from roadflow.kernels.flows.trunk import Barrier, Trunk
