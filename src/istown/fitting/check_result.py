"""What a check against benchmarks found, as an object and as a report."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from istown.definitions.grid import Grid
from istown.errors import public
from istown.fitting.result import Residual, residual_table
from istown.text import count


@public
@dataclass(frozen=True, kw_only=True)
class Check:
    """The result of `check`. `str()` gives the report that the command prints.

    Attributes
    ----------
    system : str
        The grid and the axes that were checked, such as "isa:map". If none were given, they are
        those that fit best.
    target : str
        The system of the benchmarks' east and north.
    grid : Grid
        The definition of that grid.
    passed : bool
        Whether every miss is within the tolerance. The result itself is true if it passed.
    better : str or None
        Another system that fits much better than the one that was given.
    residuals : tuple of Residual
        The miss at each benchmark, in ISN93 metres. It is `flagged` if it is too large.
    verdict : tuple of str
        What the misses mean, in plain sentences.
    warnings : tuple of str
        What was not checked, or not settled.
    """

    system: str
    target: str
    grid: Grid
    passed: bool
    better: str | None
    residuals: tuple[Residual, ...]
    verdict: tuple[str, ...]
    warnings: tuple[str, ...]
    _axes: tuple[str, str] = field(repr=False)
    #: Which columns of a file were read.
    _read: tuple[str, ...] = field(default=(), repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        grid, benchmarks = self.grid, count(len(self.residuals), "benchmark")
        lines = [
            f"{self.system} ({grid.name} town grid; axes {', '.join(self._axes)}), "
            f"against {benchmarks} in {self.target}",
            f"  accuracy of {grid.code}: {grid.accuracy}",
        ]
        has_heights = any(each.height is not None for each in self.residuals)
        if has_heights and grid.heights.rms is not None:
            lines.append(f"  accuracy of its heights: rms {grid.heights.rms:.3f} m")
        lines += [f"  {note}" for note in self._read]
        distances = [math.hypot(each.east, each.north) for each in self.residuals]
        table = residual_table(self.residuals, "distance", distances, "FAILS")
        lines += ["", "Misses, measured minus computed (m):", *table, ""]
        return "\n".join([*lines, "PASSED" if self.passed else "FAILED", *self.verdict])
