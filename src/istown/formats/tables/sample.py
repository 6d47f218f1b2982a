"""The first rows of a table: its header, and what its columns hold."""

import copy
import re
from collections import Counter
from contextlib import suppress
from functools import cached_property

import numpy as np

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.refusals import HoldsNoPointsError
from istown.formats.tables import headers, wkt
from istown.formats.tables.find_header import (
    find_naming_header,
    has_numbers,
    is_sentence,
    naming_test,
)
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import joined, parse_or_none
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.systems.steps import Floats
from istown.text import words

SAMPLE_ROWS = 200
#: How many columns are searched for coordinates where no header or option names them.
MAX_COLUMNS = 100
#: In place of a delimiter.
WHITE_SPACE = "white space"
CELLS = "cells"

_DITTO = re.compile(r"(?i)\W*+(do|ditto|sama|s\.s)?\W*").fullmatch
#: Iceland's longitudes are under this, and its latitudes over it.
_LONGITUDES_UNDER = 30
#: The steps of a chainage may differ from the distances between the points by this share.
_CHAINAGE_TOLERANCE = 0.02
#: Fewer rows than this may have the same number of decimals by chance.
_MIN_ROWS_FOR_DECIMALS = 3


class NoCoordinatesError(HoldsNoPointsError):
    """The table has nothing that looks like coordinates."""


class Sample:
    """The first rows of a table, split one way."""

    def __init__(
        self, rows: list[Row], expected: Expectation, options: Options, name: str, delimiter: str
    ) -> None:
        self.expected, self.options, self.name, self.delimiter = expected, options, name, delimiter
        self._values: dict[tuple[int, ...], Floats] = {}
        self._is_whole: dict[int, bool] = {}
        self.all_rows = rows
        #: Without comments, empty rows and segment lines.
        self.rows = _with_content(rows)
        #: The row that names the coordinates in words that istown knows, or that --columns gives.
        self.naming_header = find_naming_header(self.rows, options, expected.angular)
        #: The rows with two numbers or a geometry, below any such header.
        self.data = self._find_data()
        widths = Counter(len(row.cells) for row in self.data)
        self.width = widths.most_common(1)[0][0] if widths else 0

    def without_odd_rows(self) -> "Sample":
        """Return the sample without the few rows that lack a number which most rows have.

        In a list with white space, their fields are in other columns than those of the rest.
        """
        if self.delimiter != WHITE_SPACE or not self.numeric:
            return self
        has_number = np.isfinite([self.values(column) for column in self.numeric])
        is_usual = has_number[has_number.mean(axis=1) > 0.5].all(axis=0)
        if is_usual.all() or is_usual.mean() <= 0.5:
            return self
        usual = copy.copy(self)
        usual.data = [row for row, is_kept in zip(self.data, is_usual, strict=True) if is_kept]
        usual._values, usual._is_whole = {}, {}
        return usual

    @property
    def is_workbook(self) -> bool:
        return self.delimiter == CELLS

    def value(self, row: Row, column: int) -> float | None:
        return parse_or_none(row.cell(column), self.expected.angular)

    def values(self, *group: int) -> Floats:
        """Return the values of a column, or of an angle in several. NaN stands for no number."""
        if group not in self._values:
            cells = (joined([row.cell(column) for column in group]) for row in self.data)
            values = [parse_or_none(cell, self.expected.angular) for cell in cells]
            self._values[group] = np.array(values, float)
        return self._values[group]

    def numbers(self, column: int) -> Floats:
        """Return the values of a column, without the cells that are not numbers."""
        values = self.values(column)
        return values[np.isfinite(values)]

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
        """Return how many rows lie in the area, if this pair holds their points."""
        return int(self.expected.fits(*self.points(pair)).sum())

    def fits(self, pair: Pair) -> bool:
        """Return whether most points of a pair lie in the area."""
        x, y = self.points(pair)
        return 2 * self.count_fitting(pair) > int(np.isfinite(x + y).sum())

    def score(self, pair: Pair) -> float:
        return self.expected.score(*self.points(pair))

    def filled(self, column: int) -> list[object]:
        """Return a column's cells, without those that are empty or only say "the same"."""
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
        """Return whether a column's numbers are whole, and none is written with decimals."""
        if column not in self._is_whole:
            texts = (cell for cell in self.filled(column) if isinstance(cell, str))
            has_mark = any(re.fullmatch(r"\W?\d+[.,]\d*", text) for text in texts)
            self._is_whole[column] = not has_mark and not (self.values(column) % 1 > 0).any()
        return self._is_whole[column]

    def decimals(self, column: int) -> int | None:
        """Return a column's number of decimals, if it has three rows or more and they all agree."""
        counts = [_written_decimals(cell) for cell in self.filled(column)]
        return (
            counts[0] if len(counts) >= _MIN_ROWS_FOR_DECIMALS and len(set(counts)) == 1 else None
        )

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {problem}")

    def is_called_something_else(self, column: int) -> bool:
        """Return whether the header calls a column a name, a height or another measurement."""
        if self.header is None or not self.header_is_exact:
            return False
        return headers.is_no_coordinate(self.header.cell(column))

    def is_chainage(self, column: int) -> bool:
        """Return whether a column grows by the distance between the points of another pair."""
        steps = np.diff(self.values(column))
        if steps.size < 2 or not steps.min() > 0:
            return False
        for left in self.numeric:
            if left + 1 in self.numeric and column not in (left, left + 1):
                across, along = np.diff(self.values(left)), np.diff(self.values(left + 1))
                # Along an axis, a coordinate grows by the distance too.
                if across.any() and along.any():
                    if np.allclose(np.hypot(across, along), steps, rtol=_CHAINAGE_TOLERANCE):
                        return True
        return False

    def _find_data(self) -> list[Row]:
        header_line = self.naming_header.line if self.naming_header else 0
        below = (row for row in self.rows if row.line > header_line)
        return [row for row in below if has_numbers(row, self.expected.angular)]

    @cached_property
    def header(self) -> Row | None:
        """The naming header, or else one in a comment, or else one in unknown words."""
        if self.naming_header or not self.data:
            return self.naming_header
        first, names_coordinates = self.data[0], naming_test(self.options, self.expected.angular)
        above = [row for row in self.all_rows if row.line < first.line and not row.is_empty]
        for row in reversed(above[-2:]):
            if names_coordinates(row, first):
                return row
        plain = [row for row in above if row in self.rows and not is_units(row)]
        return plain[-1] if plain and self._could_be_header(plain[-1]) else None

    def _could_be_header(self, row: Row) -> bool:
        if has_numbers(row, self.expected.angular, at_least=1) or len(row.cells) < self.width:
            return False
        if self.delimiter == WHITE_SPACE:  # a title is words too
            first, second = heading(row.cell(0)), row.cell(1)
            starts_like_header = bool(first.meanings) or headers.is_no_coordinate(row.cell(0))
            return first.role == "name" or (starts_like_header and headers.is_no_coordinate(second))
        filled = sum(cell != "" for cell in row.cells)
        return filled >= min(self.width, 2)

    @cached_property
    def header_is_title(self) -> bool:
        if self.header is None or self.is_workbook:
            return False
        is_words = self.delimiter == WHITE_SPACE
        if is_words and not self.data:  # a note, unless every word is a heading
            return not all(heading(cell).meanings for cell in self.header.cells)
        return is_words and is_sentence(self.header)

    @cached_property
    def header_is_exact(self) -> bool:
        """Whether each of its cells lies over its own field."""
        if self.header is None or self.header_is_title:
            return False
        if self.is_workbook or not self.data or len(self.header.cells) == self.width:
            return True
        # With a delimiter, rows may leave out their last fields.
        return self.delimiter != WHITE_SPACE and len(self.header.cells) > self.width


def _with_content(rows: list[Row]) -> list[Row]:
    filled = [row for row in rows if not row.comment and not row.is_empty]
    return [row for row in filled if not row.starts_segment] or filled


def _westward(degrees: Floats) -> Floats:
    return np.where(degrees < _LONGITUDES_UNDER, -abs(degrees), degrees)


def _written_decimals(cell: object) -> int | None:
    match = re.search(r"\d[.,](\d+)$", cell) if isinstance(cell, str) else None
    return len(match[1]) if match else None


def is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and set(words(cell)) <= headers.UNITS for cell in row.cells)
