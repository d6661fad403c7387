"""What to act on: pockets with one way out, critical roads, remedies, parts and triggers."""

from roadflow.decisions.critical_roads import critical_roads
from roadflow.decisions.lost_roads import RoadEdges, lost_roads
from roadflow.decisions.one_way_blocks import NEIGHBOURHOOD
from roadflow.decisions.part_times import PartTimes, times_alone, times_together
from roadflow.decisions.parts import WHOLE_ZONE, Parts, find_parts
from roadflow.decisions.remedies import expected_remedies, quick_remedies, remedies
from roadflow.decisions.triggers import Trigger, triggers
from roadflow.decisions.ways_out import WaysOut
