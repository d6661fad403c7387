"""An evacuation over time: departures, closures, and two routings."""

from roadflow.analysis.timeline.departures import Departures
from roadflow.analysis.timeline.report import with_timelines
from roadflow.analysis.timeline.result import Timeline, over_time, workable_step

__all__ = ["Departures", "Timeline", "over_time", "with_timelines", "workable_step"]
