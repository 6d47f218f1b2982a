"""Reading and writing binary DXF. Its tags are turned into lines of text, with no loss."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from ezdxf.lldxf import types

from istown.formats.drawings.tags import DamageError

SENTINEL = b"AutoCAD Binary DXF\r\n\x1a\0"
_CHUNK_BYTES = 1 << 19
#: The most that is held at once while a text has not ended. It makes 2 MB.
_MAX_CHUNKS = 4
#: In R12 a group code is one byte, or else this byte and then two.
_ESCAPE = 255
_NUMBERS = {
    **dict.fromkeys(types.DOUBLE, struct.Struct("<d")),
    **dict.fromkeys(types.INT16, struct.Struct("<h")),
    **dict.fromkeys(types.INT32, struct.Struct("<i")),
    **dict.fromkeys(types.INT64, struct.Struct("<q")),
    **dict.fromkeys(types.BYTES, struct.Struct("B")),
}


class BinaryTags:
    """Reads and writes the tags of one binary file."""

    def __init__(self, start: bytes) -> None:
        """Find out from the file's first bytes whether a group code has one byte or two.

        The first code is 0 or 999. If it has two bytes, the second is 0 or 3.
        """
        second_byte = start[len(SENTINEL) + 1 : len(SENTINEL) + 2]
        self._has_short_codes = second_byte not in (b"\0", b"\3")

    def lines(self, file: BinaryIO) -> Iterator[list[bytes]]:
        """Yield the tags in batches, with one line for each code and one for each value."""
        data, at = b"", 0
        file.seek(len(SENTINEL))
        while chunk := file.read(_CHUNK_BYTES):
            data, at, lines = data[at:] + chunk, 0, list[bytes]()
            if len(data) > _MAX_CHUNKS * _CHUNK_BYTES:
                raise DamageError("a text is over the limit of 2 MB")
            try:
                while True:
                    code, value_at = self._read_code(data, at)
                    value, at = _read_value(code, data, value_at)
                    lines += b"%d" % code, value
            except (IndexError, ValueError, struct.error):  # the tag goes on in the next chunk
                yield lines

    def _read_code(self, data: bytes, at: int) -> tuple[int, int]:
        """Return the group code at a position, and the position of its value."""
        if self._has_short_codes:
            if data[at] != _ESCAPE:
                return data[at], at + 1
            at += 1
        (code,) = struct.unpack_from("<H", data, at)
        return code, at + 2

    def write(self, file: BinaryIO, lines: list[bytes]) -> None:
        for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
            file.write(self._packed_code(code) + _packed_value(code, value))

    def _packed_code(self, code: int) -> bytes:
        if not self._has_short_codes:
            return struct.pack("<H", code)
        return bytes([code]) if code < _ESCAPE else struct.pack("<BH", _ESCAPE, code)


def _read_value(code: int, data: bytes, at: int) -> tuple[bytes, int]:
    """Return a value as text, and the position after it."""
    if form := _NUMBERS.get(code):
        (number,) = form.unpack_from(data, at)
        return repr(number).encode(), at + form.size
    if code in types.BINARY_DATA:
        (chunk,) = struct.unpack_from(f"{data[at]}s", data, at + 1)
        return chunk.hex().encode(), at + 1 + len(chunk)
    end = data.index(0, at)
    return data[at:end], end + 1


def _packed_value(code: int, value: bytes) -> bytes:
    if form := _NUMBERS.get(code):
        return form.pack(float(value) if code in types.DOUBLE else int(value))
    if code in types.BINARY_DATA:
        return bytes([len(value) // 2]) + bytes.fromhex(value.decode())
    return value + b"\0"
