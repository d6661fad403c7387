import warnings

import pytest

import roadflow as rf


@pytest.fixture(autouse=True)
def _only_cautions_may_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", rf.RoadflowWarning)
        yield
