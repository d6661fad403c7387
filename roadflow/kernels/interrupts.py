"""Keeping Ctrl-C out of kernels. Numba runs Python code to hand arrays back, and crashes if that
code is interrupted."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any


class _Guard:
    """A handler that puts Ctrl-C off while a kernel runs."""

    def __init__(self, usual: Callable[[int, FrameType | None], object]) -> None:
        self.usual, self.is_in_kernel, self.is_due = usual, False, False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.is_in_kernel:
            self.is_due = True
        else:
            self.usual(number, frame)

    def call(self, kernel: Any, arguments: tuple[object, ...]) -> object:
        try:
            self.is_in_kernel = True
            return kernel(*arguments)
        finally:
            self.is_in_kernel = False
            if self.is_due:
                self.is_due = False
                self.usual(signal.SIGINT, None)


class _Current(threading.local):
    guard: _Guard | None = None


_current = _Current()


@contextmanager
def interrupts_guarded() -> Iterator[None]:
    """Set the handler once for a run of quick kernels, which is cheaper than for each."""
    is_needed = _current.guard is None and threading.current_thread() is threading.main_thread()
    if not (is_needed and callable(usual := signal.getsignal(signal.SIGINT))):
        yield
        return
    try:
        _current.guard = _Guard(usual)
        signal.signal(signal.SIGINT, _current.guard)
        yield
    finally:
        _current.guard = None
        signal.signal(signal.SIGINT, usual)


def uninterrupted(kernel: Any, arguments: tuple[object, ...]) -> object:
    """Call a kernel, and only then heed Ctrl-C."""
    if guard := _current.guard:
        return guard.call(kernel, arguments)
    with interrupts_guarded():
        return guard.call(kernel, arguments) if (guard := _current.guard) else kernel(*arguments)
