"""The parts of a vector style that mean something else after the layer is saved in ISN93."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from qgis.core import (
    QgsExpression,
    QgsMapLayer,
    QgsMarkerSymbolLayer,
    QgsPalLayerSettings,
    QgsReadWriteContext,
    QgsRenderContext,
    QgsSymbolLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from . import towns

#: In degrees. A smaller turn of a label or a symbol cannot be seen.
_LEAST_TURN = 0.5
_FEATURE_NUMBER = re.compile(r"[$@]id\b")
_GEOMETRY_FROM_NUMBERS = re.compile(r"\b(make_point|make_point_m|geom_from_wkt)\s*\(", re.I)
#: These draw their markers along a line, so the markers turn with it.
_ALONG_LINES = "MarkerLine", "HashLine"


def warnings(old: Any, new: Any, old_ids: set[int], system: towns.System) -> list[str]:
    """Return a warning for each such part. `old_ids` are the features that were saved."""
    found = _warnings_of_angles(old, system)
    elements = _elements_of_style(old)
    if any(map(_builds_on_town_numbers, _geometry_generators(elements))):
        found.append(
            "Its style has a geometry generator that uses coordinates from columns or fixed "
            "numbers. These were not converted. Change the expression in the new layer."
        )
    settings = (value for element in elements for value in element.attrib.values())
    if any(map(_FEATURE_NUMBER.search, settings)) and set(new.allFeatureIds()) != old_ids:
        found.append(
            "Its style uses $id or @id, and the features have other numbers in the new file. "
            "Check the symbols and the labels of the new layer."
        )
    return found


def _warnings_of_angles(layer: Any, system: towns.System) -> list[str]:
    """Name the angles, as nothing tells whether they were set in the town grid or in ISN93."""
    is_rotated = {"labels": _has_rotated_labels(layer), "symbols": _has_rotated_symbols(layer)}
    what = " and ".join(name for name in is_rotated if is_rotated[name])
    turn = _bearing_of_grid_north(system)
    is_north_up = list(system.directions) == ["east", "north"]
    if not what or (is_north_up and abs(turn) < _LEAST_TURN):
        return []
    advice = f"{'add' if turn > 0 else 'subtract'} {abs(turn):.1f}°"
    return [
        f"Its {what} have angles, which were not changed. Check them on the map. If the angles "
        f"are measured clockwise from the north of the town grid, {advice}."
    ]


def _bearing_of_grid_north(system: towns.System) -> float:
    """Return the degrees clockwise from the north of ISN93."""
    step = (1, 0) if system.directions[0] == "north" else (0, 1)
    north = system.place(*step) - system.place(0, 0)
    return -math.degrees(cmath.phase(north / 1j))


def _has_rotated_labels(layer: Any) -> bool:
    if not layer.labelsEnabled():
        return False
    labeling, rotation = layer.labeling(), QgsPalLayerSettings.Property.LabelRotation
    return any(
        settings.angleOffset or settings.dataDefinedProperties().isActive(rotation)
        for settings in map(labeling.settings, labeling.subProviders())
    )


def _has_rotated_symbols(layer: Any) -> bool:
    symbols = [] if layer.renderer() is None else layer.renderer().symbols(QgsRenderContext())
    return any(
        marker.angle()
        or marker.dataDefinedProperties().isActive(QgsSymbolLayer.Property.PropertyAngle)
        for symbol in symbols
        for marker in _markers_with_a_direction(symbol)
    )


def _markers_with_a_direction(symbol: Any) -> Iterator[Any]:
    for part in symbol.symbolLayers():
        if not part.enabled() or part.layerType() in _ALONG_LINES:
            continue
        if isinstance(part, QgsMarkerSymbolLayer):
            if part.properties().get("name") != "circle":
                yield part
        elif part.subSymbol() is not None:
            yield from _markers_with_a_direction(part.subSymbol())


def _elements_of_style(layer: Any) -> list[ElementTree.Element]:
    """Return the XML of what a layer draws. It has every expression, wherever that is used."""
    kinds = QgsMapLayer.StyleCategory
    drawn = kinds.Symbology | kinds.Diagrams
    if layer.labelsEnabled():
        drawn |= kinds.Labeling
    document = QDomDocument()
    layer.exportNamedStyle(document, QgsReadWriteContext(), drawn)
    # QGIS writes control characters as they are, but XML allows none.
    text = re.sub(r"[\x00-\x1f]|&#x?\w+;", " ", document.toString())
    return list(ElementTree.fromstring(text).iter())


def _geometry_generators(elements: list[ElementTree.Element]) -> Iterator[str]:
    for element in elements:
        if element.get("name") == "geometryModifier":  # of a symbol
            yield element.get("value", "")
        elif element.get("geometryGeneratorEnabled") == "1":  # of a label
            yield element.get("geometryGenerator", "")


def _builds_on_town_numbers(expression: str) -> bool:
    """Return whether an expression makes a geometry that does not come from the feature's own."""
    for call in _GEOMETRY_FROM_NUMBERS.finditer(expression):
        rest = expression[call.start() :]
        tries = (QgsExpression(rest[: bracket.end()]) for bracket in re.finditer(r"\)", rest))
        whole = next((each for each in tries if not each.hasParserError()), None)
        if whole is not None and not whole.needsGeometry() and not whole.referencedVariables():
            return True
    return False
