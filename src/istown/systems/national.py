"""The Land Survey's grid files: the steps that use them, and finding them."""

import os
from functools import lru_cache
from pathlib import Path

import numpy as np

from istown.errors import IstownError, MissingGridFileError
from istown.systems.steps import TO_RADIANS, Step, Steps, all_finite, run, simplify

SHIFT_93_TO_2016 = Step("+proj=hgridshift +grids=is_lmi_ISN93_ISN2016.tif")
SHIFT_2004_TO_2016 = Step("+proj=hgridshift +grids=is_lmi_ISN2004_ISN2016.tif")
#: From ISH2004 heights to each datum's ellipsoidal heights.
GEOIDS = {
    name: Step(f"+proj=vgridshift +multiplier=1 +grids=is_lmi_Icegeoid_ISN{year}.tif")
    for name, year in (("ellipsoid", 93), ("ellipsoid2004", 2004), ("ellipsoid2016", 2016))
}
_SHIFTS = (SHIFT_93_TO_2016.text, SHIFT_2004_TO_2016.text)
_GEOIDS = tuple(geoid.text for geoid in GEOIDS.values())
#: EPSG gives this for each of the two shifts, which are its operations 9232 and 9233.
_SHIFT_ACCURACY_M = 0.05


def without_shifts(steps: Steps) -> Steps:
    return simplify(step for step in steps if step.text not in _SHIFTS)


def shift_accuracies(steps: Steps) -> list[float]:
    return [_SHIFT_ACCURACY_M for step in steps if step.text in _SHIFTS]


def with_files(steps: Steps, allow_fallback: bool) -> tuple[Steps, str | None]:
    """Return the steps with the paths of their grid files, and a caveat if a shift is left out."""
    found = {step.text: _find(step.text) for step in steps if step.text in _SHIFTS + _GEOIDS}
    missing = [text for text in found if found[text] is None]
    caveat = None
    if missing:
        caveat = _fall_back(missing, allow_fallback)
        steps = without_shifts(steps)
    return tuple(Step(found.get(text) or text, inverse) for text, inverse in steps), caveat


def _fall_back(missing_steps: list[str], allowed: bool) -> str:
    """Return the caveat for leaving out the shifts. Raise if that is not allowed or possible."""
    names = [text.rpartition("=")[2] for text in missing_steps]
    is_possible = all(text in _SHIFTS for text in missing_steps)
    if not (allowed and is_possible):
        raise MissingGridFileError(_how_to_get(names, offer_fallback=is_possible))
    return (
        f"{' and '.join(names)} not found, so the datum shift is left out: "
        "positions are off by about half a metre"
    )


def _find(step: str) -> str | None:
    """Return the step's text with a file name that PROJ can open, or None if there is no file."""
    start, _, name = step.rpartition("=")
    path = _search(name, _named_folders())
    if path is None and _works(step):
        return step
    path = path or _search(name, _proj_folders())
    if path is None:
        return None
    for sign in set(",#;") & set(path):
        raise IstownError(f"PROJ cannot open {path}: move it to a folder without {sign!r}")
    quoted = '"' + path.replace('"', '""') + '"' if any(c in path for c in ' \t"+=') else path
    status = os.stat(path)
    if not _is_whole(f"{start}={quoted}", status.st_mtime_ns, status.st_size):
        raise MissingGridFileError(
            f"{path} is damaged, as by a download that stopped. Delete that file, and then get it "
            f"again with: python -m pyproj sync --file {name}"
        )
    return f"{start}={quoted}"


def user_folder() -> str:
    """Return PROJ's folder for the user's files.

    The variable is read here first, because on Windows PROJ misreads Icelandic letters in it.
    """
    from pyproj import datadir

    return os.environ.get("PROJ_USER_WRITABLE_DIRECTORY") or datadir.get_user_data_dir()


def grid_folders() -> list[Path]:
    """Return the folders of ISTOWN_PROJ_GRIDS, and any other where istown finds a grid file."""
    names = [step.rpartition("=")[2] for step in _SHIFTS + _GEOIDS]
    named = [folder for folder in _named_folders() if os.path.isdir(folder)]
    others = [each for each in _proj_folders() if any(_search(name, [each]) for name in names)]
    return [folder.resolve() for folder in named + others]


def _named_folders() -> list[Path]:
    return _split(os.environ.get("ISTOWN_PROJ_GRIDS"))


def _proj_folders() -> list[Path]:
    """Return the folders that a PROJ may search. pyproj's wheels ignore the two variables."""
    from pyproj import datadir

    variables = os.environ.get("PROJ_DATA"), os.environ.get("PROJ_LIB")
    lists = *variables, user_folder(), datadir.get_data_dir()
    return [folder for folders in lists for folder in _split(folders)]


def _split(folders: str | None) -> list[Path]:
    """Return what a setting may name: one folder, or a list of them."""
    names = dict.fromkeys([folders, *(folders or "").split(os.pathsep)])
    return [Path(name.strip('"')) for name in names if name]


def _search(name: str, folders: list[Path]) -> str | None:
    for folder in folders:
        if os.path.isfile(folder / name):
            return str((folder / name).resolve())
    return None


def _works(step: str) -> bool:
    """Return whether PROJ can run a step that needs a grid file.

    PROJ reads a tile only when a point needs it, so points all over Iceland are tried.
    """
    east = -12.5 if "vgridshift" in step else -13.3  # the geoids reach further
    lon, lat = np.meshgrid(np.linspace(-24.5, east, 12), np.linspace(63.3, 66.6, 8))
    try:
        return all_finite(*run((TO_RADIANS, Step(step)), lon, lat, np.zeros_like(lon)))
    except (IstownError, UnicodeError):
        return False


@lru_cache(maxsize=16)
def _is_whole(step: str, *_version: int) -> bool:
    return _works(step)


def _how_to_get(names: list[str], offer_fallback: bool) -> str:
    folder = os.environ.get("ISTOWN_PROJ_GRIDS")
    text = f"this needs the Land Survey's {' and '.join(names)}, which PROJ cannot find"
    text += f", nor is it in ISTOWN_PROJ_GRIDS ({folder})." if folder else "."
    text += " Get it with:\n"
    text += "".join(f"    python -m pyproj sync --file {name}\n" for name in names)
    text += "or set ISTOWN_PROJ_GRIDS to a folder that has it."
    if offer_fallback:
        text += " To accept an error of about half a metre instead, use --allow-fallback"
        text += " (allow_fallback=True)."
    return text
