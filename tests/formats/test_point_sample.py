"""A sample is bounded, and is spread evenly over all that it was given."""

import numpy as np
import pytest

from istown.formats.sampling import PointSample


def sample_of(total, batch, for_plot=False):
    sample = PointSample(for_plot)
    for x in np.split(np.arange(float(total)), range(batch, total, batch)):
        sample.add(x, x + 0.25, x + 0.5)
    return sample


@pytest.mark.parametrize("batch", [7, 333, 5000])
@pytest.mark.parametrize(("total", "stride"), [(400, 1), (401, 2), (1601, 8)])
def test_every_nth_point_is_kept_however_they_come(total, stride, batch):
    sample = sample_of(total, batch)
    assert sample.total == total
    assert sample.xyz.T.tolist() == [[x, x + 0.25, x + 0.5] for x in range(0, total, stride)]


@pytest.mark.parametrize(("total", "kept"), [(20_000, 20_000), (20_002, 10_001)])
def test_a_plot_gets_more_points(total, kept):
    assert sample_of(total, 5000, for_plot=True).xyz.shape == (3, kept)


def test_points_without_heights_have_nan():
    sample = PointSample()
    sample.add(np.ones(2), np.ones(2))
    assert np.isnan(sample.xyz[2]).tolist() == [True, True]


def test_slow_heights_are_read_only_for_the_points_that_are_kept():
    sample = PointSample()
    sample.add(np.zeros(800), np.zeros(800), lambda indexes: 10.0 * indexes)
    assert sample.xyz[2].tolist() == list(range(0, 8000, 20))


@pytest.mark.parametrize(
    ("for_plot", "size", "stride"),
    [(False, 2, None), (True, 1, None), (True, 2, 1), (True, 19_999, 1), (True, 40_000, 3)],
)
def test_a_line_is_kept_only_for_a_plot_and_a_long_one_is_thinned(for_plot, size, stride):
    sample, x = PointSample(for_plot), np.arange(size)
    sample.add_line(x, -x)
    expected = [[x[::stride].tolist(), (-x[::stride]).tolist()]] if stride else []
    assert [line.tolist() for line in sample.lines] == expected


def test_lines_stop_at_what_can_be_drawn_quickly():
    sample, x = PointSample(for_plot=True), np.arange(90)
    for _ in range(2100):
        sample.add_line(x, x)
    assert len(sample.lines) == 2000
