"""The north-up frame around a raster, with numbers that were worked out on paper."""

import numpy as np
import pytest
from support import close

from istown.portable.frame import Geotransform, Tile, frame_for

#: Cells of 5 by 10 m, turned by the angle of a 3-4-5 triangle.
OWN, TURNED = Geotransform(0, 5, 0, 0, 0, -10), Geotransform(1002, 4, 6, 2003, 3, -8)


def test_a_cell_is_placed_by_all_six_terms():
    assert TURNED.apply(10, 2) == (1054, 2017)


def test_a_position_is_located_by_all_six_terms():
    close(TURNED.locate(1054, 2017), (10, 2), 1e-9)


def test_the_sides_of_a_turned_cell_are_their_lengths():
    assert TURNED.cell_sides == (5, 10)


def test_the_outline_is_a_closed_ring_of_the_four_corners():
    x, y = TURNED.outline(10, 2)
    assert x.tolist() == [1002, 1042, 1054, 1014, 1002]
    assert y.tolist() == [2003, 2033, 2017, 1987, 2003]


def test_a_frame_is_the_least_on_whole_multiples_of_the_cell():
    frame = frame_for(OWN, TURNED, (10, 2), square=False)
    assert (frame.cells, frame.width, frame.height) == ((1000, 5, 0, 2040, 0, -10), 11, 6)


def test_square_cells_take_the_shorter_side():
    frame = frame_for(OWN, TURNED, (10, 2), square=True)
    assert (frame.cells, frame.width, frame.height) == ((1000, 5, 0, 2035, 0, -5), 11, 10)


@pytest.mark.parametrize(
    ("moved", "cells", "size"),
    [
        ((1002, 5, 0, 2003, 0, -10), (1002, 5, 0, 2003, 0, -10), (10, 2)),
        ((1002, -5, 0, 2003, 0, 10), (952, 5, 0, 2023, 0, -10), (10, 2)),
        ((1002, 0, 10, 2003, 5, 0), (1002, 10, 0, 2053, 0, -5), (2, 10)),
        ((1002, 0, -10, 2003, -5, 0), (982, 10, 0, 2003, 0, -5), (2, 10)),
    ],
)
def test_every_cell_stays_if_only_the_axes_change(moved, cells, size):
    frame = frame_for(OWN, Geotransform(*moved), (10, 2), square=False)
    assert (frame.cells, (frame.width, frame.height)) == (cells, size)


@pytest.mark.parametrize(("scale", "side"), [(1.0001, 5), (0.9999, 5), (0.001, 0.005), (2, 10)])
def test_a_cell_changes_its_size_only_with_the_unit(scale, side):
    moved = Geotransform(*np.multiply(TURNED, scale))
    assert frame_for(OWN, moved, (10, 2), square=False).cells.cell_sides == (side, 2 * side)


def test_tiles_cover_each_cell_once():
    frame = frame_for(OWN, TURNED, (900, 500), square=False)
    times = np.zeros((frame.height, frame.width), int)
    for column, row, width, height in frame.tiles():
        times[row : row + height, column : column + width] += 1
    assert (times == 1).all()
    assert sum(tile.width * tile.height for tile in frame.tiles()) == times.size


def test_tiles_follow_the_rows_of_a_raster_that_is_upside_down():
    frame = frame_for(OWN, Geotransform(0, 5, 0, 0, 0, 10), (10, 1100), square=False)
    assert [tile.row for tile in frame.tiles()] == [1024, 512, 0]


@pytest.mark.parametrize("tile", [Tile(0, 0, 11, 6), Tile(3, 2, 8, 4)])
def test_a_corner_is_a_cell_whose_centre_is_outside_the_old_raster(tile):
    frame = frame_for(OWN, TURNED, (10, 2), square=False)
    east, north = np.meshgrid(0.5 + 5 * np.arange(11), 32 - 10 * np.arange(6))
    along, down = 0.8 * east + 0.6 * north, 0.6 * east - 0.8 * north
    is_inside = (along > 0) & (along < 50) & (down > 0) & (down < 20)
    assert frame.is_corner(tile).tolist() == (~is_inside)[tile.row :, tile.column :].tolist()
