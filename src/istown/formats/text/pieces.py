"""Writing all lines of a block at once, from pieces that each hold a part of every line.

Eight characters are handled at once, as one little-endian 64-bit word.
"""

from functools import cache

import numpy as np

from istown.formats.tables.numbers import write
from istown.formats.text.fields import MAX_TEXT, STAND_IN, Array, Fields, IrregularError
from istown.systems.steps import Floats, Ints, Mask

#: Columns of words, each with the number of bytes it takes. NUL bytes in them are padding.
Piece = list[tuple[Array | np.uint64, int]]

#: For each n from 0 to 8, the mask that keeps the first n characters of a word.
FIRST_BYTES = np.array([(1 << 8 * n) - 1 for n in range(9)], dtype="<u8")
#: How many digits are looked up at a time.
_GROUP = 4
#: Whole numbers below this are exact as floats.
_MAX_EXACT = 1e15
#: If more than this share of the bytes are not NUL, `replace` removes the NULs quickest.
_MOSTLY_TEXT = 0.95


def literal(byte: bytes) -> Piece:
    return [(np.uint64(ord(byte)), 1)]


def only(piece: Piece, lines: Mask) -> Piece:
    """Return a piece that has this text in these lines, and nothing in the others."""
    return [(np.where(lines, word, np.uint64(0)), width) for word, width in piece]


def text(fields: Fields, starts: Ints, ends: Ints) -> Piece:
    """Return a piece that copies a stretch of each line."""
    length = ends - starts
    longest = int(length.max())
    if longest > MAX_TEXT:
        raise IrregularError
    if longest == 0:
        return []
    if longest == 1 == length.min():
        return [(fields.data.take(starts).astype("<u8"), 1)]
    words = fields.words(starts, (longest + 7) // 8)
    return [
        (word & FIRST_BYTES.take(length - at, mode="clip"), min(8, longest - at))
        for word, at in zip(words, range(0, longest, 8), strict=True)
    ]


class Copier:
    """A copier of stretches of any length. Its time grows only with the number of their bytes.

    A piece has a stand-in for each long stretch, which is put back after the pieces are joined.
    """

    def __init__(self, fields: Fields) -> None:
        self._fields = fields
        self._long_starts: list[Ints] = []
        self._long_ends: list[Ints] = []

    def text(self, starts: Ints, ends: Ints) -> Piece:
        """Return a stretch of each line. The stretches must be joined in the block's own order."""
        is_long = ends - starts > MAX_TEXT
        if not is_long.any():
            return text(self._fields, starts, ends)
        self._long_starts.append(starts[is_long])
        self._long_ends.append(ends[is_long])
        short = text(self._fields, starts, np.where(is_long, starts, ends))
        return short + only(literal(STAND_IN), is_long)

    def put_back(self, joined: bytes) -> bytes:
        """Return the joined pieces with the long stretches in their places."""
        if not self._long_starts:
            return joined
        data = self._fields.data.tobytes()
        starts = np.sort(np.concatenate(self._long_starts)).tolist()
        ends = np.sort(np.concatenate(self._long_ends)).tolist()
        parts = [b""] * (2 * len(starts) + 1)
        parts[0::2] = joined.split(STAND_IN)
        parts[1::2] = [data[start:end] for start, end in zip(starts, ends, strict=True)]
        return b"".join(parts)


def number(values: Floats, decimals: int, mark: str) -> Piece:
    """Return a piece with numbers as `numbers.write` gives them, and with nothing for NaN."""
    if np.isnan(values.max()):
        known = ~np.isnan(values)
        return (
            only(number(np.where(known, values, 0), decimals, mark), known) if known.any() else []
        )
    scaled = _scaled_to_whole(values, decimals)
    whole = scaled // 10**decimals
    negative = (values < 0) & (scaled > 0)
    piece = only(literal(b"-"), negative) if negative.any() else []
    piece += _whole_part(whole)
    if decimals:
        piece += literal(mark.encode()) + _fraction(scaled - whole * 10**decimals, decimals)
    return piece


def _scaled_to_whole(values: Floats, decimals: int) -> Ints:
    """Return the rounded values as whole numbers, without the sign and the decimal mark."""
    scaled = np.abs(values) * 10.0**decimals
    largest = float(scaled.max())
    if not largest < _MAX_EXACT:
        raise IrregularError
    rounded = np.rint(scaled)
    whole: Ints = rounded.astype(np.int64)
    # Scaling rounds once, which can tip a value that lies next to a tie.
    for at in np.flatnonzero(np.abs(scaled - rounded) >= 0.5 - largest * 2.0**-51):
        whole[at] = abs(int(write(values[at], decimals, "")))
    return whole


def _fraction(rest: Ints, digits: int) -> Piece:
    piece: Piece = []
    while digits > _GROUP:
        higher = rest // 10**_GROUP
        piece.insert(0, (_digits(_GROUP, _GROUP).take(rest - higher * 10**_GROUP), _GROUP))
        rest, digits = higher, digits - _GROUP
    return [(_digits(digits, digits).take(rest), digits), *piece]


def _whole_part(rest: Ints) -> Piece:
    """Return a piece with the digits of whole numbers, without leading zeros."""
    piece: Piece = []
    digits = len(str(int(rest.max())))
    keep = 1  # the number 0 still has a digit
    while digits > _GROUP:
        higher = rest // 10**_GROUP
        group = rest - higher * 10**_GROUP
        word = _digits(_GROUP, _GROUP).take(group)
        if higher.min() == 0:
            word = np.where(higher > 0, word, _digits(_GROUP, keep).take(group))
        piece.insert(0, (word, _GROUP))
        rest, digits, keep = higher, digits - _GROUP, 0
    return [(_digits(digits, keep).take(rest), digits), *piece]


@cache
def _digits(width: int, keep: int) -> Array:
    """Return a word for every number of `width` digits.

    Leading zeros become NUL, except in the last `keep` places.
    """
    numbers = np.arange(10**width)
    table = np.zeros((len(numbers), 8), np.uint8)
    for place in range(width):
        shown = (numbers >= 10**place) | (place < keep)
        table[:, width - 1 - place] = np.where(shown, ord("0") + numbers // 10**place % 10, 0)
    return table.view("<u8").ravel()


def join(pieces: list[Piece], lines: int) -> bytes:
    """Put the pieces side by side, and remove the padding."""
    parts = [part for piece in pieces for part in piece]
    size = max(sum(width for _, width in parts), 8)
    table = np.zeros((size // 8 + 2, lines), "<u8")
    at = 0
    for word, width in parts:
        index, shift = divmod(at, 8)
        table[index] |= word << np.uint64(8 * shift)
        if shift + width > 8:
            table[index + 1] |= word >> np.uint64(64 - 8 * shift)
        at += width
    return _without_padding(_line_by_line(table, size))


def _line_by_line(table: Array, size: int) -> Array:
    """Return the first `size` bytes of each line, from a table with a row for each word."""
    lines = table.shape[1]
    output = np.empty(lines * size + 8, np.uint8)
    # A line's last word reaches into the next line, so the first words are written last.
    for at in reversed(range(0, size, 8)):
        np.ndarray(lines, "<u8", output, offset=at, strides=size)[:] = table[at // 8]
    return output[:-8]


def _without_padding(characters: Array) -> bytes:
    """Return the bytes without any NUL.

    `replace` is quicker where there are few, and `translate` where there are many.
    """
    if np.count_nonzero(characters) > _MOSTLY_TEXT * characters.size:
        return characters.tobytes().replace(b"\0", b"")
    return characters.tobytes().translate(None, b"\0")
