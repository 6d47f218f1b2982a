"""A fit from a table of control points."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Literal

from istown.errors import IstownError, IstownWarning, PlacementWarning
from istown.fitting.control import national_system
from istown.fitting.fit import Axes, fit
from istown.fitting.result import Fit
from istown.formats.source import File, Source
from istown.output import check_outputs, check_plot, staged
from istown.places.landing import better
from istown.systems.resolve import SystemLike
from istown.systems.system import System
from istown.tasks.control_points import ControlTable, read_control_points


def fit_file(
    points: File,
    output: str | os.PathLike[str] | None = None,
    *,
    code: str,
    name: str | None = None,
    axes: Axes = "report",
    drop: Collection[str] = (),
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None,
    sheet: str | None = None,
    target: SystemLike = "isn93",
) -> Fit:
    """Fit a new grid to a table of control points, as `istown fit` does.

    Parameters
    ----------
    points : str, path or binary stream
        A table with the columns name, x, y, east and north, and optionally z and h. They mean the
        same as in `fit`.
    output : str or path, optional
        The TOML file to save the definition in. Without it, no definition file is written.
    code : str
        The short name of the new grid, such as "esk". It may not be a name of a built-in grid.
    name : str, optional
        The full name of the grid. The default is the town's name if the report has this code, and
        otherwise the code.
    axes : {"report", "map", "en"}, default "report"
        The axis order of x and y. "report" is right-handed, such as north, west. "map" is
        left-handed, such as west, north. "en" is east, north, in a town whose own grid runs north,
        west.
    drop : list of str, optional
        The names of the points to leave out.
    plot : str or path, optional
        A .png, .svg or .pdf file to draw the residuals in.
    columns : str or list, optional
        The names or 1-based positions of name, x, y, east and north, and optionally of z and h.
    decimal_mark : {"comma", "point"}, optional
        It is needed only where a number such as 1,234 can be read in two ways.
    sheet : str, optional
        The sheet of a workbook.
    target : str, int or pyproj.CRS, default "isn93"
        The system of east, north and h, such as "isn2016". In degrees, east is the longitude.

    Returns
    -------
    Fit
        The new grid and the residuals. To use the grid by its name, give `output` to `load_grids`.

    Raises
    ------
    InputError
        If the table cannot be read, or its columns are not found.
    MissingExtraError
        If a workbook or a plot needs a package that is not installed.
    IstownError
        If the points or an option cannot be used, as in `fit`. Also if `output` holds other data.

    Warns
    -----
    PlacementWarning
        If east and north fit the ground much better when they are swapped.
    IstownWarning
        If a row is left out or the columns are in doubt, and wherever `fit` warns.

    Examples
    --------
    >>> import istown
    >>> result = istown.fit_file("examples/control-points.csv", code="esk", drop=["P5"])
    >>> [residual.name for residual in result.residuals if residual.dropped]
    ['P5']
    """
    national = national_system(target)
    with ExitStack() as stack:
        given = stack.enter_context(Source(points))
        check_outputs([Path(file) for file in (output, plot) if file is not None], given.paths)
        if plot is not None:
            check_plot(Path(plot))
        table = read_control_points(
            given, national, axes, columns, decimal_mark=decimal_mark, sheet=sheet
        )
        swapped = _seem_swapped(table, national)
        source = f"istown fit of {Path(given.name).name}".encode(errors="replace").decode()
        try:
            result = fit(
                **table.points._asdict(),
                code=code,
                name=name,
                axes=axes,
                drop=drop,
                source=source,
                target=national,
            )
        except IstownError as error:
            raise type(error)(f"{error} Also, {swapped}" if swapped else error) from None

        found = [IstownWarning(remark) for remark in table.warnings]
        if swapped:
            found.append(PlacementWarning(swapped))
        for warning in found:
            warnings.warn(warning, stacklevel=2)
        result = replace(result, warnings=(*result.warnings, *map(str, found)))
        if plot is not None:
            from istown.tasks.plot import draw_residuals

            draw_residuals(result, stack.enter_context(staged(Path(plot))))
        if output is not None:
            result.save(output)
    return result


def _seem_swapped(table: ControlTable, national: System) -> str | None:
    """Return a warning if east and north fit the ground much better when swapped, or None."""
    control, columns, layout, _ = table
    landings = better(national, control.east, control.north)
    if landings is None:
        return None
    as_read, swapped = landings
    if layout.header_axes == ("east", "north"):
        how = "their headers exchanged"
    else:
        how = columns._replace(east=columns.north, north=columns.east).option
    return (
        f"east and north may be swapped: as read, {as_read}; with {how} {swapped}. Then x, y "
        "have the other handedness, so check --axes"
    )
