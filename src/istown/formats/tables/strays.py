"""Finding the converted points that lie far from all the others, in bounded memory."""

from typing import NamedTuple

import numpy as np

from istown.places.ground import median
from istown.places.landing import land
from istown.systems.similarity import Points
from istown.systems.steps import Floats, Ints, Mask
from istown.systems.system import System

#: A stray is at least this far from its nearest neighbour.
_FAR_M = 1000
#: That distance is also at least this many radii of the cluster of the other points.
_FAR_RADII = 1.5
#: It is also at least this many cells, as only one point of each cell is kept.
_FAR_CELLS = 4
#: The radius of a cluster is this many times the median distance from its centre.
_MEDIANS_IN_RADIUS = 2
#: A point this near a house is in a part of the town, and is no stray.
_NEAR_A_HOUSE_M = 100
#: Placeholders, counts and most heights are under this.
_SMALL_M = 250
#: Fewer points than this say nothing of where another should lie.
_FEWEST_OTHERS = 3
_FIRST_POINTS = 200
#: The side of a cell. It is doubled whenever there are too many cells.
_FIRST_CELL_SIZE_M = 100
_MAX_CELLS = 4000
#: Metres in a degree of longitude and of latitude, in Iceland.
EASTWARDS = 46_000
NORTHWARDS = 111_000


class Cluster(NamedTuple):
    """Where most of some points lie."""

    centre: complex
    radius: float

    @classmethod
    def of(cls, points: Points, margin: float = 0) -> "Cluster":
        centre = complex(median(points.real), median(points.imag))
        return cls(centre, _MEDIANS_IN_RADIUS * median(np.abs(points - centre)) + margin)


class Stray(NamedTuple):
    line: int
    metres: float
    #: Whether anything but its distance speaks against it.
    is_suspect: bool


class Spread:
    """Where a table's points lie: the first one in each cell of a lattice, with its line."""

    def __init__(self, system: System) -> None:
        self._system, self.count = system, 0
        self._scales = (1, 1)
        if system.angular:
            self._scales = (
                (NORTHWARDS, EASTWARDS) if system.north_first else (EASTWARDS, NORTHWARDS)
            )
        self._cell_size = _FIRST_CELL_SIZE_M
        self._points: Points = np.empty(0, complex)
        self._lines: Ints = np.empty(0, np.int64)
        #: Whether the cell has other points too, not counting repeats of its first.
        self._has_company: Mask = np.empty(0, bool)
        #: Among the first points. Later ones within it are no strays, so they need no cell.
        self._core: Cluster | None = None

    def _in_metres(self, x: Floats, y: Floats) -> Points:
        x_scale, y_scale = self._scales
        return np.asarray(np.clip(x * x_scale, -1e9, 1e9) + 1j * np.clip(y * y_scale, -1e9, 1e9))

    def add(self, x: Floats, y: Floats, lines: Ints) -> None:
        first = slice(max(_FIRST_POINTS - self.count, 0))
        rest = slice(first.stop, None)
        self.count += x.size
        if x[first].size:
            self._keep(x[first], y[first], lines[first])
        if x[rest].size:
            self._core = self._core or Cluster.of(self._points)
            beyond = self._is_beyond(self._core, x[rest], y[rest])
            if beyond.any():
                self._keep(x[rest][beyond], y[rest][beyond], lines[rest][beyond])

    def _is_beyond(self, core: Cluster, x: Floats, y: Floats) -> Mask:
        """Return which points lie beyond the square around a cluster.

        A circle is slower to test.
        """
        (centre, radius), (x_scale, y_scale) = core, self._scales
        beyond = (x < (centre.real - radius) / x_scale) | (x > (centre.real + radius) / x_scale)
        beyond |= (y < (centre.imag - radius) / y_scale) | (y > (centre.imag + radius) / y_scale)
        return beyond

    def _keep(self, x: Floats, y: Floats, lines: Ints) -> None:
        self._points = np.append(self._points, self._in_metres(x, y))
        self._lines = np.append(self._lines, lines)
        self._has_company = np.append(self._has_company, np.zeros(x.size, bool))
        self._merge_cells()
        while self._points.size > _MAX_CELLS:
            self._cell_size *= 2
            self._merge_cells()

    def _merge_cells(self) -> None:
        points = self._points
        column, row = (np.floor(axis / self._cell_size) for axis in (points.real, points.imag))
        cells = column * 2**26 + row
        order = np.argsort(cells, kind="stable")  # np.unique would load numpy.ma, which is slow
        is_first = np.diff(cells[order], prepend=-np.inf) != 0
        firsts, cell = order[is_first], np.cumsum(is_first) - 1
        is_company = self._has_company[order] | (points[order] != points[firsts][cell])
        self._points, self._lines = points[firsts], self._lines[firsts]
        self._has_company = np.bincount(cell, weights=is_company) > 0

    def distances(self, x: Floats, y: Floats) -> Floats:
        """Return about how many metres each point is from the nearest point of the table."""
        gaps = np.abs(self._in_metres(x, y)[:, None] - self._points)
        return np.asarray(gaps.min(axis=1, initial=np.inf) - (self._cell_size - _FIRST_CELL_SIZE_M))

    def strays(self) -> list[Stray]:
        """Return the points that lie far from all the others, in the order of the file.

        Points outside the area of use are left out, as they have a warning of their own.
        """
        # Placeholders and counts gather at the origin, so company there proves nothing.
        at_origin = np.abs(self._points) < _SMALL_M
        found = []
        for index in np.flatnonzero(~self._has_company | at_origin):
            others = ~at_origin if at_origin[index] else np.arange(at_origin.size) != index
            company = others.sum() + self._has_company[others].sum()
            if company < (1 if at_origin[index] else 2):
                continue
            point, rest = self._points[index], self._points[others]
            if metres := self._lonely_by(point, rest):
                is_suspect = not self._system.angular and _has_numbers_out_of_place(point, rest)
                if is_suspect or self.count > _FEWEST_OTHERS:
                    found.append(Stray(int(self._lines[index]), metres, is_suspect))
        return sorted(found)

    def _lonely_by(self, point: complex, others: Points) -> float | None:
        metres = float(np.abs(others - point).min())
        if (
            metres < max(_FAR_M, _FAR_CELLS * self._cell_size)
            or metres < _FAR_RADII * Cluster.of(others).radius
        ):
            return None
        x_scale, y_scale = self._scales
        landing = land(
            self._system, np.array([point.real / x_scale]), np.array([point.imag / y_scale])
        )
        return metres if landing.inside and landing.metres.min() > _NEAR_A_HOUSE_M else None


def _has_numbers_out_of_place(point: complex, others: Points) -> bool:
    """Return whether a far point is a placeholder, a count, a slipped row or a swapped pair."""
    if np.abs(others - complex(point.imag, point.real)).min() < _SMALL_M:
        return True
    small, large = sorted([point.real, point.imag], key=abs)
    is_their_coordinate = np.abs(np.append(others.real, others.imag) - large).min() < _SMALL_M
    return abs(small) < _SMALL_M and bool(
        small % 1 == 0 or abs(large) < _SMALL_M or is_their_coordinate
    )
