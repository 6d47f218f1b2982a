"""Save in ISN93: each data set goes to a new file in one folder, and is added to the project."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QLabel, QProgressDialog

from . import datums, heights, layer_tree, project_changes, styles, towns
from .data_sets import DataSet
from .feedback import Feedback
from .rasters import warnings_of_joins
from .saved_names import stem_for
from .saving_vectors import save_vectors

#: The bar never gets there, because Qt closes a full one.
_END_OF_BAR = 101


@dataclass(frozen=True)
class Options:
    folder: Path
    #: The suffix of the file for a layer of points.
    points_as: str = ".gpkg"
    #: One of heights.TARGETS.
    height_target: str = heights.UNCHANGED


@dataclass
class Outcome:
    saved: list[DataSet] = field(default_factory=list)
    #: A warning asks the user to act. A note is only worth knowing.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def save_all(parent: Any, grids: dict[DataSet, towns.System], options: Options) -> Outcome:
    """Save each data set from its own grid. One that fails does not stop the others."""
    progress = QProgressDialog("", "Cancel", 0, _END_OF_BAR, parent)
    progress.setLabel(QLabel(textFormat=Qt.TextFormat.PlainText))
    progress.setWindowTitle("Save in ISN93")
    progress.setWindowModality(Qt.WindowModality.ApplicationModal)
    progress.setMinimumDuration(0)
    outcome, results = Outcome(), []
    try:
        for number, (data_set, system) in enumerate(grids.items(), 1):
            feedback = _feedback_on(progress, f"{number} of {len(grids)}: {data_set.name}")
            if new_layers := _save_or_undo(data_set, system, options, feedback):
                outcome.saved.append(data_set)
                results += [
                    layer_tree.Result(old, new, system.label)
                    for old, new in zip(data_set.layers, new_layers)
                ]
                outcome.warnings += [f"{data_set.name}: {text}" for text in feedback.warnings]
            else:
                outcome.warnings.append(
                    " ".join([f"{data_set.name}: not saved.", *feedback.errors])
                )
    finally:
        progress.reset()
        progress.deleteLater()
        earlier = layer_tree.add(results)
    outcome.warnings += project_changes.warnings(results, earlier)
    outcome.notes += project_changes.notes(results, earlier)
    rasters = [data_set.layers[0] for data_set in outcome.saved if data_set.is_raster]
    if len(rasters) > 1:
        outcome.warnings += warnings_of_joins(rasters)
    return outcome


def _feedback_on(progress: Any, label: str) -> Feedback:
    progress.setLabelText(label)
    progress.setValue(0)
    QApplication.processEvents()
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: progress.setValue(int(percent)))
    progress.canceled.connect(feedback.cancel)
    if progress.wasCanceled():
        feedback.cancel()
    return feedback


def _save_or_undo(
    data_set: DataSet, system: towns.System, options: Options, feedback: Feedback
) -> list[Any]:
    """Return the new layers. If there are none, no file of the data set is left."""
    file, new_layers = None, []
    try:
        if not feedback.isCanceled():
            file = _new_file(data_set, options)
            new_layers = _save(data_set, system, options.height_target, file, feedback)
    except OSError as error:
        feedback.reportError(f"Cannot write in {options.folder}: {error.strerror}.")
    except (QgsProcessingException, RuntimeError) as error:
        feedback.reportError(str(error))
    finally:
        if file and not new_layers:
            _remove_with_side_files(file)
    return new_layers


def _save(
    data_set: DataSet, system: towns.System, height_target: str, file: Path, feedback: Feedback
) -> list[Any]:
    height_offset = 0.0
    if height_target != heights.UNCHANGED and data_set.has_heights:
        height_offset = heights.offset(system, height_target)
    else:
        height_target = heights.UNCHANGED
    if data_set.is_vector:
        return save_vectors(data_set, system, height_offset, file, feedback)
    if not data_set.is_raster:
        raise QgsProcessingException("Only vector and raster layers can be converted.")
    (old,) = data_set.layers
    if not _convert_raster(old, system, height_target, file, feedback):
        return []
    new = QgsRasterLayer(str(file), file.stem)
    for warning in [
        *styles.copy_raster_style(old, new, height_offset),
        *styles.warnings_of_other_styles(old),
    ]:
        feedback.pushWarning(warning)
    return [new]


def _convert_raster(
    layer: Any, system: towns.System, height_target: str, file: Path, feedback: Feedback
) -> bool:
    town, axes = towns.place_in_lists(system)
    parameters = {
        "INPUT": layer,
        "TOWN": town,
        "AXES": axes,
        "TARGET_CRS": datums.isn93(),
        "HEIGHTS": list(heights.TARGETS).index(height_target),
        "OUTPUT": str(file),
    }
    tool = QgsApplication.processingRegistry().createAlgorithmById("istown:convertraster")
    _, succeeded = tool.run(parameters, QgsProcessingContext(), feedback)
    return bool(succeeded and not feedback.isCanceled())


def _new_file(data_set: DataSet, options: Options) -> Path:
    """Return a path whose name nothing in the folder has. So no file or side file is replaced."""
    if data_set.is_raster:
        suffix = ".tif"
    else:
        suffix = options.points_as if data_set.is_one_layer_of_points else ".gpkg"
    stem = stem_for(data_set.name)
    taken = {_first_part(path) for path in options.folder.iterdir()}
    name, number = stem, 1
    while name.lower() in taken:
        number += 1
        name = f"{stem}_{number}"
    return options.folder / (name + suffix)


def _remove_with_side_files(file: Path) -> None:
    """Remove what was written under a name from `_new_file`, such as NAME.gpkg-journal."""
    with suppress(OSError):
        for path in list(file.parent.iterdir()):
            if _first_part(path) == _first_part(file):
                path.unlink()


def _first_part(path: Path) -> str:
    return path.name.partition(".")[0].lower()
