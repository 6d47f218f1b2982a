"""Columns for the new coordinates, in formats that hold no geometry."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFields, QgsWkbTypes

from .columns import add_number, add_text

_TABLES = ".csv", ".xlsx", ".ods"


class TableColumns:
    """A column for each coordinate of a point, or one of WKT. Other formats get none."""

    def __init__(self, fields: Any, kind: Any, file: str, axes: list[str]) -> None:
        self.fields = QgsFields(fields)
        self._is_point = QgsWkbTypes.flatType(kind) == QgsWkbTypes.Type.Point
        self._decimals = 9 if "lon" in axes else 3
        self._names: list[str] = []
        if file.lower().endswith(_TABLES):
            height = ["z"] if QgsWkbTypes.hasZ(kind) else []
            self._names = [*axes, *height] if self._is_point else ["wkt"]
        add_column = add_number if self._is_point else add_text
        for name in self._names:
            add_column(self.fields, name)

    def fill(self, feature: Any) -> None:
        if self._names:
            feature.setAttributes(feature.attributes() + self._values(feature.geometry()))

    def _values(self, geometry: Any) -> list[Any]:
        if geometry.isEmpty():
            return [None] * len(self._names)
        if not self._is_point:
            return [geometry.asWkt(self._decimals)]
        point = geometry.vertexAt(0)
        values = [round(value, self._decimals) for value in (point.x(), point.y(), point.z())]
        return values[: len(self._names)]
