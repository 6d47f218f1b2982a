"""What one pass through a raster's cells finds."""

import numpy as np
import pytest
from made_up_cells import content_of, facts_of, slope, with_patch

from istown.portable.census import Census, fits


@pytest.mark.parametrize(
    ("dtype", "held", "not_held"),
    [
        ("uint8", [0, 255], [-1, 256, 1.5, np.nan]),
        ("int16", [-32768, 32767], [-32769, 32768]),
        ("float32", [np.nan, 0.1, float(np.finfo("float32").min)], [1e39, -1e39]),
    ],
)
def test_a_type_holds_the_values_up_to_its_limits(dtype, held, not_held):
    assert [value for value in held + not_held if fits(value, np.dtype(dtype))] == held


def test_a_no_data_value_that_no_cell_can_have_is_none():
    assert facts_of(slope("uint8"), no_data=-9999).no_data is None


def test_a_no_data_value_is_rounded_as_the_cells_are():
    content = content_of(with_patch(slope(), -0.1), no_data=-0.1)
    assert (content.lowest, len(content.voids)) == (20, 1)


@pytest.mark.parametrize("shape", [(1, 7, 5), (3, 2500, 1001), (1, 3, 3_000_000)])
def test_strips_cover_each_row_once(shape):
    strips = facts_of(np.broadcast_to(np.uint8(0), shape)).strips()
    assert [top + row for top, rows in strips for row in range(rows)] == list(range(shape[1]))


def test_a_void_range_includes_both_its_ends():
    cells = np.array([[1, 2, 3, 4, 5]])
    hidden = facts_of(cells, void_ranges=((2, 4),)).is_hidden(cells, None)
    assert cells[~hidden].tolist() == [1, 5]


def test_cells_in_a_void_range_are_not_counted():
    assert content_of(slope(), void_ranges=((80, 99),)).highest == 79


def test_only_wholly_clear_cells_are_not_counted():
    opacity = np.where(slope() < 30, 0, 1)
    assert content_of(slope(), opacity).lowest == 30


def test_what_one_strip_holds_is_kept_after_the_next():
    cells = np.array([[[1, 9, np.nan, -9999], [4, 5, 5, 9999], [np.nan] * 4]])
    census = Census(facts_of(cells))
    for row in range(3):
        census.add(row, cells[:, row : row + 1], None)
    assert (census.lowest, census.highest, census.values) == (1, 9, {1, 4, 5, 9})
    assert (census.marks, census.has_nan) == ({-9999, 9999}, True)


def test_steps_are_between_neighbours_that_have_values():
    cells = np.array([[[1, 3, -9999], [11, 8, 50]]])
    census = Census(facts_of(cells))
    census.add(0, cells, np.array([[255, 255, 255], [255, 255, 0]]))
    assert sorted(census.profiles(without=(-9999,)).steps) == [2, 3, 5, 10]


@pytest.mark.parametrize("count", [256, 257, 1200])
def test_values_are_listed_whole_or_not_at_all(count):
    content = content_of(np.arange(1200.0).reshape(30, 40) % count)
    assert content.values == (tuple(range(256)) if count == 256 else ())
    assert (content.lowest, content.highest) == (0, count - 1)
