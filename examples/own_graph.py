"""Use an OSMnx graph that you already have, and join the flows back to it."""

import networkx as nx
import osmnx as ox

import roadflow as rf

graph = rf.load(rf.sample("roads")).to_graph()  # stands for your own, from ox.graph_from_place
for *_, street in graph.edges(data=True):
    if street.get("name") == "Baquedano":
        street["capacity"] = 700  # a capacity on the graph wins over the model

plan = rf.evacuate(graph, rf.sample("zone"), vehicles=15_000)

nx.set_edge_attributes(graph, plan.edges["flow"].to_dict(), "flow")  # the ids are your own
edges = ox.graph_to_gdfs(graph, nodes=False)
print(edges.groupby("name")["flow"].max().nlargest(5))
