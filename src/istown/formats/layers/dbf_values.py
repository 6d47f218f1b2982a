"""Mending the numbers and dates of a scratch .dbf that GDAL would turn into others."""

import re
import struct
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

#: The size of the header and of each field's description, and the offsets in the latter.
_BLOCK, _NAME, _TYPE, _WIDTH, _DECIMALS = 32, slice(11), 11, 16, 17
_END_OF_FIELDS = 0x0D
#: Stars and spaces stand for no value.
_NUMBER = re.compile(rb"[ \0]*([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)?[ \0]*|[ *]+").fullmatch


def mend_values(path: Path) -> list[str]:
    """Decimal commas become points. Returns what to say of values that had to be left empty."""
    data = np.fromfile(path, np.uint8)
    rows, start, size = struct.unpack_from("<IHH", data.data, 4)
    records = data[start : start + rows * size].reshape(rows, size)
    remarks, offset = [], 1  # each record starts with its mark of deletion
    for at in range(_BLOCK, start - _BLOCK, _BLOCK):
        field = data[at : at + _BLOCK]
        if field[0] == _END_OF_FIELDS:
            break
        cells, offset = (
            records[:, offset : offset + int(field[_WIDTH])],
            offset + int(field[_WIDTH]),
        )
        name = field[_NAME].tobytes().partition(b"\0")[0].decode("latin-1")
        if chr(field[_TYPE]) in "NF":
            cells[cells == ord(",")] = ord(".")
            if field[_DECIMALS] == 0 and _has_fractions(cells):
                field[_DECIMALS] = 1
            remarks += _empty_unless(_is_number, cells, f"field {name}", "a number")
        elif chr(field[_TYPE]) == "D":
            remarks += _empty_unless(_is_date, cells, f"field {name}", "a date")
    data.tofile(path)
    return remarks


def _has_fractions(cells: np.ndarray) -> bool:
    after_point = np.logical_or.accumulate(cells == ord("."), axis=1)
    return bool((after_point & (cells > ord("0")) & (cells <= ord("9"))).any())


def _is_number(text: bytes) -> bool:
    return _NUMBER(text) is not None


def _is_date(text: bytes) -> bool:
    """GDAL reads 19880512 and 05/12/1988."""
    if not text.strip(b" 0\0") or re.fullmatch(rb"\d\d/\d\d/\d{4}", text):
        return True
    try:
        date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return False
    return True


def _empty_unless(
    is_sound: Callable[[bytes], bool], cells: np.ndarray, field: str, kind: str
) -> list[str]:
    data, width = cells.tobytes(), cells.shape[1]
    texts = [data[at : at + width] for at in range(0, len(data), width or 1)]
    unsound = {text for text in set(texts) if not is_sound(text)}
    if not unsound:
        return []
    cells[[text in unsound for text in texts]] = ord(" ")
    shown = min(unsound).strip().decode("latin-1")
    return [f"{field} has values that are not {kind}, such as {shown!r}; they are left empty"]
