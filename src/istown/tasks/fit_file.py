"""A fit from a table of control points."""

import os
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from istown.errors import InputError, IstownError, IstownWarning, PlacementWarning
from istown.fitting.fit import MAX_POINTS, fit
from istown.fitting.result import Fit
from istown.formats.format import Options, column_groups
from istown.formats.input import Source
from istown.formats.job import Job
from istown.formats.tables.evidence import NoCoordinatesError
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import glance
from istown.formats.tables.rows import Table, check_width, is_blank, read_cell
from istown.formats.tables.sample import positions
from istown.output import check_outputs, check_plot, staged
from istown.places.landing import better
from istown.systems.operation import Operation
from istown.systems.steps import Floats
from istown.systems.system import ISN93
from istown.text import words

_ROLES = ("name", "x", "y", "east", "north", "z", "h")
_HOW = "name them with --columns NAME,X,Y,EAST,NORTH[,Z,H]"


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
) -> Fit:
    """`fit` on a table of name, x, y, east, north and optionally z, h, as `istown fit` does."""
    stated = (column_groups(columns, (5, 7)) or ((),))[0]
    # The table reader finds the ISN93 pair; the other columns are found from there.
    options = Options(
        columns=(stated[3:5],) if stated else None, decimal_mark=decimal_mark, sheet=sheet
    )
    with ExitStack() as stack:
        given = stack.enter_context(Source(points))
        files = [Path(file) for file in (output, plot) if file is not None]
        check_outputs(files, given.paths)
        if plot is not None:
            check_plot(Path(plot))
        table = _table(given, options)
        roles = _columns(table, stated)
        notes = list(table.layout.warnings)
        names, values = _read(table, roles, notes)
        x, y, east, north, *heights = values.T
        z, h = heights or (None, None)
        source = f"istown fit of {Path(given.name).name}".encode(errors="replace").decode()
        misplaced = _misplaced(east, north, roles, table.layout.said)
        try:
            result = fit(
                x,
                y,
                east,
                north,
                code=code,
                name=name,
                names=names,
                z=z,
                h=h,
                axes=axes,
                drop=drop,
                source=source,
            )
        except IstownError as error:
            raise type(error)(f"{error} Also, {misplaced}" if misplaced else error) from None
        found = [*map(IstownWarning, notes), *map(PlacementWarning, filter(None, [misplaced]))]
        for warning in found:
            warnings.warn(warning, stacklevel=2)
        result = replace(result, warnings=(*result.warnings, *map(str, found)))
        if plot is not None:
            from istown.tasks.plot import residuals

            residuals(result, stack.enter_context(staged(Path(plot))))
        if output is not None:
            result.save(output)
    return result


def _table(given: Source, options: Options) -> Table:
    if given.format.holds != "table":
        raise InputError(f"{given.name} is {given.format.name}, not a table")
    read = given.format.read.load(f"Reading {given.format.name}")
    try:
        table: Table = read(given, Job(Operation, ISN93, ISN93, lenient=True), options)
    except NoCoordinatesError:
        raise InputError(
            f"{given.name}: found no columns name, x, y, east, north; {_HOW}"
        ) from None
    return table


def _misplaced(east: Floats, north: Floats, roles: list[int | None], said: object) -> str | None:
    if not (found := better(ISN93, east, north)):
        return None
    swapped = [*roles[:3], roles[4], roles[3], *roles[5:]]
    option = "--columns " + ",".join(str((column or 0) + 1) for column in swapped)
    how = "their headers exchanged" if said == ("east", "north") else option
    return (
        f"east and north may be swapped: as read, {found[0]}; with {how} {found[1]}. Then x, y "
        "have the other handedness, so check --axes"
    )


def _columns(table: Table, stated: tuple[str, ...]) -> list[int | None]:
    """The column of each role, without z and h if there are no heights."""
    layout = table.layout
    header, read = layout.header, layout.pairs[0].written
    found: list[list[int]]
    if stated:
        found = [[int(c) - 1] if c.isdecimal() and int(c) else positions(header, c) for c in stated]
    elif header is None:
        if layout.width not in (5, 7) or read != (3, 4):
            raise InputError(
                f"{table.name} has no header, and is not name, x, y, east, north; {_HOW}"
            )
        found = [[column] for column in range(layout.width)]
    else:
        free = [c for c in range(len(header.cells)) if c not in read]
        meant = {c: heading(header.cells[c]).role for c in free}
        found = [[c for c in free if meant[c] == role] for role in ("name", "x", "y")]
        found[0] = found[0][:1] or [c for c in free[:1] if meant[c] is None]
        found += [[column] for column in read]
        ellipsoidal = [c for c in free if _is_ellipsoidal(str(header.cells[c]))]
        town = [c for c in free if meant[c] == "height" and c not in ellipsoidal]
        found += (
            [town, ellipsoidal] if (town and ellipsoidal) or len(town + ellipsoidal) > 1 else []
        )
    for role, matches in zip(_ROLES, found, strict=False):
        if len(matches) != 1 and (stated or role != "name"):
            problem = "several columns" if matches else "no column"
            raise InputError(f"{table.name}: found {problem} for {role}; {_HOW}")
    chosen = [matches[0] if matches else None for matches in found]
    if len(set(chosen)) < len(chosen):
        raise InputError(f"{table.name}: --columns names one column twice")
    return chosen


def _is_ellipsoidal(text: str) -> bool:
    """h, sporvöluhæð, z84, or a height that names its datum, such as z_isn93."""
    parts = [word for word in words(text) if word != "m"]
    if parts == ["h"] or any(part.startswith(("ell", "sporv", "z84")) for part in parts):
        return True
    return heading(text).role == "height" and bool({"grs80", "wgs84", "isn93"} & set(parts))


def _read(table: Table, columns: list[int | None], notes: list[str]) -> tuple[list[str], Floats]:
    layout = table.layout
    name, numeric = columns[0], [column for column in columns[1:] if column is not None]
    names, values = [], []
    for rows in table.batches():
        for row in rows:
            if row.comment and all(glance(row.cell(c)) is not None for c in numeric[:4]):
                notes.append(
                    f"{table.name}, line {row.line} looks like a point but starts with #, "
                    "so it is left out"
                )
            if row.is_total(min(numeric)):
                notes.append(f"{table.name}, line {row.line} is a total, so it is left out")
                continue
            again = layout.header and row.cells == layout.header.cells
            if row.comment or again or is_blank(row, set(numeric[:4])):
                continue
            try:
                check_width(row, layout)
                if (
                    layout.loose
                    and len(row.cells) != layout.width
                    and len(row.cells) != max(numeric[:4]) + 1
                ):
                    raise ValueError(f"the row has {len(row.cells)} fields, not {layout.width}")
                values.append(
                    [
                        np.nan if i > 3 and row.cell(c) == "" else read_cell(row, (c,), layout)
                        for i, c in enumerate(numeric)
                    ]
                )
            except ValueError as error:
                raise InputError(f"{table.name}, line {row.line}: {error}") from None
            names.append(str(row.cell(name) if name is not None else "") or f"line{row.line}")
        if len(names) > MAX_POINTS:
            raise InputError(f"{table.name}: a fit is limited to {MAX_POINTS} control points")
    return names, np.array(values, dtype=float).reshape(-1, len(numeric))
