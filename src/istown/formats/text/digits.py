"""Reading a column of numbers with numpy, exactly as Python does one by one.

Eight characters are handled at once, as one little-endian 64-bit word.
"""

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from istown.formats.tables.numbers import LONGITUDE, Style, plain
from istown.formats.tables.pair import Group
from istown.formats.text import pieces
from istown.formats.text.dialect import Dialect
from istown.formats.text.fields import Array, Fields, IrregularError, Spans
from istown.systems.steps import Floats, Ints, Mask

#: Fields have one shape if only their digits differ. At most this many shapes are read.
_MAX_SHAPES = 64
#: The longest field that is read, in words of eight characters.
_MAX_WORDS = 5
#: With more, a whole number is not exact as a float.
_MAX_DIGITS = 15
_ZERO = ord("0")
_ONE = ord("1")
_MINUS = ord("-")
#: Times a byte, this gives a word with that byte in all eight places.
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = ~pieces.FIRST_BYTES[::-1]
#: A factor and a shift for each step from digits to pairs, to fours, to one number. Each step
#: joins the two halves of every integer of its type.
_FOLDS: list[tuple[Any, Any]] = [
    (np.uint16(10 << 8 | 1), np.uint16(8)),
    (np.uint32(100 << 16 | 1), np.uint32(16)),
    (np.uint64(10000 << 32 | 1), np.uint64(32)),
]
_POWERS = 10 ** np.arange(18, dtype=np.int64)


class Notation(NamedTuple):
    """How the fields of a column are written."""

    dialect: Dialect
    style: Style
    #: LONGITUDE or LATITUDE, or None for a plain number.
    angle: str | None = None
    unsigned_is_west: bool = False


def parse(fields: Fields, group: Group, notation: Notation) -> Floats:
    """Return the numbers of a column, with NaN for an empty field.

    Raise IrregularError for a field that only the general path can read.
    """
    if notation.angle and notation.style.packing:
        raise IrregularError
    if len(group) > 1:
        parts = [fields.column(column) for column in group]
        if any((part.starts == part.ends).any() for part in parts):
            raise IrregularError  # or else the seconds would be taken for the missing minutes
        spans = Spans(parts[0].starts, parts[-1].ends)
        return _by_shape(fields, spans, notation, gap=notation.dialect.delimiter or b" ")
    starts, ends = spans = Spans(*map(np.ascontiguousarray, fields.inner(*group)))
    filled = starts < ends
    if filled.all():
        return _parse_spans(fields, spans, notation)
    values = np.full(len(starts), np.nan)
    if filled.any():
        values[filled] = _parse_spans(fields, Spans(starts[filled], ends[filled]), notation)
    return values


def parse_or_none(fields: Fields, column: int, notation: Notation) -> Floats:
    """Return the numbers in a column that may hold anything, with NaN for the other fields."""
    starts, ends = fields.inner(column)
    first, last = fields.data.take(starts), fields.data.take(ends - 1)
    may_be = (_is_digit(first) | (first == _MINUS)) & _is_digit(last)
    may_be &= (starts < ends) & (ends - starts <= 8 * _MAX_WORDS)
    values = np.full(len(starts), np.nan)
    if may_be.any():
        spans = Spans(starts[may_be], ends[may_be])
        try:
            values[may_be] = _short_decimals(fields, spans, notation.style.mark)
        except IrregularError:
            values[may_be] = _by_shape(fields, spans, notation, forgiving=True)
    return values


def may_have_digits(fields: Fields, column: int, count: int, mark: str) -> bool:
    """Return whether any field may have `count` digits before its mark, without reading them."""
    starts, ends = fields.inner(column)
    starts = starts[ends - starts >= count]
    (first_bytes,) = fields.words(starts, 1)
    is_mark = np.ascontiguousarray(first_bytes).view(np.uint8) == ord(mark)
    return not (is_mark.view("<u8") & pieces.FIRST_BYTES[min(count, 8)]).all()


def have_mark(fields: Fields, spans: Spans, mark: str) -> Mask:
    """Return which of these numbers are written with the decimal mark."""
    found = np.zeros(len(spans.starts), bool)
    for word, _ in pieces.text(fields, *spans):
        is_mark = np.asarray(word).view(np.uint8) == ord(mark)
        found |= is_mark.view("<u8") != 0
    return found


def _is_digit(characters: Array) -> Mask:
    return np.asarray(characters - np.uint8(_ZERO) < 10)


def _parse_spans(fields: Fields, spans: Spans, notation: Notation) -> Floats:
    """Return the numbers in some fields, read in the quickest way that works."""
    mark = notation.style.mark
    if notation.unsigned_is_west:
        return _by_shape(fields, spans, notation)
    if notation.angle is None and mark in notation.style.doubtful:
        return _by_shape(fields, spans, notation)
    with suppress(IrregularError):
        return _short_decimals(fields, spans, mark)
    with suppress(IrregularError):
        return _by_shape(fields, spans, notation)
    return _one_by_one(fields, spans, mark)


def _one_by_one(fields: Fields, spans: Spans, mark: str) -> Floats:
    """Read the fields with Python's float. This is for long numbers, and those with exponents."""
    listed = pieces.join([pieces.text(fields, *spans), pieces.literal(b"\n")], len(spans.starts))
    has_line_each = listed.count(b"\n") == len(spans.starts)
    if not has_line_each or not re.fullmatch(f"(?:{plain(mark)}\n)*+".encode(), listed):
        raise IrregularError
    return np.array(list(map(float, listed.replace(b",", b".").split())))


def _by_shape(
    fields: Fields, spans: Spans, notation: Notation, gap: bytes = b" ", forgiving: bool = False
) -> Floats:
    """Read together the fields that differ only in their digits.

    The general parser reads one model of each shape. With `forgiving`, a field that cannot be read
    gives NaN.
    """
    words = [word for word, _ in pieces.text(fields, *spans)]
    if not 0 < len(words) <= _MAX_WORDS:
        raise IrregularError
    characters = np.column_stack(words).view(np.uint8)
    digits = characters - np.uint8(_ZERO)
    digits *= digits < 10
    shapes = (characters - digits).view("<u8")  # every digit is now 0
    values, unread = np.full(len(shapes), np.nan), np.ones(len(shapes), dtype=bool)
    for _ in range(_MAX_SHAPES):
        shape = shapes[unread.argmax()]
        same = np.logical_and.reduce([shapes[:, i] == word for i, word in enumerate(shape)])
        model = shape.tobytes().rstrip(b"\0").replace(b"0", b"1").replace(gap, b" ")
        with suppress(IrregularError):
            values[same] = _like(model, digits if same.all() else digits[same], notation)
        unread &= ~same
        if not unread.any():
            break
    if not forgiving and np.isnan(values).any():
        raise IrregularError
    return values


def _like(model: bytes, digits: Array, notation: Notation) -> Floats:
    """Return the values of fields that have the shape of `model`, with their own `digits`.

    Every digit in `model` is 1.
    """
    value = _value_of(model, notation)
    if notation.angle is None:
        sizes = _numbers_like(model, abs(value), digits)
    else:
        sizes = _angles_like(model, digits)
    is_west = notation.unsigned_is_west and notation.angle == LONGITUDE
    if value < 0 or (is_west and not re.search(b"(?i)[EA]", model)):
        return -sizes
    return sizes


def _value_of(model: bytes, notation: Notation) -> float:
    has_exponent = re.search(rb"(?i)\d[.,]?e[-+]?\d", model)
    if not model or model != model.strip() or b"\n" in model or has_exponent:
        raise IrregularError
    (cell,) = notation.dialect.cells([b"", model, b""])
    cell = cell.replace('""', '"')
    try:
        if notation.angle is None:
            return notation.style.number(cell)
        return notation.style.degrees(cell, notation.angle)
    except ValueError:
        raise IrregularError from None


def _numbers_like(model: bytes, size: float, digits: Array) -> Floats:
    places = _places_of_digits(model, 0, len(model))
    has_thousands = size > 1000 and re.match(rb"1{1,3}[^1]", model[places[0] : places[-1] + 1])
    if has_thousands and not digits[:, places[0]].all():  # 0.123 has no thousands
        raise IrregularError
    return _scaled_like(size, digits, places)


def _angles_like(model: bytes, digits: Array) -> Floats:
    degrees = np.zeros(len(digits))
    for index, part in enumerate(re.finditer(rb"[.,]?1+(?:[.,]1+)?", model)):
        size = float(part[0].replace(b",", b"."))
        values = _scaled_like(size, digits, _places_of_digits(model, *part.span()))
        if index > 0 and (values >= 60).any():
            raise IrregularError
        degrees += values / 60**index
    return degrees


def _places_of_digits(model: bytes, start: int, end: int) -> list[int]:
    places = [at for at in range(start, end) if model[at] == _ONE]
    if len(places) > _MAX_DIGITS:
        raise IrregularError
    return places


def _scaled_like(size: float, digits: Array, places: list[int]) -> Floats:
    """Return the digits as numbers, with as many decimals as the model has.

    `size` is the value of the model, in which every digit is 1.
    """
    whole = digits[:, places[0]].astype(np.int64)
    for at in places[1:]:
        whole *= 10
        whole += digits[:, at]
    decimals = round(math.log10(int("1" * len(places)) / size))
    values: Floats = whole / 10.0**decimals
    return values


def _short_decimals(fields: Fields, spans: Spans, mark: str) -> Floats:
    """Read decimal numbers of up to 16 characters, rounded exactly as float() rounds them."""
    starts, ends = spans
    negative = fields.data.take(starts) == _MINUS
    length = ends - starts - negative
    longest = int(length.max())
    first = fields.data[starts[0] : ends[0]].tobytes()
    if length.min() < 1 or longest > 16 or not re.fullmatch(plain(mark).encode(), first):
        raise IrregularError
    count = 1 if longest <= 8 else 2
    *earlier, last = fields.words(ends - 8 * count, count)
    whole, from_mark, marks = _read_word(last, length, mark, behind=0)
    for word in earlier:
        higher, also_from_mark, more_marks = _read_word(word, length - 8, mark, behind=8)
        whole += higher * 10**8
        from_mark += also_from_mark
        marks += more_marks
    has_two_marks = marks != np.count_nonzero(from_mark)
    if has_two_marks or (from_mark == 1).any():
        raise IrregularError
    values = _with_decimals(whole, from_mark)
    if negative.any():
        np.negative(values, out=values, where=negative)
    return values


def _read_word(characters: Array, length: Ints, mark: str, behind: int) -> tuple[Ints, Ints, int]:
    """Read the last `length` characters of each word. `behind` more follow them in the field.

    Returns their number, in which a decimal mark counts as the digit 0; how many characters there
    are from the mark to the field's end, or 0 without a mark; and how many marks there are in all.
    """
    word = characters ^ np.uint64(_ZERO * _EACH_BYTE)
    word &= _LAST_BYTES.take(length, mode="clip")
    mark_byte = ord(mark) ^ _ZERO
    is_mark = word.view(np.uint8) == mark_byte
    from_mark, marks = is_mark.view("<u8"), int(np.count_nonzero(is_mark))
    if marks:
        word -= from_mark * np.uint64(mark_byte)
        from_mark *= np.uint64(0x0807060504030201 + behind * _EACH_BYTE)
        from_mark >>= np.uint64(56)
    if word.view(np.uint8).max() > 9:
        raise IrregularError
    for factor, shift in _FOLDS:
        halves = word.view(factor.dtype)
        halves *= factor
        halves >>= shift
    return word.view(np.int64), from_mark.view(np.int64), marks


def _with_decimals(whole: Ints, from_mark: Any) -> Floats:
    """Take out the 0 that stands for the decimal mark, and divide."""
    if from_mark.min() == from_mark.max():
        from_mark = from_mark[0]
    scale = _POWERS[np.maximum(from_mark - 1, 0)]
    excess = np.where(from_mark > 0, 9 * scale, 0)
    whole -= whole // _POWERS[from_mark] * excess
    # Under 2**53, both numbers are exact as floats, so their quotient is correctly rounded.
    values: Floats = whole / scale
    return values
