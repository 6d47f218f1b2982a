"""What a fit found, as an object, a report and a definition file."""

import os
from dataclasses import dataclass
from pathlib import Path

from istown.definitions.file import dumps, parse_grids, read_document
from istown.definitions.grid import Grid
from istown.errors import DefinitionError, IstownError, public
from istown.output import staged


@public
@dataclass(frozen=True, kw_only=True)
class Residual:
    """Measured less computed, in metres, at one control point."""

    name: str
    east: float
    north: float
    height: float | None
    #: How far the fit of all the other points misses this one. None with fewer than 3 points.
    left_out: float | None
    #: Whether it disagrees with the rest.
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
        if heights.z84 is not None:
            rms = "no rms" if heights.rms is None else f"rms {heights.rms:.3f} m"
            lines.append(
                f"  z84:      {heights.z84:.3f} m, {rms} at {heights.benchmarks} benchmarks"
            )
        width = max(len(r.name) for r in self.residuals) + 5
        lines += ["", "Residuals, measured less computed (m):"]
        lines.append(f"{'point':{width}}{'east':>10}{'north':>10}{'height':>10}{'left out':>10}")
        lines += [_table_row(residual, width) for residual in self.residuals]
        return "\n".join(lines)


def _table_row(residual: Residual, width: int) -> str:
    row = residual.name.ljust(width)
    for value in residual.east, residual.north, residual.height, residual.left_out:
        row += f"{'-':>10}" if value is None else f"{value:z10.3f}"
    if residual.dropped:
        row += "  dropped"
    if residual.flagged:
        row += "  DISAGREES"
    return row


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
