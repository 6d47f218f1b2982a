"""The north-up grid of cells that a raster is resampled onto."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from .census import Mask

#: The side of a tile, in cells.
TILE = 512
#: In cells. An edge this near a grid line is on it.
_SLACK = 1e-6
#: Units that differ by less than this share are both metres.
_SAME_UNIT = 0.01
#: A raster is not turned if its rows leave an axis by less than this share of a cell.
_NO_TURN = 1e-12


class Geotransform(NamedTuple):
    """The step from a column and a row to x and y, with its terms in GDAL's order."""

    left: float
    x_by_column: float
    x_by_row: float
    top: float
    y_by_column: float
    y_by_row: float

    def apply(self, column: Any, row: Any) -> tuple[Any, Any]:
        return (
            column * self.x_by_column + row * self.x_by_row + self.left,
            column * self.y_by_column + row * self.y_by_row + self.top,
        )

    def locate(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Return the column and the row of a position."""
        x, y = (x - self.left) / self.determinant, (y - self.top) / self.determinant
        return self.y_by_row * x - self.x_by_row * y, self.x_by_column * y - self.y_by_column * x

    def outline(self, width: int, height: int) -> tuple[Any, Any]:
        """Return the x and the y of a raster's corners, as a closed ring."""
        return self.apply(np.array([0, width, width, 0, 0]), np.array([0, 0, height, height, 0]))

    @property
    def determinant(self) -> float:
        return self.x_by_column * self.y_by_row - self.x_by_row * self.y_by_column

    @property
    def cell_sides(self) -> tuple[float, float]:
        """The length of a cell along a row, and along a column."""
        return (
            math.hypot(self.x_by_column, self.y_by_column),
            math.hypot(self.x_by_row, self.y_by_row),
        )


class Tile(NamedTuple):
    column: int
    row: int
    width: int
    height: int


class Frame(NamedTuple):
    #: From the old raster's columns and rows to the target system.
    old_cells: Geotransform
    old_size: tuple[int, int]
    cells: Geotransform
    width: int
    height: int

    def tiles(self) -> list[Tile]:
        """Return the tiles in the order of the old rows. A PNG or JPEG is only read downwards."""
        tiles = [
            Tile(column, row, min(TILE, self.width - column), min(TILE, self.height - row))
            for row in range(0, self.height, TILE)
            for column in range(0, self.width, TILE)
        ]
        return sorted(tiles, key=lambda tile: self._in_old_raster(tile.column, tile.row)[1])

    def is_corner(self, tile: Tile) -> Mask:
        """Return which cells of a tile have their centre outside the old raster."""
        rows, columns = np.ogrid[: tile.height, : tile.width]
        across, down = self._in_old_raster(tile.column + columns + 0.5, tile.row + rows + 0.5)
        width, height = self.old_size
        is_beside = (across < _SLACK) | (across > width - _SLACK)
        return np.asarray(is_beside | (down < _SLACK) | (down > height - _SLACK))

    def _in_old_raster(self, column: Any, row: Any) -> tuple[Any, Any]:
        return self.old_cells.locate(*self.cells.apply(column, row))


def frame_for(own: Geotransform, moved: Geotransform, size: tuple[int, int], square: bool) -> Frame:
    """Return the frame around a raster. Its corners lie on whole multiples of the cell.

    `own` places the raster in the source system, and `moved` in the target system.
    """
    across, down = _cell_size(own, moved)
    if square:
        across = down = min(across, down)
    east, north = moved.outline(*size)
    turned = abs(moved.x_by_row) + abs(moved.y_by_column)
    unturned = abs(moved.x_by_column) + abs(moved.y_by_row)
    if min(turned, unturned) < _NO_TURN * across:
        left, top = east.min(), north.max()  # only the axes change, so every cell can stay
    else:
        left, top = math.floor(east.min() / across) * across, math.ceil(north.max() / down) * down
    columns = math.ceil((east.max() - left) / across - _SLACK)
    rows = math.ceil((top - north.min()) / down - _SLACK)
    cells = Geotransform(float(left), across, 0.0, float(top), 0.0, -down)
    return Frame(moved, size, cells, columns, rows)


def _cell_size(own: Geotransform, moved: Geotransform) -> tuple[float, float]:
    """Return the width and the height of a new cell.

    A 5 m cell stays a 5 m cell, although the scales of the two systems differ a little.
    """
    scale = math.sqrt(abs(moved.determinant / own.determinant))
    unit = 1 if abs(scale - 1) < _SAME_UNIT else scale
    along_row, along_column = (float(f"{side * unit:.12g}") for side in own.cell_sides)
    rows_run_east = abs(moved.x_by_column) >= abs(moved.y_by_column)
    return (along_row, along_column) if rows_run_east else (along_column, along_row)
