"""The north-up grid of cells that a raster is resampled onto."""

import math
from typing import NamedTuple

import numpy as np
from rasterio import Affine
from rasterio.windows import Window

from istown.systems.similarity import Similarity

TILE = 512
#: In cells. An edge this near a grid line is on it.
_SLACK = 1e-6


class Frame(NamedTuple):
    #: From the source's columns and rows, and from the frame's own, to the target system.
    source_affine: Affine
    affine: Affine
    width: int
    height: int

    def tiles(self) -> list[Window]:
        """In the order of the source's rows, since a PNG or a JPEG can only be read downwards."""
        to_source = ~self.source_affine * self.affine
        corners = [
            (column, row)
            for row in range(0, self.height, TILE)
            for column in range(0, self.width, TILE)
        ]
        corners.sort(key=lambda corner: (to_source * corner)[1])
        whole = Window(0, 0, self.width, self.height)
        return [Window(column, row, TILE, TILE).intersection(whole) for column, row in corners]


def frame_for(own: Affine, width: int, height: int, move: Similarity, square: bool) -> Frame:
    """Around a raster with the affine `own`. Its corners lie on whole multiples of the cell."""
    moved = _as_affine(move) * own
    across, down = _cell_size(own, moved, abs(move.factor))
    if square:
        across = down = min(across, down)
    east, north = moved * (np.array([0, width, width, 0]), np.array([0, 0, height, height]))
    if abs(moved.b) + abs(moved.d) < 1e-12 * across or abs(moved.a) + abs(moved.e) < 1e-12 * across:
        left, top = east.min(), north.max()  # only the axes change, so every cell can stay
    else:
        left, top = math.floor(east.min() / across) * across, math.ceil(north.max() / down) * down
    columns = math.ceil((east.max() - left) / across - _SLACK)
    rows = math.ceil((top - north.min()) / down - _SLACK)
    return Frame(moved, Affine(across, 0, left, 0, -down, top), columns, rows)


def _as_affine(move: Similarity) -> Affine:
    (origin,) = move(np.zeros(1, complex)).tolist()
    first = move.factor
    second = -1j * first if move.mirror else 1j * first
    return Affine(first.real, second.real, origin.real, first.imag, second.imag, origin.imag)


def _cell_size(own: Affine, moved: Affine, scale: float) -> tuple[float, float]:
    """Eastwards and southwards. A 5 m cell stays one, though the grids' scales differ a little."""
    unit = 1 if abs(scale - 1) < 0.01 else scale
    along_row = float(f"{math.hypot(own.a, own.d) * unit:.12g}")
    along_column = float(f"{math.hypot(own.b, own.e) * unit:.12g}")
    rows_run_east = abs(moved.a) >= abs(moved.d)
    return (along_row, along_column) if rows_run_east else (along_column, along_row)
