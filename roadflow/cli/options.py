"""The arguments of the commands, and their help."""

from typing import Annotated, Any

import typer

from roadflow.version import __version__

_PLACE = "A file, node ids, or LON,LAT. Repeatable."
_WHERE = "A street name, 'A & B', a node id, U,V,KEY, LON,LAT or a file. Repeatable."
_HAZARD = "A fire or flood: a raster of arrival times or depths, timed areas, or WHERE=MINUTE."


def _option(panel: str, metavar: str, about: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about, rich_help_panel=panel)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"roadflow {__version__}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
]
Roads = Annotated[
    str,
    typer.Argument(
        metavar="ROADS", help="A place name or OSM id, or a file of OSM data or GraphML."
    ),
]

Zone = Annotated[
    str | None,
    _option(
        "Who leaves",
        "ZONE",
        "A file of polygons, 'FILE|COLUMN=A,B' for some of its rows, a boundary's name, or"
        " WEST,SOUTH,EAST,NORTH.",
    ),
]
Vehicles = Annotated[
    str | None,
    _option(
        "Who leaves",
        "N|FILE",
        "A total, a file with counts, 'census' (US), 'buildings', or 'estimate' for a rough guess."
        " By default the census or OSM's population.",
    ),
]
Column = Annotated[
    str | None, _option("Who leaves", "NAME", "The column of counts; 'none' counts each row once.")
]
Unit = Annotated[
    str | None, _option("Who leaves", "UNIT", "What is counted: vehicles, households or people.")
]
Share = Annotated[float, _option("Who leaves", "SHARE", "The share who leave, from 0 to 1.")]
PerHousehold = Annotated[
    float | None, _option("Who leaves", "N", "In place of the model's figure.")
]
PerVehicle = Annotated[float | None, _option("Who leaves", "N", "In place of the model's figure.")]

Exits = Annotated[
    list[str] | None,
    _option("Where to", "PLACE", f"{_PLACE} By default, or with 'auto', they are found."),
]
AddExit = Annotated[
    list[str] | None,
    _option("Where to", "WHERE", "One more exit than is found; as for --close. Repeatable."),
]
DropExit = Annotated[
    list[str] | None,
    _option("Where to", "WHERE", "Nobody leaves by this; as for --close. Repeatable."),
]
Shelters = Annotated[
    list[str] | None,
    _option("Where to", "PLACE", f"They replace the exits. ID=VEHICLES limits one. {_PLACE}"),
]
Sources = Annotated[
    list[str],
    _option("Question", "PLACE", f"{_PLACE} ID=VEH/H limits one.", "--sources", "--source"),
]
Sinks = Annotated[list[str], _option("Question", "PLACE", "As for sources.", "--sinks", "--sink")]
Method = Annotated[
    str, _option("Question", "NAME", "auto, bounded, scaling, three_terminal or split.")
]
Subroutine = Annotated[
    str, _option("Question", "NAME", "For bounded and scaling: push_relabel or planar.")
]

Model = Annotated[str | None, _option("Roads", "FILE", "A TOML file of figures to assume.")]
Overrides = Annotated[list[str] | None, _option("Roads", "FILE", "Counted capacities. Repeatable.")]
Close = Annotated[list[str] | None, _option("Roads", "WHERE", _WHERE)]
Reverse = Annotated[list[str] | None, _option("Roads", "WHERE", "Contraflow; as for --close.")]

Timeline = Annotated[bool, _option("Over time", " ", "Work out the 90% and 100% times.")]
Departures = Annotated[
    str,
    _option(
        "Over time",
        "CURVE",
        "instant, urgent, typical, workers, commuters, or a file of minutes and shares.",
    ),
]
Starts = Annotated[
    str | None, _option("Over time", "FILE", "Sub-zones, each with the minute of its order.")
]
OrderedAt = Annotated[
    str | None, _option("Over time", "WHEN", "The date and time of minute 0, for files with dates.")
]
Closures = Annotated[
    list[str] | None,
    _option(
        "Over time",
        "WHAT",
        "Roads that are lost: a file with times, or several of WHERE=MINUTE.",
    ),
]
Step = Annotated[
    float | None, _option("Over time", "SECONDS", "By default 60, or longer for a large city.")
]

Hazard = Annotated[list[str] | None, _option("Hazard", "WHAT", _HAZARD)]
HazardUnit = Annotated[
    str | None, _option("Hazard", "UNIT", "Of its times: seconds, minutes or hours.")
]
HazardDepth = Annotated[float, _option("Hazard", "METRES", "The water that counts, of depths.")]
HazardBuffer = Annotated[float, _option("Hazard", "METRES", "Widens it.")]

Informed = Annotated[
    float | None, _option("Drivers", "SHARE", "Those who divert round queues; by default 0.3.")
]
Shadow = Annotated[float, _option("Drivers", "SHARE", "Homes near the zone that leave unasked.")]
Through = Annotated[float, _option("Drivers", "SHARE", "Main roads' capacity that others take.")]
Seed = Annotated[int, _option("Drivers", "NUMBER", "Decides who leaves when, and who diverts.")]

Remedies = Annotated[bool, _option("Output", " ", "Rank what would help.", "--remedies")]
CriticalRoads = Annotated[
    bool, _option("Output", " ", "Rank the roads whose loss hurts most.", "--critical-roads")
]
Verify = Annotated[bool, _option("Output", " ", "Prove the answer independently.", "--verify")]
Outputs = Annotated[
    list[str] | None,
    _option(
        "Output",
        "FILE",
        "Write .html, .pdf, .png, .svg, .xlsx, .csv, .gpkg, .geojson, .parquet, .kml, .kmz, .shp,"
        " or .zip for shapefiles. Repeatable.",
        "--output",
        "-o",
    ),
]
MinHouseholds = Annotated[float, _option("Output", "N", "Leave out the pockets that have fewer.")]
Layer = Annotated[str | None, _option("Output", "NAME", "The one table for GIS files and CSV.")]
Title = Annotated[str | None, _option("Output", "TEXT", "The heading of pages and figures.")]
Tiles = Annotated[str | None, _option("Output", "URL", "A background map for the page.")]
Detail = Annotated[bool, _option("Output", " ", "Print the whole answer.", "--detail")]
Json = Annotated[bool, _option("Output", " ", "Print JSON in place of words.", "--json")]
Quiet = Annotated[bool, _option("Output", " ", "Show no progress.", "--quiet", "-q")]

Scenarios = Annotated[str, typer.Argument(metavar="SCENARIOS", help="A TOML file of scenarios.")]
Scheduler = Annotated[
    str | None, _option("Running", "ADDRESS", "A Dask scheduler. By default, this machine's cores.")
]
Cache = Annotated[
    str | None,
    _option(
        "Running", "FILE", "Keeps finished rows; by default beside SCENARIOS. 'none' for none."
    ),
]

Workers = Annotated[
    str | None,
    _option("Who leaves", "N|FILE", "Vehicles or a file of jobs; by day only, and sooner."),
]
Visitors = Annotated[
    str | None, _option("Who leaves", "N|FILE", "Vehicles or a file of visitors; day and night.")
]
Parts = Annotated[
    str | None,
    _option("Study", "FILE", "Your own zones, as named polygons. By default, neighbourhoods."),
]
StudyScenarios = Annotated[
    str | None,
    _option("Study", "FILE", "In TOML. By default night, day, rain, and each main exit lost."),
]
StudyHazard = Annotated[
    list[str] | None, _option("Hazard", "WHAT", _HAZARD, "--hazard", "--closures")
]
StudyCache = Annotated[
    str | None,
    _option("Running", "FILE", "Keeps finished scenarios; by default by the report. Or 'none'."),
]
StudyOutputs = Annotated[
    list[str] | None,
    _option(
        "Output",
        "FILE",
        "Repeatable. By default a page, a PDF and a workbook in roadflow-study/.",
        "--output",
        "-o",
    ),
]
# A command for `evacuate` also runs as a study, which always has these.
Implied = Annotated[bool, typer.Option("--remedies", "--critical-roads", "--timeline", hidden=True)]
