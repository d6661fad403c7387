"""Fixtures for every test."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example may have to wait for the compiler.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real towns and solver cases, which is not part of the repository."""
    folder = os.environ.get("ROADFLOW_TEST_DATA")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("ROADFLOW_TEST_DATA does not name a folder of test data")
    return Path(folder).resolve()
