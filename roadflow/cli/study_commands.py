"""The commands that run many scenarios."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import roadflow as rf
from roadflow.cli import arguments
from roadflow.cli import options as o
from roadflow.cli.output import Output, prove
from roadflow.errors import InputError

_DEMO_FILES = ("map.html", "study.pdf", "study.xlsx", "map.png", "map.gpkg")
_DEMO_TITLE = "Coquimbo peninsula (illustrative)"
_STUDY_FILES = ("study.html", "study.pdf", "study.xlsx")


def demo(
    output: o.Outputs = None, detail: o.Detail = False, json: o.Json = False, quiet: o.Quiet = False
) -> None:
    """Study the Coquimbo peninsula, Chile, and write the report to roadflow-demo/."""

    def question() -> "rf.Study":
        net = arguments.network(str(rf.sample("roads")), None, None, None, None)
        return rf.study(net, rf.sample("zone"), vehicles=rf.sample("population"))

    files = output or _in_folder("roadflow-demo", _DEMO_FILES)
    Output(files, json, quiet, _DEMO_TITLE, detail=detail, is_study=True).deliver(question)


def study(
    roads: o.Roads,
    zone: o.Zone = None,
    vehicles: o.Vehicles = None,
    column: o.Column = None,
    unit: o.Unit = None,
    share: o.Share = 1.0,
    vehicles_per_household: o.PerHousehold = None,
    people_per_vehicle: o.PerVehicle = None,
    workers: o.Workers = None,
    visitors: o.Visitors = None,
    parts: o.Parts = None,
    scenarios: o.StudyScenarios = None,
    hazard: o.StudyHazard = None,
    hazard_unit: o.HazardUnit = None,
    hazard_depth: o.HazardDepth = 0.5,
    hazard_buffer: o.HazardBuffer = 0,
    exits: o.Exits = None,
    add_exit: o.AddExit = None,
    drop_exit: o.DropExit = None,
    shelters: o.Shelters = None,
    model: o.Model = None,
    overrides: o.Overrides = None,
    close: o.Close = None,
    reverse: o.Reverse = None,
    departures: o.Departures = "typical",
    starts: o.Starts = None,
    ordered_at: o.OrderedAt = None,
    step: o.Step = None,
    informed: o.Informed = None,
    shadow: o.Shadow = 0.0,
    through: o.Through = 0.0,
    seed: o.Seed = 0,
    scheduler: o.Scheduler = None,
    cache: o.StudyCache = None,
    implied: o.Implied = False,
    verify: o.Verify = False,
    output: o.StudyOutputs = None,
    layer: o.Layer = None,
    title: o.Title = None,
    tiles: o.Tiles = None,
    detail: o.Detail = False,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """The whole study: each part of a zone in each scenario, and when the order must go out."""
    files = output or _in_folder("roadflow-study", _STUDY_FILES)

    def question() -> "rf.Study":
        from roadflow.studies import needs_of, read_scenarios, study_of

        residents = arguments.demand(
            vehicles, column, unit, share, vehicles_per_household, people_per_vehicle
        )
        given = rf.Scenario(
            "Study",
            zone=zone,
            vehicles=arguments.groups(residents, workers, visitors),
            exits=arguments.exits(exits, add_exit, drop_exit),
            shelters=arguments.places(shelters, "--shelters"),
            departures=rf.Departures(departures, starts=starts, ordered_at=ordered_at),
            routing=rf.Drivers(informed, seed, shadow, through),
            hazard=arguments.hazard(hazard, hazard_unit, hazard_depth, hazard_buffer),
            step=60 if step is None else step,
        )
        own = read_scenarios(scenarios) if scenarios else []
        net = arguments.network(roads, model, overrides, close, reverse, *needs_of(own, given))
        with _client(scheduler) as executor:
            kept = _cache(cache, Path(files[0]).with_suffix(""))
            found = study_of(net, given, parts, scenarios, executor, kept)
        if verify:
            prove(found)
        return found

    inputs = (roads, zone, vehicles, workers, visitors, parts, hazard, exits, add_exit, drop_exit)
    Output(files, json, quiet, title, layer, tiles, verify, detail, is_study=True).deliver(
        question, (*inputs, shelters, overrides, close, reverse, departures, starts)
    )


def compare(
    roads: o.Roads,
    scenarios: o.Scenarios,
    model: o.Model = None,
    overrides: o.Overrides = None,
    close: o.Close = None,
    reverse: o.Reverse = None,
    scheduler: o.Scheduler = None,
    cache: o.Cache = None,
    output: o.Outputs = None,
    title: o.Title = None,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """How do scenarios differ from the first?"""

    def question() -> "rf.Comparison":
        from roadflow.studies import needs_of, read_scenarios

        needs = needs_of(read_scenarios(scenarios))
        net = arguments.network(roads, model, overrides, close, reverse, *needs)
        with _client(scheduler) as executor:
            kept = _cache(cache, scenarios.removesuffix(".toml"))
            return rf.compare(net, scenarios, executor=executor, cache=kept)

    Output(output, json, quiet, title).deliver(question, (roads, overrides, close, reverse))


def _cache(given: str | None, beside: object) -> str | None:
    return None if given == "none" else given or f"{beside}.cache.jsonl"


def _in_folder(folder: str, names: Sequence[str]) -> list[str]:
    try:
        Path(folder).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}; give -o FILE") from None
    return [str(Path(folder, name)) for name in names]


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client

        client = cast(Any, Client)(address, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError("--scheduler needs Dask; install the package 'distributed'") from None
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}; check the address") from None
    with client:
        yield client
