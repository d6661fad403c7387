from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadflow.errors import InputError
from roadflow.inputs import read_table, to_numbers


def parse(*cells):
    return to_numbers(pd.Series(cells, dtype=object), what="count").tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12", " 3 ", "+4", "1e3", "'7", '="8"'], [12, 3, 4, 1000, 7, 8]),
        (["1,200", "2.5"], [1200, 2.5]),
        (["1,200", "2,5"], [1.2, 2.5]),
        (["1.200", "1.200.000"], [1200, 1_200_000]),
        (["1.234,5"], [1234.5]),
        (["1 200", "1\u00a0200", "1'200", "1,20,000"], [1200, 1200, 1200, 120_000]),
        (["0,125"], [0.125]),
        (["1234.567"], [1234.567]),
        (["\u22125", "\uff11\uff12"], [-5, 12]),
        ([1.234, "5", Decimal("2.125")], [1.234, 5, 2.125]),
    ],
)
def test_numbers_are_read_as_people_write_them(cells, expected):
    assert parse(*cells) == expected


def test_blank_cells_are_nan():
    assert np.isnan(parse("", "  ", None, np.nan, pd.NA)).all()
    assert np.isnan(to_numbers(pd.Series([1, None], dtype="Int64"), what="count")[1])


@pytest.mark.parametrize(
    "cell",
    ["two", "12 cars", "1,2,3", "1 2", "5%", "n/a", "nan", "inf", "1e999", "1_0", "3²", True],
)
def test_an_unreadable_cell_is_named(cell, refused):
    with refused("count, row 1: '"):
        parse("1", cell)


@pytest.mark.parametrize("cell", ["1,200", "1.200"])
def test_a_number_that_reads_both_ways_is_refused(cell, refused):
    with refused("thousands separator or a decimal mark; write 1200 or"):
        parse("850", cell)


def test_mixed_decimal_marks_are_refused(refused):
    with refused("different decimal marks"):
        parse("1.5", "1,5")


@pytest.mark.parametrize("text", ['share,n\n0.5,"1,200"\n0.25,30', "share;n\n0,5;1.200\n0,25;30"])
def test_other_columns_settle_a_thousands_separator(text, write):
    assert to_numbers(read_table(write(text))["n"], what="n").tolist() == [1200, 30]


@pytest.mark.parametrize("other", ["850", "2.500"])
def test_pasted_coordinates_do_not_turn_thousands_into_decimals(other, write, refused):
    table = read_table(write(f"lon;lat;n\n8.61;50.12;1.200\n8.62;50.13;{other}"))
    with refused("row 2"):
        to_numbers(table["n"], what="n")


@given(st.lists(st.text() | st.text("0123456789.,' -e") | st.none() | st.floats(), max_size=4))
def test_any_cells_give_numbers_or_an_input_error(cells):
    with suppress(InputError):
        assert len(parse(*cells)) == len(cells)


@given(st.lists(st.integers(0, 10**12), min_size=1, max_size=4), st.integers(0, 4), st.booleans())
def test_formatted_numbers_are_never_misread(integers, places, is_european):
    numbers = [Decimal(integer).scaleb(-places) for integer in integers]
    marks = str.maketrans(".,", ",." if is_european else ".,")
    with suppress(InputError):
        assert parse(*(f"{n:,f}".translate(marks) for n in numbers)) == list(map(float, numbers))
