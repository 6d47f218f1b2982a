"""Reading a table of control points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.fitting.control import MAX_POINTS
from istown.formats.expectation import XY, ControlPoints
from istown.formats.format import Holds, Options, column_groups, sheet_names
from istown.formats.report import Findings
from istown.formats.source import Source
from istown.formats.tables import headers
from istown.formats.tables.headers import heading
from istown.formats.tables.layout import Layout, Table
from istown.formats.tables.pair import Pair
from istown.formats.tables.point_reader import Batch, PointReader
from istown.formats.tables.row import Row
from istown.formats.tables.row_kinds import RowKind, has_numbers_in
from istown.formats.tables.sample import NoCoordinatesError
from istown.systems.steps import Floats
from istown.systems.system import System
from istown.text import words

_HOW = "name them with --columns NAME,X,Y,EAST,NORTH[,Z,H]"
#: The directions that make a right-handed pair when the east or west axis comes first.
_RIGHT_HANDED = ("east", "north"), ("west", "south")
#: A table of control points has five columns, or seven with z and h.
_WIDTHS = 5, 7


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


class PointColumns(NamedTuple):
    """The values of the control points, with the names that `fit` gives its parameters."""

    names: list[str]
    x: Floats
    y: Floats
    east: Floats
    north: Floats
    z: Floats | None = None
    h: Floats | None = None


class ControlTable(NamedTuple):
    """The control points of a file, and how they were read."""

    points: PointColumns
    columns: Columns
    layout: Layout
    #: These name the rows that look like points but are left out, and any doubt about the columns.
    warnings: list[str]


#: For each field of Columns, the columns that it may be.
_Matches = dict[str, list[int]]


def read_control_points(
    given: Source,
    national: System,
    axes: str,
    columns: str | Sequence[str | int] | None,
    *,
    decimal_mark: str | None = None,
    sheet: str | None = None,
) -> ControlTable:
    """Read a table of points that are known both in a town's grid and in a national system.

    The options are those of `fit_file`. `axes` says which column is x, where the header gives
    the town's axes as directions. There may be any number of points, even none.
    """
    groups = column_groups(columns, counts=_WIDTHS)
    stated = dict(zip(Columns._fields, groups[0], strict=False)) if groups else {}
    table = _open_table(given, national, stated, decimal_mark, sheet)
    found = _find_columns(table, stated, axes)
    warnings = list(table.layout.warnings)
    return ControlTable(_read_points(table, found, warnings), found, table.layout, warnings)


def _open_table(
    given: Source,
    system: System,
    stated: dict[str, str],
    decimal_mark: str | None,
    sheet: str | None,
) -> Table:
    """Open the table, and find its national pair. The other columns are found from that pair."""
    national = ((stated["east"], stated["north"]),) if stated else None
    options = Options(columns=national, decimal_mark=decimal_mark, sheet=sheet_names(sheet))
    if given.format.holds is not Holds.TABLE:
        raise InputError(f"{given.name} is {given.format.name}, not a table")
    read = given.format.load_reader()
    try:
        table: Table = read(given, ControlPoints(system), options)
    except NoCoordinatesError:
        raise InputError(
            f"{given.name}: found no columns name, x, y, east, north; {_HOW}"
        ) from None
    return table


def _find_columns(table: Table, stated: dict[str, str], axes: str) -> Columns:
    """Return where each part of a control point is. Raise if that is not clear.

    `stated` has what --columns gives for each field of Columns, if it was used.
    """
    header, national = table.layout.header, table.layout.pairs[0].written
    if stated:
        matches = {part: _columns_called(name, header) for part, name in stated.items()}
    elif header is None:
        matches = _by_position(table, national)
    else:
        matches = _by_header(header, national)
        if not matches["x"] and not matches["y"]:
            matches |= _by_directions(table, header, axes)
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
    if width not in _WIDTHS or national != (parts.index("east"), parts.index("north")):
        raise InputError(f"{table.name} has no header, and is not name, x, y, east, north; {_HOW}")
    return {part: [column] for column, part in enumerate(parts[:width])}


def _by_header(header: Row, national: tuple[int, ...]) -> _Matches:
    roles = {c: heading(cell).role for c, cell in enumerate(header.cells) if c not in national}

    def with_role(role: str | None) -> list[int]:
        return [column for column in roles if roles[column] == role]

    matches = {"x": with_role("x"), "y": with_role("y")}
    matches |= {"east": list(national[:1]), "north": list(national[1:])}  # WKT is one column
    named = {column for pair in headers.pairs(header.cells) for column in pair.columns}
    first_if_unknown = [c for c in with_role(None) if c == min(roles) and c not in named]
    if names := with_role("name") or first_if_unknown:
        matches["name"] = names[:1]
    ellipsoidal = [column for column in roles if _is_ellipsoidal(str(header.cell(column)))]
    town = [column for column in with_role("height") if column not in ellipsoidal]
    if len(town + ellipsoidal) > 1:
        matches |= {"z": town, "h": ellipsoidal}
    return matches


def _by_directions(table: Table, header: Row, axes: str) -> _Matches:
    """Return the columns of x and y, where the header calls them west and north or the like."""
    national = table.layout.pairs[0].columns
    matches: _Matches = {"x": [], "y": []}
    for pair in headers.pairs(header.cells):
        if not national.isdisjoint(pair.columns) or pair.axes[0] not in ("east", "west"):
            continue
        if axes == "en" and pair.axes != ("east", "north"):
            raise InputError(
                f"{table.name}: the header says {' and '.join(pair.axes)}, but --axes en means "
                "east and north; use --axes report or --axes map"
            )
        is_in_order = (pair.axes in _RIGHT_HANDED) != (axes == "map")
        x, y = pair.columns if is_in_order else pair.swapped().columns
        matches["x"].append(x)
        matches["y"].append(y)
    return matches


def _is_ellipsoidal(text: str) -> bool:
    """Return whether a header names ellipsoidal heights, as h, sporvöluhæð, z84 and z_isn93 do."""
    parts = [word for word in words(text) if word != "m"]
    if parts == ["h"] or any(part.startswith(("ell", "sporv", "z84")) for part in parts):
        return True
    return heading(text).role == "height" and bool({"grs80", "wgs84", "isn93"} & set(parts))


def _only(table: Table, part: str, columns: list[int]) -> int:
    if len(columns) != 1:
        problem = "several columns" if columns else "no column"
        how = "give --to lonlat for its degrees" if _has_unread_degrees(table.layout) else _HOW
        raise InputError(f"{table.name}: found {problem} for {part}; {how}")
    return columns[0]


def _has_unread_degrees(layout: Layout) -> bool:
    """Return whether x and y were taken for the national points, which are in degrees."""
    named = {pair.axes for pair in headers.pairs(layout.header.cells)} if layout.header else set()
    return not layout.angular and named >= {XY, ("longitude", "latitude")}


def _read_points(table: Table, columns: Columns, warnings: list[str]) -> PointColumns:
    """Return the points, and add the rows that are left out to `warnings`."""
    z, h = columns.heights or (None, None)
    pairs = [table.layout.pairs[0]._replace(z=h), Pair((columns.x,), (columns.y,), z)]
    layout = replace(table.layout, pairs=pairs)
    reader = PointReader(table.name, layout, Findings(), with_heights=True)
    names, values = [], []
    for rows in table.batches():
        batch = reader.read(rows)
        for index, kind in batch.kinds.items():
            row = rows[index]
            if kind is RowKind.POINT:
                names.append(_name(row, columns))
                values.append(_both_points(reader, batch, index))
            elif why := _why_left_out(row, kind, columns):
                warnings.append(f"{reader.where(row.line)} {why}, so it is left out")
        reader.stop_at_bad_row(batch)
        if len(values) > MAX_POINTS:
            raise InputError(f"{table.name}: the limit is {MAX_POINTS} control points")
    east, north, ellipsoidal, x, y, town_height = np.array(values, dtype=float).reshape(-1, 6).T
    heights = (town_height, ellipsoidal) if columns.heights else ()
    return PointColumns(names, x, y, east, north, *heights)


def _both_points(reader: PointReader, batch: Batch, index: int) -> tuple[float, ...]:
    """Return a row's east, north, h, x, y and z. Raise if it has only one of its two points."""
    row = batch.rows[index]
    national, local = points = batch.points.get(index, [[], []])
    for pair, found in zip(reader.pairs, points, strict=True):
        if not found:
            where, labels = reader.where(row.line), reader.layout.labels(pair)
            raise InputError(f"{where}: {labels} are empty in {row.show()}")
    return *national[0], *local[0]


def _why_left_out(row: Row, kind: RowKind, columns: Columns) -> str | None:
    if row.comment and has_numbers_in(row, columns.coordinates):
        return "looks like a point but starts with #"
    return {RowKind.TOTAL: "is a total", RowKind.MEAN: "is a total or a mean"}.get(kind)


def _name(row: Row, columns: Columns) -> str:
    name = "" if columns.name is None else str(row.cell(columns.name))
    return name or f"line{row.line}"
