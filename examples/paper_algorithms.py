"""Wang's three algorithms, on a grid whose narrow centre is a saddle."""

import networkx as nx

from roadflow import planar

graph = nx.grid_2d_graph(5, 5).to_directed()
for u, v, edge in graph.edges(data=True):
    on_avenue = u[0] == v[0] == 2 or u[1] == v[1] == 2
    edge["capacity"] = 40 if on_avenue else 1
graph.nodes[2, 2]["capacity"] = 30
pos = {node: node for node in graph}
nx.add_path(graph, [(2, 4), "sink"])
nx.add_path(graph, [(2, 0), "sink"])
pos["sink"] = (9, 2)
sources = [(0, 2), (4, 2)]

for method in ("bounded", "scaling", "three_terminal"):
    result = planar.maximum_flow(graph, sources, "sink", pos=pos, method=method)
    relaxed, phases = result.stats["extended_value"], result.stats["phases"]
    print(f"{method}: {result.value}, from {relaxed} with rings; excess by phase {phases}")

print("cut:", result.cut_nodes, result.cut_edges)
print(len(planar.disjoint_paths(graph, sources, "sink", pos=pos)), "disjoint paths")
