"""The nearest similarity to made-up transformations, whose errors can be worked out on paper."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import close

from istown import InputError
from istown.formats.job import Job
from istown.formats.nearest_similarity import nearest_similarity
from istown.formats.report import Report

CENTRE, SIZE = 7000 + 8000j, 1000 + 400j


def nearest(move, size=SIZE, max_error=None, noun="drawing"):
    """`move` takes x, y and z. Return the nearest move and the notes."""
    job = Job(SimpleNamespace(apply=lambda x, y, z, where: move(x, y, z)), Report())
    return nearest_similarity(job, noun, "a.dxf", CENTRE, size, max_error), job.report.notes


def sloping(along_x=0.0, along_y=0.0):
    """Only heights change: by 60 m at the centre."""
    return lambda x, y, z: (x, y, z + 60 + along_x * (x - 7000) + along_y * (y - 8000))


def stretched(x, y, z):
    """On a square of 1000 m, each corner is 0.05 m off along both axes."""
    return x + 1e-4 * (x - 7000), y - 1e-4 * (y - 8000), z


@pytest.mark.parametrize("sign", [1, -1], ids=["plain", "mirrored"])
def test_a_true_similarity_is_found_without_a_note(sign):
    (similarity, height_offset), notes = nearest(
        lambda x, y, z: (5 - 2 * sign * y, 7 + 2 * x, z + 60)
    )
    close([*similarity(np.array([100 + 10j])), height_offset], [5 - 20 * sign + 207j, 60], 1e-6)
    assert notes == []


def test_the_lift_is_halfway_between_the_extremes():
    (_, height_offset), _ = nearest(lambda x, y, z: (x, y, z + 60 + 0.01 * (x > 7400)))
    close(height_offset, 60.005, 1e-9)


@pytest.mark.parametrize(
    ("move", "size", "error"),
    [
        (sloping(along_x=1e-5), SIZE, "0.0050"),
        (sloping(along_y=1e-5), SIZE, "0.0020"),
        (sloping(along_x=1e-4), 0j, "0.0050"),
        (sloping(along_y=1e-4), 0j, "0.0050"),
        (stretched, 100 + 100j, "0.0071"),
    ],
)
def test_the_largest_error_over_at_least_100_metres_is_stated(move, size, error):
    _, notes = nearest(move, size)
    assert notes == [f"moved by the best local similarity; largest error {error} m"]


def test_an_error_over_a_centimetre_is_refused_with_a_limit_that_accepts_it():
    with pytest.raises(InputError) as refusal:
        nearest(sloping(along_x=2.04e-5))
    assert str(refusal.value).endswith(
        "up to 0.0102 m off in height over the drawing (1000 by 400 m), above the limit of 0.01 m. "
        "Accept it with --max-error 0.011, or use a GIS format, which is exact"
    )


def test_a_raster_is_refused_with_its_own_advice():
    with pytest.raises(InputError, match=r"0\.0707 m off over the raster.* 0\.07 m.*gdalwarp"):
        nearest(stretched, 1000 + 1000j, max_error=0.07, noun="raster")


def test_an_error_within_the_given_limit_is_accepted():
    _, (note,) = nearest(stretched, 1000 + 1000j, max_error=0.071)
    assert note.endswith("0.0707 m")
