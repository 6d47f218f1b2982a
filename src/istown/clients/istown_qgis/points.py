"""Single points: the map tool that reads one, and the locator filter that goes to one."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from qgis.core import (
    Qgis,
    QgsCsException,
    QgsGeometry,
    QgsLocatorFilter,
    QgsLocatorResult,
    QgsPointXY,
    QgsProcessingException,
    QgsRectangle,
)
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from . import datums, towns
from .messages import warn

_NUMBER = r"[-+]?\d+(?:[.,]\d+)*"
_WITH_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")
_QUERY = re.compile(rf"\s*(\D.*?)\s+({_NUMBER})(?:\s*[;,]?\s+|;)({_NUMBER})\s*")


def _moved(iface: Any, point: QgsPointXY, to_map: bool) -> QgsPointXY | None:
    """Move a point from ISN93 to the map's CRS, or back. If that fails, tell the user why."""
    crs = iface.mapCanvas().mapSettings().destinationCrs()
    try:
        if not crs.isValid():
            raise QgsProcessingException("The project has no CRS. Give it one, such as EPSG:3057.")
        source, target = (datums.isn93(), crs) if to_map else (crs, datums.isn93())
        for step in datums.transforms(source, target):
            point = step.transform(point)
    except (QgsProcessingException, QgsCsException) as error:
        warn(iface, str(error))
        return None
    return point


class PickTool(QgsMapToolEmitPoint):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mapCanvas())
        self.iface, self.message = iface, None
        #: What the user last chose in the message's list.
        self.preferred: towns.System | None = None
        self.canvasClicked.connect(self.pick)

    def pick(self, clicked: QgsPointXY, _button: object = None) -> None:
        self.clear()
        snapped = self.iface.mapCanvas().snappingUtils().snapToMap(clicked)
        point = _moved(self.iface, snapped.point() if snapped.isValid() else clicked, to_map=False)
        if point is None:
            return
        found = [(s, s.from_isn93().map(point.x(), point.y())) for s in towns.systems()]
        found = [(s, (x, y)) for s, (x, y) in found if s.holds(QgsRectangle(x, y, x, y))]
        if not found:
            warn(self.iface, "This point is outside every town grid's area of use.")
            return
        liked = self._liked()
        order = [(s not in liked, all(s.axes != other.axes for other in liked)) for s, _ in found]
        choices = QComboBox(toolTip="Choose other axes to copy the point in those")
        for system, (x, y) in found:
            text = f"{x:.3f} {y:.3f}".replace(".", QLocale().decimalPoint())
            choices.addItem(f"{system}:  {text}", text)
        choices.setCurrentIndex(order.index(min(order)))
        QApplication.clipboard().setText(choices.currentData())

        def choose(index: int) -> None:
            self.preferred = found[index][0]
            QApplication.clipboard().setText(choices.currentData())

        choices.currentIndexChanged.connect(choose)
        message = self.iface.messageBar().createMessage("istown", "Copied")
        message.layout().addWidget(choices)
        self.message = self.iface.messageBar().pushWidget(message, Qgis.MessageLevel.Info, 0)

    def _liked(self) -> list[towns.System]:
        """Return the user's last choice, or else the grid of the selected layer."""
        if self.preferred:
            return [self.preferred]
        layer = self.iface.activeLayer()
        return towns.declared(layer.crs()) if layer else []

    def clear(self) -> None:
        if self.message is not None and not sip.isdeleted(self.message):
            self.iface.messageBar().popWidget(self.message)
        self.message = None


class Locator(QgsLocatorFilter):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface

    def clone(self) -> Locator:
        return Locator(self.iface)

    def name(self) -> str:
        return "istown"

    def displayName(self) -> str:
        return "Go to a point in a town grid"

    def description(self) -> str:
        return "Type a town and two coordinates: isa 8000 7000, or isa:map 7000 8000"

    def prefix(self) -> str:
        return "town"

    def flags(self) -> Any:
        return QgsLocatorFilter.Flag.FlagFast

    def fetchResults(self, text: str, _context: object, _feedback: object) -> None:
        readings = _readings(text)
        if not readings and re.search(r"\d", text) and towns.find(text.split()[0]):
            hint = "Type two coordinates with a space between them, as in: isa 8000,5 7000,5"
            self.resultFetched.emit(QgsLocatorResult(self, hint, ""))
        for query in readings:
            system, x, y = query
            first, second = system.directions
            shown = f"{system.label} {x:.12g} {y:.12g}".replace(".", ",")  # which reads one way
            result = QgsLocatorResult(self, shown, shown)
            result.description = f"{system.town}: {first} {x:.12g}, {second} {y:.12g}"
            if _outside(*query):
                result.description += " (outside the town)"
            result.icon, result.score = towns.icon(), 1
            self.resultFetched.emit(result)

    def triggerResult(self, result: QgsLocatorResult) -> None:
        for query in _readings(result.displayString):
            system, x, y = query
            point = _moved(self.iface, QgsPointXY(*system.to_isn93().map(x, y)), to_map=True)
            if point is None:
                return
            canvas = self.iface.mapCanvas()
            if not 0 < canvas.scale() < 10_000:
                canvas.zoomScale(2500)
            canvas.setCenter(point)
            canvas.refresh()
            canvas.flashGeometries([QgsGeometry.fromPointXY(point)])
            if _outside(*query):
                warn(self.iface, f"This point is outside the area of use of {system}.")


def _readings(text: str) -> list[tuple[towns.System, float, float]]:
    """Return each point that the text may mean. The number 1.200 may be 1200 or 1.2."""
    match = _QUERY.fullmatch(text[:200].replace("−", "-"))
    system = towns.find(match[1]) if match else None
    if match is None or system is None:
        return []
    typed = [match[2], match[3]]
    grouped = [text.replace(".", "") if _WITH_THOUSANDS.fullmatch(text) else text for text in typed]
    found = []
    for x, y in dict.fromkeys([tuple(grouped), tuple(typed)]):
        with suppress(ValueError):
            found.append((system, float(x.replace(",", ".")), float(y.replace(",", "."))))
    return found


def _outside(system: towns.System, x: float, y: float) -> bool:
    return not system.holds(QgsRectangle(x, y, x, y))
