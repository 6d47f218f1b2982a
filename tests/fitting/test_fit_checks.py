"""What a fit says of its control points: residuals, heights and warnings."""

import warnings

import numpy as np
import pytest
from support import close, forward

import istown

X = np.array([7000.0, 9000, 9200, 6800, 8100, 7600])
Y = np.array([6000.0, 6200, 8100, 7900, 7000, 8800])
Z = np.arange(6.0)


def fit(x=X, y=Y, east_error=0, scale=1, **options):
    """Of points in Ísafjörður, whatever it warns of."""
    east, north = forward("isa", x, y)
    with warnings.catch_warnings(action="ignore"):
        return istown.fit(x / scale, y / scale, east + east_error, north, code="esk", **options)


def test_sound_points_are_reliable_and_give_no_warning():
    result = fit(z=Z, h=Z + 63.767)

    assert not result.warnings and not result.grid.accuracy.less_reliable


def test_a_height_residual_is_measured_less_computed():
    errors = np.array([0.05, -0.01, -0.01, -0.01, -0.01, -0.01])

    result = fit(z=Z, h=Z + 63.767 + errors)

    close([residual.height for residual in result.residuals], errors, 1e-6)


def test_the_height_offset_is_the_mean_of_the_points_that_have_both_heights():
    result = fit(z=Z, h=Z + np.array([63.7, 63.7, 63.7, 63.9, np.nan, np.nan]))

    assert (result.grid.heights.z84, result.grid.heights.benchmarks) == (63.75, 4)
    assert result.residuals[4].height is None


def test_a_dropped_point_plays_no_part_and_shows_its_whole_error():
    errors = np.array([0, 0, 0.5, 0, 0, 0])

    result = fit(east_error=errors, z=Z, h=Z + 63.767 + errors, drop=["3"])

    close(
        [(r.east, r.north, r.height) for r in result.residuals], np.outer(errors, [1, 0, 1]), 1e-6
    )
    assert [r.name for r in result.residuals if r.dropped] == ["3"]


def test_a_large_error_does_not_hide_a_smaller_one():
    result = fit(east_error=np.array([0, 2, 0, 0, 0.2, 0]))

    assert [r.name for r in result.residuals if r.flagged] == ["2", "5"]
    assert result.grid.accuracy.less_reliable


def test_the_area_of_use_is_200_m_around_the_points():
    area = fit().grid.area

    assert (area.x, area.y) == ((6600, 9400), (5800, 9000))


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"x": X[:3], "y": Y[:3]}, "three points can show that one is wrong"),
        ({"y": X - 1000}, "points on one line"),
        ({"x": np.append(X, 40_000), "y": np.append(Y, 7000)}, "cannot check point 7"),
        ({"scale": 1.001}, "is unusually far from 1"),
        ({"east_error": np.array([0.3, -0.3, 0.3, -0.3, 0.3, -0.3])}, "agree poorly"),
        ({"z": Z, "h": Z + 63.767 - 0.5 * (Z == 1)}, "height of point 2 disagrees"),
        ({"z": Z, "h": Z + 0.1}, "is h ellipsoidal"),
        ({"z": Z + 63.767, "h": Z}, "is h ellipsoidal"),
    ],
)
def test_each_warning_is_given_and_kept_in_the_definition(options, warning):
    result = fit(**options)

    assert warning in " ".join(result.warnings)
    assert result.grid.remarks == result.warnings


@pytest.mark.parametrize("scale", [0.997, 1.003])
def test_a_scale_that_no_survey_has_is_refused(scale):
    with pytest.raises(istown.IstownError, match="the scale comes out as"):
        fit(scale=scale)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"z": Z}, "need both z"),
        ({"names": list("ABCDEA")}, "two points are named 'A'"),
        ({"names": list("ABC")}, "lists of one length"),
        ({"axes": "ne"}, "axes is report, map or en"),
    ],
)
def test_arguments_that_are_refused(options, cause):
    with pytest.raises(istown.IstownError, match=cause):
        fit(**options)


@pytest.mark.parametrize("offset", [0, 130])
def test_an_offset_far_from_icelands_geoid_is_doubted(offset):
    assert "is h ellipsoidal?" in " ".join(fit(z=Z, h=Z + offset).warnings)
