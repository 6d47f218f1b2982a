"""The names of the new files and of their tables."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsWkbTypes

from .data_sets import has_own_name, source_of

_SUFFIX = "_isn93"
_MAX_NAME_LENGTH = 80
_KINDS = QgsWkbTypes.GeometryType
_PART_NAMES = {
    _KINDS.PointGeometry: "points",
    _KINDS.LineGeometry: "lines",
    _KINDS.PolygonGeometry: "areas",
}
#: GDAL refuses a table whose name starts with one of these.
_RESERVED = "gpkg", "sqlite_"


def stem_for(name: str) -> str:
    return re.sub(r"\W+", "_", name)[:_MAX_NAME_LENGTH] + _SUFFIX


def table_names(layers: list[Any], stem: str) -> list[str]:
    """Return a name for each table in the file with this stem."""
    names: list[str] = []
    for layer in layers:
        name = first_choice = _table_name(layer, layers, stem)
        number = 1
        while name.lower() in map(str.lower, names):
            number += 1
            name = f"{first_choice}_{number}"
        names.append(name)
    return [f"layer_{name}" if name.lower().startswith(_RESERVED) else name for name in names]


def _table_name(layer: Any, layers: list[Any], stem: str) -> str:
    """Name a part of a drawing as the user did, or else by its kind of geometry."""
    kind = _PART_NAMES.get(layer.geometryType(), "other")
    if len(layers) == 1:
        is_unnamed_part = source_of(layer).is_part and not has_own_name(layer)
        return f"{stem}_{kind}" if is_unnamed_part else stem
    if not has_own_name(layer):
        return f"{stem}_{kind}"
    number_of_file = stem.rpartition(_SUFFIX)[2]
    name = stem_for(layer.name()) + number_of_file
    has_namesake = sum(each.name() == layer.name() for each in layers) > 1
    return f"{name}_{kind}" if has_namesake else name
