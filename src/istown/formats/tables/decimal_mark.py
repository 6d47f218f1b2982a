"""Which decimal mark a table uses, and whether it may be a thousands separator instead."""

import numpy as np

from istown.formats.tables import numbers
from istown.formats.tables.numbers import Style
from istown.formats.tables.pair import Pair
from istown.formats.tables.sample import MAX_COLUMNS, Sample


def find_style(sample: Sample, pair: Pair) -> Style:
    if sample.options.mark:
        return Style(sample.options.mark, doubtful="", stated=True)
    cells = [row.cell(column) for row in sample.data for column in sorted(pair.columns)]
    written = "" if pair.is_wkt else "".join(cell for cell in cells if isinstance(cell, str))
    own_marks = numbers.marks(cells, sample.expected.angular)
    marks = own_marks or _marks_further_right(sample, pair)
    mark = _commonest(marks) if marks else _usual_mark(sample, written)

    is_proven = bool(own_marks) and sample.fits(pair)
    is_in_doubt = mark in written and not is_proven and not sample.expected.angular
    if len(set(marks)) > 1 or (is_in_doubt and _fits_as_thousands(sample, pair)):
        return Style(mark, doubtful=".,")
    return Style(mark, doubtful="." if mark == "," else ",")


def _marks_further_right(sample: Sample, pair: Pair) -> list[str]:
    start = min(pair.columns)
    return numbers.marks(cell for row in sample.data for cell in row.cells[start:MAX_COLUMNS])


def _commonest(marks: list[str]) -> str:
    return "," if marks.count(",") >= marks.count(".") else "."


def _usual_mark(sample: Sample, written: str) -> str:
    """Return the likeliest decimal mark of a table in which no number proves it."""
    if sample.delimiter == ";" or ("," in written and sample.delimiter != ","):
        return ","
    return "."


def _fits_as_thousands(sample: Sample, pair: Pair) -> bool:
    """Return whether most doubtful points fit the area if their mark separates thousands.

    8.000 and 7.000 are an example. As decimals, they would be a few metres from the origin.
    """
    x, y = (
        np.array([_largest(row.cell(column)) for row in sample.data], dtype=float)
        for column in pair.leading
    )
    small_x, small_y = sample.points(pair)
    in_doubt = (x != small_x) | (y != small_y)
    return bool(2 * sample.expected.fits(x[in_doubt], y[in_doubt]).sum() > in_doubt.sum())


def _largest(cell: object) -> float | None:
    if isinstance(cell, str):
        return max(numbers.possible_values(cell).values(), key=abs, default=None)
    return numbers.parse_or_none(cell)
