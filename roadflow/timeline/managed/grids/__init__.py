"""Cutting time into layers, on clocks that suit the routes."""

from roadflow.timeline.managed.grids.clocks import by_busiest_arcs, by_steady_routes
from roadflow.timeline.managed.grids.eras import first_grid
from roadflow.timeline.managed.grids.grid import TICKS, Grid
from roadflow.timeline.managed.grids.steady_routes import SteadyRoutes, steady_routes
