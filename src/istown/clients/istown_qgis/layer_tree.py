"""Putting the saved layers in the Layers panel, in place of their originals."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer, QgsWkbTypes

GROUP_NAME = "Saved in ISN93"


def add_group(pairs: list[tuple[Any, Any]]) -> None:
    """Add the new layers in one group, in the order of the old ones, and hide the old ones.

    Each pair is an old layer and its new layer.
    """
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    new_layers = {old.id(): new for old, new in pairs}
    old_nodes = [node for node in root.findLayers() if node.layerId() in new_layers]
    if not old_nodes:
        return
    custom_order = root.customLayerOrder() if root.hasCustomLayerOrder() else []
    group = _insert_group(root, old_nodes)
    for old_node in old_nodes:
        new = new_layers[old_node.layerId()]
        project.addMapLayer(new, False)
        new_node = group.addLayer(new)
        new_node.setExpanded(False)
        if new.isSpatial():  # a table does not replace its original on the map
            new_node.setItemVisibilityChecked(old_node.isVisible())
            old_node.setItemVisibilityChecked(False)
    if custom_order:
        for old, new in pairs:
            if new.isSpatial() and old in custom_order:
                custom_order.insert(custom_order.index(old), new)
        root.setCustomLayerOrder(custom_order)


def _insert_group(root: Any, old_nodes: list[Any]) -> Any:
    """Insert the group outside every group that holds only old layers, or that is hidden."""
    old_ids = {node.layerId() for node in old_nodes}
    below = _node_below_group(root, old_nodes)
    while below.parent().parent() is not None:
        parent = below.parent()
        holds_only_old = set(parent.findLayerIds()) <= old_ids
        if parent.isVisible() and not holds_only_old and not parent.isMutuallyExclusive():
            break
        below = parent
    group = QgsLayerTreeGroup(GROUP_NAME)
    below.parent().insertChildNode(below.parent().children().index(below), group)
    return group


def _node_below_group(root: Any, old_nodes: list[Any]) -> Any:
    """Return the old node that the group goes above.

    It is the top one, unless an old raster would then hide other layers' points and lines.
    """
    nodes = root.findLayers()
    below, has_passed_others = old_nodes[0], False
    for node in nodes[nodes.index(below) :]:
        if node in old_nodes:
            if has_passed_others and not isinstance(node.layer(), QgsVectorLayer):
                below, has_passed_others = node, False
        elif node.isVisible():
            if _may_hide_others(node.layer()):
                break
            has_passed_others = True
    return below


def _may_hide_others(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer):
        return layer is not None
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)
