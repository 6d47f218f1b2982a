"""Distances, the score and the heights, on ground that can be worked out on paper.

The rules are those of docs/decisions.md.
"""

import math

import numpy as np
import pytest
import shapely
from support import EAST, NORTH, close

from istown.places import ground
from istown.systems.resolve import resolve

#: A square island whose west shore is the north axis. It has one house, on that shore.
CORNERS = np.array([-1e5j, 1e5 - 1e5j, 1e5 + 1e5j, 1e5j, -1e5j])
STEPS = np.arange(10.0)
#: Far from the house.
UP_THE_COAST = 50_000j


@pytest.fixture(autouse=True)
def without_remembered_ground():
    """These tests change the coast and the houses."""
    caches = ground._coast_northings, ground._surroundings
    for each in caches:
        each.cache_clear()
    yield
    for each in caches:
        each.cache_clear()


@pytest.fixture
def island(monkeypatch):
    monkeypatch.setattr(ground, "_coast", lambda: (CORNERS[:-1], CORNERS[1:]))
    monkeypatch.setattr(ground, "houses", lambda: np.array([0j]))


def land(points, z=None):
    points = np.array(points, complex)
    return ground.land(resolve("isa"), points, len(points), z if z is None else np.array(z, float))


def around_isafjordur():
    east, north = np.random.default_rng(1).uniform(-7000, 7000, (2, 40))
    return EAST + east + 1j * (NORTH + north)


def test_the_distance_to_the_real_coast_is_what_shapely_measures():
    coast = shapely.MultiLineString([np.transpose([r.real, r.imag]) for r in ground.rings()])
    points = around_isafjordur()
    expected = shapely.distance(coast, shapely.points(points.real, points.imag))
    close(ground.to_coast(points), np.minimum(expected, 5000), 1e-6)


def test_the_distance_to_a_real_house_is_that_to_the_nearest_of_all():
    points = around_isafjordur()
    expected = np.abs(points[:, None] - ground.houses()).min(axis=1)
    close(ground.to_house(points), np.minimum(expected, 5000), 1e-6)


def test_every_ring_of_the_coast_is_closed():
    assert all(ring[0] == ring[-1] for ring in ground.rings())


@pytest.mark.parametrize(
    ("point", "metres"), [(30, 30), (-30, 30), (-30 + 100_040j, 50), (4999, 4999), (9000, 5000)]
)
def test_the_distance_to_the_coast_stops_at_five_kilometres(island, point, metres):
    close(ground.to_coast(np.array([point], complex)), [metres], 1e-6)


def test_a_house_is_found_from_the_edge_of_a_wide_set(island):
    close(ground.to_house(np.array([30 + 40j, 4999, 40_000])), [50, 4999, 5000], 1e-9)


@pytest.mark.parametrize(
    ("point", "is_at_sea"),
    [(0, False), (-20, True), (20, True), (4 + 5j, False), (6 + 5j, True), (-6 - 5j, True)],
)
def test_the_sea_is_told_beside_a_slanted_coast_and_level_with_a_cape(
    monkeypatch, point, is_at_sea
):
    diamond = np.array([10, 10j, -10, -10j, 10])
    monkeypatch.setattr(ground, "_coast", lambda: (diamond[:-1], diamond[1:]))
    assert ground.at_sea(np.array([point], complex)).tolist() == [is_at_sea]


@pytest.mark.parametrize(("values", "median"), [([4], 4), ([9, 1, 4], 4), ([9, 1, 4, 2], 3)])
def test_the_middle_is_the_median(values, median):
    assert ground.median(np.array(values, float)) == median


def test_a_sample_is_a_hundred_points_from_the_first_to_the_last():
    x = np.arange(991.0)
    close(ground.sample(x, x + 1, x + 2), [x[::10], x[::10] + 1, x[::10] + 2], 1)


def test_a_sample_leaves_out_points_that_are_not_finite():
    x, y, z = ground.sample(np.array([1, np.nan, 3, 4]), np.array([5, 6, np.inf, 8]))
    assert (x.tolist(), y.tolist(), np.isnan(z).tolist()) == ([1, 4], [5, 8], [True, True])


def test_the_score_is_the_mean_of_the_documented_formula(island):
    landing = land([60, -180])
    expected = (-1.5 * math.log(2) - 1.5 * math.log(4) - 1.5) / 2
    close([landing.ground_score, landing.score], expected, 1e-12)
    assert landing.at_sea == 1


#: A slope that rises from the shore, and not quite in a line.
SLOPE, UP = 200 + 50 * STEPS + 1j * (STEPS % 2), 60 + 20 * STEPS


def test_heights_that_rise_from_the_shore_fit_perfectly(island):
    landing = land(SLOPE, UP)
    close([landing.relief.fit, landing.score_with_heights - landing.score], [1, 3], 1e-4)


def test_the_fit_is_with_the_distance_from_the_shore_and_from_the_houses_together(island):
    points, z = 900 - 30 * STEPS + 200j * STEPS, 60 + 20 * STEPS
    expected = np.corrcoef(z, points.real + np.abs(points))[0, 1]
    close(land(points, z).relief.correlation, expected, 1e-9)


@pytest.mark.parametrize(("number", "are_used"), [(4, False), (5, True)])
def test_five_heights_are_needed(island, number, are_used):
    assert (land(SLOPE[-number:], UP[-number:]).relief is not None) == are_used


@pytest.mark.parametrize(("highest", "are_used"), [(100, False), (100.5, True)])
def test_one_height_must_be_above_100_metres(island, highest, are_used):
    assert (land(SLOPE, highest - 5 * STEPS[::-1]).relief is not None) == are_used


@pytest.mark.parametrize(
    ("lowest", "are_used"), [(0, False), (0.5, True), (2119.5, True), (2120, False)]
)
def test_only_heights_between_0_and_2200_metres_count(island, lowest, are_used):
    z = lowest + (20 if lowest > 100 else 30) * STEPS[:5]
    assert (land(SLOPE[:5], z).relief is not None) == are_used


@pytest.mark.parametrize(("span", "has_trend"), [(29.5, False), (30, True)])
def test_heights_that_span_under_30_metres_show_no_trend(island, span, has_trend):
    relief = land(SLOPE, np.linspace(110, 110 + span, 10)).relief
    close(relief.fit, 1 if has_trend else 0, 1e-4)


@pytest.mark.parametrize(
    ("z", "are_used"),
    [
        (np.full(10, 150.5), False),
        (150 + STEPS, False),
        ([151, 159, 150, 157, 152, 158, 153, 156, 150, 155], False),
        ([151.5, 159, 150, 157, 152, 158, 153, 156, 150, 155], True),
        ([151.5, 159, 150, 157, 152, 159, 150, 157, 150, 152], True),
        ([151.5, 159, 150, 157, 150, 159, 150, 157, 150, 157], False),
        ([151.5, 180, 150, 177, 152, 178, 153, 176, 150, 155], False),
    ],
    ids=["constant", "count", "codes", "plateau", "five values", "four values", "scattered"],
)
def test_only_numbers_that_look_like_ground_count(island, z, are_used):
    assert (land(SLOPE.real, z).relief is not None) == are_used


@pytest.mark.parametrize(("rise", "are_used"), [(119.5, True), (120.5, False)])
def test_neighbours_50_metres_apart_differ_by_120_metres_at_most(island, rise, are_used):
    assert (land(SLOPE, 60 + rise * STEPS).relief is not None) == are_used


@pytest.mark.parametrize(("jumps", "are_used"), [(1, True), (2, False)])
def test_a_tenth_of_the_heights_may_jump(island, jumps, are_used):
    points = 200 + 50 * STEPS + STEPS**2 + 1j * (STEPS % 2)  # each is nearest to the one before
    z = 60 + 50 * STEPS + 120 * np.maximum(STEPS - 9 + jumps, 0)
    assert (land(points, z).relief is not None) == are_used


@pytest.mark.parametrize(("number", "are_used"), [(19, False), (20, True)])
def test_a_valley_is_ground_if_it_has_twenty_points(island, number, are_used):
    along = np.linspace(-1, 1, number)
    assert (land(1000 + 500 * along, 50 + 100 * np.abs(along)).relief is not None) == are_used


def test_many_scattered_numbers_are_no_ground(island):
    steps = np.arange(30)
    assert land(200 + 100 * steps, 100 + 60 * (steps % 2)).relief is None


@pytest.mark.parametrize(
    ("points", "z", "are_used"),
    [
        (-SLOPE, 60 + 15 * STEPS, False),
        (-SLOPE, 65 + 15 * STEPS, True),
        (-SLOPE, 195 - 15 * STEPS, True),
        (210 - SLOPE, 60 + 15 * STEPS, True),
    ],
    ids=["depths", "too deep", "shallower outwards", "one on land"],
)
def test_depths_given_as_positive_numbers_are_no_heights(island, points, z, are_used):
    assert (land(points + UP_THE_COAST, z).relief is not None) == are_used


@pytest.mark.parametrize(
    ("points", "limits", "where"),
    [
        (-SLOPE, np.full(10, 100), "in the sea"),
        (SLOPE + UP_THE_COAST, 100 + 0.7 * SLOPE.real, "by the shore"),
        (3000 + SLOPE, 150 + 0.7 * np.abs(SLOPE), "among the houses"),
    ],
)
def test_a_point_is_impossible_just_above_the_documented_height(
    island, monkeypatch, points, limits, where
):
    monkeypatch.setattr(ground, "houses", lambda: np.array([3000 + 0j]))
    z = limits + 0.1 * (3.5 - STEPS)  # the first four are too high
    relief = land(points, z).relief
    assert relief.impossible == 0.4
    assert relief.objection == f"points {round(np.median(z[:4]), -1):.0f} m up would lie {where}"


def test_the_fit_loses_twice_the_share_of_impossible_points():
    assert ground.Relief(0.75, 0.25, "").fit == 0.25


@pytest.mark.parametrize(("fall", "are_used"), [(119.5, True), (120.5, False)])
def test_a_fall_between_neighbours_is_limited_like_a_rise(island, fall, are_used):
    assert (land(SLOPE, 1500 - fall * STEPS).relief is not None) == are_used


@pytest.mark.parametrize(("scatter", "are_used"), [(2, True), (3, False)])
def test_few_heights_must_lie_nearer_a_plane_than_chance_puts_them(island, scatter, are_used):
    """The plane leaves 1.6 or 3.5 per cent of the variance. For five points that is the chance."""
    points = 1000 + np.array([-100, 100, -100j, 100j, 0])
    z = 150 + np.array([-22, 22, 0, 0, 0]) + scatter * np.array([1, 1, -1, -1, 0])
    assert (land(points, z).relief is not None) == are_used


def test_a_slope_that_rises_to_the_north_is_ground_too(island):
    assert land(1000 + 50j * STEPS, UP).relief.correlation > 0.9
