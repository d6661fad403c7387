"""How many people live in a zone, when the user does not say: by the US Census, or by OSM."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

from roadflow.common import listing
from roadflow.errors import InputError, RoadflowError
from roadflow.kernels import Array, Floats
from roadflow.roads import RatedRoads, census_blocks
from roadflow.setting.homes import Homes
from roadflow.setting.safety import Zone, mapped_area
from roadflow.setting.settlements import Populated, Population, count_people

Counting = Literal["households", "people"]

_TRIVIAL = 0.05  # of the people; no time rests on a guess at so few
_SEASONAL = 1.5  # times the vehicles by housing units as by people


class Residents(NamedTuple):
    """Counts at points and in polygons, in metres, and where they came from."""

    shapes: Array
    amounts: Floats
    unit: Counting
    basis: str
    source: str
    cautions: tuple[str, ...] = ()
    guessed: float = 0.0  # the share of them that nobody counted

    @property
    def estimated(self) -> bool:
        """Whether enough of them are guessed for a time to rest on it."""
        return self.guessed > _TRIVIAL


@dataclass(frozen=True, eq=False)
class Census:
    """The blocks of the 2020 US Census round a zone, or why there are none."""

    blocks: gpd.GeoDataFrame | None
    failure: str = ""


def fetch_census(roads: RatedRoads, zone: Zone, *, insist: bool) -> Census:
    """Download the blocks. Unless the user insists on them, a failure is only recorded."""
    crs = roads.layout.survey.crs
    if crs.geodetic_crs is None:
        raise InputError("vehicles='census' needs roads whose CRS says where on Earth they are")
    bounds = roads.bounds if zone.shape is None else zone.shape.bounds
    try:
        degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform_bounds(*bounds)
        blocks = census_blocks(degrees).to_crs(crs)
        shapes = roads.layout.projection.to_metres(np.asarray(blocks.geometry))
        blocks = blocks[shapely.intersects(zone.metres or mapped_area(roads), shapes)]
        if not blocks["people"].any() and not blocks["households"].any():
            raise InputError(
                f"the US Census has nobody in {zone.label} (it covers the United States and"
                " Puerto Rico); give a total or a file of counts as vehicles"
            )
    except RoadflowError as error:
        if insist:
            raise
        return Census(None, str(error))
    return Census(blocks)


def from_census(homes: Homes, blocks: gpd.GeoDataFrame, unit: Counting | None) -> Residents:
    """The people of census blocks, or their housing units as households.

    Unless the user chooses, a resort goes by its housing units, as it is full in the season.
    """
    model = homes.roads.model
    people, units = blocks["people"].sum(), blocks["households"].sum()
    is_resort = units * model.vehicles_per_household > _SEASONAL * people / model.people_per_vehicle
    cautions: tuple[str, ...] = ()
    if unit is None and is_resort:
        unit = "households"
        cautions = (
            f"The census has {units:,.0f} housing units here for {people:,.0f} residents, so many"
            " may be holiday homes, and all are counted. For residents alone, give"
            " Demand('census', unit='people'), or --unit people.",
        )
    unit = unit or "people"
    counted = "residents" if unit == "people" else "housing units, the empty ones too"
    return Residents(
        homes.layout.projection.to_metres(np.asarray(blocks.geometry)),
        blocks[unit].to_numpy(float),
        unit,
        f"from the 2020 US Census ({counted}, by block)",
        "2020 US Census",
        cautions,
    )


def from_osm(homes: Homes, unit: Counting) -> Residents | None:
    """The population that OSM gives to the places in the zone, if any, and a guess for the rest."""
    if (found := count_people(homes)) is None:
        return None
    model = homes.roads.model
    household = model.vehicles_per_household * model.people_per_vehicle  # people
    guessed = household * _households_left_over(found, model.street_metres_per_household)
    people = found.people + guessed
    if (share := float(guessed.sum() / people.sum())) > 1 - _TRIVIAL:
        return None
    basis = f"from OpenStreetMap's population of {listing(map(_cited, found.sources), most=3)}"
    if guessed.sum() >= 0.5:
        basis += f", and {guessed.sum():,.0f} people estimated elsewhere"
    if unit == "households":
        basis += f", at {household:g} people to a household"
    caution = (
        f"The number of vehicles is partly an ESTIMATE: OpenStreetMap has no population for"
        f" {share:.0%} of them. Give a real count as vehicles."
        if share > _TRIVIAL
        else "The number of vehicles rests on OpenStreetMap's population, which may be old, and"
        " leaves out workers and visitors. Give a real count as vehicles if you have one."
    )
    amounts = people[people > 0] / (household if unit == "households" else 1)
    points = shapely.points(found.dwellings.xy[people > 0])
    source = f"OSM population, {found.sources[0][0].year or 'undated'}"
    return Residents(points, amounts, unit, basis, source, (caution,), share)


def _households_left_over(found: Population, metres_each: float) -> Floats:
    """An estimate for the homes in the zone that belong to no place with a population."""
    dwellings, households = found.dwellings, np.zeros(len(found.people))
    # A main road between two counted towns is nobody's address.
    may_be_home = dwellings.is_local | (dwellings.metres == 0)
    rest = np.flatnonzero(dwellings.in_zone & ~found.is_counted & may_be_home)
    households[rest] = dwellings.households(rest, metres_each)
    return households


def _cited(source: tuple[Populated, float]) -> str:
    place, in_zone = source
    year = f" in {place.year}" if place.year else ", year not given"
    share = f"; {in_zone:,.0f} counted here" * (in_zone < place.population - 0.5)
    return f"{place.name} ({place.population:,}{year}{share})"
