"""What a table's columns mean, and what is written in its cells."""

from roadflow.inputs.cells import vocabulary
from roadflow.inputs.cells.chosen_rows import split_choices
from roadflow.inputs.cells.columns import FILE_NAME, distinct, find_column, key_of, words_of
from roadflow.inputs.cells.coordinates import (
    is_area_id,
    locating_columns,
    location_columns,
    what_to_join,
    with_geometry,
)
from roadflow.inputs.cells.count_column import (
    HOW_TO_CHOOSE,
    NO_COLUMN,
    choose_count_column,
    choose_role_column,
    meaning_of,
    numeric_columns,
    role_of,
    says_count,
    unit_of,
)
from roadflow.inputs.cells.epochs import epoch_time, with_epoch_read
from roadflow.inputs.cells.messages import Mask, listed, one_line, quoted, reading, rows_named
from roadflow.inputs.cells.numbers import (
    DECIMAL_MARK,
    POINT_PROVES_LITTLE,
    Floats,
    decimal_mark_of,
    exact_text,
    is_blank,
    is_number,
    share_of_numbers,
    tidy,
    to_amounts,
    to_numbers,
)
from roadflow.inputs.cells.totals import warn_of_kept_totals, without_totals
from roadflow.inputs.cells.vocabulary import Role, Unit, units_in
