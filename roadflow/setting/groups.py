"""Groups of people, such as residents and workers, who share the roads and get ready apart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from roadflow.errors import InputError
from roadflow.kernels import Floats
from roadflow.setting.demand import Demand, Group, Placed, place_demand
from roadflow.setting.homes import Homes, Settled


def groups_in(vehicles: Any) -> dict[str, Demand]:
    """Any form of the ``vehicles`` argument by group. Most are one group, with no name."""
    are_groups = isinstance(vehicles, Mapping) and any(
        isinstance(it, Demand) for it in vehicles.values()
    )
    named = vehicles if are_groups else {"": vehicles}
    return {str(name): it if isinstance(it, Demand) else Demand(it) for name, it in named.items()}


def place_groups(homes: Homes, vehicles: Any) -> Placed:
    """Turn any form of the ``vehicles`` argument into vehicles by site."""
    return together([_placed(homes, name, demand) for name, demand in groups_in(vehicles).items()])


def together(demands: Sequence[Placed]) -> Placed:
    """Several demands as one, in which each keeps its own departures."""
    if len(demands) == 1:
        return demands[0]
    total = np.sum([each.vehicles for each in demands], axis=0)
    groups = (
        group._replace(share=group.share * _share(each.vehicles, total))
        for each in demands
        for group in each.groups or [Group("", np.ones(1), None)]
    )
    return Placed(
        total,
        " ".join(each.basis for each in demands),
        tuple(dict.fromkeys(caution for each in demands for caution in each.cautions)),
        any(each.estimated for each in demands),
        sum(each.left_out for each in demands),
        source=demands[0].source,
        per_household=demands[0].per_household,
        groups=tuple(groups) if any(each.groups for each in demands) else (),
        unasked=any(each.unasked for each in demands),
        dwellings=tuple(located for each in demands for located in each.dwellings),
    )


def gathered(by_site: Placed, settled: Settled) -> Placed:
    """The same demand by node and stop."""
    vehicles = settled.gather(by_site.vehicles)
    groups = (
        group._replace(share=_share(settled.gather(by_site.vehicles * group.share), vehicles))
        for group in by_site.groups
    )
    return by_site._replace(vehicles=vehicles, groups=tuple(groups))


def _placed(homes: Homes, name: str, demand: Demand) -> Placed:
    try:
        placed = place_demand(homes, demand, name)
    except InputError as error:
        if name:
            raise InputError(f"{name}: {error}") from None
        raise
    groups = () if demand.departures is None else (Group(name, np.ones(1), demand.departures),)
    return placed._replace(basis=placed.basis.replace("Demand", name or "Demand", 1), groups=groups)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, np.zeros(len(whole)), where=whole > 0))
