"""The embedding, and the paper's algorithms on arrays, with one way to call them all."""

from roadflow.planar.solvers.embedding import (
    Drawing,
    Planarization,
    already_plane,
    planarize,
    straight,
)
from roadflow.planar.solvers.repair import remove_excess, value_of
from roadflow.planar.solvers.solve import Cut, Method, Subroutine, maximum_flow, nearest_cut, solve
from roadflow.planar.solvers.split import Split, augment, split
