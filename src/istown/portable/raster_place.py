"""Where a raster lies, by its own tags, its world files and the side files of ArcGIS."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .frame import Geotransform
from .raster_rules import RasterError

PICTURE_SUFFIXES = (".tif", ".tiff", ".png", ".jpg", ".jpeg")
#: Two files agree if they put every corner within this share of a cell.
_AGREEMENT = 0.25


class Claim(NamedTuple):
    """What one file says of a raster's place."""

    made_by: str
    cells: Geotransform
    is_world_file: bool = False


class Place(NamedTuple):
    cells: Geotransform
    has_world_file: bool
    #: It follows the raster's name.
    warning: str | None


def world_file_endings(suffix: str) -> list[str]:
    """Return the endings of a picture's world files: .pgw, .pngw and .wld for .png, and so on."""
    letters = suffix.lower()[1:]
    return [f".{letters[:1]}{letters[-1:]}w", f".{letters}w", ".wld"]


def world_file_text(cells: Geotransform) -> str:
    """Return the six lines of a world file. It gives the centre of the first cell."""
    steps = cells.x_by_column, cells.y_by_column, cells.x_by_row, cells.y_by_row
    return "".join(f"{number:.10f}\n" for number in (*steps, *cells.apply(0.5, 0.5)))


def find_place(
    path: Path, size: tuple[int, int], tags: Geotransform | None, by_gdal: Geotransform | None
) -> Place | None:
    """Return a raster's place, or None if no file gives one.

    `tags` is what the file itself says. `by_gdal` is what GDAL finds, in side files too.
    """
    auxiliary = _beside(path, path.name, ".aux.xml")
    notes = _read(auxiliary) if auxiliary else ""
    claims = []
    if tags:
        if by_gdal and by_gdal != tags:
            claims.append(Claim(auxiliary.name if auxiliary else "its side file", by_gdal))
        claims.append(Claim("the file itself", tags))
    claims += _world_file_claims(path, is_needed=not claims)
    stated = re.search(r"<GeoTransform>(.*?)</GeoTransform>", notes, re.DOTALL)
    if auxiliary and stated and not tags and (terms := _six_numbers(stated[1].replace(",", " "))):
        is_tiff = path.suffix.lower() in (".tif", ".tiff")  # GDAL and QGIS then take this first
        claims.insert(0 if is_tiff else len(claims), Claim(auxiliary.name, Geotransform(*terms)))
    if by_gdal and not claims:
        claims.append(Claim("its side file", by_gdal))
    claims = _adjustments(path, size, notes, claims) + claims
    if not claims:
        return None
    cells = claims[0].cells
    if not np.isfinite(cells).all() or cells.determinant == 0:
        raise RasterError(f"has cells of no size, by {claims[0].made_by}")
    has_world_file = any(claim.is_world_file for claim in claims)
    return Place(cells, has_world_file, _disagreement(claims, size))


def _beside(path: Path, stem: str, ending: str) -> Path | None:
    spellings = (path.with_name(stem + spelling) for spelling in (ending, ending.upper()))
    return next((file for file in spellings if file.is_file()), None)


def _read(path: Path) -> str:
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", "replace")


def _six_numbers(text: str) -> list[float] | None:
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        return None
    return numbers if len(numbers) == len(Geotransform._fields) else None


def _world_file_claims(path: Path, is_needed: bool) -> list[Claim]:
    """Return the places that the world files give.

    A file that is broken, or may belong to another picture, counts only if nothing else gives a
    place.
    """
    others = [_beside(path, path.stem, suffix) for suffix in PICTURE_SUFFIXES]
    has_namesake = any(other and not other.samefile(path) for other in others)
    claims: list[Claim] = []
    for ending in world_file_endings(path.suffix):
        file = _beside(path, path.stem, ending)
        is_only_hope = is_needed and not claims
        if file and (is_only_hope or not (ending == ".wld" and has_namesake)):
            if claim := _read_world_file(file):
                claims.append(claim)
            elif is_only_hope:
                raise RasterError(
                    f"has the world file {file.name}, which must have six numbers, one to a line, "
                    "with no thousands separator"
                )
    return claims


def _read_world_file(file: Path) -> Claim | None:
    """Return the place that a world file gives, or None if it does not have six numbers.

    GDAL is not used here. It takes a line that it cannot read, as after a byte order mark, for 0.
    """
    text = _read(file).replace(",", ".").replace("−", "-")
    numbers = _six_numbers(re.split(r"\x1a|\n\s*[#;A-Za-z]", text)[0])  # without a remark below
    if numbers is None:
        return None
    x_by_column, y_by_column, x_by_row, y_by_row, x, y = numbers
    from_centre = Geotransform(x, x_by_column, x_by_row, y, y_by_column, y_by_row)
    left, top = from_centre.apply(-0.5, -0.5)
    return Claim(file.name, from_centre._replace(left=left, top=top), is_world_file=True)


def _adjustments(path: Path, size: tuple[int, int], notes: str, claims: list[Claim]) -> list[Claim]:
    """Return the place that ArcGIS has moved the raster to, if it has.

    It keeps the control points in the .aux.xml, whose text is `notes`, and the nearest affine
    step in a .tfwx, .jgwx or .pgwx. That step is exact only for a polynomial of the first order.
    """
    files = (_beside(path, path.stem, f"{end}x") for end in world_file_endings(path.suffix))
    nearest = next((_read_world_file(file) for file in files if file), None)
    source, target = (_doubles(notes, tag) for tag in ("SourceGCPs", "TargetGCPs"))
    kinds = set(re.findall(r'type="\w+:(\w+)Xform"', notes)) - {"Identity", "Composite"}
    orders = set(re.findall(r"<PolynomialOrder>\s*(\d+)", notes))
    is_affine = kinds <= {"Polynomial", "Similarity"} and orders <= {"0", "1"}
    if nearest and source and is_affine:
        return [nearest]
    if source != target:
        names = f"{path.name}.aux.xml" + (f" and {nearest.made_by}" if nearest else "")
        older = f", and not as {claims[0].made_by} says" if claims else ""
        raise RasterError(
            f"was placed in ArcGIS by the control points in {names}{older}. istown cannot follow "
            "them exactly. In ArcGIS, choose Rectify or Save as New on the Georeferencing tools, "
            "and convert the new file"
        )
    if nearest and not (claims and _agree(claims[0], nearest, size)):
        older = f", which differs from {claims[0].made_by}" if claims else ""
        raise RasterError(
            f"has {nearest.made_by} from ArcGIS{older}. That file may only be near the truth, and "
            f"the control points in {path.name}.aux.xml are missing. If you trust it, remove the "
            "last x from its name. If you do not, move it away"
        )
    return []


def _doubles(notes: str, tag: str) -> list[str]:
    lists = re.findall(rf"<{tag}\b[^>]*>(.*?)</{tag}>", notes, re.DOTALL)
    return re.findall(r"<Double>\s*(.*?)\s*</Double>", "".join(lists))


def _metres_apart(first: Claim, second: Claim, size: tuple[int, int]) -> float:
    differences = np.subtract(first.cells.outline(*size), second.cells.outline(*size))
    return float(np.hypot(*differences).max())


def _agree(first: Claim, second: Claim, size: tuple[int, int]) -> bool:
    return _metres_apart(first, second, size) <= _AGREEMENT * min(first.cells.cell_sides)


def _disagreement(claims: list[Claim], size: tuple[int, int]) -> str | None:
    used, *others = claims
    elsewhere = [
        f"{other.made_by} puts it {_metres_apart(used, other, size):.2f} m from there"
        for other in others
        if not _agree(used, other, size)
    ]
    if not elsewhere:
        return None
    return (
        f"was placed as {used.made_by} says, but {' and '.join(elsewhere)}. "
        'To choose, see "A raster with two places" in docs/rasters.md'
    )
