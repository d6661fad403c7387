"""How many vehicles leave, and from which nodes."""

from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from roadflow.common import as_sentence, counted
from roadflow.errors import InputError, listening
from roadflow.inputs import Role, read_counts, role_of, unit_of
from roadflow.kernels import Array, Floats
from roadflow.kernels.graphs import sum_by
from roadflow.roads import FAR, LARGEST_CAPACITY, RatedRoads, by_node, is_by_node, vehicles_in
from roadflow.setting.dwellings import Dwellings, within_zone
from roadflow.setting.homes import Homes
from roadflow.setting.population import (
    Census,
    Counting,
    Residents,
    fetch_census,
    from_census,
    from_osm,
)
from roadflow.setting.safety import Zone, off_the_map

_UNITS = ("vehicles", "households", "people")
_COUNTS_OF_HOMES = ("census", "buildings", "estimate")
_BEYOND_THE_MAP = 5_000.0  # metres from any road, when there is no zone to say who is meant
_WORTH_SAYING = 0.05  # of the total
_WORKERS_PER_VEHICLE = 1.0  # most drive alone, and to assume that all do is the slower reading
# Manhattan's residents would need little more than one vehicle for each metre of its streets.
_MOST_PER_METRE = 5.0
# Vehicles that may be in car parks besides: a large one, or at a point the largest stadium's.
_OFF_STREET, _AT_A_VENUE = 20_000.0, 60_000.0
_WAYS_TO_COUNT = (
    "give vehicles (--vehicles) a total, a file of counts or, in the US, 'census'; or 'estimate'"
    " for a guess from buildings or streets, which can be several times too low"
)


@dataclass(frozen=True)
class Demand:
    """Counts with options, to give as ``vehicles``.

    Parameters
    ----------
    source
        A total; a mapping from node id to count; points, polygons or a raster, in a file or a
        GeoDataFrame; ``"census"`` for US Census blocks; ``"buildings"`` for a household in each
        OSM building; ``"estimate"`` to guess from buildings or streets wherever OSM gives no
        population. None takes the census for a downloaded US place, else the population that
        OSM gives, and is an error if neither covers the zone.
    column
        The column of counts, where a table has several.
    unit
        What is counted. By default the column's name says, and otherwise it is vehicles.
    share
        The share who leave, from 0 to 1.
    vehicles_per_household, people_per_vehicle
        In place of the model's figures.
    departures
        These people's own departure curve. Give groups as a mapping from name to `Demand`.
        With ``"workers"``, or in a group so named, a file's column of jobs is read, at a vehicle
        each. A group named ``"Visitors"`` reads a column of visitors.

    Examples
    --------
    >>> Demand("tracts.shp", column="HH", unit="households", share=0.9).share
    0.9
    """

    source: Any = None
    _: KW_ONLY
    column: str | None = None
    unit: Literal["vehicles", "households", "people"] | None = None
    share: float = 1.0
    vehicles_per_household: float | None = None
    people_per_vehicle: float | None = None
    departures: Any = None

    def __post_init__(self) -> None:
        if self.unit not in (None, *_UNITS):
            raise InputError(f"unit must be vehicles, households or people, not {self.unit!r}")
        if not (isinstance(self.share, Real) and 0 < self.share <= 1):
            raise InputError(f"share must be above 0 and at most 1, not {self.share!r}")
        if self.vehicles_per_household is not None and self.people_per_vehicle is not None:
            raise InputError("give vehicles_per_household or people_per_vehicle, not both")


class _MayBeEstimated(Demand):
    """With no source, it falls back on the estimate where another `Demand` is an error."""


class Group(NamedTuple):
    """People with a departure curve of their own, or with None that of the whole evacuation."""

    name: str
    share: Floats  # of the vehicles at each site or node
    departures: object


class Located(NamedTuple):
    """Homes that have a position of their own, which may be well off their street."""

    xy: Floats  # in metres
    site: Array  # on which each was put
    amount: Floats  # its part of that site's `Placed.vehicles`


class Placed(NamedTuple):
    """Vehicles by site, or once settled by node, and how they got there."""

    vehicles: Floats
    basis: str
    cautions: tuple[str, ...] = ()
    estimated: bool = False
    left_out: float = 0.0  # counted in the source, but outside the zone
    snap_metres: tuple[float, float] | None = None  # the median and the largest
    per_household: float | None = None  # the vehicles that leave each, or None for the model's
    source: str = ""  # in a few words, where the user gave none
    unit: str | None = None  # while they are still counts of something else
    added: float = 0.0  # the vehicles of the homes that a scenario adds
    groups: tuple[Group, ...] = ()  # if anybody has a curve of their own
    dwellings: tuple[Located, ...] = ()  # the rest of a site's vehicles are on the street itself
    unasked: bool = False  # estimated for want of a count, so that no time may rest on it

    def times(self, factor: float) -> "Placed":
        """The same homes, with `factor` times as many in each."""
        dwellings = tuple(it._replace(amount=it.amount * factor) for it in self.dwellings)
        return self._replace(vehicles=self.vehicles * factor, dwellings=dwellings)


def place_demand(homes: Homes, demand: Demand, name: str = "") -> Placed:
    """Turn one group of the ``vehicles`` argument, which may have a name, into vehicles by site."""
    curve = getattr(demand.departures, "curve", demand.departures)
    role = role_of(name) if name.isalpha() else None  # "Residents and staff" are not just staff
    role = "workers" if _says(curve, "workers") else role
    placed = _counts(homes, demand, role)
    options = {"households": "vehicles_per_household", "people": "people_per_vehicle"}
    given = {unit: key for unit, key in options.items() if getattr(demand, key) is not None}
    unit = demand.unit or placed.unit or next(iter(given), "vehicles")
    if given and unit not in given:
        raise InputError(f"{given.popitem()[1]} does not apply: the counts are of {unit}")
    figures = {key: getattr(demand, key) for key in given.values()}
    if role == "workers":
        figures.setdefault("people_per_vehicle", _WORKERS_PER_VEHICLE)
    model = replace(homes.roads.model, **figures) if figures else homes.roads.model
    each, conversion = vehicles_in(unit, model)
    each *= demand.share
    if not placed.vehicles.any():
        raise InputError(f"vehicles: there are none in {homes.zone.label} ({placed.basis})")
    if not is_by_node(homes.layout, demand.source):
        _check_room(homes, placed, unit, each)
    basis = f"Demand: {placed.vehicles.sum():,.0f} {unit} {placed.basis}{conversion}"
    basis += f"; {demand.share:.0%} of them leave." if demand.share < 1 else "."
    if placed.left_out >= 0.5:
        basis += f" Another {placed.left_out:,.0f} {unit} lie outside {homes.zone.label}."
    if placed.snap_metres:
        basis += " Distance to a street: {:,.0f} m typically, {:,.0f} m at most.".format(
            *placed.snap_metres
        )
    return placed.times(each)._replace(
        basis=basis,
        left_out=placed.left_out * each,
        per_household=model.vehicles_per_household * demand.share,
    )


def or_estimate(demand: Demand) -> Demand:
    """The same, for a question whose answer is no time, and so may count homes by a guess."""
    return _MayBeEstimated(**vars(demand))


def wants_census(roads: RatedRoads, vehicles: object) -> bool:
    """Whether the census is asked for, or is the default because a US place was downloaded."""
    source = vehicles.source if isinstance(vehicles, Demand) else vehicles
    download = roads.layout.survey.download
    return _says(source, "census") or bool(source is None and download and download.is_in_us)


def with_census(roads: RatedRoads, zone: Zone, vehicles: object) -> Demand:
    """A demand that holds any census blocks that it needs, so that it can be placed anywhere."""
    demand = vehicles if isinstance(vehicles, Demand) else Demand(vehicles)
    if not wants_census(roads, demand):
        return demand
    return replace(demand, source=fetch_census(roads, zone, insist=demand.source is not None))


def _says(source: object, word: str) -> bool:
    return isinstance(source, str) and source.strip().lower() == word


def _check_room(homes: Homes, placed: Placed, unit: str, each: float) -> None:
    """Refuse more vehicles than could be kept there. They are an income, or a wider total."""
    count, parked = placed.vehicles.sum(), _AT_A_VENUE if placed.dwellings else _OFF_STREET
    if count * each <= parked:
        return
    frontage = homes.frontage
    is_theirs = (placed.vehicles[frontage.site] > 0) | bool(placed.dwellings)
    metres = frontage.metres[is_theirs].sum()
    if count * each > parked + _MOST_PER_METRE * metres:
        raise InputError(
            f"vehicles: {count:,.0f} {unit} {placed.basis} are more than their streets"
            f" ({metres / 1000:,.1f} km) can hold; check that they are a count, and of this zone"
            " alone. Choose another column with roadflow.Demand(..., column=...) or --column, or"
            " if they are right, give them by node"
        )


def _counts(homes: Homes, demand: Demand, role: Role | None) -> Placed:
    of_homes = demand.source is None or isinstance(demand.source, Census)
    if role and (of_homes or any(_says(demand.source, word) for word in _COUNTS_OF_HOMES)):
        raise InputError(
            f"{role} cannot be counted from the census, buildings or an estimate, which are of"
            " homes; give a total, or a file that counts them"
        )
    source, layout = with_census(homes.roads, homes.zone, demand).source, homes.layout
    if source is None or isinstance(source, Census):
        return _best_known(homes, demand, source)
    if _says(source, "estimate"):
        return _best_known(homes, or_estimate(demand), None)
    if _says(source, "buildings"):
        return _by_buildings(homes)
    if is_by_node(layout, source):
        nodes, counts = by_node(layout, source, "vehicles", unlimited=False)
        placed = Placed(sum_by(nodes, counts, homes.size), "given by node")
        if outside := counts[~homes.zone.holds(layout.metres.xy[nodes])].sum():
            note = (
                f"{outside:,.0f} of the vehicles given by node start outside the zone, and count."
            )
            return placed._replace(cautions=(note,))
        return placed
    if isinstance(source, Real):
        if isinstance(source, bool) or not 0 < float(source) <= LARGEST_CAPACITY:
            raise InputError(f"vehicles must be a positive number, not {source!r}")
        spread = _spread(homes)
        return spread.times(float(source) / spread.vehicles.sum())
    return _from_table(homes, demand, role)


def _best_known(homes: Homes, demand: Demand, census: Census | None) -> Placed:
    """The census, else OSM's population, else an estimate if one is allowed."""
    unit = _counting(demand)
    if census is not None and census.blocks is not None:
        return _of_residents(homes, from_census(homes, census.blocks, unit))
    found = from_osm(homes, unit or "people")
    if (found is None or found.estimated) and not isinstance(demand, _MayBeEstimated):
        lack = f"about {found.guessed:.0%} of the homes in " if found else ""
        cause = f"OpenStreetMap has no population for {lack}{homes.zone.label}"
        if census is not None:
            cause = f"the census could not be used ({census.failure}), and {cause}"
        raise InputError(f"the number of vehicles is not known: {cause}; {_WAYS_TO_COUNT}")
    placed = _estimate(homes) if found is None else _of_residents(homes, found)
    placed = placed._replace(unasked=placed.estimated and demand.source is None)
    if census is None:
        return placed
    first, *others = placed.cautions
    failure = f"{first} The census is not used: {census.failure}."
    return placed._replace(cautions=(failure, *others))


def _counting(demand: Demand) -> Counting | None:
    """Whether the user's options ask for households or for people."""
    units = demand.unit, unit_of(demand.column or "")
    if "households" in units or demand.vehicles_per_household is not None:
        return "households"
    return "people" if any(units) or demand.people_per_vehicle is not None else None


def _of_residents(homes: Homes, found: Residents) -> Placed:
    placed = _from_shapes(homes, found.shapes, found.amounts, "The population")
    return Placed(
        placed.vehicles,
        found.basis,
        (*found.cautions, *placed.cautions),
        found.estimated,
        source=found.source,
        unit=found.unit,
        dwellings=placed.dwellings,
    )


def _spread(homes: Homes) -> Placed:
    """Households by site: one in each building if those are evenly mapped, else by street."""
    metres, spacing = homes.along_streets(), homes.roads.model.street_metres_per_household
    basis = f"spread along {metres.sum() / 1000:,.1f} km of local streets"
    if not len(homes.buildings):
        return Placed(metres / spacing, basis)
    dwellings, sites = Dwellings.around(homes), homes.frontage.site
    households = dwellings.households(np.arange(len(dwellings.xy)), spacing)
    counts = np.bincount(sites, households[: len(sites)], homes.size).astype(float)
    if not households[len(sites) :].any():
        return Placed(counts, f"{basis} (the buildings are not evenly mapped)")
    buildings = dwellings.xy[len(sites) :]
    nodes, distance = homes.at_points(shapely.points(buildings))
    basis = f"spread over {counted(len(buildings), 'OSM building')}"
    if counts.any():
        basis += ", and the built-up streets that lack them"
    return Placed(
        counts + np.bincount(nodes, minlength=homes.size),
        basis,
        snap_metres=_typical(distance),
        dwellings=(Located(buildings, nodes, np.ones(len(nodes))),),
    )


def _estimate(homes: Homes) -> Placed:
    spread = _spread(homes)
    metres = homes.along_streets().sum() / spread.vehicles.sum()
    rule = "in each building" if spread.dwellings else f"every {metres:.3g} m of street"
    note = (
        f"The number of vehicles is an ESTIMATE, from one household {rule}, and can be several"
        " times too low. Give a real count as vehicles, or 'census' in the US."
    )
    return spread._replace(cautions=(note,), estimated=True, unit="households")


def _by_buildings(homes: Homes) -> Placed:
    if not (placed := _estimate(homes)).dwellings:
        cause = "too few or unevenly mapped" if len(homes.buildings) else "no"
        raise InputError(
            f"{homes.layout.survey.label} has {cause} buildings in {homes.zone.label};"
            f" {_WAYS_TO_COUNT}"
        )
    return placed


def _from_table(homes: Homes, demand: Demand, role: Role | None) -> Placed:
    with listening() as heard:
        counts = read_counts(demand.source, **homes.roads.frame, column=demand.column, role=role)
    table = counts.frame
    shapes = homes.layout.projection.to_metres(np.asarray(table.geometry))
    placed = _from_shapes(homes, shapes, table["count"].to_numpy(float), counts.label)
    column = f"column {counts.column!r}" if counts.column else "one for each row"
    return placed._replace(
        basis=f"from {counts.label} ({column})",
        cautions=(*map(as_sentence, heard), *placed.cautions),
        unit=counts.unit,
    )


def _from_shapes(homes: Homes, shapes: Array, amounts: Floats, label: str) -> Placed:
    """Put the counts of points and polygons, in metres, on the streets of the zone."""
    shapes, amounts, total = shapes[amounts > 0], amounts[amounts > 0], float(amounts.sum())
    is_area = shapely.get_dimensions(shapes) == 2
    shapes, amounts, unmapped = within_zone(homes, shapes, amounts)
    vehicles, as_point = np.zeros(homes.size), ~is_area
    if is_area.any():
        vehicles, as_point[is_area] = homes.in_polygons(shapes[is_area], amounts[is_area])
    as_point &= amounts > 0
    points = shapely.point_on_surface(shapes[as_point])
    nodes, metres = homes.at_points(points)
    kept = (metres <= _BEYOND_THE_MAP) | (homes.zone.shape is not None)
    if homes.zone.shape is not None:
        _check_mapped(
            homes, points[metres > FAR], amounts[as_point][metres > FAR], amounts.sum(), label
        )
    vehicles += np.bincount(nodes, amounts[as_point] * kept, len(vehicles))
    cautions = []
    if unmapped > _WORTH_SAYING * amounts.sum():
        cautions.append(
            f"{label}: some polygons reach beyond the roads that were loaded, and nobody is taken"
            f" to live there; up to about {unmapped:,.0f} too many may be counted. Load more roads."
        )
    if far := amounts[as_point][kept & (metres > FAR)].sum():
        cautions.append(
            f"{label}: {far:,.0f} counted more than {FAR:.0f} m from any street (up to"
            f" {metres[kept].max():,.0f} m) are put on the nearest; roads may be missing there."
        )
    if not kept.all():
        cautions.append(
            f"{label}: {amounts[as_point][~kept].sum():,.0f} counted more than"
            f" {_BEYOND_THE_MAP:,.0f} m from the roads are left out; give a zone to say"
            " who is meant."
        )
    left_out = max(total - vehicles.sum(), 0)
    placed = Placed(vehicles, "", tuple(cautions), False, left_out, _typical(metres[kept]))
    located = Located(shapely.get_coordinates(points[kept]), nodes[kept], amounts[as_point][kept])
    return placed._replace(dwellings=(located,) if kept.any() else ())


def _check_mapped(homes: Homes, far: Array, amounts: Floats, total: float, label: str) -> None:
    """People whose streets were not loaded would start at the map's edge, as good as out."""
    lost = amounts[off_the_map(homes.roads, homes.zone.metres, shapely.get_coordinates(far))].sum()
    if lost > _WORTH_SAYING * total:
        raise InputError(
            f"{label}: {lost:,.0f} of the {total:,.0f} counted in the zone are beyond the edge of"
            " the roads that were loaded; load roads that cover them, or draw the zone without them"
        )


def _typical(metres: Floats) -> tuple[float, float] | None:
    return (float(np.median(metres)), float(metres.max())) if len(metres) else None
