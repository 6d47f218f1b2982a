"""What a raster's file says of its cells, and what one pass through them finds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Iterator

    from numpy.typing import NDArray

    Cells = NDArray[Any]
    Floats = NDArray[np.float64]
    Mask = NDArray[np.bool_]
    #: Red, green, blue and opacity, from 0 to 255.
    Colour = tuple[int, ...]

#: Values that programs put in a void. `raster_rules` decides whether they mean that in a grid.
USUAL_MARKS = (-999, -9999, -99999, -999999, -32767, -32768, -(2**31), 9999, 99999, 32767, 65535)
#: No measurement is this large. The limits of Float32 and Surfer's 1.70141e38 are.
HUGE = 1e30
#: Different values are listed until there are more than a palette has.
MAX_LISTED = 256
_CELLS_IN_A_STRIP = 2_000_000
_CELLS_IN_PROFILES = 200_000


def fits(value: float, dtype: np.dtype[Any]) -> bool:
    """Return whether a type can hold a value."""
    if dtype.kind == "f":
        return not abs(value) > float(np.finfo(dtype).max)
    return value % 1 == 0 and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max


@dataclass
class Facts:
    """What a file says of its cells."""

    width: int
    height: int
    #: Without an alpha band.
    bands: int
    dtype: np.dtype[Any]
    #: How many bits of the type are used, such as 1 in a black and white scan.
    bits: int
    #: The longer side of a cell, in metres.
    cell_size: float
    says_rgb: bool
    is_png_or_jpeg: bool
    has_alpha: bool
    has_mask: bool
    palette: tuple[Colour, ...]
    no_data: float | None
    #: A stored value times `scale`, plus `offset`, is a number of `unit`.
    scale: float
    offset: float
    unit: str
    #: The least and the greatest value of each further no-data setting of a QGIS layer.
    void_ranges: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        """Round the no-data value as a cell has it. One that no cell can have counts as none."""
        if self.no_data is not None and fits(self.no_data, self.dtype):
            self.no_data = self.dtype.type(self.no_data).item()
        else:
            self.no_data = None

    @property
    def hides_cells(self) -> bool:
        """Whether something other than a no-data value can make a cell empty."""
        return self.has_alpha or self.has_mask or bool(self.void_ranges)

    def strips(self) -> Iterator[tuple[int, int]]:
        """Yield the first row and the number of rows of each strip to read at a time."""
        rows = max(1, _CELLS_IN_A_STRIP // (self.width * self.bands))
        for top in range(0, self.height, rows):
            yield top, min(rows, self.height - top)

    def is_hidden(self, cells: Cells, opacity: Cells | None) -> Mask:
        """Return which cells the alpha band, the mask or a void range makes empty."""
        hidden = np.zeros(cells.shape, bool)
        if opacity is not None:
            hidden |= opacity == 0
        for least, greatest in self.void_ranges:
            hidden |= (cells >= least) & (cells <= greatest)
        return hidden


class Census:
    """The values of a raster. Hidden cells are left out, and possible voids are kept apart."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        #: The no-data value and the usual marks of a void, as far as they occur. Not NaN.
        self.marks: set[float] = set()
        self.has_nan = False
        #: Of the other values. The set is no longer whole once it has over MAX_LISTED.
        self.values: set[float] = set()
        self.lowest, self.highest = math.inf, -math.inf
        self._rows: list[Cells] = []
        self._columns: list[Cells] = []
        self._line_spacing = 1 + facts.width * facts.height // _CELLS_IN_PROFILES

    def add(self, top: int, cells: Cells, opacity: Cells | None) -> None:
        """Count a strip, by band, row and column. `opacity` is its alpha band or its mask."""
        hidden = self.facts.is_hidden(cells, opacity)
        self._add_lines(top, cells[0], hidden[0])
        values = cells[~hidden] if self.facts.hides_cells else cells.ravel()
        if values.dtype == np.uint8:  # this is much quicker, and order does not matter
            values = np.flatnonzero(np.bincount(values)).astype(np.uint8)
        if values.dtype.kind == "f" and np.isnan(values).any():
            self.has_nan = True
            values = values[~np.isnan(values)]
        values = self._without_marks(values)
        if values.size:
            self.lowest = min(self.lowest, values.min().item())
            self.highest = max(self.highest, values.max().item())
        if len(self.values) <= MAX_LISTED:
            self.values.update(np.unique(values)[: MAX_LISTED + 1].tolist())

    def _without_marks(self, values: Cells) -> Cells:
        if not values.size:
            return values
        least, greatest = values.min().item(), values.max().item()
        is_mark = np.zeros(values.shape, bool)
        if max(-least, greatest) >= HUGE:
            is_mark = np.abs(values) >= HUGE
        for mark in (*USUAL_MARKS, self.facts.no_data):
            if mark is not None and least <= mark <= greatest:
                is_mark |= values == mark
        if not is_mark.any():
            return values
        self.marks.update(np.unique(values[is_mark]).tolist())
        return values[~is_mark]

    def _add_lines(self, top: int, cells: Cells, hidden: Mask) -> None:
        spacing = self._line_spacing
        rows = slice(-top % spacing, None, spacing)
        self._rows.append(_end_to_end(cells[rows], hidden[rows]))
        self._columns.append(_end_to_end(cells.T[::spacing], hidden.T[::spacing]))

    def profiles(self, without: tuple[float, ...]) -> Profiles:
        """Return evenly spread rows and columns, with NaN for these values."""
        lines = np.concatenate(self._rows), np.concatenate(self._columns)
        return Profiles(*(np.where(np.isin(each, without), np.nan, each) for each in lines))


class Profiles(NamedTuple):
    """Some rows and some columns, each laid end to end. NaN stands between them, and in voids."""

    rows: Floats
    columns: Floats

    @property
    def values(self) -> Floats:
        return _known(np.concatenate(self))

    @property
    def steps(self) -> Floats:
        """How much each cell differs from the next."""
        return _known(np.abs(np.diff(np.concatenate(self))))

    @property
    def changes_in_steps(self) -> bool:
        """Whether values jump. On a hillside, most rises and falls go on from the cell before."""
        directions = np.nan_to_num(np.sign(np.diff(np.concatenate(self))))
        goes_on = directions[1:] * directions[:-1] > 0
        return bool(2 * goes_on.sum() <= np.count_nonzero(directions))

    def share_of_steps_over(self, height: float) -> float:
        """Return the share of the steps between cells that exceed `height`.

        It is counted along the rows and along the columns, and the greater share is returned.
        """
        steps = (_known(np.abs(np.diff(lines))) for lines in self)
        return max(float((each > height).sum() / max(each.size, 1)) for each in steps)


def _end_to_end(lines: Cells, hidden: Mask) -> Floats:
    values = np.where(hidden, np.nan, lines.astype(float))
    return np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]
