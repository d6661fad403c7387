"""Maximum flow in planar graphs with vertex capacities."""
