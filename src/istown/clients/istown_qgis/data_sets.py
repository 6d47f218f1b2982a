"""Which of the selected layers belong together. QGIS splits a drawing into several layers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from . import towns
from .rasters import is_elevation_model

#: GDAL's names for the formats in which a whole file is one drawing.
_CAD_FORMATS = "DXF", "DGN", "DGNv8", "CAD", "DWG"
#: In these formats, each feature has a style of its own.
_DRAWING_FORMATS = *_CAD_FORMATS, "MapInfo File"


@dataclass(frozen=True, eq=False)
class DataSet:
    """One layer, or the parts of one drawing. It has one grid, and is saved to one file."""

    layers: list[Any]

    @property
    def name(self) -> str:
        """Return the name of the layer, or of the file if that says more."""
        first = self.layers[0]
        has_name_of_table = is_drawing(first) and first.name() == source_of(first).table
        if self.path and (len(self.layers) > 1 or has_name_of_table):  # such as "entities"
            return self.path.stem
        return str(first.name())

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
