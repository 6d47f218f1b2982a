"""Stopping at a row whose point is out of place because its fields are."""

import math
from typing import NamedTuple

import numpy as np

from istown.formats.tables.numbers import glance, readings
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import MAX_COLUMNS, Sample
from istown.formats.tables.strays import Cluster
from istown.places.ground import middle
from istown.systems.steps import Floats, Mask

#: How many times nearer the other points another reading of a row must lie.
_MUCH_NEARER = 3
#: How far the first rows reach beyond their own spread, in metres and in degrees.
_MARGIN, _ANGULAR_MARGIN = 150, 0.003


class UsualRow(NamedTuple):
    """What the first rows of a table are like."""

    columns: tuple[int, int]
    angular: bool
    width: int
    #: The middle value of each column of numbers.
    typical: dict[int, float]
    #: Whether the leftmost coordinate is written with decimals, so that a whole one is odd.
    has_decimals: bool
    points: Cluster

    @classmethod
    def of(cls, sample: Sample, pair: Pair) -> "UsualRow | None":
        x, y = sample.points(pair)
        is_as_wide = np.array([len(row.cells) for row in sample.data]) == sample.width
        usual = np.isfinite(x + y) & is_as_wide
        if len(pair.columns) != 2 or not usual.any():
            return None
        angular = sample.expected.angular
        return cls(
            columns=pair.leading,
            angular=angular,
            width=sample.width,
            typical={column: middle(sample.numbers(column)) for column in sample.numeric},
            has_decimals=not sample.is_whole(min(pair.leading)),
            points=Cluster.of((x + 1j * y)[usual], _ANGULAR_MARGIN if angular else _MARGIN),
        )

    def suspects(self, x: Floats, y: Floats, widths: np.ndarray, is_odd: Mask) -> list[int]:
        """The rows worth a closer look. `is_odd` is for a coordinate of another kind than usual."""
        some = np.flatnonzero(is_odd | (widths != self.width))
        is_far = np.abs(x[some] + 1j * y[some] - self.points.centre) > self.points.radius
        has_a_field_more = is_odd[some] & (widths[some] > self.width)
        found: list[int] = some[is_far | has_a_field_more].tolist()
        return found

    def has_whole_coordinate(self, row: Row) -> bool:
        """Whether it has a whole number, as in a name, where the others have decimals."""
        cell = row.cell(min(self.columns))
        return self.has_decimals and str(cell).removeprefix("-").isdecimal()

    def slip(self, row: Row, point: complex) -> str | None:
        """Why a suspect row's point cannot be believed, if its shape shows that."""
        values = [glance(cell, self.angular) for cell in row.cells[:MAX_COLUMNS]]
        numbers = {column: value for column, value in enumerate(values) if value is not None}
        is_whole, is_alike = self.has_whole_coordinate(row), numbers.keys() == self.typical.keys()
        if is_alike and not is_whole:
            return None
        reach = abs(point - self.points.centre) / _MUCH_NEARER
        if is_alike:
            reach = min(reach, self.points.radius)
        elif is_whole and max(self.columns) + 1 in numbers:
            reach = max(reach, self._reach_of_extra_number(numbers))
        return self._shifted(row, numbers, reach) or self._gap(row, numbers)

    def _reach_of_extra_number(self, numbers: dict[int, float]) -> float:
        """A name's number can lie among the points by chance. It pushes every number along."""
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
        """A blank field in a list lets the next column's number slide into its place."""
        right = max(self.columns)
        if self.typical.keys() <= numbers.keys() or right + 1 not in self.typical:
            return None
        own, following = (abs(numbers[right] - self.typical[c]) for c in (right, right + 1))
        if following * _MUCH_NEARER < own:
            return (
                f"field {right + 1} is more like field {right + 2} of the other rows; is a "
                f"coordinate missing? {row.show()}"
            )
        return None

    def thousands(self, row: Row, point: complex) -> str | None:
        """A text among a workbook's numbers, such as 8.012, may have a thousands separator."""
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


def _largest(cell: object, as_read: float) -> float:
    values = readings(cell).values() if isinstance(cell, str) else ()
    return max(values, key=abs, default=as_read)
