"""Collecting each scenario's warnings, also while several threads run scenarios."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from roadflow.errors import RoadflowWarning

_lock = threading.Lock()
_heard: dict[int, list[str]] = {}  # by thread
# Python's filters belong to the process, so the first thread sets them and the last restores them.
_settings = ExitStack()


@contextmanager
def listening() -> Iterator[list[str]]:
    """Give a list that takes this thread's `RoadflowWarning`s in place of the user."""
    heard: list[str] = []
    with _lock:
        if not _heard:
            _settings.enter_context(warnings.catch_warnings())
            warnings.showwarning = partial(_route, warnings.showwarning)
        warnings.simplefilter("always", RoadflowWarning)
        _heard[threading.get_ident()] = heard
    try:
        yield heard
    finally:
        with _lock:
            del _heard[threading.get_ident()]
            if not _heard:
                _settings.close()


def _route(show: Any, message: object, category: type[Warning], *place: Any, **more: Any) -> None:
    heard = _heard.get(threading.get_ident())
    if heard is not None and issubclass(category, RoadflowWarning):
        heard.append(str(message))
    else:
        show(message, category, *place, **more)
