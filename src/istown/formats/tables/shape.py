"""Holding each row to the shape of the first ones, so that no field slips unseen."""

from typing import NamedTuple

import numpy as np

from istown.formats.tables.numbers import glance, readings
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import Sample
from istown.places.landing import middle
from istown.systems.steps import Floats, Mask


class Shape(NamedTuple):
    columns: tuple[int, int]
    angular: bool
    width: int
    numeric: list[int]
    #: Whether the leftmost coordinate is written with decimals, so that a whole one is odd.
    measured: bool
    #: Where most of the points lie.
    centre: complex
    radius: float

    @classmethod
    def of(cls, sample: Sample, pair: Pair) -> "Shape | None":
        x, y = sample.points(pair)
        usual = np.isfinite(x + y) & (
            np.array([len(row.cells) for row in sample.data]) == sample.width
        )
        if len(pair.columns) != 2 or not usual.any():
            return None
        columns, angular = (pair.first[0], pair.second[0]), sample.expected.angular
        centre = complex(middle(x[usual]), middle(y[usual]))
        radius = 2 * middle(np.abs(x + 1j * y - centre)[usual]) + (0.003 if angular else 150)
        measured = not sample.is_whole(min(columns))
        return cls(columns, angular, sample.width, sample.numeric, measured, centre, radius)

    def suspects(self, x: Floats, y: Floats, odd: Mask) -> list[int]:
        """The rows worth a closer look: far from the rest, and `odd` or with a whole number."""
        left = x if self.columns[0] < self.columns[1] else y
        some = np.flatnonzero(odd | (np.rint(left) == left) if self.measured else odd)
        found: list[int] = some[np.abs(x[some] + 1j * y[some] - self.centre) > self.radius].tolist()
        return found

    def problem(self, row: Row, x: float, y: float, stored: bool) -> str | None:
        """Another reading of a suspect row that lies much nearer the rest.

        In a workbook (`stored`) no cell can slip, but text among numbers may have thousands.
        """
        a, b = self.columns
        limit = abs(complex(x, y) - self.centre) / 3
        if stored:
            big = [
                max(readings(c).values(), key=abs) if isinstance(c, str) and readings(c) else v
                for c, v in ((row.cell(a), x), (row.cell(b), y))
            ]
            if self.angular or abs(complex(*big) - self.centre) >= limit:
                return None
            column, small, large = (a, x, big[0]) if big[0] != x else (b, y, big[1])
            return (
                f"the text {row.cell(column)!r} in column {column + 1} can be {small:.12g} or "
                f"{large:.12g}; say which with --decimal-mark comma or --decimal-mark point"
            )
        values = [glance(cell, self.angular) for cell in row.cells[:100]]
        if [c for c, value in enumerate(values) if value is not None] == self.numeric:
            if not str(row.cell(min(a, b))).isdecimal() or not self.measured:
                return None
            limit = min(limit, self.radius)
        for shift in range(-min(a, b), len(values) - max(a, b)):
            first, second = values[a + shift], values[b + shift]
            if (
                None not in (first, second)
                and abs(complex(first or 0, second or 0) - self.centre) < limit
            ):
                return (
                    f"fields {a + 1} and {b + 1} lie far from the other points, but fields "
                    f"{a + shift + 1} and {b + shift + 1} fit; is a name missing, or has it a "
                    f"space? {row.show()}"
                )
        return None
