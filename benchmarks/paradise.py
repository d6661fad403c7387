"""How Paradise's times move with the assumptions: ``python -m benchmarks.paradise ROADS ZONE``."""

import sys
import warnings
from dataclasses import replace

import roadflow as rf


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
        "traffic followed for only 500 m": {"model": {"onward_distance": 500}},
        "25% more vehicles": {"demand_factor": 1.25},
        "urgent departures": {"departures": "urgent"},
    }
    base = rf.Scenario("base", zone=zone, vehicles=23_635, departures="typical")
    cases = [replace(base, name=name, **change) for name, change in changes.items()]
    table = rf.compare(net, [replace(case, routing="drivers") for case in cases]).table
    columns = ["min_minutes", "expected_minutes_90", "expected_minutes_100"]
    print("| case | floor | expected 90% | 100% |")
    for name, *figures in table[columns].itertuples():
        print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
