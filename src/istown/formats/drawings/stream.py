"""A DXF file, text or binary, as a stream of records; and writing them back the same way."""

import codecs
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ezdxf.lldxf import types
from ezdxf.tools import codepage

from istown.formats.drawings.tags import DamageError, Record

_BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
_CHUNK = 1 << 19
_PACKED = {code: struct.Struct("<d") for code in types.DOUBLE}
for _codes, _form in (
    (types.INT16, "<h"),
    (types.INT32, "<i"),
    (types.INT64, "<q"),
    (types.BYTES, "B"),
):
    _PACKED |= dict.fromkeys(_codes, struct.Struct(_form))
codecs.register_error(
    "istown.dxf",
    lambda e: (rf"\U+{ord(e.object[e.start]):04X}", e.start + 1),  # type: ignore[arg-type]
)


class _Codes(dict[bytes, int]):
    def __missing__(self, line: bytes) -> int:
        self[line] = code = int(line) if re.fullmatch(rb"\s*-?\d{1,4}\s*", line) else -9999
        return code


class Stream:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        with path.open("rb") as file:
            start = file.read(20_000)
        self.binary = start.startswith(_BINARY)
        #: In binary R12, a group code is one byte.
        self._short = self.binary and start[len(_BINARY) + 1 : len(_BINARY) + 2] not in (
            b"\0",
            b"\3",
        )
        self._wide = (
            "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else None
        )
        text = start.decode(self._wide, "ignore").encode() if self._wide else start
        self._end = b"\n" if b"\n" in text else b"\r"
        page = re.search(rb"(?i)\$DWGCODEPAGE\W+3?\W*([a-z][\w-]+)", text)
        stated = page[1].decode().lower() if page else "ansi_1252"
        modern = re.search(rb"\$ACADVER\W+1?\W*AC10(2[1-9]|[3-9])", text)
        old = re.fullmatch(r"dos\d{3}|mac-roman", stated) and not modern
        if self._wide or start.startswith(codecs.BOM_UTF8):  # saved again by Notepad
            encoding = "utf-8"
        #: Text is copied as it is, unless it is in a code page that today's programs misread.
        self._from = encoding or (stated.replace("dos", "cp") if old else None)
        self._to = "utf-8" if modern else "cp1252"
        self.codec = self._to if self._from or modern else codepage.toencoding(stated.upper())
        try:
            "".encode(self._from or "ascii")
        except LookupError:
            self._from = None

    def records(self) -> Iterator[Record]:
        """Up to EOF, which is supplied if it is all that is missing."""
        lines: list[bytes] = []
        known, first, open_section = _Codes(), 1, False
        for more in self._binary_lines() if self.binary else self._text_lines():
            lines += map(self._recoded, more) if self._from else more
            codes = list(map(known.__getitem__, lines[: len(lines) - 1 : 2]))
            start = 0
            for stop in [at for at, code in enumerate(codes) if code in (0, -9999) and at]:
                if codes[start] == -9999:
                    break
                record = Record(lines[2 * start : 2 * stop], codes[start:stop], first + 2 * start)
                if record.kind.startswith("EOF"):
                    yield self._eof(record)
                    return
                open_section = record.kind == "SECTION" or (
                    open_section and record.kind != "ENDSEC"
                )
                yield self._with_page(record) if self._from and 9 in record.codes else record
                start = stop
            lines, first = lines[2 * start :], first + 2 * start
            if codes[start : start + 1] == [-9999]:
                if open_section or first == 1 or any(line.strip(b"\x1a\0 \t\r") for line in lines):
                    shown = lines[0].strip()[:40].decode("latin-1")
                    raise DamageError(f"line {first}: {shown!r} is not a group code")
                return (yield Record([b"  0", b"EOF"], [0], first))
        last = lines[1].strip().upper() if len(lines) > 1 and known[lines[0]] == 0 else b""
        if last == b"ENDSEC":
            yield Record(lines[:2], [0], first)
        elif not last.startswith(b"EOF"):
            raise DamageError(
                f"it is cut off at line {first + len(lines)}" if lines else "it is empty"
            )
        yield self._eof(Record(lines[:2], [0], first))

    @staticmethod
    def _eof(like: Record) -> Record:
        return Record(
            [like.lines[0], b"EOF" + b"\r" * like.lines[0].endswith(b"\r")], [0], like.line
        )

    def _recoded(self, line: bytes) -> bytes:
        if line.isascii():
            return line
        try:
            return line.decode(self._from or "ascii").encode(self._to, "istown.dxf")
        except UnicodeDecodeError:
            return line

    def _with_page(self, header: Record) -> Record:
        part = header.whole()
        at = part.marker(9, b"$DWGCODEPAGE")
        if at is not None and at + 1 < part.stop and self._to == "cp1252":
            part.put(at + 1, b"ANSI_1252")
        return header

    def _text_lines(self) -> Iterator[list[bytes]]:
        decoder = codecs.getincrementaldecoder(self._wide)("replace") if self._wide else None
        rest, started = b"", False
        with self.path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                data = rest + (decoder.decode(chunk).encode() if decoder else chunk)
                if not started:
                    data, started = re.sub(rb"\A(\xef\xbb\xbf)?(\s*[\r\n])?", b"", data), True
                *lines, rest = data.split(self._end)
                if len(rest) > 4 * _CHUNK:
                    raise DamageError("a line is over the limit of 2 MB")
                yield lines
        yield [rest] if rest else []

    def _binary_lines(self) -> Iterator[list[bytes]]:
        """As the lines of a text file, which lose nothing."""
        with self.path.open("rb") as file:
            data, at = b"", 0
            file.seek(len(_BINARY))
            while chunk := file.read(_CHUNK):
                data, at, lines = data[at:] + chunk, 0, list[bytes]()
                if len(data) > 4 * _CHUNK:
                    raise DamageError("a text is over the limit of 2 MB")
                while tag := self._binary_tag(data, at):
                    lines += b"%d" % tag[0], tag[1]
                    at = tag[2]
                yield lines

    def _binary_tag(self, data: bytes, at: int) -> tuple[int, bytes, int] | None:
        """The code, value and end of a tag, if all of it is there."""
        try:
            if self._short and data[at] != 255:
                code, at = data[at], at + 1
            else:
                code, at = struct.unpack_from("<H", data, at + self._short)[0], at + 2 + self._short
            if form := _PACKED.get(code):
                return code, repr(form.unpack_from(data, at)[0]).encode(), at + form.size
            if code in types.BINARY_DATA:
                end = at + 1 + data[at]
                return (code, data[at + 1 : end].hex().encode(), end) if end <= len(data) else None
            end = data.index(0, at)
        except (IndexError, ValueError, struct.error):
            return None
        return code, data[at:end], end + 1

    def begin(self, file: BinaryIO) -> None:
        file.write(_BINARY * self.binary)

    def write(self, file: BinaryIO, record: Record) -> None:
        lines = record.written()
        if not self.binary:
            file.write(self._end.join(lines) + self._end)
            return
        for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
            short = self._short and code < 255
            file.write(bytes([code]) if short else b"\xff" * self._short + struct.pack("<H", code))
            if form := _PACKED.get(code):
                file.write(form.pack(float(value) if code in types.DOUBLE else int(value)))
            elif code in types.BINARY_DATA:
                file.write(bytes([len(value) // 2]) + bytes.fromhex(value.decode()))
            else:
                file.write(value + b"\0")
