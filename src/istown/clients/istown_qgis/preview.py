"""Showing layers in town grids on trial, and taking back only that."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from . import datums, towns
from .carried import ground
from .data_sets import DataSet

#: A new project of QGIS has this CRS.
_DEFAULT_CRS = "EPSG:4326"
#: The least space around the layers on the map.
_MARGIN_IN_METRES, _MARGIN_IN_DEGREES = 200, 0.002


class Preview:
    def __init__(self, iface: Any, layers: list[Any]) -> None:
        self.layers, self.project = list(layers), QgsProject.instance()
        self._canvas, self._tree = iface.mapCanvas(), iface.layerTreeView()
        self._old_crss = {layer.id(): layer.crs() for layer in layers}
        self._old_extent = self._canvas.extent()
        #: The CRS that each layer was last given, by the layer's id.
        self._shown: dict[str, Any] = {}
        #: The project's own CRS, if it was replaced.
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

    @contextmanager
    def _changing_project_crs(self, crs: Any) -> Iterator[None]:
        """Give the project no CRS while the layers change, and then this CRS.

        QGIS would show red messages if it met a local CRS and ISN93 at the same time.
        """
        self.project.setCrs(QgsCoordinateReferenceSystem())
        self._canvas.setDestinationCrs(QgsCoordinateReferenceSystem())
        yield
        self.project.setCrs(crs)

    def show(self, grids: dict[DataSet, towns.System], in_view: list[Any]) -> None:
        """Give each data set its grid, and move the map to the layers `in_view`."""
        if not grids:
            return
        with self._changing():
            own = self.project.crs()
            is_of_no_use = own.authid() == _DEFAULT_CRS or not datums.leads_to_isn93(own)
            if is_of_no_use and self._old_project_crs is None:
                self._old_project_crs = own
                with self._changing_project_crs(datums.isn93()):
                    self._set_grids(grids)
            else:
                self._set_grids(grids)
            self._zoom([layer for layer in in_view if layer.id() in self._shown])
            self._draw_ground()

    def _set_grids(self, grids: dict[DataSet, towns.System]) -> None:
        crss = {system.label: system.crs() for system in _distinct(grids)}
        for data_set, system in grids.items():
            for layer in data_set.layers:
                self._shown[layer.id()] = crss[system.label]
                layer.setCrs(crss[system.label])
                layer.triggerRepaint()

    def _zoom(self, layers: list[Any]) -> None:
        settings = self._canvas.mapSettings()
        boxes = [settings.layerExtentToOutputExtent(each, each.extent()) for each in layers]
        boxes = [box for box in boxes if box.isFinite() and not box.isNull()]
        if boxes:
            extent = QgsRectangle(boxes[0])
            for box in boxes:
                extent.combineExtentWith(box)
            least = _MARGIN_IN_DEGREES if self.project.crs().isGeographic() else _MARGIN_IN_METRES
            extent.grow(max(extent.width() / 3, extent.height() / 3, least))
            self._canvas.setExtent(extent)

    def _draw_ground(self) -> None:
        """Draw the coast and the houses, if there is no map of today."""
        self._remove_ground()
        others = [layer for layer in self._canvas.layers() if layer not in self.layers]
        if any(_is_of_today(layer.crs()) for layer in others):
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

    def keep(self, grids: dict[DataSet, towns.System]) -> None:
        """Let these data sets keep their grids. The other layers get their old CRS back."""
        towns.add_to_list(_distinct(grids))
        kept = {layer.id() for data_set in grids for layer in data_set.layers}
        with self._changing():
            self._undo_crss([layer for layer in self.layers if layer.id() not in kept])
            self._set_grids(grids)  # each CRS is now the entry in the user's list
        self.project.setDirty(True)
        self._end()

    def undo(self) -> None:
        """Take back what was shown. What the user has changed meanwhile stays."""
        if self._shown:
            with self._changing():
                self._undo_crss_and_view()
                self.project.setDirty(not self._is_saved_as_before)
        self._end()

    def _undo_crss(self, layers: list[Any]) -> None:
        for layer in layers:
            if layer.id() in self._shown and layer.crs() == self._shown[layer.id()]:
                layer.setCrs(self._old_crss[layer.id()])
                layer.triggerRepaint()

    def _undo_crss_and_view(self) -> None:
        if self._old_project_crs is not None and self.project.crs() == datums.isn93():
            with self._changing_project_crs(self._old_project_crs):
                self._undo_crss(self.layers)
            self._canvas.setExtent(self._old_extent)
            return
        self._undo_crss(self.layers)
        if self._is_saved_as_before and self._old_project_crs is None:
            self._canvas.setExtent(self._old_extent)

    def _end(self) -> None:
        self._remove_ground()
        self.project.dirtySet.disconnect(self._notice_other_change)
        self.project.projectSaved.disconnect(self._notice_other_change)


def _distinct(grids: dict[DataSet, towns.System]) -> list[towns.System]:
    return list({system.label: system for system in grids.values()}.values())


def _is_of_today(crs: Any) -> bool:
    return datums.leads_to_isn93(crs) and not towns.declared(crs)


def _as_points(points: Any) -> list[QgsPointXY]:
    return [QgsPointXY(point.real, point.imag) for point in points.tolist()]
