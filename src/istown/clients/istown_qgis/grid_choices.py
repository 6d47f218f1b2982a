"""The dialog's list of towns, and its buttons for the axes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.PyQt.QtWidgets import QButtonGroup, QComboBox, QRadioButton, QVBoxLayout

from . import towns
from .rows import NOT_CHOSEN, Row

_WHO = {
    "report": "as in the 1999 report",
    "map": "as x, y on most old maps",
    "en": "as in north-up CAD and GIS",
}


class GridChoices:
    def __init__(self, parent: Any) -> None:
        self.town = QComboBox()
        self.town.setToolTip("The town whose grid the layer was drawn or measured in")
        self.town.setPlaceholderText("Choose the town")
        self.town.addItems([town.code for town in towns.towns()])
        self.axes = QButtonGroup(parent)
        for index, meaning in enumerate(towns.AXES.values()):
            self.axes.addButton(QRadioButton(parent, toolTip=meaning), index)

    def axes_layout(self) -> Any:
        layout = QVBoxLayout()
        for button in self.axes.buttons():
            layout.addWidget(button)
        return layout

    def show(self, rows: list[Row]) -> None:
        """Show the town and the axes that these rows share, and which others they fit."""
        self._show_towns(rows)
        self._show_axes(rows)

    def _show_towns(self, rows: list[Row]) -> None:
        fitting = {system.code for system in towns.systems() if rows and _all_fit(rows, system)}
        was_blocked = self.town.blockSignals(True)
        for index, town in enumerate(towns.towns()):
            remark = " (the numbers fit)" if town.code in fitting else ""
            self.town.setItemText(index, f"{town.code}: {town.town}{remark}")
        self.town.setCurrentIndex(_shared(row.town for row in rows))
        self.town.blockSignals(was_blocked)
        self.town.setEnabled(bool(rows))

    def _show_axes(self, rows: list[Row]) -> None:
        town, axes = self.town.currentIndex(), _shared(row.axes for row in rows)
        have_towns = bool(rows) and all(row.town != NOT_CHOSEN for row in rows)
        self.axes.setExclusive(False)  # or Qt keeps one button checked
        for index, (name, button) in enumerate(zip(towns.AXES, self.axes.buttons())):
            if town == NOT_CHOSEN:
                button.setText(f"{name}: {_WHO[name]}")
            else:
                system = towns.pick(town, index)
                first, second = system.directions
                where = "" if _all_fit(rows, system) else ": outside the town"
                button.setText(f"X is {first}, Y is {second}, {_WHO[name]}{where}")
            button.setEnabled(have_towns)
            button.setChecked(index == axes)
        self.axes.setExclusive(True)


def _all_fit(rows: list[Row], system: towns.System) -> bool:
    return all(row.sample.fits(system) for row in rows)


def _shared(choices: Iterable[int]) -> int:
    different = set(choices)
    return different.pop() if len(different) == 1 else NOT_CHOSEN
