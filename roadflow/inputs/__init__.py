"""Users' zones and tables as clean GeoDataFrames.

Throughout, `crs` is the CRS of the roads, and results come back in it. `near` is the bounds of the
roads in that CRS, which lets a reader tell that a file's coordinates are wrong. Geometries passed
with no CRS are taken to be in `crs`. Inputs are never changed, and one that cannot be read with
certainty raises an `InputError` of one line.
"""

from roadflow.inputs._columns import find_column
from roadflow.inputs._coordinates import location_columns
from roadflow.inputs._counts import Counts, read_counts
from roadflow.inputs._files import existing_file, is_file_name, is_table_file
from roadflow.inputs._messages import one_line
from roadflow.inputs._numbers import to_numbers
from roadflow.inputs._places import read_places
from roadflow.inputs._shelters import read_shelters
from roadflow.inputs._tables import read_table
from roadflow.inputs._text import read_text, read_toml
from roadflow.inputs._vocabulary import Unit
from roadflow.inputs._zones import read_zone

__all__ = [
    "Counts",
    "Unit",
    "existing_file",
    "find_column",
    "is_file_name",
    "is_table_file",
    "location_columns",
    "one_line",
    "read_counts",
    "read_places",
    "read_shelters",
    "read_table",
    "read_text",
    "read_toml",
    "read_zone",
    "to_numbers",
]
