"""Measuring queues, and tracing each to the road or junction at its head."""

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.traffic.records import TICKS, Links, Queues, Sightings, Traffic
from roadflow.kernels.types import Array, Floats, Mask

_NOTICED = 5.0  # seconds; a shorter wait is no queue
_REMEMBERED = 30.0  # seconds for which a queue is put down to the full link that held it up
_SMOOTHING = 0.3  # the weight of the latest look in the wait that drivers expect


@inlined
def join_queue(links: Links, at: int, full: int) -> None:
    """Note that a link is held up by a `full` one, whose queue it now prolongs.

    The shortest way to the head counts, or drivers who change route would add loop after loop.
    """
    link, onto = links[at], links[full]
    cause, ahead = full, 0.0
    if onto["room"] > 0:
        cause, ahead = onto["cause"], onto["ahead"] + onto["metres"]
    link["ahead"] = min(ahead, link["ahead"]) if link["cause"] == cause else ahead
    link["held_by"], link["cause"] = full, cause


@inlined
def charge_wait(traffic: Traffic, at: int, now: float) -> None:
    """Put the wait of a link's first vehicle, which is leaving, down to its cause."""
    link = traffic.links[at]
    wait, driver = now - link["due"], traffic.vehicles[link["first"]]
    if wait <= 1 / TICKS:
        return
    if link["held"] < max(link["due"], now - _REMEMBERED):
        # A link that has lost a whole headway of its own capacity lost it at the junction.
        # A driveway's capacity is that of the road outside.
        lost = now - max(link["gate"], link["due"])
        road = at if link["tail"] >= 0 or link["onto"] < 0 else link["onto"]
        is_junction = lost >= max(link["headway"], 1 / TICKS)
        link["cause"], link["ahead"] = len(traffic.links) + link["head"] if is_junction else road, 0
    driver["waited"] += wait
    if wait > driver["longest"]:
        driver["longest"], driver["cause"] = wait, link["cause"]
    queue = traffic.queues[link["cause"]]
    queue["seconds"] += wait
    if wait >= _NOTICED:
        queue["start"], queue["end"] = min(queue["start"], link["due"]), now


@compiled
def look_at_queues(
    links: Links,
    queues: Queues,
    is_busy: Mask,
    delay: Floats,
    sightings: Sightings,
    now: float,
) -> tuple[int, float]:
    """Update the waits that drivers expect, and list the links in use in `sightings`.

    Give their number, and the largest change in a wait.
    """
    count, change = 0, 0.0
    for at in range(len(links)):
        link = links[at]
        if not is_busy[at] or link["tail"] < 0:
            is_busy[at] = is_busy[at] and link["count"] > 0
            continue
        standing = _standing(link, now)
        wait = max(now - link["due"], link["clears"] - link["seconds"] - now, 0)
        step = _SMOOTHING * (wait - delay[at])
        delay[at] += step
        if link["count"] == 0 and delay[at] < 1:
            is_busy[at], delay[at] = False, 0
        change, metres = max(change, abs(step)), 0.0
        free = max(link["room"] - link["count"], 0)
        if standing > 0 and (wait >= _NOTICED or free == 0):
            metres = link["metres"] * standing / (standing + free)
            queue = queues[link["cause"]]
            queue["metres"] = max(queue["metres"], link["ahead"] + metres)
        if link["left"] > 0 or metres > 0:
            seen = sightings[count]
            seen["link"], seen["left"] = at, link["left"]
            seen["metres"], seen["cause"] = metres, link["cause"]
            link["left"], count = 0, count + 1
    return count, change


@inlined
def _standing(link: Array, now: float) -> float:
    """The vehicles that are due, if they came evenly between the first and the last."""
    if link["due"] > now:
        return 0.0
    if link["last_due"] <= now:
        return float(link["count"])
    return float(1 + (link["count"] - 1) * (now - link["due"]) / (link["last_due"] - link["due"]))
