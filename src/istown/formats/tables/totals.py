"""Telling a row of totals by its numbers, whatever it is called."""

import numpy as np

from istown.systems.steps import Floats

#: In metres. A total of rounded numbers may be rounded again.
_SUM_TOLERANCE = 0.011


class RunningSum:
    def __init__(self) -> None:
        self._sum, self._count = 0j, 0

    def add(self, x: Floats, y: Floats) -> None:
        self._sum += complex(x.sum(), y.sum())
        self._count += x.size

    def first_total(self, x: Floats, y: Floats) -> int | None:
        """The first of the next points that is the sum of all those above it."""
        if not x.size or self._has_outgrown(float(x.min()), float(x.max())):
            return None
        sums_of_x = np.cumsum(x)
        sums_of_x -= 2 * x - self._sum.real  # less the point's own part, and less the point
        found = np.flatnonzero(np.abs(sums_of_x) < _SUM_TOLERANCE).tolist()
        return next((at for at in found if self._is_total(at, x, y)), None)

    def _has_outgrown(self, low: float, high: float) -> bool:
        """Whether the sum is beyond all numbers in this range, and they only take it further."""
        total = self._sum.real
        return (low >= 0 and total > high + 1) or (high <= 0 and total < low - 1)

    def _is_total(self, at: int, x: Floats, y: Floats) -> bool:
        """Of only two points, a third can be the sum by design, unless they have decimals."""
        above, is_measured = self._count + at, x[at] % 1 != 0 or y[at] % 1 != 0
        if above < 2 or (above == 2 and not is_measured) or x[at] == 0 or y[at] == 0:
            return False
        return bool(abs(self._sum.imag + y[:at].sum() - y[at]) < _SUM_TOLERANCE)
