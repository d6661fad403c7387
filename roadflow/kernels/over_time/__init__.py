"""Flows and queues in a network that is expanded over time."""

from roadflow.kernels.over_time.earliest_arrival import LayerFiller, TooCostlyError
from roadflow.kernels.over_time.expansion import NEVER, Expansion
from roadflow.kernels.over_time.prospects import can_improve
from roadflow.kernels.over_time.queues import COHORT, advance, trace_back
from roadflow.kernels.over_time.round_trips import cancel_round_trips
from roadflow.kernels.over_time.tracks import Tracks
