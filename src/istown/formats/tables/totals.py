"""Telling a row of totals by its numbers, whatever it is called."""

from typing import NamedTuple

import numpy as np

from istown.systems.steps import Floats

#: In metres. A total of rounded numbers may be rounded again.
_SUM_TOLERANCE = 0.011


class _Sum(NamedTuple):
    """Of some points, as x + iy."""

    value: complex = 0j
    points: int = 0

    def plus(self, x: Floats, y: Floats) -> "_Sum":
        return _Sum(self.value + complex(x.sum(), y.sum()), self.points + x.size)

    def minus(self, other: "_Sum") -> "_Sum":
        return _Sum(self.value - other.value, self.points - other.points)


class RunningSum:
    def __init__(self) -> None:
        self._so_far = self._at_last_total = _Sum()

    def add(self, x: Floats, y: Floats) -> None:
        self._so_far = self._so_far.plus(x, y)

    def start_part(self, x: Floats, y: Floats) -> None:
        """A total stands after these next points, which are yet to be added."""
        self._at_last_total = self._so_far.plus(x, y)

    def first_total(self, x: Floats, y: Floats) -> int | None:
        """The first of the next points that sums up all above it, or all since the last total."""
        sums = {self._so_far, self._so_far.minus(self._at_last_total)}
        return min((at for above in sums for at in _totals(above, x, y)), default=None)


def _totals(above: _Sum, x: Floats, y: Floats) -> list[int]:
    if not x.size or _has_outgrown(above.value.real, float(x.min()), float(x.max())):
        return []
    sums_of_x = np.cumsum(x)
    sums_of_x -= 2 * x - above.value.real  # less the point's own part, and less the point
    found = np.flatnonzero(np.abs(sums_of_x) < _SUM_TOLERANCE).tolist()
    return [at for at in found if _is_total(above, at, x, y)]


def _has_outgrown(total: float, low: float, high: float) -> bool:
    """Whether a sum is beyond all numbers in this range, and they only take it further."""
    return (low >= 0 and total > high + 1) or (high <= 0 and total < low - 1)


def _is_total(above: _Sum, at: int, x: Floats, y: Floats) -> bool:
    """Of only two points, a third can be the sum by design, unless they have decimals."""
    points, is_measured = above.points + at, x[at] % 1 != 0 or y[at] % 1 != 0
    if points < 2 or (points == 2 and not is_measured) or x[at] == 0 or y[at] == 0:
        return False
    return bool(abs(above.value.imag + y[:at].sum() - y[at]) < _SUM_TOLERANCE)
