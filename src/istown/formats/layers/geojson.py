"""Checking GeoJSON before GDAL reads it, since GDAL turns a broken geometry into null."""

import json
import math
from pathlib import Path
from typing import Any

from istown.errors import InputError
from istown.formats.input import Source
from istown.text import decode_file

#: How many lists lie around each position.
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}
_DEPTHS["MultiPolygon"] = 3


def checked_copy(given: Source) -> Path:
    """The input in UTF-8, with every geometry sound."""
    text = decode_file(given.path().read_bytes())
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{given.name} is not valid JSON: {error}") from None
    kind = document.get("type") if isinstance(document, dict) else None
    features = {"Feature": [document]}.get(str(kind), [{"type": "Feature", "geometry": document}])
    features = document.get("features") if kind == "FeatureCollection" else features
    if not isinstance(features, list) or kind is None:
        raise InputError(f"{given.name} is not GeoJSON: it has no type or no features")
    for number, feature in enumerate(features, 1):
        try:
            if not isinstance(feature, dict) or feature.get("type") != "Feature":
                raise ValueError('its type is not "Feature"')
            _check(feature.get("geometry"))
        except (ValueError, RecursionError, OverflowError) as error:
            raise InputError(f"{given.name}, feature {number}: {error}") from None
    copy = given.scratch() / f"{Path(given.name).stem}.geojson"
    copy.write_bytes(text.encode(errors="replace"))
    return copy


def _check(geometry: Any) -> None:
    if geometry is None:
        return
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            _check(part)
    elif kind not in _DEPTHS:
        raise ValueError(f"{kind[:40]!r} is not a type of geometry")
    elif geometry.get("coordinates") != []:
        _check_positions(geometry.get("coordinates"), _DEPTHS[kind])


def _check_positions(value: Any, depth: int) -> None:
    if isinstance(value, list) and depth:
        for part in value:
            _check_positions(part, depth - 1)
    elif not (
        isinstance(value, list)
        and len(value) > 1
        and all(type(number) in (int, float) and math.isfinite(number) for number in value)
    ):
        raise ValueError(f"{json.dumps(value)[:80]} is not a position")
