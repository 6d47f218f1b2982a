"""Rectangles of cells, such as A1:D5."""

from typing import NamedTuple

from openpyxl.utils import get_column_letter, range_boundaries

#: The size of a sheet in Excel.
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384


class Range(NamedTuple):
    """A rectangle of cells. Columns count from 0 and lines from 1, as in the code for tables."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, reference: str) -> "Range":
        left, top, right, bottom = range_boundaries(reference)
        return cls((left or 1) - 1, top or 1, (right or SHEET_COLUMNS) - 1, bottom or SHEET_ROWS)

    def holds(self, column: int, line: int) -> bool:
        return self.left <= column <= self.right and self.top <= line <= self.bottom

    def overlaps(self, other: "Range") -> bool:
        shares_column = self.left <= other.right and other.left <= self.right
        return shares_column and self.top <= other.bottom and other.top <= self.bottom

    def __str__(self) -> str:
        return f"{cell_name(self.left, self.top)}:{cell_name(self.right, self.bottom)}"


def cell_name(column: int, line: int) -> str:
    return f"{get_column_letter(column + 1)}{line}"
