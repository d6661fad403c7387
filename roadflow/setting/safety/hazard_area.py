"""All the ground that a hazard ever reaches. Nobody is safe there, however late it comes."""

from typing import NamedTuple

import numpy as np
import shapely

from roadflow.kernels import Floats, Mask
from roadflow.roads import StreetLayout
from roadflow.setting.safety.horizon import metres_from


class HazardArea(NamedTuple):
    """An area in metres, and how whole streets lie to it."""

    shape: shapely.Geometry
    nodes: Mask  # inside it
    darts: Mask  # that touch it
    metres: Floats  # from each node to it: 0 inside, and infinite if far

    @classmethod
    def of(cls, layout: StreetLayout, shape: shapely.Geometry, far: float) -> "HazardArea":
        """Distances are measured up to `far`."""
        shapely.prepare(shape)
        streets = layout.street_index.query(shape, "intersects")
        nodes = shapely.intersects_xy(shape, *layout.metres.xy.T)
        metres = np.where(nodes, 0, metres_from(shape, layout.metres.xy, far))
        return cls(shape, nodes, np.isin(layout.arc // 2, streets), metres)
