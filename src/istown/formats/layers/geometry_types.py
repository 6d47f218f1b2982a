"""Which types of geometry a layer has, and what each format makes of them."""

import struct
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from istown.errors import InputError
from istown.formats.format import Format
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


class GeometryTypes:
    def __init__(self, shapes: Any) -> None:
        """`shapes` is an Arrow array of WKB."""
        self.shapes = shapes
        heads = pc.unique(pc.binary_slice(shapes.drop_null(), 0, wkb.HEAD)).to_pylist()
        types = [wkb.type_of(head) for head in heads]
        self.kinds = {each.kind for each in types}
        self.families = {_NAMES.get(k, "collection").removeprefix("Multi") for k in self.kinds}
        self.has_z = any(each.has_z for each in types)
        self.has_m = any(each.has_m for each in types)
        self.z_varies = self.has_z and not all(each.has_z for each in types)
        self.is_one_family = len(self.families) == 1 and "collection" not in self.families

    def losses(self, format: Format, has_empty: bool) -> list[str]:
        """Raises if the format cannot hold them at all."""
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

    def for_layer(self, format: Format, declared: str) -> tuple[Any, str]:
        """The geometries, and a type of layer that fits every one."""
        if not self.kinds:
            return self.shapes, declared
        if not self.is_one_family or format is GEOJSON or (format is GEOPACKAGE and self.z_varies):
            return self.shapes, "Unknown"
        if len(self.kinds) == 1:
            return self.shapes, self._layer_type()
        multi = [shape and _as_multi(shape) for shape in self.shapes.to_pylist()]
        return pa.array(multi, pa.binary()), self._layer_type()

    def _layer_type(self) -> str:
        name = _NAMES[max(self.kinds)]
        if not self.has_m:
            return f"{name} Z" if self.has_z else name
        if self.has_z:
            return f"Measured 3D {name}"
        return "PointM" if name == "Point" else f"Measured {name}"


def _as_multi(shape: bytes) -> bytes:
    old = wkb.type_of(shape)
    if old.kind not in _MULTI:
        return shape
    return old._replace(kind=_MULTI[old.kind]).head() + struct.pack("<I", 1) + shape
