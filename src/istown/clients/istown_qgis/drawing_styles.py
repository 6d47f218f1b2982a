"""The colours and texts of a drawing, as columns and a style. A GeoPackage cannot embed them."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsPalLayerSettings,
    QgsProject,
    QgsProperty,
    QgsRendererCategory,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayerSimpleLabeling,
)

from . import drawing_texts, towns
from .columns import add_number, add_text

_COLOUR = re.compile(r"[(,]f?c:(#[0-9a-fA-F]{6})")
#: The height of a capital letter in Arial, as a share of the font's size.
_CAPITAL_HEIGHT = 0.716
#: In metres, for a text whose drawing states no height.
_DEFAULT_TEXT_HEIGHT = 2
_DECIMALS = 4
_TEXT_COLUMNS = {
    "text_string": add_text,
    "text_height": add_number,
    "text_angle": add_number,
    "text_dx": add_number,
    "text_dy": add_number,
    "text_halign": add_text,
    "text_valign": add_text,
}


def has_embedded_symbols(layer: Any) -> bool:
    """Return whether each feature is drawn with the symbol that its file gives it."""
    return layer.renderer() is not None and layer.renderer().type() == "embeddedSymbol"


class DrawingStyles:
    """Adds its columns to `fields`. `styles` has GDAL's style string for each feature."""

    def __init__(
        self, layer: Any, styles: dict[int, str], system: towns.System, fields: Any
    ) -> None:
        self._layer, self._styles, self._system = layer, styles, system
        self._symbols: dict[str, Any] = {}
        self._names = {name: add_text(fields, name) for name in ("colour", "ogr_style")}
        self._has_texts = any(
            drawing_texts.read_text(styles.get(number, "")) for number in layer.allFeatureIds()
        )
        if self._has_texts:
            self._names |= {name: add(fields, name) for name, add in _TEXT_COLUMNS.items()}

    def values(self, feature: Any) -> list[Any]:
        """Return what its columns hold for a feature, and remember the feature's symbol."""
        style = self._styles.get(feature.id(), "")
        text, symbol = drawing_texts.read_text(style), feature.embeddedSymbol()
        if symbol is not None and style and style not in self._symbols:
            self._symbols[style] = symbol.clone()
        values: list[Any] = [_colour_of(style), style if style in self._symbols else None]
        if text is not None:
            text = drawing_texts.moved(text, self._system)
            numbers = text.angle, text.offset.real, text.offset.imag
            values += [text.words, text.height, *(round(each, _DECIMALS) for each in numbers)]
            values += [text.horizontal_anchor, text.vertical_anchor]
        return values + [None] * (len(self._names) - len(values))

    def restyle(self, new_layer: Any) -> None:
        """Draw the new layer by the columns. Symbols and labels that the user chose stay."""
        is_embedded = has_embedded_symbols(self._layer)
        if is_embedded:
            new_layer.setRenderer(self._renderer())
        if self._has_texts and not self._layer.labelsEnabled():
            new_layer.setLabeling(QgsVectorLayerSimpleLabeling(self._label_settings()))
            new_layer.setLabelsEnabled(is_embedded)

    def _renderer(self) -> Any:
        categories = [
            QgsRendererCategory(style, symbol.clone(), _colour_of(style) or "")
            for style, symbol in self._symbols.items()
        ]
        default_symbol = self._layer.renderer().defaultSymbol().clone()
        categories.append(QgsRendererCategory(None, default_symbol, "other"))
        return QgsCategorizedSymbolRenderer(self._names["ogr_style"], categories)

    def _label_settings(self) -> Any:
        column = {key: QgsExpression.quotedColumnRef(name) for key, name in self._names.items()}
        height = f"coalesce({column['text_height']}, {_DEFAULT_TEXT_HEIGHT})"
        keys = QgsPalLayerSettings.Property
        expressions = {
            keys.Size: f"{height} / {_CAPITAL_HEIGHT}",
            keys.Color: self._text_colour(column["colour"]),
            keys.LabelRotation: f"360 - {column['text_angle']}",  # QGIS turns labels clockwise
            keys.PositionX: f"x(centroid($geometry)) + {column['text_dx']}",
            keys.PositionY: f"y(centroid($geometry)) + {column['text_dy']}",
            keys.Hali: column["text_halign"],
            keys.Vali: column["text_valign"],
        }
        text_format = QgsTextFormat()
        text_format.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
        settings = QgsPalLayerSettings()
        settings.setFormat(text_format)
        settings.fieldName = self._names["text_string"]
        settings.displayAll = True
        settings.upsidedownLabels = QgsPalLayerSettings.UpsideDownLabels.ShowAll
        for key, expression in expressions.items():
            settings.dataDefinedProperties().setProperty(
                key, QgsProperty.fromExpression(expression)
            )
        return settings

    def _text_colour(self, column: str) -> str:
        """Return an expression. The usual colour of DGN is white, which suits a black screen."""
        is_map_light = QgsProject.instance().backgroundColor().lightnessF() > 0.5
        if self._layer.storageType().startswith("DGN") and is_map_light:
            return f"if({column} = '#ffffff', '#000000', {column})"
        return column


def _colour_of(style: str) -> str | None:
    found = _COLOUR.search(style)
    return found[1].lower() if found else None
