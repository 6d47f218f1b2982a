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

_SAG = 0.005
_POINTS_TO_SCORE = 400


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
        self.sag = _SAG / 111_000 if other.isGeographic() and not leaving else _SAG
        self.count = self.outside = self.straightened = 0
        self.first = QgsRectangle()
        self._points: list[ranking.Point] = []
        self._expected = 1

    def expect(self, features: int) -> None:
        """So that the points for the score come from all through the layer."""
        self._expected = features if features > 0 else _POINTS_TO_SCORE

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
        if self.leaving and self.count % (1 + self._expected // _POINTS_TO_SCORE) == 0:
            most = 1 + _POINTS_TO_SCORE // self._expected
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
        if warning := ranking.Sample(self._points).warning(self.system):
            found.append(warning)
        return found

    def _outside_warning(self) -> str:
        text = f"{self.outside} of {self.count} features lie outside the area of use of "
        text += f"{self.system}."
        fitting = [system.label for system in towns.systems() if system.holds(self.first)]
        if self.leaving and fitting:
            text += f" The first fits {', '.join(fitting)}."
        return text


def _transformed(geometry: QgsGeometry, step: QgsCoordinateTransform) -> bool:
    try:
        geometry.transform(step)
    except QgsCsException:
        return False
    box = geometry.boundingBox()
    return math.isfinite(box.xMinimum() + box.xMaximum() + box.yMinimum() + box.yMaximum())
