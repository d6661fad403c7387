"""The decorators that compile kernels."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from roadflow.kernels.indexing import ForwardIndexing
from roadflow.kernels.interrupts import uninterrupted

_Function = TypeVar("_Function", bound=Callable[..., object])
_SOURCE = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_PYTHON = f"{sys.version_info.major}{sys.version_info.minor}"
_CHECKS = os.environ.get("NUMBA_BOUNDSCHECK", "").encode()
_EDITION = hashlib.sha256(_SOURCE + _CHECKS).hexdigest()[:12]
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "pipeline_class": ForwardIndexing}


def compiled(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code for the next run."""
    # Numba files machine code under this name, and itself watches only the function's own file.
    function.__qualname__ += f"_{_EDITION}"
    try:
        return cast(_Function, Kernel(numba.njit(cache=True, nogil=True, **_OPTIONS)(function)))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(_Function, Kernel(numba.njit(nogil=True, **_OPTIONS)(function)))


def part(function: _Function) -> _Function:
    """Compile as part of the kernels that call it, which is quicker than making it one."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """A part for inner loops. It makes no array, so it need not count references to any."""
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)


class Kernel:
    """A compiled function, which Ctrl-C interrupts only once the call is over."""

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher
        self.before_call: Callable[[], None] | None = None  # waits for whoever is compiling it
        self._numba_type_ = dispatcher._numba_type_  # lets other kernels call it

    def is_missing(self) -> bool:
        """Whether there is a place to keep its machine code, and none there yet."""
        folder, name = self.dispatcher.stats.cache_path, self.dispatcher.py_func.__qualname__
        return bool(folder) and not any(Path(folder).glob(f"*.{name}-*.py{_PYTHON}*.nbi"))

    def __call__(self, *arguments: object) -> object:
        if wait := self.before_call:
            wait()
        return uninterrupted(self.dispatcher, arguments)
