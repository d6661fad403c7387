"""How each junction is controlled, and how many vehicles an hour it passes."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.types import UNLIMITED, Amounts, Array, Floats, Mask
from roadflow.roads.layout import Layout
from roadflow.roads.model import CapacityModel
from roadflow.roads.survey import ASSUMED, TAGGED
from roadflow.roads.tags import MOTORWAY_LINK, TRUNK_LINK, Access, Sign

CONTROLS = ("barrier", "none", "merge", "signal", "roundabout", "all_way_stop", "priority")


class Links(NamedTuple):
    """The figures of each dart."""

    capacity: Amounts
    lanes: Floats
    source: Array
    lendable: Amounts  # the capacity that contraflow has yet to turn round


class Junctions(NamedTuple):
    """The figures of each node."""

    limit: Amounts
    control: Array  # position in CONTROLS
    source: Array


def rate_junctions(layout: Layout, model: CapacityModel, links: Links) -> Junctions:
    """Rate each node by the first control that applies to it."""
    nodes, head, twin = layout.survey.nodes, layout.graph.head, layout.graph.twin
    arriving = links.capacity > 0
    street = arriving | arriving[twin]
    sign, circling = nodes["sign"].to_numpy(), arriving & np.asarray(layout.of_darts("roundabout"))
    stopped = np.zeros_like(arriving)
    stopped[layout.piece_dart[layout.survey.pieces["stop"].to_numpy()]] = True

    def count(darts: Mask) -> Array:
        return np.bincount(head[darts], minlength=layout.size)

    def largest(values: Array, darts: Mask) -> Floats:
        most = np.zeros(layout.size)
        np.maximum.at(most, head[darts], values[darts].astype(float))
        return most

    on_motorway = count(street & (layout.highway <= MOTORWAY_LINK)) > 0
    is_ramp = (layout.highway <= TRUNK_LINK) & (arriving != arriving[twin])
    only_ramps = count(street & ~is_ramp & (layout.highway > MOTORWAY_LINK)) == 0
    signalled = nodes["signal_distance"].to_numpy() <= model.signal_reach
    all_stop = (sign == Sign.STOP) | ((count(arriving & ~stopped) == 0) & (count(arriving) > 1))
    widest, circle = largest(links.lanes, arriving), largest(links.lanes, circling)
    main_road = largest(np.maximum(links.capacity, links.capacity[twin]), street)
    is_tagged = signalled | (circle > 0) | (sign == Sign.ROUNDABOUT) | all_stop
    is_junction = (_neighbours(layout, street) >= 3) | (is_tagged & (count(street) >= 3))
    passes = Access.EMERGENCY if model.emergency_access else Access.RESIDENTS
    rules = [  # in the order of CONTROLS
        (nodes["barrier"].to_numpy() > passes, 0),
        (~is_junction, np.inf),
        (on_motorway & only_ramps & (sign != Sign.SIGNAL) & (circle == 0), np.inf),
        (signalled, model.signal_lane * np.maximum(widest, 1)),
        ((circle > 0) | (sign == Sign.ROUNDABOUT), model.roundabout_lane * np.maximum(circle, 1)),
        (all_stop, model.all_way_stop),
        (is_junction, main_road),
    ]
    control = np.argmax([applies for applies, _ in rules], axis=0).astype(np.int8)
    figure = np.choose(control, [figure for _, figure in rules])
    lanes_known = largest(links.lanes, arriving & (links.source != ASSUMED)) == widest
    tagged = (control == 0) | (is_tagged & is_junction & (lanes_known | all_stop))
    given = nodes["capacity"].notna().to_numpy()
    source = np.where(given, nodes["source"], np.where(tagged, TAGGED, ASSUMED))
    limit = np.minimum(np.where(given, nodes["capacity"], figure), UNLIMITED).astype(np.int64)
    return Junctions(limit, control, source.astype(np.int8))


def _neighbours(layout: Layout, street: Mask) -> Array:
    street = street & (layout.tail != layout.graph.head)
    pairs = np.sort(layout.tail[street].astype(np.int64) * layout.size + layout.graph.head[street])
    return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // layout.size, minlength=layout.size)
