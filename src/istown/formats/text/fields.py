"""Where the fields of a block of lines are, found for all lines at once."""

from typing import Any, NamedTuple

import numpy as np

from istown.formats.text.dialect import Dialect

Ints = np.ndarray[Any, np.dtype[np.int64]]
Array = np.ndarray[Any, np.dtype[Any]]
_PAD = 16
MAX_TEXT = 256
#: The first three bytes of the words for a total, each with the bit of lower case set.
_TOTALS = np.frombuffer(b"sam\0all\0sum\0tot\0sub\0me\xe3\0me\xf0\0ave\0mea\0", "<u4")


class Fields(NamedTuple):
    """Where things are in a block. The arrays have an item for each row of data."""

    data: Array
    #: Where all fields start and end, and which is each row's first. None if all rows are alike.
    starts: Ints
    ends: Ints
    first: Ints | None
    counts: Ints
    #: Each row's line in the block, where it starts, where its text ends, and its line end ends.
    lines: Ints
    line_starts: Ints
    text_ends: Ints
    line_ends: Ints
    #: Where the text before each row starts. Comments and blank lines go with the next row.
    lead_starts: Ints
    comments: list[tuple[int, bytes]]
    total: int
    #: What follows the last row.
    tail: bytes
    #: Whether any field is in quotes.
    quoted: bool

    def column(self, column: int) -> tuple[Ints, Ints]:
        """Where a column's fields start and end. A short row gives an empty one."""
        if self.first is None:
            return self.starts[column :: self.counts[0]], self.ends[column :: self.counts[0]]
        ends = self.ends[self.first + np.minimum(column, self.counts - 1)]
        starts = self.starts.take(self.first + column, mode="clip")
        return np.where(column < self.counts, starts, ends), ends

    def inner(self, column: int) -> tuple[Ints, Ints]:
        """The same, within any quotes."""
        starts, ends = self.column(column)
        if not self.quoted:
            return starts, ends
        quoted = (self.data.take(starts) == 34) & (starts < ends)
        return starts + quoted, ends - quoted

    def line(self, row: int) -> bytes:
        return self.data[self.line_starts[row] : self.text_ends[row]].tobytes()

    def totals(self, before: int) -> list[int]:
        """The rows with a field, before this column, that may say "total"."""
        found: list[int] = []
        for column in range(before):
            start = self.words(self.inner(column)[0], 1)[0].astype("<u4") | np.uint32(0x20202020)
            found += np.flatnonzero(np.isin(start & np.uint32(0xFFFFFF), _TOTALS)).tolist()
        return found

    def words(self, at: Ints, count: int) -> Array:
        """`count` words from each offset, a row for each word."""
        size = 8 * count
        windows: Array = np.ndarray((len(self.data) - size + 1,), f"V{size}", self.data, strides=1)
        return windows[at].view("<u8").reshape(-1, count).T


def split(block: bytes, dialect: Dialect, segments: bool = False) -> Fields | None:
    """Find the fields, unless line ends are mixed or quoting is odd. `segments` passes > lines."""
    eol = 10 if b"\n" in block else 13
    if block[-1] != eol or b"\0" in block:
        return None
    data = np.frombuffer(b"".join([b"0" * _PAD, block, bytes(MAX_TEXT + 8)]), np.uint8)
    body = data[: _PAD + len(block)]
    spaced = dialect.delimiter is None
    gaps = (
        body <= 32 if dialect.delimiter is None else (body == dialect.delimiter[0]) | (body == eol)
    )
    quoted = b'"' in block and not dialect.awk and _starts_with_quote(body, gaps)
    ends = _outside_quotes(data, gaps, spaced) if quoted else np.flatnonzero(gaps)
    if ends is None:
        return None
    starts, found = _after(ends), data.take(ends)
    last = np.flatnonzero(found == eol)
    text_ends = ends.take(last)
    line_starts, line_ends, total = _after(text_ends), text_ends + 1, len(last)
    if eol == 10 and b"\r" in block:
        text_ends -= 1
        if np.count_nonzero(body == 13) != total or (data.take(text_ends) != 13).any():
            return None
    if spaced:
        blank = (found == 32) | (found == 9) | (found == 10) | (found == 13)
        if not blank.all():
            return None
        if not (filled := starts < ends).all():
            starts, ends, last = starts[filled], ends[filled], np.cumsum(filled)[last] - 1
    else:
        ends[last] = text_ends
        if b" " in block:
            starts += (data[starts] == 32) & (starts < ends)
    first = _after(last, 0)
    counts, lines = last + 1 - first, np.arange(total)
    passing = counts == 0 if spaced else text_ends == line_starts
    comments = []
    if b"#" in block:
        for line in dict.fromkeys(np.searchsorted(line_ends, np.flatnonzero(body == 35), "right")):
            text = block[line_starts[line] - _PAD : text_ends[line] - _PAD]
            if dialect.is_comment(text):
                passing[line] = True
                comments.append((int(line), text))
    if segments and not dialect.awk and b">" in block:
        passing |= data.take(line_starts) == 62
    alike = counts.min() == counts.max() and not passing.any()
    if not alike:
        rows = (first, counts, lines, line_starts, text_ends, line_ends)
        first, counts, lines, line_starts, text_ends, line_ends = (a[~passing] for a in rows)
    if not lines.size or (dialect.spaced_angles and not alike):
        return None
    if dialect.spaced_angles:  # several words are one field, in every line as in the first
        parts = dialect.split(block[: text_ends[0] - _PAD])[1::2]
        edges = np.cumsum([0, *(len(part.split()) for part in parts)])
        if edges[-1] != counts[0]:
            return None
        starts = starts.reshape(total, -1)[:, edges[:-1]].ravel()
        ends, counts = ends.reshape(total, -1)[:, edges[1:] - 1].ravel(), np.full(total, len(parts))
    return Fields(
        *(data, starts, ends, None if alike else first, counts),
        *(lines, line_starts, text_ends, line_ends, _after(line_ends - 1)),
        *(comments, total, block[line_ends[-1] - _PAD :], quoted),
    )


def _starts_with_quote(body: Array, gaps: Array) -> bool:
    """Whether any field may. Other quotes are only text, as in 16.5"N."""
    before = np.flatnonzero(body == 34) - 1
    return bool(before[0] < _PAD or gaps.take(before).any() or (body.take(before) == 32).any())


def _outside_quotes(data: Array, gaps: Array, spaced: bool) -> Ints | None:
    """The gaps that no quotes enclose, if all quotes enclose whole fields within one line."""
    marks = np.flatnonzero(gaps | (data[: len(gaps)] == 34))
    found = data.take(marks)
    is_quote = found == 34
    inside = np.logical_xor.accumulate(is_quote)
    if (inside & ((found == 10) | (found == 13))).any():
        return None
    quotes = marks[is_quote]
    before, after = quotes[0::2] - 1, quotes[1::2] + 1
    opens, closes = gaps.take(before) | (before < _PAD), gaps.take(after) | (data.take(after) == 13)
    if not spaced:  # "" stands for a quote
        opens, closes = opens | (data.take(before) == 34), closes | (data.take(after) == 34)
    return marks[~(is_quote | inside)] if opens.all() and closes.all() else None


def _after(positions: Ints, start: int = _PAD) -> Ints:
    """Where stretches start that each end at one of `positions`."""
    starts = np.empty_like(positions)
    starts[0] = start
    np.add(positions[:-1], 1, out=starts[1:])
    return starts
