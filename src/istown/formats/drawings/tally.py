"""Collecting the old positions of a drawing's entities, and finding its new extents."""

from collections.abc import Callable

import numpy as np

from istown.formats.conversion import Where
from istown.formats.drawings.codes import FLAGS
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Record
from istown.formats.drawings.views import Extents
from istown.formats.sampling import PointSample
from istown.systems.similarity import Points
from istown.systems.steps import Floats

#: Takes the middle of each of some entities, in metres, and what names those entities.
Count = Callable[[Floats, Floats, Where], None]
_MAX_POINTS, _MAX_ENTITIES = 20_000, 2000
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "SPLINE", "CIRCLE", "ARC", "3DFACE", "HATCH", "LEADER")
_IS_CLOSED = 1


class Tally:
    """Takes the entities of model space one by one, and passes them on in batches."""

    def __init__(self, drawing: Drawing, world: Move, sample: PointSample, count: Count) -> None:
        self.drawing, self.world, self.sample, self.count = drawing, world, sample, count
        self.extents: Extents | None = None
        self._points: list[complex] = []
        self._entities: list[Record] = []
        #: Where each entity's points start.
        self._starts: list[int] = []

    def add(self, entity: Record, points: list[complex]) -> None:
        if not points:
            return
        self._entities.append(entity)
        self._starts.append(len(self._points))
        self._points += points
        if self.sample.for_plot and entity.kind in _LINES:
            self._add_line(entity, points)
        if len(self._points) > _MAX_POINTS or len(self._entities) > _MAX_ENTITIES:
            self.flush()

    def _add_line(self, entity: Record, points: list[complex]) -> None:
        if "POLYLINE" in entity.kind and int(entity.body().get(FLAGS)) & _IS_CLOSED:
            points = [*points, points[0]]
        line = np.array(points) / self.drawing.unit
        self.sample.add_line(line.real, line.imag)

    def flush(self) -> None:
        if not self._points:
            return
        points, entities, starts = np.array(self._points), self._entities, self._starts
        self._points, self._entities, self._starts = [], [], []
        self._extend_extents(points)
        metres = points / self.drawing.unit

        def where(at: int) -> str:
            return f"{self.drawing.name}, {self.drawing.describe(entities[at])}"

        self.count(_middles(metres.real, starts), _middles(metres.imag, starts), where)
        self.sample.add(metres.real, metres.imag)

    def _extend_extents(self, old: Points) -> None:
        world = self.world
        new = world.factor * (old.conj() if world.mirror else old) + world.shift
        if self.extents:
            new = np.append(new, self.extents)
        low, high = complex(new.real.min(), new.imag.min()), complex(new.real.max(), new.imag.max())
        self.extents = Extents(low, high)


def _middles(values: Floats, starts: list[int]) -> Floats:
    middles: Floats = (
        np.minimum.reduceat(values, starts) / 2 + np.maximum.reduceat(values, starts) / 2
    )
    return middles
