"""The commands."""

from typing import TYPE_CHECKING, Any, cast

import typer

import roadflow as rf
from roadflow.cli import arguments, study_commands
from roadflow.cli import options as o
from roadflow.cli.output import Output, prove
from roadflow.errors import InputError

if TYPE_CHECKING:
    from roadflow.results import Result

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback()
def roadflow(version: o.Version = False) -> None:
    """Evacuation flows, bottlenecks and clearance times on OpenStreetMap roads."""


app.command()(study_commands.demo)
app.command()(study_commands.study)


@app.command()
def evacuate(
    roads: o.Roads,
    zone: o.Zone = None,
    vehicles: o.Vehicles = None,
    column: o.Column = None,
    unit: o.Unit = None,
    share: o.Share = 1.0,
    vehicles_per_household: o.PerHousehold = None,
    people_per_vehicle: o.PerVehicle = None,
    exits: o.Exits = None,
    add_exit: o.AddExit = None,
    drop_exit: o.DropExit = None,
    shelters: o.Shelters = None,
    model: o.Model = None,
    overrides: o.Overrides = None,
    close: o.Close = None,
    reverse: o.Reverse = None,
    timeline: o.Timeline = True,
    departures: o.Departures = "typical",
    starts: o.Starts = None,
    ordered_at: o.OrderedAt = None,
    closures: o.Closures = None,
    hazard: o.Hazard = None,
    hazard_unit: o.HazardUnit = None,
    hazard_depth: o.HazardDepth = 0.5,
    hazard_buffer: o.HazardBuffer = 0,
    step: o.Step = None,
    informed: o.Informed = None,
    shadow: o.Shadow = 0.0,
    through: o.Through = 0.0,
    seed: o.Seed = 0,
    remedies: o.Remedies = False,
    critical_roads: o.CriticalRoads = False,
    verify: o.Verify = False,
    output: o.Outputs = None,
    layer: o.Layer = None,
    title: o.Title = None,
    tiles: o.Tiles = None,
    detail: o.Detail = False,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """How long does it take to empty a zone, and what holds it back?"""
    has_drivers = informed is not None or shadow or through or seed
    is_timed = closures or hazard or starts or ordered_at or step or departures != "typical"
    if (is_timed or has_drivers) and not timeline:
        raise InputError("--no-timeline would ignore the other options for time; leave it out")

    def question() -> "Result":
        from roadflow.results import every_routing, remedies_for
        from roadflow.timeline import hazard_extents

        demand = arguments.demand(
            vehicles, column, unit, share, vehicles_per_household, people_per_vehicle
        )
        curve = rf.Departures(departures, starts=starts, ordered_at=ordered_at)
        drivers = rf.Drivers(informed, seed, shadow, through) if has_drivers else None
        lost = arguments.closures(closures)
        threat = arguments.hazard(hazard, hazard_unit, hazard_depth, hazard_buffer)
        plan = rf.evacuate(
            arguments.network(
                roads,
                model,
                overrides,
                close,
                reverse,
                [zone, *hazard_extents(lost, threat)],
                [exits, add_exit, drop_exit, shelters, closures, hazard],
            ),
            zone,
            vehicles=demand,
            exits=arguments.exits(exits, add_exit, drop_exit),
            shelters=arguments.places(shelters, "--shelters"),
        )
        timelines = every_routing(plan, curve, lost, threat, step, drivers) if timeline else []
        report = plan.report(
            timelines=timelines,
            remedies=remedies_for(plan, timelines, in_full=remedies),
            critical_roads=plan.critical_roads() if critical_roads else None,
        )
        if verify:
            prove(plan, *timelines[:1])
        return report

    inputs = (roads, zone, vehicles, exits, shelters, overrides, close, reverse, starts, closures)
    Output(output, json, quiet, title, layer, tiles, verify, detail).deliver(
        question, (*inputs, hazard, departures, add_exit, drop_exit)
    )


@app.command()
def flow(
    roads: o.Roads,
    sources: o.Sources,
    sinks: o.Sinks,
    method: o.Method = "auto",
    subroutine: o.Subroutine = "auto",
    model: o.Model = None,
    overrides: o.Overrides = None,
    close: o.Close = None,
    reverse: o.Reverse = None,
    verify: o.Verify = False,
    output: o.Outputs = None,
    layer: o.Layer = None,
    title: o.Title = None,
    tiles: o.Tiles = None,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """How many vehicles an hour can drive from some places to others?"""

    def question() -> "rf.Flow":
        starts, ends = arguments.places(sources, "--sources"), arguments.places(sinks, "--sinks")
        net = arguments.network(roads, model, overrides, close, reverse)
        found = rf.max_flow(
            net, starts, ends, method=cast(Any, method), subroutine=cast(Any, subroutine)
        )
        if verify:
            prove(found)
        return found

    inputs = (roads, sources, sinks, overrides, close, reverse)
    Output(output, json, quiet, title, layer, tiles, verify).deliver(question, inputs)


@app.command()
def egress(
    roads: o.Roads,
    zone: o.Zone = None,
    vehicles: o.Vehicles = None,
    column: o.Column = None,
    unit: o.Unit = None,
    share: o.Share = 1.0,
    vehicles_per_household: o.PerHousehold = None,
    people_per_vehicle: o.PerVehicle = None,
    exits: o.Exits = None,
    add_exit: o.AddExit = None,
    drop_exit: o.DropExit = None,
    min_households: o.MinHouseholds = 0,
    model: o.Model = None,
    overrides: o.Overrides = None,
    close: o.Close = None,
    reverse: o.Reverse = None,
    output: o.Outputs = None,
    layer: o.Layer = None,
    title: o.Title = None,
    tiles: o.Tiles = None,
    json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Who has only one way out, or none?"""

    def question() -> "rf.Egress":
        demand = arguments.demand(
            vehicles, column, unit, share, vehicles_per_household, people_per_vehicle
        )
        net = arguments.network(
            roads, model, overrides, close, reverse, [zone], [exits, add_exit, drop_exit]
        )
        safety = arguments.exits(exits, add_exit, drop_exit)
        return rf.egress(net, zone, vehicles=demand, exits=safety, min_households=min_households)

    inputs = (roads, zone, vehicles, exits, add_exit, drop_exit, overrides, close, reverse)
    Output(output, json, quiet, title, layer, tiles).deliver(question, inputs)


app.command()(study_commands.compare)
