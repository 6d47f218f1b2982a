"""Copying one vector layer to ISN93, with the columns and the style that keep its look."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from . import geopackage, style_limits, styles
from .drawing_styles import DrawingStyles
from .excel_csv import ExcelCsv
from .feedback import Feedback
from .label_positions import LabelPositions
from .moving import Move, check_kind
from .table_columns import TableColumns
from .table_writer import TableWriter

#: QGIS shows this for a byte that the layer's encoding does not have.
_UNKNOWN_LETTER = "\ufffd"
#: An older QGIS may refuse to write a column of JSON, which every DGN file has.
_FIRST_WITH_JSON = 34000


class VectorCopy:
    """Writes one layer to a table of a file, and then loads that table.

    `entity_styles` has GDAL's style string for each feature, if the layer is a drawing.
    """

    def __init__(
        self, layer: Any, file: Path, table: str, move: Move, entity_styles: dict[int, str]
    ) -> None:
        self.layer, self._file, self._table, self._move = layer, file, table, move
        self._is_geopackage = file.suffix == ".gpkg"
        self._keeps_json = self._is_geopackage and Qgis.QGIS_VERSION_INT >= _FIRST_WITH_JSON
        self._has_unknown_letters = False
        #: The numbers of the old features that were written.
        self.written: set[int] = set()
        positions = LabelPositions(layer, move.system)
        self._kept = _columns_to_keep(layer, positions.old_columns())
        self._fields = QgsFields()
        for index in self._kept:
            self._fields.append(self._writable(layer.fields()[index]))
        #: Each adds columns, in this order, and then makes the new style use them.
        self._looks: list[LabelPositions | DrawingStyles] = []
        if self._is_geopackage:
            positions.add_columns(self._fields)
            self._looks.append(positions)
            if any(entity_styles.values()):
                self._looks.append(DrawingStyles(layer, entity_styles, move.system, self._fields))

    def _writable(self, field: Any) -> Any:
        if field.type() == QVariant.Map and not self._keeps_json:
            return QgsField(field.name(), QVariant.String)
        return field

    def write(self, feedback: Feedback) -> None:
        kind = self.layer.wkbType()
        coordinates = TableColumns(self._fields, kind, str(self._file), ["east", "north"])
        with closing(self._open(coordinates.fields, feedback)) as writer:
            for old in self._old_features(feedback):
                new = self._moved(old)
                coordinates.fill(new)
                if not self._is_geopackage:
                    new.clearGeometry()
                writer.add(new)
                self.written.add(old.id())
        if self._has_unknown_letters:
            feedback.pushWarning(
                f"Some letters were read as {_UNKNOWN_LETTER}. Set the encoding of the old layer "
                "to windows-1252, and save it again."
            )

    def _open(self, fields: Any, feedback: Feedback) -> ExcelCsv | TableWriter:
        if self._file.suffix == ".csv":
            return ExcelCsv(self._file, fields)
        if not self._is_geopackage:
            return TableWriter(self._file, "ISN93", fields, QgsWkbTypes.Type.NoGeometry, [])
        table = geopackage.table_for(fields, self.layer.wkbType(), self.layer.getFeatures)
        for warning in table.warnings:
            feedback.pushWarning(warning)
        return TableWriter(self._file, self._table, table.fields, table.kind, table.options)

    def _old_features(self, feedback: Feedback) -> Iterator[Any]:
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.EmbeddedSymbols)
        count = self.layer.featureCount()
        for done, feature in enumerate(self.layer.getFeatures(request)):
            if feedback.isCanceled():
                return
            yield feature
            feedback.setProgress(100 * done // max(count, done + 1))

    def _moved(self, old: Any) -> Any:
        attributes = old.attributes()
        values = [attributes[index] for index in self._kept]
        if not self._keeps_json:
            values = list(map(_json_as_text, values))
        if any(isinstance(value, str) and _UNKNOWN_LETTER in value for value in values):
            self._has_unknown_letters = True
        for look in self._looks:
            values += look.values(old)
        new = QgsFeature(self._fields)
        new.setAttributes(values)
        if not old.geometry().isEmpty():
            check_kind(old, self.layer.wkbType())
            geometry = old.geometry()
            if QgsWkbTypes.hasZ(self.layer.wkbType()):
                geometry.get().addZValue(0)  # a flat entity of a drawing lies at the height 0
            new.setGeometry(self._move(geometry, old.id()))
        return new

    def load(self, feedback: Feedback) -> Any:
        """Return the new layer, with its style. A GeoPackage stores that style too."""
        if not self._is_geopackage:
            return QgsVectorLayer(str(self._file), self._file.stem)
        new = QgsVectorLayer(f"{self._file}|layername={self._table}", self._table)
        if not new.isValid() or new.featureCount() != len(self.written):
            del new  # Windows cannot remove the file while it is open
            raise QgsProcessingException(f"Cannot write {self._file.name}. Is the disk full?")
        styles.copy_vector_style(self.layer, new)
        for look in self._looks:
            look.restyle(new)
        new.saveStyleToDatabase(self._table, "", True, "")
        limits = style_limits.warnings(self.layer, new, self.written, self._move.system)
        for warning in [*limits, *styles.warnings_of_other_styles(self.layer)]:
            feedback.pushWarning(warning)
        return new


def _json_as_text(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, dict) else value


def _columns_to_keep(layer: Any, old_positions: set[str]) -> list[int]:
    """Return the places of all columns, except the hidden ones where Move Label put positions."""
    return [
        index
        for index, name in enumerate(layer.fields().names())
        if not (name in old_positions and layer.isAuxiliaryField(index)[0])
    ]
