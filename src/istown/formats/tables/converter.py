"""From the rows of a table to the values that replace their coordinates."""

import math
import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import NAMED_BAD_ROWS
from istown.formats.sampling import SampledHeights
from istown.formats.tables import wkt
from istown.formats.tables.layout import Table
from istown.formats.tables.new_headers import new_headers
from istown.formats.tables.pair import Pair
from istown.formats.tables.point_reader import AwkReader, Batch, CellsOf, PointReader
from istown.formats.tables.result_check import ResultCheck
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import RowKind, RowPoints
from istown.systems.area import explain_failure
from istown.systems.steps import Floats, Ints, Mask

#: A number, a WKT text, or None to leave the cell.
Value = float | str | None
_Moved = Iterator[tuple[float, ...]]
#: The default is a millimetre.
_DECIMALS_OF_METRES = 3
#: The default is about a tenth of a millimetre.
_DECIMALS_OF_DEGREES = 9


class Outcome(Enum):
    UNCHANGED = auto()
    #: A bad row that is left out, and one that is copied.
    SKIPPED = auto()
    KEPT = auto()
    #: The header again, as at the top of each page.
    HEADER = auto()


#: A value for each of `Converter.written`, or what happens to a row without a point.
Result = list[Value] | Outcome


class Converter:
    def __init__(self, table: Table, job: Job, options: Options, awk: bool = False) -> None:
        self.job, self.layout, self.options = job, table.layout, options
        self._offers_skipping = not awk
        conversion = job.conversion
        if any(pair.z is not None for pair in self.layout.pairs):
            conversion.operation.check_declared_height()
        reader = AwkReader if awk else PointReader
        self.reader = reader(
            table.name,
            table.layout,
            job.report,
            conversion.converts_heights,
            allows_arcs=conversion.is_similarity,
        )
        self.reader.describe()
        self.pairs = self.reader.pairs
        #: The report's script converts whatever it is given, so its result is not checked.
        self.check = None if awk else ResultCheck(table, job, options)
        self._decimals = _decimals(options, conversion.target.angular)
        #: The columns that the results replace, and the decimals of each.
        self.written: list[int] = []
        self.places: list[int] = []
        for columns in map(_result_columns, self.pairs):
            self.written += columns
            self.places += self._decimals[: len(columns)]
        #: The columns of minutes and seconds, which are left empty.
        read = {column for pair in self.pairs for column in pair.columns}
        self.cleared = sorted(read - set(self.written))

    def names(self) -> list[str]:
        """Return the headers of the results."""
        header, append = self.layout.header or Row(0, ()), self.options.append
        operation, found = self.job.conversion.operation, []
        for number, pair in enumerate(self.pairs, 1):
            if pair.is_wkt:
                column = pair.first[0]
                old = str(header.cell(column)) if column < len(header.cells) else "WKT"
                found.append(f"{old}_{operation.target.label}" if append else old)
            else:
                tag = str(number) if len(self.pairs) > 1 else ""
                found += new_headers(header, _result_columns(pair), operation, append, tag)
        return found

    def convert(self, rows: list[Row]) -> Iterator[Result]:
        """Yield a result for each row. Raise at a bad row, unless bad rows are kept or skipped."""
        keeps = self.options.keep_bad_rows
        batch = self.reader.read(rows, past_bad_rows=keeps or self.options.skip_bad_rows)
        moved = self._move(batch)
        if self.check:
            good = [row for at, row in enumerate(rows) if at not in batch.problems]
            kept = [rows[at] for at in sorted(batch.problems) if keeps]
            self.check.left_behind.add_rows([row for row in good if not row.comment])
            self.check.left_behind.add_remarks([row for row in good if row.comment] + kept)
        for index, row in enumerate(rows):
            if index in batch.problems:
                yield self._pass_or_stop(row, batch.problems[index])
            elif index in batch.points:
                yield self._values(row, batch.points[index], moved)
            elif batch.kinds[index] is RowKind.HEADER:
                yield Outcome.HEADER
            else:
                yield Outcome.UNCHANGED

    def _move(self, batch: Batch) -> _Moved:
        """Return the new points of the good rows. A row whose point cannot be moved becomes bad."""
        conversion = self.job.conversion
        x, y, z, owners = batch.arrays()
        result = conversion.operation.apply(x, y, z if conversion.converts_heights else None)
        self._explain_failures(batch, x, y, result, owners)
        self.reader.find_slips(batch, x, y, owners)
        for at in np.flatnonzero(self.placeholders(x, y)).tolist():
            owner, usual = int(owners[at]), self.layout.usual
            if usual and (problem := usual.why_no_position(batch.rows[owner], x[at], y[at])):
                batch.problems[owner] = problem
        good = np.array([owner not in batch.problems for owner in owners.tolist()], dtype=bool)
        owners, result = owners[good], tuple(values[good] for values in result)
        lines = np.array([row.line for row in batch.rows], dtype=np.int64)
        cells_of = partial(batch.cells, owners)
        heights = self.reader.heights(z[good], cells_of)
        self.record(x[good], y[good], heights, result, lines[owners], cells_of)
        return zip(*(values.tolist() for values in result), strict=True)

    def placeholders(self, x: Floats, y: Floats) -> Mask:
        """Return which points --keep-bad-rows may copy, as they may be no positions."""
        if self.options.keep_bad_rows and self.layout.usual:
            return self.layout.usual.may_be_no_positions(x, y)
        return np.zeros(x.size, bool)

    def record(
        self,
        x: Floats,
        y: Floats,
        z: SampledHeights,
        result: tuple[Floats, ...],
        lines: Ints,
        cells_of: CellsOf,
    ) -> None:
        self.job.record(x, y, z, result, lambda at: self.reader.where(int(lines[at])))
        if self.check:
            self.check.spread.add(x, y, lines)
            self.check.own_columns.add(x, y, lines, cells_of)

    def finish(self) -> None:
        """Give the warnings about the table as a whole. Call it after the last row."""
        self.job.report.warnings += self.layout.losses
        if self.check:
            self.check.finish()

    def _explain_failures(
        self, batch: Batch, x: Floats, y: Floats, result: tuple[Floats, ...], owners: Ints
    ) -> None:
        operation = self.job.conversion.operation
        for at in np.flatnonzero(operation.failed(x, y, result)).tolist():
            # Finding what the point may really be is slow, and only the first few are shown.
            report = self.job.report
            if report.bad_rows + report.kept_rows + len(batch.problems) <= NAMED_BAD_ROWS:
                problem = explain_failure(operation, x[at], y[at])
            else:
                problem = operation.failure(x[at], y[at])
            batch.problems[int(owners[at])] = problem

    def _pass_or_stop(self, row: Row, problem: str) -> Outcome:
        message = f"{self.reader.where(row.line)}: {problem}"
        if self.options.keep_bad_rows:
            self.job.report.keep_bad_row(message)
            return Outcome.KEPT
        if self.options.skip_bad_rows:
            self.job.report.skip_bad_row(message)
            return Outcome.SKIPPED
        if self._offers_skipping and not re.search("--[a-z]", problem):
            message += " (--keep-bad-rows copies such rows; --skip-bad-rows leaves them out)"
        raise InputError(message)

    def _values(self, row: Row, points: RowPoints, moved: _Moved) -> list[Value]:
        if len(self.written) == 2 and len(points) == 1:  # the usual case
            return list(next(moved)[:2])
        values: list[Value] = []
        for pair, given in zip(self.pairs, points, strict=True):
            size = len(_result_columns(pair))
            if not given:
                values += [None] * size
            elif pair.is_wkt:
                self.job.sample.add_line(*np.transpose(given)[:2])
                values.append(wkt.rewrite(str(row.cell(*pair.first)), moved, self._decimals))
            else:
                values += [None if math.isnan(value) else value for value in next(moved)[:size]]
        return values


def _result_columns(pair: Pair) -> tuple[int, ...]:
    return pair.written if pair.z is None else (*pair.written, pair.z)


def _decimals(options: Options, in_degrees: bool) -> tuple[int, int, int]:
    """Return how many decimals x, y and z are written with."""
    if in_degrees:
        places = _DECIMALS_OF_DEGREES if options.decimals is None else options.decimals
        return places, places, _DECIMALS_OF_METRES
    places = _DECIMALS_OF_METRES if options.decimals is None else options.decimals
    return places, places, places
