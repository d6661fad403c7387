"""The question: the zone, where safety is, and who leaves from where. Nothing is solved here."""

from roadflow.setting.demand import Demand, Located, Placed, or_estimate, wants_census, with_census
from roadflow.setting.exit_names import exit_names
from roadflow.setting.groups import groups_in, place_groups, together
from roadflow.setting.question import Setting, prepare
from roadflow.setting.safety import GIVEN, KINDS, Exits, find_zone
from roadflow.setting.set_aside import set_aside_table
from roadflow.setting.single_points import shared_points
from roadflow.setting.terminals import Terminals, find_terminals
