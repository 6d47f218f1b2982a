"""Transforms between ISN93 and any CRS, which never skip the shift to ISN2004 or ISN2016."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsProcessingException,
)

#: The geographic CRSs that lead from ISN93 to each newer datum, and the file for each step.
_WAYS = {"2016": ["EPSG:4659", "EPSG:8086"], "2004": ["EPSG:4659", "EPSG:8086", "EPSG:5324"]}
_FILES = {"EPSG:4659": "is_lmi_ISN93_ISN2016.tif", "EPSG:5324": "is_lmi_ISN2004_ISN2016.tif"}
_FULL_WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED


def isn93() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:3057")


def leads_to_isn93(crs: QgsCoordinateReferenceSystem) -> bool:
    """Return whether a CRS can be transformed to ISN93. MapInfo's "Nonearth" cannot.

    This makes no transform, because QGIS shows a red message for each one that fails.
    """
    return bool(crs.isValid() and _has_operations(crs.toWkt(_FULL_WKT)))


@cache
def _has_operations(wkt: str) -> bool:
    return bool(QgsDatumTransform.operations(QgsCoordinateReferenceSystem.fromWkt(wkt), isn93()))


def transforms(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> list[QgsCoordinateTransform]:
    """Return the transforms to apply in turn. One of the two CRSs must be ISN93."""
    for crs in source, target:
        if re.match("COMPD_CS|COMPOUNDCRS|GEOCCS|VERT", crs.toWkt()):
            raise QgsProcessingException(
                f"{crs.description()} declares heights, which istown would not convert to it. "
                "Choose its 2D CRS."
            )
    between = map(QgsCoordinateReferenceSystem, [*_way(source)[::-1], *_way(target)])
    stops = [source, *between, target]
    found = []
    for index in range(len(stops) - 1):
        start, end = stops[index : index + 2]
        context = QgsCoordinateTransformContext()
        ends = {start.authid(), end.authid()}
        if "EPSG:8086" in ends:
            for name in filter(None, map(_FILES.get, ends)):
                context.addCoordinateOperation(start, end, _shift(start, end, name), False)
        transform = QgsCoordinateTransform(start, end, context)
        transform.setAllowFallbackTransforms(False)
        if not transform.isValid():
            raise QgsProcessingException(
                f"QGIS cannot transform between {start.description()} and {end.description()}."
            )
        found.append(transform)
    return found


def caveat(crs: QgsCoordinateReferenceSystem) -> str | None:
    """Return a warning if the step between a CRS and ISN93 is rough, or of unknown accuracy."""
    operations = [] if _way(crs) else QgsDatumTransform.operations(isn93(), crs)
    accuracy = next((operation.accuracy for operation in operations if operation.isAvailable), 0)
    if 0 <= accuracy <= 1:
        return None
    name = crs.description() or "this CRS"
    if "Reykjavik_1900" in crs.toWkt():
        return f"For {name}, EPSG and the Land Survey differ by about 200 m."
    how = "of unknown accuracy" if accuracy < 0 else f"only good to {accuracy:g} m"
    return f"The step between {name} and ISN93 is {how}."


def _way(crs: QgsCoordinateReferenceSystem) -> list[str]:
    newer = re.search(r'DATUM\["[^"]*(?:Net|Network|ISN)[_ ]?(2004|2016)', crs.toWkt())
    if newer:
        return _WAYS[newer[1]]
    if re.search(r"lon_0=-19 .*x_0=[12]700000 \+y_0=300000 ", crs.toProj()):
        raise QgsProcessingException(
            "This CRS has the projection of ISN2016 or ISN2004 but not its datum, so QGIS would "
            "skip a shift of half a metre. Choose EPSG:8088 or EPSG:5325."
        )
    return []


def _shift(
    start: QgsCoordinateReferenceSystem, end: QgsCoordinateReferenceSystem, name: str
) -> str:
    for operation in QgsDatumTransform.operations(start, end):
        if operation.isAvailable and [grid.shortName for grid in operation.grids] == [name]:
            return str(operation.proj)
    folder = Path(QgsApplication.qgisSettingsDirPath(), "proj")
    raise QgsProcessingException(
        f"QGIS lacks the Land Survey's grid file {name}, and without it would silently skip a "
        f"shift of up to half a metre. Download it from https://cdn.proj.org/{name}, put it in "
        f"the folder {folder} (make the folder if need be), and restart QGIS."
    )
