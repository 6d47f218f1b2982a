"""The town systems, from the towns.json that istown writes into the ZIP."""

from __future__ import annotations

import json
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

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

from . import crs_list, datums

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
    #: How accurate its ellipsoidal heights are, in words.
    height_accuracy: str

    is_town_grid = True

    def __str__(self) -> str:
        return f"{self.label} ({', '.join(self.directions)})"

    def to_isn93(self) -> QTransform:
        return QTransform(*self.affine)

    def place(self, x: Any, y: Any) -> Any:
        """Return arrays of points as ISN93 east + i*north."""
        east_x, north_x, east_y, north_y, east, north = self.affine
        return complex(east_x, north_x) * x + complex(east_y, north_y) * y + complex(east, north)

    def from_isn93(self) -> QTransform:
        return self.to_isn93().inverted()[0]

    def holds(self, extent: QgsRectangle) -> bool:
        return bool(QgsRectangle(*self.box).contains(extent))

    def crs(self) -> QgsCoordinateReferenceSystem:
        """Return its CRS, from the user's list if it is there. The USER number is never stored."""
        for entry in QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
            if crs_list.is_sound(entry, self.entry, self.wkt):
                return QgsCoordinateReferenceSystem(f"USER:{entry.id}")
        return QgsCoordinateReferenceSystem.fromWkt(self.wkt)


@cache
def systems() -> list[System]:
    text = Path(__file__).with_name("towns.json").read_text(encoding="utf-8")
    return [System(**record) for record in json.loads(text)]


def towns() -> list[System]:
    """Return one system for each grid. The report's 13 come first, and then the user's own."""
    return [system for system in systems() if system.axes == "report"]


def pick(town: int, axes: int) -> System:
    return systems()[len(AXES) * town + axes]


def place_in_lists(system: System) -> tuple[int, int]:
    """Return its town and its axes, as `pick` takes them."""
    return divmod(systems().index(system), len(AXES))


def find(name: str) -> System | None:
    """Return the system that a name such as isa, Ísafjörður:map or isafjordur:en means."""
    place, _, axes = name.partition(":")
    for system in systems():
        names = map(_fold, [system.code, system.town, *system.aliases])
        if system.axes == (axes.lower() or "report") and _fold(place) in filter(None, names):
            return system
    return None


def declared(crs: QgsCoordinateReferenceSystem) -> list[System]:
    """Return the town systems that equal a CRS. The grid of Neskaupstaður has two names."""
    if crs.isGeographic() or crs.authid().startswith("EPSG:") or not datums.leads_to_isn93(crs):
        return []
    transform = QgsCoordinateTransform(crs, datums.isn93(), QgsCoordinateTransformContext())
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
