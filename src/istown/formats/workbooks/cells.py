"""Putting new values into the XML of a sheet's rows."""

import re
from dataclasses import dataclass
from html import escape

from openpyxl.utils import get_column_letter

from istown.formats.workbooks.markup import tag_end
from istown.formats.workbooks.sheet_parser import Piece, XmlRow
from istown.formats.workbooks.styles import TEXT, Styles

#: By column: a number, a text, or None to empty the cell.
Edits = dict[int, float | str | None]
#: A hint of the columns that a row has. It may be left out, but must not be wrong.
_SPANS = re.compile(rb"""\sspans=("[^"]*"|'[^']*')""")


@dataclass(slots=True)
class _Form:
    """How a number is written, and the largest so far."""

    template: bytes
    style: int
    largest: float = 0


class CellWriter:
    def __init__(self, styles: Styles, places: dict[int, int], reformat: bool) -> None:
        """Make a writer. `places` has the decimals of each column.

        With `reformat`, cells that have a number format get these decimals too.
        """
        self._styles, self._places, self._reformat = styles, places, reformat
        #: By column and old style.
        self._forms: dict[tuple[int, int], _Form] = {}

    def edited(self, piece: Piece, edits: dict[int, Edits], prefix: str) -> bytes:
        """Return the XML of a piece with new values. `edits` has the edits of each line."""
        data, offset, parts, done = piece.data, piece.offset, list[bytes](), 0
        for row in piece.rows:
            if row_edits := edits.get(row.line):
                parts += data[done : row.start - offset], self._row(piece, row, row_edits, prefix)
                done = row.cells_end - offset
        return b"".join([*parts, data[done:]])

    def _row(self, piece: Piece, row: XmlRow, edits: Edits, prefix: str) -> bytes:
        """Return the XML of an edited row, from its tag to the end of its last cell."""
        data, offset = piece.data, piece.offset
        columns, places = list(row.cells), list(row.cells.values())
        first, end = places[0][0] - offset, row.cells_end - offset
        if edits.keys() <= row.cells.keys():
            parts, done = list[bytes](), row.start - offset
            for index in sorted(map(columns.index, edits)):
                column, (start, style) = columns[index], places[index]
                new = self._cell(prefix, column, row.line, style, edits[column])
                parts += data[done : start - offset], new
                done = places[index + 1][0] - offset if index + 1 < len(places) else end
            return b"".join([*parts, data[done:end]])
        # New cells must be sorted in among the old ones.
        starts = [start - offset for start, _ in places]
        spans = zip(columns, starts, [*starts[1:], end], strict=True)
        cells = {column: data[start:stop] for column, start, stop in spans}
        for column, value in edits.items():
            _, style = row.cells.get(column, (0, 0))
            cells[column] = self._cell(prefix, column, row.line, style, value)
        tag = data[row.start - offset : first]
        tag = _SPANS.sub(b"", tag[: tag_end(tag, 0)])
        return tag + b"".join(cells[column] for column in sorted(cells))

    def _cell(self, p: str, column: int, line: int, style: int, value: float | str | None) -> bytes:
        if isinstance(value, float):
            form = self._forms.get((column, style)) or self._new_form(p, column, style)
            if not -form.largest <= value <= form.largest:
                form.largest = abs(value)
            return form.template % (line, value)
        start = _opening(p, column, style) % line
        if value is None:
            return f"{start}/>".encode()
        return f'{start} t="inlineStr"><{p}is><{p}t>{escape(value)}</{p}t></{p}is></{p}c>'.encode()

    def _new_form(self, p: str, column: int, style: int) -> _Form:
        places, new = self._places[column], style
        if style and (self._reformat or self._styles.format(style) == TEXT):
            new = self._styles.with_decimals(style, places)
        template = f"{_opening(p, column, new)}><{p}v>%.{places}f</{p}v></{p}c>"
        return self._forms.setdefault((column, style), _Form(template.encode(), new))

    def widths(self) -> dict[int, int]:
        """Return the width that each column needs to show its new numbers."""
        needs: dict[int, int] = {}
        for (column, _), form in self._forms.items():
            needed = self._styles.width(form.style, form.largest, self._places[column])
            needs[column] = max(needs.get(column, 0), needed)
        return needs


def _opening(prefix: str, column: int, style: int) -> str:
    """Return the start of a cell's tag, with %d for its line."""
    start = f'<{prefix}c r="{get_column_letter(column + 1)}%d"'
    return f'{start} s="{style}"' if style else start
