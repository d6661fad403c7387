"""Flows and queues in a network that is expanded over time."""

from roadflow.kernels.over_time.earliest_arrival import LayerFiller, TooCostlyError
from roadflow.kernels.over_time.expansion import NEVER, Expansion, limits_holdover
from roadflow.kernels.over_time.prospects import can_improve, can_improve_within_holdover
from roadflow.kernels.over_time.queues import COHORT, advance, spill_back, trace_back
from roadflow.kernels.over_time.round_trips import cancel_round_trips
from roadflow.kernels.over_time.tracks import Tracks
