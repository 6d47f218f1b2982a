"""From the cells of rows to their points, for every kind of table."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from istown.errors import InputError
from istown.formats.report import Findings, Obstacle, ScanResult
from istown.formats.sampling import SampledHeights
from istown.formats.tables import headers, wkt
from istown.formats.tables.height_column import is_no_data
from istown.formats.tables.layout import Layout, Table
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, joined
from istown.formats.tables.pair import Group, Pair
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import MEANS, RowKind, RowKinds, RowPoints, is_blank, label_of
from istown.formats.tables.slips import UsualRow
from istown.systems.steps import Floats, Ints
from istown.text import count

#: Gives a column's cells in the rows of the points at some indexes.
CellsOf = Callable[[int, Ints], Sequence[object]]
#: A height within this is never a mark of no data, so it needs no slower test.
_SURELY_A_HEIGHT_M = 998


@dataclass
class Batch:
    """Some rows, and what they hold. Each dict goes by a row's index among them."""

    rows: list[Row]
    points: dict[int, RowPoints] = field(default_factory=dict)
    kinds: dict[int, RowKind] = field(default_factory=dict)
    #: Why a row is bad.
    problems: dict[int, str] = field(default_factory=dict)

    def arrays(self) -> tuple[Floats, Floats, Floats, Ints]:
        """Return the x, y and z of all points, and the row of each point."""
        points = [point for row in self.points.values() for pair in row for point in pair]
        owners = [index for index, row in self.points.items() for pair in row for _ in pair]
        x, y, z = np.array(points, dtype=float).reshape(-1, 3).T
        return x, y, z, np.array(owners, dtype=np.int64)

    def cells(self, owners: Ints, column: int, points: Ints) -> Sequence[object]:
        """Return a column's cells in the rows of some points.

        `owners` has the row of every point.
        """
        return [self.rows[owner].cell(column) for owner in owners[points].tolist()]


class PointReader:
    def __init__(
        self,
        name: str,
        layout: Layout,
        findings: Findings,
        with_heights: bool,
        allows_arcs: bool = True,
    ) -> None:
        self.name, self.layout, self.findings = name, layout, findings
        self.pairs = self.layout.pairs
        if not with_heights:
            self.pairs = [pair._replace(z=None) for pair in self.pairs]
        #: What kind of angle the first and the second axis are, if they are angles.
        self.angles = _angles(self.layout)
        self.kinds = RowKinds(self.layout, self._read_pairs)
        self._allows_arcs = allows_arcs
        self._warned: set[str] = set()

    def where(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def describe(self) -> None:
        """Say how the table is read."""
        layout, findings = self.layout, self.findings
        notes = [self._describe_pair(pair) for pair in self.pairs]
        notes += layout.notes
        findings.warnings += layout.warnings
        findings.has_other_pairs |= bool(layout.filled_pairs)
        converted = {pair.z for pair in self.pairs}
        sheet = f" of sheet {layout.sheet}" if layout.sheet else ""
        findings.unconverted_heights += [
            layout.label(column) + sheet
            for column in layout.possible_heights
            if column not in converted
        ]
        top = layout.header.line if layout.header else layout.start
        if top > 1:
            notes.append(f"{count(top - 1, 'line')} above the table taken as titles")
        findings.notes += [f"sheet {layout.sheet}: {n}" if layout.sheet else n for n in notes]

    def _describe_pair(self, pair: Pair) -> str:
        layout = self.layout
        if layout.system:
            first, second = layout.system.axis_names
        else:
            first, second = layout.header_axes or ("first", "second")
        if pair.is_wkt:
            text = f"read: WKT from {layout.label(*pair.first)}"
        else:
            text = f"read: {first} from {layout.label(*pair.first)}"
            text += f", {second} from {layout.label(*pair.second)}"
        if pair.z is not None:
            text += f", height from {layout.label(pair.z)}"
        if pair.unsigned_is_west:
            text += "; longitudes are west"
        return text

    def read(self, rows: list[Row], past_bad_rows: bool = False) -> Batch:
        batch = Batch(rows)
        for index, (row, below) in enumerate(itertools.pairwise([*rows, Row(0, ())])):
            try:
                kind, points = self._read_row(row, below)
            except ValueError as error:
                batch.problems[index] = str(error)
                if past_bad_rows:
                    continue
                break
            batch.kinds[index] = kind
            if any(points):
                batch.points[index] = points
            elif kind is RowKind.TOTAL:
                what = "a mean without a position" if label_of(row) in MEANS else "a total"
                self._warn_once(row, f"is {what}, so it is left as it is")
            elif kind is RowKind.BLANK:
                for pair in self.pairs:
                    self._remark_on_blank(row, pair)
        return batch

    def _read_row(self, row: Row, below: Row) -> tuple[RowKind, RowPoints]:
        return self.kinds.kind_of(row, below)

    def remark_on(self, row: Row) -> None:
        """Give the warnings about the heights of a row that the fast path has converted."""
        self._read_pairs(row)

    def _read_pairs(self, row: Row) -> RowPoints:
        return [self._read_pair(row, pair) for pair in self.pairs]

    def _read_pair(self, row: Row, pair: Pair) -> list[wkt.Point]:
        x, y = row.cell(pair.first[0]), row.cell(pair.second[0])
        is_plain = pair.z is None and not pair.unsigned_is_west and not pair.follows_letters
        if type(x) is float and type(y) is float and is_plain:
            return [(x, y, math.nan)]  # as Excel stores them
        if x == "" and is_blank(row, pair.columns, self.layout):
            self._remark_on_blank(row, pair)
            return []
        if len(self.pairs) > 1 and pair != self.pairs[0] and headers.pairs([x, y]):
            return []  # the header of a second list
        _check_width(row, self.layout)
        if pair.follows_letters and [*map(row.letter_before, pair.leading)] != ["X", "Y"]:
            raise ValueError(f"{row.show()} does not have X and Y where the other rows do")
        if pair.is_wkt:
            return self._read_geometry(x, pair)
        return [(*self.read_position(row, pair), self._read_height(row, pair))]

    def _read_geometry(self, cell: object, pair: Pair) -> list[wkt.Point]:
        try:
            return wkt.points(cell, self._allows_arcs)
        except ValueError as error:
            raise ValueError(f"{self.layout.label(*pair.first)} {error}") from None

    def read_position(self, row: Row, pair: Pair) -> tuple[float, float]:
        first_angle, second_angle = self.angles
        x = _read_cell(row, pair.first, self.layout, first_angle)
        y = _read_cell(row, pair.second, self.layout, second_angle)
        if not pair.unsigned_is_west or _says_east(row, pair):
            return x, y
        return (x, -abs(y)) if second_angle == LONGITUDE else (-abs(x), y)

    def _read_height(self, row: Row, pair: Pair) -> float:
        if pair.z is None or row.cell(pair.z) == "":
            return math.nan
        z = _read_cell(row, (pair.z,), self.layout)
        if abs(z) > _SURELY_A_HEIGHT_M and is_no_data(np.array(z)):
            self._warn_once(row, "has a height that stands for no data, which is not converted")
            return math.nan
        return z

    def heights(self, z: Floats | None, cells_of: CellsOf) -> SampledHeights:
        """Return the heights for the score on the ground. `z` is what was read."""
        column = self.layout.height_column
        if column is None or self.pairs[0].z is not None:
            return z

        def read(indexes: Ints) -> Floats:
            cells = cells_of(column, indexes)
            return np.array([self._number_or_nan(cell) for cell in cells], dtype=float)

        return read

    def _number_or_nan(self, cell: object) -> float:
        try:
            return self.layout.style.number(cell)
        except ValueError:
            return math.nan

    def _remark_on_blank(self, row: Row, pair: Pair) -> None:
        if pair.z is not None and row.cell(pair.z) != "":
            self._warn_once(row, "has a height but no position, so it is left as it is")

    def _warn_once(self, row: Row, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self.findings.warnings.append(f"{self.where(row.line)} (and any like it) {text}")

    def stop_at_bad_row(self, batch: Batch) -> None:
        """Raise at the batch's first bad row, if it has one."""
        if batch.problems:
            first = min(batch.problems)
            raise InputError(f"{self.where(batch.rows[first].line)}: {batch.problems[first]}")

    def find_slips(self, batch: Batch, x: Floats, y: Floats, owners: Ints) -> None:
        """Add a problem for each row whose fields seem to have slipped."""
        usual = self.layout.usual
        if usual is None:
            return
        rows = [batch.rows[index] for index in batch.points]
        widths = np.array([len(row.cells) for row in rows])
        is_odd = np.array([self._is_odd(row, usual) for row in rows], dtype=bool)
        for at in usual.suspects(x, y, widths, is_odd):
            row, point = rows[at], complex(x[at], y[at])
            problem = usual.slip(row, point)
            if self.layout.is_workbook and not self.layout.style.stated:
                problem = usual.thousands(row, point) or problem
            if problem:
                batch.problems.setdefault(int(owners[at]), problem)

    def _is_odd(self, row: Row, usual: UsualRow) -> bool:
        """Return whether a coordinate is of another kind than usual: text, or a whole number."""
        first, second = usual.columns
        kinds = type(row.cell(first)), type(row.cell(second))
        if kinds == (float, float):
            return False
        return (self.layout.is_workbook and str in kinds) or usual.has_whole_coordinate(row)


class AwkReader(PointReader):
    """A reader like the report's script. It passes only comments, and rows of under two fields."""

    def describe(self) -> None:
        pass

    def _read_row(self, row: Row, below: Row) -> tuple[RowKind, RowPoints]:
        if row.comment or len(row.cells) < 2:
            return RowKind.BLANK, []
        return RowKind.POINT, self._read_pairs(row)


def _angles(layout: Layout) -> tuple[str | None, str | None]:
    if not layout.angular:
        return None, None
    if layout.system and layout.system.north_first:
        return LATITUDE, LONGITUDE
    return LONGITUDE, LATITUDE


def _says_east(row: Row, pair: Pair) -> bool:
    return any(re.search("(?i)[EA]", str(row.cell(column))) for column in pair.columns)


def _read_cell(row: Row, group: Group, layout: Layout, angle: str | None = None) -> float:
    """Return a number, or an angle of this kind.

    Raise ValueError with the column, the value and the cause if the cell holds none.
    """
    cell = row.cell(group[0]) if len(group) == 1 else joined([row.cell(c) for c in group])
    if cell == "":
        state = "empty" if layout.is_workbook or group[0] < len(row.cells) else "missing"
        raise ValueError(f"{layout.label(*group)} is {state} in {row.show()}")
    try:
        return layout.style.degrees(cell, angle) if angle else layout.style.number(cell)
    except ValueError as error:
        raise ValueError(f"{str(cell)[:80]!r} in {layout.label(*group)} {error}") from None


def _check_width(row: Row, layout: Layout) -> None:
    if layout.allows_longer_rows or layout.is_workbook or len(row.cells) <= layout.width:
        return
    if any(cell != "" for cell in row.cells[layout.width :]):
        raise ValueError(
            f"the row has {len(row.cells)} fields and the header {layout.width}, so its columns "
            f"may have slipped: {' | '.join(map(str, row.cells))[:80]!r}"
        )


def start_scan(table: Table, scanned: ScanResult) -> PointReader:
    """Say how a table is read, and return the reader of its points."""
    reader = PointReader(table.name, table.layout, scanned, with_heights=False)
    reader.describe()
    return reader


def scan_rows(rows: list[Row], reader: PointReader, scanned: ScanResult) -> None:
    """Add the points of some rows to `scanned`. A bad row raises, unless it may pass."""
    batch = reader.read(rows, past_bad_rows=scanned.passes_bad_rows)
    x, y, z, owners = batch.arrays()
    reader.find_slips(batch, x, y, owners)
    try:
        reader.stop_at_bad_row(batch)
    except InputError as error:
        if not scanned.passes_bad_rows:
            raise
        scanned.obstacle = scanned.obstacle or Obstacle(str(error), "--keep-bad-rows")
    scanned.add(x, y, reader.heights(z, partial(batch.cells, owners)))
    if scanned.sample.for_plot and reader.pairs[0].is_wkt:
        for vertices, *_ in batch.points.values():
            scanned.sample.add_line(*np.transpose(vertices)[:2])


def scan(table: Table, scanned: ScanResult) -> None:
    reader = start_scan(table, scanned)
    for rows in table.batches():
        scan_rows(rows, reader, scanned)
