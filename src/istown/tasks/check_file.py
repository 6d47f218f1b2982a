"""A check of a town's grid against a table of benchmarks."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from istown.errors import IstownWarning
from istown.fitting.benchmarks import check_control, town_system
from istown.fitting.check_result import Check
from istown.fitting.control import control_points, national_system
from istown.fitting.trials import NewGrid
from istown.formats.source import File, Source
from istown.output import check_outputs, check_plot, staged
from istown.portable.advice import command, unused_name
from istown.systems.resolve import SystemLike
from istown.systems.system import ISN93, in_all_axes
from istown.tasks.control_points import ControlTable, read_control_points


def check_file(
    points: File,
    *,
    source: SystemLike | None = None,
    target: SystemLike = "isn93",
    tolerance: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None,
    sheet: str | None = None,
) -> Check:
    """Check a town's grid against a table of benchmarks, as `istown check` does.

    Parameters
    ----------
    points : str, path or binary stream
        A table with the columns name, x, y, east and north, and optionally z and h. They mean the
        same as in `check`.
    source : str or Grid, optional
        The town and the axis order of x and y: "isa" (north, west), "isa:map" (west, north) or
        "isa:en" (east, north). Without it, every grid and all axes are tried.
    target : str, int or pyproj.CRS, default "isn93"
        The system of east, north and h, such as "isn2016". In degrees, east is the longitude.
    tolerance : float, optional
        The largest miss that passes, in metres. The default is 0.1 in the plane and 0.3 in height.
    plot : str or path, optional
        A .png, .svg or .pdf file to draw the misses in.
    columns : str or list, optional
        The names or 1-based positions of name, x, y, east and north, and optionally of z and h.
    decimal_mark : {"comma", "point"}, optional
        It is needed only where a number such as 1,234 can be read in two ways.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    Check
        Its `passed` says whether every miss is within the tolerance. A miss raises no error.

    Raises
    ------
    InputError
        If the table cannot be read, or its columns are not found.
    MissingExtraError
        If a workbook or a plot needs a package that is not installed.
    IstownError
        If the points, the systems or an option cannot be used, as in `check`.

    Warns
    -----
    IstownWarning
        If a row is left out or the columns are in doubt, and wherever `check` warns.

    Examples
    --------
    >>> import istown
    >>> istown.check_file("examples/benchmarks.csv").system
    'sey:map'
    >>> result = istown.check_file("examples/benchmarks.csv", source="sey")
    >>> result.passed, result.better
    (False, 'sey:map')
    """
    national = national_system(target)
    axes = "" if source is None else town_system(source).axes
    with Source(points) as given:
        if plot is not None:
            check_outputs([Path(plot)], given.paths)
            check_plot(Path(plot))
        table = read_control_points(
            given, national, axes or "report", columns, decimal_mark=decimal_mark, sheet=sheet
        )
    names, x, y, east, north, z, h = table.points
    control = control_points(names, [x, y, east, north], [z, h])

    def fit_command(grid: NewGrid) -> str:
        flags = {
            "--code": grid.code,
            "--axes": grid.axes,
            "--to": None if national is ISN93 else national.label,
            "--columns": table.columns.option.split()[-1] if columns else None,
            "--decimal-mark": decimal_mark,
            "--sheet": sheet,
            "-o": unused_name(Path(f"{grid.code}.toml")),
        }
        options = [*flags.items(), *(("--drop", name) for name in grid.drop)]
        start = command("istown fit", given.paths[0] if given.paths else "-")
        return " ".join([start, *(command(flag, value) for flag, value in options if value)])

    result = check_control(control, source, national, tolerance, fit_command)
    result = replace(
        result,
        verdict=(*result.verdict, *_on_order_of_columns(result, table)),
        warnings=(*table.warnings, *result.warnings),
        _read=(_columns_read(table),),
    )
    if plot is not None:
        from istown.tasks.plot import draw_misses

        with staged(Path(plot)) as picture:
            draw_misses(result, picture)
    for warning in result.warnings:
        warnings.warn(warning, IstownWarning, stacklevel=2)
    return result


def _columns_read(table: ControlTable) -> str:
    columns = table.columns._asdict()
    parts = ["x", "y", "east", "north", *(["z", "h"] if table.columns.heights else [])]
    return "read: " + ", ".join(
        f"{part} from {table.layout.label(columns[part])}" for part in parts
    )


def _on_order_of_columns(result: Check, table: ControlTable) -> list[str]:
    """Return a sentence that names the file's own order of columns, if y stands before x."""
    if table.columns.x < table.columns.y or all(each.flagged for each in result.residuals):
        return []
    second, first = result._axes
    forms = in_all_axes(result.grid)
    names = [form.label for form in forms if form.directions == (first, second)]
    way = f"need --from {names[0]}" if names else "need --columns, to read them the other way"
    return [
        f"In this file, {first} stands before {second}. Other files in that order, without such "
        f"a header, {way}."
    ]
