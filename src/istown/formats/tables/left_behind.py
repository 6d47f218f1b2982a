"""PairLeftBehind the numbers that were not converted, and that make points near those that were."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from istown.formats.expectation import Expectation
from istown.formats.tables.headers import is_no_coordinate, may_name_a_point
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import YEARS_AFTER, YEARS_BEFORE, parse_or_none
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import MAX_COLUMNS
from istown.formats.tables.score import HEIGHTS_UNDER
from istown.formats.tables.strays import Spread
from istown.systems.steps import Floats, Ints, Mask

#: Numbers that look like coordinates are a point if they lie this near to a converted point.
NEAR_M = 2500
#: Numbers that could be something else must lie this near.
_VERY_NEAR_M = 200
#: Two columns hold points if at least this share of their candidates lie near.
_MIN_SHARE_NEAR = 0.5
#: The other order of two columns is taken if it puts their points this many times nearer.
_MUCH_NEARER = 3
#: Under the names of axes, smaller numbers may be offsets or standard deviations.
_MAX_OFFSET_M = 100
#: How many points are enough to judge two columns by.
_ENOUGH = 50


class Place(NamedTuple):
    """Two columns, of the table's rows or else of its comments and titles."""

    first: int
    second: int
    in_remark: bool = False


class PairLeftBehind(NamedTuple):
    line: int
    pair: Pair
    in_remark: bool


@dataclass
class _Candidates:
    """The first numbers in a place that lie in the area, in one order or the other."""

    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


class LeftBehind:
    def __init__(self, layout: Layout, expected: Expectation) -> None:
        self._layout, self._expected = layout, expected
        converted = {column for pair in layout.pairs for column in (*pair.columns, pair.z)}
        self._taken = converted | layout.other_columns
        self._named = [Place(*pair.leading) for pair in layout.second_pairs]
        self._candidates: dict[Place, _Candidates] = defaultdict(_Candidates)

    @cached_property
    def fewest_digits(self) -> int:
        """The digits before the decimal mark that any point in the area has, in one coordinate."""
        system = self._layout.system
        if system is None or system.box is None or system.angular:
            return 0
        x_min, y_min, x_max, y_max = system.box
        from_origin = max(x_min, y_min, -x_max, -y_max)
        return len(str(int(from_origin))) if from_origin >= 1 else 0

    def places(self, width: int) -> list[Place]:
        """Return the pairs of columns to search, in rows of up to this width."""
        lefts = range(min(width, MAX_COLUMNS) - 1)
        free = [Place(c, c + 1) for c in lefts if c not in self._taken and c + 1 not in self._taken]
        return [place for place in self._named + free if not self._has_enough(place)]

    def _has_enough(self, place: Place) -> bool:
        return place in self._candidates and len(self._candidates[place].lines) >= _ENOUGH

    def add_rows(self, rows: list[Row]) -> None:
        self._add_cells(self.places(max((len(row.cells) for row in rows), default=0)), rows)

    def add_remarks(self, rows: list[Row]) -> None:
        width = min(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS)
        places = (Place(left, left + 1, in_remark=True) for left in range(width - 1))
        self._add_cells([place for place in places if not self._has_enough(place)], rows)

    def _add_cells(self, places: list[Place], rows: list[Row]) -> None:
        """Read each column once, and test all places against the area at once."""
        if not places:
            return
        wanted = {column for place in places for column in (place.first, place.second)}
        columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
        values = dict.fromkeys(wanted, [math.nan] * len(rows))
        values |= {at: self._numbers(cells) for at, cells in enumerate(columns) if at in wanted}
        x = np.array([values[place.first] for place in places], dtype=float)
        y = np.array([values[place.second] for place in places], dtype=float)
        fitting = self._fit(x.ravel(), y.ravel()).reshape(x.shape)
        for at in np.flatnonzero(fitting.any(axis=1)).tolist():
            self.add(places[at], x[at], y[at], np.array([row.line for row in rows]))

    def _numbers(self, cells: Iterable[object]) -> list[Any]:
        angular = self._layout.angular
        return [
            cell if type(cell) in (float, int) else parse_or_none(cell, angular) for cell in cells
        ]

    def _fit(self, x: Floats, y: Floats) -> Mask:
        return self._expected.fits(x, y) | self._expected.fits(y, x)

    def add(self, place: Place, x: Floats, y: Floats, lines: Ints) -> None:
        """Keep the numbers of a place that lie in the area.

        NaN stands for a cell with no number.
        """
        fitting = np.flatnonzero(self._fit(x, y))
        if fitting.size:
            candidates = self._candidates[place]
            some = fitting[: _ENOUGH - len(candidates.lines)]
            candidates.x += x[some].tolist()
            candidates.y += y[some].tolist()
            candidates.lines += lines[some].tolist()

    def first_in_the_area(self) -> int | None:
        """Return the line of the first numbers that could be a point, or None.

        They need not lie near the converted points.
        """
        lines = (each.lines for place, each in self._candidates.items() if not place.in_remark)
        return min(map(min, lines), default=None)

    def near(self, spread: Spread) -> Iterator[PairLeftBehind]:
        """Yield the pairs whose points lie near the converted ones, the nearest first.

        No column is in two of them.
        """
        used: set[tuple[int, bool]] = set()
        found = filter(None, (self._judge(place, spread) for place in self._candidates))
        for _, finding in sorted(found):
            columns = {(column, finding.in_remark) for column in finding.pair.columns}
            if used.isdisjoint(columns):
                used |= columns
                yield finding

    def _judge(self, place: Place, spread: Spread) -> tuple[float, PairLeftBehind] | None:
        """Return the mean distance and the pair, if a place's points lie near the others."""
        candidates = self._candidates[place]
        x, y = np.array(candidates.x), np.array(candidates.y)
        pair, metres = Pair.of(place.first, place.second), spread.distances(x, y)
        if place not in self._named:
            if _are_years(x).all() or _are_years(y).all():
                return None
            if any(map(is_no_coordinate, self._other_names(place))):
                return None
            pair, metres = self._likelier_order(pair, metres, spread.distances(y, x))
        is_near = metres < np.where(self._look_like_coordinates(place, x, y), NEAR_M, _VERY_NEAR_M)
        if place.in_remark and pair.columns == self._layout.pairs[0].columns:
            is_dated = _are_years(x) | _are_years(y)
            is_near |= self._layout.angular | ((np.hypot(x, y) > HEIGHTS_UNDER) & ~is_dated)
        # One comment may hold a point, but a column of points holds little else.
        if not is_near.any() or (not place.in_remark and is_near.mean() < _MIN_SHARE_NEAR):
            return None
        line = candidates.lines[int(is_near.argmax())]
        return float(metres[is_near].mean()), PairLeftBehind(line, pair, place.in_remark)

    def _other_names(self, place: Place) -> list[str]:
        """Return the headers of these numbers, if they are unlike the names of coordinates."""
        layout, columns = self._layout, (place.first, place.second)
        if place.in_remark or place in self._named:
            return []
        if not (layout.header and layout.header_axes and layout.usual):
            return []
        names = [str(layout.header.cell(column)).lower() for column in columns]
        if not layout.usual.typical.keys() >= set(columns) or may_name_a_point(*names):
            return []
        return names

    def _likelier_order(self, pair: Pair, as_is: Floats, swapped: Floats) -> tuple[Pair, Floats]:
        """Return the pair and its distances, in the order of the converted pair or the other.

        The other order is taken only if it puts the points much nearer.
        """
        usual, other = (pair, as_is), (pair.swapped(), swapped)
        first, second = self._layout.pairs[0].leading
        if first > second:
            usual, other = other, usual
        (_, usual_metres), (_, other_metres) = usual, other
        return other if _MUCH_NEARER * other_metres.mean() < usual_metres.mean() else usual

    def _look_like_coordinates(self, place: Place, x: Floats, y: Floats) -> Mask:
        """Return which pairs look like coordinates, and not like heights, codes or quantities."""
        if self._other_names(place):
            return np.zeros(x.size, bool)
        if self._layout.angular:
            return np.ones(x.size, bool)
        if place in self._named:
            return np.asarray(np.hypot(x, y) > _MAX_OFFSET_M)
        are_large = (np.abs(x) > HEIGHTS_UNDER) & (np.abs(y) > HEIGHTS_UNDER)
        if place.in_remark or not self._layout.usual or self._layout.usual.has_decimals:
            return np.asarray(are_large & ((x % 1 != 0) | (y % 1 != 0)))
        return np.asarray(are_large)


def _are_years(values: Floats) -> Mask:
    return np.asarray((values > YEARS_AFTER) & (values < YEARS_BEFORE) & (values % 1 == 0))
