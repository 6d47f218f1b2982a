"""What a fit found, as an object, a report and a definition file."""

from __future__ import annotations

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
    """The miss at one control point or benchmark: the measured value less the computed value.

    Attributes
    ----------
    name : str
        The name of the point.
    east, north : float
        The miss along the axes of ISN93, in metres.
    height : float or None
        The miss in height, in metres. It is None if the height was not compared.
    left_out : float or None
        How far a fit of all the other points misses this one, in metres. It is None in a check,
        and for the points of a fit that has only two.
    flagged : bool
        In a fit, whether the point disagrees with the others. In a check, whether it misses by
        more than the tolerance.
    dropped : bool
        Whether the point was left out of the fit, with `drop`.
    position : tuple of float
        The measured east and north of the point, in ISN93.
    """

    name: str
    east: float
    north: float
    height: float | None
    left_out: float | None
    flagged: bool
    dropped: bool
    position: tuple[float, float]


@public
@dataclass(frozen=True, kw_only=True)
class Fit:
    """The result of `fit`. `str()` gives the report that the command prints.

    Attributes
    ----------
    grid : Grid
        The definition of the new grid. Like every Grid, it has the report's axes.
    system : str
        The name of the system with the axes of the control points, such as "esk:map".
    residuals : tuple of Residual
        The miss at each point, also at those that were dropped.
    warnings : tuple of str
        The doubts about the points and the fit.
    scale_ppm : float
        How far the scale is from 1, in parts per million.
    rotation : float
        The angle from ISN93's east to the x_b axis, in degrees counter-clockwise.
    standard_error : float or None
        The standard error of unit weight, in metres. It is None for a fit of two points.
    """

    grid: Grid
    system: str
    residuals: tuple[Residual, ...]
    warnings: tuple[str, ...]

    @property
    def scale_ppm(self) -> float:
        """How far the scale is from 1, in parts per million."""
        return (self.grid.helmert.scale - 1) * 1e6

    @property
    def rotation(self) -> float:
        """The angle from ISN93's east to the x_b axis, in degrees counter-clockwise."""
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
        """Write the grid to a definition file, which `load_grids` reads.

        The file is written whole or not at all.

        Parameters
        ----------
        path : str or path
            The TOML file. It may replace an earlier definition of the same grid, but no other file.

        Raises
        ------
        IstownError
            If the file holds anything else, or cannot be written.

        Examples
        --------
        >>> import istown
        >>> result = istown.fit_file("examples/control-points.csv", code="esk", drop=["P5"])
        >>> result.save("esk.toml")
        """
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
        return "\n".join([*lines, "", "Residuals, measured minus computed (m):", *table])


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
    """Raise if the file holds anything but an earlier definition of the same grid."""
    if path.is_file() and path.stat().st_size:
        try:
            codes = [g.code for g in parse_grids(read_document(path), path)]
        except DefinitionError:
            codes = []
        if codes != [code]:
            raise IstownError(
                f"{path} holds something other than {code} alone; choose another name"
            )
