"""Giving a saved layer the style of its original."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsFields,
    QgsMapLayerStyle,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)

from .carried import raster_rules
from .rasters import Raster

#: The renderers of QGIS that draw the same picture when all heights change by one amount.
_OF_SLOPES = ("hillshade",)


def copy_vector_style(old: Any, new: Any) -> None:
    _copy_style(old, new)
    # The style brings the virtual fields back, but the file has them as plain columns.
    for index in reversed(range(new.fields().count())):
        if new.fields().fieldOrigin(index) == QgsFields.FieldOrigin.OriginExpression:
            new.removeExpressionField(index)


def copy_raster_style(old: Any, new: Any, height_offset: float) -> list[str]:
    """Copy a raster's style, and return a warning for what cannot be kept.

    `height_offset` is the metres that were added to its heights.
    """
    renderer_of_file = new.renderer().clone()
    _copy_style(old, new)
    # The old style ignores a no-data value that the old file did not have.
    for band in range(1, new.bandCount() + 1):
        new.dataProvider().setUseSourceNoDataValue(band, True)
    # QGIS shows the mask that hides the new corners as one more band.
    has_new_mask = new.bandCount() == old.bandCount() + 1
    if has_new_mask:
        new.renderer().setAlphaBand(new.bandCount())
    has_same_bands = has_new_mask or new.bandCount() == old.bandCount()
    if has_same_bands and (not height_offset or _follow_heights(new, height_offset)):
        return []
    renderer_of_file.setOpacity(old.renderer().opacity())
    new.setRenderer(renderer_of_file)
    if not has_same_bands and _has_colours_of_file(old):
        return []
    return ["Its colours could not be kept, because its cells have new values. Set them again."]


def _has_colours_of_file(layer: Any) -> bool:
    afresh = QgsRasterLayer(layer.source())
    return bool(layer.legendSymbologyItems() == afresh.legendSymbologyItems())


def warnings_of_other_styles(old: Any) -> list[str]:
    if len(old.styleManager().styles()) > 1:
        return [f'Of its styles, only "{old.styleManager().currentStyle()}" was kept.']
    return []


def _copy_style(old: Any, new: Any) -> None:
    crs, style = new.crs(), QgsMapLayerStyle()
    style.readFromLayer(old)
    style.writeToLayer(new)
    new.setCrs(crs)


def _follow_heights(layer: Any, metres: float) -> bool:
    """Move the colours along with the heights. Return whether this kind of style allows it."""
    layer.dataProvider().setUserNoDataValue(1, [])  # those cells are empty in the file now
    shift = metres / (raster_rules.metres_in(Raster(layer).facts.unit) or 1)
    renderer = layer.renderer()
    if isinstance(renderer, QgsSingleBandGrayRenderer):
        _shift_greys(renderer, shift)
    elif isinstance(renderer, QgsSingleBandPseudoColorRenderer):
        _shift_ramp(renderer, shift)
    else:
        return renderer.type() in _OF_SLOPES
    return True


def _shift_greys(renderer: Any, shift: float) -> None:
    old = renderer.contrastEnhancement()
    if old is None:
        return
    new = QgsContrastEnhancement(renderer.dataType(1))  # whole numbers may have become decimals
    new.setContrastEnhancementAlgorithm(old.contrastEnhancementAlgorithm())
    new.setMinimumValue(old.minimumValue() + shift)
    new.setMaximumValue(old.maximumValue() + shift)
    renderer.setContrastEnhancement(new)


def _shift_ramp(renderer: Any, shift: float) -> None:
    if renderer.shader() is None:
        return
    ramp = renderer.shader().rasterShaderFunction()
    # The old labels would name the old heights.
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(
                item.value + shift, item.color, f"{item.value + shift:g}"
            )
            for item in ramp.colorRampItemList()
        ]
    )
    renderer.setClassificationMin(renderer.classificationMin() + shift)
    renderer.setClassificationMax(renderer.classificationMax() + shift)
