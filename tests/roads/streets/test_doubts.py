"""Which tags cast doubt on a road."""

import pytest

from roadflow.roads.streets.doubts import Doubt
from roadflow.roads.streets.tags import Access, read_node, read_way
from tests.roads.towns import tags_of


@pytest.mark.parametrize(
    ("tags", "doubt"),
    [
        ("ford=no, seasonal=no, locked=no, 4wd_only=no", "NONE"),
        ("smoothness=bad, surface=gravel, tracktype=grade3", "NONE"),
        ("access:conditional=no @ (weight>7.5)", "NONE"),
        ("access:conditional=yes @ (May-Oct)", "NONE"),
        ("flood_prone=yes", "FLOODS"),
        ("motor_vehicle:conditional=destination @ (Mo-Fr 07:00-09:00)", "CLOSED_AT_TIMES"),
        ("motor_vehicle=no, motor_vehicle:conditional=yes @ (20:00-06:00)", "OPEN_AT_TIMES"),
        ("winter_service=no", "CLOSED_AT_TIMES"),
        ("construction=tertiary", "ROADWORKS"),
        ("motor_vehicle:seasonal=no", "SEASONAL"),
        ("access:seasonal=summer", "SEASONAL"),
        ("access:conditional=no @ (2019 Mar 1-2019 Apr 1)", "NONE"),
        ("access:conditional=no @ (2018-05-01 - 2020-01-31)", "NONE"),
        ("access:conditional=no @ (2019 Mar 1-2999 Apr 1)", "SEASONAL"),
        ("access:conditional=no @ (2019 Mar 1-2019 Apr 1; Su)", "SEASONAL"),
        ("access:conditional=no @ (0700-1900)", "CLOSED_AT_TIMES"),
        ("access:conditional=no @ (market days)", "CLOSED_AT_TIMES"),
        ("access:conditional=no @ (Nov-Apr; weight>7.5)", "SEASONAL"),
        ("access:conditional=no @ (Nov-Apr AND weight>7.5)", "NONE"),
        ("access:conditional=no @ (2019 Jan 01-Jun 30)", "NONE"),
        ("opening_hours=Mo-Su 00:00-24:00", "NONE"),
        ("hazard=falling_rocks; flooding", "FLOODS"),
        ("4wd_only=yes", "ROUGH"),
        ("tracktype=grade5", "ROUGH"),
        ("surface=sand", "ROUGH"),
        ("tidal=yes, smoothness=horrible", "FORD"),
        ("motorcar:conditional=no @ (Su); no @ winter", "SEASONAL"),
        ("access=no, access:conditional=yes @ (Jun 1-Oct 15)", "SEASONAL"),
        ("winter_road=yes", "SEASONAL"),
    ],
)
def test_the_doubt_about_a_way(tags, doubt):
    forward, _ = read_way({"highway": "tertiary"} | tags_of(tags))
    assert (Doubt(forward.doubt).name, forward.access) == (doubt, Access.PUBLIC)


@pytest.mark.parametrize(
    ("tags", "doubt"),
    [
        ("flood_prone=yes", "FLOODS"),
        ("highway=ford", "FORD"),
        ("motor_vehicle:seasonal=yes", "SEASONAL"),
        ("barrier=lift_gate, locked=yes, access=private", "LOCKED"),
        ("barrier=gate, access:conditional=no @ snow", "SEASONAL"),
        ("barrier=gate, opening_hours=08:00-17:00", "CLOSED_AT_TIMES"),
        ("barrier=gate, opening_hours=24/7", "NONE"),
        ("amenity=fuel, opening_hours=08:00-17:00", "NONE"),
    ],
)
def test_the_doubt_about_a_node(tags, doubt):
    assert read_node(tags_of(tags)).doubt.name == doubt


def test_a_general_exception_does_not_lift_a_ban_on_cars():
    tags = tags_of("highway=tertiary, motorcar=no, access:conditional=yes @ (May-Oct)")
    assert read_way(tags)[0].access == Access.CLOSED
