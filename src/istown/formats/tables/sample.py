"""The first rows of a table: its header, its numbers, and which pairs of them fit the area."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.formats.tables import headers
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import glance, hemisphere
from istown.systems.steps import Floats, Mask
from istown.systems.system import System
from istown.text import fold, words

SAMPLE_ROWS = 200
MAX_COLUMNS = 100  # searched for coordinates where no header or option names them


class Row(NamedTuple):
    line: int
    cells: Sequence[object]
    comment: bool = False
    #: How many lines it takes, since a quoted field can hold line breaks.
    span: int = 1

    def cell(self, column: int) -> object:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Wanted:
    """What to look for in a table."""

    system: System
    fits: Callable[[Floats, Floats], Mask]
    heights: bool = False
    columns: tuple[str, ...] = ()
    mark: str | None = None
    #: Whether the table also has other coordinates, so that the pair that fits is meant.
    lenient: bool = False


class Sample:
    """The first rows of a table, split one way. `delimiter` is None for white space."""

    def __init__(self, rows: list[Row], wanted: Wanted, name: str, delimiter: str | None) -> None:
        self.wanted, self.name, self.delimiter = wanted, name, delimiter
        self.comments = [row for row in rows if row.comment]
        self.rows = [r for r in rows if not r.comment and any(cell != "" for cell in r.cells)]
        self._values: dict[tuple[int, int], float | None] = {}
        self.header = self._find_header()
        below = self.header.line if self.header else 0
        self.data = [row for row in self.rows if row.line > below and self._numbers_in(row) > 1]
        widths = Counter(len(row.cells) for row in self.data)
        self.width = widths.most_common(1)[0][0] if widths else 0

    def value(self, row: Row, column: int) -> float | None:
        if (row.line, column) not in self._values:
            self._values[row.line, column] = glance(row.cell(column), self.wanted.system.angular)
        return self._values[row.line, column]

    def _numbers_in(self, row: Row) -> int:
        found = 0
        for column in range(min(len(row.cells), 500)):
            found += self.value(row, column) is not None
            if found == 2:
                break
        return found

    def fitting(self, a: int, b: int) -> int:
        """How many rows lie in the area, with these columns as the coordinates."""
        if self._lettered(a, b):
            a, b = b, a
        x, y = (np.array([self.value(r, c) for r in self.data], dtype=float) for c in (a, b))
        return int(self.wanted.fits(x, y).sum())

    def _fits(self, a: int, b: int) -> bool:
        return 2 * self.fitting(a, b) > len(self.data)

    def _lettered(self, a: int, b: int) -> bool:
        """Whether hemisphere letters say that latitude comes first."""
        if not self.data or not self.wanted.system.angular:
            return False
        first = self.data[0]
        return hemisphere(first.cell(a)) == 1 or hemisphere(first.cell(b)) == 0

    def numeric_columns(self) -> list[int]:
        columns = []
        for column in range(min(self.width, MAX_COLUMNS)):
            filled = [row for row in self.data if row.cell(column) != ""]
            numbers = sum(self.value(row, column) is not None for row in filled)
            if numbers and 2 * numbers >= len(filled):
                columns.append(column)
        return columns

    def neighbours(self) -> list[int]:
        """The first columns of all pairs of neighbouring numeric columns."""
        numeric = self.numeric_columns()
        return [column for column in numeric if column + 1 in numeric]

    def _error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {problem}")

    def _names_columns(self, row: Row) -> bool:
        named = [c for c in self.wanted.columns if not c.isdecimal()]
        if named:
            return all(positions(row, name) for name in named)
        return self._numbers_in(row) < 2 and bool(headers.pairs(row.cells))

    def _find_header(self) -> Row | None:
        header = None
        for row in self.rows:
            if self._names_columns(row):
                header = row
            elif header and self._numbers_in(row) > 1:
                break
        return header

    def _other_header(self) -> Row | None:
        """The line above the data, if it is a commented header or one in unknown words."""
        first = self.data[0]
        above = [r for r in self.rows + self.comments if r.line < first.line]
        for row in sorted(above, key=lambda r: -r.line)[:2]:
            if len(row.cells) == len(first.cells) and self._names_columns(row):
                return row
        plain = [row for row in above if not row.comment and not is_units(row)]
        if not plain or self._numbers_in(plain[-1]) or len(plain[-1].cells) < self.width:
            return None
        row = plain[-1]
        if self.delimiter is None:  # a title is words too
            return row if heading(row.cells[0]).meaning == "name" else None
        return row if sum(cell != "" for cell in row.cells) > 1 else None


def positions(row: Row | None, name: str) -> list[int]:
    cells = [str(cell).strip() for cell in row.cells] if row else []
    exact = [i for i, cell in enumerate(cells) if cell == name]
    return exact or [
        i for i, cell in enumerate(cells) if fold(name) and fold(cell[:200]) == fold(name)
    ]


def is_units(row: Row) -> bool:
    return all(isinstance(c, str) and set(words(c)) <= headers.UNITS for c in row.cells)
