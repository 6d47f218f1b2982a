"""Where a reading lands, and which other axes are tried against it."""

import numpy as np
import pytest
from pyproj import CRS, Transformer
from support import EAST, LAT, LON, NORTH, close, forward

import istown
from istown.places.landing import better, land, place
from istown.systems.resolve import resolve

UTM = "EPSG:32627"


def columns(*points):
    return np.transpose(np.array(points, float))


def suggested(system, *points):
    found = better(resolve(system), *columns(*points))
    return found and found[1].system


def test_a_place_is_east_and_north_by_the_reports_formula():
    (point,) = place(resolve("isa"), *columns((8100, 7000)))
    close([point.real, point.imag], forward("isa", 8100, 7000), 1e-6)


def test_a_point_that_cannot_be_transformed_lands_far_away():
    (point,) = place(resolve("lonlat"), *columns((LON, 500)))
    assert 1e7 < abs(point) < 1e9


def test_the_points_in_a_towns_area_are_counted():
    assert land(resolve("isa"), *columns((8000, 7000), (8000, 15800), (15800, 8000))).inside == 2


def test_a_foreign_system_has_iceland_for_its_area():
    x, y = Transformer.from_crs(3057, UTM, always_xy=True).transform([785_000, 0], [500_000, 0])
    assert land(resolve(UTM), np.array(x), np.array(y)).inside == 1


@pytest.mark.parametrize("system", ["EPSG:4326", "lonlat"])
def test_latitude_first_is_told_in_any_degrees(system):
    assert suggested(system, (LAT, LON)).axis_names == ("latitude", "longitude")


def test_longitude_first_is_told_in_foreign_degrees():
    assert suggested("EPSG:4326:ne", (LON, LAT)).axis_names == ("longitude", "latitude")


@pytest.mark.parametrize(
    ("system", "point"),
    [("isn93", (EAST, NORTH)), ("lonlat", (LON, LAT)), ("isn93", (0, 0)), (CRS(UTM), (0, 0))],
)
def test_nothing_is_suggested_unless_other_axes_fit(system, point):
    assert suggested(system, point) is None


def test_east_first_is_told_from_a_towns_own_axes():
    assert suggested("isa", (-7000, 8000), (-7010, 8000), (-7000, 8010)).label == "isa:en"


def test_a_candidate_far_from_the_towns_has_no_distance_to_a_house():
    (best, *_) = istown.identify(500_000, 500_000)
    assert (best.system, best.name, best.to_house) == ("isn93", "ISN93 / Lambert 1993", None)


def test_a_national_candidate_is_named_for_the_town_that_it_lands_in():
    assert istown.identify(*forward("sey", 5000, 7000))[0].name == "Seyðisfjörður"


def test_a_national_reading_is_left_out_if_it_lands_outside_the_named_town():
    assert istown.identify(EAST, NORTH, town="sey") == []


@pytest.mark.parametrize(("x", "has_towns"), [(180, False), (-180, False), (181, True)])
def test_numbers_up_to_180_are_only_tried_as_degrees(x, has_towns):
    assert bool(istown.identify(x, 100)) == has_towns


def test_degrees_given_as_a_towns_metres_are_told():
    assert suggested("bil", (-23.6122, 65.6807)).axis_names == ("longitude", "latitude")
