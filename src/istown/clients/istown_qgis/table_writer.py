"""Writing features in ISN93 to a table of a GeoPackage, or to an Excel workbook."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingException,
    QgsVectorFileWriter,
)

from . import datums

_DRIVERS = {".gpkg": "GPKG", ".xlsx": "XLSX"}


class TableWriter:
    def __init__(self, file: Path, name: str, fields: Any, kind: Any, options: list[str]) -> None:
        settings = QgsVectorFileWriter.SaveVectorOptions()
        settings.driverName, settings.fileEncoding = _DRIVERS[file.suffix], "UTF-8"
        settings.layerName, settings.layerOptions = name, options
        if file.exists():
            actions = QgsVectorFileWriter.ActionOnExistingFile
            settings.actionOnExistingFile = actions.CreateOrOverwriteLayer
        context = QgsCoordinateTransformContext()
        self._writer = QgsVectorFileWriter.create(
            str(file), fields, kind, datums.isn93(), context, settings
        )
        if self._writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = self._writer.errorMessage()
            self.close()
            raise QgsProcessingException(f"Cannot write {file.name}: {message}")

    def add(self, feature: Any) -> None:
        if not self._writer.addFeature(feature):
            raise QgsProcessingException(f"A feature was not written: {self._writer.lastError()}")

    def close(self) -> None:
        """Close the file. QGIS does that only when its writer is deleted."""
        self._writer = None
