"""The expected time, its range and its causes: what a report says of simulated drivers."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from roadflow.common import counted, distance, duration, listing
from roadflow.render import Finding, Headline, Report
from roadflow.reports.backdrop import Layers
from roadflow.timeline.drivers import DriversOutcome, DriversRun, informed_share

_MOST_CAUSES, _MOST_EXTENTS, _QUEUES_IN_FIGURES = 5, 20, 10
_WORTH_NAMING = 0.25  # minutes lost in a queue, for each vehicle that leaves
_NOT_THE_ROADS = {
    "readiness": Finding("getting ready", "queues do not delay the last vehicle"),
    "travel": Finding("the length of the drive", "queues do not delay the last vehicle"),
}
_NO_REMEDY = Finding(
    "none found", "no officer, contraflow, gate or later order that was tried helps"
)
_OF_REMEDIES = (
    "A remedy's saving is the mean of three simulations, all of them better than any of three"
    " without it. It is in place from the order on; staff and setting up are not weighed."
)


def headline(run: DriversRun) -> list[Headline]:
    """It must not say that 100% are out when some are not."""
    if math.isinf(run.clearance_minutes):
        return [Headline("Expected", "nobody gets out")]
    rest = " of the rest" * bool(run.outcome.trapped.any() or run.outcome.stranded.any())
    return [
        Headline(
            f"{share:.0%}{rest} are out in", duration(run.minutes_to(share)), _range(run, share)
        )
        for share in (0.9, 1)
    ]


def trapped_at_worst(run: DriversRun) -> list[str]:
    """The range of times must not hide that one end of it leaves more behind."""
    most = run.trapped_range[1]
    if most < run.outcome.trapped.sum() + 0.5:
        return []
    return [f"Over the range of drivers, up to {counted(most, 'vehicle')} may be trapped."]


def causes(run: DriversRun) -> list[Finding]:
    """What sets the time if it is not the roads, then the worst queues, one of each name."""
    queues = run.outcome.queues.reset_index(drop=True)
    matters = queues["vehicle_minutes"] >= _WORTH_NAMING * run.outcome.out
    worst = queues[matters].drop_duplicates("name").head(_MOST_CAUSES)
    found = [
        Finding(name, _queue_note(metres, start, end), "queues", row)
        for row, name, metres, start, end in worst[
            ["name", "longest_metres", "from_minute", "to_minute"]
        ].itertuples()
    ]
    is_roads = run.limited_by == "roads" or run.outcome.trapped.any()
    return found if is_roads else [_NOT_THE_ROADS[run.limited_by], *found]


def with_remedies(report: Report, remedies: pd.DataFrame | None) -> Report:
    """A report with the remedies that were measured on drivers, shown in place of the floor's."""
    if remedies is None:
        return report
    rows = remedies[["name", "vehicles_freed", "minutes_saved", "minutes_saved_90"]].to_numpy()
    found = [
        Finding(name, _worth(*saved), "remedies", at) for at, (name, *saved) in enumerate(rows)
    ]
    return replace(
        report,
        remedies=found or [_NO_REMEDY],
        assumptions=[*report.assumptions, _OF_REMEDIES],
        layers={**report.layers, "expected_remedies": remedies.copy},
        drawn={**report.drawn, "remedies": remedies.copy},
    )


def figures(run: DriversRun) -> dict[str, object]:
    """What ``to_dict`` has besides the figures of every routing."""
    return {
        "minutes_to_90_range": run.minutes_range(0.9),
        "clearance_minutes_range": run.minutes_range(1),
        "trapped_range": run.trapped_range,
        "queues": run.outcome.queues.head(_QUEUES_IN_FIGURES),
        "drivers": settings(run),
    }


def settings(run: DriversRun) -> dict[str, float]:
    """The arguments of `Drivers` that would repeat the run."""
    drivers = run.trips.drivers
    return vars(drivers) | {"informed": informed_share(drivers, run.outcome.setting.roads.model)}


def layers(run: DriversRun, most_columns: int) -> Layers:
    """The queues, where they stand, and their lengths over time."""
    outcome = run.outcome
    return {
        "queues": lambda: outcome.queues,
        "queue_extents": partial(outcome.queue_extents, _MOST_EXTENTS),
        "queue_lengths": lambda: with_text_columns(outcome.queue_lengths(most_columns)),
    }


def with_text_columns(by_minute: pd.DataFrame) -> pd.DataFrame:
    """Files need their columns to have names."""
    return by_minute.set_axis([f"{minute:.10g}" for minute in by_minute.columns], axis="columns")


def range_of_arrivals(run: DriversRun) -> list[pd.DataFrame]:
    """The curves of the quicker and the slower of the plausible drivers."""
    extremes = sorted(run.extremes, key=lambda trips: trips.minutes_to(0.9))
    return [
        DriversOutcome(trips, run.step).arrivals.assign(routing=routing)
        for trips, routing in zip(extremes, ("drivers_low", "drivers_high"), strict=True)
    ]


def cautions(run: DriversRun) -> list[str]:
    """Where drivers must break a ban, and other traffic that was asked for and is not there."""
    trips, layout = run.trips, run.outcome.setting.roads.layout
    found = []
    if (broken := trips.banned_turns).any():
        nodes = (-broken).argsort(kind="stable")[: (broken > 0).sum()]
        places = (f"{layout.junction_name(n)} ({counted(broken[n], 'vehicle')})" for n in nodes)
        found.append(f"The only way out is by a banned turn at {listing(places, most=3)}.")
    if trips.drivers.shadow and not trips.neighbours:
        found.append(
            "Nobody leaves unasked: the data has no street of homes just outside the zone."
        )
    return found


def assumptions(run: DriversRun) -> list[str]:
    """How the drivers behave, and what other traffic they meet."""
    drivers, model = run.trips.drivers, run.outcome.setting.roads.model
    others = [
        f"{counted(run.trips.neighbours, 'vehicle')} from {drivers.shadow:.0%} of the homes"
        f" estimated within {distance(model.shadow_distance)} of the zone"
    ] * bool(drivers.shadow) + [
        f"{drivers.through:.0%} of main roads' capacity for {duration(model.through_minutes)}"
    ] * bool(drivers.through)
    return [
        f"Expected times are from simulated drivers (seed {drivers.seed}) on roads that fill up and"
        f" block junctions. {informed_share(drivers, model):.0%} divert round queues, and the rest"
        f" only once they have stood for {duration(model.patience_seconds / 60)} or queued for"
        f" {duration(model.endurance_minutes)}. The range is for"
        f" {model.informed_low:.0%} to {model.informed_high:.0%} who divert; it leaves out doubt"
        " about the vehicles and capacities. The clock stops at the exit or shelter, not at the"
        " edge of the zone.",
        f"Other traffic, which takes room and is not timed: {listing(others) or 'none'}.",
    ]


def _range(run: DriversRun, share: float) -> str:
    low, high = map(duration, run.minutes_range(share))
    return f"{low} to {high}" if low != high else ""


def _worth(vehicles: float, minutes: float, minutes_90: float) -> str:
    if vehicles:
        return f"gets {counted(vehicles, 'more vehicle')} out"
    return f"saves {duration(minutes)}" if minutes else f"90% out {duration(minutes_90)} sooner"


def _queue_note(metres: float, start: float, end: float) -> str:
    size = f"queue up to {distance(metres)}" if metres else "a wait to set out"
    return f"{size}, from {duration(start)} to {duration(end)}"
