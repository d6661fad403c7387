"""Download a place and evacuate it: ``python osm_place.py "Town, Country" [VEHICLES]``."""

import sys

import roadflow as rf

place = sys.argv[1] if len(sys.argv) > 1 else "Paradise, California"
# With none, the US census, else OSM's population. Or a file of counts, "census" or "estimate".
vehicles = sys.argv[2] if len(sys.argv) > 2 else None
plan = rf.evacuate(place, vehicles=vehicles)
print(plan.summary())
plan.save("place.html")
