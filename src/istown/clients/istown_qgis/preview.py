"""Showing layers in a town grid on trial, and taking back only that."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from . import datums, ground, towns  # type: ignore[attr-defined]  # ground.py is put in the ZIP


class Preview:
    def __init__(self, iface: Any, layers: list[Any]) -> None:
        self.layers, self.project = list(layers), QgsProject.instance()
        self._canvas, self._tree = iface.mapCanvas(), iface.layerTreeView()
        self._old_crss = {layer.id(): layer.crs() for layer in layers}
        self._old_extent = self._canvas.extent()
        #: What the layers were last given, and the project's CRS if that was replaced.
        self._shown: Any = None
        self._old_project_crs: Any = None
        self._is_saved_as_before = not self.project.isDirty()
        self._is_changing = False
        self._bands: list[QgsRubberBand] = []
        self.project.dirtySet.connect(self._notice_other_change)
        self.project.projectSaved.connect(self._notice_other_change)

    @property
    def shows_ground(self) -> bool:
        return bool(self._bands)

    def _notice_other_change(self) -> None:
        if not self._is_changing:
            self._is_saved_as_before = False

    @contextmanager
    def _changing(self) -> Iterator[None]:
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = False
            self._tree.viewport().update()  # for the mark of a layer without a CRS
            self._canvas.refresh()

    def show(self, system: towns.System) -> None:
        with self._changing():
            own = self.project.crs()
            is_default = not own.isValid() or own.authid() == "EPSG:4326"
            if is_default and self._old_project_crs is None:
                self._old_project_crs = own
                self.project.setCrs(datums.isn93())
            self._shown = system.crs()
            for layer in self.layers:
                layer.setCrs(self._shown)
                layer.triggerRepaint()
            self._zoom()
            self._draw_ground()

    def _zoom(self) -> None:
        settings = self._canvas.mapSettings()
        boxes = [settings.layerExtentToOutputExtent(each, each.extent()) for each in self.layers]
        boxes = [box for box in boxes if box.isFinite() and not box.isNull()]
        if boxes:
            extent = QgsRectangle(boxes[0])
            for box in boxes:
                extent.combineExtentWith(box)
            least = 0.002 if self.project.crs().isGeographic() else 200
            extent.grow(max(extent.width() / 3, extent.height() / 3, least))
            self._canvas.setExtent(extent)

    def _draw_ground(self) -> None:
        """The coast and the houses, if there is no map of today. They never join the project."""
        self._remove_ground()
        others = [layer for layer in self._canvas.layers() if layer not in self.layers]
        if any(layer.crs().isValid() and not towns.declared(layer.crs()) for layer in others):
            return
        coast = QgsGeometry.fromMultiPolylineXY([_as_points(ring) for ring in ground.rings()])
        houses = QgsGeometry.fromMultiPointXY(_as_points(ground.houses()))
        kinds = QgsWkbTypes.GeometryType
        for geometry, kind, colour in (
            (coast, kinds.LineGeometry, QColor(0, 114, 178)),
            (houses, kinds.PointGeometry, QColor(90, 85, 70, 110)),
        ):
            band = QgsRubberBand(self._canvas, kind)
            band.setColor(colour)
            band.setIcon(QgsRubberBand.IconType.ICON_FULL_BOX)
            band.setIconSize(3)
            band.addGeometry(geometry, datums.isn93())
            self._bands.append(band)

    def _remove_ground(self) -> None:
        for band in self._bands:
            self._canvas.scene().removeItem(band)
        self._bands = []

    def keep(self, system: towns.System) -> None:
        towns.add_to_list([system])
        with self._changing():
            for layer in self.layers:
                layer.setCrs(system.crs())  # now as the entry in the list
                layer.triggerRepaint()
        self.project.setDirty(True)
        self._end()

    def undo(self) -> None:
        """What the user has changed meanwhile stays."""
        if self._shown is not None:
            with self._changing():
                for layer in self.layers:
                    if layer.crs() == self._shown:
                        layer.setCrs(self._old_crss[layer.id()])
                        layer.triggerRepaint()
                self._undo_view()
                self.project.setDirty(not self._is_saved_as_before)
        self._end()

    def _undo_view(self) -> None:
        if self._old_project_crs is not None:
            if self.project.crs() != datums.isn93():
                return
            self.project.setCrs(self._old_project_crs)
        if self._is_saved_as_before or self._old_project_crs is not None:
            self._canvas.setExtent(self._old_extent)

    def _end(self) -> None:
        self._remove_ground()
        self.project.dirtySet.disconnect(self._notice_other_change)
        self.project.projectSaved.disconnect(self._notice_other_change)


def _as_points(points: Any) -> list[QgsPointXY]:
    return [QgsPointXY(point.real, point.imag) for point in points.tolist()]
