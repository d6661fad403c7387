"""A heading and a sentence for each piece of shaded ground, for when it is chosen."""

from collections.abc import Callable, Iterator

import pandas as pd

from roadflow.common import counted, duration
from roadflow.render.contents import cells, texts, worded

Story = Iterator[tuple[str, str]]


def stories(layer: str, table: pd.DataFrame) -> dict[str, list[str]]:
    """The ``names`` and ``notes`` of a layer's rows."""
    told = list(_TELLERS[layer](table))
    return {"names": [name for name, _ in told], "notes": [note for _, note in told]}


def _behind(table: pd.DataFrame, column: str) -> list[str]:
    vehicles = worded(table, "vehicles", cells.vehicles)
    times = worded(table, "minutes", lambda time: f", and at least {duration(time)} to clear")
    return [
        f"{count or 'Homes'}{' behind ' * bool(road)}{road}{time}."
        for count, road, time in zip(vehicles, texts(table, column), times, strict=True)
    ]


def _areas(table: pd.DataFrame) -> Story:
    for number, note in zip(table.index, _behind(table, "bottleneck"), strict=True):
        yield f"Area {number}" + ", the worst" * (number == 1), note


def _pockets(table: pd.DataFrame) -> Story:
    homes = worded(table, "households", lambda count: f" {counted(count, 'household')}.")
    rows = zip(
        table.index, _behind(table, "choke_point"), homes, texts(table, "streets"), strict=True
    )
    for number, note, households, streets in rows:
        yield (
            f"Pocket {number}",
            note + households + f" Streets: {cells.first_names(streets)}." * bool(streets),
        )


def _parts(table: pd.DataFrame) -> Story:
    left_behind = cells.numbers(table, "trapped", 0) + cells.numbers(table, "stranded", 0)
    phrases = (
        worded(table, "vehicles", lambda count: f"{cells.vehicles(count)}."),
        worded(table, "trapped", lambda count: f"Trapped: {cells.vehicles(count)}." * (count > 0)),
        worded(table, "stranded", lambda n: f"Stranded: {cells.vehicles(n)}." * (n > 0)),
        ["Of the rest:" if count else "" for count in left_behind],
        worded(table, "minutes_90", lambda time: f"90% are out in {duration(time)}."),
        worded(table, "minutes_100", lambda time: f"The last is out in {duration(time)}."),
        [road and f"Longest wait: {road}." for road in texts(table, "queue")],
    )
    for name, *sentences in zip(texts(table, "part"), *phrases, strict=True):
        yield name, " ".join(filter(None, sentences))


def _hazard(table: pd.DataFrame) -> Story:
    for time in worded(table, "minute", duration):
        yield "The hazard", f"It is here by {time}."


_TELLERS: dict[str, Callable[[pd.DataFrame], Story]] = {
    "areas": _areas,
    "pockets": _pockets,
    "parts": _parts,
    "hazard": _hazard,
}
