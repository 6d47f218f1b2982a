"""Rectangles of cells."""

import pytest

from istown.formats.workbooks.ranges import Range

AREA = Range.of("C3:E6")


@pytest.mark.parametrize(
    ("reference", "cells"),
    [("C3:E6", "C3:E6"), ("$B$2", "B2:B2"), ("C:D", "C1:D1048576"), ("2:3", "A2:XFD3")],
)
def test_a_reference_names_its_corners(reference, cells):
    assert str(Range.of(reference)) == cells


def test_a_range_holds_its_cells_and_no_others():
    held = {(column, line) for column in range(9) for line in range(9) if AREA.holds(column, line)}
    assert held == {(column, line) for column in (2, 3, 4) for line in (3, 4, 5, 6)}


@pytest.mark.parametrize("other", ["A1:C3", "E6:F9", "D4", "A1:Z99"])
def test_ranges_that_share_a_cell_overlap(other):
    assert AREA.overlaps(Range.of(other))


@pytest.mark.parametrize("other", ["A3:B6", "F3:G6", "C1:E2", "C7:E9"])
def test_neighbouring_ranges_do_not_overlap(other):
    assert not AREA.overlaps(Range.of(other))
