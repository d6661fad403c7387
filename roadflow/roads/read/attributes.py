"""Reading the attributes of a user's graph, which may be numbers, lists, or either as text."""

import ast
import math
from itertools import islice, product

import numpy as np
import pandas as pd

from roadflow.common import counted
from roadflow.errors import InputError, warn
from roadflow.kernels import Array, Floats, Mask
from roadflow.roads.streets import (
    LARGEST_CAPACITY,
    LAST_THROUGH,
    NAME_SEPARATOR,
    NODE_KEYS,
    SOURCES,
    WAY_KEYS,
    Travel,
    marks_table,
    read_node,
    read_way,
    travel_table,
)

_BLANK = ("", "nan", "none", "null", "<na>")
_TRUE, _FALSE = {"true", "yes", "1", "1.0", "-1"}, {"false", "no", "0", "0.0"}
_MOST_MIXTURES = 64
_LONGEST_BRIDGE = 250.0  # metres, with its approaches


def values_of(cell: object) -> tuple[str, ...]:
    """The distinct values in a cell, as text.

    >>> values_of("['3', '2']"), values_of(False), values_of(float("nan"))
    (('2', '3'), ('False',), ())
    """
    if isinstance(cell, str) and cell.startswith(("[", "{")):
        try:
            cell = ast.literal_eval(cell)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return (cell,)
    many = cell if isinstance(cell, list | tuple | set | np.ndarray) else [cell]
    return tuple(sorted({text for text in map(str, many) if text.strip().lower() not in _BLANK}))


def read_edge_tags(edges: pd.DataFrame, paired: Mask) -> pd.DataFrame:
    """The fields of `Travel` for each edge: the worst that any of its merged tags allow."""
    flag = read_flags(edges, "oneway")
    one_way = np.where(flag < 0, ~paired, flag)
    if "capacity_source" in edges:  # roadflow's own tables count the lanes of one direction
        one_way[read_labels(edges, "capacity_source", SOURCES, -1) >= 0] = 1
    extra = pd.DataFrame({"one_way": one_way, "reversed": read_flags(edges, "reversed")})
    rows, kind = _distinct(edges, [key for key in WAY_KEYS if "oneway" not in key], extra)
    examples = extra.to_numpy()[np.unique(kind, return_index=True)[1]]
    kinds = [_worst(tags, *flags) for tags, flags in zip(rows, examples.tolist(), strict=True)]
    table = travel_table(kinds, kind)
    return table.assign(off_ground=table["off_ground"] & ~_mostly_at_ground(edges, table))


def _mostly_at_ground(edges: pd.DataFrame, travel: pd.DataFrame) -> Mask:
    """OSMnx tags all of a merged edge as a bridge or a tunnel, however short that part of it is.

    A long one is taken to be so only if it is a viaduct, or a through road in a tunnel.
    """
    rows = np.flatnonzero(travel["off_ground"])
    some, found = edges.iloc[rows], np.zeros(len(edges), np.bool_)
    ways, code = _column(some, "osmid")
    is_merged = np.array([len(ids) > 1 for ids in ways], np.bool_)[code]
    is_tunnel = read_flags(some, "tunnel") == 1
    is_major = is_tunnel & (travel["highway"].to_numpy()[rows] <= LAST_THROUGH)
    is_major |= np.asarray(read_names(some, "bridge") == "viaduct")
    found[rows] = is_merged & ~is_major & (given_figures(some, "length") > _LONGEST_BRIDGE)
    return found


def read_node_tags(nodes: pd.DataFrame) -> pd.DataFrame:
    """The `Marks` of each node."""
    rows, kind = _distinct(nodes, list(NODE_KEYS), pd.DataFrame({"all": np.zeros(len(nodes))}))
    marks = [read_node({key: ";".join(values) for key, values in tags.items()}) for tags in rows]
    return marks_table(marks, kind, nodes.index)


def read_flags(table: pd.DataFrame, column: str) -> Array:
    """1 for true, 0 for false, and -1 where a cell is missing or mixed."""
    cells, code = _column(table, column)
    words = [{value.lower() for value in values} for values in cells]
    return np.array([-1 if not w else 1 if w <= _TRUE else (w <= _FALSE) - 1 for w in words])[code]


def read_names(edges: pd.DataFrame, *columns: str) -> pd.Categorical:
    """Each edge's values as one text, from the last of `columns` in which it has any."""
    names = np.full(len(edges), None, object)
    for column in columns:
        cells, code = _column(edges, column)
        text = np.array([NAME_SEPARATOR.join(values) for values in cells], object)[code]
        names = np.where(text == "", names, text)
    return pd.Categorical(names)


def read_labels(
    table: pd.DataFrame, column: str, labels: tuple[str | None, ...], otherwise: int
) -> Array:
    """The position in `labels` of each cell of a column that `to_graph` wrote."""
    cells, code = _column(table, column)
    known: dict[tuple[str | None, ...], int] = {(label,): at for at, label in enumerate(labels)}
    return np.array([known.get(values, otherwise) for values in cells], np.int8)[code]


def given_capacities(table: pd.DataFrame, *, unlimited: bool) -> Floats:
    """The user's capacities in whole vehicles an hour, NaN where there is none."""
    capacity = given_figures(table, "capacity", unlimited=unlimited)
    if (huge := np.isfinite(capacity) & (capacity > LARGEST_CAPACITY)).any():
        raise _refusal(table, "capacity", huge, f"at most {LARGEST_CAPACITY:.0e}")
    whole = np.floor(capacity + 1e-9)
    if fractions := int(np.count_nonzero(whole + 1e-6 < capacity)):
        warn(f"capacities are whole vehicles an hour: rounded {counted(fractions, 'figure')} down")
    return np.asarray(whole)


def given_figures(
    table: pd.DataFrame, column: str, *, signed: bool = False, unlimited: bool = False
) -> Floats:
    """A column of numbers, NaN where blank. A list gives its least capacity, or its total."""
    if column in table and pd.api.types.is_numeric_dtype(table[column]):
        figures = table[column].to_numpy(float, na_value=np.nan)
    else:
        cells, code = _column(table, column)
        figures = np.array([_figure(values, column) for values in cells])[code]
    bad = (figures == -np.inf) | ((figures < 0) & (not signed))
    if (bad := bad | ((figures == np.inf) & (not unlimited))).any():
        raise _refusal(table, column, bad, "a number" if signed else "a finite number, 0 or more")
    return np.asarray(figures)


def _figure(values: tuple[str, ...], column: str) -> float:
    try:
        numbers = [float(value) for value in values] or [math.nan]
    except ValueError:
        return -math.inf
    return min(numbers) if column == "capacity" else sum(numbers)


def _refusal(table: pd.DataFrame, column: str, bad: Mask, wanted: str) -> InputError:
    what = "edge" if table.index.nlevels == 3 else "node"
    key, cell = table.index[bad].tolist()[0], table[column][bad].tolist()[0]
    return InputError(f"{what} {key!r} has {column} {cell!r}; it must be {wanted}")


def _column(table: pd.DataFrame, column: str) -> tuple[list[tuple[str, ...]], Array]:
    """The distinct cells of a column, and which of them each row has."""
    if column not in table:
        return [()], np.zeros(len(table), np.int64)
    try:
        code, cells = pd.factorize(table[column], use_na_sentinel=False)
    except TypeError:  # lists cannot be hashed
        text = table[column].map(lambda c: str(c.tolist() if isinstance(c, np.ndarray) else c))
        code, cells = pd.factorize(text, use_na_sentinel=False)
    return [values_of(cell) for cell in cells], code


def _distinct(
    table: pd.DataFrame, keys: list[str], extra: pd.DataFrame
) -> tuple[list[dict[str, tuple[str, ...]]], Array]:
    """The distinct sets of tags, and which of them each row has."""
    columns = {key: _column(table, key) for key in keys if key in table}
    codes = extra.assign(**{key: code for key, (_, code) in columns.items()})
    kind = codes.groupby(list(codes.columns)).ngroup().to_numpy()
    rows = [
        {
            k: _as_tags(k, cells[code[row]])
            for k, (cells, code) in columns.items()
            if cells[code[row]]
        }
        for row in np.unique(kind, return_index=True)[1]
    ]
    return rows, kind


def _as_tags(key: str, values: tuple[str, ...]) -> tuple[str, ...]:
    """Other tools write ``Primary`` for ``primary``, and ``True`` for ``yes``."""
    lowered = (value if key.endswith(":conditional") else value.strip().lower() for value in values)
    return tuple({"true": "yes", "false": "no"}.get(value, value) for value in lowered)


def _worst(tags: dict[str, tuple[str, ...]], one_way: int, backward: int) -> Travel:
    tags = {"highway": ("road",)} | tags
    # OSMnx leaves some roads two-way that OSM implies are one-way; `reversed` tells which half.
    oneway = {"oneway": "yes"} if one_way else {"oneway": "no"} if backward < 0 else {}
    sides = [0] if one_way else [0, 1] if backward < 0 else [backward]
    ways = [read_way(dict(zip(tags, values, strict=True)) | oneway) for values in _mixtures(tags)]
    highway, access, lanes, speed, shared, roundabout, turn_lanes, off_ground, *rest = zip(
        *(way[side] for way in ways for side in sides), strict=True
    )
    doubts, evidences, pinched, *sizes = rest
    # An unreadable count stands for the class default, which one lane cannot be above.
    fewest = 1 if 1 in lanes else float(np.min(lanes))
    slowest = float(np.fmin.reduce(speed))
    doubt, evidence = max(zip(doubts, evidences, strict=True))
    return Travel(
        max(highway),
        max(access),
        fewest,
        slowest,
        any(shared),
        all(roundabout),
        float(np.fmin.reduce(turn_lanes)),
        any(off_ground),
        doubt,
        evidence,
        any(pinched),
        *map(min, sizes),
    )


def _mixtures(tags: dict[str, tuple[str, ...]]) -> set[tuple[str, ...]]:
    """Ways to take one value of each tag. If they are too many, each value is still in one."""
    longest = max(map(len, tags.values()))
    each = (tuple(values[at % len(values)] for values in tags.values()) for at in range(longest))
    return {*each, *islice(product(*tags.values()), _MOST_MIXTURES)}
