"""A bounded sample of a file's points and lines, for the score on the ground and the plot."""

import numpy as np

from istown.systems.steps import Floats

_POINTS_TO_SCORE = 400
_POINTS_TO_PLOT = 20_000
_VERTICES_TO_PLOT = 200_000
#: A line takes about as long to draw as this many vertices.
_COST_OF_A_LINE = 10


class PointSample:
    """Keeps every nth point, and doubles n whenever it has too many."""

    def __init__(self, for_plot: bool = False) -> None:
        self.for_plot = for_plot
        #: How many points it was given.
        self.total = 0
        self.xy: Floats = np.empty((2, 0))
        #: The x and y of lines and outlines. They are only kept for a plot.
        self.lines: list[Floats] = []
        self._limit = _POINTS_TO_PLOT if for_plot else _POINTS_TO_SCORE
        self._stride = 1
        self._line_vertices = 0

    def add(self, x: Floats, y: Floats) -> None:
        every_nth = slice(-self.total % self._stride, None, self._stride)
        self.xy = np.hstack([self.xy, [x[every_nth], y[every_nth]]])
        self.total += x.size
        while self.xy.shape[1] > self._limit:
            self.xy = self.xy[:, ::2]
            self._stride *= 2

    def add_line(self, x: Floats, y: Floats) -> None:
        if self.for_plot and x.size > 1 and self._line_vertices < _VERTICES_TO_PLOT:
            stride = 1 + x.size // _POINTS_TO_PLOT
            self.lines.append(np.array([x[::stride], y[::stride]]))
            self._line_vertices += self.lines[-1].shape[1] + _COST_OF_A_LINE
