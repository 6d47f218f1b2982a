"""Which town system some layers fit, by the score of `istown identify`."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from . import ground, towns  # type: ignore[attr-defined]  # ground.py is put in the ZIP

Point = tuple[float, float, float]
_POINTS, _MAX_FEATURES, _LATTICE = 400, 100_000, 20


def points_of_layers(layers: list[Any]) -> list[Point]:
    found = []
    for layer in layers:
        if isinstance(layer, QgsVectorLayer):
            found += points_of_features(layer)
        else:
            found += points_of_grid(layer)
    return found


def points_of_features(source: Any) -> list[Point]:
    """Vertices from all through a layer, or through the start of a huge one."""
    count = min(max(source.featureCount(), 1), _MAX_FEATURES)
    features = source.getFeatures(QgsFeatureRequest().setNoAttributes().setLimit(_MAX_FEATURES))
    found = []
    for feature in itertools.islice(features, 0, None, 1 + count // _POINTS):
        found += points_of_geometry(feature.geometry(), 1 + _POINTS // count)
    return found


def points_of_geometry(geometry: Any, most: int) -> list[Point]:
    size = 0 if geometry.isEmpty() else geometry.constGet().nCoordinates()
    vertices = map(geometry.vertexAt, range(0, size, 1 + size // (most + 1)))
    return [(vertex.x(), vertex.y(), vertex.z()) for vertex in vertices]


def points_of_grid(layer: Any) -> list[Point]:
    """A lattice over a raster or a mesh. An elevation model's has its heights, and no voids."""
    from .rasters import sample_of

    if cells := sample_of(layer):
        heights = np.full(cells.x.shape, np.nan) if cells.z is None else cells.z
        return list(zip(cells.x.tolist(), cells.y.tolist(), heights.tolist()))
    box, shares = layer.extent(), (np.arange(_LATTICE) + 0.5) / _LATTICE
    return [
        (box.xMinimum() + across * box.width(), box.yMaximum() - down * box.height(), np.nan)
        for down in shares.tolist()
        for across in shares.tolist()
    ]


class Sample:
    def __init__(self, points: list[Point]) -> None:
        self.x, self.y, self.z = ground.sample(*np.array(points, float).reshape(-1, 3).T)

    def _inside(self, system: towns.System) -> int:
        x_min, y_min, x_max, y_max = system.box
        x, y = self.x, self.y
        return int(((x >= x_min) & (x <= x_max) & (y >= y_min) & (y <= y_max)).sum())

    def fits(self, system: towns.System) -> bool:
        return bool(2 * self._inside(system) > self.x.size)

    def landing(self, system: towns.System) -> Any:
        """There must be a point."""
        east_x, north_x, east_y, north_y, east, north = system.affine
        points = complex(east_x, north_x) * self.x + complex(east_y, north_y) * self.y
        return ground.land(system, points + complex(east, north), self._inside(system), self.z)

    def ranked(self) -> list[Any]:
        if not self.x.size or np.abs([self.x, self.y]).max() <= 180:  # these are degrees
            return []
        return list(ground.ranked([self.landing(s) for s in towns.systems() if self.fits(s)]))

    def warning(self, system: towns.System) -> str | None:
        """What `istown convert` says when the town's other axes fit much better."""
        forms = {tuple(s.directions): s for s in towns.systems()[::-1] if s.code == system.code}
        others = [s for s in forms.values() if s.directions != system.directions and self.fits(s)]
        if not others:
            return None
        found = ground.much_better(self.landing(system), list(map(self.landing, others)))
        if found is None:
            return None
        own, rival = found
        return f"The axes may be wrong: read as {system.label}, {own}; as {rival.system} {rival}."


def advice(found: list[Any]) -> str:
    """On a ranking, in plain words."""
    if not found:
        return (
            "No choice puts this inside a town. It may be in ISN93, in degrees or in millimetres, "
            "or be a scan that is not yet georeferenced."
        )
    best, close = found[0], ground.equally_good(found)
    if len(close) > 1:
        labels = " and ".join(each.system.label for each in close[:4])
        return (
            f"istown cannot tell: {labels} fit about equally. Check a known point, on the map or "
            "with the command istown check."
        )
    if doubt := ground.doubt(found):
        return f"istown cannot tell for sure, as {doubt}. As {best.system.label}, {best}."
    return f"Best: {best.system.label} in {best.system.town}; {best}."


def is_plausible(system: towns.System, found: list[Any]) -> bool:
    return any(each.system == system for each in ground.equally_good(found))
