"""Where vehicles wait: how many a jammed road holds, and how fast homes feed it."""

import numpy as np

from roadflow.kernels import Floats
from roadflow.roads import RatedRoads


def jam_storage(roads: RatedRoads) -> Floats:
    """Whole vehicles on each dart: never fewer than it needs to run at capacity."""
    model, rating = roads.model, roads.rating
    parked = roads.layout.length * np.maximum(rating.links.lanes, 1) / model.vehicle_metres
    running = rating.capacity / 3600 * (rating.travel_time + model.reaction_seconds) + 1
    return np.asarray(np.maximum(np.floor(parked), np.ceil(running)))


def driveway_capacity(roads: RatedRoads) -> Floats:
    """By node, in vehicles an hour: twice what its roads carry, so that queues form on the road."""
    leaving = np.bincount(roads.layout.tail, roads.rating.capacity, roads.layout.size)
    return np.where(leaving > 0, 2.0 * leaving, np.inf)
