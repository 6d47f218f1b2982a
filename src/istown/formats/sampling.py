"""A bounded sample of a file's points and lines, for the score on the ground and the plot."""

from collections.abc import Callable

import numpy as np

from istown.systems.steps import Floats, Ints

#: The z of each point; or, where reading all would be slow, what reads those at some indexes.
SampledHeights = Floats | Callable[[Ints], Floats] | None

_POINTS_TO_SCORE = 400
_POINTS_TO_PLOT = 20_000
_VERTICES_TO_PLOT = 200_000
#: A line takes about as long to draw as this many vertices.
_COST_OF_A_LINE = 10


class PointSample:
    """A sample that keeps every nth point, and doubles n whenever it has too many."""

    def __init__(self, for_plot: bool = False) -> None:
        self.for_plot = for_plot
        #: How many points it was given.
        self.total = 0
        #: z is NaN where there is none.
        self.xyz: Floats = np.empty((3, 0))
        #: The x and y of lines and outlines. They are only kept for a plot.
        self.lines: list[Floats] = []
        self._limit = _POINTS_TO_PLOT if for_plot else _POINTS_TO_SCORE
        self._stride = 1
        self._line_vertices = 0

    @property
    def has_heights(self) -> bool:
        """Whether any of the points has a z other than 0."""
        return bool(np.nan_to_num(self.xyz[2]).any())

    def add(self, x: Floats, y: Floats, z: SampledHeights = None) -> None:
        self.total, before = self.total + x.size, self.total
        while self.total > self._limit * self._stride:
            self.xyz = self.xyz[:, ::2]
            self._stride *= 2
        kept = np.arange(-before % self._stride, x.size, self._stride)
        if z is None:
            heights = np.full(kept.size, np.nan)
        else:
            heights = z(kept) if callable(z) else z[kept]
        self.xyz = np.hstack([self.xyz, [x[kept], y[kept], heights]])

    def add_line(self, x: Floats, y: Floats) -> None:
        if self.for_plot and x.size > 1 and self._line_vertices < _VERTICES_TO_PLOT:
            stride = 1 + x.size // _POINTS_TO_PLOT
            self.lines.append(np.array([x[::stride], y[::stride]]))
            self._line_vertices += self.lines[-1].shape[1] + _COST_OF_A_LINE
