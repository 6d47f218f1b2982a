"""Mending the numbers and dates of a scratch .dbf that GDAL would turn into others."""

import re
import struct
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

from istown.formats.layers.dbf_fields import HEAD_SIZE, Field, read_fields

#: Stars and spaces stand for no value.
_NUMBER = re.compile(rb"[ \0]*([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)?[ \0]*|[ *]+").fullmatch
_BATCH_BYTES = 2_000_000


def mend_values(path: Path) -> list[str]:
    """Turn decimal commas into points, and empty the values that are no numbers or dates.

    Return a warning for each field that had such values.
    """
    with path.open("rb+") as file:
        rows, start, size = struct.unpack_from("<IHH", file.read(HEAD_SIZE), 4)
        file.seek(0)
        header = bytearray(file.read(start))
        # For each field, an unsound value from each batch that has one.
        unsound: dict[Field, list[bytes]] = {field: [] for field in read_fields(header)}
        batch_rows = 1 + _BATCH_BYTES // max(size, 1)
        for first in range(0, rows, batch_rows):
            number = min(batch_rows, rows - first)
            data = bytearray(file.read(number * size))
            records = np.frombuffer(data, np.uint8).reshape(number, size)
            for field, examples in unsound.items():
                examples += _mend_field(field, records[:, field.start : field.end], header)
            file.seek(start + first * size)
            file.write(data)
        file.seek(0)
        file.write(header)
    return [_remark(field, min(examples)) for field, examples in unsound.items() if examples]


def _mend_field(field: Field, cells: np.ndarray, header: bytearray) -> list[bytes]:
    """Mend some cells, and the field's description. Return an unsound value, if there is any."""
    if field.kind == "D":
        return _empty_unless(_is_date, cells)
    if field.kind not in "NF":
        return []
    cells[cells == ord(",")] = ord(".")
    if header[field.decimals_at] == 0 and _has_fractions(cells):
        header[field.decimals_at] = 1
    return _empty_unless(_is_number, cells)


def _remark(field: Field, example: bytes) -> str:
    name, shown = field.name.decode("latin-1"), example.strip().decode("latin-1")
    kind = "a date" if field.kind == "D" else "a number"
    return f"field {name} has values that are not {kind}, such as {shown!r}; they are left empty"


def _has_fractions(cells: np.ndarray) -> bool:
    after_point = np.logical_or.accumulate(cells == ord("."), axis=1)
    return bool((after_point & (cells > ord("0")) & (cells <= ord("9"))).any())


def _is_number(text: bytes) -> bool:
    return _NUMBER(text) is not None


def _is_date(text: bytes) -> bool:
    """Return whether a text is empty, or a date that GDAL reads: 19880512 or 05/12/1988."""
    if not text.strip(b" 0\0") or re.fullmatch(rb"\d\d/\d\d/\d{4}", text):
        return True
    try:
        date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return False
    return True


def _empty_unless(is_sound: Callable[[bytes], bool], cells: np.ndarray) -> list[bytes]:
    data, width = cells.tobytes(), cells.shape[1]
    texts = [data[at : at + width] for at in range(0, len(data), width or 1)]
    unsound = {text for text in set(texts) if not is_sound(text)}
    if not unsound:
        return []
    cells[[text in unsound for text in texts]] = ord(" ")
    return [min(unsound)]
