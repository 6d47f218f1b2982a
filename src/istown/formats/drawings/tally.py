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

#: It takes the centres of some entities, in metres, and a function that names those entities.
Count = Callable[[Floats, Floats, Where], None]
#: A batch is passed on when it has more points or more entities than these.
_MAX_POINTS_IN_BATCH = 20_000
_MAX_ENTITIES_IN_BATCH = 2000
#: A block that is smaller than this is a symbol. Only its corners are sampled.
_SYMBOL_SIZE_M = 10
#: After this many points from inside blocks, only the corners of further blocks are sampled.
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
        """Add an entity to the batch.

        `points` span the entity. For a block reference, `shapes` are what it shows.
        """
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
        if len(self._points) > _MAX_POINTS_IN_BATCH or len(self._entities) > _MAX_ENTITIES_IN_BATCH:
            self.flush()

    def _sample_block(self, corners: list[complex], shapes: Iterable[Shape]) -> bool:
        """Sample the shapes that a reference shows. Return whether any point was taken."""
        size = max(abs(corner - corners[0]) for corner in corners) / self.drawing.unit
        if size < _SYMBOL_SIZE_M:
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
        """Pass the batch on to be counted and sampled, and extend the new extents."""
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

        self.count(_centres(metres.real, starts), _centres(metres.imag, starts), where)
        self.sample.add(sampled.real, sampled.imag, heights)

    def _extend_extents(self, old: Points) -> None:
        world = self.world
        new = world.factor * (old.conj() if world.mirror else old) + world.shift
        if self.extents:
            new = np.append(new, self.extents)
        low, high = complex(new.real.min(), new.imag.min()), complex(new.real.max(), new.imag.max())
        self.extents = Extents(low, high)


def _centres(values: Floats, starts: list[int]) -> Floats:
    """Return the value halfway between the least and the greatest of each entity."""
    centres: Floats = (
        np.minimum.reduceat(values, starts) / 2 + np.maximum.reduceat(values, starts) / 2
    )
    return centres
