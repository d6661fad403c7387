"""Send people to shelters with limited room. These three are made up."""

import geopandas as gpd

import roadflow as rf

shelters = gpd.GeoDataFrame(
    {"name": ["Hilltop", "Stadium", "School"], "vehicles": [1_500, 4_000, 2_000]},
    geometry=gpd.points_from_xy([-71.347, -71.338, -71.330], [-29.952, -29.966, -29.975]),
    crs=4326,
)
plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=8_000, shelters=shelters)

print(plan.exits[["name", "vehicles", "room"]])
print(plan.stranded.groupby("reason")["vehicles"].sum())
print(plan.routes[["source", "sink", "vehicles"]].head())  # who goes where
plan.save("shelters.png")
