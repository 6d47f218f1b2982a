"""The national systems, and whether the CRS of a layer puts it in Iceland."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
)

from . import datums

#: The way by WGS 84 needs no grid file. It can be a metre off, so it serves only for judging.
_WGS84 = "EPSG:4326"
#: PROJ needs a twentieth of a second for each point in some foreign systems.
_POINTS_TO_TRY = 10


@dataclass(frozen=True)
class System:
    """A national system, with east or north first. istown writes them into national.json."""

    label: str
    name: str
    authid: str
    directions: list[str]
    is_in_degrees: bool
    #: Iceland, in the coordinates of this system.
    box: list[float]

    is_town_grid = False

    def place(self, x: Any, y: Any) -> Any:
        """Return the points as ISN93 east + i*north, to within about a metre."""
        east, north = (y, x) if self.directions[0] == "north" else (x, y)
        degrees = _transformed(east, north, QgsCoordinateReferenceSystem(self.authid), _wgs84())
        east, north = _transformed(*degrees, _wgs84(), datums.isn93())
        return east + 1j * north


@cache
def systems() -> list[System]:
    text = Path(__file__).with_name("national.json").read_text(encoding="utf-8")
    return [System(**record) for record in json.loads(text)]


def lies_in_iceland(x: Any, y: Any, crs: Any) -> bool:
    """Return whether this CRS puts most of the points in Iceland."""
    if not datums.leads_to_isn93(crs):
        return False
    step = 1 + len(x) // _POINTS_TO_TRY
    longitude, latitude = _transformed(x[::step], y[::step], crs, _wgs84())
    west, south, east, north = next(system.box for system in systems() if system.label == "lonlat")
    is_inside = (
        (west <= longitude) & (longitude <= east) & (south <= latitude) & (latitude <= north)
    )
    return bool(2 * is_inside.sum() > is_inside.size)


def _wgs84() -> Any:
    return QgsCoordinateReferenceSystem(_WGS84)


def _transformed(x: Any, y: Any, source: Any, target: Any) -> tuple[Any, Any]:
    """Transform points. A point that cannot be transformed becomes 0, 0, far from Iceland."""
    transform = QgsCoordinateTransform(source, target, QgsCoordinateTransformContext())
    transform.setBallparkTransformsAreAppropriate(True)
    points = np.zeros((len(x), 2))
    for index, point in enumerate(zip(x.tolist(), y.tolist())):
        try:
            points[index] = tuple(transform.transform(*point))
        except QgsCsException:
            continue
    return points[:, 0], points[:, 1]
