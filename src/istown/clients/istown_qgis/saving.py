"""Save in ISN93: each layer to a new file in one folder, which is then added to the project."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QProgressDialog

from . import datums, towns


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.said: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.said.append(text)

    def reportError(self, text: str, fatal: bool = False) -> None:
        self.said.append(text)


def save_all(
    parent: Any, layers: list[Any], system: towns.System, folder: Path, points_as: str
) -> tuple[list[Path], list[str]]:
    """The files that were written, and what the user should be told."""
    progress = QProgressDialog("", "Cancel", 0, 101, parent)
    progress.setWindowTitle("Save in ISN93")
    progress.setWindowModality(Qt.WindowModality.ApplicationModal)
    progress.setMinimumDuration(0)
    written, remarks, rasters = [], [], []
    for number, layer in enumerate(layers, 1):
        progress.setLabelText(f"{layer.name()} ({number} of {len(layers)})")
        progress.setValue(0)
        QApplication.processEvents()
        feedback, file = _Feedback(), _new_file(folder, layer, points_as)
        feedback.progressChanged.connect(lambda percent: progress.setValue(int(percent)))
        progress.canceled.connect(feedback.cancel)
        if not progress.wasCanceled() and _convert(layer, system, file, feedback):
            _add_to_project(layer, file)
            written.append(file)
            if isinstance(layer, QgsRasterLayer):
                rasters.append(layer)
        else:
            file.unlink(missing_ok=True)
            feedback.said.insert(0, "not saved.")
        if feedback.said:
            remarks.append(f"{layer.name()}: {' '.join(feedback.said)}")
    progress.deleteLater()
    if len(rasters) > 1:
        from .rasters import warnings_of_joins

        remarks += warnings_of_joins(rasters)
    return written, remarks


def has_points(layer: Any) -> bool:
    points = QgsWkbTypes.GeometryType.PointGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == points


def _new_file(folder: Path, layer: Any, points_as: str) -> Path:
    """Its name is one that nothing in the folder has, so no file or side file is replaced."""
    if isinstance(layer, QgsRasterLayer):
        suffix = ".tif"
    else:
        suffix = points_as if has_points(layer) else ".gpkg"
    stem = re.sub(r"\W+", "_", layer.name())[:80] + "_isn93"
    taken = {path.name.partition(".")[0].lower() for path in folder.iterdir()}
    name, number = stem, 1
    while name.lower() in taken:
        number += 1
        name = f"{stem}_{number}"
    return folder / (name + suffix)


def _convert(layer: Any, system: towns.System, file: Path, feedback: _Feedback) -> bool:
    if not isinstance(layer, (QgsRasterLayer, QgsVectorLayer)):
        feedback.reportError("Only vector and raster layers can be converted.")
        return False
    name = "convertraster" if isinstance(layer, QgsRasterLayer) else "convertlayer"
    tool = QgsApplication.processingRegistry().createAlgorithmById(f"istown:{name}")
    town, axes = towns.place_in_lists(system)
    values = {"INPUT": layer, "TOWN": town, "AXES": axes, "TARGET_CRS": datums.isn93()}
    _, succeeded = tool.run({**values, "OUTPUT": str(file)}, QgsProcessingContext(), feedback)
    return bool(succeeded and not feedback.isCanceled())


def _add_to_project(old: Any, file: Path) -> None:
    kind = QgsRasterLayer if file.suffix == ".tif" else QgsVectorLayer
    new = kind(str(file), file.stem)
    is_same_raster = kind is QgsRasterLayer and new.bandCount() == old.bandCount()
    if file.suffix == ".gpkg" or is_same_raster:
        crs, style = new.crs(), QgsMapLayerStyle()
        style.readFromLayer(old)
        style.writeToLayer(new)
        new.setCrs(crs)
    if is_same_raster:  # the old style ignores a no-data value that the old file did not have
        for band in range(1, new.bandCount() + 1):
            new.dataProvider().setUseSourceNoDataValue(band, True)
    if file.suffix == ".gpkg":
        new.saveStyleToDatabase(file.stem, "", True, "")
    QgsProject.instance().addMapLayer(new)
