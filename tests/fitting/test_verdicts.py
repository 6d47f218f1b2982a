"""The words in which a check or a fit is reported."""

import numpy as np
import pytest
from support import close, forward

import istown

X, Y = np.array([8000, 8400, 7700, 9100, 8650.0]), np.array([7000, 7350, 7150, 7600, 6900.0])


def check(count=5, east=0, north=0, height=None, source="isa"):
    """Check some benchmarks in Ísafjörður that have these errors."""
    x, y = X[:count], Y[:count]
    true_east, true_north = forward("isa", x, y)
    heights = {} if height is None else {"z": np.zeros(count), "h": np.add(height, 63.767)}
    return istown.check(x, y, true_east + east, true_north + north, source=source, **heights)


def fit(count=5, east=0, **options):
    x, y = X[:count], Y[:count]
    true_east, north = forward("isa", x, y)
    return istown.fit(x, y, true_east + east, north, code="new", **options)


def marked(result, word):
    return [line.split()[0] for line in str(result).splitlines() if line.endswith(word)]


@pytest.mark.parametrize(("east", "word"), [(0, "PASSED"), (3, "FAILED")])
def test_the_report_says_whether_the_check_passed(east, word):
    assert word in str(check(east=east)).splitlines()


@pytest.mark.parametrize(
    ("count", "subject"),
    [(1, "The benchmark is"), (2, "Both benchmarks are"), (3, "All 3 benchmarks are")],
)
def test_a_pass_names_the_system_and_no_other(count, subject):
    assert check(count).verdict == (
        f"{subject} within 0.1 m in the plane. The grid and the axes are right: --from isa",
    )


def test_the_rows_that_fail_in_the_plane_or_in_height_are_marked():
    result = check(east=[0, 3, 0, 0, 0], height=[0, 0, 0, 0.31, 0.29])
    assert marked(result, "FAILS") == ["2", "4"]


def test_one_height_that_misses_may_be_mistyped():
    assert check(1, height=[-0.5]).verdict[-1].startswith("The height misses by -0.500 m")


def test_two_heights_can_share_a_miss():
    assert (
        check(2, height=[0.5, 0.5]).verdict[-1].startswith("All the heights share one miss: +0.5")
    )


def test_a_grid_that_meets_one_benchmark_is_not_said_to_fit_none():
    result = check(east=[0, 3, -2, 7, 5], source=None)
    assert result.verdict[0].startswith("Most benchmarks miss by more than 0.1 m")


def test_swapped_columns_are_found_though_all_points_share_a_miss():
    east, north = forward("isa", X, Y)
    result = istown.check(X, Y, north, east + 3)
    assert result.verdict[0].startswith("East and north are swapped") and not result.passed


def test_the_point_that_disagrees_with_a_fit_is_marked():
    with pytest.warns(istown.IstownWarning, match="point 2 disagrees"):
        result = fit(east=[0, 0.5, 0, 0, 0])
    assert marked(result, "DISAGREES") == ["2"]


def test_a_dropped_point_is_marked():
    assert marked(fit(drop=["2"]), "dropped") == ["2"]


def test_a_fit_of_three_points_has_an_accuracy():
    with pytest.warns(istown.IstownWarning, match="three points"):
        accuracy = fit(3).grid.accuracy
    assert (accuracy.rms_east, accuracy.rms_north, accuracy.less_reliable) == (0, 0, False)


def test_the_table_of_a_fit_has_each_points_residuals_in_order():
    result = fit(east=[0, 0.5, 0, 0, 0], drop=["2"])
    assert "2 0.500 0.000 - 0.500 dropped" in " ".join(str(result).split())


def test_one_of_three_points_can_be_too_far_off_to_be_checked():
    x, y = np.array([8000, 8010, 9000.0]), np.array([7000, 7000, 7600.0])
    with pytest.warns(istown.IstownWarning) as caught:
        istown.fit(x, y, *forward("isa", x, y), code="new")
    assert any("cannot check point 3" in str(each.message) for each in caught)


def test_a_fit_gives_its_scale_and_rotation():
    east, north = 734000 + 1.0002 * (0.8 * X - 0.6 * Y), 517000 + 1.0002 * (0.6 * X + 0.8 * Y)
    result = istown.fit(X, Y, east, north, code="new")
    close([result.scale_ppm, result.rotation], [200, 36.869898], 1e-5)
