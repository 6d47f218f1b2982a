"""Teaching PROJ the names ISTOWN:ISA and +init=ISTOWN:isa."""

from __future__ import annotations

import hashlib
import multiprocessing
import os
import shutil
import sqlite3
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyproj import CRS, datadir
from pyproj.exceptions import CRSError

from istown.clients.database import SCHEMA, Entry, current_entries, write_database
from istown.clients.export import export, init_file, key, town_systems
from istown.errors import IstownError
from istown.systems.national import grid_folders, user_folder
from istown.systems.steps import build

_DATABASE = "istown.db"
_lock = threading.Lock()
_folders: dict[str, Path] = {}
_first_pipelines: dict[str, str] = {}


def register() -> None:
    """Make the names ISTOWN:ISA, ISTOWN:ISA_EN and +init=ISTOWN:isa known to pyproj.

    Every town gets such names. ISTOWN:ISA has the axes of "isa" (north, west), and ISTOWN:ISA_EN
    has those of "isa:en" (east, north). A +init name is a pipeline to ISN93 in degrees, with
    longitude first.

    The names reach this thread, threads that first use pyproj later, and the workers that
    multiprocessing starts later. Call it again after `load_grids`.

    It writes two small files in PROJ's user folder, and adds to PROJ_AUX_DB and to pyproj's search
    path. pyproj also learns where the Land Survey's grid files are, as from ISTOWN_PROJ_GRIDS.

    Raises
    ------
    IstownError
        If PROJ cannot use one of the folders, or a grid has changed since its +init name was used.

    Examples
    --------
    >>> import istown
    >>> from pyproj import Transformer
    >>> istown.register()
    >>> east, north = Transformer.from_crs("ISTOWN:ISA", "EPSG:3057").transform(8000, 7000)
    >>> print(f"{east:.3f} {north:.3f}")
    313754.492 625509.160
    """
    with _lock:
        folder, grids = _folder(), _grid_folders()
        before, search_path = os.environ.get("PROJ_AUX_DB"), datadir.get_data_dir()
        os.environ["PROJ_AUX_DB"] = _with(before, [folder / _DATABASE])
        _use_folders([*grids, folder])
        try:
            CRS("ISTOWN:ISA")
        except CRSError as error:
            del os.environ["PROJ_AUX_DB"]
            os.environ.update({} if before is None else {"PROJ_AUX_DB": before})
            datadir.set_data_dir(search_path)
            raise IstownError(
                f"PROJ could not open {folder / _DATABASE}, so nothing is registered. Set "
                f"PROJ_USER_WRITABLE_DIRECTORY to a folder with a plain name ({error})"
            ) from None
        _check_not_stale()


def _check_not_stale() -> None:
    """Raise if PROJ still uses the old definition of a grid that has changed.

    PROJ remembers an init entry until the process ends.
    """
    for system in town_systems():
        name, pipeline = f"+init=ISTOWN:{key(system)}", export(system, "pipeline")
        if _first_pipelines.setdefault(name, pipeline) != pipeline:
            _first_pipelines[name] = ""
            probe = [0, 1000], [0, 0]
            if build(name).transform(*probe) != build(pipeline).transform(*probe):
                raise IstownError(
                    f"{system.label} has changed since {name} was used, and PROJ keeps the old "
                    "one. Restart Python, or use istown.transformer"
                )


def _use_folders(folders: list[Path]) -> _Inherited:
    """Put the folders on pyproj's search path, which also makes it reread PROJ_AUX_DB."""
    datadir.set_data_dir(_with(datadir.get_data_dir(), folders))
    inherited = _Inherited(folders)
    # pyproj's wheels read no search path from the environment. But multiprocessing hands this
    # dict to each process it spawns, which then comes here by unpickling the value.
    getattr(multiprocessing.current_process(), "_config", {})["istown"] = inherited
    return inherited


class _Inherited:
    def __init__(self, folders: list[Path]) -> None:
        self.folders = folders

    def __reduce__(self) -> tuple[Callable[[list[Path]], Any], tuple[list[Path]]]:
        return _use_folders, (self.folders,)


def _with(paths: str | None, new: list[Path]) -> str:
    """Add to a path list what it lacks of `new`, and drop the names of an earlier registration."""
    kept = [p for p in (paths or "").split(os.pathsep) if p and not _is_ours(Path(p))]
    return os.pathsep.join(dict.fromkeys([*kept, *map(str, new)]))


def _grid_folders() -> list[Path]:
    """Return the folders that PROJ must search, or it would skip the shift to ISN2016 silently."""
    folders = [_short(folder) for folder in grid_folders()]
    for folder in folders:
        if os.pathsep in str(folder):
            raise IstownError(
                f"PROJ cannot search {folder} for the Land Survey's grid files: "
                f"move them to a folder without {os.pathsep!r}"
            )
    return folders


def _is_ours(path: Path) -> bool:
    return (path.parent if path.name == _DATABASE else path).name.startswith("istown-names-")


def settings() -> dict[str, str]:
    """Return the environment variables that give PROJ's and GDAL's programs the same names."""
    folder = _folder()
    # Once PROJ_DATA is set, PROJ looks nowhere else, so it has to keep the tools' own data.
    data = os.environ.get("PROJ_DATA") or os.environ.get("PROJ_LIB") or _tools_data()
    return {
        "PROJ_DATA": _with(data, [*_grid_folders(), folder]),
        "PROJ_AUX_DB": _with(os.environ.get("PROJ_AUX_DB"), [folder / _DATABASE]),
    }


def _tools_data() -> str:
    for tool in filter(None, map(shutil.which, ("cs2cs", "cct", "gdalinfo"))):
        prefix = Path(tool).resolve().parents[1]
        for data in prefix / "share" / "proj", prefix.parent / "share" / "proj":
            if (data / "proj.db").is_file():
                return str(data)
    return datadir.get_data_dir()


def _folder() -> Path:
    """Return a folder with the init file and the database of the known grids.

    The folder is named after its content. It is written if it does not exist.
    """
    init, entries = init_file(), current_entries()
    digest = hashlib.sha256(repr((SCHEMA, init, entries)).encode()).hexdigest()
    name = f"istown-names-{digest[:16]}"
    folder = _folders.get(name) or Path(user_folder(), name).absolute()
    try:
        if os.pathsep in str(folder):
            raise OSError("cannot be part of a path list")
        _write(folder, init, entries)
    except (OSError, sqlite3.Error):  # no home folder, or a read-only one
        folder = _folders[name] = Path(tempfile.mkdtemp(), name)
        _write(folder, init, entries)
    return _short(folder.parent) / folder.name


def _write(folder: Path, init: str, entries: list[Entry]) -> None:
    if (folder / _DATABASE).is_file() and (folder / "ISTOWN").is_file():
        return
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        Path(scratch, "ISTOWN").write_text(init, encoding="ascii")
        write_database(Path(scratch, _DATABASE), entries)
        for name in "ISTOWN", _DATABASE:
            if not (folder / name).exists():  # another process may have been quicker
                Path(scratch, name).replace(folder / name)


def _short(folder: Path) -> Path:
    """Return an ASCII name for a folder on Windows, if it has one.

    There, PROJ reads the environment in the ANSI code page, but file names in UTF-8.
    """
    if sys.platform == "win32" and not str(folder).isascii():
        import ctypes

        buffer = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(str(folder), buffer, len(buffer)):
            return Path(buffer.value)
    return folder
