"""The dialog "Set town grid…"."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QRadioButton,
    QVBoxLayout,
)

from . import datums, towns

_WHO = {
    "report": "as in the 1999 report",
    "map": "as x, y on most old maps",
    "en": "as in north-up CAD and GIS",
}


class SetGridDialog(QDialog):
    """Gives the layer each choice at once, and puts everything back unless it is kept."""

    def __init__(self, iface: Any, layer: Any) -> None:
        super().__init__(iface.mainWindow())
        self.setObjectName("istownSetGrid")
        self.setWindowTitle(f"Set town grid: {layer.name()}")
        self.layer, self.canvas, self.project = layer, iface.mapCanvas(), QgsProject.instance()
        self.before = layer.crs(), self.project.crs(), self.canvas.extent(), self.project.isDirty()
        self.fitting = [system for system in towns.systems() if system.holds(layer.extent())]

        self.town = QComboBox()
        self.town.setToolTip("The town whose grid the layer was drawn or measured in")
        self.town.setPlaceholderText("Choose the town")
        for town in towns.towns():
            text = f"{town.code}: {town.town}"
            if any(system.code == town.code for system in self.fitting):
                text += " (the numbers fit)"
            self.town.addItem(text)
        self.town.setCurrentIndex(-1)
        self.axes, choices = QButtonGroup(self), QVBoxLayout()
        for index, (name, meaning) in enumerate(towns.AXES.items()):
            button = QRadioButton(f"{name}: {_WHO[name]}", enabled=False, toolTip=meaning)
            self.axes.addButton(button, index)
            choices.addWidget(button)
        self.verdict, summary = _label(), _label()
        summary.setText(
            f"Inside a town with: {', '.join(system.label for system in self.fitting)}."
            if self.fitting
            else "No choice puts the whole layer inside a town. It may be in ISN93, in degrees or "
            "in millimetres, have stray points, or be a scan that is not yet georeferenced."
        )
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.keep = self.buttons.button(standard.Ok)
        self.keep.setText("Keep")
        self.keep.setEnabled(False)
        form = QFormLayout(self)
        form.addRow(summary)
        form.addRow("Town", self.town)
        form.addRow("Axes", choices)
        form.addRow(self.verdict)
        form.addRow(self.buttons)
        self.verdict.setMinimumSize(560, 5 * self.fontMetrics().height())

        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.town.currentIndexChanged.connect(self.preview)
        self.axes.buttonToggled.connect(self.preview)
        for system in towns.declared(layer.crs())[:1]:
            row, axes = divmod(towns.systems().index(system), len(towns.AXES))
            self.town.setCurrentIndex(row)
            self.axes.button(axes).setChecked(True)

    def chosen(self) -> towns.System | None:
        choice = self.town.currentIndex(), self.axes.checkedId()
        return towns.pick(*choice) if min(choice) >= 0 else None

    def preview(self, *_: object) -> None:
        for index, button in enumerate(self.axes.buttons()):
            each = towns.pick(self.town.currentIndex(), index)
            where = "inside" if each in self.fitting else "outside"
            first, second = each.directions
            button.setText(f"X is {first}, Y is {second}, {_WHO[each.axes]}: {where} the town")
            button.setEnabled(True)
        system = self.chosen()
        if system is None:
            self.verdict.setText("Now choose the axes, and watch the layer move on the map.")
            return
        self.keep.setEnabled(True)
        # Without a CRS of its own, a project does not move its layers.
        if not self.project.crs().isValid() or self.project.count() == 1:
            self.project.setCrs(datums.isn93())
        self._show(system.crs())
        extent = self.canvas.mapSettings().layerExtentToOutputExtent(
            self.layer, self.layer.extent()
        )
        if extent.isFinite() and not extent.isNull():
            plain = self.project.crs().isGeographic()
            extent.grow(max(extent.width() / 3, extent.height() / 3, 0.002 if plain else 200))
            self.canvas.setExtent(extent)
        self.canvas.refresh()
        self.verdict.setText(self._verdict(system))

    def _verdict(self, system: towns.System) -> str:
        text = f"Shown as {system}, {system.accuracy}. "
        if system not in self.fitting:
            text += f"The layer reaches outside {system.town}. "
        elif sum(other.code == system.code for other in self.fitting) > 1:
            text += "Other axes fit this town too: compare with the coast and the houses. "
        if not system.storable:
            text += "Files cannot hold this CRS, so export the layer in EPSG:3057. "
        try:
            datums.transforms(datums.isn93(), self.project.crs())
        except QgsProcessingException as error:
            text += f"About the project's CRS: {error}"
        return text

    def _show(self, crs: Any) -> None:
        self.layer.setCrs(crs)
        self.layer.triggerRepaint()

    def accept(self) -> None:
        if system := self.chosen():
            towns.add_to_list([system])
            self._show(system.crs())
            self.project.setDirty(True)
            super().accept()

    def reject(self) -> None:
        layer_crs, project_crs, extent, dirty = self.before
        self._show(layer_crs)
        self.project.setCrs(project_crs)
        self.canvas.setExtent(extent)
        self.canvas.refresh()
        self.project.setDirty(dirty)
        super().reject()


def _label() -> QLabel:
    return QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
