"""Whether triggers hold, and how early they are: ``python -m benchmarks.triggers``.

Orders at the triggers and at seeded minutes round them are driven on fresh seeds.
"""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import roadflow as rf
from benchmarks.drivers import DATA, demo, paradise
from roadflow.decisions import find_parts, triggers
from roadflow.timeline import pose
from roadflow.timeline.drivers import simulate

RUNS = 200


def rings(lon, lat, minutes, metres):
    """A made-up fire that spreads evenly from a point."""
    centre = gpd.GeoSeries([shapely.Point(lon, lat)], crs=4326)
    centre = centre.to_crs(centre.estimate_utm_crs())
    areas = [centre[0].buffer(metres * ring) for ring in range(2, 11)]
    return gpd.GeoDataFrame({"minute": minutes * np.arange(2, 11)}, geometry=areas, crs=centre.crs)


def towns():
    yield "the demo", demo(), Path(__file__).parents[1] / "examples/fire.geojson"
    yield "Paradise", paradise(), rings(-121.55, 39.79, 30, 800)
    zone = (-105.095, 39.422, -105.058, 39.470)
    plan = rf.evacuate(DATA / "osm/roxborough_park.osm.pbf", zone, vehicles=1350)
    yield "Roxborough", plan, DATA / "roxborough/fire_arrival.asc"
    zone = (-123.945, 45.975, -123.905, 46.015)
    plan = rf.evacuate(DATA / "seaside/overpass.json", zone, vehicles=4502)
    yield "Seaside", plan, DATA / "seaside/depth_every_30s.tif"


def main():
    warnings.simplefilter("ignore", rf.RoadflowWarning)
    print("| town | runs that break a trigger | minutes from a trigger to the first catch |")
    for name, plan, hazard in towns():
        problem, setting = pose(plan._steady, "typical", hazard=hazard), plan._steady.setting
        parts = find_parts(setting, None).members(setting)
        latest = np.array([it[1] for it in triggers(problem, rf.Drivers(), parts)])
        nodes, finite = np.array(list(parts.values())), latest[np.isfinite(latest)]
        draw, first, broken = np.random.default_rng(0), np.full(len(latest), np.inf), 0
        for seed in range(RUNS):
            anytime = draw.integers(finite.min(), finite.max() + 90)
            order = anytime if seed % 2 else draw.choice(finite)
            drivers = rf.Drivers(draw.choice([0.1, 0.3, 0.7]), seed)
            trips = simulate(problem.ordered_at(order), drivers)
            is_caught = nodes[:, trips.origin[np.isinf(trips.minutes)]].any(axis=1)
            first[is_caught] = np.minimum(first[is_caught], order)
            broken += (is_caught & (order <= latest)).any()
        gaps = first[np.isfinite(first)] - latest[np.isfinite(first)]
        print(f"| {name} | {broken} of {RUNS} | {gaps.min():.0f} to {gaps.max():.0f} |", flush=True)


if __name__ == "__main__":
    main()
