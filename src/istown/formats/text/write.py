"""Writing a text table again, with its coordinates converted and every other byte kept."""

import itertools
from collections.abc import Callable, Iterator

from istown.errors import InputError
from istown.formats.expectation import XY
from istown.formats.format import Options, Output, opened
from istown.formats.job import Job
from istown.formats.tables.converter import Converter, Outcome, Result, Value
from istown.formats.tables.layout import Table
from istown.formats.tables.numbers import write
from istown.formats.text.block_points import by_either_path
from istown.formats.text.blocks import convert_block
from istown.formats.text.read import TextTable
from istown.formats.text.records import Record, split_comment
from istown.text import to_ascii


def write_table(table: Table, output: Output, job: Job, options: Options) -> None:
    with opened(output) as file:
        if isinstance(table, TextTable):
            file.write(table.lines.bom)
            for block in TextConversion(table, job, options).blocks():
                file.write(table.lines.encode(block))
        else:
            from istown.formats.text.new_csv import write_csv

            write_csv(table, file, job, options)


class TextConversion:
    def __init__(self, table: TextTable, job: Job, options: Options) -> None:
        self.table, self.append = table, options.append
        self.dialect, self.layout = table.dialect, table.layout
        self.converter = Converter(table, job, options, table.dialect.awk)
        self.gap = table.dialect.delimiter or b" "

    def blocks(self) -> Iterator[bytes]:
        """Yield the output, in the encoding of the blocks of `Lines`.

        The rows before a bad one are yielded before the error is raised.
        """
        yield self._top()
        for block in itertools.chain(self.table.blocks, [b""]):
            yield from by_either_path(block, self._convert_at_once, self._convert_row_by_row)
        self.converter.finish()

    def _convert_at_once(self, block: bytes) -> bytes:
        return convert_block(block, self.table, self.converter)

    def _convert_row_by_row(self, block: bytes) -> Iterator[bytes]:
        records = self.table.records(block)
        results = self.converter.convert([record.row for record in records])
        output = []
        try:
            for record, result in zip(records, results, strict=True):
                if result is not Outcome.SKIPPED:
                    output.append(self._line(record, result))
        except ValueError:
            yield b"".join(output)
            raise
        yield b"".join(output)

    def _top(self) -> bytes:
        lines, header = list(self.table.top), self.layout.header
        if header is None:
            return b"".join(lines)
        is_whole_comment = header.comment and self.layout.header_as_written.cell(0) != ""
        if is_whole_comment and self.layout.header_axes == XY and not self.append:
            return b"".join(lines)  # it is a comment first, and x, y is no lie
        last = header.line + header.span - 1
        whole = b"".join(lines[header.line - 1 : last])
        text = whole.rstrip(b"\r\n")
        lines[header.line - 1 : last] = [self._header(text), whole[len(text) :]]
        return b"".join(lines)

    def _header(self, text: bytes) -> bytes:
        header = self.layout.header
        assert header
        sign, body = split_comment(text) if header.comment else (b"", text)
        values = [
            None if not self.append and name == header.cell(column) else self._encode(name)
            for name, column in zip(self.converter.names(), self.converter.written, strict=True)
        ]
        parts, cells = self.dialect.split(body, header=True), self.layout.header_cells
        if self.append:
            before = [cell for column, cell in cells.items() if column < self.layout.append_at]
            lacking = self.layout.append_at - 1 - max(cells)
            return sign + self._with_added(parts, values, max(before) + 1 + max(lacking, 0))
        return sign + self._with_replaced(parts, values, cells.get)

    def _encode(self, name: str) -> bytes:
        """Encode a name as the file is encoded, or in ASCII if the first lines do not show how."""
        head, encoding = self.table.head, self.dialect.encoding
        if encoding is None and not head.isascii():
            encoding = "utf-8" if head.decode("utf-8", "ignore").encode() == head else "cp1252"
        try:
            return name.encode(encoding or "ascii")
        except UnicodeEncodeError:
            return to_ascii(name).encode()

    def _line(self, record: Record, result: Result) -> bytes:
        end = record.end or (b"\n" if self.dialect.awk else b"")
        if result is Outcome.HEADER:
            return self._header(b"".join(record.parts)) + end
        if result is Outcome.KEPT:
            return b"".join(record.parts) + end
        if isinstance(result, Outcome):
            return self._unchanged(record) + end
        values = list(map(self._spell, result, self.converter.places))
        if not self.append:
            return self._with_replaced(record.parts, values) + end
        if self.dialect.delimiter is None and len(record.row.cells) < self.layout.append_at:
            raise InputError(
                f"{self.converter.reader.where(record.row.line)}: the row is shorter than the "
                "first ones, so --append would put its results in other columns"
            )
        return self._with_added(record.parts, values, self.layout.append_at) + end

    def _unchanged(self, record: Record) -> bytes:
        """Return a row without a point. With --append, a full row gets empty result fields."""
        is_full_row = not record.row.comment and len(record.row.cells) >= self.layout.width
        if self.append and self.dialect.delimiter and is_full_row:
            nothing: list[bytes | None] = [None for _ in self.converter.written]
            return self._with_added(record.parts, nothing, self.layout.append_at)
        return b"".join(record.parts)

    def _spell(self, value: Value, places: int) -> bytes | None:
        if isinstance(value, float):
            return write(value, places, self.layout.style.mark).encode()
        return None if value is None else value.encode()

    def _with_replaced(
        self,
        parts: list[bytes],
        values: list[bytes | None],
        field_of: Callable[[int], int | None] = int,
    ) -> bytes:
        """Return a line with new values in the result columns. None leaves a field as it is.

        `field_of` gives the field of a column, as a header's fields may differ from the columns.
        """
        for column, value in zip(self.converter.written, values, strict=True):
            if value is not None:
                self._replace(parts, field_of(column), value)
        for column in self.converter.cleared:
            self._replace(parts, field_of(column), b"")
        return b" ".join(parts[1::2]) if self.dialect.awk else b"".join(parts)

    def _replace(self, parts: list[bytes], field: int | None, value: bytes) -> None:
        if field is not None and (at := 2 * field + 1) < len(parts):
            parts[at] = self.dialect.field(value, parts[at])
            if not value and self.dialect.delimiter is None:  # its gap goes too
                parts[at - 1] = b""

    def _with_added(self, parts: list[bytes], values: list[bytes | None], at: int) -> bytes:
        """Return a line with new fields after the first `at` old ones.

        None gives an empty field.
        """
        width = len(parts) // 2
        before, after = parts, b""
        if width > at:
            before = parts[: 2 * at]
            if self.layout.allows_longer_rows:  # or else they are only empty fields
                after = b"".join(parts[2 * at :])
        padding = [b"" for _ in range(at - width)] if self.dialect.delimiter else []
        new = [self.dialect.field(value or b"") for value in values]
        return self.gap.join([b"".join(before), *padding, *new]) + after
