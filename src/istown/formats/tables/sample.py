"""The first rows of a table: its header, and what its columns hold."""

import re
from collections import Counter
from contextlib import suppress
from functools import cached_property

import numpy as np

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.tables import headers, wkt
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import glance, joined
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.systems.steps import Floats
from istown.text import words

SAMPLE_ROWS = 200
#: How many columns are searched for coordinates where no header or option names them.
MAX_COLUMNS = 100
#: In place of a delimiter.
WHITE_SPACE, CELLS = "white space", "cells"

_DITTO = re.compile(r"(?i)\W*+(do|ditto|sama|s\.s)?\W*").fullmatch
#: Iceland's longitudes are under this, and its latitudes over it.
_LONGITUDES_UNDER = 30


class Sample:
    """The first rows of a table, split one way."""

    def __init__(
        self, rows: list[Row], expected: Expectation, options: Options, name: str, delimiter: str
    ) -> None:
        self.expected, self.options, self.name, self.delimiter = expected, options, name, delimiter
        self._values: dict[tuple[int, ...], Floats] = {}
        self.all_rows = rows
        #: Without comments, empty rows and segment lines.
        self.rows = _with_content(rows)
        #: The row that names the coordinates in words that istown knows, or that --columns gives.
        self.naming_header = self._find_naming_header()
        #: The rows with two numbers or a geometry, below any such header.
        self.data = self._find_data()
        widths = Counter(len(row.cells) for row in self.data)
        self.width = widths.most_common(1)[0][0] if widths else 0

    @property
    def is_workbook(self) -> bool:
        return self.delimiter == CELLS

    def value(self, row: Row, column: int) -> float | None:
        return glance(row.cell(column), self.expected.angular)

    def values(self, *group: int) -> Floats:
        """A column, or the angle in several. NaN where there is no number."""
        if group not in self._values:
            cells = (joined([row.cell(column) for column in group]) for row in self.data)
            values = [glance(cell, self.expected.angular) for cell in cells]
            self._values[group] = np.array(values, float)
        return self._values[group]

    def points(self, pair: Pair) -> tuple[Floats, Floats]:
        if pair.is_wkt:
            return self._first_vertices(*pair.first)
        x, y = self.values(*pair.first), self.values(*pair.second)
        if pair.unsigned_is_west:
            return _westward(x), _westward(y)
        return x, y

    def _first_vertices(self, column: int) -> tuple[Floats, Floats]:
        x, y = np.full((2, len(self.data)), np.nan)
        for index, row in enumerate(self.data):
            with suppress(ValueError, IndexError):
                x[index], y[index], _ = wkt.points(row.cell(column))[0]
        return x, y

    def count_fitting(self, pair: Pair) -> int:
        """How many rows lie in the area, read this way."""
        return int(self.expected.fits(*self.points(pair)).sum())

    def fits(self, pair: Pair) -> bool:
        """Whether most of its points lie in the area."""
        x, y = self.points(pair)
        return 2 * self.count_fitting(pair) > int(np.isfinite(x + y).sum())

    def score(self, pair: Pair) -> float:
        return self.expected.score(*self.points(pair))

    def filled(self, column: int) -> list[object]:
        """A column's cells, without those that are empty or only say "the same"."""
        cells = (row.cell(column) for row in self.data)
        return [cell for cell in cells if not (isinstance(cell, str) and _DITTO(cell))]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which at least half of the filled cells are numbers."""
        found = []
        for column in range(min(self.width, MAX_COLUMNS)):
            numbers = np.isfinite(self.values(column)).sum()
            if numbers and 2 * numbers >= len(self.filled(column)):
                found.append(column)
        return found

    def is_whole(self, column: int) -> bool:
        """Whether its numbers are whole, and none is written with decimals."""
        texts = (cell for cell in self.filled(column) if isinstance(cell, str))
        if any(re.fullmatch(r"\W?\d+[.,]\d*", text) for text in texts):
            return False
        return not (self.values(column) % 1 > 0).any()

    def decimals(self, column: int) -> int | None:
        """How many it is written with, if that is the same in three rows or more."""
        counts = [_written_decimals(cell) for cell in self.filled(column)]
        return counts[0] if len(counts) > 2 and len(set(counts)) == 1 else None

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {problem}")

    def _has_numbers(self, row: Row, at_least: int = 2) -> bool:
        """A geometry counts as two."""
        found = 0
        for cell in row.cells[:500]:
            if glance(cell, self.expected.angular) is not None:
                found += 1
            elif wkt.is_wkt(cell):
                found += 2
            if found >= at_least:
                return True
        return False

    def _find_data(self) -> list[Row]:
        header_line = self.naming_header.line if self.naming_header else 0
        below = (row for row in self.rows if row.line > header_line)
        return [row for row in below if self._has_numbers(row) and not row.is_total(2)]

    def _names_coordinates(self, row: Row) -> bool:
        asked = [name for group in self.options.columns or () for name in group]
        names = [name for name in asked if not is_position(name)]
        if names:
            return all(row.columns_named(name) for name in names)
        return not self._has_numbers(row) and bool(headers.pairs(row.cells))

    def _find_naming_header(self) -> Row | None:
        """Of several before the first numbers, the last."""
        header = None
        for row in self.rows:
            if self._names_coordinates(row):
                header = row
            elif header and self._has_numbers(row):
                break
        return header

    @cached_property
    def header(self) -> Row | None:
        """The naming header, or else one in a comment, or else one in unknown words."""
        if self.naming_header or not self.data:
            return self.naming_header
        first = self.data[0]
        above = [row for row in self.all_rows if row.line < first.line]
        above = [row for row in above if row.comment or row in self.rows]
        for row in reversed(above[-2:]):
            if len(row.cells) == len(first.cells) and self._names_coordinates(row):
                return row
        plain = [row for row in above if not row.comment and not is_units(row)]
        return plain[-1] if plain and self._could_be_header(plain[-1]) else None

    def _could_be_header(self, row: Row) -> bool:
        if self._has_numbers(row, at_least=1) or len(row.cells) < self.width:
            return False
        if self.delimiter == WHITE_SPACE:  # a title is words too
            return heading(row.cells[0]).role == "name"
        filled = sum(cell != "" for cell in row.cells)
        return filled >= min(self.width, 2)


def _with_content(rows: list[Row]) -> list[Row]:
    filled = [row for row in rows if not row.comment and not row.is_empty]
    return [row for row in filled if not row.starts_segment] or filled


def _westward(degrees: Floats) -> Floats:
    return np.where(degrees < _LONGITUDES_UNDER, -abs(degrees), degrees)


def _written_decimals(cell: object) -> int | None:
    match = re.search(r"\d[.,](\d+)$", cell) if isinstance(cell, str) else None
    return len(match[1]) if match else None


def is_position(name: str) -> bool:
    """Whether a part of --columns is a number, or numbers joined by +."""
    return bool(re.fullmatch(r"[0-9]{1,6}(\+[0-9]{1,6})*", name))


def is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and set(words(cell)) <= headers.UNITS for cell in row.cells)
