"""Fixtures for every test."""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example may have to wait for the compiler.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def _stay_on_loopback(event, arguments):
    """An audit hook, since OSMnx replaces the functions that a patch would guard."""
    if event in ("socket.connect", "socket.sendto"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in (None, "127.0.0.1", "::1", "localhost"):
        raise PermissionError(f"tests may reach only loopback, not {host}")


sys.addaudithook(_stay_on_loopback)


@pytest.fixture(scope="session")
def shared():
    """The folder of real towns and solver cases, which is not part of the repository."""
    folder = os.environ.get("ROADFLOW_TEST_DATA")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("ROADFLOW_TEST_DATA does not name a folder of test data")
    return Path(folder).resolve()
