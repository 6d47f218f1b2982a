"""Writing a text table again, with its coordinates converted and every other byte kept."""

import itertools
import math
from collections.abc import Iterator

from istown.formats.job import Job
from istown.formats.tables import headers
from istown.formats.tables.numbers import write
from istown.formats.tables.rows import Converter, Outcome, TableOptions
from istown.formats.text import fast
from istown.formats.text.read import Record, TextTable, split_comment
from istown.text import to_ascii

#: Below this many bytes, setting up the fast path costs more than it saves.
FAST_FROM = 2048
_GENERAL_UP_TO = 16_384


class TextConversion:
    def __init__(self, table: TextTable, job: Job, options: TableOptions) -> None:
        self.table, self.job, self.append = table, job, options.append
        self.dialect, self.layout = table.dialect, table.layout
        self.converter = Converter(job, table.name, table.layout, table.dialect.awk)
        self.places = options.places(job)
        self.gap = table.dialect.delimiter or b" "

    def blocks(self) -> Iterator[bytes]:
        """The output, in the working encoding of `Lines`. Rows before a bad one do come out."""
        yield self._top()
        for block in itertools.chain(self.table.blocks, [b""]):
            yield from self._convert(block)

    def _convert(self, block: bytes) -> Iterator[bytes]:
        if len(block) >= FAST_FROM and (done := self._try_fast(block)) is not None:
            yield done
            return
        # Halving keeps one odd line from slowing its whole block, and the general path small.
        middle = block.find(b"\n" if b"\n" in block else b"\r", len(block) // 2) + 1
        if len(block) > _GENERAL_UP_TO and 0 < middle < len(block):
            yield from self._convert(block[:middle])
            yield from self._convert(block[middle:])
            return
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
        columns = self.converter.written
        names = headers.new_names(header.cells, columns, self.job.operation, self.append)
        said = [headers.heading(header.cell(column)).meaning for column in columns[:2]]
        if header.comment and header.cell(0) != "" and said == ["x", "y"] and not self.append:
            return b"".join(lines)  # it is a comment first, and x, y is no lie
        last = header.line + header.span - 1
        whole = b"".join(lines[header.line - 1 : last])
        text = whole.rstrip(b"\r\n")
        sign, body = split_comment(text) if header.comment else (b"", text)
        parts = self.dialect.split(body, header=True)
        values = [
            None if not self.append and name == header.cell(column) else self._encode(name)
            for name, column in zip(names, columns, strict=True)
        ]
        lines[header.line - 1 : last] = [sign, self._place(parts, values), whole[len(text) :]]
        return b"".join(lines)

    def _encode(self, name: str) -> bytes:
        """In the file's encoding, or in ASCII if its first lines do not show one."""
        head, encoding = self.table.head, self.dialect.encoding
        if encoding is None and not head.isascii():
            encoding = "utf-8" if head.decode("utf-8", "ignore").encode() == head else "cp1252"
        try:
            return name.encode(encoding or "ascii")
        except UnicodeEncodeError:
            return to_ascii(name).encode()

    def _line(self, record: Record, result: tuple[float, ...] | Outcome) -> bytes:
        end = record.end or (b"\n" if self.dialect.awk else b"")
        if isinstance(result, Outcome):
            pad = self.append and self.dialect.delimiter and not record.row.comment
            if pad and len(record.row.cells) >= self.layout.width:
                return self._place(record.parts, [None] * len(self.converter.written)) + end
            return b"".join(record.parts) + end
        mark = self.layout.style.mark
        values = [
            None if math.isnan(value) else write(value, places, mark).encode()
            for value, places in zip(result, self.places, strict=False)
        ]
        return self._place(record.parts, values) + end

    def _place(self, parts: list[bytes], values: list[bytes | None]) -> bytes:
        """A line with new values in it or after it. None leaves a field as it is, or empty."""
        if self.append:
            lacking = self.layout.width - len(parts) // 2 if self.dialect.delimiter else 0
            fields = [b""] * lacking + [self.dialect.field(value or b"") for value in values]
            if lacking < 0 and not self.layout.loose:  # empty fields beyond the header
                parts = parts[: 2 * self.layout.width]
            return self.gap.join([b"".join(parts), *fields])
        for column, value in zip(self.converter.written, values, strict=True):
            if value is not None:
                parts[2 * column + 1] = self.dialect.field(value, parts[2 * column + 1])
        return b" ".join(parts[1::2]) if self.dialect.awk else b"".join(parts)

    def _try_fast(self, block: bytes) -> bytes | None:
        layout, operation, mark = self.layout, self.job.operation, self.layout.style.mark
        if self.table.is_open or mark in layout.style.doubtful or mark.encode() == self.gap:
            return None
        fields = fast.split(block, self.dialect)
        if fields is None:
            return None
        columns = self.converter.read
        fewest, most = int(fields.counts.min()), int(fields.counts.max())
        ragged = not fewest == most == layout.width and not self.dialect.awk
        if fewest <= max(columns) or (self.dialect.awk and most > 32):
            return None
        if ragged and (self.append or (most > layout.width and not layout.loose)):
            return None
        parsed = [fast.parse(fields, column, mark) for column in columns]
        numbers = [column for column in parsed if column is not None]
        if len(numbers) < len(columns):
            return None
        x, y = numbers[:2]
        result = operation.apply(*numbers)
        if operation.failed(x, y, result).any():
            return None
        if ragged and (~operation.fits(x, y) & (fields.counts != layout.width)).any():
            return None  # its fields may have slipped
        new = [fast.number(v, p, mark) for v, p in zip(result, self.places, strict=False)]
        output = fast.join(self._pieces(fields, new), len(x))
        if output is None:
            return None
        first = self.table.lines.number
        self.table.lines.number += fields.total
        for line, text in fields.comments:
            self.converter.check_comment(self.table.row(first + line, text))
        self.job.record(x, y, result, lambda at: self.converter.where(first + fields.lines[at]))
        return output + fields.tail

    def _pieces(self, fields: fast.Fields, new: list[fast.Piece | None]) -> list[fast.Piece | None]:
        """What `_place` does, for all rows at once."""
        gap, at = fast.literal(self.gap), fields.lead_starts
        pieces: list[fast.Piece | None] = []
        if self.append:
            pieces, at = [fast.text(fields, at, fields.text_ends)], fields.text_ends
            pieces += [piece for value in new for piece in (gap, value)]
        elif self.dialect.awk:
            pieces = [fast.text(fields, at, fields.line_starts), new[0], gap, new[1]]
            for column in range(2, fields.counts.max()):
                pieces += [
                    fast.space(fields.counts > column),
                    fast.text(fields, *fields.column(column)),
                ]
            at = fields.text_ends
        else:
            for column, value in sorted(zip(self.converter.written, new, strict=True)):
                starts, ends = fields.column(column)
                pieces, at = [*pieces, fast.text(fields, at, starts), value], ends
        return [*pieces, fast.text(fields, at, fields.line_ends)]
