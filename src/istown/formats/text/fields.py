"""Where the fields of a block of lines are, found for all lines at once."""

from typing import Any, NamedTuple

import numpy as np

from istown.formats.text.dialect import Dialect
from istown.systems.steps import Ints, Mask

Array = np.ndarray[Any, np.dtype[Any]]
#: The longest stretch of a line that can be copied.
MAX_TEXT = 256
#: How many bytes are put before a block, so that whole words can be read before its first field.
_PAD = 16
_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _GREATER = b'\t\n\r "#>'


class Spans(NamedTuple):
    """Where some stretches of a block start and end."""

    starts: Ints
    ends: Ints


class Lines(NamedTuple):
    """Each array has an item for each line."""

    #: Its index in the block.
    numbers: Ints
    starts: Ints
    #: Where its text ends, and where its line end does.
    text_ends: Ints
    ends: Ints
    #: The index of its first field, and how many fields it has.
    first_fields: Ints
    widths: Ints

    def only(self, some: Mask) -> "Lines":
        return Lines(*(array[some] for array in self))


class Fields(NamedTuple):
    data: Array
    spans: Spans
    #: The lines that are rows of data.
    rows: Lines
    #: Whether every line is a row, and all are equally wide.
    is_regular: bool
    #: The index and the text of each comment line.
    comments: list[tuple[int, bytes]]
    line_count: int
    #: What follows the last row.
    tail: bytes
    has_quotes: bool

    def lead_starts(self) -> Ints:
        """Where the text before each row starts. Comments and blank lines go with the next row."""
        return _after(self.rows.ends - 1)

    def column(self, column: int) -> Spans:
        """A short row gives an empty field."""
        first, widths = self.rows.first_fields, self.rows.widths
        if self.is_regular and column < widths[0]:
            every_row = slice(column, None, widths[0])
            return Spans(self.spans.starts[every_row], self.spans.ends[every_row])
        ends = self.spans.ends[first + np.minimum(column, widths - 1)]
        starts = self.spans.starts.take(first + column, mode="clip")
        return Spans(np.where(column < widths, starts, ends), ends)

    def inner(self, column: int) -> Spans:
        """The same, within any quotes."""
        starts, ends = self.column(column)
        if not self.has_quotes:
            return Spans(starts, ends)
        quoted = (self.data.take(starts) == _QUOTE) & (starts < ends)
        return Spans(starts + quoted, ends - quoted)

    def line(self, row: int) -> bytes:
        return self.data[self.rows.starts[row] : self.rows.text_ends[row]].tobytes()

    def words(self, at: Ints, count: int) -> Array:
        """`count` words from each offset, a row for each word."""
        size = 8 * count
        windows: Array = np.ndarray((len(self.data) - size + 1,), f"V{size}", self.data, strides=1)
        return windows[at].view("<u8").reshape(-1, count).T


class IrregularError(Exception):
    """A block has something that only the general path can judge."""


def split(block: bytes, dialect: Dialect, has_segments: bool = False) -> Fields:
    """Raises IrregularError for mixed line ends or odd quoting. `has_segments` passes > lines."""
    splitter = _Splitter(block, dialect)
    spans, lines = splitter.fields_and_lines()
    comments = splitter.comments(lines)
    passing = lines.widths == 0 if dialect.delimiter is None else lines.starts == lines.text_ends
    passing[[number for number, _ in comments]] = True
    if has_segments and not dialect.awk and b">" in block:
        passing |= splitter.data.take(lines.starts) == _GREATER

    is_regular = lines.widths.min() == lines.widths.max() and not passing.any()
    rows = lines if is_regular else lines.only(~passing)
    if not rows.numbers.size or (dialect.spaced_angles and not is_regular):
        raise IrregularError
    if dialect.spaced_angles:
        spans, rows = _join_words(spans, rows, dialect.split(splitter.text(rows, 0))[1::2])
    return Fields(
        data=splitter.data,
        spans=spans,
        rows=rows,
        is_regular=is_regular,
        comments=comments,
        line_count=len(lines.numbers),
        tail=block[rows.ends[-1] - _PAD :],
        has_quotes=splitter.has_quotes,
    )


class _Splitter:
    def __init__(self, block: bytes, dialect: Dialect) -> None:
        self.block, self.dialect = block, dialect
        self.line_end = _LF if b"\n" in block else _CR
        if block[-1] != self.line_end or b"\0" in block or dialect.labelled:
            raise IrregularError
        self.data = np.frombuffer(b"".join([b"0" * _PAD, block, bytes(MAX_TEXT + 8)]), np.uint8)
        self.body = self.data[: _PAD + len(block)]
        if dialect.delimiter is None:
            self.is_gap = self.body <= _SPACE
        else:
            self.is_gap = (self.body == dialect.delimiter[0]) | (self.body == self.line_end)
        self.has_quotes = b'"' in block and not dialect.awk and self._a_field_starts_with_quote()

    def fields_and_lines(self) -> tuple[Spans, Lines]:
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
            self._skip_leading_spaces(spans)
        first_fields = _after(last_fields, start=0)
        lines = Lines(
            numbers=np.arange(len(line_ends)),
            starts=_after(line_ends),
            text_ends=text_ends,
            ends=line_ends + 1,
            first_fields=first_fields,
            widths=last_fields + 1 - first_fields,
        )
        return spans, lines

    def text(self, lines: Lines, index: int) -> bytes:
        return self.block[lines.starts[index] - _PAD : lines.text_ends[index] - _PAD]

    def comments(self, lines: Lines) -> list[tuple[int, bytes]]:
        if b"#" not in self.block:
            return []
        with_hash = np.searchsorted(lines.ends, np.flatnonzero(self.body == _HASH), "right")
        texts = {index: self.text(lines, index) for index in with_hash.tolist()}
        return [(index, text) for index, text in texts.items() if self.dialect.is_comment(text)]

    def _before_carriage_returns(self, line_ends: Ints) -> Ints:
        """Either every line ends in CRLF, or none does."""
        if self.line_end == _CR or b"\r" not in self.block:
            return line_ends
        returns = line_ends - 1
        all_have_one = (self.data.take(returns) == _CR).all()
        if not all_have_one or np.count_nonzero(self.body == _CR) != len(returns):
            raise IrregularError
        return returns

    def _skip_leading_spaces(self, spans: Spans) -> None:
        """One space, as in "a, b"."""
        if b" " in self.block:
            starts, ends = spans
            starts += (self.data[starts] == _SPACE) & (starts < ends)

    def _a_field_starts_with_quote(self) -> bool:
        """Whether any may. Other quotes are only text, as in 16.5"N."""
        before = np.flatnonzero(self.body == _QUOTE) - 1
        if before[0] < _PAD or self.is_gap.take(before).any():
            return True
        return bool((self.body.take(before) == _SPACE).any())

    def _gaps_outside_quotes(self) -> Ints:
        marks = np.flatnonzero(self.is_gap | (self.body == _QUOTE))
        found = self.data.take(marks)
        is_quote = found == _QUOTE
        inside = np.logical_xor.accumulate(is_quote)
        if (inside & ((found == _LF) | (found == _CR))).any():
            raise IrregularError
        self._check_quotes_enclose_fields(marks[is_quote])
        outside: Ints = marks[~(is_quote | inside)]
        return outside

    def _check_quotes_enclose_fields(self, quotes: Ints) -> None:
        before, after = quotes[0::2] - 1, quotes[1::2] + 1
        opens = self.is_gap.take(before) | (before < _PAD)
        closes = self.is_gap.take(after) | (self.data.take(after) == _CR)
        if self.dialect.delimiter is not None:  # "" stands for a quote
            opens |= self.data.take(before) == _QUOTE
            closes |= self.data.take(after) == _QUOTE
        if not (opens.all() and closes.all()):
            raise IrregularError


def _check_white_space(gaps: Array) -> None:
    """Other control characters are no gaps to the general path."""
    if not ((gaps == _SPACE) | (gaps == _TAB) | (gaps == _LF) | (gaps == _CR)).all():
        raise IrregularError


def _without_empty_fields(spans: Spans, last_fields: Ints) -> tuple[Spans, Ints]:
    """A run of white space is one gap."""
    filled = spans.starts < spans.ends
    if filled.all():
        return spans, last_fields
    return Spans(spans.starts[filled], spans.ends[filled]), np.cumsum(filled)[last_fields] - 1


def _join_words(words: Spans, rows: Lines, first_row: list[bytes]) -> tuple[Spans, Lines]:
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
    """Where stretches start that each end at one of `positions`."""
    starts = np.empty_like(positions)
    starts[0] = start
    np.add(positions[:-1], 1, out=starts[1:])
    return starts
