"""The zone, and where safety lies beyond it: exits that lead onward, and shelters."""

from roadflow.setting.safety.cautions import weak_exits
from roadflow.setting.safety.changes import Exits
from roadflow.setting.safety.cover import Cover
from roadflow.setting.safety.data_cuts import cut_through_roads
from roadflow.setting.safety.map_edge import off_the_map
from roadflow.setting.safety.onward import DOUBTFUL, GIVEN, INFERRED_EDGE, KINDS
from roadflow.setting.safety.rule import ExitRule, Safety, read_exits
from roadflow.setting.safety.zone import Zone, find_zone, mapped_area
