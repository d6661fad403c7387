"""A made-up fire spreads over the neck of the peninsula. Who is caught?"""

import geopandas as gpd
import shapely

import roadflow as rf

origin = shapely.Point(-71.340, -29.966)
perimeters = gpd.GeoDataFrame(
    {"minute": [20, 45, 70]},
    geometry=[origin.buffer(degrees) for degrees in (0.003, 0.007, 0.012)],
    crs=4326,
)
plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)

for routing in ("optimal", "nearest"):
    timeline = plan.over_time(departures="urgent", routing=routing, closures=perimeters)
    print(f"{routing}: {timeline.trapped['vehicles'].sum():,.0f} vehicles trapped")
timeline.save("fire.html")
