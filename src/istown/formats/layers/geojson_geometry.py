"""The positions in GeoJSON's geometries."""

import json
import math
from collections.abc import Iterator
from typing import Any

#: The positions themselves, so that changing them changes the document.
Line = list[list[float]]
#: How many lists lie around each position.
_DEPTHS = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}


def lines(geometry: Any, reverse_rings: bool = False) -> Iterator[Line]:
    """Yield each line, ring or single point. Raise ValueError for what is not a geometry."""
    if geometry is None:
        return
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from lines(part, reverse_rings)
    elif kind not in _DEPTHS:
        raise ValueError(f"{kind[:40]!r} is not a type of geometry")
    elif geometry.get("coordinates") != []:
        yield from _lines_of_kind(kind, geometry.get("coordinates"), reverse_rings)


def _lines_of_kind(kind: str, coordinates: Any, reverse_rings: bool) -> Iterator[Line]:
    for line in _innermost_lists(coordinates, _DEPTHS[kind]):
        for position in line:
            _check_position(position)
        if kind == "MultiPoint":
            yield from ([position] for position in line)
            continue
        if reverse_rings and "Polygon" in kind:
            line.reverse()
        yield line


def _innermost_lists(value: Any, depth: int) -> Iterator[Line]:
    if depth == 0:
        yield [value]
    elif not isinstance(value, list):
        raise _no_position(value)
    elif depth == 1:
        yield value
    else:
        for part in value:
            yield from _innermost_lists(part, depth - 1)


def _check_position(position: Any) -> None:
    if not isinstance(position, list) or len(position) < 2:
        raise _no_position(position)
    for number in position:
        if type(number) not in (int, float) or not math.isfinite(number):
            raise _no_position(position)


def _no_position(value: Any) -> ValueError:
    return ValueError(f"{json.dumps(value)[:80]} is not a position")


def renew_bbox(holder: dict[str, Any]) -> None:
    """Compute the "bbox" of a collection, a feature or a geometry again."""
    has_z = isinstance(holder["bbox"], list) and len(holder["bbox"]) == 6
    size = 3 if has_z else 2
    every_line = (line for geometry in _geometries(holder) for line in lines(geometry))
    positions = (position[:size] for line in every_line for position in line)
    if axes := list(zip(*positions, strict=False)):
        holder["bbox"] = [*map(min, axes), *map(max, axes)]
    else:
        del holder["bbox"]


def _geometries(holder: dict[str, Any]) -> list[Any]:
    if holder["type"] == "FeatureCollection":
        return [feature.get("geometry") for feature in holder["features"]]
    return [holder.get("geometry") if holder["type"] == "Feature" else holder]
