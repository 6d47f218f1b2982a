"""Reading whitespace lists, CSV and TSV."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.input import Source
from istown.formats.job import Job
from istown.formats.tables import readings
from istown.formats.tables.layout import Layout, detect, find
from istown.formats.tables.sample import SAMPLE_ROWS, Pair, Row, Sample, Wanted
from istown.formats.text.dialect import Dialect, OpenQuoteError
from istown.formats.text.lines import MAX_LINE, Lines, count_lines

_MAX_HEAD, _MAX_SAMPLE_LINES = 2_000_000, 20_000  # with comments and blank lines


class Record(NamedTuple):
    """A row with the bytes that it came from: `parts` joined, then `end`."""

    row: Row
    parts: list[bytes]
    end: bytes


class TextTable:
    def __init__(self, lines: Lines, dialect: Dialect, layout: Layout, head: bytes = b"") -> None:
        self.name, self.lines, self.dialect, self.layout = lines.name, lines, dialect, layout
        #: The lines above the first row of data.
        self.top: list[bytes] = []
        self.head = head
        self._open = b""  # a record that a quoted line break keeps open
        self.blocks: Iterator[bytes] = lines.blocks()

    @classmethod
    def detect(cls, lines: Lines, job: Job, options: Options) -> "TextTable":
        """Work out the dialect and layout from the first lines."""
        encoding = options.encoding
        blocks, head, sample = lines.blocks(), b"", list[bytes]()
        content = 0
        while content < SAMPLE_ROWS and len(head) < _MAX_HEAD and (block := next(blocks, b"")):
            head += block
            lines.number += count_lines(block)
            for line in block.splitlines(keepends=True):
                if content < SAMPLE_ROWS and len(sample) < _MAX_SAMPLE_LINES:
                    sample.append(line)
                    content += bool(line.strip(b" \t\r\n,;")) and not line.lstrip().startswith(b"#")
        if b"\0" in head[:4096]:
            at = count_lines(head[: head.index(0)]) + 1
            raise InputError(f"{lines.name}, line {at}: a NUL byte; this is not a text file")
        if not head.strip():
            raise InputError(f"{lines.name} is empty")
        if lines.bom or lines.codec or (encoding and "utf" in codecs.lookup(encoding).name):
            encoding = "utf-8"  # what the blocks are in

        def attempt(wanted: Wanted) -> tuple[Dialect, Layout]:
            dialect, best = _best_dialect(sample, wanted, lines.name, encoding)
            return dialect, find(best)

        table = cls(lines, *detect(job, options, attempt), head)
        table.top = sample[: table.layout.start - 1]
        lines.number = len(table.top) + 1
        rest = head[sum(map(len, table.top)) :]
        table.blocks = itertools.chain([rest] if rest else [], blocks)
        return table

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    def records(self, block: bytes) -> list[Record]:
        """The rows that end in this block. An empty block is the end of the file."""
        records: list[Record] = []
        if self._open and b'"' not in block.replace(b'""', b""):
            self._open += block
        else:
            first = self.lines.number - count_lines(self._open)
            lines = (self._open + block).splitlines(keepends=True)
            try:
                records, self._open = _records(lines, first, self.dialect)
            except ValueError as error:
                raise InputError(f"{self.name}, {error}") from None
        self.lines.number += count_lines(block)
        if self._open and (not block or len(self._open) > MAX_LINE):
            at = self.lines.number - count_lines(self._open)
            limit = " within the limit of 1 MB" if block else ""
            raise InputError(f"{self.name}, line {at}: a quote is not closed{limit}")
        return records

    def row(self, number: int, comment: bytes) -> Row:
        return _records([comment], number, self.dialect)[0][0].row

    def batches(self) -> Iterator[list[Row]]:
        for block in itertools.chain(self.blocks, [b""]):
            yield [record.row for record in self.records(block)]


def read(given: Source, job: Job, options: Options) -> TextTable:
    return TextTable.detect(Lines(given.stream, given.name, given.start), job, options)


def split_comment(line: bytes) -> tuple[bytes, bytes]:
    """The comment sign with its spaces, and the rest."""
    rest = line.lstrip(b" \t").lstrip(b"#").lstrip(b" ")
    return line[: len(line) - len(rest)], rest


def _records(
    lines: Iterable[bytes], first: int, dialect: Dialect, sampling: bool = False
) -> tuple[list[Record], bytes]:
    """The records in some lines, and the bytes of one that is still open."""
    records: list[Record] = []
    pending: list[bytes] = []
    for number, line in enumerate(lines, first):
        if pending and dialect.stays_open(line):
            pending.append(line)
            continue
        whole, start = b"".join([*pending, line]), number - len(pending)
        text = whole[: len(whole) - len(line) + len(line.rstrip(b"\r\n"))]
        comment = dialect.is_comment(text)
        sign, body = split_comment(text) if comment else (b"", text)
        try:
            is_words = sampling and not re.search(rb"(?<!\S)[-+]?\d", body)
            parts = dialect.split(body, header=is_words)
        except ValueError as error:
            if isinstance(error, OpenQuoteError) and not comment:
                pending.append(line)
                continue
            if not comment and not sampling:
                raise ValueError(f"line {start}: {error}") from None
            parts = [b"", body, b""]
        if pending and not sampling and any(map(dialect.is_between_dittos, parts[1::2])):
            raise ValueError(
                f'line {start}: the lone " here and in line {number} may be ditto marks, but they '
                "quote the rows between them. Write out what they repeat"
            )
        pending = []
        cells = dialect.cells(parts)
        parts[0] = sign + parts[0]
        # A spreadsheet puts quotes around a comment that has the delimiter in it.
        comment = comment or (text.startswith(b'"#') and not dialect.awk and not any(cells[1:]))
        records.append(
            Record(Row(start, cells, comment, number - start + 1), parts, whole[len(text) :])
        )
    return records, b"".join(pending)


def _best_dialect(
    lines: list[bytes], wanted: Wanted, name: str, encoding: str | None
) -> tuple[Dialect, Sample]:
    stated = re.fullmatch(rb'"?sep=(.)"?[;,\t]*\s*', lines[0], re.IGNORECASE) if lines else None
    text = b"".join(lines)
    delimiters: list[bytes | None] = [d for d in (b"\t", b";", b"|", b",") if d in text]
    delimiters = [stated[1]] if stated else [*delimiters, None]
    dialects = [Dialect(d, encoding=encoding) for d in delimiters]
    if wanted.angular and not stated:
        dialects.append(Dialect(spaced_angles=True, encoding=encoding))
    samples = {}
    for dialect in dialects:
        records, _ = _records(lines[bool(stated) :], 1 + bool(stated), dialect, sampling=True)
        sign = dialect.delimiter.decode("latin-1") if dialect.delimiter else None
        samples[dialect] = Sample([record.row for record in records], wanted, name, sign)
    if len(samples) == 1:
        return samples.popitem()
    scores = {dialect: _score(sample) for dialect, sample in samples.items()}
    best = max(scores, key=scores.__getitem__)
    for dialect, (header, fitting, numeric) in scores.items():
        # White space would swallow an empty field and shift the rest of its row. So a real
        # delimiter wins when it is on every row, even if some rows are bad.
        delimiter, rows = dialect.delimiter, samples[best].data
        if (
            best.delimiter is None
            and delimiter in (b"\t", b";", b"|")
            and (header, 2 * fitting) >= scores[best][:2]
            and numeric
            and all(delimiter in lines[row.line - 1] for row in rows)
        ):
            return dialect, samples[dialect]
    return best, samples[best]


def _score(sample: Sample) -> tuple[bool, int, int]:
    """Whether a way of splitting finds a header over data, and its rows that fit or are numbers."""
    pairs = [reading.pair for reading in readings.geometries(sample) + readings.unnamed(sample)]
    if sample.delimiter == "," and not sample.wanted.angular and not sample.header:
        # 8000,5 700,5 is not 8000 and 5 700.
        spaced = {c for row in sample.data for c in sample.numeric if " " in str(row.cell(c))}
        pairs = [pair for pair in pairs if not pair.columns & spaced]
    both = [*pairs, *(Pair(pair.second, pair.first) for pair in pairs)]
    fitting = max(map(sample.fitting, both), default=0)
    below = [row for row in sample.rows if sample.header and row.line > sample.header.line]
    numeric = len(sample.data) if pairs or sample.header or sample.wanted.columns else 0
    return bool(sample.header and (sample.data or not below)), fitting, numeric
