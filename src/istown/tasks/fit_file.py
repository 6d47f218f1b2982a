"""A fit from a table of control points."""

import os
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from istown.errors import IstownError, IstownWarning, PlacementWarning
from istown.fitting.control import national_system
from istown.fitting.fit import fit
from istown.fitting.result import Fit
from istown.formats.source import Source
from istown.output import check_outputs, check_plot, staged
from istown.places.landing import better
from istown.systems.resolve import SystemLike
from istown.systems.system import System
from istown.tasks.control_points import ControlTable, read_control_points


def fit_file(
    points: str | os.PathLike[str] | BinaryIO,
    output: str | os.PathLike[str] | None = None,
    *,
    code: str,
    name: str | None = None,
    axes: str = "report",
    drop: Sequence[str] = (),
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    target: SystemLike = "isn93",
) -> Fit:
    """`fit` on a table of name, x, y, east, north and optionally z, h, as `istown fit` does."""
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
    """What to say if east and north fit the ground much better the other way round."""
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
