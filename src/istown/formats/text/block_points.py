"""Reading the points of a block of ordinary lines with numpy alone, for convert and identify.

It finds exactly what `PointReader` finds row by row, or raises IrregularError.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from istown.formats.sampling import SampledHeights
from istown.formats.tables.height_column import is_no_data
from istown.formats.tables.pair import Pair
from istown.formats.tables.point_reader import PointReader
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import SUMS, is_blank, label_of
from istown.formats.text import digits
from istown.formats.text.digits import Notation
from istown.formats.text.fields import IrregularError, Spans, split
from istown.formats.text.read import TextTable
from istown.systems.steps import Floats, Ints, Mask, all_finite

#: Below this many bytes, setting up the fast path costs more than it saves.
FAST_FROM = 2048
#: In bytes. A larger block that the fast path declines is halved, and tried again.
_GENERAL_UP_TO = 16_384
_Done = TypeVar("_Done")
#: The bit that makes an ASCII letter lower case.
_LOWER_CASE = 0x20
#: This many letters of a label are compared with the words for a sum, before it is read.
_START_LETTERS = 3
_SUM_LETTERS = [{ord(word[at]) for word in SUMS} for at in range(_START_LETTERS)]


def by_either_path(
    block: bytes, fast: Callable[[bytes], _Done], general: Callable[[bytes], Iterator[_Done]]
) -> Iterator[_Done]:
    """Yield what the fast path makes of a block, and the general path of the parts it declines."""
    if len(block) >= FAST_FROM:
        try:
            done = fast(block)
        except IrregularError:
            pass
        else:
            yield done
            return
    # Halving keeps one odd line from slowing its whole block, and the general path small.
    halfway = block.find(b"\n" if b"\n" in block else b"\r", len(block) // 2) + 1
    if len(block) > _GENERAL_UP_TO and 0 < halfway < len(block):
        yield from by_either_path(block[:halfway], fast, general)
        yield from by_either_path(block[halfway:], fast, general)
    else:
        yield from general(block)


def _are_among(characters: np.ndarray, letters: set[int]) -> Mask:
    """Return which characters are one of some lower-case letters, in either case."""
    lower_case = characters | _LOWER_CASE
    return np.asarray(np.any([lower_case == letter for letter in letters], axis=0))


class BlockPoints:
    """The points of a block. The table and the reader know nothing of them until `accept`."""

    def __init__(self, block: bytes, table: TextTable, reader: PointReader) -> None:
        if table.has_open_quote or any(p.is_wkt or p.follows_letters for p in reader.pairs):
            raise IrregularError
        self.table, self.reader = table, reader
        self.layout, self.dialect = table.layout, table.dialect
        self.fields = split(block, table.dialect, has_segments=0 in reader.pairs[0].columns)
        self.notation = Notation(table.dialect, table.layout.style)
        #: The number in the file of the block's first line, and of each row.
        self.first_line = table.lines.number
        self.lines = self.first_line + self.fields.rows.numbers
        if self.fields.rows.widths.max() > self.layout.width and not self.layout.allows_longer_rows:
            raise IrregularError
        self._check_quoted_breaks()
        #: x, y and any z, with NaN in blank rows.
        self.given = self._read_points()
        x, y, *_ = self.given
        self.has_blank_rows = not all_finite(x, y)
        if self.has_blank_rows:
            self._check_blank_rows(x, y)
        self._check_rows(x, y)
        #: What picks the points from the rows, and the line of each point.
        self.is_point: Mask | slice = ~np.isnan(x) if self.has_blank_rows else slice(None)
        pairs = len(reader.pairs)
        self.point_lines = (self.lines.repeat(pairs) if pairs > 1 else self.lines)[self.is_point]

    def accept(self) -> tuple[Floats, Floats, SampledHeights]:
        """Count the block as read, and return its points without the blank rows."""
        x, y, *z = self.given
        self.table.lines.number += self.fields.line_count
        self.table.quoted_breaks += self.fields.broken_rows.size
        self.reader.kinds.add_points(*self._first_pair(x, y))
        if z:
            self._remark_on_heights(x, *z)
        heights = self.reader.heights(z[0][self.is_point] if z else None, self.cells)
        return x[self.is_point], y[self.is_point], heights

    def _row(self, index: int) -> Row:
        return self.table.row(int(self.lines[index]), self.fields.line(index))

    def _check_quoted_breaks(self) -> None:
        """Decline a row of several lines if its quotes may be ditto marks or inches."""
        for index in set(self.fields.broken_rows.tolist()):
            if not self.table.is_one_row(self.fields.line(index), self.fields.rows.widths[index]):
                raise IrregularError

    def _read_points(self) -> list[Floats]:
        """Return x, y and any z. With several pairs, the points of each row follow each other."""
        pairs = [self._read_pair(pair) for pair in self.reader.pairs]
        if len(pairs) == 1:
            return pairs[0]
        return [np.column_stack(axis).ravel() for axis in zip(*pairs, strict=True)]

    def _read_pair(self, pair: Pair) -> list[Floats]:
        found = []
        for group, angle in zip(pair.groups, self.reader.angles, strict=True):
            notation = self.notation._replace(angle=angle, unsigned_is_west=pair.unsigned_is_west)
            found.append(digits.parse(self.fields, group, notation))
        if pair.z is not None:
            found.append(digits.parse(self.fields, (pair.z,), self.notation))
        return found

    def _check_blank_rows(self, x: Floats, y: Floats) -> None:
        """Decline the block unless each row without a point is truly blank.

        Both its coordinates must be empty. A row that ends before them must not hide a point.
        """
        pairs = self.reader.pairs
        if (np.isnan(x) != np.isnan(y)).any() or np.isinf(x).any() or np.isinf(y).any():
            raise IrregularError
        last_start = max(min(pair.columns) for pair in pairs)
        for index in np.flatnonzero(self.fields.rows.widths <= last_start).tolist():
            row = self._row(index)
            if len(pairs) > 1 or not is_blank(row, pairs[0].columns, self.layout):
                raise IrregularError

    def _check_rows(self, x: Floats, y: Floats) -> None:
        """Decline the block if it may have a total or a slipped row."""
        if self.dialect.awk:
            return
        if self.reader.kinds.may_have_total(*self._first_pair(x, y)) or self._has_word_for_sum():
            raise IrregularError
        usual = self.layout.usual
        if usual is None:
            return
        left = min(usual.columns)
        values = x if left == usual.columns[0] else y
        is_whole = (np.rint(values) == values) & usual.has_decimals
        if is_whole.any():
            spans = Spans(*(ends[is_whole] for ends in self.fields.inner(left)))
            is_whole[is_whole] = ~digits.have_mark(self.fields, spans, self.layout.style.mark)
        for at in usual.suspects(x, y, self.fields.rows.widths, is_whole):
            if usual.slip(self._row(at), complex(x[at], y[at])):
                raise IrregularError

    def _has_word_for_sum(self) -> bool:
        """Return whether a row is called a sum. Only labels that start like one are read."""
        data = self.fields.data
        for column in range(min(self.reader.pairs[0].columns)):
            starts, ends = self.fields.inner(column)
            rows = np.flatnonzero(_are_among(data.take(starts, mode="clip"), _SUM_LETTERS[0]))
            for at in range(1, _START_LETTERS):
                rows = rows[_are_among(data.take(starts[rows] + at, mode="clip"), _SUM_LETTERS[at])]
            if any(label_of(self._row(index)) in SUMS for index in rows.tolist()):
                return True
            if (ends > starts).all():
                break
        return False

    def _first_pair(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return the points of the first pair, without the blank rows."""
        pairs = len(self.reader.pairs)
        x, y = x[::pairs], y[::pairs]
        return (x[~np.isnan(x)], y[~np.isnan(x)]) if self.has_blank_rows else (x, y)

    def cells(self, column: int, points: Ints) -> list[str]:
        """Return a column's cells in the rows of some points."""
        starts, ends = self.fields.column(column)
        parts = [b""]
        for row in self.lines.searchsorted(self.point_lines[points]).tolist():
            parts += [self.fields.data[starts[row] : ends[row]].tobytes(), b""]
        return self.dialect.cells(parts)

    def _remark_on_heights(self, x: Floats, z: Floats) -> None:
        """Give the warnings about heights. Each is given once, for the first row of its kind."""
        is_blank_with_height, has_no_data = np.isnan(x) & ~np.isnan(z), ~np.isnan(x) & is_no_data(z)
        firsts = {int(kind.argmax()) for kind in (is_blank_with_height, has_no_data) if kind.any()}
        for at in sorted(firsts):
            self.reader.remark_on(self._row(at // len(self.reader.pairs)))
