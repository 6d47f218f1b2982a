"""The fast path: a block of plain, regular lines is parsed and written with numpy alone.

It gives exactly the bytes of the general path in `_text_table`, or None where it is not sure.
Eight characters are handled at once, as one little-endian 64-bit word.
"""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from istown._steps import Floats
from istown.formats._dialect import Dialect
from istown.formats._numbers import write

Ints = NDArray[np.int64]
Array = NDArray[Any]
#: Columns of words, each with the number of bytes it takes. NUL bytes in them are padding.
Piece = list[tuple[Array | np.uint64, int]]

_PAD = 16
_MAX_TEXT = 256
_U = np.uint64
_EACH = 0x0101010101010101
_LOW = np.array([(1 << 8 * n) - 1 for n in range(9)], dtype="<u8")
_HIGH = ~_LOW[::-1]
_POWERS = 10 ** np.arange(18, dtype=np.int64)


class Fields(NamedTuple):
    """Where things are in a block. `starts` and `ends` have a row for each line."""

    data: NDArray[np.uint8]
    words: NDArray[np.uint64]
    starts: Ints
    ends: Ints
    #: Where each line starts, where its text ends, and where its line end ends.
    line_starts: Ints
    text_ends: Ints
    line_ends: Ints


def split(block: bytes, dialect: Dialect) -> Fields | None:
    """Find the fields, if every line has as many and none is a comment or oddly quoted."""
    eol = 10 if b"\n" in block else 13
    if block[-1] != eol or b"\0" in block or dialect.spaced_angles:
        return None
    if b"#" in block and re.search(rb'[\r\n][\s"]*#', b"\n" + block):
        return None
    data = np.frombuffer(b"".join([b"0" * _PAD, block, bytes(_MAX_TEXT + 8)]), np.uint8)
    body = data[: _PAD + len(block)]
    if dialect.delimiter is None:
        marks = np.flatnonzero(body <= 32)
    else:
        marks = np.flatnonzero((body == dialect.delimiter[0]) | (body == eol))
    found = data[marks]
    text_ends = marks[found == eol]
    line_ends = text_ends + 1
    line_starts = np.concatenate([[_PAD], line_ends[:-1]])
    lines = len(line_ends)
    if eol == 10 and b"\r" in block:
        text_ends = text_ends - 1
        if np.count_nonzero(body == 13) != lines or (data[text_ends] != 13).any():
            return None
    starts: Array = np.concatenate([[_PAD], marks[:-1] + 1])
    ends: Array = marks
    if dialect.delimiter is None:
        if (b'"' in block and not dialect.awk) or not (
            (found == 32) | (found == 9) | (found == 10) | (found == 13)
        ).all():
            return None
        if not (filled := starts < ends).all():
            starts, ends = starts[filled], ends[filled]
    if not starts.size or starts.size % lines:
        return None
    starts, ends = starts.reshape(lines, -1), ends.reshape(lines, -1)
    if (starts[:, 0] < line_starts).any() or (ends[:, -1] >= line_ends).any():
        return None
    if dialect.delimiter is not None:
        ends[:, -1] = text_ends
        if b'"' in block:  # fine where each pair of quotes encloses exactly one field
            quoted = data[starts] == 34
            closed = (data[ends - 1] == 34) & (ends - starts > 1)
            if (quoted != closed).any() or 2 * quoted.sum() != np.count_nonzero(body == 34):
                return None
        starts = starts + (data[starts] == 32) if b" " in block else starts
    words: Array = np.ndarray((len(data) - 7,), "<u8", data, strides=(1,))
    return Fields(data, words, starts, ends, line_starts, text_ends, line_ends)


def parse(fields: Fields, column: int, mark: str) -> Floats | None:
    """A column of plain decimals of up to 16 characters, rounded exactly as float() does."""
    starts, ends = fields.starts[:, column], fields.ends[:, column]
    negative = fields.data[starts] == 45
    length = ends - starts - negative
    if length.min() < 1 or length.max() > 16:
        return None
    point = ord(mark) ^ 48
    total: Any = 0
    after: Any = 0  # the characters from the mark to the end, or 0 where there is no mark
    points = 0
    for part in range(1 + (int(length.max()) > 8)):
        word = fields.words[ends - 8 * (part + 1)]
        word ^= _U(48 * _EACH)
        word &= _HIGH.take(length - 8 * part, mode="clip")
        is_point = word.view(np.uint8) == point
        points += int(np.count_nonzero(is_point))
        flags = is_point.view("<u8")
        word -= flags * _U(point)  # the mark now counts as the digit 0
        if word.view(np.uint8).max() > 9:
            return None
        after = after + (flags * _U(0x0807060504030201 + 8 * part * _EACH) >> _U(56))
        word = (word * _U(10 << 8 | 1)) >> _U(8) & _U(0x00FF00FF00FF00FF)
        word = (word * _U(100 << 16 | 1)) >> _U(16) & _U(0x0000FFFF0000FFFF)
        word = (word * _U(10000 << 32 | 1)) >> _U(32)
        total = total + word.view(np.int64) * 10 ** (8 * part)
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
    """Numbers as `_numbers.write` gives them."""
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


def text(fields: Fields, starts: Ints, ends: Ints) -> Piece | None:
    """A stretch of each line, as it is."""
    length = ends - starts
    longest = int(length.max())
    if longest > _MAX_TEXT:
        return None
    return [
        (fields.words[starts + at] & _LOW.take(length - at, mode="clip"), min(8, longest - at))
        for at in range(0, longest, 8)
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
