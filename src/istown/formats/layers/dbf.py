"""A Shapefile's table: whether it is whole, and which code page its text is in."""

import codecs
import re
import struct
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from istown.errors import InputError
from istown.formats.layers.dbf_fields import Field, read_fields
from istown.formats.layers.layer import Batch, Batches, Restore, unchanged
from istown.formats.report import Findings
from istown.systems.steps import Mask
from istown.text import count, decode, decode_file

_UTF8 = re.compile(
    rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])"
)
#: The marks in a .dbf that name no code page: none, and "ANSI".
_UNMARKED = (0, 87)
#: In bytes: the size of the header, and of each field's description.
_BLOCK = 32
#: The offset in the header of the mark of the code page.
_MARK = 29
_NAME_SIZE = 11
#: This many letters outside ASCII are enough to guess the encoding.
_LETTERS_TO_GUESS_FROM = 10_000


class Dbf:
    def __init__(self, path: Path, cpg: Path | None, encoding: str | None, shapes: int) -> None:
        self.path = path
        with path.open("rb") as file:
            head = file.read(_BLOCK).ljust(_BLOCK, b"\0")
        rows, self._start, size = struct.unpack_from("<IHH", head, 4)
        if self._start < _BLOCK or path.stat().st_size < self._start + rows * size:
            raise InputError(f"{path} is damaged: it is cut short")
        has_fields = self._start > 2 * _BLOCK
        if has_fields and rows != shapes:
            raise InputError(
                f"{path} is damaged: it has {count(rows, 'row')} for {count(shapes, 'shape')}"
            )
        self.rows, self._size = rows, size
        self._cpg = cpg.read_bytes() if cpg else b""
        self._declared = _codec(decode_file(self._cpg))
        #: None leaves it to the mark in the file.
        self.codec = codecs.lookup(encoding).name if encoding else self._declared
        if self.codec is None and head[_MARK] in _UNMARKED:
            self.codec = self._guess()

    def deleted(self) -> Mask:
        """Return which records are marked as deleted."""
        if not self.rows or not self._size:
            return np.zeros(self.rows, bool)
        marks = []
        with self.path.open("rb") as file:
            file.seek(self._start)
            while data := file.read(self._size * (1 + 2**20 // self._size)):
                marks.append(np.frombuffer(data, np.uint8)[:: self._size] == ord("*"))
        return np.concatenate(marks)[: self.rows]

    @cached_property
    def _fields(self) -> list[Field]:
        with self.path.open("rb") as file:
            return read_fields(file.read(self._start))

    def record(self, index: int) -> dict[str, object]:
        """Return the numbers and texts of one record, as text. Its letters may be wrong."""
        with self.path.open("rb") as file:
            file.seek(self._start + index * self._size)
            data = file.read(self._size)
        record: dict[str, object] = {}
        for field in self._fields:
            if field.kind in "NFC":
                name = field.name.decode(self.codec or "cp1252", "replace")
                record[name] = decode(data[field.start : field.end].strip(b" \0"))
        return record

    def _guess(self) -> str:
        """Return "utf-8" if at least half of the letters outside ASCII are that, or else "cp1252".

        A few may be broken even in UTF-8, as the end of a field can cut a letter.
        """
        whole = broken = 0
        with self.path.open("rb") as file:
            fields = file.read(self._start)
            starts = range(_BLOCK, self._start - 1, _BLOCK)
            data = b" ".join(fields[at : at + _NAME_SIZE] for at in starts)
            while data and whole + broken < _LETTERS_TO_GUESS_FROM:
                found = [] if data.isascii() else _UTF8.findall(data)
                whole, broken = whole + found.count(b""), broken + len(found) - found.count(b"")
                data = file.read(1 << 20)
        return "utf-8" if whole >= broken else "cp1252"

    def code_page(self) -> bytes:
        """Return what the .cpg file should say."""
        if self.codec is None:
            return b""
        is_spelled_plainly = not re.match(rb"(?i)\s*(ansi|oem|\xef|\xff)", self._cpg)
        if self.codec == self._declared and is_spelled_plainly:
            return self._cpg
        name = self.codec.upper().removeprefix("CP").removesuffix("-SIG")
        return name.replace("ISO8859", "ISO-8859").encode()

    def leave_decoding_to_python(self, cpg: Path, findings: Findings) -> Restore:
        """Make GDAL read the text as Latin-1, and return a function that decodes its columns.

        Latin-1 keeps every byte.
        """
        if self.codec is None:
            return unchanged
        cpg.write_text("ISO-8859-1")
        return partial(self._decode_batches, findings=findings)

    def _decode_batches(self, batches: Iterable[Batch], findings: Findings) -> Batches:
        with_cut_letters = set()
        for columns, shapes in batches:
            decoded = []
            for raw_name, values in columns:
                name, _ = self._decode(raw_name, repr(raw_name))
                if _has_other_letters(values):
                    values, is_cut = self._decode_column(values, name)
                    if is_cut:
                        with_cut_letters.add(name)
                decoded.append((name, values))
            yield Batch(decoded, shapes)
        for name in sorted(with_cut_letters):
            findings.warnings.append(
                f"in {self.path}, field {name} has a value whose last letter is cut"
            )

    def _decode_column(self, values: Any, field: str) -> tuple[Any, bool]:
        """Return an Arrow array of the true texts, and whether any last letter is cut."""
        import pyarrow as pa

        coded = values.dictionary_encode()
        decoded = [self._decode(text, field) for text in coded.dictionary.to_pylist()]
        texts = pa.array([text for text, _ in decoded], pa.string())
        return texts.take(coded.indices), any(is_cut for _, is_cut in decoded)

    def _decode(self, latin1: str, field: str) -> tuple[str, bool]:
        """Return the true text, and whether its last letter is cut."""
        assert self.codec
        if latin1.isascii():
            return latin1, False
        data, decoder = latin1.encode("latin-1"), codecs.getincrementaldecoder(self.codec)()
        try:
            text = decoder.decode(data)
        except UnicodeError:
            if self.codec == "cp1252":  # Windows itself takes its five unused bytes
                return data.decode(self.codec, "replace"), False
            raise InputError(
                f"{self.path}, field {field} has text that is not {self.codec}; name its encoding "
                "with --encoding"
            ) from None
        undecoded, _ = decoder.getstate()
        return text, bool(undecoded)


def _has_other_letters(column: Any) -> bool:
    import pyarrow as pa
    import pyarrow.compute as pc

    return pa.types.is_string(column.type) and pc.all(pc.string_is_ascii(column)).as_py() is False


def _codec(text: str) -> str | None:
    """Return Python's name for the code page in a .cpg file, or None if it is not known."""
    name = re.sub(r"(?i)^(ansi|oem|windows|cp)[ _-]*(?=\d)", "", text.strip())
    name = re.sub(r"^8859-?", "iso8859-", name)
    if name.isdecimal():
        name = "utf-8" if name == "65001" else f"cp{name}"
    with suppress(LookupError, ValueError):
        if name.lower() not in ("ansi", "oem") and "a".encode(name).endswith(b"a"):
            return codecs.lookup(name).name
    return None
