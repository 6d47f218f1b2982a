"""The cells by which a raster's place is judged."""

import numpy as np
import pytest
from made_up_cells import content_of, slope, with_patch, zones
from support import close

from istown.portable.frame import Geotransform
from istown.portable.raster_sample import sample_cells

CELLS = Geotransform(1000, 2, 0, 5000, 0, -3)


def sample(values, **facts):
    """The small copy of a raster is made of its nearest cells, and is at most 256 a side."""
    height, width = values.shape
    preview = values[None, :: max(1, height // 256), :: max(1, width // 256)]
    return sample_cells(
        content_of(values, **facts), CELLS, (width, height), lambda: (preview, None)
    )


def test_each_height_is_given_in_metres_at_the_centre_of_its_cell():
    x, y, z = sample(slope(), unit="dm")
    column, row = (x - 1001) / 2, (4998.5 - y) / 3
    close(z, (20 + column + row) / 10, 1e-9)


@pytest.mark.parametrize("void", [np.nan, -9999])
def test_voids_are_left_out(void):
    z = sample(with_patch(slope(), void)).z
    assert z.min() == 20 and z.size == 15 * 20 - 4


def test_a_large_raster_is_sampled_thinly_all_over():
    x, y, _ = sample(np.zeros((256, 512), "uint8"), is_png_or_jpeg=True)
    assert 300 < x.size < 500
    close([x.min(), x.max(), y.min(), y.max()], [1000, 2024, 4232, 5000], 40)


def test_a_thin_strip_of_values_is_not_missed():
    values = slope() * np.nan
    values[7, 5] = 12
    assert np.ravel(sample(values)).tolist() == [1011, 4977.5, 12]


def test_an_empty_raster_is_judged_by_its_extent():
    assert sample(slope() * np.nan).x.size == 15 * 20


@pytest.mark.parametrize("values", [zones([1, 5], "int16"), slope("uint8")])
def test_classes_and_bytes_give_no_heights(values):
    assert sample(values).z is None
