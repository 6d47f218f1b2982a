"""A check against benchmarks, which the report's formula makes."""

import pickle

import numpy as np
import pytest
from support import CODES, SUFFIXES, TOWNS, close, forward, in_axes, published_inverse

import istown

NORTH, WEST = np.array([8000, 8400, 7700, 9100, 8650.0]), np.array([7000, 7350, 7150, 7600, 6900.0])
EAST_93, NORTH_93 = forward("isa", NORTH, WEST)
HEIGHTS = np.array([3.1, 12.5, 4.0, 160.2, 2.2])
Z84 = 63.767


def check(east=0, north=0, **options):
    """Check Ísafjörður's five benchmarks, with these errors in their national coordinates."""
    return istown.check(NORTH, WEST, EAST_93 + east, NORTH_93 + north, **options)


def verdict(result):
    return " ".join(result.verdict)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_one_benchmark_on_a_hillside_names_its_grid_and_axes(code, suffix):
    (x_min, x_max), (y_min, y_max) = (TOWNS[code]["area"][axis] for axis in "xy")
    x, y = 0.2 * x_min + 0.8 * x_max, 0.73 * y_min + 0.27 * y_max  # far from the houses
    result = istown.check(*in_axes(code, suffix, x, y), *np.round(forward(code, x, y), 3))
    assert result.passed and result.system == (code + suffix).replace("nes:en", "nes")


def test_a_miss_is_measured_less_computed():
    result = check(east=0.03, north=-0.04, z=HEIGHTS, h=HEIGHTS + Z84 + 0.2, source="isa")
    first = result.residuals[0]
    close([first.east, first.north, first.height], [0.03, -0.04, 0.2], 1e-6)
    assert "0.030    -0.040     0.200     0.050" in str(result) and result.passed


def test_the_report_shows_the_accuracy_of_the_grid():
    assert "rms 0.006 m east, 0.010 m north" in str(check())


@pytest.mark.parametrize(
    ("miss", "tolerance", "passed"),
    [(0.07, None, True), (0.071, None, False), (0.3, 0.5, True), (0.02, 0.02, False)],
)
def test_the_tolerance_is_of_the_distance(miss, tolerance, passed):
    assert check(miss, miss, source="isa", tolerance=tolerance).passed == passed


@pytest.mark.parametrize(
    ("miss", "tolerance", "passed"), [(-0.29, None, True), (-0.31, None, False), (0.4, 0.5, True)]
)
def test_heights_have_a_tolerance_of_their_own(miss, tolerance, passed):
    assert check(z=HEIGHTS, h=HEIGHTS + Z84 + miss, tolerance=tolerance).passed == passed


@pytest.mark.parametrize("wrong", ["isa:map", "isa:en", "sey", "bol"])
def test_a_wrong_system_fails_and_the_right_one_is_named(wrong):
    result = check(source=wrong)
    assert (result.passed, result.system, result.better) == (False, wrong, "isa")
    assert verdict(result).endswith("Use --from isa")


def test_bol_is_named_for_isa():
    x, y = (np.mean(TOWNS["bol"]["area"][axis]) for axis in "xy")
    assert istown.check(x, y, *forward("bol", x, y), source="isa").better == "bol"


def test_the_right_system_is_named_though_one_point_is_bad():
    assert check(east=[0, 0, 10, 0, 0], source="isa:map").better == "isa"


@pytest.mark.parametrize("source", ["isa", None])
def test_one_bad_point_is_named(source):
    result = check(east=[0, 0, 10, 0, 0], names=list("ABCDE"), source=source)
    assert [each.name for each in result.residuals if each.flagged] == ["C"]
    assert "only C misses by more than 0.1 m" in verdict(result)
    assert not result.passed and "share" not in verdict(result)


def test_a_miss_that_all_share_is_given_with_its_causes():
    said = verdict(check(east=10 + np.array([0, 0.01, -0.02, 0, 0.02]), north=-3, source="isa"))
    assert "share one miss: +10.000 m east and -3.000 m north" in said
    assert "misread" in said and "another datum" in said and "istown.fit" in said


def test_a_bad_point_does_not_hide_a_shared_miss():
    said = verdict(check(east=[10, 10, 110, 10, 10], source="isa"))
    assert "All benchmarks but 3 share one miss: +10.000 m east" in said


def test_without_a_grid_that_fits_the_nearest_is_shown():
    result = check(north=-30)
    assert "No grid fits. The nearest is" in verdict(result) and not result.passed
    close([each.north for each in result.residuals], -30, 1)


def test_scattered_misses_are_no_shift():
    assert "not by one shift" in verdict(check(east=[1, -2, 3, -4, 5], source="isa"))


def test_one_benchmark_cannot_tell_the_cause():
    result = istown.check(8000, 7000, EAST_93[0] + 10, NORTH_93[0], source="isa")
    assert "+10.000 m east" in verdict(result) and "Add a second benchmark" in verdict(result)


def test_swapped_east_and_north_are_named():
    result = istown.check(NORTH, WEST, NORTH_93, EAST_93)
    assert not result.passed and "East and north are swapped" in verdict(result)
    assert result.system == "isa"


def test_north_before_east_in_the_town_is_named():
    result = istown.check(NORTH, -WEST, EAST_93, NORTH_93)
    assert not result.passed and "x and y are swapped" in verdict(result)


def test_a_typing_error_in_isafjordur_does_not_pass_as_bol():
    result = istown.check(8000, 7000, *forward("bol", 8000, 7000))
    assert (result.system, result.passed) == ("isa", False)


@pytest.mark.parametrize("shift", [0.7, 2000, 10_000])
def test_a_misread_digit_is_found_without_from(shift):
    result = istown.check(WEST - shift, NORTH, EAST_93, NORTH_93)
    assert result.system == "isa:map" and "All the benchmarks share one miss" in verdict(result)


def test_a_shift_of_half_a_metre_points_to_the_datum():
    assert "ISN2016 and today's GPS" in verdict(check(east=-0.256, north=0.477))


def test_benchmarks_far_from_the_town_get_a_warning():
    with pytest.warns(istown.IstownWarning, match="outside the area of use of isa"):
        assert istown.check(-15_000, 7000, *forward("isa", -15_000, 7000), source="isa")


def test_a_grid_that_was_carried_into_the_next_town_is_found():
    east, north = forward("tin", *(np.mean(TOWNS["tin"]["area"][axis]) for axis in "xy"))
    with pytest.warns(istown.IstownWarning, match="outside the area of use of isa"):
        assert istown.check(*published_inverse("isa", east, north), east, north).system == "isa"


def test_a_failed_check_is_false():
    assert not check(east=1)


def test_both_of_olafsfjordurs_grids_are_named():
    x, y = (np.mean(TOWNS["ofj"]["area"][axis]) for axis in "xy")
    assert "of2 (" in verdict(istown.check(x, y, *forward("ofj", x, y)))


def test_a_point_with_equal_x_and_y_does_not_settle_the_axes():
    with pytest.warns(istown.IstownWarning, match="isa:map .* do not settle the axes"):
        istown.check(7500, 7500, *forward("isa", 7500, 7500))


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ([0, 0, 1, 0, np.nan], "In height, only 3 misses by more than 0.3 m"),
        ([1, 1, 1, 1, 1], "All the heights share one miss: +1.000 m"),
        ([1, -2, 3, -4, 5], "Most heights miss"),
    ],
)
def test_misses_in_height_are_told_apart(errors, expected):
    result = check(z=HEIGHTS, h=HEIGHTS + Z84 + errors)
    assert expected in verdict(result) and not result.passed


def test_benchmarks_in_isn2016_pass(national):
    """The Land Survey's grid file takes the first reference point here."""
    assert istown.check(8000, 7000, 2513754.236, 425509.637, target="isn2016").system == "isa"


@pytest.mark.parametrize("measured_in", ["ellipsoid2016", "ish2004"])
@pytest.mark.filterwarnings("ignore:h is too near z")
def test_heights_from_rtk_are_taken_to_the_towns_ellipsoid(national, measured_in):
    heights = {"height_from": "isa", "height_to": measured_in}
    east, north, h = istown.transform("isa", "isn2016", NORTH, WEST, HEIGHTS, **heights)
    result = istown.check(NORTH, WEST, east, north, z=HEIGHTS, h=h, target="isn2016")
    close([each.height for each in result.residuals], 0, 0.001)


def test_heights_that_need_a_missing_grid_file_are_not_checked():
    with pytest.warns(istown.IstownWarning) as warned:
        result = check(z=HEIGHTS, h=HEIGHTS)
    assert "the heights are not checked" in str(warned[-1].message)
    assert result.residuals[0].height is None and "heights were not checked" in verdict(result)


def test_benchmarks_in_isn2016_without_to_are_refused_with_the_flag():
    with pytest.raises(istown.IstownError, match="give --to isn2016"):
        istown.check(8000, 7000, 2513754.236, 425509.637)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "isn93"}, "--from names a town's grid"),
        ({"target": "sey"}, "--to names the system of east and north"),
        ({"tolerance": 0}, "above 0"),
        ({"tolerance": np.nan}, "above 0"),
        ({"z": HEIGHTS}, "need both"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(istown.IstownError, match=message):
        check(**options)


def test_no_points_are_refused():
    with pytest.raises(istown.IstownError, match="no point to check"):
        istown.check([], [], [], [])


def test_the_result_is_frozen_and_can_be_pickled():
    result = check()
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(AttributeError):
        result.passed = False


def test_a_fit_gives_the_standard_error_of_unit_weight():
    """The errors are at right angles to every Helmert transformation, so they are the residuals."""
    x, y, errors = (
        np.array([-1, 1, 1, -1]),
        np.array([-1, -1, 1, 1]),
        0.02 * np.array([1, -1, 1, -1]),
    )
    result = istown.fit(500 * x, 500 * y, 734000 + 500 * x + errors, 517000 + 500 * y, code="abc")
    close(result.standard_error, np.sqrt(4 * 0.02**2 / (8 - 4)), 1e-9)
    assert "standard error of unit weight: 0.020 m" in str(result)


def test_a_fit_takes_benchmarks_in_isn2016(national):
    heights = {"height_from": "isa", "height_to": "ellipsoid2016"}
    east, north, h = istown.transform("isa", "isn2016", NORTH, WEST, HEIGHTS, **heights)
    grid = istown.fit(NORTH, WEST, east, north, z=HEIGHTS, h=h, code="abc", target="isn2016").grid
    close(istown.transform(grid, "isn93", NORTH, WEST), (EAST_93, NORTH_93), 0.001)
    close(grid.heights.z84, Z84, 0.001)
