"""The fast path: a block of ordinary lines, converted with numpy alone.

It gives exactly the bytes of the general path in `write`, or None where it is not sure.
"""

import numpy as np

from istown.formats.tables.converter import Converter
from istown.formats.tables.pair import Pair
from istown.formats.tables.row_kinds import NotAPoint
from istown.formats.text import digits, pieces
from istown.formats.text.digits import Notation
from istown.formats.text.fields import Fields, IrregularError, split
from istown.formats.text.pieces import Piece
from istown.formats.text.read import TextTable
from istown.systems.steps import Floats

#: Rejoining the fields of longer rows is slower than the general path.
_MAX_AWK_FIELDS = 32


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

    def convert(self) -> bytes:
        """Nothing is recorded until the whole block has gone through."""
        operation = self.converter.job.conversion.operation
        self._check_widths()
        x, y, *z = self._read_points()
        result = operation.apply(x, y, *z)
        if operation.failed(x, y, result).any() or self._has_total() or self._has_slipped(x, y):
            raise IrregularError
        output = pieces.join(self._line_pieces(self._numbers(result)), len(self.fields.rows.starts))
        self._record(x, y, result)
        return output + self.fields.tail

    def _check_widths(self) -> None:
        """Every row must have its columns, and no field that only the general path can judge."""
        widths, converter, layout = self.fields.rows.widths, self.converter, self.layout
        fewest, most = int(widths.min()), int(widths.max())
        if fewest <= max(converter.written + converter.cleared):
            raise IrregularError
        if self.dialect.awk:
            is_plain = most <= _MAX_AWK_FIELDS
        elif converter.options.append:
            is_plain = fewest == most == layout.width
        else:
            is_plain = most <= layout.width or layout.allows_longer_rows
        if not is_plain:
            raise IrregularError

    def _read_points(self) -> list[Floats]:
        """x, y and any z. With several pairs, each row's points follow each other."""
        pairs = [self._read_pair(pair) for pair in self.converter.pairs]
        if len(pairs) == 1:
            return pairs[0]
        return [np.column_stack(axis).ravel() for axis in zip(*pairs, strict=True)]

    def _read_pair(self, pair: Pair) -> list[Floats]:
        number = Notation(self.dialect, self.layout.style)
        found = []
        for group, angle in zip(pair.groups, self.converter.reader.angles, strict=True):
            notation = number._replace(angle=angle, unsigned_is_west=pair.unsigned_is_west)
            found.append(digits.parse(self.fields, group, notation))
        if pair.z is not None:
            found.append(digits.parse(self.fields, (pair.z,), number))
        return found

    def _has_total(self) -> bool:
        before = min(self.converter.written)
        rows = (self.table.row(0, self.fields.line(at)) for at in self.fields.totals(before))
        return any(row.is_total(before) for row in rows)

    def _has_slipped(self, x: Floats, y: Floats) -> bool:
        shape, fields = self.layout.shape, self.fields
        return shape is not None and any(
            shape.problem(self.table.row(0, fields.line(at)), x[at], y[at], stored=False)
            for at in shape.suspects(x, y, fields.rows.widths != shape.width)
        )

    def _numbers(self, result: tuple[Floats, ...]) -> list[Piece]:
        """One for each of the columns that are written."""
        pairs, mark = len(self.converter.pairs), self.layout.style.mark
        columns = [axis[pair::pairs] for pair in range(pairs) for axis in result]
        both = zip(columns, self.converter.places, strict=True)
        return [pieces.number(values, places, mark) for values, places in both]

    def _line_pieces(self, numbers: list[Piece]) -> list[Piece]:
        """What the general path does to a line, for all rows at once."""
        if self.converter.options.append:
            return self._appended(numbers)
        if self.dialect.awk:
            return self._rejoined(*numbers)
        return self._replaced(numbers)

    @property
    def _mark_needs_quotes(self) -> bool:
        return self.dialect.delimiter == self.layout.style.mark.encode()

    def _appended(self, numbers: list[Piece]) -> list[Piece]:
        fields, rows = self.fields, self.fields.rows
        gap = pieces.literal(self.dialect.delimiter or b" ")
        line = [pieces.text(fields, fields.lead_starts(), rows.text_ends)]
        for number, places in zip(numbers, self.converter.places, strict=True):
            quote = pieces.literal(b'"') if self._mark_needs_quotes and places else []
            line += [gap, quote, number, quote]
        return [*line, pieces.text(fields, rows.text_ends, rows.ends)]

    def _rejoined(self, x: Piece, y: Piece) -> list[Piece]:
        fields, rows = self.fields, self.fields.rows
        line = [pieces.text(fields, fields.lead_starts(), rows.starts), x, pieces.literal(b" "), y]
        for column in range(2, rows.widths.max()):
            line.append(pieces.literal_where(b" ", rows.widths > column))
            line.append(pieces.text(fields, *fields.column(column)))
        return [*line, pieces.text(fields, rows.text_ends, rows.ends)]

    def _replaced(self, numbers: list[Piece]) -> list[Piece]:
        fields, cleared = self.fields, self.converter.cleared
        new = dict(zip(self.converter.written, numbers, strict=True))
        line: list[Piece] = []
        copied_to = fields.lead_starts()
        for column in sorted([*new, *cleared]):
            starts, ends = fields.inner(column)
            if self._mark_needs_quotes and (starts == fields.column(column).starts).any():
                raise IrregularError
            if column in cleared and self.dialect.delimiter is None:  # its gap goes too
                starts = fields.column(column - 1).ends
            line += [pieces.text(fields, copied_to, starts), new.get(column, [])]
            copied_to = ends
        return [*line, pieces.text(fields, copied_to, fields.rows.ends)]

    def _record(self, x: Floats, y: Floats, result: tuple[Floats, ...]) -> None:
        reader, fields, first_line = self.converter.reader, self.fields, self.table.lines.number
        self.table.lines.number += fields.line_count
        for number, text in fields.comments:
            reader.remark_on(self.table.row(first_line + number, text), NotAPoint.COMMENT)

        def where(at: int) -> str:
            return reader.where(first_line + fields.rows.numbers[at // len(reader.pairs)])

        self.converter.job.record(x, y, result, where)
