"""Which grids exist, built in or loaded, and finding one by name."""

from __future__ import annotations

import os
import re
from functools import cache, lru_cache
from pathlib import Path

from istown.definitions.file import parse_grids, read_document
from istown.definitions.grid import Grid
from istown.errors import DefinitionError, UnknownSystemError
from istown.text import fold

SYSTEM_NAMES = ("isn93", "isn2004", "isn2016", "lonlat")
HEIGHT_NAMES = ("ellipsoid", "ellipsoid2004", "ellipsoid2016", "msl", "ish2004")
AXES = ("", "map", "en")
#: A name with its axes after another sign than the colon: isa_map, isa-en or "isa map".
_WITHOUT_COLON = re.compile(r"([^:]+)[\s_-](map|en)\s*", re.IGNORECASE)

_loaded: dict[Path, tuple[Grid, ...]] = {}
#: A known name is suggested if difflib rates it as this similar, on a scale from 0 to 1.
_MIN_LIKENESS = 0.6
#: A known name is also suggested if it starts with what was written, and that is this long.
_MIN_PREFIX_LETTERS = 3
_MAX_SUGGESTIONS = 3


def data_folder() -> Path:
    """Return proj_data/. It is inside an installed package, and at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "proj_data"
    return installed if installed.is_dir() else package.parents[1] / "proj_data"


@cache
def _report() -> tuple[tuple[Grid, ...], dict[str, dict[str, str]]]:
    """Return the report's grids, and its uncomputed towns by folded code and name."""
    path = data_folder() / "towns.toml"
    document = read_document(path)
    uncomputed = {fold(name): town for town in document["uncomputed"] for name in town.values()}
    return parse_grids(document, path), uncomputed


def _user_files() -> dict[Path, tuple[Grid, ...]]:
    files = {}
    for name in filter(None, os.environ.get("ISTOWN_GRIDS", "").split(os.pathsep)):
        path = Path(name.strip('"')).resolve()  # cmd.exe's "set" keeps the quotes
        try:
            status = path.stat()
        except OSError as error:
            raise DefinitionError(f"ISTOWN_GRIDS names {name}: {error.strerror}") from None
        files[path] = _read(path, (status.st_mtime_ns, status.st_size))
    return files | _loaded


@lru_cache(maxsize=32)
def _read(path: Path, _version: tuple[int, int]) -> tuple[Grid, ...]:
    return parse_grids(read_document(path), path)


@lru_cache(maxsize=8)
def _index(files: tuple[tuple[Path, tuple[Grid, ...]], ...]) -> dict[str, Grid]:
    """Return all grids by folded name. Raise if two would share a name."""
    index = {fold(name): grid for grid in _report()[0] for name in _names(grid)}
    for path, file_grids in files:
        for grid in file_grids:
            try:
                _check_free(grid, index)
            except DefinitionError as error:
                raise DefinitionError(f"{path}: grid {grid.code!r}: {error}") from None
            index |= {fold(name): grid for name in _names(grid) if fold(name)}
    return index


def _names(grid: Grid) -> tuple[str, ...]:
    return grid.code, grid.name, *grid.aliases


def _check_free(grid: Grid, index: dict[str, Grid]) -> None:
    keys = ["code", "name", *["aliases"] * len(grid.aliases)]
    for key, name in zip(keys, _names(grid), strict=True):
        if fold(name) in (*SYSTEM_NAMES, *HEIGHT_NAMES, "wgs84", "epsg", "istown"):
            raise DefinitionError(f"key '{key}' is {name!r}, which is the name of a system")
        other = index.get(fold(name), grid)
        if other != grid:
            kind = "built-in grid" if other in _report()[0] else "grid"
            raise DefinitionError(
                f"key '{key}' is {name!r}, which already means the {kind} {other.code} "
                f"({other.name}); choose another"
            )


def check_not_built_in(grid: Grid) -> None:
    """Raise if one of the grid's names is that of a built-in grid or system."""
    _check_free(grid, _index(()))


def _current() -> dict[str, Grid]:
    return _index(tuple(_user_files().items()))


def grids() -> tuple[Grid, ...]:
    """Return the definitions of all known town grids.

    Returns
    -------
    tuple of Grid
        First come the report's 13 grids, in its order. Then come your own, from the files in
        ISTOWN_GRIDS and from `load_grids`.

    Raises
    ------
    DefinitionError
        If a file in ISTOWN_GRIDS is missing or broken.

    Examples
    --------
    >>> import istown
    >>> [grid.code for grid in istown.grids()][:4]
    ['pat', 'bil', 'tin', 'fla']
    """
    return tuple({grid.code: grid for grid in _current().values()}.values())


def load_grids(path: str | os.PathLike[str]) -> tuple[Grid, ...]:
    """Read a definition file, and make its grids known in this process.

    Their codes and names then work wherever those of a built-in grid do.

    Parameters
    ----------
    path : str or path
        A TOML file, such as `Fit.save` writes. If it was loaded before, its grids are replaced.

    Returns
    -------
    tuple of Grid
        The grids in the file.

    Raises
    ------
    DefinitionError
        If the file is missing or broken, or one of its names is already in use.

    Examples
    --------
    >>> import istown
    >>> result = istown.fit_file("examples/control-points.csv", "esk.toml", code="esk", drop=["P5"])
    >>> [grid.code for grid in istown.load_grids("esk.toml")]
    ['esk']
    >>> istown.get("esk") == result.grid
    True
    """
    path = Path(path).resolve()
    new = parse_grids(read_document(path), path)
    _index(tuple((_user_files() | {path: new}).items()))
    _loaded[path] = new
    return new


def uncomputed_name(code: str) -> str | None:
    """Return the name of the uncomputed town with this code, or None."""
    town = _report()[1].get(code)
    return town["name"] if town else None


def find(name: str) -> Grid | None:
    """Return the grid with this code or name, or None. Raise for a town that has no grid."""
    index, key = _current(), fold(name)
    town = _report()[1].get(key)
    if key in index or town is None:
        return index.get(key)
    for alias in town.values():
        if fold(alias) in index:
            return index[fold(alias)]
    raise UnknownSystemError(
        f"the report names {town['name']} ({town['code']}) but never computed its transformation. "
        f"With control points you can make one: istown fit POINTS --code {town['code']} "
        "-o FILE.toml, then set ISTOWN_GRIDS to that file"
    )


def _with_colon(name: str) -> str:
    """Rewrite isa_map as isa:map. The name of a user's grid may end so too, and then it stays."""
    match = _WITHOUT_COLON.fullmatch(name)
    if match is None or fold(name) in _current():
        return name
    return f"{match[1]}:{match[2]}"


def find_with_axes(name: str) -> tuple[Grid, str] | None:
    """Return the grid and the axis suffix that `name` means, or None if it names no grid."""
    place, colon, suffix = _with_colon(name).partition(":")
    grid, suffix = find(place), suffix.strip().lower()
    if grid is None:
        return None
    if colon and suffix not in AXES[1:]:
        raise UnknownSystemError(
            f"unknown axis suffix in {name!r}: write {grid.code} for the report's axes, "
            f"{grid.code}:map for the old maps' or {grid.code}:en for east, north"
        )
    return grid, suffix


def unknown(kind: str, name: str, others: tuple[str, ...] = ()) -> UnknownSystemError:
    """Return the error for an unknown name. It suggests the most similar known names."""
    import difflib

    place, _, suffix = _with_colon(name).lower().partition(":")
    axes = f":{suffix.strip()}" if suffix.strip() in AXES[1:] else ""
    known = {key: f"{grid.code}{axes} ({grid.name})" for key, grid in _current().items()}
    known |= {key: f"{town['name']} (never computed)" for key, town in _report()[1].items()}
    known |= {other: other for other in others}
    key = fold(place)[:80]
    close = [k for k in known if len(key) >= _MIN_PREFIX_LETTERS and k.startswith(key)]
    close += difflib.get_close_matches(key, known, n=_MAX_SUGGESTIONS, cutoff=_MIN_LIKENESS)
    guesses = list(dict.fromkeys(known[k] for k in close))[:_MAX_SUGGESTIONS]
    hint = f" Did you mean {' or '.join(guesses)}?" if guesses else ""
    choices = ", ".join([grid.code for grid in grids()] + list(others))
    return UnknownSystemError(f"unknown {kind} {name[:80]!r}.{hint} Known: {choices}")


def get(name: str) -> Grid:
    """Return the definition of one town grid.

    Parameters
    ----------
    name : str
        The code or the name of a town, in any letter case, with or without accents. A suffix such
        as ":map" is allowed, but the Grid does not keep it: a Grid always has the report's axes.

    Returns
    -------
    Grid
        The definition, which cannot be changed.

    Raises
    ------
    UnknownSystemError
        If the name is not known, or the report never computed the grid of that town.
    DefinitionError
        If a file in ISTOWN_GRIDS is missing or broken.

    Examples
    --------
    >>> import istown
    >>> grid = istown.get("thingeyri")
    >>> grid.code, grid.axes, grid.heights.z84
    ('tin', ('north', 'west'), 64.128)
    """
    found = find_with_axes(name) if isinstance(name, str) else None
    if found is None:
        raise unknown("grid", str(name))
    return found[0]
