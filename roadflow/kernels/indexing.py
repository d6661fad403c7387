"""A compiler whose arrays are never indexed from the end.

Numba tests every signed index for being negative, which is a third of the instructions in a loop
over a graph. Here only a literal such as ``first[-1]`` may be. ``NUMBA_BOUNDSCHECK=1`` turns any
other into an error.
"""

from typing import Any

from numba.core import ir, types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NoPythonSupportedFeatureValidation


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "roadflow_unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for step, call in list(state.calltypes.items()):
            is_access = isinstance(step, ir.SetItem) or getattr(step, "op", None) == "getitem"
            if is_access and call and isinstance(call.args[0], types.Array):
                array, index, *value = call.args
                del state.calltypes[step]
                state.calltypes[step] = call.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.Tuple | types.UniTuple):
        return types.BaseTuple.from_types([_unsigned(each) for each in index.types])
    return types.uintp if isinstance(index, types.Integer) else index


class ForwardIndexing(CompilerBase):
    """Numba's usual passes, and that one."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]
