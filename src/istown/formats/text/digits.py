"""Reading and writing a column of numbers with numpy, exactly as Python does one by one.

Eight characters are handled at once, as one little-endian 64-bit word.
"""

import math
import re
from functools import cache
from typing import Any

import numpy as np

from istown.formats.tables.numbers import Style, plain, write
from istown.formats.text.dialect import Dialect
from istown.formats.text.fields import MAX_TEXT, Array, Fields, Ints
from istown.systems.steps import Floats, Mask

#: Columns of words, each with the number of bytes it takes. NUL bytes in them are padding.
Piece = list[tuple[Array | np.uint64, int]]

_MAX_SHAPES = 64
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


def parse(
    fields: Fields,
    group: tuple[int, ...],
    dialect: Dialect,
    style: Style,
    axis: int | None = None,
    west: bool = False,
) -> Floats | None:
    """A column of numbers or, with `axis`, of angles. Exponents go through float() one by one."""
    mark, (starts, ends) = style.mark, fields.inner(group[0])
    if len(group) > 1:
        starts, ends = fields.column(group[0])[0], fields.column(group[-1])[1]
        gap = dialect.delimiter or b" "
        return _by_shape(fields, starts, ends, dialect, style, axis, gap, west and axis == 0)
    is_plain = axis is not None or mark not in style.doubtful
    first = fields.data[starts[0] : ends[0]].tobytes()
    if (
        is_plain
        and re.fullmatch(plain(mark).encode(), first)
        and ((values := _short_decimals(fields, starts, ends, mark)) is not None)
    ):
        return values
    if (
        values := _by_shape(fields, starts, ends, dialect, style, axis)
    ) is not None or not is_plain:
        return values
    listed = join([text(fields, starts, ends), literal(b"\n")], len(starts))
    if listed is None or not re.fullmatch(f"(?:{plain(mark)}\n)*+".encode(), listed):
        return None
    return np.array(list(map(float, listed.replace(b",", b".").split())))


def _by_shape(
    fields: Fields,
    starts: Ints,
    ends: Ints,
    dialect: Dialect,
    style: Style,
    axis: int | None,
    gap: bytes = b" ",
    west: bool = False,
) -> Floats | None:
    """Fields that differ only in their digits are read alike, as the general parser reads one."""
    words = text(fields, starts, ends)
    if not words or len(words) > 5:
        return None
    characters = np.column_stack([word for word, _ in words]).view(np.uint8)
    digits = characters - np.uint8(48)
    digits *= digits < 10
    shapes = (characters - digits).view("<u8")  # every digit is now 0
    values, rest = np.empty(len(starts)), np.ones(len(starts), dtype=bool)
    for _ in range(_MAX_SHAPES):
        shape = shapes[rest.argmax()]
        same = np.logical_and.reduce([shapes[:, i] == word for i, word in enumerate(shape)])
        model = shape.tobytes().rstrip(b"\0").replace(b"0", b"1").replace(gap, b" ")
        found = _like(model, digits if same.all() else digits[same], dialect, style, axis)
        if found is None:
            return None
        values[same] = -np.abs(found) if west and not re.search(b"(?i)[EA]", model) else found
        rest &= ~same
        if not rest.any():
            return values
    return None


def _like(
    model: bytes, digits: Array, dialect: Dialect, style: Style, axis: int | None
) -> Floats | None:
    """The values of fields that are `model` but for their `digits`."""
    if not model or model != model.strip() or re.search(rb"(?i)\d[.,]?e[-+]?\d", model):
        return None
    cell = dialect.cells([b"", model, b""])[0].replace('""', '"')
    try:
        value = style.number(cell) if axis is None else style.degrees(cell, axis)
    except ValueError:
        return None
    total: Any = 0.0
    parts = re.finditer(rb"1.*1|1" if axis is None else rb"[.,]?1+(?:[.,]1+)?", model)
    for index, part in enumerate(parts):
        places = [at for at in range(*part.span()) if model[at] == 49]
        if len(places) > 15:
            return None
        whole = digits[:, places[0]].astype(np.int64)
        grouped = axis is None and abs(value) > 1000 and re.match(rb"1{1,3}[^1]", part[0])
        if grouped and not whole.all():  # 0.123 has no thousands
            return None
        for at in places[1:]:
            whole *= 10
            whole += digits[:, at]
        size = abs(value) if axis is None else float(part[0].replace(b",", b"."))
        number = whole / 10.0 ** round(math.log10(int("1" * len(places)) / size))
        if index and (number >= 60).any():
            return None
        total = total + number / 60**index
    result: Floats = -total if value < 0 else total
    return result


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
    if longest > MAX_TEXT or not longest:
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
