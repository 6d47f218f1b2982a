"""A check of a town's grid against a table of benchmarks."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from istown.errors import IstownWarning
from istown.fitting.benchmarks import check_control, town_system
from istown.fitting.check_result import Check
from istown.fitting.control import control_points, national_system
from istown.fitting.trials import NewGrid
from istown.formats.source import Source
from istown.output import check_outputs, check_plot, staged
from istown.portable.advice import command, unused_name
from istown.systems.resolve import SystemLike
from istown.systems.system import ISN93, in_all_axes
from istown.tasks.control_points import ControlTable, read_control_points


def check_file(
    points: str | os.PathLike[str] | BinaryIO,
    *,
    source: SystemLike = None,
    target: SystemLike = "isn93",
    tolerance: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
) -> Check:
    """Check a town's grid against a table of benchmarks, as `istown check` does.

    Parameters
    ----------
    points : path or binary stream
        A table with the columns name, x, y, east and north, and optionally z and h.
    source, target, tolerance
        As for `check`.
    plot : path, optional
        A .png, .svg or .pdf file to draw the misses in.
    columns : str or list, optional
        The names or 1-based positions of name, x, y, east and north, and optionally z and h.
    decimal_mark : {"comma", "point"}, optional
        Needed only where a number such as 1,234 can be read in two ways.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    Check
        Its `passed` says whether every miss is within the tolerance.

    Raises
    ------
    IstownError
        If the table, the points or the systems cannot be used.

    Warns
    -----
    IstownWarning
        If a row is left out, the heights cannot be checked, or the benchmarks fit two readings.

    Examples
    --------
    >>> check_file("examples/benchmarks.csv").system
    'sey:map'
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
    """Say what the file's own order of columns is called, if y was read before x."""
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
