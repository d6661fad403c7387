"""Find the neighbourhoods that have only one way out."""

import roadflow as rf

ways = rf.egress(rf.sample("roads"), rf.sample("zone"), vehicles=rf.sample("population"))

print(ways.origins.groupby("ways_out")["vehicles"].sum())
print(ways.pockets[["choke_point", "vehicles", "minutes"]].head())
ways.save("single_exits.png")
