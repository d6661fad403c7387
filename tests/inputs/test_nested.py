"""Polygons within polygons: nobody counts twice, and nobody is lost."""

import geopandas as gpd
import pytest

from roadflow.errors import listening
from roadflow.inputs import read_counts
from tests.towns import CRS, box

CITY = box(0, 0, 4000, 1000)
WEST, EAST = box(0, 0, 2000, 1000), box(2000, 0, 4000, 1000)
BLOCKS = [box(x, 0, x + 1000, 1000) for x in range(0, 4000, 1000)]


def counted(shapes, people):
    with listening():
        table = gpd.GeoDataFrame({"people": people}, geometry=shapes, crs=CRS)
        return read_counts(table, crs=CRS).frame


@pytest.mark.parametrize(
    ("shapes", "people", "total"),
    [
        ([CITY, WEST, EAST], [900, 300, 600], 900),
        ([*BLOCKS, CITY, WEST, EAST], [100, 200, 250, 350, 900, 300, 600], 900),
        ([CITY, WEST, BLOCKS[0], BLOCKS[3]], [900, 300, 100, 350], 900),
        ([CITY, box(-90, 60, 1950, 1080), box(1950, -70, 4100, 950)], [900, 300, 600], 900),
        ([CITY, box(0, 0, 3900, 1000)], [900, 880], 900),
        ([CITY, WEST, EAST], [900, 350, 650], 1000),
        ([CITY, WEST, EAST], [0, 300, 600], 900),
        ([CITY, CITY, WEST, EAST], [440, 460, 300, 600], 900),
        ([CITY.difference(BLOCKS[1]), BLOCKS[1]], [200, 700], 900),
        ([WEST, box(1900, 0, 4000, 1000)], [300, 600], 900),
    ],
)
def test_everybody_counts_once(shapes, people, total):
    assert counted(shapes, people)["count"].sum() == pytest.approx(total)


def test_the_rest_of_a_count_lives_on_the_rest_of_the_ground():
    rest = counted([CITY, WEST], [900, 700]).iloc[0]
    assert rest["count"] == 200 and rest.geometry.equals(EAST)


def test_people_whom_the_parts_miss_are_not_put_in_a_sliver():
    rest = counted([CITY, WEST, box(2020, 0, 4000, 1000)], [900, 300, 400]).iloc[0]
    assert rest["count"] == 200 and rest.geometry.equals(CITY)


@pytest.mark.parametrize(
    ("shapes", "people"),
    [
        ([CITY, BLOCKS[1]], [200, 700]),
        ([CITY, WEST, EAST, box(0, 0, 4000, 490), box(0, 490, 4000, 1000)], [900, *[450] * 4]),
    ],
)
def test_parts_that_far_outnumber_their_whole_are_refused(shapes, people, refused):
    with refused("polygons within it count .* keep one level"):
        counted(shapes, people)
