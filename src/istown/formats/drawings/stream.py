"""A DXF file, text or binary, as a stream of records; and writing them back the same way."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ezdxf.tools import codepage

from istown import progress
from istown.formats.drawings import vertex_runs
from istown.formats.drawings.binary import SENTINEL, BinaryTags
from istown.formats.drawings.codes import RECORD_TYPE, VARIABLE_NAME
from istown.formats.drawings.tags import QUOTED_BYTES, DamageError, Record

_CHUNK_BYTES = 1 << 19
#: The longest line, in chunks. It makes 2 MB.
_MAX_CHUNKS_IN_LINE = 4
#: How much of the file is searched for its version, its code page and its kind of line end.
_START_BYTES = 20_000
_NOT_A_CODE = -9999
codecs.register_error(
    "istown.dxf",
    lambda e: (rf"\U+{ord(e.object[e.start]):04X}", e.start + 1),  # type: ignore[arg-type]
)


class _Codes(dict[bytes, int]):
    """The group code that each spelling stands for."""

    def __missing__(self, line: bytes) -> int:
        self[line] = int(line) if re.fullmatch(rb"\s*-?\d{1,4}\s*", line) else _NOT_A_CODE
        return self[line]


class Stream:
    """Reads the records of one DXF file, and writes records in the same form."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
        self._binary = BinaryTags(start) if start.startswith(SENTINEL) else None
        self._is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        if self._is_utf16 or start.startswith(codecs.BOM_UTF8):  # saved again by Notepad
            encoding = "utf-8"
        if self._is_utf16:
            start = start.decode("utf-16", "ignore").encode()
        self._line_end = b"\n" if b"\n" in start else b"\r"
        #: Text is copied as it is, unless it has to be recoded from this to `codec`.
        self._recode_from, self.codec = _codecs(start, encoding)

    def records(self, step: str) -> Iterator[Record]:
        """Yield the records up to and including EOF. If only EOF is missing, add it.

        `step` is what the progress bar calls this pass.
        """
        splitter = _Splitter()
        for lines in self._lines(step):
            for record in splitter.add(lines):
                if self._recode_from and VARIABLE_NAME in record.codes:
                    self._declare_code_page(record)
                yield record
            if splitter.has_ended:
                return
        yield from splitter.finish()

    def _lines(self, step: str) -> Iterator[list[bytes]]:
        with self.path.open("rb") as file:
            for lines in self._binary.lines(file) if self._binary else self._text_lines(file):
                yield list(map(self._recoded, lines)) if self._recode_from else lines
                progress.report_position(step, file)

    def _text_lines(self, file: BinaryIO) -> Iterator[list[bytes]]:
        decoder = codecs.getincrementaldecoder("utf-16")("replace")
        rest, is_first = b"", True
        while chunk := file.read(_CHUNK_BYTES):
            data = rest + (decoder.decode(chunk).encode() if self._is_utf16 else chunk)
            if is_first:
                data, is_first = re.sub(rb"\A(\xef\xbb\xbf)?(\s*[\r\n])?", b"", data), False
            *lines, rest = data.split(self._line_end)
            if len(rest) > _MAX_CHUNKS_IN_LINE * _CHUNK_BYTES:
                raise DamageError("a line is over the limit of 2 MB")
            yield lines
        if rest:
            yield [rest]

    def _recoded(self, line: bytes) -> bytes:
        """Return a line in the encoding of the output, or unchanged if it cannot be decoded."""
        if line.isascii():
            return line
        try:
            return line.decode(self._recode_from or "ascii").encode(self.codec, "istown.dxf")
        except UnicodeDecodeError:
            return line

    def _declare_code_page(self, header: Record) -> None:
        """Set $DWGCODEPAGE to Windows-1252, if the text is recoded to that."""
        part = header.whole()
        at = part.marker(VARIABLE_NAME, b"$DWGCODEPAGE")
        if at is not None and at + 1 < part.stop and self.codec == "cp1252":
            part.put(at + 1, b"ANSI_1252")

    def begin(self, file: BinaryIO) -> None:
        """Write what comes before the first record. Only binary DXF has anything there."""
        if self._binary:
            file.write(SENTINEL)

    def write(self, file: BinaryIO, record: Record) -> None:
        if self._binary:
            self._binary.write(file, record.written())
        else:
            file.write(self._line_end.join(record.written()) + self._line_end)


def _codecs(start: bytes, encoding: str | None) -> tuple[str | None, str]:
    """Return the encoding to recode text from, or None, and the encoding of the output.

    Text in a code page of DOS or of an old Mac is recoded, because today's programs misread it.
    """
    found = re.search(rb"(?i)\$DWGCODEPAGE\W+3?\W*([a-z][\w-]+)", start)
    page = found[1].decode().lower() if found else "ansi_1252"
    if re.search(rb"\$ACADVER\W+1?\W*AC10(2[1-9]|[3-9])", start):  # R2007 and later
        return encoding, "utf-8"
    if encoding:
        return encoding, "cp1252"
    if re.fullmatch(r"dos\d{3}|mac-roman", page):
        return _if_known(page.replace("dos", "cp")), "cp1252"
    return None, codepage.toencoding(page.upper())


def _if_known(codec: str) -> str | None:
    try:
        codecs.lookup(codec)
    except LookupError:
        return None
    return codec


def _next_record(codes: list[int], start: int) -> int | None:
    """Return the tag that begins the record after the one at `start`, if it has been read."""
    try:
        return codes.index(RECORD_TYPE, start + 1)
    except ValueError:
        return None


class _Splitter:
    """Cuts lines into records. The last one is held until the next begins.

    A run of vertices comes as one record.
    """

    def __init__(self) -> None:
        self.has_ended = False
        self._lines: list[bytes] = []
        #: The number in the file of the first of those lines.
        self._first = 1
        self._codes = _Codes()
        self._is_in_section = False

    def add(self, more: list[bytes]) -> Iterator[Record]:
        """Take more lines, and yield the records that are now complete."""
        lines, first = self._lines + more, self._first
        codes = list(map(self._codes.__getitem__, lines[: len(lines) - 1 : 2]))
        has_stray_line = _NOT_A_CODE in codes
        if has_stray_line:  # it ends the last record, as a new record would
            codes[codes.index(_NOT_A_CODE) :] = [RECORD_TYPE]
        start = 0
        while stop := _next_record(codes, start):
            own_codes = codes[start:stop]
            stop = start + len(own_codes) * vertex_runs.run_length(codes, lines, start, stop)
            record = Record(lines[2 * start : 2 * stop], own_codes, first + 2 * start)
            if record.kind.startswith("EOF"):
                yield self._end(record.lines[0], record.line)
                return
            if record.kind in ("SECTION", "ENDSEC"):
                self._is_in_section = record.kind == "SECTION"
            yield record
            start = stop
        self._lines, self._first = lines[2 * start :], first + 2 * start
        if has_stray_line:
            self._check_is_padding()
            yield self._end(b"  0", self._first)

    def _check_is_padding(self) -> None:
        """Raise unless the remaining lines are only padding after the last section.

        Blank lines and DOS's end mark are padding.
        """
        has_content = any(line.strip(b"\x1a\0 \t\r") for line in self._lines)
        if has_content or self._is_in_section or self._first == 1:
            shown = self._lines[0].strip()[:QUOTED_BYTES].decode("latin-1")
            raise DamageError(f"line {self._first}: {shown!r} is not a group code")

    def finish(self) -> Iterator[Record]:
        """Yield the last records of the file. Raise if the file is empty or cut off."""
        if not self._lines:
            raise DamageError("it is empty")
        code, value, *_ = *self._lines, b""
        kind = value.strip().upper() if self._codes[code] == RECORD_TYPE else b""
        if kind == b"ENDSEC":
            yield Record([code, value], [RECORD_TYPE], self._first)
        elif not kind.startswith(b"EOF"):
            raise DamageError(f"it is cut off at line {self._first + len(self._lines)}")
        yield self._end(code, self._first)

    def _end(self, code_line: bytes, line: int) -> Record:
        self.has_ended = True
        value = b"EOF\r" if code_line.endswith(b"\r") else b"EOF"
        return Record([code_line, value], [RECORD_TYPE], line)
