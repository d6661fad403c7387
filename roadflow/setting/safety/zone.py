"""The area to be evacuated."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from roadflow.common import as_sentence, did_you_mean, folded, listing
from roadflow.errors import InputError, listening, warn
from roadflow.inputs import is_place_name, read_named_zone
from roadflow.kernels import Floats, Mask
from roadflow.roads import Boundary, RatedRoads, describe, short_id
from roadflow.setting.safety.map_edge import check_on_the_map, has_cut_road

_MUNICIPAL = 8  # the admin_level of a municipality in most countries

_ROADSIDE = 100.0  # metres


class Zone(NamedTuple):
    """A polygon as it came and in metres, or None for the whole network."""

    shape: shapely.Geometry | None
    metres: shapely.Geometry | None
    label: str
    cautions: tuple[str, ...] = ()
    name: str = ""  # its own, if it has one

    def holds(self, xy: Floats) -> Mask:
        """Which points, in metres, are inside."""
        if self.metres is None:
            return np.ones(len(xy), np.bool_)
        shapely.prepare(self.metres)
        (west, south, east, north), (x, y) = self.metres.bounds, xy.T
        inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        inside[inside] = shapely.intersects_xy(self.metres, x[inside], y[inside])
        return np.asarray(inside)


def find_zone(roads: RatedRoads, zone: Any) -> Zone:
    """The user's zone, else the place's boundary, else the whole network."""
    layout = roads.layout
    if zone is None and layout.survey.boundary is None:
        return Zone(None, None, "the whole network")
    name = ""
    with listening() as cautions:
        if zone is None:
            shape, label = layout.survey.boundary, layout.survey.full_name or layout.survey.label
        elif is_place_name(zone):
            shape, label = _named_boundary(roads, zone)
            name = label
        else:
            (shape, name), label = read_named_zone(zone, **roads.frame), describe(zone)
    # A long straight side is a curve in the other CRS.
    metres = shapely.make_valid(layout.projection.to_metres(shape.segmentize(shape.length / 200)))
    shapely.prepare(metres)
    near = layout.street_index.geometries[layout.street_index.query(metres)]
    if not any(map(metres.intersects, near)):
        _, gap = layout.street_index.query_nearest(metres, return_distance=True)
        raise InputError(f"the zone ({label}) holds no road; the nearest is {gap[0]:,.0f} m away")
    check_on_the_map(roads, metres, label)
    return Zone(shape, metres, label, tuple(map(as_sentence, cautions)), name)


def _named_boundary(roads: RatedRoads, name: str) -> tuple[shapely.Geometry, str]:
    """The boundary with this name or OSM id. Of nested namesakes, the municipality is meant."""
    survey = roads.layout.survey
    known = survey.landmarks.boundaries
    found = survey.landmarks.boundaries_named(name)
    found = found or [each for each in known if short_id(each.osm_id) == short_id(name)]
    if not found and any(folded(x.name) == folded(name) for x in survey.landmarks.settlements):
        raise InputError(
            f"{survey.label} has {name!r} as a settlement, with no boundary; give the zone as a"
            " polygon or a bounding box, or name its municipality"
        )
    if not found:
        cause = f"has no boundary of that name{did_you_mean(name, (x.name for x in known))}"
        raise InputError(
            f"zone {name!r} is no file, and {survey.label}"
            f" {cause if known else 'has no boundaries; give an OSM file that has, or a polygon'}"
        )
    found = sorted(found, key=lambda each: abs((each.level or _MUNICIPAL) - _MUNICIPAL))
    best, drawn = found[0], [each for each in found if each.shape is not None]
    if best.shape is None:
        raise InputError(
            f"{survey.label} has only part of the boundary of {_listed([best])}; give a larger"
            " extract, or the zone as a polygon"
        )
    if any(shapely.disjoint(each.shape, best.shape) for each in drawn):
        raise InputError(f"zone {name!r} could be {_listed(drawn)}; give the id of the one meant")
    if others := [x for x in drawn if not 0.95 < shapely.area(x.shape) / best.shape.area < 1.05]:
        warn(f"The zone is taken to be {_listed([best])}; for {_listed(others)}, give its id")
    if best.is_cut and has_cut_road(roads, roads.layout.projection.to_metres(best.shape)):
        raise InputError(
            f"{survey.label} has only part of the zone, {best.name}, whose roads go on beyond it;"
            " give a larger extract, or the zone as a polygon"
        )
    if best.is_cut:
        warn(
            f"{survey.label} has only part of the boundary of {best.name}. No road leads into the"
            " rest, which is taken to be sea or empty land"
        )
    return best.shape, best.name


def _listed(boundaries: list[Boundary]) -> str:
    names = (
        f"{each.name} ({short_id(each.osm_id)}{f', level {each.level}' * bool(each.level)})"
        for each in boundaries
    )
    return listing(names, "or")


def mapped_area(roads: RatedRoads) -> shapely.Geometry:
    """The ground, in metres, that the map covers."""
    layout, points = roads.layout, roads.layout.metres.points
    if layout.survey.download is not None:
        return layout.projection.to_metres(layout.survey.download.area)
    low, high = np.array([(axis.min(), axis.max()) for axis in points.T]).T
    return shapely.box(*low - _ROADSIDE, *high + _ROADSIDE)
