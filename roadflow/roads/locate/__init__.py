"""Finding the nodes and streets that users mean by ids, names, shapes and files."""

from roadflow.roads.locate.amounts import by_node, is_by_node, vehicles_in
from roadflow.roads.locate.carriageways import road_length
from roadflow.roads.locate.corridors import SHORT_GAP, Corridor, Corridors
from roadflow.roads.locate.home_streets import buildings_in_metres, drawn_lengths, habitable
from roadflow.roads.locate.homes import snap_homes
from roadflow.roads.locate.places import (
    Places,
    describe,
    find_nodes,
    geometries_in,
    is_spatial,
    items_of,
    node_ids_in,
    position_of,
    positions_of,
)
from roadflow.roads.locate.selecting import (
    at_shapes,
    darts_of,
    named,
    namesakes,
    select,
    way_darts,
    where_items,
)
from roadflow.roads.locate.snapping import FAR, ends, nodes_at, open_streets, snap
