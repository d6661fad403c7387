"""From OpenStreetMap and OSMnx to a road network with capacities."""
