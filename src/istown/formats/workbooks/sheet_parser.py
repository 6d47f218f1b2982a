"""A sheet's XML as a stream of rows, each with its values and the places of its cells."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

from istown.formats.workbooks.markup import local_name, new_parser, tag_end
from istown.formats.workbooks.package import RichText

#: From a cell's stored text, its type and its style, to its value.
ValueOf = Callable[[str, str, int], object]
_NO_PLACE = -1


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


class SheetParser:
    """The handlers run for every element of the sheet, so the commonest cases come first."""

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
        self._line = 0
        #: The column of the present cell.
        self._at = -1
        self._start_row({"r": "0"})

    def pieces(self, chunks: Iterable[bytes]) -> Iterator[Piece]:
        pending, offset = bytearray(), 0
        for chunk in chunks:
            pending += chunk
            self._parser.Parse(chunk)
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
        self._parser.Parse(b"", True)
        self.tail = bytes(pending)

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
            self._cells[self._at] = self._parser.CurrentByteIndex, self._style
        elif name == self._v:
            self._characters.clear()
        elif name == self._row:
            self._start_row(attributes)
            if self._rows_start == _NO_PLACE:
                self._rows_start = self._start_of_row
        elif (local := name.removeprefix(self.prefix)) == "f":
            self._formulas[self._at] = attributes | {"cell type": self._type}
        elif local == "extLst" and self._is_between_cells:
            self._cells_end = self._parser.CurrentByteIndex
        else:
            self._text.start(local)

    @property
    def _is_between_cells(self) -> bool:
        return self._type == ""

    def _start_row(self, attributes: dict[str, str]) -> None:
        self._line = int(attributes.get("r") or self._line + 1)
        self._start_of_row, self._cells_end = self._parser.CurrentByteIndex, _NO_PLACE
        self._at, self._type, self._style = -1, "", 0
        self._values: list[object] = []
        self._cells: dict[int, tuple[int, int]] = {}
        self._formulas: dict[int, dict[str, str]] = {}

    def _end(self, name: str) -> None:
        if name == self._v:
            if self._characters:
                self._put(self._value_of("".join(self._characters), self._type, self._style))
        elif name == self._c:
            self._type = ""
        elif name == self._row:
            self._end_row()
        elif (local := name.removeprefix(self.prefix)) == "is":
            self._put(self._text.take())
        elif local == "sheetData":
            self._parser.StartElementHandler = self._parser.EndElementHandler = None
            self._parser.CharacterDataHandler = None
        else:
            self._text.end(local)

    def _put(self, value: object) -> None:
        values, column = self._values, self._at
        if column == len(values):
            values.append(value)
        elif value != "":
            values += [""] * (column + 1 - len(values))
            values[column] = value

    def _end_row(self) -> None:
        self._row_end = self._parser.CurrentByteIndex
        cells_end = self._row_end if self._cells_end == _NO_PLACE else self._cells_end
        self._characters.clear()
        self._rows.append(
            XmlRow(
                self._line, self._values, self._start_of_row, cells_end, self._cells, self._formulas
            )
        )
