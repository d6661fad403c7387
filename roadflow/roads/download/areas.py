"""What to download for a place, a polygon or a zone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from roadflow.common import Limit, announce
from roadflow.errors import InputError, listening
from roadflow.inputs import HazardExtent, is_place_name, read_zone
from roadflow.kernels import Floats
from roadflow.roads.download.nominatim import Place, find_part, find_place
from roadflow.roads.download.overpass import download_extract
from roadflow.roads.osm import parse_population
from roadflow.roads.read import survey_osm
from roadflow.roads.streets import Boundary, CapacityModel, Download, Projection, Survey

# Metres of roads beyond the nearest possible exit: enough to hold it, and enough to tell a road
# that leads onward from one that ends further up the valley.
_NEAR, _FAR = 1_000.0, 3_500.0
_WIDEST = 60.0  # degrees of longitude that one local projection can hold
_AROUND_A_PLACE = 0.25  # degrees; a zone that is further off is a mistake
_EARTH_KM = 6371.0


def survey_place(
    name: str, model: CapacityModel, zones: Sequence[object], *, whole: bool
) -> Survey:
    """The streets that some zones in a named place need. A zone of None is the place itself.

    A `HazardExtent` among them is wanted too, as safety lies beyond it. With `whole`, so is the
    rest of the place, if it is not too large.
    """
    hazards = [zone for zone in zones if isinstance(zone, HazardExtent)]
    zones = [zone for zone in zones if not isinstance(zone, HazardExtent)]
    announce(f"Looking up {name}")
    place, notes = find_place(name, needs_boundary=any(zone is None for zone in zones))
    announce(f"Found {place.full_name or name}")
    parts = {zone: find_part(zone, place) for zone in zones if is_place_name(zone)}
    shapes = _outlines([zone for zone in zones if not is_place_name(zone)], place)
    # A name that Nominatim does not know may yet be among the boundaries that Overpass sends.
    shapes += [(part or place).shape for part in parts.values()]
    near = shapely.union_all(shapes).buffer(_AROUND_A_PLACE).bounds
    shapes += [hazard.outline(CRS(4326), near) for hazard in hazards]
    if whole and _square_kilometres(place.shape) <= Limit.AREA_KM2.ceiling:
        shapes.append(place.shape)
    survey = _survey(shapely.union_all(shapes), model, name, is_in_us=place.is_in_us)
    found = [each for each in (place, *parts.values()) if each and each.is_area]
    return replace(
        survey,
        boundary=place.shape if place.is_area else None,
        full_name=place.full_name or name,
        landmarks=replace(survey.landmarks, boundaries=_with(survey.landmarks.boundaries, found)),
        notes=(*notes, *survey.notes),
    )


def survey_area(polygon: shapely.Geometry, model: CapacityModel) -> Survey:
    """The streets of a polygon in degrees, which is also its zone."""
    return replace(_survey(polygon, model, "the polygon", is_in_us=False), boundary=polygon)


def _outlines(zones: list[object], place: Place) -> list[shapely.Geometry]:
    """Zones in degrees. Each is read again when it is evacuated, and is complained of then."""
    near, shapes = place.shape.buffer(_AROUND_A_PLACE).bounds, []
    for zone in zones:
        try:
            with listening():
                shape = place.shape if zone is None else read_zone(zone, crs=CRS(4326), near=near)
        except InputError:
            if len(zones) == 1:
                raise
            shape = place.shape  # one scenario's mistake does not stop the others
        shapes.append(shape)
    return shapes


def _with(boundaries: tuple[Boundary, ...], places: list[Place]) -> tuple[Boundary, ...]:
    """The boundaries that Overpass sent, completed by those that were looked up."""
    by_id = {each.osm_id: each for each in boundaries}
    for place in places:
        found = _as_boundary(place)
        sent = by_id.get(place.osm_id, found)
        counted = sent if sent.population else found
        by_id[place.osm_id] = replace(
            sent,
            other_names=(place.name, *sent.other_names),
            population=counted.population,
            population_date=counted.population_date,
            shape=place.shape,
            is_cut=False,
        )
    return tuple(by_id.values())


def _as_boundary(place: Place) -> Boundary:
    level = place.tags.get("admin_level", "")
    return Boundary(
        name=place.name,
        other_names=(),
        osm_id=place.osm_id,
        population=parse_population(place.tags.get("population", "")),
        population_date=place.tags.get("population:date", ""),
        level=int(level) if level.isdecimal() else None,
        shape=place.shape,
        is_cut=False,
    )


def _survey(wanted: shapely.Geometry, model: CapacityModel, label: str, is_in_us: bool) -> Survey:
    """The streets of a shape in degrees, with enough around it to find the ways out."""
    west, _, east, _ = wanted.bounds
    Limit.AREA_KM2.check(_square_kilometres(wanted), label)
    if east - west > _WIDEST:
        raise InputError(
            f"{label} spans the date line or too much of the Earth to download; give a polygon on"
            " one side of it, or an .osm.pbf file"
        )
    projection = Projection.around(shapely.get_coordinates(wanted), CRS(4326))
    hulls = shapely.convex_hull(shapely.get_parts(projection.to_metres(wanted)))
    reach = max(model.exit_distance + _FAR, model.onward_distance + _NEAR)
    near, far = (
        shapely.union_all(shapely.buffer(hulls, metres, quad_segs=2))
        for metres in (model.exit_distance + _NEAR, reach)
    )
    Limit.AREA_KM2.check(near.area / 1e6, label)
    extract = download_extract(far := far.simplify(100), projection, label)
    extract.bounds, extract.downloaded = projection.from_metres(far), True
    return replace(survey_osm(extract), download=Download(extract.bounds, is_in_us))


def _square_kilometres(shape: shapely.Geometry) -> float:
    """The area of a shape in degrees, on a sphere."""

    def equal_area(lonlat: Floats) -> Floats:
        lon, lat = np.radians(lonlat).T
        return np.column_stack([_EARTH_KM * lon, _EARTH_KM * np.sin(lat)])

    return float(shapely.transform(shape, equal_area).area)
