"""The dialog "Set town grid…"."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProcessingException, QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLabel,
    QRadioButton,
    QVBoxLayout,
)

from . import datums, ranking, saving, towns
from .points import warn
from .preview import Preview

_WHO = {
    "report": "as in the 1999 report",
    "map": "as x, y on most old maps",
    "en": "as in north-up CAD and GIS",
}
_POINT_FORMATS = {"GeoPackage": ".gpkg", "Excel table": ".xlsx", "CSV table": ".csv"}
_LAST_CHOICE, _LAST_FOLDER = "istown/last_choice", "istown/last_folder"
_CREDIT = "Blue: today's coast, © OpenStreetMap contributors. Grey: houses, from Staðfangaskrá."


class SetGridDialog(QDialog):
    """Shows each choice at once, and takes that back unless it is kept."""

    def __init__(self, iface: Any, layers: list[Any]) -> None:
        super().__init__(iface.mainWindow())
        self.setObjectName("istownSetGrid")
        what = layers[0].name() if len(layers) == 1 else f"{len(layers)} layers"
        self.setWindowTitle(f"Set town grid: {what}")
        self.iface, self.trial = iface, Preview(iface, layers)
        self.sample = ranking.Sample(ranking.points_of_layers(layers))
        self.ranked = self.sample.ranked()
        self._add_choices()
        self._add_buttons()
        self._lay_out(layers)
        if first := self._first_choice(layers):
            town, axes = towns.place_in_lists(first)
            self.town.setCurrentIndex(town)
            self.axes.button(axes).setChecked(True)
            self.preview()
        self.town.currentIndexChanged.connect(self.preview)
        self.axes.buttonClicked.connect(self.preview)
        QgsProject.instance().layersWillBeRemoved.connect(self._close_if_removed)

    def _add_choices(self) -> None:
        self.town = QComboBox()
        self.town.setToolTip("The town whose grid the layer was drawn or measured in")
        self.town.setPlaceholderText("Choose the town")
        fitting = {system.code for system in towns.systems() if self.sample.fits(system)}
        for town in towns.towns():
            remark = " (the numbers fit)" if town.code in fitting else ""
            self.town.addItem(f"{town.code}: {town.town}{remark}")
        self.town.setCurrentIndex(-1)
        self.axes = QButtonGroup(self)
        for index, (name, meaning) in enumerate(towns.AXES.items()):
            button = QRadioButton(f"{name}: {_WHO[name]}", self, enabled=False, toolTip=meaning)
            self.axes.addButton(button, index)
        self.points_as = QComboBox(toolTip="A table gets columns with the new coordinates")
        for name, suffix in _POINT_FORMATS.items():
            self.points_as.addItem(name, suffix)

    def _add_buttons(self) -> None:
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.keep = self.buttons.button(standard.Ok)
        self.keep.setText("Keep")
        self.keep.setToolTip("Give the layers this CRS in the project, and write no file")
        self.save = self.buttons.addButton("Save in ISN93…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save.setToolTip("Write a new file for each layer, in a folder that you choose")
        self.keep.setEnabled(False)
        self.save.setEnabled(False)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.save.clicked.connect(self._save)

    def _lay_out(self, layers: list[Any]) -> None:
        form, choices = QFormLayout(self), QVBoxLayout()
        for button in self.axes.buttons():
            choices.addWidget(button)
        form.addRow(_label(" ".join([ranking.advice(self.ranked), *_own_crss(layers)])))
        form.addRow("Town", self.town)
        form.addRow("Axes", choices)
        if any(map(saving.has_points, layers)):
            form.addRow("Save points as", self.points_as)
        self.verdict = _label("")
        self.verdict.setMinimumSize(620, 7 * self.fontMetrics().height())
        form.addRow(self.verdict)
        form.addRow(self.buttons)

    def _first_choice(self, layers: list[Any]) -> towns.System | None:
        """The layers' own grid; or the last choice, unless the ground speaks against it."""
        for layer in layers:
            if declared := towns.declared(layer.crs()):
                return declared[0]
        last = towns.find(QgsSettings().value(_LAST_CHOICE, ""))
        if last and ranking.is_plausible(last, self.ranked):
            return last
        return self.ranked[0].system if self.ranked else None

    def chosen(self) -> towns.System | None:
        choice = self.town.currentIndex(), self.axes.checkedId()
        return towns.pick(*choice) if min(choice) >= 0 else None

    def preview(self, *_: object) -> None:
        for index, button in enumerate(self.axes.buttons()):
            each = towns.pick(self.town.currentIndex(), index)
            first, second = each.directions
            where = "" if self.sample.fits(each) else ": outside the town"
            button.setText(f"X is {first}, Y is {second}, {_WHO[each.axes]}{where}")
            button.setEnabled(True)
        system = self.chosen()
        if system is None:
            self.verdict.setText("Now choose the axes, and watch the layer move on the map.")
            return
        self.keep.setEnabled(True)
        self.save.setEnabled(True)
        self.trial.show(system)
        self.verdict.setText("\n".join(self._remarks(system)))

    def _remarks(self, system: towns.System) -> list[str]:
        where = f": {self.sample.landing(system)}" if self.sample.x.size else ""
        remarks = [self.sample.warning(system) or f"Shown as {system}{where}."]
        remarks.append(f"Accuracy: {system.accuracy}.")
        remarks.append(
            "Keep changes no file. Tools such as Aspect, Offset lines and Warp then go by the "
            "grid's directions or the file's CRS, so save in ISN93 before you use them."
        )
        if self.trial.shows_ground:
            remarks.append(_CREDIT)
        try:
            datums.transforms(datums.isn93(), QgsProject.instance().crs())
        except QgsProcessingException as error:
            remarks.append(f"About the project's CRS: {error}")
        return remarks

    def _close_if_removed(self, removed: list[str]) -> None:
        if any(layer.id() in removed for layer in self.trial.layers):
            self.reject()

    def _save(self) -> None:
        system, settings = self.chosen(), QgsSettings()
        start = settings.value(_LAST_FOLDER, QgsProject.instance().homePath())
        folder = QFileDialog.getExistingDirectory(self, "A folder for the ISN93 files", start)
        if not (system and folder):
            return
        settings.setValue(_LAST_FOLDER, folder)
        layers, points_as = self.trial.layers, self.points_as.currentData()
        written, remarks = saving.save_all(self, layers, system, Path(folder), points_as)
        text = f"Saved {len(written)} of {len(layers)} in ISN93, in {folder}."
        if remarks:
            warn(self.iface, " ".join([text, *remarks]))
        else:
            self.iface.messageBar().pushMessage("istown", text, Qgis.MessageLevel.Success, 10)
        if written:
            self.accept()

    def accept(self) -> None:
        if system := self.chosen():
            self.trial.keep(system)
            QgsSettings().setValue(_LAST_CHOICE, system.label)
            self._end(QDialog.DialogCode.Accepted)

    def reject(self) -> None:
        self.trial.undo()
        self._end(QDialog.DialogCode.Rejected)

    def _end(self, result: Any) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._close_if_removed)
        self.done(result)


def _own_crss(layers: list[Any]) -> list[str]:
    return [
        f"{layer.name()} has the CRS {layer.crs().userFriendlyIdentifier()}, which this replaces."
        for layer in layers
        if layer.crs().isValid() and not towns.declared(layer.crs())
    ][:3]


def _label(text: str) -> QLabel:
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
