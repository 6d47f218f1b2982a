"""What kind each row of a table is, for convert, identify and fit alike."""

import re
from collections import deque
from collections.abc import Callable, Collection
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from istown.formats.tables import wkt
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import parse_or_none
from istown.formats.tables.row import Row
from istown.systems.steps import Floats

#: For each pair of a row: one point, the vertices of a geometry, or none.
RowPoints = list[list[wkt.Point]]
SUMS = {"samtals", "samtala", "alls", "summa", "sum", "total", "totals", "subtotal"}
MEANS = {"meðaltal", "average", "mean"}
#: A total may differ from the exact sum by this much, as it may be rounded to centimetres.
_TOLERANCE_M = 0.011


class RowKind(Enum):
    POINT = auto()
    #: A comment, a segment line, or a title again.
    REMARK = auto()
    #: The header again, as at the top of each page.
    HEADER = auto()
    #: A row of sums, or a footer such as "Samtals 12 punktar". It has no position.
    TOTAL = auto()
    #: It has a position, which can be converted. But it is no point of its own.
    MEAN = auto()
    BLANK = auto()


class _Sum(NamedTuple):
    """The sum of some points, as x + iy."""

    value: complex = 0j
    points: int = 0

    def plus(self, value: complex, points: int) -> "_Sum":
        return _Sum(self.value + value, self.points + points)


class RowKinds:
    """A judge of what kind each row is. It must be given the rows in their order."""

    def __init__(self, layout: Layout, read_points: Callable[[Row], RowPoints]) -> None:
        self._layout, self._read_points = layout, read_points
        self._columns = sorted(column for pair in layout.pairs for column in pair.columns)
        self._has_geometry = layout.pairs[0].is_wkt
        #: Of the first pair: all points so far, and those since the last total.
        self._all = self._part = _Sum()
        self._last_two: deque[tuple[Row, complex]] = deque(maxlen=2)

    def kind_of(self, row: Row, below: Row) -> tuple[RowKind, RowPoints]:
        """Return what a row is, and its points. A bad row raises ValueError with the cause."""
        if row.comment:
            return RowKind.REMARK, []
        if is_blank(row, self._columns, self._layout):
            return RowKind.BLANK, []
        try:
            points = self._read_points(row)
        except ValueError:
            if kind := _kind_of_words(row, self._layout):
                return kind, []
            raise
        if self._has_geometry or not points[0]:
            return RowKind.POINT, points
        x, y, _ = points[0][0]
        point = complex(x, y)
        kind = self._kind_of_numbers(row, point, below)
        if kind is RowKind.TOTAL:
            self._part = _Sum()
            return kind, []
        self._add(point, 1)
        self._last_two.append((row, point))
        return kind, points

    def _kind_of_numbers(self, row: Row, point: complex, below: Row) -> RowKind:
        if (label := label_of(row)) in MEANS:
            return RowKind.MEAN
        if label in SUMS and self._all.points:
            return RowKind.TOTAL
        for total, count in self._all, self._part:
            if count < 2:
                continue
            if _agree(point, total) and self._is_meant_as_sum(row, point, count, below):
                return RowKind.TOTAL
            if _agree(point, total / count) and self._is_unlike_the_last_point(row):
                return RowKind.MEAN
        return RowKind.POINT

    def _is_meant_as_sum(self, row: Row, point: complex, count: int, below: Row) -> bool:
        """Return whether a row that sums up `count` points is a total, and no point by design."""
        if point.real == 0 or point.imag == 0:
            return False
        if count == 2 and point.real % 1 == 0 and point.imag % 1 == 0:
            return False
        if len(self._last_two) < 2 or self._is_unlike_the_last_point(row):
            return True
        (first_row, first), (second_row, second) = self._last_two
        if _agree(point - second, second - first):  # a line of even steps
            return False
        is_last = not has_numbers_in(below, self._columns)
        return count > 2 or (is_last and self._heights_add_up(first_row, second_row, row))

    def _is_unlike_the_last_point(self, row: Row) -> bool:
        return bool(self._last_two) and _form_of_label(row) != _form_of_label(self._last_two[-1][0])

    def _heights_add_up(self, *rows: Row) -> bool:
        """Return whether the last of three rows has no height, or the sum of the other two."""
        column = self._layout.height_column
        if column is None:
            return True
        first, second, total = (parse_or_none(row.cell(column)) or 0 for row in rows)
        return total == 0 or abs(first + second - total) < _TOLERANCE_M

    def _add(self, total: complex, count: int) -> None:
        self._all, self._part = self._all.plus(total, count), self._part.plus(total, count)

    def add_points(self, x: Floats, y: Floats) -> None:
        """Count the points of rows that the fast path has converted."""
        self._add(complex(x.sum(), y.sum()), x.size)
        self._last_two.clear()

    def may_have_total(self, x: Floats, y: Floats) -> bool:
        """Return whether any of the next points is the sum of those above it."""
        return any(_has_sum(above, x, y) for above in {self._all, self._part})


def _agree(one: complex, other: complex) -> bool:
    return abs(one.real - other.real) < _TOLERANCE_M and abs(one.imag - other.imag) < _TOLERANCE_M


def _has_sum(above: _Sum, x: Floats, y: Floats) -> bool:
    if not x.size or _has_outgrown(above.value.real, float(x.min()), float(x.max())):
        return False
    sums_of_x = np.cumsum(x)
    sums_of_x -= 2 * x - above.value.real  # less the point's own part, and less the point
    found = np.flatnonzero(np.abs(sums_of_x) < _TOLERANCE_M)
    found = found[(found + above.points >= 2) & (x[found] != 0)]
    if not found.size:
        return False
    sums_of_y = above.value.imag + np.cumsum(y)[found] - 2 * y[found]
    return bool((np.abs(sums_of_y) < _TOLERANCE_M).any())


def _has_outgrown(total: float, low: float, high: float) -> bool:
    """Return whether a sum is beyond all numbers in this range, and they only take it further."""
    return (low >= 0 and total > high + 1) or (high <= 0 and total < low - 1)


def label_of(row: Row) -> str:
    """Return the first filled cell in lower case, or nothing if that is no text."""
    for cell in row.cells:
        if cell != "":
            return cell.strip(" :.").lower() if isinstance(cell, str) else ""
    return ""


class _LabelForm(NamedTuple):
    """What the first cell of a row is like."""

    is_empty: bool
    is_word: bool  # and not a code, such as P12


def _form_of_label(row: Row) -> _LabelForm:
    label = str(row.cell(0))
    return _LabelForm(is_empty=label == "", is_word=bool(re.fullmatch(r"\D{3,}", label)))


def is_blank(row: Row, columns: Collection[int], layout: Layout) -> bool:
    """Return whether a row has no coordinates. A row with damaged coordinates is not blank."""
    for column in columns:
        if row.cell(column) != "":
            return False
    if layout.is_workbook or len(row.cells) > min(columns):
        return True
    # A short row may have lost its delimiters, and hold coordinates in its first field.
    return not any(re.search(r"\d\W+\d|^\W*\d+\W*$", str(cell)) for cell in row.cells)


def has_numbers_in(row: Row, columns: Collection[int]) -> bool:
    return all(parse_or_none(row.cell(column)) is not None for column in columns)


def _kind_of_words(row: Row, layout: Layout) -> RowKind | None:
    """Return what a row without a readable point is, or None if it is a bad row."""
    if row.starts_segment:
        return RowKind.REMARK
    if layout.header and _repeats_header(row, layout):
        return RowKind.HEADER
    wording = _wording(row)
    titles = (title for title in layout.above if len(title.cells) == len(row.cells))
    if len(wording) > 2 and wording in map(_wording, titles):
        return RowKind.REMARK
    return RowKind.TOTAL if label_of(row) in SUMS | MEANS else None


def _repeats_header(row: Row, layout: Layout) -> bool:
    """Return whether a row has the header's words, with the coordinates in the same columns."""
    header = layout.header_as_written
    if not _wording(row) or _wording(row) != _wording(header):
        return False
    columns = [layout.header_cells.get(column, 0) for column in layout.pairs[0].leading]
    are_words = layout.allows_longer_rows  # which are split in more ways than one
    return are_words or all(
        str(row.cell(c)).strip() == str(header.cell(c)).strip() for c in columns
    )


def _wording(row: Row) -> str:
    """Return a row's words without its numbers, so that each page's title is like the first."""
    return re.sub(r"[\W\d_]+", " ", " ".join(map(str, row.cells))[:300]).strip()
