"""How the answer for a town moves with the assumptions: ``python paradise.py ROADS ZONE``."""

import sys
from dataclasses import replace

import roadflow as rf

roads, zone = sys.argv[1:] or (rf.sample("roads"), rf.sample("zone"))
net = rf.load(roads)
base = rf.Scenario("defaults", zone=zone, vehicles=23_635, departures="typical")
lanes = net.model.lane_capacity
minor = [
    name
    for name in ("Honey Run Road", "Coutolenc Road", "Jordan Hill Road")
    if name in set(net.edges["name"])
]
changes = {
    "lanes carry 20% less": {"model": {"lane_capacity": {k: 0.8 * lanes[k] for k in lanes}}},
    "lanes carry 20% more": {"model": {"lane_capacity": {k: 1.2 * lanes[k] for k in lanes}}},
    "no loss once traffic queues": {"model": {"queue_factor": 1}},
    "safety 2 km outside the zone": {"model": {"exit_distance": 2_000}},
    "25% more vehicles": {"demand_factor": 1.25},
    "urgent departures": {"departures": "urgent"},
    "minor ways out closed": {"close": minor},
}
cases = [base, *(replace(base, name=name, **change) for name, change in changes.items())]
for routing in ("optimal", "nearest"):
    table = rf.compare(net, [replace(case, routing=routing) for case in cases]).table
    print(
        routing,
        table[["min_minutes", "minutes_90", "clearance_minutes", "stranded"]].round(),
        sep="\n",
    )
