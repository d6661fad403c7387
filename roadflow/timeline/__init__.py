"""What every routing over time starts from: departures, closures and the posed problem."""

from roadflow.timeline.closures import hazard_extents
from roadflow.timeline.departures import Departures
from roadflow.timeline.hazard import Hazard
from roadflow.timeline.outcome import Claim
from roadflow.timeline.problem import TimedProblem, pose
from roadflow.timeline.run import Run
