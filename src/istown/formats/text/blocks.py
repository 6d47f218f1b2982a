"""The fast path: a block of ordinary lines, converted with numpy alone.

It gives exactly the bytes of the general path in `write`, or None where it is not sure.
"""

import re
from functools import cache, partial

import numpy as np

from istown.formats.tables.converter import Converter
from istown.formats.tables.height_column import is_no_data
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import is_blank
from istown.formats.text import digits, pieces
from istown.formats.text.digits import Notation
from istown.formats.text.fields import Fields, IrregularError, Spans, split
from istown.formats.text.pieces import Piece
from istown.formats.text.read import TextTable
from istown.systems.steps import Floats, Ints, all_finite

#: Rejoining the fields of longer rows is slower than the general path.
_MAX_AWK_FIELDS = 32
_TWO_NUMBERS = re.compile(rb"\d\D+\d")


def convert_block(block: bytes, table: TextTable, converter: Converter) -> bytes | None:
    if table.has_open_quote or any(pair.is_wkt for pair in converter.pairs):
        return None
    try:
        fields = split(block, table.dialect, has_segments=0 in converter.pairs[0].columns)
        return _Block(fields, table, converter).convert()
    except IrregularError:
        return None


class _Block:
    def __init__(self, fields: Fields, table: TextTable, converter: Converter) -> None:
        self.fields, self.table, self.converter = fields, table, converter
        self.layout, self.dialect = table.layout, table.dialect
        self.notation = Notation(table.dialect, table.layout.style)
        #: The number in the file of the block's first line, and of each row.
        self.first_line = table.lines.number
        self.lines = self.first_line + fields.rows.numbers
        self.has_blank_rows = False

    def convert(self) -> bytes:
        """Nothing is recorded until the whole block has gone through."""
        self._check_widths()
        given = self._read_points()
        x, y, *z = given
        if z:
            z = [np.where(is_no_data(*z), np.nan, *z)]
        self.has_blank_rows = not all_finite(x, y)
        if self.has_blank_rows:
            self._check_blank_rows(x, y)
        operation = self.converter.job.conversion.operation
        result = operation.apply(x, y, *z)
        if operation.failed(x, y, result).any():
            raise IrregularError
        if z:  # a height without a position stays as it is
            result[-1][np.isnan(x)] = np.nan
        self._check_rows(x, y)
        output = pieces.join(self._line_pieces(result), len(self.lines))
        self._record(given, result)
        return output + self.fields.tail

    def _row(self, index: int) -> Row:
        return self.table.row(int(self.lines[index]), self.fields.line(index))

    def _check_widths(self) -> None:
        """No row may have a field that only the general path can judge."""
        widths, layout = self.fields.rows.widths, self.layout
        fewest, most = int(widths.min()), int(widths.max())
        if self.dialect.awk:
            is_plain = fewest >= 2 and most <= _MAX_AWK_FIELDS
        elif self.converter.options.append:
            is_plain = fewest == most == layout.append_at
        else:
            is_plain = most <= layout.width or layout.allows_longer_rows
        if not is_plain or (self.converter.cleared and fewest <= max(self.converter.cleared)):
            raise IrregularError

    def _read_points(self) -> list[Floats]:
        """x, y and any z. With several pairs, each row's points follow each other."""
        pairs = [self._read_pair(pair) for pair in self.converter.pairs]
        if len(pairs) == 1:
            return pairs[0]
        return [np.column_stack(axis).ravel() for axis in zip(*pairs, strict=True)]

    def _read_pair(self, pair: Pair) -> list[Floats]:
        found = []
        for group, angle in zip(pair.groups, self.converter.reader.angles, strict=True):
            notation = self.notation._replace(angle=angle, unsigned_is_west=pair.unsigned_is_west)
            found.append(digits.parse(self.fields, group, notation))
        if pair.z is not None:
            found.append(digits.parse(self.fields, (pair.z,), self.notation))
        return found

    def _check_blank_rows(self, x: Floats, y: Floats) -> None:
        """Both coordinates must be empty, and a row that ends before them must be harmless."""
        pairs = self.converter.pairs
        if (np.isnan(x) != np.isnan(y)).any() or np.isinf(x).any() or np.isinf(y).any():
            raise IrregularError
        last_start = max(min(pair.columns) for pair in pairs)
        for index in np.flatnonzero(self.fields.rows.widths <= last_start).tolist():
            row = self._row(index)
            if len(pairs) > 1 or not is_blank(row, pairs[0].columns, self.layout):
                raise IrregularError

    def _check_rows(self, x: Floats, y: Floats) -> None:
        """Totals and slipped rows are left to the general path."""
        usual, running_sum = self.layout.usual, self.converter.reader.running_sum
        if usual is None:
            return
        points = (x[~np.isnan(x)], y[~np.isnan(x)]) if self.has_blank_rows else (x, y)
        if running_sum.first_total(*points) is not None:
            raise IrregularError
        left = min(usual.columns)
        values = x if left == usual.columns[0] else y
        is_whole = (np.rint(values) == values) & usual.has_decimals
        if is_whole.any():
            spans = Spans(*(ends[is_whole] for ends in self.fields.inner(left)))
            is_whole[is_whole] = ~digits.have_mark(self.fields, spans, self.layout.style.mark)
        for at in usual.suspects(x, y, self.fields.rows.widths, is_whole):
            if usual.slip(self._row(at), complex(x[at], y[at])):
                raise IrregularError

    def _line_pieces(self, result: tuple[Floats, ...]) -> list[Piece]:
        """What the general path does to a line, for all rows at once."""
        pairs = len(self.converter.pairs)
        columns = [axis[pair::pairs] for pair in range(pairs) for axis in result]
        both = zip(columns, self.converter.places, strict=True)
        numbers = [pieces.number(each, places, self.layout.style.mark) for each, places in both]
        if self.converter.options.append:
            return self._appended(numbers, columns)
        if self.dialect.awk:
            return self._rejoined(*numbers)
        return self._replaced(numbers, columns)

    @property
    def _mark_needs_quotes(self) -> bool:
        return self.dialect.delimiter == self.layout.style.mark.encode()

    def _appended(self, numbers: list[Piece], columns: list[Floats]) -> list[Piece]:
        fields, rows = self.fields, self.fields.rows
        gap = pieces.literal(self.dialect.delimiter or b" ")
        line = [pieces.text(fields, fields.lead_starts(), rows.text_ends)]
        for number, values, places in zip(numbers, columns, self.converter.places, strict=True):
            quote = []
            if self._mark_needs_quotes and places:
                quote = pieces.only(pieces.literal(b'"'), ~np.isnan(values))
            line += [gap, quote, number, quote]
        return [*line, pieces.text(fields, rows.text_ends, rows.ends)]

    def _rejoined(self, x: Piece, y: Piece) -> list[Piece]:
        fields, rows = self.fields, self.fields.rows
        line = [pieces.text(fields, fields.lead_starts(), rows.starts), x, pieces.literal(b" "), y]
        for column in range(2, rows.widths.max()):
            line.append(pieces.only(pieces.literal(b" "), rows.widths > column))
            line.append(pieces.text(fields, *fields.column(column)))
        return [*line, pieces.text(fields, rows.text_ends, rows.ends)]

    def _replaced(self, numbers: list[Piece], columns: list[Floats]) -> list[Piece]:
        fields, cleared = self.fields, self.converter.cleared
        new = dict(zip(self.converter.written, numbers, strict=True))
        values = dict(zip(self.converter.written, columns, strict=True))
        line: list[Piece] = []
        copied_to = fields.lead_starts()
        for column in sorted([*new, *cleared]):
            starts, ends = fields.inner(column)
            if column in values and np.isnan(values[column].max()):  # these fields are copied
                starts = np.where(np.isnan(values[column]), ends, starts)
            if self._mark_needs_quotes:
                if ((starts == fields.column(column).starts) & (starts < ends)).any():
                    raise IrregularError
            if column in cleared and self.dialect.delimiter is None:  # its gap goes too
                starts = fields.column(column - 1).ends
            line += [pieces.text(fields, copied_to, starts), new.get(column, [])]
            copied_to = ends
        return [*line, pieces.text(fields, copied_to, fields.rows.ends)]

    def _record(self, given: list[Floats], result: tuple[Floats, ...]) -> None:
        (x, y, *z), lines = given, self.lines
        self.table.lines.number += self.fields.line_count
        if len(self.converter.pairs) > 1:
            lines = np.repeat(lines, len(self.converter.pairs))
        if z:
            self._remark_on_heights(x, *z)
        if self.has_blank_rows:
            is_point = ~np.isnan(x)
            x, y, lines = x[is_point], y[is_point], lines[is_point]
            z = [values[is_point] for values in z]
            result = tuple(axis[is_point] for axis in result)

        heights = self.converter.reader.heights(z[0] if z else None, partial(self._cells, lines))
        self.converter.record(x, y, heights, result, lines)
        self._look_for_points_left_behind()

    def _cells(self, lines: Ints, column: int, points: Ints) -> list[str]:
        """A column's cells in the rows of some points. `lines` has the line of every point."""
        starts, ends = self.fields.column(column)
        parts = [b""]
        for row in self.lines.searchsorted(lines[points]).tolist():
            parts += [self.fields.data[starts[row] : ends[row]].tobytes(), b""]
        return self.dialect.cells(parts)

    def _remark_on_heights(self, x: Floats, z: Floats) -> None:
        """The reader says each thing once, so it is given the first row of each kind."""
        is_blank_with_height, has_no_data = np.isnan(x) & ~np.isnan(z), ~np.isnan(x) & is_no_data(z)
        firsts = {int(kind.argmax()) for kind in (is_blank_with_height, has_no_data) if kind.any()}
        self.converter.reader.read(
            [self._row(at // len(self.converter.pairs)) for at in sorted(firsts)]
        )

    def _look_for_points_left_behind(self) -> None:
        if self.converter.check is None:
            return
        left_behind, fields = self.converter.check.left_behind, self.fields
        column = cache(partial(digits.glance, fields, notation=self.notation))
        for place in left_behind.places(int(fields.rows.widths.max())):
            if not np.isnan(column(place.first)).all():
                left_behind.add(place, column(place.first), column(place.second), self.lines)
        comments = [(at, text) for at, text in fields.comments if _TWO_NUMBERS.search(text)]
        left_behind.add_remarks(
            [self.table.row(self.first_line + at, text) for at, text in comments]
        )
