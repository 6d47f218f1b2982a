"""What a fit found, as an object, a report and a definition file."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from istown.definitions.file import dumps, parse_grids, read_document
from istown.definitions.grid import Grid
from istown.errors import DefinitionError, IstownError, public
from istown.output import staged

#: Of a Helmert transformation: two shifts, the rotation and the scale.
_UNKNOWNS = 4


@public
@dataclass(frozen=True, kw_only=True)
class Residual:
    """Measured less computed, in metres, at one control point."""

    name: str
    east: float
    north: float
    height: float | None
    #: How far the fit of all the other points misses this one. None with fewer than 3 points,
    #: and in a check.
    left_out: float | None
    #: Whether it disagrees with the rest or, in a check, misses by more than the tolerance.
    flagged: bool
    dropped: bool
    #: Its measured ISN93 east and north.
    position: tuple[float, float]


@public
@dataclass(frozen=True, kw_only=True)
class Fit:
    """The outcome of `fit`. `str()` gives the report that the command prints."""

    grid: Grid
    #: The system that takes coordinates in the order of the control points, such as "esk:map".
    system: str
    residuals: tuple[Residual, ...]
    warnings: tuple[str, ...]

    @property
    def scale_ppm(self) -> float:
        return (self.grid.helmert.scale - 1) * 1e6

    @property
    def rotation(self) -> float:
        """Degrees counter-clockwise from ISN93's east to the x_b axis."""
        return self.grid.helmert.rotation

    @property
    def standard_error(self) -> float | None:
        """The standard error of unit weight, in metres. Two points fit exactly, and have none."""
        used = [each for each in self.residuals if not each.dropped]
        redundancy = 2 * len(used) - _UNKNOWNS
        if redundancy <= 0:
            return None
        return math.sqrt(sum(each.east**2 + each.north**2 for each in used) / redundancy)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the definition file, whole or not at all."""
        check_replaceable(Path(path), self.grid.code)
        with staged(Path(path)) as scratch:
            scratch.write_bytes(dumps(self.grid).encode())

    def __str__(self) -> str:
        grid, heights = self.grid, self.grid.heights
        lines = [
            f"{grid.code} ({grid.name}): x_b {grid.axes[0]}, y_b {grid.axes[1]}; "
            f"the control points are in {self.system}",
            f"  scale:    {self.scale_ppm:+.1f} ppm",
            f"  rotation: {self.rotation:.6f}° counter-clockwise from ISN93's east to x_b",
            f"  accuracy: {grid.accuracy}",
        ]
        if self.standard_error is not None:
            lines.append(f"  standard error of unit weight: {self.standard_error:.3f} m")
        if heights.z84 is not None:
            rms = "no rms" if heights.rms is None else f"rms {heights.rms:.3f} m"
            lines.append(
                f"  z84:      {heights.z84:.3f} m, {rms} at {heights.benchmarks} benchmarks"
            )
        left_out = [residual.left_out for residual in self.residuals]
        table = residual_table(self.residuals, "left out", left_out, "DISAGREES")
        return "\n".join([*lines, "", "Residuals, measured less computed (m):", *table])


def residual_table(
    residuals: Sequence[Residual], heading: str, values: Sequence[float | None], flag: str
) -> list[str]:
    """Return the lines of a table. Its last column has this heading and these values."""
    width = max(len(residual.name) for residual in residuals) + 5
    lines = [f"{'point':{width}}{'east':>10}{'north':>10}{'height':>10}{heading:>10}"]
    for residual, last in zip(residuals, values, strict=True):
        row = residual.name.ljust(width)
        for value in residual.east, residual.north, residual.height, last:
            row += f"{'-':>10}" if value is None else f" {value:z9.3f}"
        if residual.dropped:
            row += "  dropped"
        if residual.flagged:
            row += f"  {flag}"
        lines.append(row)
    return lines


def check_replaceable(path: Path, code: str) -> None:
    """A fit may replace an earlier fit of the same grid, and no other file."""
    if path.is_file() and path.stat().st_size:
        try:
            codes = [g.code for g in parse_grids(read_document(path), path)]
        except DefinitionError:
            codes = []
        if codes != [code]:
            raise IstownError(
                f"{path} holds something other than {code} alone; choose another name"
            )
