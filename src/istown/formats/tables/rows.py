"""From the cells of rows to converted points, for every kind of table."""

import math
import re
from collections.abc import Iterator
from enum import Enum
from typing import Protocol

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables import headers, wkt
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import glance, joined
from istown.formats.tables.sample import Pair, Row, show
from istown.text import count

_SKIP_HINT = " (--skip-bad-rows leaves such rows out)"
Value = float | str | None


class Outcome(Enum):
    UNCHANGED = 1
    SKIPPED = 2
    #: The header again, as at the top of each page.
    HEADER = 3


#: A value for each of `Converter.written`: a number, a WKT text, or None to leave the cell.
Result = list[Value] | Outcome


class Table(Protocol):
    name: str
    layout: Layout

    def batches(self) -> Iterator[list[Row]]:
        """The rows below the header."""


def scan(table: Table, job: Job) -> None:
    converter = Converter(job, table.name, table.layout, Options())
    if (said := table.layout.said) not in (None, ("x", "y")):
        suited = [s for s in job.candidates if said in (s.axis_names, s.directions)]
        job.candidates = suited or job.candidates
    for rows in table.batches():
        list(converter.convert(rows))


def is_blank(row: Row, columns: set[int]) -> bool:
    """Whether a row has no coordinates, as opposed to damaged ones."""
    if any(row.cell(column) != "" for column in columns):
        return False
    # A short row may have lost its delimiters, and hold coordinates in its first field.
    return len(row.cells) > min(columns) or not any(
        re.search(r"\d\W+\d|^\W*\d+\W*$", str(cell)) for cell in row.cells
    )


def read_cell(row: Row, group: tuple[int, ...], layout: Layout, axis: int | None = None) -> float:
    """A number, or with `axis` an angle. Raises ValueError with the column, value and cause."""
    cell = row.cell(group[0]) if len(group) == 1 else joined([row.cell(c) for c in group])
    if cell == "":
        state = "empty" if group[0] < len(row.cells) else "missing"
        raise ValueError(f"{layout.label(*group)} is {state} in {show(row)}")
    try:
        return layout.style.number(cell) if axis is None else layout.style.degrees(cell, axis)
    except ValueError as error:
        raise ValueError(f"{str(cell)[:80]!r} in {layout.label(*group)} {error}") from None


def check_width(row: Row, layout: Layout) -> None:
    beyond = () if layout.loose or layout.stored else row.cells[layout.width :]
    if beyond and any(cell != "" for cell in beyond):
        raise ValueError(
            f"the row has {len(row.cells)} fields and the header {layout.width}, so its columns "
            f"may have slipped: {' | '.join(map(str, row.cells))[:80]!r}"
        )


def _gist(row: Row) -> str:
    """A line of words without its numbers, so that each page's title is like the first."""
    return re.sub(r"[\W\d_]+", " ", " ".join(map(str, row.cells))[:300]).strip()


class Converter:
    def __init__(
        self, job: Job, name: str, layout: Layout, options: Options, awk: bool = False
    ) -> None:
        """With `awk`, every row of fewer than two fields passes, and nothing else does."""
        self.job, self.name, self.layout, self.awk = job, name, layout, awk
        operation, self.append = job.operation, options.append
        if any(pair.z is not None for pair in layout.pairs):
            operation.check_declared_height()
        self.pairs = [p if operation.heights else p._replace(z=None) for p in layout.pairs]
        angular = operation.target.angular
        xy = (9 if angular else 3) if options.decimals is None else options.decimals
        self.decimals = xy, xy, 3 if angular else xy
        self._written = [p.written if p.z is None else (*p.written, p.z) for p in self.pairs]
        #: The columns that the results replace, their decimals, and the columns left empty.
        self.written = [column for each in self._written for column in each]
        self.places = [p for each in self._written for p in self.decimals[: len(each)]]
        self.cleared = sorted({c for p in self.pairs for c in p.columns} - set(self.written))
        order = (1, 0) if operation.source.north_first else (0, 1)
        self.axes = order if layout.angular else (None, None)
        self._first = min(self.written)
        self._keeps_arcs = job.is_similarity
        self._warned: set[str] = set()
        if not awk:
            self._report()

    def _report(self) -> None:
        job, layout = self.job, self.layout
        names = (
            layout.said or ("first", "second")
            if job.candidates
            else job.operation.source.axis_names
        )
        for first, second, z, west, _ in self.pairs:
            read = [
                f"{n} from {layout.label(*g)}" for n, g in zip(names, (first, second), strict=True)
            ]
            read = [f"WKT from {layout.label(*first)}"] if first == second else read
            read += [] if z is None else [f"height from {layout.label(z)}"]
            job.notes.append(f"read: {', '.join(read)}" + "; longitudes are west" * west)
        job.notes += layout.notes
        job.warnings += layout.warnings
        if above := (layout.header.line if layout.header else layout.start) - 1:
            job.notes.append(f"{count(above, 'line')} above the table taken as titles")
        job.axes_named = layout.said not in (None, ("x", "y"))
        if job.axes_named:
            job.swap = "the two headers exchanged"
        elif not job.operation.source.grid and not self.pairs[0].is_wkt:
            job.swap = " ".join(
                Pair(p.second, p.first).option + ("" if p.z is None else f",{p.z + 1}")
                for p in self.pairs
            )

    def names(self) -> list[str]:
        """The headers of the results."""
        cells, operation = (
            self.layout.header.cells if self.layout.header else (),
            self.job.operation,
        )
        found = []
        for number, columns in enumerate(self._written, 1):
            if len(columns) == 1:
                old = str(cells[columns[0]]) if columns[0] < len(cells) else "WKT"
                found.append(f"{old}_{operation.target.label}" if self.append else old)
            else:
                tag = str(number) * (len(self.pairs) > 1)
                found += headers.new_names(cells, columns, operation, self.append, tag)
        return found

    def where(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def _points(self, row: Row, pair: Pair) -> list[wkt.Point]:
        layout = self.layout
        first, second, z, west, _ = pair
        x, y = row.cell(first[0]), row.cell(second[0])
        if type(x) is float and type(y) is float and z is None and not west:  # as Excel stores them
            return [(x, y, math.nan)]
        if len(row.cells) < 2 if self.awk else x == "" and is_blank(row, pair.columns):
            if z is not None and row.cell(z) != "":
                self._warn_once(row, "has a height but no position, so it is left as it is")
            return []
        check_width(row, layout)
        if first == second:
            try:
                return wkt.points(x, self._keeps_arcs)
            except ValueError as error:
                raise ValueError(f"{layout.label(*first)} {error}") from None
        x = read_cell(row, first, layout, self.axes[0])
        y = read_cell(row, second, layout, self.axes[1])
        if west and not re.search("(?i)[EA]", "".join(str(row.cell(c)) for c in pair.columns)):
            x, y = (x, -abs(y)) if self.axes[0] else (-abs(x), y)
        return [
            (x, y, math.nan if z is None or row.cell(z) == "" else read_cell(row, (z,), layout))
        ]

    def _warn_once(self, row: Row, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self.job.warnings.append(f"{self.where(row.line)} (and any like it) {text}")

    def check_comment(self, row: Row) -> None:
        numbers = (glance(row.cell(c)) for c in self.pairs[0].written)
        if not self.awk and len(row.cells) == self.layout.width and None not in numbers:
            self._warn_once(row, "looks like a point but starts with #, so it is not converted")

    def _not_a_point(self, row: Row) -> Outcome | None:
        """For a row that cannot be read: is it a segment line, or the header or a title again?"""
        if self.awk:
            return None
        if str(row.cells[0]).startswith(">"):
            return Outcome.UNCHANGED
        header, gist = self.layout.header, _gist(row)
        if header and gist and gist == _gist(header):
            return Outcome.HEADER
        for title in self.layout.above if gist else ():
            if len(title.cells) == len(row.cells) and _gist(title) == gist and len(gist) > 2:
                return Outcome.UNCHANGED
        return None

    def _read(
        self, rows: list[Row], passing: dict[int, Outcome | str]
    ) -> dict[int, list[list[wkt.Point]]]:
        """The points of each row and pair. Other rows go in `passing`, bad ones as the cause."""
        found = {}
        for index, row in enumerate(rows):
            if row.comment:
                self.check_comment(row)
            elif self._first and row.is_total(self._first):
                if not is_blank(row, self.pairs[0].columns):
                    self._warn_once(row, "is a total, so it is left as it is")
            else:
                try:
                    if any(points := [self._points(row, pair) for pair in self.pairs]):
                        found[index] = points
                except ValueError as error:
                    passing[index] = self._not_a_point(row) or str(error)
                    if isinstance(passing[index], str) and not self.job.skip_bad_rows:
                        break
        return found

    def convert(self, rows: list[Row]) -> Iterator[Result]:
        """A result for each row. Raises on reaching a bad one, unless those are skipped."""
        job, shape, stored = self.job, self.layout.shape, self.layout.stored
        passing: dict[int, Outcome | str] = {}
        found = self._read(rows, passing)
        owners = np.array(
            [i for i, each in found.items() for pair in each for _ in pair], dtype=int
        )
        flat = [point for each in found.values() for pair in each for point in pair]
        x, y, z = np.array(flat, dtype=float).reshape(-1, 3).T
        result = job.operation.apply(x, y, z if job.operation.heights else None)
        for at in np.flatnonzero(job.operation.failed(x, y, result)).tolist():
            # Finding the better reading is slow, and only the first few are ever shown.
            explain = job.failure if job.skipped + len(passing) < 6 else job.operation.failure
            passing[int(owners[at])] = explain(x[at], y[at])
        if shape and not (stored and self.layout.style.stated):
            a, b = shape.columns
            cells = (rows[index].cells for index in found)
            odd = [
                str in (type(c[a]), type(c[b])) if stored else len(c) != shape.width for c in cells
            ]
            for at in shape.suspects(x, y, np.array(odd, dtype=bool)):
                if problem := shape.problem(rows[owners[at]], x[at], y[at], stored):
                    passing.setdefault(int(owners[at]), problem)
        good = np.array([index not in passing for index in owners.tolist()], dtype=bool)
        owners, result = owners[good], tuple(column[good] for column in result)
        job.record(x[good], y[good], result, lambda at: self.where(rows[owners[at]].line))
        moved = zip(*(column.tolist() for column in result), strict=True)
        for index, row in enumerate(rows):
            outcome = passing.get(index)
            if outcome is None and index in found:
                yield self._values(row, found[index], moved)
            elif not isinstance(outcome, str):
                yield outcome or Outcome.UNCHANGED
            elif job.skip_bad_rows:
                job.skip(f"{self.where(row.line)}: {outcome}")
                yield Outcome.SKIPPED
            else:
                hint = "" if self.awk or "--" in outcome or job.candidates else _SKIP_HINT
                raise InputError(f"{self.where(row.line)}: {outcome}{hint}")

    def _values(
        self, row: Row, points: list[list[wkt.Point]], moved: Iterator[tuple[float, ...]]
    ) -> list[Value]:
        if len(self.written) == 2 and len(points) == 1:  # the usual case
            return list(next(moved)[:2])
        values: list[Value] = []
        for given, columns in zip(points, self._written, strict=True):
            if not given:
                values += [None] * len(columns)
            elif len(columns) == 1:
                self.job.sketch(*np.transpose(given)[:2])
                values.append(wkt.rewrite(str(row.cell(columns[0])), moved, self.decimals))
            else:
                values += [v if v == v else None for v in next(moved)[: len(columns)]]
        return values
