"""A driver's choice of a turn."""

from roadflow.kernels.compiling import inlined
from roadflow.kernels.traffic.queues import join_queue
from roadflow.kernels.traffic.records import NO_WAY, NOBODY, Traffic
from roadflow.kernels.types import Array


@inlined
def choose_turn(traffic: Traffic, at: int, now: float, patience: float) -> int:
    """The turn that the first driver on a link takes. If it is blocked, that is noted.

    The tree alone would hold a long queue beside an empty street if the road ahead is short, since
    each driver at the front has only that road's wait to fear. So one who is informed and blocked
    goes round, if that adds less than they have waited, and than the queue behind them will.
    """
    links, turns, link = traffic.links, traffic.turns, traffic.links[at]
    driver = traffic.vehicles[link["first"]]
    is_fed_up = now - max(link["moved"], link["due"]) >= patience
    diverts = is_fed_up | (driver["waited"] + now - link["due"] >= driver["endurance"])
    route = traffic.routes[driver["state"], int(diverts)]
    turn, onto = route["turn"], route["link"]
    if link["tail"] < 0 and now >= driver["home_lost"]:
        turn = NO_WAY
    if turn >= 0 and diverts and not _has_room(links[onto]):
        is_worth_it = route["extra"] < min(
            now - link["due"], link["count"] * links[onto]["headway"]
        )
        if is_worth_it and _is_flowing(links[turns[route["way_round"]]["link"]], now):
            turn = route["way_round"]
            onto = turns[turn]["link"]
        elif is_fed_up and driver["state"] != at and _is_locked(links, at):
            # A legal route may loop over itself. One that forgets how it came here cannot.
            shift = traffic.first_turn[driver["state"]] - traffic.first_turn[at]
            turn, onto = traffic.routes[at, 1]["turn"] + shift, traffic.routes[at, 1]["link"]
    if link["held_by"] != NOBODY:
        link["held"], link["held_by"] = now, NOBODY
    if turn >= 0:
        link["onto"] = onto
        if not _has_room(links[onto]):
            join_queue(links, at, onto)
    return int(turn)


@inlined
def _has_room(link: Array) -> bool:
    return bool(link["count"] < link["room"] and link["clears"] <= link["last_entry"])


@inlined
def _is_flowing(link: Array, now: float) -> bool:
    return _has_room(link) and bool(link["clears"] - link["seconds"] <= now + link["headway"])


@inlined
def _is_locked(links: Array, start: int) -> bool:
    """Whether a link waits, by way of other full ones, for itself."""
    at = start
    for _ in range(len(links)):
        at = links[at]["held_by"]
        if at < 0 or at == start:
            break
    return at == start
