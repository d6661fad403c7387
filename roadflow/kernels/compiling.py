"""The decorator that compiles kernels."""

import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code for the next run."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(_Function, _Kernel(numba.njit(cache=True, **options)(function)))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(_Function, _Kernel(numba.njit(**options)(function)))


def part(function: _Function) -> _Function:
    """Compile as part of the kernels that call it, which is quicker than making it one."""
    return register_jitable(no_cfunc_wrapper=True)(function)


class _Kernel:
    """Holds Ctrl-C back until the call is over.

    Numba runs Python code to hand arrays back, and crashes if that code is interrupted.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._numba_type_ = dispatcher._numba_type_  # lets other kernels call it

    def __call__(self, *arguments: Any) -> Any:
        on_main = threading.current_thread() is threading.main_thread()
        if not (on_main and callable(usual := signal.getsignal(signal.SIGINT))):
            return self._dispatcher(*arguments)
        held: list[Any] = []
        signal.signal(signal.SIGINT, lambda _, frame: held.append(frame))
        try:
            return self._dispatcher(*arguments)
        finally:
            signal.signal(signal.SIGINT, usual)
            if held:
                usual(signal.SIGINT, held[0])
