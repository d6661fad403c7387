"""Figures that users give by node, and counts that are not of vehicles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from roadflow.errors import InputError
from roadflow.kernels import Array, Floats
from roadflow.roads.locate.places import as_integers, is_spatial, positions_of
from roadflow.roads.streets import LARGEST_CAPACITY, CapacityModel, StreetLayout


def is_by_node(layout: StreetLayout, value: Any) -> bool:
    """Whether an argument maps node ids to figures. A plain column of ids does not."""
    if not isinstance(value, pd.Series):
        return isinstance(value, Mapping)
    is_column = isinstance(value.index, pd.RangeIndex) and value.isin(layout.ids).all()
    return not is_spatial(layout, value) and not is_column


def by_node(
    layout: StreetLayout, mapping: Any, what: str, *, unlimited: bool
) -> tuple[Array, Floats]:
    """The nodes of a mapping and their figures. Where it may be `unlimited`, None means so."""
    if not len(mapping):
        raise InputError(f"{what} is empty")
    is_series = isinstance(mapping, pd.Series)
    keys, values = (mapping.index, mapping.tolist()) if is_series else (mapping, mapping.values())
    nodes = positions_of(layout, keys, what)
    try:
        whole = as_integers(values)
        figures = np.fromiter(values, float, len(nodes)) if whole is None else whole.astype(float)
    except (TypeError, ValueError, OverflowError):
        figures = np.full(len(nodes), np.nan)
    if 0 <= figures.min() <= figures.max() <= LARGEST_CAPACITY:
        return nodes, figures
    if np.isnan(figures).any():
        figures = np.array([_figure(value) for value in values])
    good = (figures >= 0) & ((figures <= LARGEST_CAPACITY) | (unlimited & np.isinf(figures)))
    if not good.all():
        at = int(np.argmin(good))
        raise InputError(
            f"{what}: node {list(keys)[at]!r} has {list(values)[at]!r}; it must be a number from"
            f" 0 to {LARGEST_CAPACITY:.0e}"
        )
    return nodes, figures


def vehicles_in(unit: str, model: CapacityModel) -> tuple[float, str]:
    """The vehicles for one of `unit`, and the end of a sentence that says so."""
    if unit == "households":
        return model.vehicles_per_household, f", at {model.vehicles_per_household:g} vehicles each"
    if unit == "people":
        return 1 / model.people_per_vehicle, f", at {model.people_per_vehicle:g} to a vehicle"
    return 1.0, ""


def _figure(value: Any) -> float:
    try:
        return np.inf if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
