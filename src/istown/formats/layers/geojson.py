"""GeoJSON: the same document, with new positions and boxes."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.input import Source
from istown.formats.job import Job
from istown.formats.layers import GEOJSON, layer
from istown.formats.layers.layer import Layer
from istown.text import decode_file

#: How many lists lie around each position.
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}
_DEPTHS["MultiPolygon"] = 3
_MEMBERS = {
    "type",
    "name",
    "crs",
    "bbox",
    "features",
    "id",
    "geometry",
    "properties",
    "xy_coordinate_resolution",
}
Line = list[list[float]]


class GeoJson:
    format = GEOJSON

    def __init__(self, given: Source, job: Job, options: Options) -> None:
        self.job, self.name = job, given.name
        try:
            self.document = document = json.loads(decode_file(given.path().read_bytes()))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self.name} is not valid JSON: {error}") from None
        kind = document.get("type") if isinstance(document, dict) else None
        features = {"Feature": [document]}.get(
            str(kind), [{"type": "Feature", "geometry": document}]
        )
        self.features = document.get("features") if kind == "FeatureCollection" else features
        if not isinstance(self.features, list) or kind is None:
            raise InputError(f"{self.name} is not GeoJSON: it has no type or no features")
        layer.only_layer(self.name, str(document.get("name", Path(self.name).stem)), options.layer)
        layer.declare(given, job, _crs(document.pop("crs", None)), self.name, options)

    def _move(self, decimals: int | None) -> None:
        lines: list[Line] = []
        owners: list[int] = []
        for number, feature in enumerate(self.features):
            try:
                if not isinstance(feature, dict) or feature.get("type") != "Feature":
                    raise ValueError('its type is not "Feature"')
                if "crs" in feature:
                    raise ValueError("it has a CRS of its own")
                found = list(_lines(feature.get("geometry"), self.job.mirrors))
            except (ValueError, RecursionError, OverflowError) as error:
                raise InputError(f"{self.name}, feature {number + 1}: {error}") from None
            lines += found
            owners += [number] * len(found)
        positions = [position for line in lines for position in line]
        x, y, z = np.array([(*p, math.nan)[:3] for p in positions], dtype=float).reshape(-1, 3).T
        run, _ = layer.spread(np.array(list(map(len, lines)), dtype=int))
        owner = np.array(owners, dtype=int)[run]
        moved = layer.move(
            self.job, (x, y, z), run, owner, lambda at: f"{self.name}, feature {at + 1}"
        )
        layer.check_z(self.job, set(map(bool, ~np.isnan(z))), self.name)
        width = 3 if self.job.operation.heights else 2
        values = np.column_stack(moved[:width])
        for position, new in zip(
            positions,
            (values if decimals is None else values.round(decimals)).tolist(),
            strict=True,
        ):
            position[:width] = new[: len(position)]
        for holder in self.document, *self.features, *(f.get("geometry") for f in self.features):
            if holder and "bbox" in holder:
                _set_box(holder)

    def rewrite(self, path: Path) -> list[str]:
        self._move(9)
        self.document.pop("xy_coordinate_resolution", None)
        _save(self.document, path)
        return []

    def prepare(self, path: Path) -> Layer:
        """GDAL gets plain names, since it folds their case, and gives some a meaning."""
        self._move(None)
        holders = [self.document, *self.features] if "coordinates" not in self.document else []
        if foreign := sorted(
            {key for holder in holders for key in holder} - _MEMBERS - {"geometries"}
        ):
            self.job.warnings.append(f"not carried over: the members {', '.join(foreign[:20])}")
        rows = [
            dict(p) if isinstance(p := f.get("properties"), dict) else {} for f in self.features
        ]
        ids = [feature.get("id") for feature in self.features]
        if any(each not in (None, number) for number, each in enumerate(ids)):
            key = layer.free_name("id", {name.lower() for row in rows for name in row})
            if ids != [row.get("id") for row in rows]:
                rows = [{key: each} | row for each, row in zip(ids, rows, strict=True)]
        kinds = defaultdict[str, set[type]](set)
        for name, value in (item for row in rows for item in row.items()):
            kinds[name] |= {float if type(value) is int and abs(value) < 2**63 else type(value)} - {
                type(None)
            }
        plain = {name: f"f{number}" for number, name in enumerate(kinds)}
        mixed = {name for name, some in kinds.items() if len(some) > 1 or some & {int, list, dict}}
        for name in sorted(name for name in mixed if len(kinds[name]) > 1):
            self.job.warnings.append(
                f"field {name} has values of several types, so it becomes text"
            )

        def text(value: Any) -> Any:
            return (
                value
                if value is None or isinstance(value, str)
                else json.dumps(value, ensure_ascii=False)
            )

        features = [
            {
                "type": "Feature",
                "geometry": feature.get("geometry"),
                "properties": {plain[k]: text(v) if k in mixed else v for k, v in row.items()},
            }
            for feature, row in zip(self.features, rows, strict=True)
        ]
        _save({"type": "FeatureCollection", "features": features}, path)
        return Layer(
            reading={"DATE_AS_STRING": "YES"},
            mend=lambda columns: [(name, dict(columns)[key]) for name, key in plain.items()],
            empty=sum((f["geometry"] or {}).get("coordinates") == [] for f in features),
        )


def _save(document: Any, path: Path) -> None:
    """With a line for each feature."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    members = [
        '"features": [\n' + ",\n".join(map(encode, value)) + "\n]"
        if key == "features" and isinstance(value, list)
        else encode({key: value})[1:-1]
        for key, value in document.items()
    ]
    path.write_bytes(("{" + ", ".join(members) + "}\n").encode(errors="backslashreplace"))


def _crs(member: Any) -> str:
    """A file without the member is in longitude and latitude."""
    if not member:
        return "EPSG:4326"
    given = member.get("properties") if isinstance(member, dict) else None
    given = given if isinstance(given, dict) else {}
    name = str(
        given.get("name")
        or given.get("urn")
        or (f"EPSG:{given['code']}" if "code" in given else member)
    )
    name = re.sub(r"(?i)^urn:[\w-]+:def:crs:(\w+):[\d.]*:", r"\1:", name)
    return "EPSG:4326" if name.upper().endswith("CRS84") else name


def _lines(geometry: Any, reverse: bool = False) -> Iterator[Line]:
    """The checked positions of a geometry. `reverse` keeps a mirrored ring's sense."""
    if geometry is None:
        return
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _lines(part, reverse)
    elif kind not in _DEPTHS:
        raise ValueError(f"{kind[:40]!r} is not a type of geometry")
    elif geometry.get("coordinates") != []:
        for line in _nested(geometry.get("coordinates"), _DEPTHS[kind]):
            if reverse and "Polygon" in kind:
                line.reverse()
            yield from ([position] for position in line) if "Point" in kind else [line]


def _nested(value: Any, depth: int) -> Iterator[Line]:
    if isinstance(value, list) and depth > 1:
        for part in value:
            yield from _nested(part, depth - 1)
        return
    line = value if isinstance(value, list) and depth else [value]
    for position in line:
        if (depth and line is not value) or not (
            isinstance(position, list)
            and len(position) > 1
            and all(type(number) in (int, float) and math.isfinite(number) for number in position)
        ):
            raise ValueError(f"{json.dumps(position)[:80]} is not a position")
    yield line


def _set_box(holder: dict[str, Any]) -> None:
    features = holder["features"] if holder["type"] == "FeatureCollection" else [holder]
    shapes = (f.get("geometry") if f["type"] == "Feature" else f for f in features)
    size = 3 if isinstance(holder["bbox"], list) and len(holder["bbox"]) == 6 else 2
    axes = list(
        zip(*(p[:size] for shape in shapes for line in _lines(shape) for p in line), strict=False)
    )
    holder["bbox"] = [*map(min, axes), *map(max, axes)]
    if not axes:
        del holder["bbox"]
