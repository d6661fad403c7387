"""Many evacuations of one network, side by side."""

from roadflow.analysis.scenarios.comparison import Comparison, compare
from roadflow.analysis.scenarios.scenario import Scenario

__all__ = ["Comparison", "Scenario", "compare"]
