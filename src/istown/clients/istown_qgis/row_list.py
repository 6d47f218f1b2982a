"""The dialog's list, with the grid of each data set and the reason for it."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem

from .rows import Row

_NAME, _GRID, _STATE, _WHY = range(4)
_MAX_LINES_SHOWN = 10
#: In pixels.
_MAX_NAME_WIDTH = 220


class RowList(QTreeWidget):
    #: The user has ticked or unticked a row.
    ticked = pyqtSignal()

    def __init__(self, rows: list[Row]) -> None:
        super().__init__()
        self._rows = rows
        self.setHeaderLabels(["Layer", "Grid", "State", "Why"])
        self.setRootIsDecorated(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.addTopLevelItems([QTreeWidgetItem([row.data_set.name]) for row in rows])
        self.refresh()
        self.resizeColumnToContents(_NAME)
        self.setColumnWidth(_NAME, min(self.columnWidth(_NAME), _MAX_NAME_WIDTH))
        lines = min(len(rows), _MAX_LINES_SHOWN) + 1
        self.setMinimumHeight(self.header().sizeHint().height() + lines * self.sizeHintForRow(0))
        first_in_doubt = next((row for row in rows if _is_marked(row)), None)
        first_to_save = next((row for row in rows if row.is_ticked), rows[0])
        self.setCurrentItem(self.topLevelItem(rows.index(first_in_doubt or first_to_save)))
        self.itemChanged.connect(self._notice_tick)

    def sizeHint(self) -> Any:
        return self.minimumSize()

    def selected_rows(self) -> list[Row]:
        return [row for row, item in self._pairs() if item.isSelected()]

    def refresh(self) -> None:
        was_blocked = self.blockSignals(True)
        for row, item in self._pairs():
            _fill(item, row)
        self.blockSignals(was_blocked)
        self.resizeColumnToContents(_GRID)
        self.resizeColumnToContents(_STATE)

    def _pairs(self) -> list[tuple[Row, Any]]:
        return [(row, self.topLevelItem(index)) for index, row in enumerate(self._rows)]

    def _notice_tick(self, item: Any) -> None:
        row = self._rows[self.indexOfTopLevelItem(item)]
        row.tick(item.checkState(_NAME) == Qt.CheckState.Checked)
        self.ticked.emit()


def _fill(item: Any, row: Row) -> None:
    system, warnings = row.system, row.warnings()
    flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
    item.setFlags(flags | Qt.ItemFlag.ItemIsUserCheckable if system else flags)
    item.setCheckState(_NAME, Qt.CheckState.Checked if row.is_ticked else Qt.CheckState.Unchecked)
    item.setText(_GRID, f"{system.label}, {system.town}" if system else "")
    item.setText(_STATE, _state(row))
    item.setIcon(
        _STATE, QgsApplication.getThemeIcon("/mIconWarning.svg") if _is_marked(row) else QIcon()
    )
    why = " ".join([*warnings, row.reason])
    item.setText(_WHY, why)
    item.setToolTip(_WHY, f"<p>{html.escape(why)}</p>")


def _is_marked(row: Row) -> bool:
    return row.needs_confirming or bool(row.is_ticked and row.warnings())


def _state(row: Row) -> str:
    if row.is_ticked:
        return "Check it" if row.warnings() else "Ready"
    if row.needs_confirming:
        return "Not sure"
    return "Left alone"
