"""Reading a table of control points."""

from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.fitting.fit import MAX_POINTS
from istown.formats.expectation import ControlPoints
from istown.formats.format import Options
from istown.formats.source import Source
from istown.formats.tables.headers import heading
from istown.formats.tables.layout import Layout, Table
from istown.formats.tables.point_reader import check_width, read_cell
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import NotAPoint, has_numbers_in, read_row
from istown.formats.tables.sample import NoCoordinatesError
from istown.formats.tables.totals import RunningSum
from istown.systems.steps import Floats
from istown.text import words

_HOW = "name them with --columns NAME,X,Y,EAST,NORTH[,Z,H]"
_IS_A_TOTAL = "is a total, so it is left out"


class Columns(NamedTuple):
    """Where each part of a control point is. z is the town's height, and h the ellipsoidal one."""

    name: int | None
    x: int
    y: int
    east: int
    north: int
    z: int | None = None
    h: int | None = None

    @property
    def coordinates(self) -> tuple[int, int, int, int]:
        return self.x, self.y, self.east, self.north

    @property
    def heights(self) -> tuple[int, ...]:
        return () if self.z is None or self.h is None else (self.z, self.h)

    @property
    def option(self) -> str:
        columns = self.name or 0, *self.coordinates, *self.heights
        return "--columns " + ",".join(str(column + 1) for column in columns)


class Points(NamedTuple):
    names: list[str]
    x: Floats
    y: Floats
    east: Floats
    north: Floats
    z: Floats | None = None
    h: Floats | None = None


#: For each field of Columns, the columns that it may be.
_Matches = dict[str, list[int]]


def open_table(
    given: Source, stated: dict[str, str], decimal_mark: str | None, sheet: str | None
) -> Table:
    """The table reader finds the ISN93 pair, and the other columns are found from there."""
    national = ((stated["east"], stated["north"]),) if stated else None
    options = Options(columns=national, decimal_mark=decimal_mark, sheet=sheet)
    if given.format.holds != "table":
        raise InputError(f"{given.name} is {given.format.name}, not a table")
    read = given.format.read.load(f"Reading {given.format.name}")
    try:
        table: Table = read(given, ControlPoints(), options)
    except NoCoordinatesError:
        raise InputError(
            f"{given.name}: found no columns name, x, y, east, north; {_HOW}"
        ) from None
    return table


def find_columns(table: Table, stated: dict[str, str]) -> Columns:
    """`stated` has what --columns gives for each field of Columns, if it was used."""
    header, national = table.layout.header, table.layout.pairs[0].written
    if stated:
        matches = {part: _columns_called(name, header) for part, name in stated.items()}
    elif header is None:
        matches = _by_position(table, national)
    else:
        matches = _by_header(header, national)
    chosen = {part: _only(table, part, columns) for part, columns in matches.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"{table.name}: --columns names one column twice")
    return Columns(chosen.pop("name", None), **chosen)


def _columns_called(name: str, header: Row | None) -> list[int]:
    if name.isdecimal() and int(name) > 0:
        return [int(name) - 1]
    return header.columns_named(name) if header else []


def _by_position(table: Table, national: tuple[int, ...]) -> _Matches:
    parts, width = Columns._fields, table.layout.width
    if width not in (5, 7) or national != (parts.index("east"), parts.index("north")):
        raise InputError(f"{table.name} has no header, and is not name, x, y, east, north; {_HOW}")
    return {part: [column] for column, part in enumerate(parts[:width])}


def _by_header(header: Row, national: tuple[int, ...]) -> _Matches:
    roles = {c: heading(cell).role for c, cell in enumerate(header.cells) if c not in national}

    def with_role(role: str | None) -> list[int]:
        return [column for column in roles if roles[column] == role]

    matches = {"x": with_role("x"), "y": with_role("y")}
    matches |= {"east": list(national[:1]), "north": list(national[1:])}  # WKT is one column
    first_if_unknown = [column for column in with_role(None) if column == min(roles)]
    if names := with_role("name") or first_if_unknown:
        matches["name"] = names[:1]
    ellipsoidal = [column for column in roles if _is_ellipsoidal(str(header.cell(column)))]
    town = [column for column in with_role("height") if column not in ellipsoidal]
    if len(town + ellipsoidal) > 1:
        matches |= {"z": town, "h": ellipsoidal}
    return matches


def _is_ellipsoidal(text: str) -> bool:
    """h, sporvöluhæð, z84, or a height that names its datum, such as z_isn93."""
    parts = [word for word in words(text) if word != "m"]
    if parts == ["h"] or any(part.startswith(("ell", "sporv", "z84")) for part in parts):
        return True
    return heading(text).role == "height" and bool({"grs80", "wgs84", "isn93"} & set(parts))


def _only(table: Table, part: str, columns: list[int]) -> int:
    if len(columns) != 1:
        problem = "several columns" if columns else "no column"
        raise InputError(f"{table.name}: found {problem} for {part}; {_HOW}")
    return columns[0]


def read_points(table: Table, columns: Columns, warnings: list[str]) -> Points:
    """Rows that look like points but are left out are added to `warnings`."""
    layout, point_rows, values = table.layout, [], []

    def read_numbers(row: Row) -> list[float]:
        return _numbers(row, layout, columns)

    for rows in table.batches():
        for row in rows:
            where = f"{table.name}, line {row.line}"
            try:
                found = read_row(row, layout, columns.coordinates, read_numbers)
            except ValueError as error:
                raise InputError(f"{where}: {error}") from None
            if not isinstance(found, NotAPoint):
                point_rows.append(row)
                values.append(found)
            elif found is NotAPoint.TOTAL:
                warnings.append(f"{where} {_IS_A_TOTAL}")
            elif row.comment and has_numbers_in(row, columns.coordinates):
                warnings.append(f"{where} looks like a point but starts with #, so it is left out")
        if len(values) > MAX_POINTS:
            raise InputError(f"{table.name}: a fit is limited to {MAX_POINTS} control points")
    width = len(columns.coordinates + columns.heights)
    numbers = np.array(values, dtype=float).reshape(-1, width).T
    _, _, east, north, *_ = numbers
    if (total := RunningSum().first_total(east, north)) is not None:
        line = point_rows.pop(total).line
        warnings.append(f"{table.name}, line {line} {_IS_A_TOTAL}")
        numbers = np.delete(numbers, total, axis=1)
    return Points([_name(row, columns) for row in point_rows], *numbers)


def _numbers(row: Row, layout: Layout, columns: Columns) -> list[float]:
    check_width(row, layout)
    numbers = [read_cell(row, (column,), layout) for column in columns.coordinates]
    for column in columns.heights:
        numbers.append(np.nan if row.cell(column) == "" else read_cell(row, (column,), layout))
    return numbers


def _name(row: Row, columns: Columns) -> str:
    name = "" if columns.name is None else str(row.cell(columns.name))
    return name or f"line{row.line}"
