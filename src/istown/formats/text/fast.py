"""The fast path: a block of lines with plain numbers is parsed and written with numpy alone.

It gives exactly the bytes of the general path in `write`, or None where it is not sure.
Eight characters are handled at once, as one little-endian 64-bit word.
"""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from istown.formats.tables.numbers import plain, write
from istown.formats.text.dialect import Dialect
from istown.systems.steps import Floats, Mask

Ints = np.ndarray[Any, np.dtype[np.int64]]
Array = np.ndarray[Any, np.dtype[Any]]
#: Columns of words, each with the number of bytes it takes. NUL bytes in them are padding.
Piece = list[tuple[Array | np.uint64, int]]

_PAD = 16
_MAX_TEXT = 256
_U = np.uint64
_EACH = 0x0101010101010101
_LOW = np.array([(1 << 8 * n) - 1 for n in range(9)], dtype="<u8")
_HIGH = ~_LOW[::-1]
_PAIRS = [
    (_U(10 << 8 | 1), _U(8), _U(0x00FF00FF00FF00FF)),
    (_U(100 << 16 | 1), _U(16), _U(0x0000FFFF0000FFFF)),
    (_U(10000 << 32 | 1), _U(32), _U(0xFFFFFFFF)),
]
_POWERS = 10 ** np.arange(18, dtype=np.int64)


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

    def column(self, column: int) -> tuple[Ints, Ints]:
        """Where a column's fields start and end. A short row gives an empty one."""
        if self.first is None:
            return self.starts[column :: self.counts[0]], self.ends[column :: self.counts[0]]
        ends = self.ends[self.first + np.minimum(column, self.counts - 1)]
        starts = self.starts.take(self.first + column, mode="clip")
        return np.where(column < self.counts, starts, ends), ends

    def words(self, at: Ints, count: int) -> Array:
        """`count` words from each offset, a row for each word."""
        size = 8 * count
        windows: Array = np.ndarray((len(self.data) - size + 1,), f"V{size}", self.data, strides=1)
        return windows[at].view("<u8").reshape(-1, count).T


def split(block: bytes, dialect: Dialect) -> Fields | None:
    """Find the fields, unless the block has mixed line ends or odd quoting."""
    eol = 10 if b"\n" in block else 13
    if block[-1] != eol or b"\0" in block or dialect.spaced_angles:
        return None
    data = np.frombuffer(b"".join([b"0" * _PAD, block, bytes(_MAX_TEXT + 8)]), np.uint8)
    body = data[: _PAD + len(block)]
    spaced = dialect.delimiter is None
    if dialect.delimiter is None:
        ends = np.flatnonzero(body <= 32)
    else:
        ends = np.flatnonzero((body == dialect.delimiter[0]) | (body == eol))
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
        if not blank.all() or (b'"' in block and not dialect.awk):
            return None
        if not (filled := starts < ends).all():
            starts, ends, last = starts[filled], ends[filled], np.cumsum(filled)[last] - 1
    else:
        ends[last] = text_ends
        if b'"' in block:  # fine where each pair of quotes encloses exactly one field
            quoted = data[starts] == 34
            closed = (data[ends - 1] == 34) & (ends - starts > 1)
            if (quoted != closed).any() or 2 * quoted.sum() != np.count_nonzero(body == 34):
                return None
        if b" " in block:
            starts += (data[starts] == 32) & (starts < ends)
    first = _after(last, 0)
    counts, lines = last + 1 - first, np.arange(total)
    passing = counts == 0 if spaced else text_ends == line_starts
    comments = []
    if b"#" in block:
        for line in np.unique(np.searchsorted(line_ends, np.flatnonzero(body == 35), "right")):
            text = block[line_starts[line] - _PAD : text_ends[line] - _PAD]
            if dialect.is_comment(text):
                passing[line] = True
                comments.append((int(line), text))
    alike = counts.min() == counts.max() and not passing.any()
    if not alike:
        rows = (first, counts, lines, line_starts, text_ends, line_ends)
        first, counts, lines, line_starts, text_ends, line_ends = (a[~passing] for a in rows)
    if not lines.size:
        return None
    return Fields(
        *(data, starts, ends, None if alike else first, counts),
        *(lines, line_starts, text_ends, line_ends, _after(line_ends - 1)),
        *(comments, total, block[line_ends[-1] - _PAD :]),
    )


def _after(positions: Ints, start: int = _PAD) -> Ints:
    """Where stretches start that each end at one of `positions`."""
    starts = np.empty_like(positions)
    starts[0] = start
    np.add(positions[:-1], 1, out=starts[1:])
    return starts


def parse(fields: Fields, column: int, mark: str) -> Floats | None:
    """A column of plain numbers. Long ones and exponents go through float() one by one."""
    starts, ends = fields.column(column)
    if (values := _short_decimals(fields, starts, ends, mark)) is not None:
        return values
    listed = join([text(fields, starts, ends), literal(b"\n")], len(starts))
    if listed is None or not re.fullmatch(f"(?:{plain(mark)}\n)*+".encode(), listed):
        return None
    return np.array(list(map(float, listed.replace(b",", b".").split())))


def _short_decimals(fields: Fields, starts: Ints, ends: Ints, mark: str) -> Floats | None:
    """Decimals of up to 16 characters, rounded exactly as float() does."""
    negative = fields.data.take(starts) == 45
    length = ends - starts - negative
    longest = int(length.max())
    if length.min() < 1 or longest > 16:
        return None
    point, parts = ord(mark) ^ 48, 1 + (longest > 8)
    total: Any = None
    after: Any = None  # the characters from the mark to the end, or 0 where there is no mark
    points = 0
    for part, characters in enumerate(fields.words(ends - 8 * parts, parts)[::-1]):
        word = characters ^ _U(48 * _EACH)
        word &= _HIGH.take(length - 8 if part else length, mode="clip")
        is_point = word.view(np.uint8) == point
        flags, found = is_point.view("<u8"), int(np.count_nonzero(is_point))
        if found or not part:
            points += found
            word -= flags * _U(point)  # the mark now counts as the digit 0
            flags *= _U(0x0807060504030201 + 8 * part * _EACH)
            flags >>= _U(56)
            after = after + flags if part else flags
        if word.view(np.uint8).max() > 9:
            return None
        for factor, bits, keep in _PAIRS:  # digits to pairs, to fours, to one number
            word *= factor
            word >>= bits
            word &= keep
        total = total + word.view(np.int64) * 10**8 if part else word.view(np.int64)
    after = after.view(np.int64)
    if points != np.count_nonzero(after) or (after == 1).any():
        return None
    if after.min() == after.max():
        after = after[0]
    scale = _POWERS[np.maximum(after - 1, 0)]
    total -= total // _POWERS[after] * (9 * scale * (after > 0))  # take that digit out again
    # Under 2**53, both numbers are exact as floats, so their quotient is correctly rounded.
    values: Floats = total / scale
    return np.negative(values, out=values, where=negative) if negative.any() else values


@cache
def _digits(width: int, keep: int) -> Array:
    """Words for all numbers of `width` digits. Leading zeros are NUL, but for the last `keep`."""
    numbers = np.arange(10**width)
    table = np.zeros((len(numbers), 8), np.uint8)
    for place in range(width):
        shown = (numbers >= 10**place) | (place < keep)
        table[:, width - 1 - place] = (48 + numbers // 10**place % 10) * shown
    return table.view("<u8").ravel()


def number(values: Floats, decimals: int, mark: str) -> Piece | None:
    """Numbers as `numbers.write` gives them."""
    scaled = np.abs(values) * 10.0**decimals
    largest = float(scaled.max())
    if not largest < 1e15:
        return None
    rounded = np.rint(scaled)
    rest = rounded.astype(np.int64)
    # Scaling rounds once, which can tip a value that lies next to a tie.
    for at in np.flatnonzero(np.abs(scaled - rounded) >= 0.5 - largest * 2.0**-51):
        rest[at] = abs(int(write(values[at], decimals, "")))
    negative = (values < 0) & (rest > 0)
    whole_digits = max(len(str(int(rest.max()))) - decimals, 1)
    piece: Piece = []
    for total, fraction in (decimals, True), (whole_digits, False):
        for done in range(0, total, 4):
            width = min(4, total - done)
            higher = rest // 10**width
            group = rest - higher * 10**width
            if fraction or higher.min() > 0:
                word = _digits(width, width).take(group)
            else:
                word = _digits(width, int(done == 0)).take(group)
                if higher.max() > 0:
                    word = np.where(higher > 0, _digits(width, width).take(group), word)
            piece.append((word, width))
            rest = higher
        if fraction and decimals:
            piece += literal(mark.encode())
    if negative.any():
        piece.append((negative * _U(45), 1))
    return piece[::-1]


def literal(byte: bytes) -> Piece:
    return [(_U(byte[0]), 1)]


def space(where: Mask) -> Piece:
    return [(where * _U(32), 1)]


def text(fields: Fields, starts: Ints, ends: Ints) -> Piece | None:
    """A stretch of each line, as it is."""
    length = ends - starts
    longest = int(length.max())
    if longest > _MAX_TEXT or not longest:
        return None if longest else []
    if longest == 1 == length.min():
        return [(fields.data.take(starts).astype("<u8"), 1)]
    words = fields.words(starts, (longest + 7) // 8)
    return [
        (word & _LOW.take(length - at, mode="clip"), min(8, longest - at))
        for word, at in zip(words, range(0, longest, 8), strict=True)
    ]


def join(pieces: list[Piece | None], lines: int) -> bytes | None:
    """Lay the pieces side by side, and squeeze out the padding."""
    if any(piece is None for piece in pieces):
        return None
    parts = [part for piece in pieces for part in piece or ()]
    size = sum(width for _, width in parts)
    table = np.zeros((size // 8 + 2, lines), "<u8")
    at = 0
    for word, width in parts:
        index, shift = divmod(at, 8)
        table[index] |= word << _U(8 * shift)
        if shift + width > 8:
            table[index + 1] |= word >> _U(64 - 8 * shift)
        at += width
    return table[: (size + 7) // 8].T.tobytes().translate(None, b"\0")
