"""Downloading the roads in and around a place."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from roadflow._limits import Limit
from roadflow._progress import announce
from roadflow.errors import DownloadError, InputError
from roadflow.roads.model import CapacityModel
from roadflow.roads.osm_survey import survey_osm
from roadflow.roads.overpass import read_elements
from roadflow.roads.projection import Projection
from roadflow.roads.servers import ask_overpass, geocode
from roadflow.roads.survey import Survey

_MARGIN = 1_000.0  # metres of roads beyond the nearest possible exit
_TILE = 40_000.0  # metres; a larger query times out


def survey_place(place: str, model: CapacityModel) -> Survey:
    """The streets of a named place."""
    announce(f"Looking up {place}")
    boundary, full_name = geocode(place)
    announce(f"Found {full_name}")
    return replace(survey_area(boundary, model, place), full_name=full_name)


def survey_area(boundary: Any, model: CapacityModel, label: str) -> Survey:
    """The streets of a polygon in degrees, with enough around it to find the ways out."""
    projection = Projection.around(shapely.get_coordinates(boundary), CRS(4326))
    parts = shapely.convex_hull(shapely.get_parts(projection.to_metres(boundary)))
    area = shapely.union_all(shapely.buffer(parts, model.exit_distance + _MARGIN, quad_segs=2))
    Limit.AREA_KM2.check(area.area / 1e6 if math.isfinite(area.area) else math.inf, label)
    tiles, elements = projection.from_metres(_tiles(area.simplify(100))), []
    for number, tile in enumerate(tiles, 1):
        announce(f"Downloading roads ({number} of {len(tiles)})")
        elements += ask_overpass(_query(tile))
    try:
        extract = read_elements(elements, label)
    except (KeyError, TypeError, AttributeError) as error:
        raise DownloadError(f"{label}: the reply is not OSM data; use an OSM file") from error
    if not extract.way_ids:
        raise DownloadError(
            f"{label}: the server sent no roads; check the place, try again later, or give an"
            " .osm.pbf file in place of the name"
        )
    extract.bounds, extract.downloaded = shapely.union_all(tiles), True
    survey = survey_osm(extract)
    if survey.notes:
        raise DownloadError(f"{label}: the reply lacks nodes; try again, or use an OSM file")
    return replace(survey, boundary=boundary)


def _tiles(area: Any) -> Any:
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.arange(west, east, _TILE), np.arange(south, north, _TILE))
    parts = shapely.get_parts(
        shapely.intersection(shapely.box(x, y, x + _TILE, y + _TILE), area).ravel()
    )
    if not len(parts := parts[shapely.area(parts) > 0]):
        raise InputError("the polygon to download is empty")
    return parts


def _query(tile: Any) -> str:
    """Only numbers go into a query. Paths come too: they show where a road really ends."""
    inside = '(poly:"' + " ".join(f"{y:.5f} {x:.5f}" for x, y in tile.exterior.coords) + '")'
    return (
        f'(way["highway"]{inside};way["route"="ferry"]{inside};);(._;>;);out body qt;'
        f'way["building"]{inside};out tags center qt;'
    )
