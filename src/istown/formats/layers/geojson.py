"""GeoJSON: the same document, with new positions and boxes."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from istown import progress
from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import GEOJSON, geojson_geometry, layer
from istown.formats.layers.geojson_geometry import Line
from istown.formats.layers.geojson_properties import Properties, own_properties
from istown.formats.layers.layer import MovedLayer, Written
from istown.formats.layers.old_numbers import OldNumbers
from istown.formats.layers.vertices import Vertices, spread
from istown.formats.refusals import HoldsNoPointsError
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.formats.stored_crs import choose_source, note_crs
from istown.portable.advice import command, unused_name
from istown.text import decode_file

#: Any other member of a collection or a feature has no place in another format.
_KNOWN_MEMBERS = {"type", "name", "crs", "bbox", "xy_coordinate_resolution"}
_KNOWN_MEMBERS |= {"features", "id", "geometry", "geometries", "properties"}
_DECIMALS = 9
#: The whole document is held in memory, where it takes 10 to 20 times its size.
MAX_MEGABYTES = 500
_DEFAULT_CRS = "EPSG:4326"
_FEATURES_IN_A_REPORT = 1000


class GeoJson:
    format = GEOJSON

    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.given, self.options, self.name = given, options, given.name
        path = given.path()
        if path.stat().st_size > MAX_MEGABYTES * 1e6:
            raise _too_large(given, path)
        try:
            self.document = json.loads(decode_file(path.read_bytes()))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self.name} is not valid JSON: {error}") from None
        self.features = self._find_features()
        own_name = str(self.document.get("name", Path(self.name).stem))
        layer.check_layer_option(self.name, own_name, options.layer)
        self.declared = self._take_crs_members()
        self.crs = self.declared[0]

    def _take_crs_members(self) -> list[str]:
        """Remove the "crs" members, and return the CRSs that the geometries are in.

        A member applies to everything inside the object that has it.
        """
        own = _take_crs(self.document, _DEFAULT_CRS)
        found: dict[str, None] = {}
        for feature in (each for each in self.features if isinstance(each, dict)):
            found |= dict.fromkeys(_take_crss(feature.get("geometry"), _take_crs(feature, own)))
        return list(found) or [own]

    def _find_features(self) -> list[Any]:
        kind = self.document.get("type") if isinstance(self.document, dict) else None
        if kind == "Feature":
            return [self.document]
        if kind not in (None, "FeatureCollection"):
            return [{"type": "Feature", "geometry": self.document}]
        if kind and isinstance(features := self.document.get("features"), list):
            return features
        raise HoldsNoPointsError(f"{self.name} is not GeoJSON: it has no type or no features")

    def scan(self, scanned: ScanResult) -> None:
        note_crs(scanned, self.crs)
        _, vertices = self._read_positions(reverse_rings=False)
        vertices.add_to(scanned, self._where)

    def rewrite(self, path: Path, job: Job) -> Written:
        has_z = self._move(job, _DECIMALS)
        self.document.pop("xy_coordinate_resolution", None)
        _save(self.document, path)
        return Written([], has_z)

    def prepare(self, path: Path, job: Job) -> MovedLayer:
        has_z = self._move(job, decimals=None)
        if foreign := self._foreign_members():
            job.report.warnings.append(f"not carried over: the members {', '.join(foreign[:20])}")
        properties = Properties(self.features, job.report)
        geometries = [feature.get("geometry") for feature in self.features]
        features = [
            {"type": "Feature", "geometry": geometry, "properties": row}
            for geometry, row in zip(geometries, properties.for_gdal(), strict=True)
        ]
        _save({"type": "FeatureCollection", "features": features}, path)
        return MovedLayer(
            has_z=has_z,
            geometry_sizes=np.zeros(len(features), np.int64),
            features=len(features),
            read_options={"DATE_AS_STRING": "YES"},
            restore=properties.restore_names,
            empty_geometries=sum(each.get("coordinates") == [] for each in geometries if each),
        )

    def _foreign_members(self) -> list[str]:
        if "coordinates" in self.document:
            return []
        members = {key for holder in (self.document, *self.features) for key in holder}
        return sorted(members - _KNOWN_MEMBERS)

    def _where(self, index: int) -> str:
        return f"{self.name}, feature {index + 1}"

    def _read_positions(self, reverse_rings: bool) -> tuple[Line, Vertices]:
        lines: list[Line] = []
        owners: list[int] = []
        for index, feature in enumerate(self.features):
            if index % _FEATURES_IN_A_REPORT == 0:
                progress.report("reading", "feature", index, len(self.features))
            try:
                found = _lines_of(feature, reverse_rings)
            except (ValueError, RecursionError, OverflowError) as error:
                raise InputError(f"{self._where(index)}: {error}") from None
            lines += found
            owners += [index] * len(found)
        positions = [position for line in lines for position in line]
        x, y, z = np.array([(*p, math.nan)[:3] for p in positions], dtype=float).reshape(-1, 3).T
        line, _ = spread(np.array(list(map(len, lines)), dtype=int))
        return positions, Vertices(x, y, z, line, np.array(owners, dtype=int)[line])

    def _move(self, job: Job, decimals: int | None) -> bool:
        """Move every position, and return whether any has z."""
        if len(self.declared) > 1 and not self.options.override_crs:
            raise InputError(
                f"{self.name} declares several CRSs: {', '.join(self.declared[:5])}. If all of it "
                "is in one system, give --from with --override-crs"
            )
        choose_source(self.given, job, self.crs, self.name, self.options)
        positions, vertices = self._read_positions(reverse_rings=job.conversion.mirrors)
        moved = vertices.move(job, self._where)
        lacks_z = np.isnan(vertices.z)
        layer.check_heights(job, not lacks_z.all(), bool(lacks_z.any()), self.name)
        old_numbers = OldNumbers(len(self.features))
        old_numbers.add(vertices, range(len(self.features)))
        old_numbers.warn(job, self.name, lambda index: own_properties(self.features[index]))
        size = 3 if job.conversion.converts_heights else 2
        values = np.column_stack(moved[:size])
        if decimals is not None:
            values = values.round(decimals)
        for position, new in zip(positions, values.tolist(), strict=True):
            position[:size] = new[: len(position)]
        self._renew_boxes()
        return not lacks_z.all()

    def _renew_boxes(self) -> None:
        geometries = [feature.get("geometry") for feature in self.features]
        for holder in self.document, *self.features, *geometries:
            if holder and "bbox" in holder:
                geojson_geometry.renew_bbox(holder)


def _too_large(given: Source, path: Path) -> InputError:
    megabytes = math.ceil(path.stat().st_size / 1e6)
    message = (
        f"{given.name} is {megabytes} MB, and istown reads GeoJSON only up to {MAX_MEGABYTES} MB. "
        "A GeoPackage has no such limit. Save the layer as one in QGIS, and convert that"
    )
    if path in given.paths:  # and is not a scratch copy of a pipe
        copy = unused_name(path.with_suffix(".gpkg"))
        message += f". Or make it with: {command('ogr2ogr -f GPKG', copy, path)}"
    return InputError(message)


def _lines_of(feature: Any, reverse_rings: bool) -> list[Line]:
    if not isinstance(feature, dict) or feature.get("type") != "Feature":
        raise ValueError('its type is not "Feature"')
    return list(geojson_geometry.lines(feature.get("geometry"), reverse_rings))


def _save(document: dict[str, Any], path: Path) -> None:
    """Write the document, with one line for each feature."""
    encode, members = json.JSONEncoder(ensure_ascii=False).encode, []
    for key, value in document.items():
        if key == "features" and isinstance(value, list):
            members.append('"features": [\n' + ",\n".join(map(encode, value)) + "\n]")
        else:
            members.append(f"{encode(key)}: {encode(value)}")
    path.write_bytes(("{" + ", ".join(members) + "}\n").encode(errors="backslashreplace"))


def _take_crss(geometry: Any, inherited: str) -> list[str]:
    """Remove and return the CRS of a geometry, or of each part of a collection.

    PostGIS puts the "crs" member there.
    """
    if not isinstance(geometry, dict):
        return []
    own, parts = _take_crs(geometry, inherited), geometry.get("geometries")
    if isinstance(parts, list):
        return [crs for part in parts for crs in _take_crss(part, own)]
    return [own]


def _take_crs(holder: dict[str, Any], inherited: str) -> str:
    """Remove an object's "crs" member, and return its CRS, or `inherited` if it has none.

    The member would not be true of the output.
    """
    member = holder.pop("crs", None)
    if not member:
        return inherited
    name = re.sub(r"(?i)^urn:[\w-]+:def:crs:(\w+):[\d.]*:", r"\1:", _crs_name(member))
    return _DEFAULT_CRS if name.upper().endswith("CRS84") else name


def _crs_name(member: Any) -> str:
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict):
        if name := properties.get("name") or properties.get("urn"):
            return str(name)
        if "code" in properties:
            return f"EPSG:{properties['code']}"
    return str(member)
