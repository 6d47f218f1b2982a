"""A geometry written out in a cell, as QGIS and ogr2ogr put it in CSV."""

import math
import re
from collections.abc import Iterator

from istown.formats.tables.numbers import write

_KINDS = "POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVE|SURFACE"
_START = re.compile(
    rf"(?i)\s*(?P<srid>SRID=\d+;)?(MULTI|CURVE)?({_KINDS})\s*(?P<dimensions>ZM?|M)?\s*(\(|EMPTY)"
)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(
    rf"(?<=[(,])(?P<lead>\s*)(?P<x>{_NUMBER})(?P<gap>\s+)(?P<y>{_NUMBER})"
    rf"(?P<more>(?:\s+{_NUMBER}){{0,2}})(?=\s*[,)])"
)

Point = tuple[float, float, float]


def is_wkt(cell: object) -> bool:
    return isinstance(cell, str) and bool(_START.match(cell))


def points(cell: object, arcs: bool = True) -> list[Point]:
    """Return the vertices of a geometry, with NaN for a missing z.

    Raise ValueError, with the cause, if the geometry cannot be converted.
    """
    start = _START.match(text := str(cell))
    if not start or text.count("(") != text.count(")"):
        raise ValueError("is not a whole WKT geometry")
    if start["srid"]:
        raise ValueError("names an SRID, which would become untrue; remove it")
    if re.search(r"\d", _POSITION.sub("", text)):
        raise ValueError("has numbers that are not positions")
    if not arcs and "CIRCULAR" in text.upper():
        raise ValueError("has an arc, which would change shape; convert it as a GeoPackage")
    third_is_z = start["dimensions"] not in ("M", "m")
    return [_point(match, third_is_z) for match in _POSITION.finditer(text)]


def _point(position: re.Match[str], third_is_z: bool) -> Point:
    more = position["more"].split()
    z = float(more[0]) if more and third_is_z else math.nan
    return float(position["x"]), float(position["y"]), z


def rewrite(text: str, moved: Iterator[tuple[float, ...]], places: tuple[int, int, int]) -> str:
    """Return the geometry with the next points of `moved`. `places` are the decimals of x, y, z."""
    x_places, y_places, z_places = places

    def position(old: re.Match[str]) -> str:
        x, y, *z = next(moved)
        more = old["more"]
        if z and not math.isnan(z[0]):
            more = re.sub(r"\S+", write(z[0], z_places), more, count=1)
        return old["lead"] + write(x, x_places) + old["gap"] + write(y, y_places) + more

    return _POSITION.sub(position, text)
