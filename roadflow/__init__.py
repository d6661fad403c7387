"""Exact evacuation flows, bottlenecks and clearance times on OpenStreetMap roads.

>>> import roadflow as rf
>>> plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)
>>> plan.verify()
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadflow._samples import sample
from roadflow._version import __version__
from roadflow.errors import DownloadError, InputError, RoadflowError, RoadflowWarning

if TYPE_CHECKING:
    from roadflow import planar
    from roadflow.analysis.demand import Demand
    from roadflow.analysis.egress import Egress, egress
    from roadflow.analysis.evacuation import Evacuation, evacuate
    from roadflow.analysis.flow import Flow, max_flow
    from roadflow.analysis.independent import independent_routes
    from roadflow.analysis.scenarios import Comparison, Scenario, compare
    from roadflow.analysis.timeline import Departures, Timeline
    from roadflow.roads.loading import load
    from roadflow.roads.model import CapacityModel
    from roadflow.roads.network import RoadNetwork

__all__ = [
    "CapacityModel",
    "Comparison",
    "Demand",
    "Departures",
    "DownloadError",
    "Egress",
    "Evacuation",
    "Flow",
    "InputError",
    "RoadNetwork",
    "RoadflowError",
    "RoadflowWarning",
    "Scenario",
    "Timeline",
    "__version__",
    "compare",
    "egress",
    "evacuate",
    "independent_routes",
    "load",
    "max_flow",
    "planar",
    "sample",
]

# Imported on first use: the GIS stack takes seconds, and `roadflow --help` needs none of it.
_HOMES = {
    "analysis.demand": ("Demand",),
    "analysis.egress": ("Egress", "egress"),
    "analysis.evacuation": ("Evacuation", "evacuate"),
    "analysis.flow": ("Flow", "max_flow"),
    "analysis.independent": ("independent_routes",),
    "analysis.scenarios": ("Comparison", "Scenario", "compare"),
    "analysis.timeline": ("Departures", "Timeline"),
    "roads.loading": ("load",),
    "roads.model": ("CapacityModel",),
    "roads.network": ("RoadNetwork",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name == "planar":
            return import_module("roadflow.planar")
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"roadflow.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'roadflow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
