"""A fitted scale is judged by its distance from 1, whether it is too large or too small."""

import warnings

import numpy as np
import pytest

import istown
from istown.fitting.checks import check_scale

X = np.array([0.0, 2000, 2200, -200, 1100, 600])
Y = np.array([0.0, 200, 2100, 1900, 1000, 2800])


def fit_with_scale(ppm):
    scale = 1 + ppm / 1e6
    with warnings.catch_warnings(action="ignore"):
        return istown.fit(X, Y, 734_000 - scale * Y, 517_000 + scale * X, code="esk")


@pytest.mark.parametrize("ppm", [-490, 490])
def test_a_scale_near_1_gives_no_warning(ppm):
    assert not fit_with_scale(ppm).warnings


@pytest.mark.parametrize("ppm", [-1990, -510, 510, 1990])
def test_an_odd_scale_gives_a_warning(ppm):
    (warning,) = fit_with_scale(ppm).warnings

    assert f"the scale, {ppm:+} ppm, is unusually far from 1" in warning


@pytest.mark.parametrize("ppm", [-500_000, -2010, 2010, 500_000])
def test_a_wrong_scale_is_refused(ppm):
    with pytest.raises(istown.IstownError, match="far from 1"):
        fit_with_scale(ppm)


@pytest.mark.parametrize("scale", [0.98, 1.02])
def test_a_scale_that_only_suspect_points_spoil_is_refused(scale):
    with pytest.raises(istown.IstownError, match="point P5 disagrees"):
        check_scale(scale, without_suspects=1, causes=["point P5 disagrees"])
