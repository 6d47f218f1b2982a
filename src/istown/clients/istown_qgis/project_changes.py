"""What the user must know about the project, after new layers have replaced the old ones."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtGui import QPainter

from .layer_tree import EarlierResult, Result, groups_around


def warnings(results: list[Result], earlier: list[EarlierResult]) -> list[str]:
    on_map = [result for result in results if result.new.isSpatial()]
    old_ids = {result.old.id() for result in on_map}
    return [
        *(
            f"The earlier result {each.name} was saved from {each.grid}, and "
            f"{each.replaced_by.new.name()} from {each.replaced_by.grid}. The earlier result is "
            "now hidden. If it is wrong, remove it and delete its file."
            for each in earlier
            if each.grid != each.replaced_by.grid
        ),
        *_of_group_effects(on_map),
        *_listed("These relations still use the old layers", _relations_of(old_ids)),
        *_listed("These map themes still show the old layers", _themes_of(old_ids)),
    ]


def notes(results: list[Result], earlier: list[EarlierResult]) -> list[str]:
    from_same_grid = (each.name for each in earlier if each.grid == each.replaced_by.grid)
    shared_groups = (
        group.name()
        for old, new, _ in results
        for group in groups_around(old)
        if group in groups_around(new)
    )
    return [
        *_listed("These earlier results are now hidden", from_same_grid),
        *_listed("To keep the drawing order, new layers are inside these groups", shared_groups),
    ]


def _listed(heading: str, names: Iterable[str]) -> list[str]:
    text = ", ".join(dict.fromkeys(names))
    return [f"{heading}: {text}."] if text else []


def _of_group_effects(results: list[Result]) -> list[str]:
    left_groups = (
        group.name()
        for old, new, _ in results
        for group in groups_around(old)
        if _has_effects(group) and group not in groups_around(new)
    )
    return _listed("The new layers lack the opacity or the effects of these groups", left_groups)


def _has_effects(group: Any) -> bool:
    """Return whether a group is rendered as a group, in a way that changes its layers' look."""
    layer = group.groupLayer() if hasattr(group, "groupLayer") else None  # QGIS 3.22 lacks it
    if layer is None:
        return False
    is_blended = layer.blendMode() != QPainter.CompositionMode.CompositionMode_SourceOver
    effect = layer.paintEffect()
    return bool(layer.opacity() < 1 or is_blended or (effect is not None and effect.enabled()))


def _relations_of(layer_ids: set[str]) -> list[str]:
    return [
        relation.name()
        for relation in QgsProject.instance().relationManager().relations().values()
        if layer_ids & {relation.referencedLayerId(), relation.referencingLayerId()}
    ]


def _themes_of(layer_ids: set[str]) -> list[str]:
    themes = QgsProject.instance().mapThemeCollection()
    return [
        name for name in themes.mapThemes() if layer_ids & set(themes.mapThemeVisibleLayerIds(name))
    ]
