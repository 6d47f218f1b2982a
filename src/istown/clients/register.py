"""Teaching PROJ the names ISTOWN:ISA and +init=ISTOWN:isa."""

import contextlib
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

from istown.clients.crs import conic, crs_name, wkt
from istown.clients.export import export, init_file, key, town_systems
from istown.errors import IstownError
from istown.systems.national import user_folder
from istown.systems.steps import build

_DATABASE = "istown.db"
# Sparse on purpose. With a metadata table, a PROJ of another version rejects its whole
# database; with untyped columns, EPSG look-ups break.
_SCHEMA = """
CREATE TABLE projected_crs (
    auth_name TEXT, code INTEGER_OR_TEXT, name TEXT, description TEXT,
    coordinate_system_auth_name TEXT, coordinate_system_code INTEGER_OR_TEXT,
    geodetic_crs_auth_name TEXT, geodetic_crs_code INTEGER_OR_TEXT,
    conversion_auth_name TEXT, conversion_code INTEGER_OR_TEXT,
    text_definition TEXT, deprecated BOOLEAN);
CREATE TABLE crs_view (
    table_name TEXT, auth_name TEXT, code INTEGER_OR_TEXT, name TEXT, type TEXT,
    description TEXT, deprecated BOOLEAN);
CREATE TABLE authority_list (auth_name TEXT);
INSERT INTO authority_list VALUES ('ISTOWN');
"""
_lock = threading.Lock()
_folders: dict[str, Path] = {}
_first_pipelines: dict[str, str] = {}


def register() -> None:
    """Make ISTOWN:ISA, ISTOWN:ISA_EN and +init=ISTOWN:isa known to pyproj.

    The names reach this thread, threads that first use pyproj later, and the workers that
    multiprocessing starts later. Call it again after `load_grids`.
    """
    with _lock:
        folder = _folder()
        before, search_path = os.environ.get("PROJ_AUX_DB"), datadir.get_data_dir()
        os.environ["PROJ_AUX_DB"] = _with(before, folder / _DATABASE)
        _use_folder(folder)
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
    """PROJ remembers an init entry for the life of the process, even if the grid has changed."""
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


def _use_folder(folder: Path) -> "_Inherited":
    """Put the init file on pyproj's search path, which also makes it reread PROJ_AUX_DB."""
    datadir.set_data_dir(_with(datadir.get_data_dir(), folder))
    inherited = _Inherited(folder)
    # pyproj's wheels read no search path from the environment. But multiprocessing hands this
    # dict to each process it spawns, which then comes here by unpickling the value.
    getattr(multiprocessing.current_process(), "_config", {})["istown"] = inherited
    return inherited


class _Inherited:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __reduce__(self) -> tuple[Callable[[Path], Any], tuple[Path]]:
        return _use_folder, (self.folder,)


def _with(paths: str | None, new: Path) -> str:
    """A path list with `new` last, in place of any earlier registration."""
    kept = [p for p in (paths or "").split(os.pathsep) if p and not _is_ours(Path(p))]
    return os.pathsep.join([*kept, str(new)])


def _is_ours(path: Path) -> bool:
    return (path.parent if path.name == _DATABASE else path).name.startswith("istown-names-")


def settings() -> dict[str, str]:
    """The environment that gives PROJ's and GDAL's programs the same names."""
    folder = _folder()
    # Once PROJ_DATA is set, PROJ looks nowhere else, so it has to keep the tools' own data.
    data = os.environ.get("PROJ_DATA") or os.environ.get("PROJ_LIB") or _tools_data()
    return {
        "PROJ_DATA": _with(data, folder),
        "PROJ_AUX_DB": _with(os.environ.get("PROJ_AUX_DB"), folder / _DATABASE),
    }


def _tools_data() -> str:
    for tool in filter(None, map(shutil.which, ("cs2cs", "cct", "gdalinfo"))):
        prefix = Path(tool).resolve().parents[1]
        for data in prefix / "share" / "proj", prefix.parent / "share" / "proj":
            if (data / "proj.db").is_file():
                return str(data)
    return datadir.get_data_dir()


def _folder() -> Path:
    """A folder with the init file and the database of today's grids, named after its content."""
    init = init_file()
    rows = [(key(s).upper(), crs_name(s), wkt(s)) for s in town_systems() if conic(s)]
    name = "istown-names-" + hashlib.sha256(repr((_SCHEMA, init, rows)).encode()).hexdigest()[:16]
    folder = _folders.get(name) or Path(user_folder(), name).absolute()
    try:
        if os.pathsep in str(folder):
            raise OSError("cannot be part of a path list")
        _write(folder, init, rows)
    except (OSError, sqlite3.Error):  # no home folder, or a read-only one
        folder = _folders[name] = Path(tempfile.mkdtemp(), name)
        _write(folder, init, rows)
    return _short(folder)


def _write(folder: Path, init: str, rows: list[tuple[str, str, str]]) -> None:
    if (folder / _DATABASE).is_file() and (folder / "ISTOWN").is_file():
        return
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        Path(scratch, "ISTOWN").write_text(init, encoding="ascii")
        with contextlib.closing(sqlite3.connect(Path(scratch, _DATABASE))) as database, database:
            database.executescript(_SCHEMA)
            database.executemany(
                "INSERT INTO projected_crs (auth_name, code, name, text_definition, deprecated) "
                "VALUES ('ISTOWN', ?, ?, ?, 0)",
                rows,
            )
            database.execute(
                "INSERT INTO crs_view SELECT 'projected_crs', auth_name, code, name, "
                "'projected', NULL, 0 FROM projected_crs"
            )
        for name in "ISTOWN", _DATABASE:
            if not (folder / name).exists():  # another process may have been quicker
                Path(scratch, name).replace(folder / name)


def _short(folder: Path) -> Path:
    """On Windows, PROJ reads the environment in the ANSI code page and files in UTF-8."""
    if sys.platform == "win32" and not str(folder).isascii():
        import ctypes

        buffer = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(str(folder.parent), buffer, len(buffer)):
            return Path(buffer.value, folder.name)
    return folder
