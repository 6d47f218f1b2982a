"""Labels, callouts and diagrams that were moved by hand. Their positions are town coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import (
    QgsCallout,
    QgsDiagramLayerSettings,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsPalLayerSettings,
    QgsProperty,
    QgsPropertyCollection,
)

from . import towns
from .columns import add_number


class _Keys(NamedTuple):
    """The properties of a style that hold one position."""

    name: str
    x: Any
    y: Any
    #: A property that holds both coordinates as a point.
    point: Any = None


_OF_LABEL, _OF_CALLOUT = QgsPalLayerSettings.Property, QgsCallout.Property
_OF_DIAGRAM = QgsDiagramLayerSettings.Property
_LABEL = _Keys(
    "label",
    _OF_LABEL.PositionX,
    _OF_LABEL.PositionY,
    getattr(_OF_LABEL, "PositionPoint", None),  # QGIS 3.22 lacks it
)
_CALLOUT_ENDS = (
    _Keys("callout_start", _OF_CALLOUT.OriginX, _OF_CALLOUT.OriginY),
    _Keys("callout_end", _OF_CALLOUT.DestinationX, _OF_CALLOUT.DestinationY),
)
_DIAGRAM = _Keys("diagram", _OF_DIAGRAM.PositionX, _OF_DIAGRAM.PositionY)
#: A function that may change one position in a QgsPropertyCollection.
_Visitor = Callable[[Any, _Keys], None]


class LabelPositions:
    """Gives each position two new columns in ISN93, which the new layer's style then uses."""

    def __init__(self, layer: Any, system: towns.System) -> None:
        self._affine = system.to_isn93()
        scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
        self._context = QgsExpressionContext(scopes)
        #: The name of each position, and its properties: x and y, or one point.
        self._positions: list[tuple[str, list[Any]]] = []
        self._columns: list[tuple[str, str]] = []
        _visit_copies(layer, self._note_position)

    def _note_position(self, properties: Any, keys: _Keys) -> None:
        if sources := _sources(properties, keys):
            self._positions.append((keys.name, sources))

    def old_columns(self) -> set[str]:
        """Return the names of the columns that hold the old positions."""
        return {source.field() for _, sources in self._positions for source in sources} - {""}

    def add_columns(self, fields: Any) -> None:
        self._columns = [
            (add_number(fields, f"{name}_east"), add_number(fields, f"{name}_north"))
            for name, _ in self._positions
        ]

    def values(self, feature: Any) -> list[Any]:
        """Return what its columns hold for a feature that has not yet been moved."""
        self._context.setFeature(feature)
        values: list[Any] = []
        for _, sources in self._positions:
            position = self._read(sources)
            values += self._affine.map(*position) if position else (None, None)
        return values

    def _read(self, sources: list[Any]) -> tuple[float, float] | None:
        if len(sources) == 1:
            geometry, _ = sources[0].value(self._context)
            if not isinstance(geometry, QgsGeometry) or geometry.isEmpty():
                return None
            return geometry.vertexAt(0).x(), geometry.vertexAt(0).y()
        (x, has_x), (y, has_y) = (source.valueAsDouble(self._context) for source in sources)
        return (x, y) if has_x and has_y else None

    def restyle(self, new_layer: Any) -> None:
        """Make the new layer use the new columns. It must have the old layer's style."""
        if not self._columns:
            return
        columns = iter(self._columns)

        def use_new_columns(properties: Any, keys: _Keys) -> None:
            if _sources(properties, keys):
                east, north = next(columns)
                properties.setProperty(keys.x, QgsProperty.fromField(east))
                properties.setProperty(keys.y, QgsProperty.fromField(north))
                if keys.point is not None:
                    properties.setProperty(keys.point, QgsProperty())

        labeling, diagrams = _visit_copies(new_layer, use_new_columns)
        if labeling is not None:
            new_layer.setLabeling(labeling)
        if diagrams is not None:
            new_layer.setDiagramLayerSettings(diagrams)


def _sources(properties: Any, keys: _Keys) -> list[Any]:
    """Return copies of the properties that give a position, if any do."""
    for used in [keys.x, keys.y], [keys.point]:
        if all(key is not None and properties.isActive(key) for key in used):
            return [QgsProperty(properties.property(key)) for key in used]
    return []


def _visit_copies(layer: Any, visit: _Visitor) -> tuple[Any, Any]:
    """Visit each position in copies of a layer's labels and diagrams, and return those copies."""
    labeling = diagrams = None
    if layer.labeling() is not None:
        labeling = layer.labeling().clone()
        for rule in labeling.subProviders():
            settings = QgsPalLayerSettings(labeling.settings(rule))
            _visit(settings, visit, _LABEL)
            if settings.callout() is not None:
                _visit(settings.callout(), visit, *_CALLOUT_ENDS)
            labeling.setSettings(settings, rule)
    if layer.diagramLayerSettings() is not None:
        diagrams = QgsDiagramLayerSettings(layer.diagramLayerSettings())
        _visit(diagrams, visit, _DIAGRAM)
    return labeling, diagrams


def _visit(owner: Any, visit: _Visitor, *positions: _Keys) -> None:
    properties = QgsPropertyCollection(owner.dataDefinedProperties())
    for keys in positions:
        visit(properties, keys)
    owner.setDataDefinedProperties(properties)
