"""Reading whitespace lists, CSV and TSV."""

import codecs
import itertools
from collections.abc import Iterator

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.refusals import HoldsNoPointsError, NotTextError
from istown.formats.source import Source
from istown.formats.tables.find_layout import best_alternative, find_layout
from istown.formats.tables.layout import Layout
from istown.formats.tables.left_behind import NEAR_M
from istown.formats.tables.numbers import joined, parse_or_none
from istown.formats.tables.row import Row
from istown.formats.tables.sample import SAMPLE_ROWS
from istown.formats.tables.wkt import is_wkt
from istown.formats.text.dialect import Dialect
from istown.formats.text.find_dialect import find_dialect
from istown.formats.text.lines import MAX_LINE, Lines, count_lines
from istown.formats.text.records import Record, split_records

#: How many bytes and lines are searched for the sample's rows, among comments and blank lines.
_MAX_HEAD_BYTES = 2_000_000
_MAX_SAMPLE_LINES = 20_000
#: A file with a NUL among this many first bytes is not text.
_BYTES_CHECKED_FOR_NUL = 4096


class TextTable:
    def __init__(self, lines: Lines, dialect: Dialect, layout: Layout, head: bytes = b"") -> None:
        """Make a table from lines. `head` is the start of the file, already taken from `lines`."""
        self.name, self.lines, self.dialect, self.layout = lines.name, lines, dialect, layout
        self.file, self.head = lines.name, head
        #: The lines above the first row of data.
        self.top: list[bytes] = []
        #: The rest of the file.
        self.blocks: Iterator[bytes] = lines.blocks()
        #: The input, if the table is to be read more than once.
        self.source: Source | None = None
        #: How many line breaks so far were inside quotes, and so did not end a row.
        self.quoted_breaks = 0
        self._open_record = b""

    @property
    def has_open_quote(self) -> bool:
        return bool(self._open_record)

    def records(self, block: bytes) -> list[Record]:
        """Return the rows that end in this block. An empty block is the end of the file."""
        records: list[Record] = []
        if self._open_record and b'"' not in block.replace(b'""', b""):
            self._open_record += block
        else:
            lines = (self._open_record + block).splitlines(keepends=True)
            try:
                records, self._open_record = split_records(lines, self._next_line, self.dialect)
            except ValueError as error:
                raise InputError(f"{self.name}, {error}") from None
        for record in records:
            if record.row.span > 1:
                self._check_quotes_no_rows(record)
                self.quoted_breaks += record.row.span - 1
        self.lines.number += count_lines(block)
        if self._open_record and (not block or len(self._open_record) > MAX_LINE):
            limit = " within the limit of 1 MB" if block else ""
            raise InputError(f"{self.name}, line {self._next_line}: a quote is not closed{limit}")
        return records

    def is_one_row(self, text: bytes, width: int) -> bool:
        """Return whether some lines are one sound row of this many fields."""
        try:
            (record,), rest = split_records(text.splitlines(keepends=True), 0, self.dialect)
            self._check_quotes_no_rows(record)
        except (ValueError, InputError):
            return False
        return not rest and not record.row.comment and len(record.row.cells) == width

    def _check_quotes_no_rows(self, record: Record) -> None:
        """Raise if a record's lines hold more points than it does, as after a stray quote."""
        text, width = b"".join(record.parts), min(self.layout.width, len(record.row.cells))
        rows = [self.row(0, line.replace(b'"', b"")) for line in text.splitlines()]
        are_points = [len(row.cells) >= width and self._holds_point(row) for row in rows]
        is_quoted_with_care = b'""' in text and not are_points[-1]
        if sum(are_points) > self._holds_point(record.row) and not is_quoted_with_care:
            first, last = record.row.line, record.row.line + record.row.span - 1
            raise InputError(
                f'{self.name}, line {first}: the lone " here and in line {last} may be ditto marks '
                "or inches, but they quote the rows between them. Write out what they stand for"
            )

    def _holds_point(self, row: Row) -> bool:
        """Return whether a row has a point like the others."""
        layout = self.layout
        cells = [joined([row.cell(c) for c in group]) for group in layout.pairs[0].groups]
        if layout.pairs[0].is_wkt:
            return is_wkt(*cells)
        x, y = (parse_or_none(cell, layout.angular) for cell in cells)
        if x is None or y is None:
            return False
        if layout.usual is None or layout.angular:
            return True
        centre, radius = layout.usual.points
        return abs(complex(x, y) - centre) < radius + NEAR_M

    @property
    def _next_line(self) -> int:
        """Where the next record starts."""
        return self.lines.number - count_lines(self._open_record)

    def row(self, number: int, line: bytes) -> Row:
        (record,), _ = split_records([line], number, self.dialect)
        return record.row

    def batches(self) -> Iterator[list[Row]]:
        for block in itertools.chain(self.blocks, [b""]):
            yield [record.row for record in self.records(block)]


def read(given: Source, expected: Expectation, options: Options) -> TextTable:
    """Open a text table, and find its dialect and its layout from the first lines."""
    lines = Lines(given.stream, given.name, given.start)
    blocks = lines.blocks()
    head, sample_lines = _read_head(lines, blocks)
    _check_is_text(head, lines.name)
    encoding = _working_encoding(lines, options.encoding)

    def attempt(alternative: Expectation) -> tuple[Dialect, Layout]:
        dialect, sample = find_dialect(sample_lines, alternative, options, lines.name, encoding)
        return dialect, find_layout(sample)

    dialect, layout = best_alternative(expected, attempt)
    table = TextTable(lines, dialect, layout, head)
    table.source = given
    table.top = sample_lines[: layout.start - 1]
    lines.number = len(table.top) + 1
    rest_of_head = head[sum(map(len, table.top)) :]
    table.blocks = itertools.chain([rest_of_head], blocks) if rest_of_head else blocks
    return table


def _read_head(lines: Lines, blocks: Iterator[bytes]) -> tuple[bytes, list[bytes]]:
    """Return the first blocks, and as many of their lines as a sample needs."""
    head, sample_lines, rows = b"", list[bytes](), 0
    while rows < SAMPLE_ROWS and len(head) < _MAX_HEAD_BYTES and (block := next(blocks, b"")):
        head += block
        lines.number += count_lines(block)
        for line in block.splitlines(keepends=True):
            if rows == SAMPLE_ROWS or len(sample_lines) == _MAX_SAMPLE_LINES:
                break
            sample_lines.append(line)
            if line.strip(b" \t\r\n,;") and not line.lstrip().startswith(b"#"):
                rows += 1
    return head, sample_lines


def _check_is_text(head: bytes, name: str) -> None:
    if b"\0" in head[:_BYTES_CHECKED_FOR_NUL]:
        line = count_lines(head[: head.index(0)]) + 1
        raise NotTextError(f"{name}, line {line}: a NUL byte; this is not a text file")
    if not head.strip():
        raise HoldsNoPointsError(f"{name} is empty")


def _working_encoding(lines: Lines, stated: str | None) -> str | None:
    """Return the encoding of the blocks, or None if it is not known."""
    if lines.bom or lines.codec or (stated and "utf" in codecs.lookup(stated).name):
        return "utf-8"
    return stated
