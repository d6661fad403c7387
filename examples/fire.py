"""A made-up fire spreads over the neck of the peninsula. Who is caught?"""

from pathlib import Path

import roadflow as rf

perimeters = Path(__file__).with_name("fire.geojson")  # each with the minute at which it is reached
plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)

for routing in ("optimal", "drivers"):
    timeline = plan.over_time(routing=routing, hazard=perimeters)
    print(f"{routing}: {timeline.trapped['vehicles'].sum():,.0f} vehicles trapped")
timeline.save("fire.html")
