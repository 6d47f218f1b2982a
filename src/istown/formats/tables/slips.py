"""Finding a row whose point is wrong because its fields are in the wrong columns."""

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from istown.formats.tables.numbers import is_year, parse_or_none, possible_values
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import MAX_COLUMNS, Sample
from istown.formats.tables.strays import Cluster
from istown.places.ground import median
from istown.systems.steps import Floats, Mask

#: Other fields of a row are its point if they lie this many times nearer to the other points.
_MUCH_NEARER = 3
#: How far the first rows reach beyond their own spread, in metres and in degrees.
_MARGIN_M = 150
_MARGIN_DEGREES = 0.003
#: A row with this many signs of a title is a title.
_SIGNS_OF_A_TITLE = 4
#: One sign is a number that is this many times larger or smaller than usual.
_OTHER_SIZE = 10
#: Each year in the row is a sign too, up to this many.
_MAX_SIGNS_FROM_YEARS = 2
#: With this many signs a first row is still a point, but it gets a note.
_SIGNS_OF_DOUBT = 2
#: No observed angle is larger.
_FULL_CIRCLE_GON = 400
#: How far beyond the first rows two angles must lie, if they are read as a point.
_ANGLES_BEYOND_M = 500


class UsualRow(NamedTuple):
    """What the first rows of a table are like."""

    columns: tuple[int, int]
    angular: bool
    width: int
    #: The median of each column of numbers.
    typical: dict[int, float]
    #: Whether the leftmost coordinate is written with decimals, so that a whole one is odd.
    has_decimals: bool
    points: Cluster
    #: What most rows start with, as the records of points in an instrument's file do.
    record_code: str | None

    @classmethod
    def of(cls, sample: Sample, pair: Pair) -> "UsualRow | None":
        x, y = sample.points(pair)
        is_as_wide = np.array([len(row.cells) for row in sample.data]) == sample.width
        usual = np.isfinite(x + y) & is_as_wide
        if (measured := usual & ~is_placeholder(x, y)).any():
            usual = measured
        if len(pair.columns) != 2 or not usual.any():
            return None
        angular = sample.expected.angular
        code, rows = Counter(str(row.cell(0)) for row in sample.data).most_common(1)[0]
        has_codes = 0 not in pair.columns and not angular and 2 * rows > len(sample.data)
        return cls(
            columns=pair.leading,
            angular=angular,
            width=sample.width,
            typical={column: median(sample.numbers(column)) for column in sample.numeric},
            has_decimals=not sample.is_whole(min(pair.leading)),
            points=Cluster.of((x + 1j * y)[usual], _MARGIN_DEGREES if angular else _MARGIN_M),
            record_code=code if has_codes else None,
        )

    def suspects(self, x: Floats, y: Floats, widths: np.ndarray, is_odd: Mask) -> list[int]:
        """Return the rows to check with `slip`. `is_odd` marks a coordinate of an unusual kind."""
        some = np.flatnonzero(is_odd | (widths != self.width))
        is_far = np.abs(x[some] + 1j * y[some] - self.points.centre) > self.points.radius
        has_a_field_more = is_odd[some] & (widths[some] > self.width)
        found: list[int] = some[is_far | has_a_field_more].tolist()
        return found

    def has_whole_coordinate(self, row: Row) -> bool:
        """Return whether a row has a whole number where the others have decimals, as a name may."""
        cell = row.cell(min(self.columns))
        return self.has_decimals and str(cell).removeprefix("-").isdecimal()

    def _numbers(self, row: Row) -> dict[int, float]:
        values = (parse_or_none(cell, self.angular) for cell in row.cells[:MAX_COLUMNS])
        return {column: value for column, value in enumerate(values) if value is not None}

    def is_title(self, row: Row) -> bool:
        """Return whether a row is words and whole numbers, as "Mælingar 1998 1999" is."""
        return self._signs_of_title(row) >= _SIGNS_OF_A_TITLE

    def may_be_title(self, row: Row) -> bool:
        """Return whether a row is somewhat like a title, as "Verk 2015 1204" is."""
        return self.has_decimals and self._signs_of_title(row) >= _SIGNS_OF_DOUBT

    def _signs_of_title(self, row: Row) -> int:
        numbers = self._numbers(row)
        x, y = (numbers.get(column, 0) for column in self.columns)
        # Beside a year, a version such as 2.1 is as good as a whole number.
        form = r"\d+\.?|\d\d?\.\d\d?" if is_year(x) or is_year(y) else r"\d+\.?"
        if not all(re.fullmatch(form, str(row.cell(column))) for column in self.columns):
            return 0
        if x == y == 0 or not any(re.match(r"[^\W\d]{3}", str(cell)) for cell in row.cells):
            return 0
        centre, radius = self.points
        sizes = sorted([abs(x), abs(centre.real)]), sorted([abs(y), abs(centre.imag)])
        signs = [
            self.has_decimals,
            numbers.keys() != self.typical.keys(),
            abs(complex(x, y) - centre) > radius,
            any(small * _OTHER_SIZE < large for small, large in sizes),
        ]
        years = min(sum(map(is_year, numbers.values())), _MAX_SIGNS_FROM_YEARS)
        return sum(signs) + years

    def may_be_no_positions(self, x: Floats, y: Floats) -> Mask:
        """Return which points may be placeholders or observed angles, far from the real ones."""
        centre, radius = self.points
        found = is_placeholder(x, y) & (abs(centre) > radius)
        if self.record_code is not None:
            are_angles = (np.minimum(x, y) >= 0) & (np.maximum(x, y) <= _FULL_CIRCLE_GON)
            found |= are_angles & (np.abs(x + 1j * y - centre) > radius + _ANGLES_BEYOND_M)
        return np.asarray(found)

    def why_no_position(self, row: Row, x: float, y: float) -> str | None:
        """Return why one of those points is no position, or None if it is one after all."""
        if is_placeholder(np.array(x), np.array(y)):
            return f"{x:g}, {y:g} stands for no position"
        if str(row.cell(0)) != self.record_code:
            return f"{row.show()} is another kind of record, and its numbers may be angles"
        return None

    def slip(self, row: Row, point: complex) -> str | None:
        """Return why a row's fields seem to be in the wrong columns, or None."""
        numbers = self._numbers(row)
        is_whole, is_alike = self.has_whole_coordinate(row), numbers.keys() == self.typical.keys()
        if self.is_title(row):
            return f"{row.show()} looks like a title, and not like a point"
        if is_alike and not is_whole:
            return None
        reach = abs(point - self.points.centre) / _MUCH_NEARER
        if is_alike:
            reach = min(reach, self.points.radius)
        elif is_whole and max(self.columns) + 1 in numbers:
            reach = max(reach, self._reach_of_extra_number(numbers))
        return self._shifted(row, numbers, reach) or self._gap(row, numbers)

    def _reach_of_extra_number(self, numbers: dict[int, float]) -> float:
        """Return how far to search for the real point, if a name may have added a number.

        Such a number can lie among the points by chance. It moves every later number one field on.
        """
        after_name = (column for column in self.typical if column >= min(self.columns))
        return 2 * self.points.radius if all(c + 1 in numbers for c in after_name) else 0

    def _shifted(self, row: Row, numbers: dict[int, float], reach: float) -> str | None:
        first, second = self.columns
        for shift in (column - first for column in numbers if column != first):
            point = complex(numbers[first + shift], numbers.get(second + shift, math.inf))
            if abs(point - self.points.centre) < reach:
                return (
                    f"fields {first + 1} and {second + 1} are unlike the other points, but fields "
                    f"{first + shift + 1} and {second + shift + 1} fit; is a name missing, or has "
                    f"it a space? {row.show()}"
                )
        return None

    def _gap(self, row: Row, numbers: dict[int, float]) -> str | None:
        """Return a message if a coordinate seems to be missing, or None.

        In a list with white space, the number of the next column then takes its place.
        """
        right = max(self.columns)
        after = right + abs(self.columns[0] - self.columns[1])  # labels may stand between them
        if self.typical.keys() <= numbers.keys() or after not in self.typical:
            return None
        own, following = (abs(numbers[right] - self.typical[c]) for c in (right, after))
        if following * _MUCH_NEARER < own:
            return (
                f"field {right + 1} is more like field {after + 1} of the other rows; is a "
                f"coordinate missing? {row.show()}"
            )
        return None

    def thousands(self, row: Row, point: complex) -> str | None:
        """Return a message if a workbook's text, such as 8.012, may have a thousands separator."""
        first, second = self.columns
        small = {first: point.real, second: point.imag}
        large = {column: _largest(row.cell(column), small[column]) for column in small}
        distance = abs(complex(large[first], large[second]) - self.points.centre)
        if self.angular or distance * _MUCH_NEARER >= abs(point - self.points.centre):
            return None
        column = first if large[first] != small[first] else second
        return (
            f"the text {row.cell(column)!r} in column {column + 1} can be {small[column]:.12g} or "
            f"{large[column]:.12g}; say which with --decimal-mark comma or --decimal-mark point"
        )


def is_placeholder(x: Floats, y: Floats) -> Mask:
    """Return which points are 0, 0 or 1, 1, as instruments write where they have no position."""
    return np.asarray((x == y) & ((x == 0) | (x == 1)))


def _largest(cell: object, as_read: float) -> float:
    values = possible_values(cell).values() if isinstance(cell, str) else ()
    return max(values, key=abs, default=as_read)
