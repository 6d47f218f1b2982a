"""The warning about points outside an area of use, and why a point cannot be transformed."""

import numpy as np
import pytest
from support import EAST, LAT, LON, NORTH, TOWNS

import istown


def warning_of(source, target, x, y):
    with pytest.warns(istown.OutsideAreaWarning) as caught:
        istown.transform(source, target, x, y)
    [warning] = caught
    return str(warning.message)


@pytest.mark.parametrize("point", [(-LON, LAT), (LAT, -LON)])
def test_a_positive_longitude_is_named_in_either_order(point):
    assert "west is negative" in warning_of("isn93", "lonlat", *point)


@pytest.mark.parametrize(("times", "unit"), [(100, "cm"), (1000, "mm")])
def test_another_unit_is_named_for_national_coordinates(times, unit):
    assert f"--unit {unit}" in warning_of("isn93", "isa", EAST * times, NORTH * times)


def test_town_coordinates_that_are_given_as_isn93_get_their_town():
    assert "another town: isa" in warning_of("isn93", "lonlat", 8000, 7000).replace("bol, ", "")


def test_another_town_is_named_only_if_all_the_points_are_outside():
    x, y = (np.mean(TOWNS["bil"]["area"][axis]) for axis in "xy")
    assert "another town" in warning_of("isa", "isn93", x, y)
    assert "another town" not in warning_of("isa", "isn93", [8000, x], [7000, y])


@pytest.mark.parametrize("point", [(-26, 65), (-12, 65), (-19, 62.5), (-19, 68)])
def test_degrees_beyond_each_side_of_iceland_get_a_warning(point):
    assert "1 of 1 point outside Iceland" in warning_of("lonlat", "isn93", *point)


@pytest.mark.parametrize("point", [(200e3, 500e3), (810e3, 500e3), (500e3, 270e3), (500e3, 770e3)])
def test_metres_beyond_each_side_of_iceland_get_a_warning(point):
    assert "1 of 1 point outside Iceland" in warning_of("isn93", "lonlat", *point)


def test_points_that_lack_one_coordinate_are_not_counted():
    said = warning_of("isa", "isn93", [np.nan, 8000, 8000, 90000], [7000, np.nan, 7000, 7000])
    assert said.startswith("1 of 2 points outside")


@pytest.mark.parametrize(
    ("source", "point"), [("lonlat", (-23, 100)), ("lonlat:ne", (100, -23)), ("lonlat", (400, 66))]
)
def test_numbers_that_are_no_degrees_are_called_that(source, point):
    with pytest.raises(istown.IstownError, match="these are not degrees"):
        istown.transform(source, "isn93", *point)
