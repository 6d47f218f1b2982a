"""Where the fields of a block of lines are, found for all lines at once."""

from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from istown.formats.text.dialect import Dialect
from istown.systems.steps import Ints, Mask

Array = np.ndarray[Any, np.dtype[Any]]
#: The longest stretch that is read from all lines at once. The others are padded to its length.
MAX_TEXT = 64
#: It holds the place of a longer stretch in the output, so a block may not have this byte.
STAND_IN = b"\x01"
#: How many bytes are put before a block, so that whole words can be read before its first field.
_PAD = 16
_TAB = ord("\t")
_LF = ord("\n")
_CR = ord("\r")
_SPACE = ord(" ")
_QUOTE = ord('"')
_HASH = ord("#")
_GREATER = ord(">")


class Spans(NamedTuple):
    """Where some stretches of a block start and end."""

    starts: Ints
    ends: Ints


class LineSpans(NamedTuple):
    """Where the lines of a block are. Each array has an item for each line."""

    #: How many line breaks come before it in the block, also those inside quotes.
    numbers: Ints
    starts: Ints
    #: Where its text ends, and where its line end does.
    text_ends: Ints
    ends: Ints
    #: The index of its first field, and how many fields it has.
    first_fields: Ints
    widths: Ints

    def only(self, some: Mask) -> "LineSpans":
        return LineSpans(*(array[some] for array in self))


class Padding:
    """The runs of spaces in a block. They are only looked for if a field turns out to have any."""

    def __init__(self, data: Array) -> None:
        self._data = data

    @cached_property
    def _runs(self) -> Spans:
        is_space = self._data == _SPACE
        edges = np.flatnonzero(is_space[1:] != is_space[:-1]) + 1
        return Spans(edges[0::2].copy(), edges[1::2].copy())

    def skip(self, positions: Ints, step: Literal[1, -1]) -> Ints:
        """Move each position forwards or backwards, to the first byte that is no space."""
        is_space = self._data.take(positions) == _SPACE
        if not is_space.any():
            return positions
        positions = positions.copy()
        positions += step * is_space  # one space, as in "a, b", needs no search
        further = np.flatnonzero(self._data.take(positions) == _SPACE)
        if further.size:
            starts, ends = self._runs
            runs = ends.searchsorted(positions[further], "right")
            positions[further] = ends[runs] if step > 0 else starts[runs] - 1
        return positions

    def strip(self, fields: Spans) -> Spans:
        """Return fields without the spaces around them."""
        starts = np.minimum(self.skip(fields.starts, 1), fields.ends)
        return Spans(starts, np.maximum(self.skip(fields.ends - 1, -1) + 1, starts))


class Fields(NamedTuple):
    data: Array
    spans: Spans
    #: The lines that are rows of data.
    rows: LineSpans
    #: Whether every line is a row, and all are equally wide.
    is_regular: bool
    #: The index and the text of each comment line.
    comments: list[tuple[int, bytes]]
    line_count: int
    #: The row of each line break inside quotes.
    broken_rows: Ints
    #: What follows the last row.
    tail: bytes
    has_quotes: bool
    #: None if no field can have spaces around it.
    padding: Padding | None

    def lead_starts(self) -> Ints:
        """Return where the text before each row starts.

        Comments and blank lines belong to the next row.
        """
        return _after(self.rows.ends - 1)

    def column(self, column: int) -> Spans:
        """Return a column's fields without their padding. A short row gives an empty field."""
        whole = self._with_padding(column)
        return self.padding.strip(whole) if self.padding else whole

    def _with_padding(self, column: int) -> Spans:
        first, widths = self.rows.first_fields, self.rows.widths
        if self.is_regular and column < widths[0]:
            every_row = slice(column, None, widths[0])
            return Spans(self.spans.starts[every_row], self.spans.ends[every_row])
        ends = self.spans.ends[first + np.minimum(column, widths - 1)]
        starts = self.spans.starts.take(first + column, mode="clip")
        return Spans(np.where(column < widths, starts, ends), ends)

    def inner(self, column: int) -> Spans:
        """Return a column's fields without their padding and without their quotes."""
        starts, ends = self.column(column)
        if not self.has_quotes:
            return Spans(starts, ends)
        quoted = (self.data.take(starts) == _QUOTE) & (starts < ends)
        return Spans(starts + quoted, ends - quoted)

    def line(self, row: int) -> bytes:
        return self.data[self.rows.starts[row] : self.rows.text_ends[row]].tobytes()

    def words(self, at: Ints, count: int) -> Array:
        """Return `count` words from each offset, with a row for each word."""
        size = 8 * count
        windows: Array = np.ndarray((len(self.data) - size + 1,), f"V{size}", self.data, strides=1)
        return windows[at].view("<u8").reshape(-1, count).T


class IrregularError(Exception):
    """A block has something that only the general path can judge."""


def split(block: bytes, dialect: Dialect, has_segments: bool = False) -> Fields:
    """Find the fields of a block. Raise IrregularError for mixed line ends or odd quotes.

    With `has_segments`, a line that starts with > is not a row.
    """
    splitter = _Splitter(block, dialect)
    spans, lines = splitter.fields_and_lines()
    comments = splitter.comments(lines)
    passing = lines.widths == 0 if dialect.delimiter is None else lines.starts == lines.text_ends
    passing[[index for index, _ in comments]] = True
    if has_segments and not dialect.awk and b">" in block:
        passing |= splitter.data.take(lines.starts) == _GREATER

    breaks = splitter.quoted_breaks
    if passing[lines.ends.searchsorted(breaks)].any():
        raise IrregularError
    is_regular = lines.widths.min() == lines.widths.max() and not passing.any()
    rows = lines if is_regular else lines.only(~passing)
    if not rows.numbers.size or (dialect.spaced_angles and (breaks.size or not is_regular)):
        raise IrregularError
    if dialect.spaced_angles:
        spans, rows = _join_words(spans, rows, dialect.split(splitter.text(rows, 0))[1::2])
    return Fields(
        data=splitter.data,
        spans=spans,
        rows=rows,
        is_regular=is_regular,
        comments=[(int(lines.numbers[index]), text) for index, text in comments],
        line_count=len(lines.numbers) + breaks.size,
        broken_rows=rows.ends.searchsorted(breaks),
        tail=block[rows.ends[-1] - _PAD :],
        has_quotes=splitter.has_quotes,
        padding=splitter.padding,
    )


class _Splitter:
    def __init__(self, block: bytes, dialect: Dialect) -> None:
        self.block, self.dialect = block, dialect
        self.line_end = _LF if b"\n" in block else _CR
        has_reserved_byte = b"\0" in block or STAND_IN in block
        if block[-1] != self.line_end or has_reserved_byte or dialect.labelled or dialect.name_end:
            raise IrregularError
        self.data = np.frombuffer(b"".join([b"0" * _PAD, block, bytes(MAX_TEXT + 8)]), np.uint8)
        self.body = self.data[: _PAD + len(block)]
        if dialect.delimiter is None:
            self.is_gap = self.body <= _SPACE
        else:
            self.is_gap = (self.body == dialect.delimiter[0]) | (self.body == self.line_end)
        self.quoted_breaks: Ints = np.empty(0, np.int64)
        self.padding = Padding(self.data) if dialect.delimiter and b" " in block else None
        self.has_quotes = b'"' in block and not dialect.awk and self._a_field_starts_with_quote()

    def fields_and_lines(self) -> tuple[Spans, LineSpans]:
        gaps = self._gaps_outside_quotes() if self.has_quotes else np.flatnonzero(self.is_gap)
        gap_bytes = self.data.take(gaps)
        last_fields = np.flatnonzero(gap_bytes == self.line_end)
        line_ends = gaps.take(last_fields)
        text_ends = self._before_carriage_returns(line_ends)
        spans = Spans(_after(gaps), gaps)
        if self.dialect.delimiter is None:
            _check_white_space(gap_bytes)
            spans, last_fields = _without_empty_fields(spans, last_fields)
        else:
            spans.ends[last_fields] = text_ends
        first_fields = _after(last_fields, start=0)
        starts, numbers = _after(line_ends), np.arange(len(line_ends))
        if self.quoted_breaks.size:
            numbers += self.quoted_breaks.searchsorted(starts)
        lines = LineSpans(
            numbers=numbers,
            starts=starts,
            text_ends=text_ends,
            ends=line_ends + 1,
            first_fields=first_fields,
            widths=last_fields + 1 - first_fields,
        )
        return spans, lines

    def text(self, lines: LineSpans, index: int) -> bytes:
        return self.block[lines.starts[index] - _PAD : lines.text_ends[index] - _PAD]

    def comments(self, lines: LineSpans) -> list[tuple[int, bytes]]:
        if b"#" not in self.block:
            return []
        with_hash = np.searchsorted(lines.ends, np.flatnonzero(self.body == _HASH), "right")
        texts = {index: self.text(lines, index) for index in with_hash.tolist()}
        return [(index, text) for index, text in texts.items() if self.dialect.is_comment(text)]

    def _before_carriage_returns(self, line_ends: Ints) -> Ints:
        """Return where the text of each line ends. Decline a block that mixes CRLF and LF."""
        if self.line_end == _CR or b"\r" not in self.block:
            return line_ends
        returns = line_ends - 1
        all_have_one = (self.data.take(returns) == _CR).all()
        quoted = np.count_nonzero(self.data.take(self.quoted_breaks - 1) == _CR)
        if not all_have_one or np.count_nonzero(self.body == _CR) != len(returns) + quoted:
            raise IrregularError
        return returns

    def _start_fields(self, quotes: Ints) -> Mask:
        """Return which quotes are the first byte of a field, after any padding."""
        before = self.padding.skip(quotes - 1, -1) if self.padding else quotes - 1
        return np.asarray(self.is_gap.take(before) | (before < _PAD))

    def _end_fields(self, quotes: Ints) -> Mask:
        """Return which quotes are the last byte of a field, before any padding."""
        after = self.padding.skip(quotes + 1, 1) if self.padding else quotes + 1
        return np.asarray(self.is_gap.take(after) | (self.data.take(after) == _CR))

    def _a_field_starts_with_quote(self) -> bool:
        """Return whether any field may start with a quote. Other quotes are text, as in 16.5"N."""
        return bool(self._start_fields(np.flatnonzero(self.body == _QUOTE)).any())

    def _gaps_outside_quotes(self) -> Ints:
        marks = np.flatnonzero(self.is_gap | (self.body == _QUOTE))
        found = self.data.take(marks)
        is_quote = found == _QUOTE
        inside = np.logical_xor.accumulate(is_quote)
        self.quoted_breaks = marks[inside & ((found == _LF) | (found == _CR))]
        is_csv = self.dialect.delimiter is not None and self.line_end == _LF
        if inside[-1] or (self.quoted_breaks.size and not is_csv):
            raise IrregularError
        self._check_quotes_enclose_fields(marks[is_quote])
        outside: Ints = marks[~(is_quote | inside)]
        return outside

    def _check_quotes_enclose_fields(self, quotes: Ints) -> None:
        opening, closing = quotes[0::2], quotes[1::2]
        opens, closes = self._start_fields(opening), self._end_fields(closing)
        if self.dialect.delimiter is not None:  # "" stands for a quote
            opens |= self.data.take(opening - 1) == _QUOTE
            closes |= self.data.take(closing + 1) == _QUOTE
        if not (opens.all() and closes.all()):
            raise IrregularError


def _check_white_space(gaps: Array) -> None:
    """Decline other control characters, as the general path does not take them for gaps."""
    if not ((gaps == _SPACE) | (gaps == _TAB) | (gaps == _LF) | (gaps == _CR)).all():
        raise IrregularError


def _without_empty_fields(spans: Spans, last_fields: Ints) -> tuple[Spans, Ints]:
    """Remove the empty fields, so that a run of white space is one gap."""
    filled = spans.starts < spans.ends
    if filled.all():
        return spans, last_fields
    return Spans(spans.starts[filled], spans.ends[filled]), np.cumsum(filled)[last_fields] - 1


def _join_words(words: Spans, rows: LineSpans, first_row: list[bytes]) -> tuple[Spans, LineSpans]:
    """Make one field of the words of each angle, in every row as in the first."""
    edges = np.cumsum([0, *(len(field.split()) for field in first_row)])
    if edges[-1] != rows.widths[0]:
        raise IrregularError
    size, width = len(rows.numbers), len(first_row)
    starts = words.starts.reshape(size, -1)[:, edges[:-1]].ravel()
    ends = words.ends.reshape(size, -1)[:, edges[1:] - 1].ravel()
    rows = rows._replace(first_fields=rows.numbers * width, widths=np.full(size, width))
    return Spans(starts, ends), rows


def _after(positions: Ints, start: int = _PAD) -> Ints:
    """Return where each stretch starts, given that the stretches end at `positions`."""
    starts = np.empty_like(positions)
    starts[0] = start
    np.add(positions[:-1], 1, out=starts[1:])
    return starts
