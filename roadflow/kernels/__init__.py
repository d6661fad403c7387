"""Compiled loops on arrays. They know nothing but NumPy and Numba."""

from roadflow.kernels.ahead import STUDY_KERNELS, compile_ahead, kernel_named, serve
from roadflow.kernels.interrupts import interrupts_guarded
from roadflow.kernels.types import (
    UNLIMITED,
    Amounts,
    Array,
    Floats,
    FlowNetwork,
    Graph,
    Indices,
    Mask,
    NetFlow,
)
