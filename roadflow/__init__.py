"""Exact evacuation flows, bottlenecks and clearance times on OpenStreetMap roads.

>>> import roadflow as rf
>>> plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)
>>> plan.verify()
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadflow.errors import DownloadError, InputError, RoadflowError, RoadflowWarning
from roadflow.samples import sample
from roadflow.version import __version__

if TYPE_CHECKING:
    from roadflow import planar
    from roadflow.results import (
        Egress,
        Evacuation,
        Flow,
        Timeline,
        egress,
        evacuate,
        independent_routes,
        max_flow,
    )
    from roadflow.roads import CapacityModel, RoadNetwork, load
    from roadflow.setting import Demand, Exits
    from roadflow.studies import Comparison, Scenario, Study, compare, study
    from roadflow.timeline import Departures, Hazard
    from roadflow.timeline.drivers import Drivers

__all__ = [
    "CapacityModel",
    "Comparison",
    "Demand",
    "Departures",
    "DownloadError",
    "Drivers",
    "Egress",
    "Evacuation",
    "Exits",
    "Flow",
    "Hazard",
    "InputError",
    "RoadNetwork",
    "RoadflowError",
    "RoadflowWarning",
    "Scenario",
    "Study",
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
    "study",
]

# Imported on first use: the GIS stack takes seconds, and `roadflow --help` needs none of it.
_HOMES = {
    "results": (
        *("Egress", "Evacuation", "Flow", "Timeline"),
        *("egress", "evacuate", "independent_routes", "max_flow"),
    ),
    "roads": ("CapacityModel", "RoadNetwork", "load"),
    "setting": ("Demand", "Exits"),
    "studies": ("Comparison", "Scenario", "Study", "compare", "study"),
    "timeline": ("Departures", "Hazard"),
    "timeline.drivers": ("Drivers",),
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
