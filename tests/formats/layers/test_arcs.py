"""The segments that stand for an arc."""

import math
import struct

import numpy as np
import pytest
import shapely
from support import close

from istown.formats.layers.arcs import straightened


def arc(*points, order="<"):
    """Return the WKB of a CircularString, with z if the points have it."""
    kind = 1008 if points and len(points[0]) == 3 else 8
    values = np.ravel(points)
    return struct.pack(f"{order}BII{values.size}d", order == "<", kind, len(points), *values)


def segments(wkb):
    line = shapely.from_wkb(straightened(wkb, 0.01))
    return shapely.get_coordinates(line, include_z=line.has_z)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("degrees", [(10, 40, 100), (100, 40, 10), (0, 200, 300), (0, -30, -300)])
def test_segments_follow_an_arc_from_its_start_to_its_end(degrees, order):
    angles = np.radians(degrees)
    given = 700 + 200j + 50 * (np.cos(angles) + 1j * np.sin(angles))
    x, y = segments(arc(*zip(given.real, given.imag, strict=True), order=order)).T
    radii = x + 1j * y - (700 + 200j)
    turns = np.degrees(np.angle(radii[1:] / radii[:-1]))
    close(np.abs(radii), 50, 1e-9)
    close(np.abs(radii[1:] + radii[:-1]) / 2, 50, 0.01)
    close([turns.sum(), abs(turns).sum()], [degrees[2] - degrees[0], np.ptp(degrees)], 1e-9)


def test_heights_change_evenly_along_each_half_of_an_arc():
    x, y, z = segments(arc((50, 0, 0), (0, 50, 9), (-50, 0, 45))).T
    close(z, np.interp(np.arctan2(y, x), [0, math.pi / 2, math.pi], [0, 9, 45]), 1e-9)


def test_each_arc_of_a_string_has_its_own_centre():
    x, y = segments(arc((0, 0), (5, 5), (10, 0), (15, -5), (20, 0))).T
    close(np.hypot(x - np.where(x < 10, 5, 15), y), 5, 1e-9)
    assert (x[0], x[-1]) == (0, 20) and (np.diff(x) > 0).all()


@pytest.mark.parametrize(
    "points", [[], [[0, 0], [1, 1], [3, 3]], [[0, 0], [0, 0], [3, 3]], [[2, 2], [2, 2], [2, 2]]]
)
def test_an_arc_that_does_not_bend_keeps_its_points(points):
    assert segments(arc(*points)).tolist() == points


@pytest.mark.parametrize(
    ("wkb", "cause"),
    [
        (arc((0, 0), (1, 1)), "lacks a point"),
        (arc((0, 0), (1, 1), (2, 0))[:-8], "cut short"),
        (arc((0, 0), (1e9, 1e9), (2e9, 0)), "impossibly large"),
    ],
    ids=["two points", "cut", "huge"],
)
def test_a_broken_arc_is_refused(wkb, cause):
    with pytest.raises(struct.error, match=cause):
        straightened(wkb, 0.01)
