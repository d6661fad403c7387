"""The populations that OSM gives to places, shared out so that nobody is counted twice."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from roadflow.common import folded
from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import Boundary, Landmarks, Projection, Settlement
from roadflow.setting.dwellings import Dwellings
from roadflow.setting.homes import Homes
from roadflow.setting.safety import mapped_area

# Those that lie side by side, with a usual size for one whose population is not given.
_TOWNS = {"city": 100_000, "town": 10_000, "village": 1_000, "hamlet": 0}
_PARTS_OF_TOWNS = ("borough", "suburb", "quarter", "neighbourhood")
_MUNICIPALITY, _REGION = "municipality", "region"
_MUNICIPAL_LEVELS = (7, 8)
# Round figures with no source, for how far a settlement reaches when it is only a point.
_PEOPLE_PER_KM2 = 1_000
_LEAST_RADIUS = 500.0  # metres
_COUNTRYSIDE = 0.2  # of the weight of a home in the town, for one far off within its boundary
_SMALL_TOWN = 50_000  # people; a map that has its centre has most of it


class Populated(NamedTuple):
    """A place with a population, in metres."""

    name: str
    population: int
    year: str
    kind: str  # of settlement, or else a municipality or a region, which have no true centre
    centre: shapely.Point
    outline: shapely.Geometry | None

    @property
    def radius(self) -> float:
        """How far from its centre it is fully built up, if it has no outline."""
        return _radius(self.population)

    @property
    def reach(self) -> shapely.Geometry:
        """The ground on which its people may live."""
        return self.centre.buffer(2 * self.radius) if self.outline is None else self.outline


class Population(NamedTuple):
    """The people of the zone by dwelling, and where their figures came from."""

    dwellings: Dwellings
    people: Floats
    is_counted: Mask  # false where no place's figure covers the dwelling
    sources: list[tuple[Populated, float]]  # with the people that each has in the zone


def count_people(homes: Homes) -> Population | None:
    """Share the places' people among their homes, or give None if the zone gets none.

    The smallest places go first. A place that holds others has only the rest of its people to
    share, among the rest of its homes.
    """
    places = _usable_places(homes)
    if not places:
        return None
    dwellings = Dwellings.around(homes, np.array([place.reach for place in places], object))
    people, owner = np.zeros(len(dwellings.xy)), np.full(len(dwellings.xy), -1)
    territories = _Territories(homes, dwellings.xy)
    claims = [territories.of(place) for place in places]
    street = dwellings.metres * dwellings.is_local
    for number, place in enumerate(places):
        members, pull = claims[number]
        if place.outline is None and (whole := _town_round(places, number)) is not None:
            # Or a suburb's few people would thin out the quarters round it, which have no figure.
            share = place.population / places[whole].population
            most = share * street[claims[whole][0]].sum()
            is_kept = _nearest(pull, street[members] * (owner[members] < 0), most)
            members, pull = members[is_kept], pull[is_kept]
        if place.kind == _REGION and 2 * dwellings.in_zone[members].sum() < len(members):
            continue  # a country's figure says little of one valley
        is_free = owner[members] < 0
        free = members[is_free]
        shares = dwellings.shares(np.zeros(len(free), np.intp), free, pull[is_free])
        if (rest := place.population - people[members].sum()) > 0 and shares.any():
            people[free], owner[free] = rest * shares, number
        elif people[members].any():  # its parts fill it, so they must add up to its figure
            people[members] *= place.population / people[members].sum()
            owner[members] = number
    people *= dwellings.in_zone
    in_zone = np.bincount(owner + 1, people, len(places) + 1)[1:]
    least = in_zone.sum() / max(1000, 2 * len(places))  # a stray house is not worth naming
    sources = [
        (places[at], float(in_zone[at])) for at in np.argsort(-in_zone) if in_zone[at] > least
    ]
    return Population(dwellings, people, owner >= 0, sources) if sources else None


def _town_round(places: list[Populated], number: int) -> int | None:
    """The smallest later place that one is part of: by its outline, or as a suburb of it."""
    part = places[number]
    for at, whole in enumerate(places[number + 1 :], number + 1):
        is_bounded = whole.outline is not None and whole.kind != _REGION
        is_its_town = part.kind in _PARTS_OF_TOWNS and whole.kind in _TOWNS
        if (is_bounded or is_its_town) and whole.reach.intersects(part.centre):
            return at
    return None


def _nearest(pull: Floats, metres: Floats, most: float) -> Mask:
    """The dwellings with the most pull, up to the one at which they have `most` metres."""
    order = np.argsort(-pull, kind="stable")
    is_kept = np.zeros(len(pull), np.bool_)
    is_kept[order] = np.cumsum(metres[order]) - metres[order] <= most
    return is_kept


class _Territories:
    """Says which dwellings belong to a place."""

    def __init__(self, homes: Homes, xy: Floats) -> None:
        landmarks, to_metres = homes.layout.survey.landmarks, homes.layout.projection.to_metres
        self._xy, self._tree = xy, shapely.STRtree(shapely.points(xy))
        self._municipalities = [
            to_metres(each.shape)
            for each in landmarks.boundaries
            if each.shape is not None and each.level in _MUNICIPAL_LEVELS
        ]
        self._neighbours = [
            (each.kind, to_metres(each.point), _radius(size))
            for each in landmarks.settlements
            if (size := each.population or _TOWNS.get(each.kind))
        ]

    def of(self, place: Populated) -> tuple[Array, Floats]:
        """Its dwellings, and how densely each is likely to be lived in."""
        members = np.sort(self._tree.query(place.reach, "intersects"))
        if place.kind in (_MUNICIPALITY, _REGION):
            return members, np.ones(len(members))
        xy = self._xy[members]
        distance = _distances(xy, place.centre) / place.radius
        pull = 1 / (1 + distance**4)
        if place.outline is not None:
            return members, np.maximum(pull, _COUNTRYSIDE)
        is_ours = np.ones(len(members), np.bool_)
        peers = _TOWNS if place.kind in _TOWNS else _PARTS_OF_TOWNS
        for kind, centre, radius in self._neighbours:
            if kind in peers and 0 < place.centre.distance(centre) < 2 * (radius + place.radius):
                is_ours &= distance <= _distances(xy, centre) / radius
        # Only a city spreads over several municipalities.
        for area in self._municipalities if place.kind != "city" else ():
            if place.reach.intersects(area):
                is_ours &= shapely.intersects_xy(area, *xy.T) == place.centre.intersects(area)
        return members[is_ours], pull[is_ours]


def _usable_places(homes: Homes) -> list[Populated]:
    """The places that touch the zone, smallest first, less those that are mostly off the map."""
    layout, zone, mapped = homes.layout, homes.zone.metres, mapped_area(homes.roads)
    places = list(_populated_places(layout.survey.landmarks, layout.projection))
    touching = [place for place in places if zone is None or zone.intersects(place.reach)]
    # A suburb outside the zone still takes its people out of a town that is partly inside.
    wanted = shapely.STRtree([place.reach for place in touching])
    places = [place for place in places if len(wanted.query(place.reach, "intersects"))]
    usable = [place for place in places if _is_on_the_map(place, zone, mapped)]
    return sorted(usable, key=lambda place: (place.kind == _REGION, place.population))


def _is_on_the_map(
    place: Populated, zone: shapely.Geometry | None, mapped: shapely.Geometry
) -> bool:
    """Otherwise all of its people would be crowded into the few streets that were loaded."""
    core = place.outline or place.centre.buffer(place.radius / 2)
    is_mostly_in = any(
        2 * core.intersection(area).area >= core.area for area in (mapped, zone) if area
    )
    return is_mostly_in or (
        place.population <= _SMALL_TOWN and (zone or mapped).covers(place.centre)
    )


def _populated_places(landmarks: Landmarks, projection: Projection) -> Iterator[Populated]:
    """Each population once, though a town often has it on a point and on its boundary too."""
    drawn = [each for each in landmarks.boundaries if each.shape is not None]
    drawn.sort(key=lambda each: shapely.area(each.shape))
    whole = {each.osm_id: each for each in drawn if each.population and not each.is_cut}
    unclaimed = dict(whole)
    for town in _distinct(landmarks.settlements):
        own = [x for x in drawn if _is_named(x, town.name) and town.point.intersects(x.shape)]
        is_town = town.kind in (*_TOWNS, *_PARTS_OF_TOWNS)
        # A capital may have its country's name: the town is the smallest, the country the largest.
        area = own[0 if is_town else -1] if own else None
        if area is not None and area.osm_id in whole:
            if is_town and area.osm_id in unclaimed:
                del unclaimed[area.osm_id]
                yield _in_metres(area, town.kind, town.point, area.shape, projection)
        elif town.population and ((shape := area.shape if area else town.shape) or is_town):
            kind = (
                town.kind if is_town else _MUNICIPALITY if town.kind == _MUNICIPALITY else _REGION
            )
            yield _in_metres(town, kind, town.point, shape, projection)
    for area in unclaimed.values():
        kind = _REGION if area.level and area.level < _MUNICIPAL_LEVELS[0] else _MUNICIPALITY
        yield _in_metres(area, kind, shapely.point_on_surface(area.shape), area.shape, projection)


def _distinct(settlements: Iterable[Settlement]) -> Iterable[Settlement]:
    """Two with one name and one population are one place that was mapped twice."""
    return {
        (folded(town.name), town.population) if town.population else town.osm_id: town
        for town in settlements
    }.values()


def _in_metres(
    tagged: Boundary | Settlement,
    kind: str,
    centre: shapely.Point,
    outline: shapely.Geometry | None,
    projection: Projection,
) -> Populated:
    year = re.search(r"(19|20)\d\d", tagged.population_date)
    shapes = map(projection.to_metres, (centre, outline))
    return Populated(tagged.name, tagged.population or 0, year[0] if year else "", kind, *shapes)


def _is_named(boundary: Boundary, name: str) -> bool:
    """The City of Ely bounds Ely, and Ely Township does not."""
    names = (folded(each) for each in (boundary.name, *boundary.other_names))
    return folded(name) in {re.sub(r"^(city|town|village|borough) of ", "", each) for each in names}


def _radius(population: int) -> float:
    return max(1000 * math.sqrt(population / _PEOPLE_PER_KM2 / math.pi), _LEAST_RADIUS)


def _distances(xy: Floats, point: shapely.Point) -> Floats:
    return np.asarray(np.hypot(xy[:, 0] - point.x, xy[:, 1] - point.y))
