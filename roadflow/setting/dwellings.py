"""Where in an area its people live, on both sides of the zone's edge."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import FAR
from roadflow.setting.homes import Homes
from roadflow.setting.safety import mapped_area

# Buildings for each kilometre of local street.
_WELL_MAPPED, _THINLY_MAPPED = 10.0, 2.0
_SQUARE = 400.0  # metres; a neighbourhood, whose buildings are mapped or not
_BARE = 0.25  # of its area's buildings to a kilometre, below which a square's are not mapped
# The share of an area's built-up streets that may be in such squares. Towns that are fully mapped
# have up to 0.11, and Las Palmas, of which only the old quarters are, has 0.46.
_MOST_BARE = 0.15


class Dwellings(NamedTuple):
    """Points that stand for homes: every short stretch of street, and then every building."""

    xy: Floats  # in metres
    metres: Floats  # of street, or 0 for a building
    is_local: Mask
    is_built_up: Mask
    square: Array  # of a grid; a building is in that of its street
    in_zone: Mask

    @classmethod
    def around(cls, homes: Homes, shapes: Array | None = None) -> "Dwellings":
        """Those in the zone of `homes`, and those outside it that may be in `shapes`."""
        zone = homes.zone
        if zone.metres is not None and shapes is not None:
            window = shapely.box(*shapely.total_bounds([zone.metres, *shapes]))
            homes = homes.within(zone._replace(metres=window))
        streets, buildings = homes.frontage, homes.buildings
        # Mountain huts and field barns hold nobody who drives.
        gaps, street = KDTree(streets.xy).query(buildings, distance_upper_bound=FAR)
        buildings, street = buildings[np.isfinite(gaps)], street[np.isfinite(gaps)]
        xy, after = np.concatenate([streets.xy, buildings]), (0, len(buildings))
        square = _pairs(*(streets.xy // _SQUARE).astype(np.int64).T)
        return cls(
            xy,
            np.pad(streets.metres, after),
            np.pad(streets.local, after),
            np.pad(streets.built_up, after),
            np.r_[square, square[street]],
            zone.holds(xy),
        )

    def shares(self, area: Array, point: Array, pull: Floats | float = 1.0) -> Floats:
        """For pairs of an area and a point in it, the share of the area's homes at that point.

        `pull` makes some points count for more than others.
        """
        weight = pull * self.weights(area, point)
        return np.asarray(weight / np.maximum(_totals(area, weight), math.ulp(0)))

    def weights(self, area: Array, point: Array) -> Floats:
        """For such pairs, buildings where an area's are evenly mapped, else metres of street.

        Among mapped buildings, a built-up street that has next to none gets its area's average,
        so that no neighbourhood is left empty.
        """
        metres, in_zone = self.metres[point], self.in_zone[point]
        is_building, local = metres == 0, metres * self.is_local[point]
        total = partial(_totals, area)

        def per_km(among: Mask | bool) -> Floats:
            return 1000 * total(is_building & among) / np.maximum(total(local * among), 1)

        # A village with many buildings is believed beside farmland with few, but where one side
        # of the zone's edge has next to none, nobody has mapped them.
        overall, inside = per_km(True), per_km(in_zone)
        is_mapped = np.maximum(overall, inside) >= _WELL_MAPPED
        is_mapped &= np.minimum(overall, inside) >= _THINLY_MAPPED
        # A hamlet strung along a main road has no local street.
        has_local = total(local * in_zone) > 0
        has_local |= (total(metres * in_zone) == 0) & (total(local) > 0)
        is_mapped |= (total(metres * in_zone) == 0) & (overall >= _WELL_MAPPED)

        built_up = metres * self.is_built_up[point]
        expected = built_up * overall / 1000
        square = _pairs(area, self.square[point])
        is_bare = _totals(square, is_building) < _BARE * _totals(square, expected)
        is_mapped &= total(built_up * is_bare) <= _MOST_BARE * total(built_up)
        by_street = np.where(has_local, local, metres)
        return np.where(is_mapped, is_building + expected * is_bare, by_street)

    def households(self, point: Array, metres_each: float) -> Floats:
        """A guess for some points: one to a building, or else to so many metres of street."""
        weight = self.weights(np.zeros(len(point), np.intp), point)
        is_building = self.metres[point] == 0
        if weight[is_building].any() or not weight.any():
            return weight
        # The buildings that are mapped are there, however short the streets.
        return np.asarray(weight * max(1 / metres_each, is_building.sum() / weight.sum()))


def _pairs(first: Array, second: Array) -> Array:
    """A number from 0 for each distinct pair of integers."""
    return np.asarray(pd.factorize(first.astype(np.int64) * 2**32 + second)[0])


def _totals(group: Array, amounts: Array) -> Floats:
    """For each entry, the sum of its group."""
    return np.bincount(group, amounts).astype(float)[group]


def within_zone(homes: Homes, shapes: Array, amounts: Floats) -> tuple[Array, Floats, float]:
    """Points and polygons clipped to the zone, and the amounts that live there.

    The last figure is how much less that would be, if people lived as densely off the map as on it.
    """
    zone, shapes = homes.zone.metres, shapes.copy()
    if zone is None:
        # The far side of the Earth has no place in the roads' projection.
        return shapes, amounts * np.isfinite(shapely.bounds(shapes)).all(axis=1), 0.0
    shapely.prepare(zone)
    amounts = amounts * shapely.intersects(zone, shapes)
    is_cut = (shapely.area(shapes) > 0) & (amounts > 0) & ~shapely.contains(zone, shapes)
    if not is_cut.any():
        return shapes, amounts, 0.0
    cut = shapely.make_valid(shapes[is_cut], method="structure")
    shapes[is_cut] = shapely.intersection(cut, zone)
    by_area = shapely.area(shapes[is_cut]) / shapely.area(cut)
    amounts[is_cut] *= _shares_in_zone(homes, cut, by_area)
    off_the_map = shapely.difference(cut, mapped_area(homes.roads).union(zone))
    return shapes, amounts, float(amounts[is_cut] @ (shapely.area(off_the_map) / shapely.area(cut)))


def _shares_in_zone(homes: Homes, polygons: Array, by_area: Floats) -> Floats:
    """The share of each polygon's homes that is in the zone; of its area, if it has none."""
    dwellings = Dwellings.around(homes, polygons)
    area, point = shapely.STRtree(shapely.points(dwellings.xy)).query(polygons, "intersects")
    shares = dwellings.shares(area, point)
    by_homes = np.bincount(area, shares * dwellings.in_zone[point], len(polygons))
    return np.where(np.bincount(area, shares, len(polygons)) > 0, by_homes, by_area)
