"""CSV files that open rightly in Icelandic Excel, and are read back however Excel saved them."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from istown.errors import InputError
from istown.text import fold

_SEPARATORS = ";", ",", "\t"
#: What Excel writes as "CSV" on Windows and on a Mac, and as "CSV (MS-DOS)".
_OLD_ENCODINGS = "cp1252", "mac-iceland", "mac-roman", "cp850", "cp861"
_MAX_MEGABYTES = 200
#: Excel's cells hold 32,767 characters.
_MAX_CELL = 32_000
_MONTH = r"(?:jan|feb|mar|apr|ma[yí]|j[uú][nl]|aug|ágú|sep|o[ck]t|n[oó]v|de[cs])\w{0,6}"
#: What Excel would take for a formula, or for a number, a date or a truth value.
_NOT_TEXT = re.compile(
    rf"(?is)\s*[=+\-@'].*|\s.*|true|false|(?=.*\d)(?:[\d\s.,:/%()+\-e]|{_MONTH}|[ap]m)*+"
)


class Line(NamedTuple):
    #: The row's number in Excel.
    number: int
    #: By the names of the columns.
    cells: dict[str, str]


def as_text(text: str) -> str:
    """Return a cell that Excel leaves as text. An apostrophe goes before any that it would not."""
    if len(text) > _MAX_CELL:
        text = text[:_MAX_CELL] + "..."
    return f"'{text}" if _NOT_TEXT.fullmatch(text) else text


def encoded_row(cells: Iterable[object]) -> bytes:
    """Return one row. Cells that are no str, such as counts, are left for Excel to read."""
    line = io.StringIO()
    texts = (as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(line, delimiter=_SEPARATORS[0]).writerow(texts)
    return line.getvalue().encode("utf-8", "replace")


def write(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8 + encoded_row(columns))
        file.writelines(map(encoded_row, rows))


def read(path: Path, needed: Sequence[str], knows_file: Callable[[str], bool]) -> list[Line]:
    """Return the filled rows below the header, which must have the `needed` columns.

    Where the encoding is in doubt, the one with the most known names in the column "file" is used.
    """
    readings = [list(_lines(text, path, needed)) for text in _decodings(_bytes_of(path))]
    if len(readings) == 1:
        return readings[0]
    return max(readings, key=lambda lines: sum(knows_file(each.cells["file"]) for each in lines))


def _bytes_of(path: Path) -> bytes:
    try:
        if path.stat().st_size > _MAX_MEGABYTES * 1_000_000:
            raise InputError(f"{path} is over the limit of {_MAX_MEGABYTES} MB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook. In Excel, choose Save As and the type CSV UTF-8")
    return data


def _decodings(data: bytes) -> list[str]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return [data.decode("utf-16", "replace")]
    if b"\0" in data[:2]:
        return [data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")]
    try:
        return [data.decode("utf-8-sig")]
    except UnicodeDecodeError:
        return [data.decode(encoding, "replace") for encoding in _OLD_ENCODINGS]


def _lines(text: str, path: Path, needed: Sequence[str]) -> Iterator[Line]:
    rows, header_index = _table(text.rstrip("\x1a"), path, needed)
    columns = list(map(fold, rows[header_index]))
    for column in needed:
        if columns.count(fold(column)) > 1:
            raise InputError(f"{path}, row {header_index + 1}: two columns are called {column}")
    for number, row in enumerate(rows[header_index + 1 :], header_index + 2):
        cells = dict.fromkeys(columns, "")
        cells |= {
            name: cell.strip().removeprefix("'") for name, cell in zip(columns, row, strict=False)
        }
        if any(cells.values()):
            yield Line(number, cells)


def _table(text: str, path: Path, needed: Sequence[str]) -> tuple[list[list[str]], int]:
    """Return the rows, split by the separator that shows the header, and the header's index."""
    found: set[str] = set()
    for rows in _splittings(text, path):
        for index, row in enumerate(rows):
            present = {column for column in needed if fold(column) in map(fold, row)}
            if present == set(needed):
                return rows, index
            found = max(found, present, key=len)
    missing = ", ".join(column for column in needed if column not in found)
    raise InputError(f"{path} has no header row with the columns {missing}")


def _splittings(text: str, path: Path) -> Iterator[list[list[str]]]:
    for separator in _SEPARATORS:
        yield _split(text, separator, path)
    # An Excel that separates by commas shows each row in one cell, and saves it so.
    lines = (",".join(row).rstrip(",") for row in _split(text, ",", path))
    yield _split("\n".join(lines), _SEPARATORS[0], path)


def _split(text: str, separator: str, path: Path) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
