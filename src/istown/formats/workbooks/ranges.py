"""Rectangles of cells, such as A1:D5."""

from typing import NamedTuple

from openpyxl.utils import get_column_letter, range_boundaries


class Range(NamedTuple):
    """Columns count from 0, and lines from 1, as they do in the tables' code."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, reference: str) -> "Range":
        left, top, right, bottom = range_boundaries(reference)
        return cls((left or 1) - 1, top or 1, (right or 16_384) - 1, bottom or 1_048_576)

    def holds(self, column: int, line: int) -> bool:
        return self.left <= column <= self.right and self.top <= line <= self.bottom

    def overlaps(self, other: "Range") -> bool:
        shares_column = self.left <= other.right and other.left <= self.right
        return shares_column and self.top <= other.bottom and other.top <= self.bottom

    def __str__(self) -> str:
        return f"{cell_name(self.left, self.top)}:{cell_name(self.right, self.bottom)}"


def cell_name(column: int, line: int) -> str:
    return f"{get_column_letter(column + 1)}{line}"
