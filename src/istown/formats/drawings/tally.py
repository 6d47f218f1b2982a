"""Collecting the old positions of a drawing's entities, and finding its new extents."""

from collections.abc import Callable, Iterable

import numpy as np

from istown.formats.conversion import Where
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.planes import Move
from istown.formats.drawings.shapes import Shape, shape_of
from istown.formats.drawings.tags import Record
from istown.formats.drawings.views import Extents
from istown.formats.sampling import PointSample
from istown.systems.similarity import Points
from istown.systems.steps import Floats

#: Takes the middle of each of some entities, in metres, and what names those entities.
Count = Callable[[Floats, Floats, Where], None]
_MAX_POINTS, _MAX_ENTITIES = 20_000, 2000
#: In metres. The corners of a block tell enough if it is smaller than this.
_SYMBOL_SIZE = 10
_MAX_POINTS_FROM_BLOCKS = 200_000


class Tally:
    """Takes the entities of model space one by one, and passes them on in batches."""

    def __init__(self, drawing: Drawing, world: Move, sample: PointSample, count: Count) -> None:
        self.drawing, self.world, self.sample, self.count = drawing, world, sample, count
        self.extents: Extents | None = None
        self._points: list[complex] = []
        self._entities: list[Record] = []
        #: Where each entity's points start.
        self._starts: list[int] = []
        self._sampled: list[complex] = []
        self._heights: list[float] = []
        self._points_from_blocks = 0

    def add(
        self, entity: Record, points: list[complex], heights: list[float], shapes: Iterable[Shape]
    ) -> None:
        """`points` span the entity. For a block reference, `shapes` are what it shows."""
        if not points:
            return
        self._entities.append(entity)
        self._starts.append(len(self._points))
        self._points += points
        if not (entity.kind == "INSERT" and self._sample_block(points, shapes)):
            self._sampled += points
            self._heights += heights
            if self.sample.for_plot:
                self._add_line(shape_of(entity, points, heights))
        if len(self._points) > _MAX_POINTS or len(self._entities) > _MAX_ENTITIES:
            self.flush()

    def _sample_block(self, corners: list[complex], shapes: Iterable[Shape]) -> bool:
        """Returns whether any of its points were taken."""
        size = max(abs(corner - corners[0]) for corner in corners) / self.drawing.unit
        if size < _SYMBOL_SIZE:
            return False
        before = len(self._sampled)
        for shape in shapes:
            if self._points_from_blocks > _MAX_POINTS_FROM_BLOCKS:
                break
            self._points_from_blocks += 1 + len(shape.points)
            self._sampled += shape.points
            self._heights += shape.heights
            if self.sample.for_plot:
                self._add_line(shape)
        return len(self._sampled) > before

    def _add_line(self, shape: Shape) -> None:
        if shape.is_line:
            points = shape.points + shape.points[:1] if shape.is_closed else shape.points
            line = np.array(points) / self.drawing.unit
            self.sample.add_line(line.real, line.imag)

    def flush(self) -> None:
        if not self._points:
            return
        points, entities, starts = np.array(self._points), self._entities, self._starts
        sampled = np.array(self._sampled) / self.drawing.unit
        heights = np.array(self._heights) / self.drawing.unit
        self._points, self._entities, self._starts = [], [], []
        self._sampled, self._heights = [], []
        self._extend_extents(points)
        metres = points / self.drawing.unit

        def where(at: int) -> str:
            return f"{self.drawing.name}, {self.drawing.describe(entities[at])}"

        self.count(_middles(metres.real, starts), _middles(metres.imag, starts), where)
        self.sample.add(sampled.real, sampled.imag, heights)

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
