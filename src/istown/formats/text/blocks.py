"""The fast path: a block of ordinary lines, converted with numpy alone.

It gives exactly the bytes of the general path in `write`, or raises IrregularError.
"""

import re
from functools import cache, partial

import numpy as np

from istown.formats.tables.converter import Converter
from istown.formats.tables.height_column import is_no_data
from istown.formats.text import digits, pieces
from istown.formats.text.block_points import BlockPoints
from istown.formats.text.fields import IrregularError
from istown.formats.text.pieces import Piece
from istown.formats.text.read import TextTable
from istown.systems.steps import Floats

#: Rejoining the fields of longer rows is slower than the general path.
_MAX_AWK_FIELDS = 32
_TWO_NUMBERS = re.compile(rb"\d\D+\d")


def convert_block(block: bytes, table: TextTable, converter: Converter) -> bytes:
    """Return a block with its points converted. Nothing is recorded if it is declined."""
    return _Block(BlockPoints(block, table, converter.reader), converter).convert()


class _Block:
    def __init__(self, points: BlockPoints, converter: Converter) -> None:
        self.points, self.fields, self.converter = points, points.fields, converter
        self.layout, self.dialect = points.layout, points.dialect
        self.copier = pieces.Copier(self.fields)

    def convert(self) -> bytes:
        self._check_widths()
        x, y, *z = self.points.given
        if z:
            z = [np.where(is_no_data(*z), np.nan, *z)]
        operation = self.converter.job.conversion.operation
        result = operation.apply(x, y, *z)
        if operation.failed(x, y, result).any() or self.converter.placeholders(x, y).any():
            raise IrregularError
        if z:  # a height without a position stays as it is
            result[-1][np.isnan(x)] = np.nan
        output = pieces.join(self._line_pieces(result), len(self.points.lines))
        self._record(result)
        return self.copier.put_back(output) + self.fields.tail

    def _check_widths(self) -> None:
        """Decline rows whose results only the general path can place."""
        widths, cleared = self.fields.rows.widths, self.converter.cleared
        fewest, most = int(widths.min()), int(widths.max())
        if self.dialect.awk and (fewest < 2 or most > _MAX_AWK_FIELDS):
            raise IrregularError
        if self.converter.options.append and not fewest == most == self.layout.append_at:
            raise IrregularError
        if cleared and fewest <= max(cleared):
            raise IrregularError

    def _line_pieces(self, result: tuple[Floats, ...]) -> list[Piece]:
        """Return the pieces of all new lines. They are what the general path would write."""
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
        line = [self.copier.text(fields.lead_starts(), rows.text_ends)]
        for number, values, places in zip(numbers, columns, self.converter.places, strict=True):
            quote = []
            if self._mark_needs_quotes and places:
                quote = pieces.only(pieces.literal(b'"'), ~np.isnan(values))
            line += [gap, quote, number, quote]
        return [*line, self.copier.text(rows.text_ends, rows.ends)]

    def _rejoined(self, x: Piece, y: Piece) -> list[Piece]:
        fields, rows = self.fields, self.fields.rows
        line = [self.copier.text(fields.lead_starts(), rows.starts), x, pieces.literal(b" "), y]
        for column in range(2, rows.widths.max()):
            line.append(pieces.only(pieces.literal(b" "), rows.widths > column))
            line.append(self.copier.text(*fields.column(column)))
        return [*line, self.copier.text(rows.text_ends, rows.ends)]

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
            line += [self.copier.text(copied_to, starts), new.get(column, [])]
            copied_to = ends
        return [*line, self.copier.text(copied_to, fields.rows.ends)]

    def _record(self, result: tuple[Floats, ...]) -> None:
        points = self.points
        x, y, heights = points.accept()
        result = tuple(axis[points.is_point] for axis in result)
        self.converter.record(x, y, heights, result, points.point_lines, points.cells)
        self._look_for_points_left_behind()

    def _look_for_points_left_behind(self) -> None:
        if self.converter.check is None:
            return
        left_behind, fields = self.converter.check.left_behind, self.fields
        column = cache(partial(digits.parse_or_none, fields, notation=self.points.notation))
        count, mark = left_behind.fewest_digits, self.layout.style.mark
        may_be_large = cache(partial(digits.may_have_digits, fields, count=count, mark=mark))
        for place in left_behind.places(int(fields.rows.widths.max())):
            is_worth_reading = may_be_large(place.first) or may_be_large(place.second)
            if is_worth_reading and not np.isnan(column(place.first)).all():
                left_behind.add(place, column(place.first), column(place.second), self.points.lines)
        comments = [(at, text) for at, text in fields.comments if _TWO_NUMBERS.search(text)]
        left_behind.add_remarks(
            [self.points.table.row(self.points.first_line + at, text) for at, text in comments]
        )
