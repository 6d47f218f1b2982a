"""A text stream as blocks of whole lines, in bytes that keep ASCII as ASCII.

UTF-8 and 8-bit text is never decoded, so every byte survives. UTF-16 and UTF-32 are turned
into UTF-8 on the way in, and back on the way out.
"""

import codecs
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from istown import progress
from istown.errors import InputError

#: In bytes.
MAX_LINE = 1_000_000
#: Each block costs the fast path a fixed time, and some 25 times its size in memory.
BLOCK = 768 << 10
_BOMS = {
    codecs.BOM_UTF8: None,
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
#: Without a byte order mark, this many bytes are searched for the zeros of UTF-16.
_BYTES_TO_GUESS_FROM = 400
#: In UTF-16, zeros in the even or in the odd places make up more than this share of all bytes.
_MIN_SHARE_OF_ZEROS = 1 / 3
#: Zeros in the other places make up less than this share.
_MAX_SHARE_OF_OTHER_ZEROS = 1 / 10


def count_lines(block: bytes) -> int:
    ends = block.count(b"\n")
    return ends + block.count(b"\r") - block.count(b"\r\n") if b"\r" in block else ends


class Lines:
    def __init__(
        self, stream: BinaryIO, name: str, start: bytes = b"", eager: bool = False
    ) -> None:
        """Find the encoding of a stream from its first bytes.

        `start` was already taken from the stream. With `eager`, reading never waits for a full
        block.
        """
        self.name, self._stream = name, stream
        self._read = getattr(stream, "read1", stream.read) if eager else stream.read
        if eager and sys.platform == "linux":
            import fcntl

            with suppress(OSError):  # a larger pipe gives larger blocks when data is waiting
                fcntl.fcntl(stream.fileno(), fcntl.F_SETPIPE_SZ, BLOCK)
        while len(start) < 4 and b"\n" not in start and (more := self._read(BLOCK)):
            start += more
        self.bom = next((bom for bom in _BOMS if start.startswith(bom)), b"")
        self.codec = _BOMS[self.bom] if self.bom else _unmarked_utf16(start[:_BYTES_TO_GUESS_FROM])
        self._start = start[len(self.bom) :]
        #: The number of the next line. Whoever takes a block adds its lines.
        self.number = 1

    def encode(self, block: bytes) -> bytes:
        return block.decode().encode(self.codec) if self.codec else block

    def too_long(self, number: int) -> InputError:
        return InputError(f"{self.name}, line {number}: the line is over the limit of 1 MB")

    def blocks(self) -> Iterator[bytes]:
        """Yield blocks of whole lines. Only the last block can lack a line end."""
        rest = b""
        for chunk in self._chunks():
            data = rest + chunk
            # A final CR may be half of a CRLF.
            end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
            if len(data) > MAX_LINE:
                for index, line in enumerate(data.splitlines()):
                    if len(line) > MAX_LINE:
                        raise self.too_long(self.number + index)
            rest = data[end:]
            if end:
                yield data[:end]
        if rest:
            yield rest

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.codec)() if self.codec else None
        chunk = self._start or self._read(BLOCK)
        try:
            while chunk:
                yield decoder.decode(chunk).encode() if decoder else chunk
                progress.report_position("reading", self._stream)
                chunk = self._read(BLOCK)
            if decoder:
                decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            raise InputError(
                f"{self.name}, at or after line {self.number}: damaged {self.codec} text "
                f"({error.reason})"
            ) from None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    fewer, more = sorted(zeros / max(len(start), 1) for zeros in (even, odd))
    if more > _MIN_SHARE_OF_ZEROS and fewer < _MAX_SHARE_OF_OTHER_ZEROS:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
