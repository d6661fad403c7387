"""How Paradise's times move with the assumptions: ``python -m benchmarks.paradise ROADS ZONE``."""

import sys
import warnings
from dataclasses import replace

import roadflow as rf

MINOR_WAYS_OUT = ["Honey Run Road", "Coutolenc Road", "Jordan Hill Road"]


def main(roads, zone):
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    net = rf.load(roads)

    def lanes_times(factor):
        lanes = {kind: factor * lane for kind, lane in net.model.lane_capacity.items()}
        return {"lane_capacity": lanes, "capacity_per_kph": factor * net.model.capacity_per_kph}

    changes = {
        "the defaults": {},
        "lanes carry 20% less": {"model": lanes_times(0.8)},
        "lanes carry 20% more": {"model": lanes_times(1.2)},
        "no loss once traffic queues": {"model": {"queue_factor": 1}},
        "safety 1.5 km outside the zone": {"model": {"exit_distance": 1_500}},
        "25% more vehicles": {"demand_factor": 1.25},
        "urgent departures": {"departures": "urgent"},
        "the three minor ways out closed": {"close": MINOR_WAYS_OUT},
    }
    base = rf.Scenario("base", zone=zone, vehicles=23_635, departures="typical")
    cases = [replace(base, name=name, **change) for name, change in changes.items()]
    managed, unmanaged = (
        rf.compare(net, [replace(case, routing=routing) for case in cases]).table
        for routing in ("optimal", "nearest")
    )
    times = ["minutes_90", "clearance_minutes"]
    print("| case | floor | managed 90% | 100% | unmanaged 90% | 100% | stranded |")
    for name, row in managed.iterrows():
        figures = row["min_minutes"], *row[times], *unmanaged.loc[name, times], row["stranded"]
        print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
