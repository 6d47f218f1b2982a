"""A sheet's XML as a stream of rows, each with its values and the places of its cells."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

from istown.formats.workbooks.markup import local_name, new_parser, tag_end
from istown.formats.workbooks.package import RichText, unescape

#: From a cell's stored text, its type and its style, to its value.
ValueOf = Callable[[str, str, int], object]
_NO_PLACE = -1
_ROW_END = b"</row>"
#: A row and a cell as Excel writes most of them: with no formula, entity or white space.
_PLAIN_ROW = re.compile(r'<row r="([0-9]+)"(?: [\w:]+="[\w:. ]*")*>')
_PLAIN_CELL = re.compile(
    r'(<c r="([A-Z]+)[0-9]+"(?: s="([0-9]+)")?(?: t="([a-zA-Z]+)")?'
    r"(?:/>|><v>([-+.0-9eE]+)</v></c>|><is><t>([^<&\x00-\x1f]*)</t></is></c>))"
)


class XmlRow(NamedTuple):
    line: int
    values: list[object]
    #: Where its tag starts, and where its last cell ends. Offsets count from the sheet's start.
    start: int
    cells_end: int
    #: By column, in the file's order: where the cell starts, and its style.
    cells: dict[int, tuple[int, int]]
    #: By column: the attributes of the formula, and the cell's type as "cell type".
    formulas: dict[int, dict[str, str]]


class Piece(NamedTuple):
    """Some whole rows, with whatever lies between them."""

    data: bytes
    offset: int
    rows: list[XmlRow]


@cache
def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _put(values: list[object], column: int, value: object) -> None:
    if column == len(values):
        values.append(value)
    elif value != "":
        values += [""] * (column + 1 - len(values))
        values[column] = value


class SheetParser:
    """A parser of one sheet. Its handlers run for every element, so common cases come first."""

    def __init__(self, value_of: ValueOf) -> None:
        self._value_of, self._text = value_of, RichText()
        self._characters = self._text.characters
        self._parser = new_parser()
        self._parser.StartElementHandler = self._start_outside_rows
        #: The sheet without its rows, once it has been gone through.
        self.head = self.tail = b""
        self.prefix = ""
        self._rows_start = self._row_end = _NO_PLACE
        self._rows: list[XmlRow] = []
        #: How many bytes were gone through, and how many of them expat was spared.
        self._done = self._spared = 0
        self._line = 0
        #: The column of the present cell.
        self._at = -1
        self._start_row({"r": "0"})

    def pieces(self, chunks: Iterable[bytes]) -> Iterator[Piece]:
        pending, offset = bytearray(), 0
        for chunk in itertools.chain(chunks, [b""]):
            pending += chunk
            self._parse(pending, offset)
            if not chunk:
                self._parser.Parse(b"", True)
            if self._rows:
                if offset == 0:
                    self.head, offset = bytes(pending[: self._rows_start]), self._rows_start
                    del pending[:offset]
                size = tag_end(pending, self._rows[-1].start - offset)
                if not pending.endswith(b"/>", 0, size):
                    size = tag_end(pending, self._row_end - offset)
                rows, self._rows = self._rows, []
                yield Piece(bytes(pending[:size]), offset, rows)
                del pending[:size]
                offset += size
        self.tail = bytes(pending)

    def _parse(self, pending: bytearray, offset: int) -> None:
        """Parse the next whole rows of `pending`, which starts at this offset of the sheet."""
        *rows, rest = pending[self._done - offset :].split(_ROW_END)
        for row in rows:
            is_after_row = self._done == self._row_end + len(_ROW_END)
            if not (is_after_row and self._read_plain_row(row.decode("latin-1"))):
                self._parser.Parse(row + _ROW_END)
            self._done += len(row) + len(_ROW_END)
        if not rows:  # a long row, rows with a prefix, or the end of the sheet
            self._parser.Parse(rest)
            self._done += len(rest)

    def _read_plain_row(self, text: str) -> bool:
        """Read a row without expat, which is much slower. Return False if it is not plain.

        `text` has a character for each byte, and lacks the row's end tag.
        """
        tag = _PLAIN_ROW.match(text)
        if not tag or self.prefix or "<f" in text:
            return False
        values: list[object] = []
        cells, at, value_of = {}, self._done + tag.end(), self._value_of
        for whole, letters, style_text, kind, stored, inline in _PLAIN_CELL.findall(text):
            column, style = _column(letters), int(style_text) if style_text else 0
            cells[column] = at, style
            at += len(whole)
            if stored:
                _put(values, column, value_of(stored, kind or "n", style))
            elif inline:
                _put(values, column, unescape(inline.encode("latin-1").decode()))
        if at != self._done + len(text):  # something stands between the cells
            return False
        self._line, self._row_end = int(tag[1]), at
        self._spared += len(text) + len(_ROW_END)
        self._rows.append(XmlRow(self._line, values, self._done, at, cells, {}))
        return True

    @property
    def _place(self) -> int:
        """The offset in the sheet of what expat has just found."""
        return self._parser.CurrentByteIndex + self._spared

    def _start_outside_rows(self, name: str, _: dict[str, str]) -> None:
        if local_name(name) == "sheetData":
            self.prefix = name.removesuffix("sheetData")
            self._c, self._v, self._row = (self.prefix + each for each in ("c", "v", "row"))
            self._parser.StartElementHandler = self._start
            self._parser.EndElementHandler = self._end
            self._parser.CharacterDataHandler = self._characters.append

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == self._c:
            place = attributes.get("r")
            self._at = _column(place.rstrip("0123456789")) if place else self._at + 1
            self._type = attributes.get("t", "n")
            self._style = int(attributes.get("s") or 0)
            self._cells[self._at] = self._place, self._style
        elif name == self._v:
            self._characters.clear()
        elif name == self._row:
            self._start_row(attributes)
            if self._rows_start == _NO_PLACE:
                self._rows_start = self._start_of_row
        elif (local := name.removeprefix(self.prefix)) == "f":
            self._formulas[self._at] = attributes | {"cell type": self._type}
        elif local == "extLst" and self._is_between_cells:
            self._cells_end = self._place
        else:
            self._text.start(local)

    @property
    def _is_between_cells(self) -> bool:
        return self._type == ""

    def _start_row(self, attributes: dict[str, str]) -> None:
        self._line = int(attributes.get("r") or self._line + 1)
        self._start_of_row, self._cells_end = self._place, _NO_PLACE
        self._at, self._type, self._style = -1, "", 0
        self._values: list[object] = []
        self._cells: dict[int, tuple[int, int]] = {}
        self._formulas: dict[int, dict[str, str]] = {}

    def _end(self, name: str) -> None:
        if name == self._v:
            if self._characters:
                value = self._value_of("".join(self._characters), self._type, self._style)
                _put(self._values, self._at, value)
        elif name == self._c:
            self._type = ""
        elif name == self._row:
            self._end_row()
        elif (local := name.removeprefix(self.prefix)) == "is":
            _put(self._values, self._at, self._text.take())
        elif local == "sheetData":
            self._parser.StartElementHandler = self._parser.EndElementHandler = None
            self._parser.CharacterDataHandler = None
        else:
            self._text.end(local)

    def _end_row(self) -> None:
        self._row_end = self._place
        cells_end = self._row_end if self._cells_end == _NO_PLACE else self._cells_end
        self._characters.clear()
        self._rows.append(
            XmlRow(
                self._line, self._values, self._start_of_row, cells_end, self._cells, self._formulas
            )
        )
