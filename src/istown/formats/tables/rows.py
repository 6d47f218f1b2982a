"""From the cells of rows to converted points, for every kind of table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np

from istown.errors import InputError, IstownError
from istown.formats.job import Job
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import MARKS, glance
from istown.formats.tables.sample import Row, Wanted
from istown.text import count

_SKIP_HINT = " (--skip-bad-rows leaves such rows out)"


class Outcome(Enum):
    UNCHANGED = 1
    SKIPPED = 2


#: x, y and, where heights are converted, z (NaN if the row has none).
Result = tuple[float, ...] | Outcome


class Table(Protocol):
    name: str
    layout: Layout

    def batches(self) -> Iterator[list[Row]]:
        """The rows below the header."""


@dataclass(frozen=True)
class TableOptions:
    columns: tuple[str, ...] = ()
    mark: str | None = None
    decimals: int | None = None
    append: bool = False
    sheet: str | None = None
    encoding: str | None = None

    @classmethod
    def checked(
        cls,
        columns: str | Sequence[str | int] | None = None,
        decimal_mark: str | None = None,
        decimals: int | None = None,
        append: bool = False,
        sheet: str | None = None,
        encoding: str | None = None,
        counts: tuple[int, ...] = (2, 3),
    ) -> "TableOptions":
        """The options as a user gives them. `counts` are the allowed numbers of columns."""
        listed = columns.split(",") if isinstance(columns, str) else columns or ()
        names = tuple(str(name).strip() for name in listed)
        if columns is not None and (len(names) not in counts or "" in names):
            number = " or ".join(map(str, counts))
            raise IstownError(f"--columns takes {number} names or positions, not {columns!r}")
        if decimal_mark is not None and decimal_mark not in MARKS:
            raise IstownError(f"--decimal-mark is comma or point, not {decimal_mark!r}")
        if decimals is not None and decimals not in range(16):
            raise IstownError(f"--decimals takes 0 to 15, not {decimals!r}")
        try:
            "".encode(encoding or "ascii")
        except LookupError:
            raise IstownError(f"unknown encoding {encoding!r}; try cp1252 or cp861") from None
        return cls(names, MARKS.get(decimal_mark or ""), decimals, append, sheet, encoding)

    def wanted(self, job: Job) -> Wanted:
        operation = job.operation
        heights = bool(operation.heights)
        return Wanted(operation.source, operation.fits, heights, self.columns, self.mark)

    def places(self, job: Job) -> tuple[int, int, int]:
        """The decimals of x, y and z."""
        angular = job.operation.target.angular
        xy = (9 if angular else 3) if self.decimals is None else self.decimals
        return xy, xy, 3 if angular else xy


def is_blank(row: Row, columns: tuple[int, ...]) -> bool:
    """Whether a row has no coordinates, as opposed to damaged ones."""
    for column in columns:
        if row.cell(column) != "":
            return False
    # A short row may have lost its delimiters, and hold coordinates in its first field.
    return len(row.cells) > min(columns) or not any(
        re.search(r"\d\W+\d|^\W*\d+\W*$", str(cell)) for cell in row.cells
    )


def read_cell(row: Row, column: int, layout: Layout, axis: int | None = None) -> float:
    """A number, or with `axis` an angle. Raises ValueError with the column, value and cause."""
    cell = row.cell(column)
    if cell == "":
        shown = " ".join(str(cell) for cell in row.cells)[:80]
        state = "empty" if column < len(row.cells) else "missing"
        raise ValueError(f"{layout.label(column)} is {state} in {shown!r}")
    try:
        return layout.style.number(cell) if axis is None else layout.style.degrees(cell, axis)
    except ValueError as error:
        raise ValueError(f"{str(cell)[:80]!r} in {layout.label(column)} {error}") from None


def check_width(row: Row, layout: Layout) -> None:
    beyond = () if layout.loose else row.cells[layout.width :]
    if beyond and any(cell != "" for cell in beyond):
        raise ValueError(
            f"the row has {len(row.cells)} fields and the header {layout.width}, so its columns "
            f"may have slipped: {' | '.join(map(str, row.cells))[:80]!r}"
        )


class Converter:
    def __init__(self, job: Job, name: str, layout: Layout, awk: bool = False) -> None:
        """With `awk`, every row of fewer than two fields passes, and there are no options."""
        self.job, self.name, self.layout, self.awk = job, name, layout, awk
        self.z = layout.z if job.operation.heights else None
        #: The columns that are read, and those that the results replace.
        heights = () if self.z is None else (self.z,)
        self.read, self.written = (*layout.read, *heights), (*layout.write, *heights)
        self._axes = (0, 1) if job.operation.source.angular else (None, None)
        self._warned: set[str] = set()
        if layout.z is not None:
            job.operation.check_declared_height()
        if not awk:
            names = (*job.operation.source.axis_names, "height")
            read = (f"{n} from {layout.label(c)}" for n, c in zip(names, self.read, strict=False))
            job.notes.append(f"read: {', '.join(read)}")
            job.warnings += layout.warnings
            above = layout.header.line - 1 if layout.header else layout.start - 1
            if above:
                job.notes.append(f"{count(above, 'line')} above the table taken as titles")

    def where(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def _point(self, row: Row) -> tuple[float, float, float] | None:
        layout = self.layout
        if len(row.cells) < 2 if self.awk else is_blank(row, layout.read):
            if self.z is not None and row.cell(self.z) != "":
                self._warn_once(row, "has a height but no position, so it is left as it is")
            return None
        x = read_cell(row, layout.read[0], layout, self._axes[0])
        y = read_cell(row, layout.read[1], layout, self._axes[1])
        check_width(row, layout)
        if self.z is None or row.cell(self.z) == "":
            return x, y, np.nan
        return x, y, read_cell(row, self.z, layout)

    def _warn_once(self, row: Row, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self.job.warnings.append(f"{self.where(row.line)} (and any like it) {text}")

    def check_comment(self, row: Row) -> None:
        like_a_point = not self.awk and len(row.cells) == self.layout.width
        if like_a_point and all(glance(row.cell(c)) is not None for c in self.layout.read):
            self._warn_once(row, "looks like a point but starts with #, so it is not converted")

    def _slipped(self, row: Row) -> str | None:
        """For an odd row outside the area: the problem, if other fields of it would fit."""
        values = [glance(cell, self._axes[0] is not None) for cell in row.cells[:20]]
        pairs = np.array([values[:-1], values[1:]], dtype=float)
        fit = self.job.operation.fits(
            *(pairs[::-1] if self.layout.read[0] > self.layout.read[1] else pairs)
        )
        if not fit.any():
            return None
        return (
            f"fields {' and '.join(str(c + 1) for c in self.layout.read)} fall outside the area, "
            f"but fields {fit.argmax() + 1} and {fit.argmax() + 2} fit; is a name missing, or has "
            f"it a space? {' '.join(map(str, row.cells))[:80]!r}"
        )

    def convert(self, rows: list[Row]) -> Iterator[Result]:
        """A result for each row. Raises on reaching a bad one, unless those are skipped."""
        job, layout = self.job, self.layout
        problems: dict[int, str] = {}
        points: dict[int, tuple[float, float, float]] = {}
        for index, row in enumerate(rows):
            try:
                if row.comment:
                    self.check_comment(row)
                elif point := self._point(row):
                    points[index] = point
            except ValueError as error:
                problems[index] = str(error)
                if not job.skip_bad_rows:
                    break
        indexes = np.array(list(points), dtype=int)
        x, y, z = np.array(list(points.values()), dtype=float).reshape(-1, 3).T
        result = job.operation.apply(x, y, None if self.z is None else z)
        for at in np.flatnonzero(job.operation.failed(x, y, result)):
            # Finding the better reading is slow, and only the first few are ever shown.
            explain = job.failure if job.skipped + len(problems) < 6 else job.operation.failure
            problems[int(indexes[at])] = explain(x[at], y[at])
        if layout.loose and not self.awk:
            for index in indexes[~job.operation.fits(x, y)].tolist():
                if len(rows[index].cells) != layout.width and (found := self._slipped(rows[index])):
                    problems.setdefault(index, found)
        good = np.array([index not in problems for index in points], dtype=bool)
        indexes, result = indexes[good], tuple(column[good] for column in result)
        job.record(x[good], y[good], result, lambda at: self.where(rows[indexes[at]].line))
        values = zip(*(column.tolist() for column in result), strict=True)
        results = dict(zip(indexes.tolist(), values, strict=True))
        for index, row in enumerate(rows):
            if index not in problems:
                yield results.get(index, Outcome.UNCHANGED)
            elif job.skip_bad_rows:
                job.skip(f"{self.where(row.line)}: {problems[index]}")
                yield Outcome.SKIPPED
            else:
                hint = "" if self.awk or "--" in problems[index] else _SKIP_HINT
                raise InputError(f"{self.where(row.line)}: {problems[index]}{hint}")
