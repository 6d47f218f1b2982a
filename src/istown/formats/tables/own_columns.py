"""Comparing the results with the columns in which a table already has the same points."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from istown.definitions import registry
from istown.errors import IstownError
from istown.formats.conversion import Conversion
from istown.formats.tables.layout import Table
from istown.formats.tables.numbers import joined, parse_or_none, write
from istown.formats.tables.own_pairs import (
    OwnPair,
    grids_named,
    in_town,
    national_systems,
    own_pairs,
    words_over,
)
from istown.formats.tables.pair import Pair
from istown.formats.tables.point_reader import CellsOf
from istown.formats.tables.slips import is_placeholder
from istown.formats.tables.strays import EASTWARDS, NORTHWARDS
from istown.places.ground import median
from istown.portable.advice import command
from istown.systems.national import with_files, without_shifts
from istown.systems.similarity import Points
from istown.systems.steps import Floats, Ints, Mask, run
from istown.systems.system import ISN93, System, between, in_all_axes, locate

#: A result may differ from the table's own by this much, besides the rounding of both.
TOLERANCE_M = 0.1
#: For a GPS. Degrees whose datum is not given may be a GPS's too.
GPS_TOLERANCE_M = 5.0
#: More than the shift between two national datums, which cannot be made without its grid file.
DATUM_SHIFT_M = 1.0
#: A system also meets the columns if it comes this many times nearer than the one that was given.
MUCH_NEARER = 1000
#: The first points are all compared.
_FIRST_POINTS = 200
#: Of the other points, an even sample of at most this many is compared.
_MAX_POINTS = 4000
_GPS = {"gps", "gnss", "wgs", "4326"}
_DATUM_OF_LONLAT = {"93", "1993", "4659"}


class _KeptRow(NamedTuple):
    #: Among the table's points.
    number: int
    line: int
    x: float
    y: float
    cells: dict[int, object]


class _Comparison(NamedTuple):
    """The same rows in a town's grid and on the ISN93 plane, with the columns read in one way."""

    #: The town and axes that the user gave, or that the header gives.
    system: System
    x: Floats
    y: Floats
    national: Points
    #: What the table gives those points in.
    national_system: System
    #: In metres, for each row.
    tolerances: Floats
    lines: Ints

    def misses(self) -> Floats:
        east, north = locate(self.system, ISN93, self.x, self.y)
        return np.asarray(np.abs(east + 1j * north - self.national))

    def usual_miss(self) -> float:
        return median(self.misses())

    def meets_most(self, extra_m: float = 0) -> bool:
        """Return whether most rows agree, if they may differ by `extra_m` metres more."""
        return median(self.misses() - self.tolerances) <= extra_m


class OwnColumns:
    def __init__(self, table: Table, conversion: Conversion) -> None:
        self._table, self._layout = table, table.layout
        self._source, self._target = conversion.source, conversion.target
        self._pairs = own_pairs(table.layout, self._source, self._target)
        self._rows: list[_KeptRow] = []
        self._count, self._stride = 0, 1

    def add(self, x: Floats, y: Floats, lines: Ints, cells_of: CellsOf) -> None:
        """Keep the cells of some of the converted points."""
        if not self._pairs:
            return
        numbers = self._count + np.arange(x.size)
        self._count += x.size
        while self._count > _MAX_POINTS * self._stride:
            self._stride *= 2
            is_kept = self._are_kept(np.array([row.number for row in self._rows]))
            self._rows = list(itertools.compress(self._rows, is_kept))
        kept = np.flatnonzero(self._are_kept(numbers))
        pairs = [self._layout.pairs[0], *(own.pair for own in self._pairs)]
        columns = {column: cells_of(column, kept) for pair in pairs for column in pair.columns}
        for place, at in enumerate(kept.tolist()):
            cells = {column: cells[place] for column, cells in columns.items()}
            self._rows.append(_KeptRow(int(numbers[at]), int(lines[at]), x[at], y[at], cells))

    def _are_kept(self, numbers: Ints) -> Mask:
        return np.asarray((numbers < _FIRST_POINTS) | (numbers % self._stride == 0))

    def warning(self, sheet: str | None) -> str | None:
        """Return the warning for the first pair that disagrees. `sheet` goes into its advice."""
        for own in self._pairs:
            comparisons = list(self._comparisons(own))
            if comparisons and (problem := self._problem(own, comparisons)):
                advice = self._how_to_check(comparisons[0].national_system, sheet)
                return f"{self._table.name}: {problem} {advice}"
        return None

    def _comparisons(self, own: OwnPair) -> Iterator[_Comparison]:
        """Yield each way in which the pair may rightly be read."""
        first, second = (
            np.array([self._number(row.cells[column]) for row in self._rows], float)
            for column in own.pair.leading
        )
        is_filled = np.isfinite(first + second) & ~is_placeholder(first, second)
        rows = list(itertools.compress(self._rows, is_filled))
        if rows:
            compare = self._with_national if self._source.grid else self._with_town
            yield from compare(own, rows, first[is_filled], second[is_filled])

    def _number(self, cell: object) -> float | None:
        try:
            return self._layout.style.number(cell)
        except ValueError:
            return parse_or_none(cell, angular=True)

    def _with_national(
        self, own: OwnPair, rows: list[_KeptRow], first: Floats, second: Floats
    ) -> Iterator[_Comparison]:
        """Yield the comparisons of a town's points with national columns."""
        x, y, lines = _positions(rows)
        for system, east, north in national_systems(first, second):
            assert system.box
            if own.directions and system is ISN93 and north is first:
                continue  # both orders lie in Iceland, but the header has east first
            national, doubt = _on_isn93(system, east, north)
            tolerances = doubt + self._tolerances(rows, own.pair, system, self._layout.pairs[0])
            some = system.box.holds(east, north) & np.isfinite(national) & ~is_placeholder(x, y)
            if some.any():
                yield _Comparison(
                    self._source,
                    x[some],
                    y[some],
                    national[some],
                    system,
                    tolerances[some],
                    lines[some],
                )

    def _with_town(
        self, own: OwnPair, rows: list[_KeptRow], first: Floats, second: Floats
    ) -> Iterator[_Comparison]:
        """Yield the comparisons of national points with a town's columns."""
        if national_systems(first, second):
            return
        x, y, lines = _positions(rows)
        national, doubt = _on_isn93(self._source, x, y)
        tolerances = doubt + self._tolerances(rows, self._layout.pairs[0], self._source, own.pair)
        named = grids_named(own.words)
        assert self._target.grid
        for system in in_all_axes(*named or [self._target.grid]):
            suits_plain_names = not own.directions and (named or system == self._target)
            if suits_plain_names or own.directions == system.directions:
                yield _Comparison(system, first, second, national, self._source, tolerances, lines)
            elif own.directions == system.directions[::-1]:
                yield _Comparison(system, second, first, national, self._source, tolerances, lines)

    def _tolerances(
        self, rows: list[_KeptRow], national: Pair, system: System, in_grid: Pair
    ) -> Floats:
        """Return how many metres apart each row's two positions may be."""
        is_gps = words_over(self._layout, national) & _GPS
        grid = self._source if self._source.grid else self._target
        rounding = self._rounding(rows, national, system) + self._rounding(rows, in_grid, grid)
        return rounding + (GPS_TOLERANCE_M if is_gps else TOLERANCE_M)

    def _rounding(self, rows: list[_KeptRow], pair: Pair, system: System) -> Floats:
        """Return how many metres the rounding of a pair may have moved each row's point."""
        marks = ".," if system.angular else self._layout.style.mark
        steps = []
        for row in rows:
            cells = (joined([row.cells[column] for column in group]) for group in pair.groups)
            steps.append(min(_last_place(cell, marks, system) for cell in cells))
        diagonal = math.hypot(EASTWARDS, NORTHWARDS) if system.angular else math.sqrt(2)
        return np.asarray(np.array(steps) * diagonal / 2)

    def _problem(self, own: OwnPair, comparisons: list[_Comparison]) -> str | None:
        given = min(comparisons, key=_Comparison.usual_miss)
        extra_m = self._extra_for_unknown_datum(own, given.national_system)
        rival = _rival(comparisons, given, extra_m)
        misses = given.misses()
        misses[misses <= given.tolerances + (0 if rival else extra_m)] = 0
        if not misses.any():
            return None
        if not rival and not (own.is_same_point and self._could_be_the_points(given)):
            return None
        text = (
            f"the results differ from the table's own {self._layout.labels(own.pair)} by up to "
            f"{_distance(misses.max())}, in line {given.lines[misses.argmax()]}."
        )
        if rival:
            option = "--from" if self._source.grid else "--to"
            text += (
                f" With {option} {rival.system.label} they differ by at most "
                f"{_distance(rival.misses().max())}."
            )
        return text

    def _extra_for_unknown_datum(self, own: OwnPair, system: System) -> float:
        """Return how many metres more degrees may be off, if their header does not say whose."""
        words = words_over(self._layout, own.pair if self._source.grid else self._layout.pairs[0])
        return GPS_TOLERANCE_M if system.angular and not words & (_GPS | _DATUM_OF_LONLAT) else 0

    def _could_be_the_points(self, given: _Comparison) -> bool:
        """Return False for one position in every row, and for the numbers of an unknown grid."""
        in_grid = given.x + 1j * given.y
        if (given.national == given.national[0]).all() != (in_grid == in_grid[0]).all():
            return False
        return bool(self._source.grid) or in_town(given.system, given.x, given.y)

    def _how_to_check(self, national: System, sheet: str | None) -> str:
        options = [] if national.label == ISN93.label else ["--to", national.label]
        if sheet:
            options += ["--sheet", sheet]
        if self._table.file == "standard input":
            how = command("istown check FILE", *options)
            return f"To see each point's miss, save the table as a file and run: {how}"
        how = command("istown check", Path(self._table.file), *options)
        return f"To see each point's miss, run: {how}"


def _positions(rows: list[_KeptRow]) -> tuple[Floats, Floats, Ints]:
    x, y = np.array([(row.x, row.y) for row in rows]).T
    return x, y, np.array([row.line for row in rows])


def _on_isn93(system: System, x: Floats, y: Floats) -> tuple[Points, float]:
    """Return points on the ISN93 plane, and how many metres a datum may have put them off."""
    steps = between(system, ISN93)
    doubt = (system.tie.accuracy or GPS_TOLERANCE_M) if system.tie else 0.0
    try:
        steps, _ = with_files(steps, allow_fallback=False)
    except IstownError:
        steps, doubt = without_shifts(steps), doubt + DATUM_SHIFT_M
    east, north = run(steps, x, y)
    with np.errstate(invalid="ignore"):  # a point that fails is inf
        return east + 1j * north, doubt


def _rival(
    comparisons: list[_Comparison], given: _Comparison, extra_m: float
) -> _Comparison | None:
    """Return the town and axes that meet most rows, if the given ones do not.

    Rough columns may suit two towns. The given town's other axes then come first.
    """
    assert given.system.grid
    much_nearer = min(given.usual_miss() / MUCH_NEARER, GPS_TOLERANCE_M)
    for metres_more in 0, max(extra_m, much_nearer):
        if given.meets_most(metres_more):
            return None
        for systems in in_all_axes(given.system.grid), in_all_axes(*registry.grids()):
            others = (each._replace(system=system) for each in comparisons for system in systems)
            best = min(others, key=_Comparison.usual_miss)
            if best.meets_most(metres_more):
                return best
    return None


def _last_place(cell: object, marks: str, system: System) -> float:
    """Return the size of one unit in the last digit of a number or an angle.

    A town's round numbers may be exact by design. Elsewhere, final zeros only fill the column.
    """
    text = (
        f"{cell:.9f}".rstrip("0").replace(".", marks[0]) if isinstance(cell, float) else str(cell)
    )
    fraction = re.search(rf"[{marks}](\d+)\D*$", text)
    decimals = fraction[1] if fraction else ""
    place = 10.0 ** -len(decimals if system.grid else decimals.rstrip("0"))
    sixtieths = len(re.findall(r"\d+(?:[.,]\d*)?", text)) - 1 if system.angular else 0
    return place / 60.0**sixtieths


def _distance(metres: float) -> str:
    return f"{write(metres / 1000, 1)} km" if metres >= 1000 else f"{write(metres, 3)} m"
