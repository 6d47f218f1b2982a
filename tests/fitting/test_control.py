"""Control points as a caller gives them: which are refused, and how they reach ISN93."""

from functools import partial

import numpy as np
import pytest
from support import close, forward

import istown

X, Y = np.array([8000, 8400, 7700, 9100, 8650.0]), np.array([7000, 7350, 7150, 7600, 6900.0])
EAST, NORTH = forward("isa", X, Y)
COLUMNS = {"x": X, "y": Y, "east": EAST, "north": NORTH, "z": np.zeros(5), "h": np.full(5, 63.767)}


@pytest.fixture(params=[istown.check, partial(istown.fit, code="new")], ids=["check", "fit"])
def use(request):
    """Give the points to check or to fit, with some columns replaced."""
    return lambda **columns: request.param(**COLUMNS | columns)


@pytest.mark.parametrize("value", [np.nan, np.inf, -2e9])
@pytest.mark.parametrize("column", ["x", "y", "east", "north"])
def test_the_point_with_an_impossible_coordinate_is_named(use, column, value):
    with pytest.raises(istown.IstownError, match="point 3 has a missing or impossible"):
        use(**{column: np.where(X == 7700, value, COLUMNS[column])})


@pytest.mark.parametrize("column", ["z", "h"])
def test_the_point_with_an_infinite_height_is_named(use, column):
    with pytest.raises(istown.IstownError, match="point 3 has a missing or impossible"):
        use(**{column: np.where(X == 7700, np.inf, COLUMNS[column])})


@pytest.mark.parametrize("column", COLUMNS)
def test_one_number_does_not_stand_for_a_whole_column(use, column):
    with pytest.raises(istown.IstownError, match="one length"):
        use(**{column: COLUMNS[column][0]})


def test_too_many_points_are_refused(use):
    with pytest.raises(istown.IstownError, match="the limit is 10000"):
        use(**dict.fromkeys(COLUMNS, np.zeros(10_001)))


def test_the_point_outside_iceland_is_named(use):
    with pytest.raises(istown.IstownError, match=r"point 3 are not in Iceland as ISN93 .*numbers"):
        use(east=np.where(X == 7700, 31375, EAST))


def test_each_residual_has_the_measured_position(use):
    positions = [residual.position for residual in use().residuals]
    close(positions, np.transpose([EAST, NORTH]), 1e-9)
