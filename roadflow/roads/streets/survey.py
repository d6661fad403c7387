"""What a source says about its roads, in one form for every kind of source."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Geod

from roadflow.kernels import Amounts, Array, Floats
from roadflow.planar.solvers import Drawing
from roadflow.roads.streets.landmarks import Landmarks
from roadflow.roads.streets.sizes import SizeLimits
from roadflow.roads.streets.tags import Marks, Travel

SOURCES = ("assumed", "tagged", "given")
ASSUMED, TAGGED, GIVEN = range(3)
GRADES = (None, "doubtful", "inferred", "certain")
UNCUT, DOUBTFUL, INFERRED, CERTAIN = range(4)
LARGEST_CAPACITY = 10**12
NAME_SEPARATOR = " / "

_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Download:
    """What is known of roads that were downloaded."""

    area: shapely.Geometry  # that was asked for, in degrees
    is_in_us: bool  # as far as the geocoder said


@dataclass(frozen=True)
class Survey:
    """Streets, with no assumed figure in them. Street ``s`` has the arcs ``2s`` and ``2s + 1``.

    `nodes` is indexed by id, and has:

    - ``sign``, ``barrier``: a `Sign` and an `Access`; ``facing``: 1 or -1 where a sign is for
      one direction of its way; ``signal_distance``: metres to the nearest signals for it;
    - ``cut``: how sure it is that a way out goes on from here, as a position in `GRADES`;
    - the fields of `SizeLimits`;
    - ``landing``: whether a ferry that may take cars leaves from here;
    - ``capacity``, ``source``: the user's figure, or NaN, and how to label it.

    `pieces` has a row for each direction of each stretch with the same tags: its ``arc``, the
    fields of `Travel`, ``stop``, ``start`` (metres along the arc), ``length``, ``name``, ``ref``,
    ``osmid``, and the user's ``capacity``, ``source`` and ``travel_time``. From a user's graph it
    also has the edge's ``key`` and its ``kind``, which is ``highway`` as written.
    """

    label: str
    crs: CRS
    drawing: Drawing
    nodes: pd.DataFrame
    pieces: pd.DataFrame
    from_graph: bool = False
    buildings: Floats = field(default_factory=lambda: np.empty((0, 2)))
    boundary: shapely.Geometry = None  # the place's polygon
    full_name: str = ""  # of the place that the geocoder chose
    notes: tuple[str, ...] = ()
    banned_turns: tuple[tuple[int, ...], ...] = ()  # runs of arcs that may not be driven
    landmarks: Landmarks = field(default_factory=Landmarks)
    download: Download | None = None


def travel_table(kinds: Sequence[Travel], kind: Array) -> pd.DataFrame:
    """A row for each entry of `kind`, which points into `kinds`."""
    table = pd.DataFrame(kinds, columns=Travel._fields)
    types = dict.fromkeys(("highway", "access", "doubt"), "int8") | {"evidence": "category"}
    types |= dict.fromkeys(("lanes", "speed", "turn_lanes", *SizeLimits._fields), "float64")
    return table.astype(types).take(kind).reset_index(drop=True)


def marks_table(kinds: Sequence[Marks], kind: Array, ids: Array | pd.Index) -> pd.DataFrame:
    """A row for each of `ids`, whose entry of `kind` points into `kinds`."""
    types = dict.fromkeys(Marks._fields, "int8") | {"evidence": "category"}
    types |= dict.fromkeys(SizeLimits._fields, "float64")
    return pd.DataFrame(kinds, columns=Marks._fields).astype(types).take(kind).set_axis(ids)


def ranges(start: Array, count: Array, step: Array | int = 1) -> Amounts:
    """Runs of `count` numbers from each `start`, end to end.

    >>> ranges(np.array([3, 9]), np.array([2, 3]), np.array([1, -1]))
    array([3, 4, 9, 8, 7])
    """
    within = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    steps = step if isinstance(step, int) else np.repeat(step, count)
    return np.asarray(np.repeat(start, count) + within * steps, np.int64)


def offsets(count: Array) -> Amounts:
    """Where each run starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(count)], dtype=np.int64)


def along_arcs(drawing: Drawing, arcs: Array) -> tuple[Floats, Amounts]:
    """The points of each arc in driving order, and how many each has."""
    street, backward = np.divmod(arcs, 2)
    count = np.diff(drawing.offset)[street]
    start = drawing.offset[street] + backward * (count - 1)
    return drawing.points[ranges(start, count, 1 - 2 * backward)], count


def lengths(points: Floats, offset: Amounts, *, degrees: bool) -> Floats:
    """The length in metres of each run of points."""
    if degrees:
        # On the ellipsoid's tangent plane: within a millimetre of the geodesic for a 1 km step.
        east, north = np.radians(np.diff(points, axis=0)).T
        latitude = np.radians(points[:-1, 1]) + north / 2
        flattened = 1 - _WGS84.es * np.sin(latitude) ** 2
        east = ((east + np.pi) % (2 * np.pi) - np.pi) * np.cos(latitude)
        steps = _WGS84.a / np.sqrt(flattened) * np.hypot(east, north * (1 - _WGS84.es) / flattened)
    else:
        steps = np.hypot(*np.diff(points, axis=0).T)
    steps[offset[1:-1] - 1] = 0
    return np.asarray(np.add.reduceat(steps, offset[:-1]))
