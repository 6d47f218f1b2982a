"""The town systems, from the towns.json that istown writes into the ZIP."""

from __future__ import annotations

import json
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsRectangle,
)
from qgis.PyQt.QtGui import QIcon, QTransform

from . import crs_list

AXES = {
    "report": "first north, second west, as in the 1999 report (Neskaupstaður: east, north)",
    "map": "first west, second north, as x, y on most old maps (Neskaupstaður: north, east)",
    "en": "first east, second north, as in north-up CAD and GIS",
}


@dataclass(frozen=True)
class System:
    """A town grid with one choice of axes."""

    label: str
    code: str
    axes: str
    town: str
    aliases: list[str]
    directions: list[str]
    accuracy: str
    #: Its name in QGIS's list of CRSs.
    entry: str
    wkt: str
    #: False for a mirror image, which of the usual files only a GeoPackage can hold.
    storable: bool
    #: To ISN93, in the order of QTransform's arguments.
    affine: list[float]
    #: The area of use, in its own coordinates.
    box: list[float]
    #: What to add to a town height, for "ellipsoid" and "msl".
    heights: dict[str, float | None]

    is_town_grid = True

    def __str__(self) -> str:
        return f"{self.label} ({', '.join(self.directions)})"

    def to_isn93(self) -> QTransform:
        return QTransform(*self.affine)

    def from_isn93(self) -> QTransform:
        return self.to_isn93().inverted()[0]

    def holds(self, extent: QgsRectangle) -> bool:
        return bool(QgsRectangle(*self.box).contains(extent))

    def crs(self) -> QgsCoordinateReferenceSystem:
        """The entry in the user's list, if there is one. Its USER number is never stored."""
        for entry in QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
            if crs_list.is_sound(entry, self.entry, self.wkt):
                return QgsCoordinateReferenceSystem(f"USER:{entry.id}")
        return QgsCoordinateReferenceSystem.fromWkt(self.wkt)


@cache
def systems() -> list[System]:
    text = Path(__file__).with_name("towns.json").read_text(encoding="utf-8")
    return [System(**record) for record in json.loads(text)]


def towns() -> list[System]:
    """One system for each grid: the report's 13 in its order, then the user's own."""
    return [system for system in systems() if system.axes == "report"]


def pick(town: int, axes: int) -> System:
    return systems()[len(AXES) * town + axes]


def place_in_lists(system: System) -> tuple[int, int]:
    """Its town and its axes, as `pick` takes them."""
    return divmod(systems().index(system), len(AXES))


def find(name: str) -> System | None:
    """The system that a name such as isa, Ísafjörður:map or isafjordur:en means."""
    place, _, axes = name.partition(":")
    for system in systems():
        names = map(_fold, [system.code, system.town, *system.aliases])
        if system.axes == (axes.lower() or "report") and _fold(place) in filter(None, names):
            return system
    return None


def declared(crs: QgsCoordinateReferenceSystem) -> list[System]:
    """The town systems that a CRS is. Neskaupstaður's has two names."""
    if not crs.isValid() or crs.isGeographic() or crs.authid().startswith("EPSG:"):
        return []
    plane = QgsCoordinateReferenceSystem("EPSG:3057")
    transform = QgsCoordinateTransform(crs, plane, QgsCoordinateTransformContext())
    try:
        ties = [(xy, transform.transform(QgsPointXY(*xy))) for xy in ((0, 0), (9e3, 0), (0, 9e3))]
    except QgsCsException:
        return []
    return [
        system
        for system in systems()
        if all(point.distance(*system.to_isn93().map(*map(float, xy))) < 1e-3 for xy, point in ties)
    ]


def add_to_list(chosen: list[System]) -> dict[str, str]:
    return crs_list.install([(system.label, system.entry, system.wkt) for system in chosen])


def icon(name: str = "icon.svg") -> QIcon:
    return QIcon(str(Path(__file__).with_name(name)))


def _fold(text: str) -> str:
    text = text.lower().replace("þ", "th").replace("ð", "d").replace("æ", "ae")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if c.isascii() and c.isalnum())
