"""Which systems some layers fit, by the score of `istown identify`."""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import Any, Union

import numpy as np
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from . import national, towns
from .carried import choice, ground

Point = tuple[float, float, float]
AnySystem = Union[towns.System, national.System]
Landing = ground.Landing[Any]
#: About this many points are read from a layer.
POINTS_TO_READ = 400
#: Of a larger layer, only the start is read.
_MAX_FEATURES = 100_000
#: The number of points along each side of a raster or a mesh.
_LATTICE = 20
_MAX_DEGREES = 180


def points_of_layers(layers: list[Any]) -> list[Point]:
    found = []
    for layer in layers:
        if isinstance(layer, QgsVectorLayer):
            found += points_of_features(layer)
        else:
            found += points_of_grid(layer)
    return found


def points_of_features(source: Any) -> list[Point]:
    """Return vertices from all through a layer, or through the start of a huge one."""
    count = min(max(source.featureCount(), 1), _MAX_FEATURES)
    features = source.getFeatures(QgsFeatureRequest().setNoAttributes().setLimit(_MAX_FEATURES))
    found = []
    for feature in itertools.islice(features, 0, None, 1 + count // POINTS_TO_READ):
        found += points_of_geometry(feature.geometry(), 1 + POINTS_TO_READ // count)
    return found


def points_of_geometry(geometry: Any, most: int) -> list[Point]:
    size = 0 if geometry.isEmpty() else geometry.constGet().nCoordinates()
    vertices = map(geometry.vertexAt, range(0, size, 1 + size // (most + 1)))
    return [(vertex.x(), vertex.y(), vertex.z()) for vertex in vertices]


def points_of_grid(layer: Any) -> list[Point]:
    """Return a lattice over a raster or a mesh. In an elevation model, it has the heights."""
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
    """Some points of a data set, and where each system would put them."""

    def __init__(self, points: list[Point]) -> None:
        self.x, self.y, self.z = ground.sample(*np.array(points, float).reshape(-1, 3).T)
        self._landings: dict[str, Landing] = {}

    def fits(self, system: AnySystem) -> bool:
        """Return whether most of the points lie in the system's area of use."""
        return 2 * _count_inside(system, self.x, self.y) > self.x.size

    def landing(self, system: AnySystem) -> Landing:
        """Return where a system puts the points. There must be at least one point."""
        if system.label not in self._landings:
            points, inside = system.place(self.x, self.y), _count_inside(system, self.x, self.y)
            self._landings[system.label] = ground.land(system, points, inside, self.z)
        return self._landings[system.label]

    @cached_property
    def ranking(self) -> list[Landing]:
        """Return the landings of the town grids and national systems that fit, best first."""
        candidates: list[AnySystem] = [*towns.systems(), *national.systems()]
        # Some grids have their origin near the town, so degrees would fit them too.
        if self.x.size and np.abs([self.x, self.y]).max() <= _MAX_DEGREES:
            candidates = [system for system in national.systems() if system.is_in_degrees]
        return ground.ranked([self.landing(system) for system in candidates if self.fits(system)])

    def is_clearly(self, system: AnySystem) -> bool:
        """Return whether the points alone show that they are in this system."""
        evidence = choice.evidence_of(self.ranking, town_of)
        return evidence.is_clear and evidence.fittings[0].system == system

    def warning_of_axes(self, system: towns.System) -> str | None:
        """Return what `istown convert` says if the town's other axes fit much better."""
        forms = {tuple(s.directions): s for s in towns.systems()[::-1] if s.code == system.code}
        others = [s for s in forms.values() if s.directions != system.directions and self.fits(s)]
        if not others:
            return None
        found = ground.much_better(self.landing(system), list(map(self.landing, others)))
        if found is None:
            return None
        own, rival = found
        return f"The axes may be wrong: read as {system.label}, {own}; as {rival.system} {rival}."

    def warning_of_town(self, system: towns.System) -> str | None:
        """Return a warning if the grid of another town fits much better."""
        if not self.ranking:
            return None
        own, best = self.landing(system), self.ranking[0]
        if not best.system.is_town_grid or best.system.town == system.town:
            return None
        if own.fits:
            has_lead = best.ground_score >= own.ground_score + ground.MUCH
            is_clear = has_lead and self.is_clearly(best.system)
            if not is_clear and not ground.much_better(own, [best]):
                return None
        return (
            f"It fits {best.system.label} in {best.system.town} much better. "
            f"As {best.system.label}, {best}. As {system.label}, {own}."
        )


def town_of(landing: Landing) -> str | None:
    """Return the name of the town where the points land, if they land in one."""
    if landing.system.is_town_grid:
        return str(landing.system.town)
    for town in towns.towns():
        to_town = town.from_isn93()
        x, y = np.array([to_town.map(each.real, each.imag) for each in landing.points.tolist()]).T
        if 2 * _count_inside(town, x, y) > x.size:
            return town.town
    return None


def _count_inside(system: AnySystem, x: Any, y: Any) -> int:
    x_min, y_min, x_max, y_max = system.box
    return int(((x >= x_min) & (x <= x_max) & (y >= y_min) & (y <= y_max)).sum())
