"""Putting the saved layers in the Layers panel, in place of their originals."""

from __future__ import annotations

from itertools import groupby
from typing import Any, NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsProject

GROUP_NAME = "Saved in ISN93"
#: Properties of nodes, which the project stores. A result has the first two, an original the last.
_ORIGINAL, _GRID, _WAS_SHOWN = "istown/original", "istown/grid", "istown/was_shown"


class Result(NamedTuple):
    old: Any
    new: Any
    #: The label of the grid that it was saved from.
    grid: str


class EarlierResult(NamedTuple):
    """A layer that an earlier save made from the same original."""

    name: str
    grid: str
    replaced_by: Result


def add(results: list[Result]) -> list[EarlierResult]:
    """Add each new layer at its original's place in the drawing order, and hide the original.

    Earlier results of the same originals are hidden too, and are returned.
    """
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    by_id = {result.old.id(): result for result in results}
    old_nodes = {node.layerId(): node for node in root.findLayers() if node.layerId() in by_id}
    custom_order = root.customLayerOrder() if root.hasCustomLayerOrder() else []
    neighbours = {key: _result_to_go_above(root, node) for key, node in old_nodes.items()}
    groups = _insert_groups(root, {key for key, node in neighbours.items() if node is None})
    hidden = []
    for key, old_node in old_nodes.items():
        result, earlier_nodes = by_id[key], _results_of(root, key)
        project.addMapLayer(result.new, False)
        if (neighbour := neighbours[key]) is None:
            new_node = groups[key].addLayer(result.new)
        else:
            new_node = neighbour.parent().insertLayer(_index(neighbour), result.new)
        new_node.setExpanded(False)
        if result.new.isSpatial():  # a table does not replace its original on the map
            _replace(old_node, earlier_nodes, new_node, result.grid)
            hidden += [
                EarlierResult(node.name(), node.customProperty(_GRID), result)
                for node in earlier_nodes
            ]
            if result.old in custom_order:
                custom_order.insert(custom_order.index(result.old), result.new)
    if custom_order:
        root.setCustomLayerOrder(custom_order)
    return hidden


def groups_around(layer: Any) -> list[Any]:
    """Return the groups that a layer is in, the outermost first."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    return [] if node is None else _path(node)[1:-1]


def _replace(old_node: Any, earlier_nodes: list[Any], new_node: Any, grid: str) -> None:
    """Show the new node in place of the others. It is hidden only if the user hid the layer."""
    replaced = [old_node, *earlier_nodes]
    if any(node.isVisible() for node in replaced):
        old_node.setCustomProperty(_WAS_SHOWN, "yes")
    new_node.setItemVisibilityChecked(bool(old_node.customProperty(_WAS_SHOWN)))
    new_node.setCustomProperty(_ORIGINAL, old_node.layerId())
    new_node.setCustomProperty(_GRID, grid)
    for node in replaced:
        node.setItemVisibilityChecked(False)


def _results_of(root: Any, old_id: str) -> list[Any]:
    return [node for node in root.findLayers() if node.customProperty(_ORIGINAL) == old_id]


def _result_to_go_above(root: Any, old_node: Any) -> Any:
    """Return the result of an earlier save that has this layer's place, or None.

    It is the layer's own result. If that was removed, it is the result of a layer further down.
    """
    nodes = root.findLayers()
    place = nodes.index(old_node)
    ids_below = {node.layerId() for node in nodes[place:]}
    of_lower = [node for node in nodes[:place] if node.customProperty(_ORIGINAL, "") in ids_below]
    candidates = [*_results_of(root, old_node.layerId()), *of_lower]
    return next((node for node in candidates if _can_show(node.parent())), None)


def _insert_groups(root: Any, old_ids: set[str]) -> dict[str, Any]:
    """Insert a group for each run of neighbouring old layers, and return each layer's group."""
    nodes = [node for node in root.findLayers() if node.layerId() in old_ids or _has_a_place(node)]
    runs = [list(run) for _, run in groupby(nodes, lambda node: node.layerId() in old_ids)]
    groups: dict[str, Any] = {}
    for number, run in enumerate(runs):
        if run[0].layerId() in old_ids:
            above = runs[number - 1][-1] if number else None
            below = runs[number + 1][0] if number + 1 < len(runs) else None
            parent, index = _outermost_place(run[0], above, below)
            group = QgsLayerTreeGroup(_free_group_name(root))
            parent.insertChildNode(index, group)
            groups |= {node.layerId(): group for node in run}
    return groups


def _has_a_place(node: Any) -> bool:
    """Return whether a layer matters to the drawing order. A table or a replaced layer does not."""
    is_replaced = node.customProperty(_WAS_SHOWN) and not node.isVisible()
    return not is_replaced and (node.layer() is None or node.layer().isSpatial())


def _outermost_place(old_node: Any, above: Any, below: Any) -> tuple[Any, int]:
    """Return a parent and an index between two layers, in as few groups as possible."""
    path = _path(old_node)
    groups_above, groups_below = (
        _path(node) if node is not None else [] for node in (above, below)
    )
    depth = 1
    while path[depth] in groups_above and path[depth] in groups_below and _can_show(path[depth]):
        depth += 1
    branch = path[depth]
    return branch.parent(), _index(branch) + (branch in groups_above)


def _can_show(group: Any) -> bool:
    """Return whether a layer that is added to a group can be seen along with the others."""
    return bool(group.isVisible() and not group.isMutuallyExclusive())


def _free_group_name(root: Any) -> str:
    name, number = GROUP_NAME, 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"{GROUP_NAME} ({number})"
    return name


def _path(node: Any) -> list[Any]:
    """Return the nodes from the root down to this one."""
    return [node] if node.parent() is None else [*_path(node.parent()), node]


def _index(node: Any) -> int:
    return int(node.parent().children().index(node))
