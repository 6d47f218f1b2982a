"""Which types of geometry a layer has, and what each format makes of them."""

import struct
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from istown.errors import InputError
from istown.formats.format import AnyFormat
from istown.formats.layers import GEOJSON, GEOPACKAGE, SHAPEFILE, wkb

#: As pyogrio names them.
_NAMES = {
    wkb.POINT: "Point",
    wkb.LINE: "LineString",
    wkb.POLYGON: "Polygon",
    wkb.MULTIPOINT: "MultiPoint",
    wkb.MULTILINE: "MultiLineString",
    wkb.MULTIPOLYGON: "MultiPolygon",
}
_MULTI = {wkb.POINT: wkb.MULTIPOINT, wkb.LINE: wkb.MULTILINE, wkb.POLYGON: wkb.MULTIPOLYGON}
_FLAT_POINT = wkb.Type(wkb.POINT, has_z=False, has_m=False)
_XY_BYTES = 16


class GeometryTypes:
    def __init__(self) -> None:
        self._types: set[wkb.Type] = set()
        self._drops_z = False

    def add(self, shapes: Any) -> None:
        """Record the types in an Arrow array of WKB."""
        heads = pc.unique(pc.binary_slice(shapes, 0, wkb.HEAD)).drop_null().to_pylist()
        self._types.update(map(wkb.type_of, heads))

    def drop_z_of_points(self) -> None:
        """Make a layer of little-endian points into one without z."""
        self._types, self._drops_z = {_FLAT_POINT}, True

    @property
    def kinds(self) -> set[int]:
        return {each.kind for each in self._types}

    @property
    def families(self) -> set[str]:
        return {_NAMES.get(kind, "collection").removeprefix("Multi") for kind in self.kinds}

    @property
    def is_one_family(self) -> bool:
        return len(self.families) == 1 and "collection" not in self.families

    @property
    def has_z(self) -> bool:
        return any(each.has_z for each in self._types)

    @property
    def has_m(self) -> bool:
        return any(each.has_m for each in self._types)

    @property
    def z_varies(self) -> bool:
        return self.has_z and not all(each.has_z for each in self._types)

    def losses(self, format: AnyFormat, has_empty: bool) -> list[str]:
        """Return what the format changes in these geometries. Raise if it cannot hold them."""
        if format is SHAPEFILE and self.families and not self.is_one_family:
            raise InputError(
                f"the layer has geometries of kinds {', '.join(sorted(self.families))}, which one "
                "Shapefile cannot hold; write a GeoPackage"
            )
        found = []
        if format is GEOJSON and self.has_m:
            found.append("M values are dropped")
        if has_empty and (format is SHAPEFILE or (format is GEOJSON and wkb.POINT in self.kinds)):
            found.append("empty geometries may become null")
        if format is SHAPEFILE and self.z_varies:
            found.append("geometries without z get z = 0")
        return found

    def fitted(self, shapes: Any, format: AnyFormat) -> Any:
        """Return the geometries of a batch, in the form that the layer's type needs."""
        if self._drops_z:
            change = _without_z
        elif len(self.kinds) > 1 and self._gets_one_type(format):
            change = _as_multi
        else:
            return shapes
        return pa.array([shape and change(shape) for shape in shapes.to_pylist()], pa.binary())

    def _gets_one_type(self, format: AnyFormat) -> bool:
        if format is GEOJSON or (format is GEOPACKAGE and self.z_varies):
            return False
        return self.is_one_family

    def layer_type(self, format: AnyFormat, declared: str) -> str:
        """Return a type of layer that fits every geometry."""
        if not self.kinds:
            return declared
        if not self._gets_one_type(format):
            return "Unknown"
        name = _NAMES[max(self.kinds)]
        if not self.has_m:
            return f"{name} Z" if self.has_z else name
        if self.has_z:
            return f"Measured 3D {name}"
        return "PointM" if name == "Point" else f"Measured {name}"


def _without_z(shape: bytes) -> bytes:
    return _FLAT_POINT.head() + shape[wkb.HEAD : wkb.HEAD + _XY_BYTES]


def _as_multi(shape: bytes) -> bytes:
    old = wkb.type_of(shape)
    if old.kind not in _MULTI:
        return shape
    return old._replace(kind=_MULTI[old.kind]).head() + struct.pack("<I", 1) + shape
