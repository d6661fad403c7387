import math
import warnings

import pytest

import roadflow as rf
from roadflow.kernels.over_time import LayerFiller, earliest_arrival


@pytest.fixture(autouse=True)
def _only_cautions_may_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", rf.RoadflowWarning)
        yield


@pytest.fixture(params=["by trees", "by drawing", "by paths"])
def _each_way_to_fill_a_layer(request, monkeypatch):
    monkeypatch.setattr(earliest_arrival, "_WIDE_FAILURES", math.inf)
    plain_rounds = math.inf if request.param == "by trees" else 0
    monkeypatch.setattr(earliest_arrival, "_PLAIN_ROUNDS", plain_rounds)
    if request.param == "by paths":
        monkeypatch.setattr(LayerFiller, "_in_rounds", lambda *_: None)
        monkeypatch.setattr(earliest_arrival, "_AT_A_TIME", 20)
