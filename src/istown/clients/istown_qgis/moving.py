"""Moving a layer's geometries from a town grid, or to one."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProcessingException,
    QgsRectangle,
    QgsWkbTypes,
)

from . import datums, ranking, towns

#: In metres: how far a straight segment may lie from its arc.
_SAG = 0.005
_METRES_IN_A_DEGREE = 111_000


class Move:
    """Moves geometries by way of the ISN93 plane, and counts those outside the area of use."""

    def __init__(
        self, system: towns.System, other: Any, leaving: bool, height_offset: float
    ) -> None:
        self.system, self.leaving, self.height_offset = (
            system,
            leaving,
            height_offset if leaving else -height_offset,
        )
        self.affine = system.to_isn93() if leaving else system.from_isn93()
        plane = datums.isn93()
        self.steps = datums.transforms(*((plane, other) if leaving else (other, plane)))
        self.keeps_arcs = other == plane or bool(towns.declared(other))
        self.sag = _SAG / _METRES_IN_A_DEGREE if other.isGeographic() and not leaving else _SAG
        self.count = self.outside = self.straightened = 0
        self.first = QgsRectangle()
        self._points: list[ranking.Point] = []
        self._expected = 1

    def expect(self, features: int) -> None:
        """Set the number of features, so that the sample comes from all through the layer."""
        self._expected = features if features > 0 else ranking.POINTS_TO_READ

    def __call__(self, geometry: QgsGeometry, number: int) -> QgsGeometry:
        arcs = geometry.constGet().hasCurvedSegments()
        if not self.keeps_arcs and (arcs or QgsWkbTypes.isCurvedType(geometry.wkbType())):
            self.straightened += arcs
            tolerance = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
            geometry = QgsGeometry(geometry.constGet().segmentize(self.sag, tolerance))
        if self.leaving:
            self._check(geometry)
            geometry.transform(self.affine, self.height_offset)
        if not all(_transformed(geometry, step) for step in self.steps):
            raise QgsProcessingException(
                f"Feature {number} cannot be transformed. Is the layer in the system you chose?"
            )
        if not self.leaving:
            geometry.transform(self.affine, self.height_offset)
            self._check(geometry)
        return geometry

    def _check(self, geometry: QgsGeometry) -> None:
        if self.leaving and self.count % (1 + self._expected // ranking.POINTS_TO_READ) == 0:
            most = 1 + ranking.POINTS_TO_READ // self._expected
            self._points += ranking.points_of_geometry(geometry, most)
        self.count += 1
        if not self.system.holds(geometry.boundingBox()):
            self.first = self.first if self.outside else geometry.boundingBox()
            self.outside += 1

    def warnings(self) -> list[str]:
        found = []
        if self.straightened:
            found.append("Arcs became straight segments, within 1 cm.")
        if self.outside:
            found.append(self._outside_warning())
        return found

    def warning_of_axes(self) -> str | None:
        return ranking.Sample(self._points).warning_of_axes(self.system)

    def _outside_warning(self) -> str:
        text = f"{self.outside} of {self.count} features lie outside the area of use of "
        text += f"{self.system}."
        fitting = [system.label for system in towns.systems() if system.holds(self.first)]
        if self.leaving and fitting:
            text += f" The first fits {', '.join(fitting)}."
        return text


def check_kind(feature: Any, kind: Any) -> None:
    """Raise if a feature is not of the layer's kind, such as a line among points."""
    is_any = QgsWkbTypes.geometryType(kind) == QgsWkbTypes.GeometryType.UnknownGeometry
    if not is_any and feature.geometry().type() != QgsWkbTypes.geometryType(kind):
        raise QgsProcessingException(
            "The input mixes points, lines or areas, as a drawing does. Add it to the project, "
            'and convert each of its layers, or select them all and use "Set town grid…".'
        )


def _transformed(geometry: QgsGeometry, step: QgsCoordinateTransform) -> bool:
    try:
        geometry.transform(step)
    except QgsCsException:
        return False
    box = geometry.boundingBox()
    return math.isfinite(box.xMinimum() + box.xMaximum() + box.yMinimum() + box.yMaximum())
