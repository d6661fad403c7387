"""Compare scenarios on a Dask cluster. It needs the extra ``dask``."""

from dataclasses import replace

from distributed import Client, LocalCluster

import roadflow as rf

base = rf.Scenario("Today", zone=rf.sample("zone"), vehicles=18_000)
scenarios = [base, replace(base, name="Summer", demand_factor=1.4)]
for street in ("Avenida Costanera", "Baquedano", "Wenceslao Vargas"):
    scenarios.append(replace(base, name=f"{street} lost", close=street))

if __name__ == "__main__":  # Dask's workers import this file
    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        comparison = rf.compare(rf.sample("roads"), scenarios, executor=client)
    print(comparison.table[["min_minutes", "min_minutes_change", "stranded"]])
    comparison.save("scenarios.png")
