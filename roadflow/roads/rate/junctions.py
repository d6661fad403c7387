"""How each junction is controlled, and how many vehicles an hour it passes."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, Mask
from roadflow.roads.streets import (
    ASSUMED,
    GIVEN,
    MOTORWAY_LINK,
    TAGGED,
    TRUNK_LINK,
    Access,
    CapacityModel,
    Sign,
    StreetLayout,
    ranges,
    too_tight,
)

CONTROLS = ("barrier", "none", "merge", "signal", "roundabout", "all_way_stop", "priority")


class Links(NamedTuple):
    """The figures of each dart."""

    capacity: Amounts
    lanes: Floats
    source: Array
    lendable: Amounts  # the capacity that contraflow has yet to turn round
    pockets: Floats  # the lanes that add nothing to the junction ahead


class Junctions(NamedTuple):
    """The figures of each node."""

    limit: Amounts
    control: Array  # position in CONTROLS
    source: Array


def rate_junctions(layout: StreetLayout, model: CapacityModel, links: Links) -> Junctions:
    """Rate each node by the first control that applies to it."""
    nodes, head, twin = layout.survey.nodes, layout.graph.head, layout.graph.twin
    arriving = links.capacity > 0
    street = arriving | arriving[twin]
    sign, circling = nodes["sign"].to_numpy(), arriving & layout.roundabout
    stopped = np.zeros_like(arriving)
    stopped[layout.piece_dart[layout.survey.pieces["stop"].to_numpy()]] = True

    def count(darts: Mask) -> Array:
        return np.bincount(head[darts], minlength=layout.size)

    on_motorway = count(street & (layout.highway <= MOTORWAY_LINK)) > 0
    is_ramp = (layout.highway <= TRUNK_LINK) & (arriving != arriving[twin])
    only_ramps = count(street & ~is_ramp & (layout.highway > MOTORWAY_LINK)) == 0
    signalled = nodes["signal_distance"].to_numpy() <= model.signal_reach
    all_stop = (sign == Sign.STOP) | ((count(arriving & ~stopped) == 0) & (count(arriving) > 1))
    on_circle = count(circling) > 0
    is_roundabout = on_circle | (sign == Sign.ROUNDABOUT)
    is_tagged = signalled | is_roundabout | all_stop
    is_junction = (_neighbours(layout, street) >= 3) | (is_tagged & (count(street) >= 3))
    passes = Access.EMERGENCY if model.emergency_access else Access.RESIDENTS
    applies = [  # in the order of CONTROLS
        (nodes["barrier"].to_numpy() > passes) | too_tight(nodes, model),
        ~is_junction,
        on_motorway & only_ramps & (sign != Sign.SIGNAL) & ~on_circle,
        signalled,
        is_roundabout,
        all_stop,
        is_junction,
    ]
    control = np.argmax(applies, axis=0).astype(np.int8)
    figure = modelled_limits(layout, model, links, control, np.arange(layout.size))
    known = _largest(layout, links.lanes, arriving & (links.source != ASSUMED))
    lanes_known = known == _largest(layout, links.lanes, arriving)
    tagged = (control == 0) | (is_tagged & is_junction & (lanes_known | all_stop))
    given = nodes["capacity"].notna().to_numpy()
    source = np.where(given, nodes["source"], np.where(tagged, TAGGED, ASSUMED))
    limit = np.minimum(np.where(given, nodes["capacity"], figure), UNLIMITED).astype(np.int64)
    return Junctions(limit, control, source.astype(np.int8))


def modelled_limits(
    layout: StreetLayout, model: CapacityModel, links: Links, control: Array, nodes: Array
) -> Floats:
    """The vehicles an hour that each of some nodes passes under its control."""
    first, _, twin = layout.graph
    arms = first[nodes + 1] - first[nodes]
    darts, node = twin[ranges(first[nodes], arms)], np.repeat(np.arange(len(nodes)), arms)
    back, links = links.capacity[twin[darts]], Links._make(figures[darts] for figures in links)
    arriving = links.capacity > 0
    circling = arriving & layout.roundabout[darts]
    lanes = np.maximum(links.lanes - links.pockets, 1)
    in_pockets = links.pockets / np.maximum(links.lanes, 1) * (links.source != GIVEN)
    fed = np.round(links.capacity * (1 - in_pockets))

    def largest(values: Array, least: int = 0) -> Floats:
        most = np.full(len(nodes), float(least))
        np.maximum.at(most, node, values.astype(float))
        return most

    figures = {
        "barrier": 0,
        "none": np.inf,
        "merge": np.inf,
        "signal": model.signal_lane * largest(lanes * arriving, 1),
        "roundabout": model.roundabout_lane * largest(links.lanes * circling, 1),
        "all_way_stop": model.all_way_stop,
        "priority": largest(np.maximum(fed, back)),
    }
    choices = [np.asarray(figures[name], float) for name in CONTROLS]
    return np.asarray(np.choose(control[nodes], choices))


def _largest(layout: StreetLayout, values: Array, darts: Mask) -> Floats:
    most = np.zeros(layout.size)
    np.maximum.at(most, layout.graph.head[darts], values[darts].astype(float))
    return most


def _neighbours(layout: StreetLayout, street: Mask) -> Array:
    street = street & (layout.tail != layout.graph.head)
    pairs = np.sort(layout.tail[street].astype(np.int64) * layout.size + layout.graph.head[street])
    return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // layout.size, minlength=layout.size)
