"""The Land Survey's grid files: the steps that use them, and finding them."""

import os
from pathlib import Path

from pyproj import Transformer
from pyproj.exceptions import ProjError

from istown.errors import IstownError, MissingGridFileError
from istown.systems.steps import Step, Steps, simplify

SHIFT_93_TO_2016 = Step("+proj=hgridshift +grids=is_lmi_ISN93_ISN2016.tif")
SHIFT_2004_TO_2016 = Step("+proj=hgridshift +grids=is_lmi_ISN2004_ISN2016.tif")
#: ISH2004 height to ISN93 ellipsoidal height.
GEOID = Step("+proj=vgridshift +multiplier=1 +grids=is_lmi_Icegeoid_ISN93.tif")
_SHIFTS = (SHIFT_93_TO_2016.text, SHIFT_2004_TO_2016.text)


def without_shifts(steps: Steps) -> Steps:
    return simplify(step for step in steps if step.text not in _SHIFTS)


def with_files(steps: Steps, allow_fallback: bool) -> tuple[Steps, str | None]:
    """Point each step at its grid file. Also returns a caveat if a shift was left out."""
    needed = [step.text for step in steps if step.text in (*_SHIFTS, GEOID.text)]
    found = {text: _find(text) for text in needed}
    missing = [text.rpartition("=")[2] for text in found if found[text] is None]
    no_geoid = found.get(GEOID.text, "") is None
    caveat = None
    if missing and (no_geoid or not allow_fallback):
        raise MissingGridFileError(_how_to_get(missing, offer_fallback=not no_geoid))
    if missing:
        steps = without_shifts(steps)
        caveat = (
            f"{' and '.join(missing)} not found, so the datum shift is left out: "
            "positions are off by about half a metre"
        )
    return tuple(Step(found.get(text) or text, inverse) for text, inverse in steps), caveat


def _find(step: str) -> str | None:
    """The step's text with a file name that PROJ can open."""
    start, _, name = step.rpartition("=")
    path = _search(name, "ISTOWN_PROJ_GRIDS")
    if path is None and _opens(step):
        return step
    path = path or _search(name, "PROJ_DATA") or _search(name, "PROJ_LIB")  # wheels ignore these
    if path is None:
        return None
    if "," in path:
        raise IstownError(f"PROJ cannot open {path}: move it to a folder without a comma")
    quoted = '"' + path.replace('"', '""') + '"' if any(c in path for c in ' \t"+;=') else path
    if not _opens(f"{start}={quoted}"):
        raise MissingGridFileError(
            f"{path} is damaged: get it again with pyproj sync --file {name}"
        )
    return f"{start}={quoted}"


def _search(name: str, variable: str) -> str | None:
    for folder in filter(None, os.environ.get(variable, "").split(os.pathsep)):
        path = Path(folder.strip('"'), name)
        if path.is_file():
            return str(path.resolve())
    return None


def _opens(step: str) -> bool:
    try:
        Transformer.from_pipeline(step)
    except ProjError:
        return False
    return True


def _how_to_get(names: list[str], offer_fallback: bool) -> str:
    folder = os.environ.get("ISTOWN_PROJ_GRIDS")
    text = f"this needs the Land Survey's {' and '.join(names)}, which PROJ cannot find"
    text += f", nor is it in ISTOWN_PROJ_GRIDS ({folder})." if folder else "."
    text += " Get it with:\n" + "".join(f"    pyproj sync --file {name}\n" for name in names)
    text += "or set ISTOWN_PROJ_GRIDS to a folder that has it."
    if offer_fallback:
        text += " To accept an error of about half a metre instead, use --allow-fallback"
        text += " (allow_fallback=True)."
    return text
