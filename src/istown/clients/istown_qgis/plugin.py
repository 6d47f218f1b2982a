"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMapLayerType, QgsProject
from qgis.PyQt.QtWidgets import QAction

from . import crs_list, towns
from .algorithms import Provider
from .messages import warn

_MENU = "&istown"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.dialog: Any = None
        #: How to take back each addition.
        self.undo = ExitStack()

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider, registry = Provider(), QgsApplication.processingRegistry()
            registry.addProvider(self.provider)
            self.undo.callback(registry.removeProvider, "istown")

    def initGui(self) -> None:
        from .points import Locator, PickTool

        iface, undo = self.iface, self.undo
        self.initProcessing()
        tip = "Say which old town grid the selected layers are in, and save them in ISN93"
        set_grid = self._action("Set town grid…", tip, self.set_grid)
        kinds = QgsMapLayerType
        for kind in kinds.VectorLayer, kinds.RasterLayer, kinds.MeshLayer:
            iface.addCustomActionForLayerType(set_grid, "", kind, True)
            undo.callback(iface.removeCustomActionForLayerType, set_grid)

        canvas, tool = iface.mapCanvas(), PickTool(iface)
        tip = "Click the map to show and copy the point in its town's grid"
        pick = self._action("Copy town coordinates", tip, lambda: canvas.setMapTool(tool))
        pick.setIcon(towns.icon("pick.svg"))
        pick.setCheckable(True)
        tool.setAction(pick)
        undo.callback(tool.deleteLater)
        undo.callback(tool.clear)
        undo.callback(canvas.unsetMapTool, tool)
        for action in set_grid, pick:
            iface.addToolBarIcon(action)
            undo.callback(iface.removeToolBarIcon, action)

        tip = "List every town grid under User-defined, wherever QGIS asks for a CRS"
        self._action("Add all town CRSs", tip, lambda: self.add(towns.systems()))
        locator = Locator(iface)
        iface.registerLocatorFilter(locator)
        undo.callback(iface.deregisterLocatorFilter, locator)
        undo.callback(self._close_dialog)
        if old := {label for label, _, _ in crs_list.outdated()}:
            self.add([system for system in towns.systems() if system.label in old])

    def unload(self) -> None:
        self.undo.close()
        self.provider = None

    def _action(self, text: str, tip: str, run: Callable[[], object]) -> QAction:
        action = QAction(towns.icon(), text, self.iface.mainWindow())
        action.setToolTip(f"<b>{text}</b><br>{tip}")
        action.setStatusTip(tip)
        action.triggered.connect(lambda _checked=False: run())
        self.iface.addPluginToMenu(_MENU, action)
        self.undo.callback(action.deleteLater)
        self.undo.callback(self.iface.removePluginMenu, _MENU, action)
        return action

    def set_grid(self) -> None:
        from .dialog import SetGridDialog

        self._close_dialog()
        layers = self._selected_layers()
        if not layers:
            warn(self.iface, "First select some layers or a group in the Layers panel.")
            return
        self.dialog = SetGridDialog(self.iface, layers)
        self.dialog.finished.connect(self._forget_dialog)
        self.dialog.show()  # not modal, so that the map can be moved

    def _selected_layers(self) -> list[Any]:
        """Return the selected layers that have coordinates, in the order of the Layers panel."""
        selected = self.iface.layerTreeView().selectedLayersRecursive()
        usable = [layer for layer in selected if layer and layer.isValid() and layer.isSpatial()]
        order = QgsProject.instance().layerTreeRoot().findLayerIds()
        return sorted(usable, key=lambda layer: order.index(layer.id()))

    def _close_dialog(self) -> None:
        if self.dialog is not None:
            self.dialog.reject()

    def _forget_dialog(self) -> None:
        self.dialog.deleteLater()
        self.dialog = None

    def add(self, systems: list[towns.System]) -> None:
        outcomes = Counter(towns.add_to_list(systems).values())
        text = ", ".join(f"{number} {outcome}" for outcome, number in outcomes.items())
        self.iface.messageBar().pushMessage(
            "istown", f"Town CRSs: {text}.", Qgis.MessageLevel.Info, 10
        )
