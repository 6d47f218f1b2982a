"""A check of a table's converted points, which can show a fault from any earlier step."""

from istown.errors import InputError
from istown.formats.expectation import InSource
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.layout import Table
from istown.formats.tables.left_behind import LeftBehind, PairLeftBehind
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, write
from istown.formats.tables.own_columns import OwnColumns
from istown.formats.tables.strays import Spread
from istown.portable.advice import command

_NAMED_STRAYS = 5


class ResultCheck:
    def __init__(self, table: Table, job: Job, options: Options) -> None:
        self._name, self._layout, self._report = table.name, table.layout, job.report
        self._columns_are_stated = bool(options.columns)
        self.spread = Spread(job.conversion.source)
        self.left_behind = LeftBehind(table.layout, InSource(job.conversion.operation))
        self.own_columns = OwnColumns(table, job.conversion)
        #: The sheet that the user chose, which other commands must be given too.
        self._sheet = table.layout.sheet or next(iter(options.sheet or ()), None)
        header = table.layout.header
        titles = [row for row in table.layout.above if not header or row.line != header.line]
        self.left_behind.add_remarks(titles)

    def finish(self) -> None:
        if not self.spread.count:
            self._check_had_no_points()
        self._name_other_pairs(list(self.left_behind.near(self.spread)))
        self._name_strays()
        if warning := self.own_columns.warning(self._sheet):
            self._report.warnings.append(warning)

    def _check_had_no_points(self) -> None:
        if self._report.bad_rows or self._report.kept_rows:
            raise InputError(f"{self._name}: no point is converted: {self._report.warnings[-1]}")
        layout = self._layout
        if layout.filled_pairs:
            pair, axes = next(iter(layout.filled_pairs.items()))
            how = f"their own --from, and {pair.option}"
            if axes and set(axes) == {LONGITUDE, LATITUDE}:
                how = "--from lonlat"
            raise InputError(
                f"{self._name}: no point is converted, as {layout.labels(layout.pairs[0])} are "
                f"empty. To convert {layout.labels(pair)}, use {how}"
            )
        if line := self.left_behind.first_in_the_area():
            raise InputError(
                f"{self._name}: no point is converted, though line {line} has numbers that could "
                "be one. Name their columns with --columns"
            )

    def _name_other_pairs(self, found: list[PairLeftBehind]) -> None:
        report, layout = self._report, self._layout
        in_rows = [finding for finding in found if not finding.in_remark]
        for line, pair, _ in sorted(in_rows):
            options = " ".join(each.option for each in (*layout.pairs, pair))
            text = f"not converted: {layout.labels(pair)}, which hold points near the others from "
            text += f"line {line}. To convert those too, use {options}"
            if layout.sheet:
                text += f" {command('--sheet', layout.sheet)} in a run for that sheet alone"
            (report.notes if self._columns_are_stated else report.warnings).append(text)
        named = [finding.pair.columns for finding in in_rows]
        for pair in layout.second_pairs:
            if pair.columns not in named:
                report.notes.append(f"not converted: {layout.labels(pair)}")
        if in_remarks := [finding.line for finding in found if finding.in_remark]:
            line = min(in_remarks)
            is_title = any(row.line == line and not row.comment for row in layout.above)
            why = "is a bad row or starts with #" if report.kept_rows else "starts with #"
            if is_title:
                why = "is above the table"
            report.warnings.append(
                f"{self._name}, line {line} (and any like it) looks like a point but {why}, so it "
                "is not converted"
            )

    def _name_strays(self) -> None:
        """Warn of the far points that look like faults. A point that is only far gets a note."""
        strays = self.spread.strays()
        for is_suspect, said in (True, self._report.warnings), (False, self._report.notes):
            some = [stray for stray in strays if stray.is_suspect == is_suspect]
            for line, metres, _ in some[:_NAMED_STRAYS]:
                text = f"{self._name}, line {line}: the point lies {write(metres / 1000, 1)} km "
                text += "from all the others"
                if is_suspect:
                    text += ". Check this line. It may have a typing error, or be no point"
                said.append(text)
            if len(some) > _NAMED_STRAYS:
                said.append(
                    f"{len(some) - _NAMED_STRAYS} more points lie as far from all the others"
                )
