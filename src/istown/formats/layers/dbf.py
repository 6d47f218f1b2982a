"""A Shapefile's table: whether it is whole, and which code page its text is in."""

import codecs
import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

from istown.errors import InputError
from istown.formats.job import Job
from istown.formats.layers.layer import Layer
from istown.text import count, decode_file

_UTF8 = re.compile(
    rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])"
)
#: The marks in a .dbf that name no code page: none, and "ANSI".
_UNMARKED = (0, 87)


class Dbf:
    def __init__(self, path: Path, cpg: Path | None, encoding: str | None, shapes: int) -> None:
        self.path = path
        with path.open("rb") as file:
            head = file.read(32).ljust(32, b"\0")
        rows, self._start, size = struct.unpack_from("<IHH", head, 4)
        if self._start < 32 or path.stat().st_size < self._start + rows * size:
            raise InputError(f"{path} is damaged: it is cut short")
        if rows != shapes and self._start > 64:
            raise InputError(
                f"{path} is damaged: it has {count(rows, 'row')} for {count(shapes, 'shape')}"
            )
        self._cpg = cpg.read_bytes() if cpg else b""
        self._declared = _codec(decode_file(self._cpg))
        #: None leaves it to the mark in the file.
        self.codec = codecs.lookup(encoding).name if encoding else self._declared
        if self.codec is None and head[29] in _UNMARKED:
            self.codec = self._guess()

    def _guess(self) -> str:
        """UTF-8 if most of its letters are that, as a field may cut one; or else Windows'."""
        whole = broken = 0
        with self.path.open("rb") as file:
            fields = file.read(self._start)
            data = b" ".join(fields[at : at + 11] for at in range(32, self._start - 1, 32))
            while data and whole + broken < 10_000:
                found = [] if data.isascii() else _UTF8.findall(data)
                whole, broken = whole + found.count(b""), broken + len(found) - found.count(b"")
                data = file.read(1 << 20)
        return "utf-8" if whole >= broken else "cp1252"

    def code_page(self) -> bytes:
        """What a .cpg should say."""
        if self.codec is None:
            return b""
        name = (
            re.sub("^CP", "", self.codec.upper()).replace("ISO8859", "ISO-8859").replace("-SIG", "")
        )
        plain = self.codec == self._declared and not re.match(
            rb"(?i)\s*(ansi|oem|\xef|\xff)", self._cpg
        )
        return self._cpg if plain else name.encode()

    def layer(self, cpg: Path, job: Job) -> Layer:
        """GDAL is told Latin-1, which gives every byte back, and Python does the decoding."""
        import pyarrow as pa
        import pyarrow.compute as pc

        codec = self.codec
        if codec is None:
            return Layer()
        cpg.write_text("ISO-8859-1")

        def decoded(text: str, field: str, cut: set[str]) -> str:
            decoder = codecs.getincrementaldecoder(codec)()
            try:
                whole = decoder.decode(text.encode("latin-1"))
            except UnicodeError:
                if codec == "cp1252":  # Windows itself takes its five unused bytes
                    return text.encode("latin-1").decode(codec, "replace")
                raise InputError(
                    f"{self.path}, field {field} has text that is not {codec}; name its encoding "
                    "with --encoding"
                ) from None
            if decoder.getstate()[0]:
                cut.add(field)
            return whole

        def mend(columns: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
            found, cut = [], set[str]()
            for raw, column in columns:
                name = decoded(raw, repr(raw), set())
                if (
                    pa.types.is_string(column.type)
                    and pc.all(pc.string_is_ascii(column)).as_py() is False
                ):
                    texts = column.to_pylist()
                    column = [
                        t if t is None or t.isascii() else decoded(t, name, cut) for t in texts
                    ]
                found.append((name, column))
            for name in sorted(cut):
                job.warnings.append(
                    f"in {self.path}, field {name} has a value whose last letter is cut"
                )
            return found

        return Layer(mend=mend)


def _codec(text: str) -> str | None:
    """A code page that means nothing counts as none."""
    name = re.sub(r"(?i)^(ansi|oem|windows|cp)[ _-]*(?=\d)", "", text.strip())
    name = re.sub(r"^8859-?", "iso8859-", name)
    name = "utf-8" if name == "65001" else f"cp{name}" if name.isdecimal() else name
    with suppress(LookupError, ValueError):
        if name.lower() not in ("ansi", "oem") and "a".encode(name).endswith(b"a"):
            return codecs.lookup(name).name
    return None
