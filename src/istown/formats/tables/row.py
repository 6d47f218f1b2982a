"""A row of a table, whether it came from text or from a workbook."""

from collections.abc import Sequence
from typing import NamedTuple

from istown.text import fold


class Row(NamedTuple):
    line: int
    cells: Sequence[object]
    comment: bool = False
    #: How many lines it takes, since a quoted field can hold line breaks.
    span: int = 1

    def cell(self, column: int) -> object:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_empty(self) -> bool:
        return all(cell == "" for cell in self.cells)

    @property
    def starts_segment(self) -> bool:
        """Whether it is one of GMT's lines between the parts of a shape."""
        return str(self.cell(0)).startswith(">")

    def letter_before(self, column: int) -> str:
        """Return the label of a number, such as the X of "x: 8012.3"."""
        return str(self.cell(column - 1)).rstrip(":=").upper() if column else ""

    def columns_named(self, name: str) -> list[int]:
        """Return the columns with exactly this name, or else with it in any case and accents."""
        cells = [str(cell).strip() for cell in self.cells]
        exact = [column for column, cell in enumerate(cells) if cell == name]
        if exact or not fold(name):
            return exact
        return [column for column, cell in enumerate(cells) if fold(cell[:200]) == fold(name)]

    def show(self) -> str:
        """Return the start of the row, for a message."""
        return repr(" ".join(str(cell) for cell in self.cells[:12])[:80])
