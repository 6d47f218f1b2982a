"""A checked, plain copy of a text grid. GDAL reads a word as 0, and ignores surplus values."""

import codecs
import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from istown import progress
from istown.errors import InputError
from istown.formats.rasters.limits import check_size
from istown.portable.raster_rules import VOID_WORD, has_void_word

_ESRI_KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value"
#: Decimal commas, Excel's semicolons, the Unicode minus and DOS's end of file.
_PLAIN = str.maketrans({",": ".", ";": " ", "−": "-", "\x1a": " "})
_SURFER_HEADER_LINES = 5
_SURFER_BLANK = "1.70141e38"
_ESRI_DEFAULT_NO_DATA = "-9999"
#: In characters.
_LONGEST_READ = 1 << 20


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Header(NamedTuple):
    text: str
    width: int
    height: int
    #: What stands in a cell with no data.
    no_data: str


def copy_plainly(path: Path, name: str, copy: Path, is_surfer: bool) -> None:
    with _open(path) as given, copy.open("w", encoding="ascii", newline="\n") as plain:
        read_header = _surfer_header if is_surfer else _esri_header
        header, body = read_header(_lines(given), name)
        check_size(name, header.width, header.height)
        plain.write(header.text)
        cells = 0
        for line in body:
            text = " ".join(line.words)
            if has_void_word(text):
                text = VOID_WORD.sub(header.no_data, text)
            _check_numbers(_Line(line.number, text.split()), name)
            plain.write(text + "\n")
            cells += len(line.words)
            progress.report("reading the text", "cell", cells, header.width * header.height)
    if cells != header.width * header.height:
        raise InputError(
            f"{name} has {cells} values, but its header says {header.width} by {header.height}, "
            f"which is {header.width * header.height}"
        )


def _open(path: Path) -> TextIO:
    with path.open("rb") as file:
        is_utf16 = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return path.open(encoding="utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def _lines(file: TextIO) -> Iterator[_Line]:
    """Yield the lines that are not blank. A very long line comes in pieces."""
    number, cut_word = 1, ""
    while piece := file.readline(_LONGEST_READ):
        text = cut_word + piece.translate(_PLAIN)
        words = text.split()
        is_cut = len(piece) == _LONGEST_READ and len(words) > 1 and not text[-1].isspace()
        cut_word = words.pop() if is_cut else ""
        if words:
            yield _Line(number, words)
        number += piece.endswith("\n")
    if cut_word:
        yield _Line(number, [cut_word])


def _check_numbers(line: _Line, name: str) -> None:
    if not _are_numbers(line.words):
        word = next(word for word in line.words if not _are_numbers([word]))
        raise InputError(f"{name}, line {line.number}: {word[:40]!r} is not a number")


def _are_numbers(words: list[str]) -> bool:
    try:
        np.array(words, float)
    except ValueError:
        return False
    text = "".join(words)
    return text.isascii() and "_" not in text


def _esri_header(lines: Iterator[_Line], name: str) -> tuple[_Header, Iterator[_Line]]:
    values: dict[str, str] = {}
    for line in lines:
        key, *rest = line.words
        if key.lower() not in _ESRI_KEYS.split():
            lines = itertools.chain([line], lines)
            break
        if key.lower() == "nodata_value":
            rest = [VOID_WORD.sub(_ESRI_DEFAULT_NO_DATA, word) for word in rest]
        [values[key.lower()]] = _header_numbers(_Line(line.number, rest), 1, name)
    has_corner = {"xllcorner", "yllcorner"} <= values.keys()
    has_centre = {"xllcenter", "yllcenter"} <= values.keys()
    has_cell_size = "cellsize" in values or {"dx", "dy"} <= values.keys()
    if not ({"ncols", "nrows"} <= values.keys() and has_corner != has_centre and has_cell_size):
        raise InputError(
            f"{name}: the header needs ncols, nrows, xllcorner and yllcorner (or xllcenter and "
            f"yllcenter) and cellsize, but has {', '.join(values)}"
        )
    if not all(float(values[key]) > 0 for key in values.keys() & {"cellsize", "dx", "dy"}):
        raise InputError(f"{name}: the cell size must be above 0")
    no_data = values.setdefault("nodata_value", _ESRI_DEFAULT_NO_DATA)
    text = "".join(f"{key} {values[key]}\n" for key in _ESRI_KEYS.split() if key in values)
    width, height = _whole(values["ncols"], name), _whole(values["nrows"], name)
    return _Header(text, width, height, no_data), lines


def _surfer_header(lines: Iterator[_Line], name: str) -> tuple[_Header, Iterator[_Line]]:
    """Return the header of a Surfer grid, and the lines after it.

    The header has the word DSAA, the size, and the ranges of x, y and z.
    """
    _, *rest = itertools.islice(lines, _SURFER_HEADER_LINES)
    pairs = [_header_numbers(line, 2, name) for line in rest]
    if len(pairs) < _SURFER_HEADER_LINES - 1:
        raise InputError(f"{name} ends inside its header")
    width, height = (_whole(word, name) for word in pairs[0])
    text = "".join(f"{first} {second}\n" for first, second in pairs)
    return _Header(f"DSAA\n{text}", width, height, _SURFER_BLANK), lines


def _header_numbers(line: _Line, expected: int, name: str) -> list[str]:
    _check_numbers(line, name)
    if len(line.words) != expected:
        raise InputError(
            f"{name}, line {line.number}: the header has {len(line.words)} numbers here, "
            f"and needs {expected}"
        )
    return line.words


def _whole(word: str, name: str) -> int:
    if not (word.isdigit() and 0 < float(word) < math.inf):
        raise InputError(f"{name}: {word[:40]!r} is not a number of columns or rows")
    return int(word)
