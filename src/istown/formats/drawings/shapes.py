"""The lines and points of a block, thinned, for the score on the ground and the plot."""

from typing import NamedTuple

from istown.formats.drawings.codes import FLAGS
from istown.formats.drawings.tags import Record

_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "SPLINE", "CIRCLE", "ARC", "3DFACE", "HATCH", "LEADER")
#: The flag of a closed polyline, from the DXF reference.
_IS_CLOSED = 1
#: When a block has more shapes than this, every second shape is dropped.
_MAX_SHAPES = 2000
#: When a shape has more points than this, every second point is dropped.
_MAX_POINTS_OF_A_SHAPE = 200


class Shape(NamedTuple):
    points: list[complex]
    heights: list[float]
    is_line: bool = False
    is_closed: bool = False


def shape_of(entity: Record, points: list[complex], heights: list[float]) -> Shape:
    is_closed = "POLYLINE" in entity.kind and int(entity.body().get(FLAGS)) & _IS_CLOSED
    return Shape(points, heights, entity.kind in _LINES, bool(is_closed))


class Sketch:
    """A sample of a block's shapes. It keeps every nth shape, and doubles n when it is full."""

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self._last = Shape([], [])
        self._count, self._stride = 0, 1

    def begin(self, entity: Record) -> None:
        """Start the shape of an entity."""
        self._last = shape_of(entity, [], [])
        if self._count % self._stride == 0:
            self.shapes.append(self._last)
        self._count += 1
        if len(self.shapes) > _MAX_SHAPES:
            self.shapes = self.shapes[::2]
            self._stride *= 2

    def extend(self, points: list[complex], heights: list[float]) -> None:
        """Add points to the shape that was started last."""
        last = self._last
        last.points.extend(points)
        last.heights.extend(heights)
        while len(last.points) > _MAX_POINTS_OF_A_SHAPE:
            del last.points[1::2], last.heights[1::2]
