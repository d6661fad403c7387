"""Users' zones and tables as clean GeoDataFrames.

Throughout, `crs` is the CRS of the roads, and results come back in it. `near` is the bounds of the
roads in that CRS, which lets a reader tell that a file's coordinates are wrong. Geometries passed
with no CRS are taken to be in `crs`. Inputs are never changed, and one that cannot be read with
certainty raises an `InputError` of one line.
"""

from roadflow.inputs.arrivals import Arrivals, HazardExtent, is_raster, read_arrivals
from roadflow.inputs.cells import (
    Role,
    epoch_time,
    find_column,
    location_columns,
    one_line,
    role_of,
    to_numbers,
    unit_of,
    with_epoch_read,
)
from roadflow.inputs.counts import read_counts
from roadflow.inputs.formats import (
    existing_file,
    is_file_name,
    is_path,
    is_table_file,
    read_table,
    read_text,
    read_toml,
)
from roadflow.inputs.places import read_places
from roadflow.inputs.shelters import ShelterList
from roadflow.inputs.zones import is_place_name, read_named_zone, read_zone
