"""Which of the selected layers belong together. QGIS splits a drawing into several layers."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from . import towns
from .layer_tree import groups_around
from .rasters import is_elevation_model

#: GDAL's names for the formats in which a whole file is one drawing.
_CAD_FORMATS = "DXF", "DGN", "DGNv8", "CAD", "DWG"
#: In these formats, each feature has a style of its own.
_DRAWING_FORMATS = *_CAD_FORMATS, "MapInfo File"
#: QGIS may put one of these in the name of a part.
_GEOMETRY_TYPE = re.compile(r"(multi)?(point|linestring|polygon)(z|m|zm|25d)?")


@dataclass(frozen=True, eq=False)
class DataSet:
    """One layer, or the parts of one drawing. It has one grid, and is saved to one file."""

    layers: list[Any]

    @cached_property
    def name(self) -> str:
        """Return its name. If a layer in another group has that name too, its groups come first."""
        first = self.layers[0]
        has_namesake = any(
            _name_of([layer]) == _name_of([first]) and groups_around(layer) != groups_around(first)
            for layer in QgsProject.instance().mapLayersByName(first.name())
            if layer not in self.layers
        )
        groups = [group.name() for group in groups_around(first)] if has_namesake else []
        return " / ".join([*groups, _name_of(self.layers)])

    @property
    def path(self) -> Path | None:
        file = source_of(self.layers[0]).file
        return Path(file).absolute() if file else None

    @property
    def is_raster(self) -> bool:
        return isinstance(self.layers[0], QgsRasterLayer)

    @property
    def is_vector(self) -> bool:
        return isinstance(self.layers[0], QgsVectorLayer)

    @property
    def is_one_layer_of_points(self) -> bool:
        if not self.is_vector or len(self.layers) > 1:
            return False
        return bool(self.layers[0].geometryType() == QgsWkbTypes.GeometryType.PointGeometry)

    @cached_property
    def has_heights(self) -> bool:
        """Return whether it is an elevation model, or has a Z value other than 0."""
        if self.is_vector:
            return any(map(_has_z_values, self.layers))
        return is_elevation_model(self.layers[0])


class Source(NamedTuple):
    #: As GDAL opens it. It is empty if the layer is not from a file.
    file: str
    #: The name or the number of its table in that file.
    table: str | int
    #: Whether the layer shows only the points, the lines or the areas of that table.
    is_part: bool


def source_of(layer: Any) -> Source:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    file = "".join(parts.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    table = parts.get("layerName") or parts.get("layerId") or 0
    return Source(file, table, is_part=bool(parts.get("geometryType")))


def is_drawing(layer: Any) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.storageType() in _DRAWING_FORMATS


def has_own_name(layer: Any) -> bool:
    """Return whether a layer's name says more than its file, its table and its geometry type."""
    source = source_of(layer)
    given = _words(f"{Path(source.file).name} {source.table} entities elements")
    return not all(_GEOMETRY_TYPE.fullmatch(word) for word in _words(layer.name()) - given)


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))


def _name_of(layers: list[Any]) -> str:
    """Return the name of the layer, or of the file if that says more."""
    first, source = layers[0], source_of(layers[0])
    has_name_of_table = is_drawing(first) and first.name() == source.table  # such as "entities"
    if source.file and (len(layers) > 1 or has_name_of_table):
        return Path(source.file).stem
    return str(first.name())


def data_sets_of(layers: list[Any]) -> list[DataSet]:
    """Return the data sets of some layers, in the order of their first layers."""
    parts: dict[object, list[Any]] = {}
    for layer in layers:
        parts.setdefault(_whole_of(layer) or layer.id(), []).append(layer)
    return [data_set for each in parts.values() for data_set in _split_by_grid(each)]


def _whole_of(layer: Any) -> tuple[object, ...] | None:
    """Return what the parts of one drawing or one mixed table share. Other layers give None."""
    if layer.providerType() != "ogr":
        return None
    source = source_of(layer)
    if layer.storageType() in _CAD_FORMATS:
        return (source.file,)
    return (source.file, source.table) if source.is_part else None


def _split_by_grid(parts: list[Any]) -> list[DataSet]:
    """Keep the parts together, unless the user has placed them in different grids."""
    by_grid: dict[str, list[Any]] = {}
    for layer in parts:
        declared = towns.declared(layer.crs())
        by_grid.setdefault(declared[0].label if declared else "", []).append(layer)
    if len(by_grid.keys() - {""}) > 1:
        return [DataSet(layers) for layers in by_grid.values()]
    return [DataSet(parts)]


def _has_z_values(layer: Any) -> bool:
    if not QgsWkbTypes.hasZ(layer.wkbType()):
        return False
    for feature in layer.getFeatures(QgsFeatureRequest().setNoAttributes()):
        if any(abs(vertex.z()) > 0 for vertex in feature.geometry().vertices()):
            return True
    return False
