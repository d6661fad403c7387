"""What streets are: their tags, the survey of them, their layout, and the assumed figures."""

from roadflow.roads.streets.doubts import ACCESS_KEYS, SHUT_KEYS, Doubt, conditions, is_idle
from roadflow.roads.streets.ground import at_ground, ground_stretches
from roadflow.roads.streets.landmarks import Boundary, Landmarks, Settlement, Water
from roadflow.roads.streets.layout import StreetLayout, lay_out, lines
from roadflow.roads.streets.model import (
    CLASSES,
    FURTHEST_SIGN,
    CapacityModel,
    check_format,
    figures_of,
    with_figures,
)
from roadflow.roads.streets.names import name_key, short_id
from roadflow.roads.streets.projection import Projection
from roadflow.roads.streets.sizes import SIZE_KEYS, SizeLimits, too_tight
from roadflow.roads.streets.stops import SplitLayout, Stops, addressed_alike, last_pieces, split_at
from roadflow.roads.streets.survey import (
    ASSUMED,
    CERTAIN,
    DOUBTFUL,
    GIVEN,
    GRADES,
    INFERRED,
    LARGEST_CAPACITY,
    NAME_SEPARATOR,
    SOURCES,
    TAGGED,
    UNCUT,
    Download,
    Survey,
    along_arcs,
    lengths,
    marks_table,
    offsets,
    ranges,
    travel_table,
)
from roadflow.roads.streets.tags import (
    LAST_THROUGH,
    MOTORWAY,
    MOTORWAY_LINK,
    NODE_KEYS,
    SERVICE,
    TRUNK,
    TRUNK_LINK,
    WAY_KEYS,
    Access,
    Marks,
    Sign,
    Travel,
    read_node,
    read_way,
    takes_cars,
)
