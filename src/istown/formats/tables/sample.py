"""The first rows of a table: its header, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.formats.job import Job
from istown.formats.tables import headers, wkt
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import glance, joined
from istown.systems.steps import Floats
from istown.text import fold, words

SAMPLE_ROWS = 200
MAX_COLUMNS = 100  # searched for coordinates where no header or option names them

_DITTO = re.compile(r"(?i)\W*+(do|ditto|sama|s\.s)?\W*").fullmatch
_TOTALS = "samtals samtala alls summa sum total totals subtotal meðaltal average mean"
_TOTAL = re.compile(rf"(?i)\s*({_TOTALS.replace(' ', '|')})[:. ]*").fullmatch


class Row(NamedTuple):
    line: int
    cells: Sequence[object]
    comment: bool = False
    #: How many lines it takes, since a quoted field can hold line breaks.
    span: int = 1

    def cell(self, column: int) -> object:
        return self.cells[column] if column < len(self.cells) else ""

    def is_total(self, before: int) -> bool:
        """Whether a cell before this column calls it a total."""
        return any(map(_TOTAL, map(str, self.cells[:before])))


class Pair(NamedTuple):
    """Where one point of a row is. An angle may take several columns."""

    first: tuple[int, ...]
    second: tuple[int, ...]
    z: int | None = None
    #: Whether a longitude without a sign is west, as it is in columns of degrees and minutes.
    west: bool = False
    #: Whether only the values told the columns apart, so that the results take the usual order.
    unlabelled: bool = False

    @property
    def is_wkt(self) -> bool:
        return self.first == self.second

    @property
    def columns(self) -> set[int]:
        return {*self.first, *self.second}

    @property
    def written(self) -> tuple[int, ...]:
        """The columns that the position replaces."""
        both = self.first[0], self.second[0]
        return both[:1] if self.is_wkt else tuple(sorted(both)) if self.unlabelled else both

    @property
    def option(self) -> str:
        groups = [self.first] if self.is_wkt else [self.first, self.second]
        return "--columns " + ",".join("+".join(str(c + 1) for c in group) for group in groups)


@dataclass(frozen=True)
class Wanted:
    """What to look for in a table."""

    job: Job
    angular: bool
    #: What the headers of the first and second axis may say, best first.
    axes: tuple[tuple[str, str], ...]
    columns: tuple[tuple[str, ...], ...] = ()
    mark: str | None = None


class Sample:
    """The first rows of a table, split one way. `delimiter` is None for white space."""

    def __init__(self, rows: list[Row], wanted: Wanted, name: str, delimiter: str | None) -> None:
        self.wanted, self.name, self.delimiter = wanted, name, delimiter
        self.all = rows
        self.rows = [r for r in rows if not r.comment and any(cell != "" for cell in r.cells)]
        self.rows = [r for r in self.rows if not str(r.cells[0]).startswith(">")] or self.rows
        self._values: dict[tuple[int, ...], Floats] = {}
        self.header = self._named_header()
        below = self.header.line if self.header else 0
        data = [row for row in self.rows if row.line > below and self._has_numbers(row)]
        self.data = [row for row in data if not row.is_total(2)]
        widths = Counter(len(row.cells) for row in self.data)
        self.width = widths.most_common(1)[0][0] if widths else 0

    def value(self, row: Row, column: int) -> float | None:
        return glance(row.cell(column), self.wanted.angular)

    def _has_numbers(self, row: Row, number: int = 2) -> bool:
        for cell in row.cells[:500]:
            number -= glance(cell, self.wanted.angular) is not None or 2 * wkt.is_wkt(cell)
            if number <= 0:
                return True
        return False

    def values(self, *group: int) -> Floats:
        """A column, or the angle in several. NaN where there is no number."""
        if group not in self._values:
            cells = (joined([row.cell(column) for column in group]) for row in self.data)
            self._values[group] = np.array([glance(c, self.wanted.angular) for c in cells], float)
        return self._values[group]

    def points(self, pair: Pair) -> tuple[Floats, Floats]:
        if pair.is_wkt:
            found = np.full((2, len(self.data)), np.nan)
            for index, row in enumerate(self.data):
                with suppress(ValueError, IndexError):
                    found[:, index] = wkt.points(row.cell(pair.first[0]))[0][:2]
            return found[0], found[1]
        x, y = self.values(*pair.first), self.values(*pair.second)
        return np.where(pair.west & (x < 30), -abs(x), x), np.where(
            pair.west & (y < 30), -abs(y), y
        )

    def fitting(self, pair: Pair) -> int:
        """How many rows lie in the area, read this way."""
        return int(self.wanted.job.fits(*self.points(pair)).sum())

    def fits(self, pair: Pair) -> bool:
        return 2 * self.fitting(pair) > int(np.isfinite(np.add(*self.points(pair))).sum())

    def score(self, pair: Pair) -> float:
        return self.wanted.job.score(*self.points(pair))

    def filled(self, column: int) -> list[object]:
        """A column's cells, without those that are empty or only say "the same"."""
        cells = (row.cell(column) for row in self.data)
        return [cell for cell in cells if not (isinstance(cell, str) and _DITTO(cell))]

    @cached_property
    def numeric(self) -> list[int]:
        counts = (np.isfinite(self.values(c)).sum() for c in range(min(self.width, MAX_COLUMNS)))
        return [c for c, n in enumerate(counts) if n and 2 * n >= len(self.filled(c))]

    def is_whole(self, column: int) -> bool:
        """Whether its numbers are whole, and none is written with decimals."""
        marked = any(
            re.fullmatch(r"\W?\d+[.,]\d*", c) for c in self.filled(column) if type(c) is str
        )
        return not marked and not (self.values(column) % 1 > 0).any()

    def decimals(self, column: int) -> int | None:
        """How many it is written with, if that is the same in three rows or more."""
        cells = [
            re.search(r"\d[.,](\d+)$", c) if type(c) is str else None for c in self.filled(column)
        ]
        found = {len(match[1]) if match else None for match in cells}
        return found.pop() if len(found) == 1 and len(cells) > 2 else None

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {problem}")

    def _names_columns(self, row: Row) -> bool:
        named = [name for group in self.wanted.columns for name in group if not is_position(name)]
        if named:
            return all(positions(row, name) for name in named)
        return not self._has_numbers(row) and bool(headers.pairs(row.cells))

    def _named_header(self) -> Row | None:
        header = None
        for row in self.rows:
            if self._names_columns(row):
                header = row
            elif header and self._has_numbers(row):
                break
        return header

    @cached_property
    def any_header(self) -> Row | None:
        """Also a commented header, or one in unknown words."""
        if self.header or not self.data:
            return self.header
        first = self.data[0]
        above = [r for r in self.all if r.line < first.line and (r.comment or r in self.rows)]
        for row in above[:-3:-1]:
            if len(row.cells) == len(first.cells) and self._names_columns(row):
                return row
        plain = [row for row in above if not row.comment and not is_units(row)]
        if not plain or self._has_numbers(plain[-1], 1) or len(plain[-1].cells) < self.width:
            return None
        row = plain[-1]
        if self.delimiter is None:  # a title is words too
            return row if heading(row.cells[0]).role == "name" else None
        return row if sum(cell != "" for cell in row.cells) > (self.width > 1) else None


def is_position(name: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,6}(\+[0-9]{1,6})*", name))


def show(row: Row) -> str:
    return repr(" ".join(str(cell) for cell in row.cells[:12])[:80])


def positions(row: Row | None, name: str) -> list[int]:
    cells = [str(cell).strip() for cell in row.cells] if row else []
    exact = [i for i, cell in enumerate(cells) if cell == name]
    return exact or [
        i for i, cell in enumerate(cells) if fold(name) and fold(cell[:200]) == fold(name)
    ]


def is_units(row: Row) -> bool:
    return all(isinstance(c, str) and set(words(c)) <= headers.UNITS for c in row.cells)
