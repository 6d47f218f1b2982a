"""A geometry written out in a cell, as QGIS and ogr2ogr put it in CSV."""

import re
from collections.abc import Iterator

from istown.formats.tables.numbers import write

_KINDS = "POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVE|SURFACE"
_START = re.compile(rf"(?i)\s*(SRID=\d+;)?(MULTI|CURVE)?({_KINDS})\s*(ZM?|M)?\s*(\(|EMPTY)")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(
    rf"(?<=[(,])(\s*)({_NUMBER})(\s+)({_NUMBER})((?:\s+{_NUMBER}){{0,2}})(?=\s*[,)])"
)

Point = tuple[float, float, float]


def is_wkt(cell: object) -> bool:
    return isinstance(cell, str) and bool(_START.match(cell))


def points(cell: object, arcs: bool = True) -> list[Point]:
    """z is NaN where there is none. Raises ValueError with the cause."""
    start = _START.match(text := str(cell))
    if not start or text.count("(") != text.count(")"):
        raise ValueError("is not a whole WKT geometry")
    if start[1]:
        raise ValueError("names an SRID, which would become untrue; remove it")
    if re.search(r"\d", _POSITION.sub("", text)):
        raise ValueError("has numbers that are not positions")
    if not arcs and "CIRCULAR" in text.upper():
        raise ValueError("has an arc, which would change shape; convert it as a GeoPackage")
    has_z = (start[4] or "").upper() != "M"
    return [
        (float(m[2]), float(m[4]), float(m[5].split()[0] if m[5] and has_z else "nan"))
        for m in _POSITION.finditer(text)
    ]


def rewrite(text: str, moved: Iterator[tuple[float, ...]], places: tuple[int, int, int]) -> str:
    def position(match: re.Match[str]) -> str:
        x, y, *z = next(moved)
        rest = match[5]
        if z and z[0] == z[0]:
            rest = re.sub(r"\S+", write(z[0], places[2]), rest, count=1)
        return match[1] + write(x, places[0]) + match[3] + write(y, places[1]) + rest

    return _POSITION.sub(position, text)
