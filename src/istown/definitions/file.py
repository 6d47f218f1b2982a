"""The versioned TOML format of grid definitions: reading, checking and writing."""

import dataclasses
import math
import re
import tomllib
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from istown.definitions.grid import COMPASS, Grid
from istown.errors import DefinitionError
from istown.text import decode_file

FORMAT = 1
MAX_BYTES = 1_000_000
#: The scale of a grid may differ from 1 by this much.
MAX_SCALE_ERROR = 0.01
#: How far d2 and o2 may be from the exact inverse. The report's are all within 1e-9.
_MAX_INVERSE_ERROR = 1e-8
_MAX_NAME_CHARACTERS = 80
USER_SRIDS = range(920_000, 990_000, 10)
_KINDS = {float: "a number", int: "a whole number", str: "one line of text", bool: "true or false"}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f\u2028\u2029]")
_field_types = cache(get_type_hints)
_TOP_KEYS = ("format", "source", "grid", "uncomputed")


def read_document(path: Path) -> dict[str, Any]:
    """Parse a definition file, as Notepad may have saved it, and check its version."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DefinitionError(f"{path}: cannot read grid definitions: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise DefinitionError(f"{path}: a definition file is limited to 1 MB")
    text = re.sub(r"\r\n?", "\n", decode_file(data))
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = ": " + text.split("\n")[int(at[1]) - 1].strip()[:80] if at else ""
        raise DefinitionError(f"{path}: not valid TOML: {error}{line}") from None
    version = document.get("format")
    if type(version) is not int or version != FORMAT:
        found = "is missing" if version is None else f"is {version!r}"
        raise DefinitionError(f"{path}: key 'format' {found}; this istown reads format = {FORMAT}")
    return document


def parse_grids(document: dict[str, Any], path: Path) -> tuple[Grid, ...]:
    """Return the grids of a document. Raise if one of them is not valid."""
    for key in document:
        if key not in _TOP_KEYS:
            raise DefinitionError(f"{path}: unknown key '{key}'; a grid starts with [[grid]]")
    tables = document.get("grid")
    if not isinstance(tables, list) or not tables or not all(isinstance(t, dict) for t in tables):
        raise DefinitionError(f"{path}: key 'grid' is missing; a grid starts with [[grid]]")
    shared = {"source": document["source"]} if "source" in document else {}
    grids = []
    for number, table in enumerate(tables, 1):
        try:
            grids.append(checked(shared | table))
        except DefinitionError as error:
            raise DefinitionError(f"{path}: grid {table.get('code', number)!r}: {error}") from None
    return tuple(grids)


def checked(table: dict[str, Any]) -> Grid:
    """Return the grid that a TOML table describes. Raise if it is not valid."""
    grid: Grid = _build(Grid, table, "")
    _check_names(grid)
    _check_helmert(grid)
    _check_ranges(grid)
    return grid


def _check_names(grid: Grid) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,31}", grid.code) or grid.code.endswith(("_en", "_map")):
        raise _fault(
            "code",
            f"is {grid.code!r}; it takes up to 32 of a-z, 0-9, _ and -, "
            "starts with a letter, and does not end in _en or _map",
        )
    if not 0 < len(grid.name) <= _MAX_NAME_CHARACTERS:
        raise _fault("name", f"must have 1 to {_MAX_NAME_CHARACTERS} characters")


def _check_helmert(grid: Grid) -> None:
    helmert = grid.helmert
    if abs(helmert.scale - 1) > MAX_SCALE_ERROR:
        raise _fault("helmert.d1", f"and helmert.o1 give the scale {helmert.scale:g}, far from 1")
    for key, given, forward in ("d2", helmert.d2, helmert.d1), ("o2", helmert.o2, helmert.o1):
        exact = forward / helmert.scale**2
        if given is not None and abs(given - exact) > _MAX_INVERSE_ERROR:
            raise _fault(f"helmert.{key}", f"is {given}, but d1 and o1 make it {exact:.13f}")
    if grid.axes != nearest_axes(helmert.rotation):
        expected = list(nearest_axes(helmert.rotation))
        raise _fault("axes", f"is {list(grid.axes)}, but d1 and o1 turn x_b, y_b to {expected}")


def _check_ranges(grid: Grid) -> None:
    for key, (low, high) in ("x", grid.area.x), ("y", grid.area.y):
        if low >= high:
            raise _fault(f"area.{key}", "must be [lowest, highest]")
    for key in "rms_east", "rms_north", "rms_plane":
        if (getattr(grid.accuracy, key) or 0) < 0:
            raise _fault(f"accuracy.{key}", "cannot be negative")
    if grid.srid is not None and grid.srid not in range(900_000, USER_SRIDS.stop, 10):
        raise _fault("srid", "must be a multiple of 10 from 900000 to 989990")


def nearest_axes(rotation: float) -> tuple[str, str]:
    """Return the compass directions nearest to x_b and y_b, in a grid with this rotation."""
    quarter = round(rotation / 90)
    return COMPASS[quarter % 4], COMPASS[(quarter + 1) % 4]


def to_table(grid: Grid) -> dict[str, Any]:
    """Return the TOML table of a grid, without its empty keys."""
    return dataclasses.asdict(
        grid, dict_factory=lambda items: {k: v for k, v in items if v not in (None, (), {})}
    )


def dumps(grid: Grid) -> str:
    """Return the text of a definition file with one grid."""
    import tomli_w

    return tomli_w.dumps({"format": FORMAT, "grid": [to_table(grid)]})


def _fault(key: str, problem: str) -> DefinitionError:
    return DefinitionError(f"key '{key}' {problem}")


def _build(kind: Any, value: Any, key: str) -> Any:
    """Turn a TOML value into the annotated type `kind`."""
    if isinstance(kind, UnionType):  # something or None, and TOML has no None
        kind, _ = get_args(kind)
    if dataclasses.is_dataclass(kind):
        return _build_record(kind, value, key)
    if get_origin(kind) is tuple:
        return _build_tuple(kind, value, key)
    if kind is float and type(value) is int and abs(value) < 2**53:
        return float(value)
    if type(value) is not kind or not _is_sound(value):
        raise _fault(key, f"must be {_KINDS[kind]}, not {value!r}")
    return value


def _build_record(kind: Any, table: Any, key: str) -> Any:
    if not isinstance(table, dict):
        raise _fault(key, "must be a table")
    prefix = f"{key}." if key else ""
    fields = {field.name: field for field in dataclasses.fields(kind)}
    for name in table:
        if name not in fields:
            raise _fault(prefix + name, f"is unknown; the keys here are {', '.join(fields)}")
    for name, field in fields.items():
        if name not in table and field.default is dataclasses.MISSING:
            raise _fault(prefix + name, "is missing")
    types = _field_types(kind)
    return kind(**{name: _build(types[name], table[name], prefix + name) for name in table})


def _build_tuple(kind: Any, items: Any, key: str) -> tuple[Any, ...]:
    """Turn a TOML list into the tuple type `kind`, which is a pair or has any length."""
    item_kind, second = get_args(kind)
    is_pair = second is not ...
    if not isinstance(items, list | tuple) or (is_pair and len(items) != 2):
        raise _fault(key, "must be a list of two values" if is_pair else "must be a list")
    return tuple(_build(item_kind, item, key) for item in items)


def _is_sound(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return not (isinstance(value, str) and _CONTROL_CHARACTER.search(value))
