"""The dialog "Set town grid…"."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
)

from . import datums, heights, messages, remarks, saving, towns
from .data_sets import DataSet
from .grid_choices import GridChoices
from .preview import Preview
from .row_list import RowList
from .rows import Row, rows_of

_POINT_FORMATS = {"GeoPackage": ".gpkg", "Excel table": ".xlsx", "CSV for Icelandic Excel": ".csv"}
_LAST_CHOICE, _LAST_FOLDER = "istown/last_choice", "istown/last_folder"
_CREDIT = "Blue: today's coast, © OpenStreetMap contributors. Grey: houses, from Staðfangaskrá."
_ABOUT_KEEP = "Keep changes no file. Save in ISN93 before you use Aspect, Warp or other tools."
#: In pixels.
_WIDTH_FOR_ONE, _WIDTH_FOR_MANY = 620, 760
_LINES_OF_REMARKS = 5


class SetGridDialog(QDialog):
    """Shows each choice on the map at once, and takes it back unless it is kept."""

    def __init__(self, iface: Any, layers: list[Any]) -> None:
        super().__init__(iface.mainWindow())
        self.setObjectName("istownSetGrid")
        self.iface, self.trial = iface, Preview(iface, layers)
        self.rows = rows_of(layers, towns.find(QgsSettings().value(_LAST_CHOICE, "")))
        self._is_for_one = len(self.rows) == 1
        what = self.rows[0].data_set.name if self._is_for_one else f"{len(layers)} layers"
        self.setWindowTitle(f"Set town grid: {what}")
        self._add_choices()
        self._add_buttons()
        self._lay_out()
        self._show_selected()
        self.save.setDefault(True)  # so Enter saves
        (self.town if self._is_for_one else self.list).setFocus()
        QgsProject.instance().layersWillBeRemoved.connect(self._close_if_removed)

    def _add_choices(self) -> None:
        self.list = RowList(self.rows)
        self.list.itemSelectionChanged.connect(self._show_selected)
        self.list.ticked.connect(self._refresh)
        self._choices = GridChoices(self)
        self.town, self.axes = self._choices.town, self._choices.axes
        self.town.currentIndexChanged.connect(self._choose_town)
        self.axes.buttonClicked.connect(self._choose_axes)
        self.points_as = QComboBox(toolTip="A table gets columns with the new coordinates")
        for name, suffix in _POINT_FORMATS.items():
            self.points_as.addItem(name, suffix)
        self.heights = QComboBox(toolTip="For Z values and elevation models, but not for columns")
        for target, meaning in heights.TARGETS.items():
            self.heights.addItem(f"{target}: {meaning}", target)
        self.heights.currentIndexChanged.connect(self._refresh)

    def _add_buttons(self) -> None:
        self.select_all = QPushButton("Select all", autoDefault=False)
        self.select_all.setToolTip("Then the town and the axes that you choose apply to all layers")
        self.select_all.clicked.connect(self.list.selectAll)
        self.confirm = QPushButton("Confirm grid", autoDefault=False)
        self.confirm.setToolTip("Click this when you have checked the place on the map")
        self.confirm.clicked.connect(self._confirm)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.keep = self.buttons.button(standard.Ok)
        self.keep.setText("Keep")
        self.keep.setToolTip("Give the layers their CRS in the project, and write no file")
        self.save = self.buttons.addButton("Save in ISN93…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save.setToolTip("Write a new file for each layer, in a folder that you choose")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.save.clicked.connect(self._save)

    def _lay_out(self) -> None:
        self.reason, self.verdict = _label(), _label()
        width = _WIDTH_FOR_ONE if self._is_for_one else _WIDTH_FOR_MANY
        self.verdict.setMinimumSize(width, _LINES_OF_REMARKS * self.fontMetrics().height())
        heading = QHBoxLayout()
        heading.addWidget(self.reason, stretch=1)
        for button in self.confirm, self.select_all:
            heading.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        form = QFormLayout()
        form.addRow("Town", self.town)
        form.addRow("Axes", self._choices.axes_layout())
        data_sets = [row.data_set for row in self.rows if row.may_be_in_a_town]
        if any(data_set.has_heights for data_set in data_sets):
            form.addRow("Convert heights to", self.heights)
        if any(data_set.is_one_layer_of_points for data_set in data_sets):
            form.addRow("Save points as", self.points_as)
        layout = QVBoxLayout(self)
        layout.addWidget(self.list, stretch=1)
        layout.addLayout(heading)
        layout.addLayout(form)
        layout.addWidget(self.verdict)
        layout.addWidget(self.buttons)
        self.list.setHidden(self._is_for_one)
        self.select_all.setHidden(self._is_for_one)

    def _rows_to_change(self) -> list[Row]:
        """Return the selected rows. A row that is left alone changes only if it is the only one."""
        selected = self.list.selected_rows()
        if len(selected) == 1:
            return [row for row in selected if row.may_be_in_a_town]
        return [row for row in selected if not row.is_left_alone]

    def _choose_town(self, town: int) -> None:
        for row in self._rows_to_change():
            row.town = town
        self._show_selected()

    def _choose_axes(self) -> None:
        for row in self._rows_to_change():
            row.axes = self.axes.checkedId()
            row.tick()
        self._show_selected()

    def _confirm(self) -> None:
        for row in self._rows_to_change():
            row.tick()
        self._refresh()
        self.save.setFocus()

    def _show_selected(self) -> None:
        """Show every row in its grid, and move the map to the selected ones."""
        shown = {row.data_set: row.system for row in self.rows if row.system}
        in_view = [layer for row in self._rows_to_change() for layer in row.data_set.layers]
        self.trial.show(shown, in_view)
        self._refresh()

    def _refresh(self) -> None:
        to_change = self._rows_to_change()
        self.list.refresh()
        self._choices.show(to_change)
        self.reason.setText(self._heading())
        self.verdict.setText("\n".join(self._remarks()))
        self.confirm.setVisible(any(row.system and not row.is_ticked for row in to_change))
        for button in self.keep, self.save:
            button.setEnabled(bool(self._ticked_grids()))
        self._grow_to_fit()

    def _grow_to_fit(self) -> None:
        """Make room for longer texts. Qt does not do that for a label with word wrap."""
        if self.isVisible():
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _heading(self) -> str:
        selected = self.list.selected_rows()
        if len(selected) == 1:
            name = "" if self._is_for_one else f"{selected[0].data_set.name}: "
            return name + remarks.on_proposal(selected[0])
        if not self._rows_to_change():
            return "Select the layers whose grid you want to change."
        return f"The town and the axes that you choose apply to {len(self._rows_to_change())} rows."

    def _remarks(self) -> list[str]:
        selected = self.list.selected_rows()
        lines = remarks.on_grid(selected[0]) if len(selected) == 1 else []
        ticked = [row for row in self.rows if row.is_ticked]
        lines += remarks.on_heights(ticked, self.heights.currentData())
        lines += remarks.on_doubts(self.rows)
        if ticked:
            lines.append(_ABOUT_KEEP)
        if self.trial.shows_ground:
            lines.append(_CREDIT)
        project_crs = QgsProject.instance().crs()
        try:
            if datums.leads_to_isn93(project_crs):
                datums.transforms(datums.isn93(), project_crs)
        except QgsProcessingException as error:
            lines.append(f"About the project's CRS: {error}")
        return lines

    def _ticked_grids(self) -> dict[DataSet, towns.System]:
        return {row.data_set: row.system for row in self.rows if row.is_ticked and row.system}

    def _close_if_removed(self, removed: list[str]) -> None:
        if any(layer.id() in removed for layer in self.trial.layers):
            self.reject()

    def _save(self) -> None:
        settings, grids = QgsSettings(), self._ticked_grids()
        start = settings.value(_LAST_FOLDER, QgsProject.instance().homePath())
        folder = QFileDialog.getExistingDirectory(self, "A folder for the ISN93 files", start)
        if not folder:
            return
        settings.setValue(_LAST_FOLDER, folder)
        options = saving.Options(
            Path(folder), self.points_as.currentData(), self.heights.currentData()
        )
        outcome = saving.save_all(self, grids, options)
        wanted = sum(row.is_ticked or row.needs_confirming for row in self.rows)
        headline = f"Saved {len(outcome.saved)} of {wanted} in ISN93, in {folder}."
        warnings, notes = remarks.after_saving(self.rows, outcome, options.height_target)
        messages.report(self.iface, headline, warnings, notes)
        if outcome.saved:
            self._keep_and_close()

    def accept(self) -> None:
        if self._ticked_grids():
            if warnings := remarks.after_keeping(self.rows):
                messages.warn(self.iface, " ".join(warnings))
            self._keep_and_close()

    def _keep_and_close(self) -> None:
        grids = self._ticked_grids()
        self.trial.keep(grids)
        QgsSettings().setValue(_LAST_CHOICE, next(iter(grids.values())).label)
        self._end(QDialog.DialogCode.Accepted)

    def reject(self) -> None:
        self.trial.undo()
        self._end(QDialog.DialogCode.Rejected)

    def _end(self, result: Any) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._close_if_removed)
        self.done(result)


def _label() -> QLabel:
    label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    return label
