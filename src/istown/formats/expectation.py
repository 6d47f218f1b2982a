"""What a reader should expect of a file's points. convert, identify and fit each have their own."""

from abc import ABC, abstractmethod

import numpy as np

from istown.places.ground import sample
from istown.places.landing import land
from istown.systems.operation import Operation
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, System

#: What a first and a second axis are called, such as ("north", "west").
AxisNames = tuple[str, str]
XY: AxisNames = ("x", "y")


class Expectation(ABC):
    #: The system that the points are in, if that is known.
    system: System | None = None
    angular = False
    #: What a header may call the axes.
    axes: tuple[AxisNames, ...]
    needs_heights = False
    #: Whether each row also has its point in another system, as a control point does.
    has_other_points = False

    @property
    def north_first(self) -> bool:
        return self.system is not None and self.system.north_first

    def alternatives(self) -> list["Expectation"]:
        """What to try, to see which fits best."""
        return [self]

    @abstractmethod
    def fits(self, x: Floats, y: Floats) -> Mask:
        """Which points lie in the area where they should."""

    def score(self, x: Floats, y: Floats) -> float:
        """How well points would fit the ground."""
        x, y, _ = sample(x, y)
        if self.system is None or not x.size:
            return -np.inf
        return land(self.system, x, y).score


class InSource(Expectation):
    """Points in the source system of an operation."""

    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self.system = operation.source
        self.angular = operation.source.angular
        self.axes = operation.source.axis_names, operation.source.directions, XY
        self.needs_heights = bool(operation.heights)

    def fits(self, x: Floats, y: Floats) -> Mask:
        return self._operation.fits(x, y)


class ControlPoints(Expectation):
    """Points in ISN93, beside the same points in a grid that is not known yet."""

    system = ISN93
    axes = ISN93.axis_names, XY
    has_other_points = True

    def fits(self, x: Floats, y: Floats) -> Mask:
        assert ISN93.box
        return ISN93.box.holds(x, y)


class InAnyOf(Expectation):
    """Points in one of several systems."""

    axes = ("north", "west"), ("east", "north"), ("longitude", "latitude"), XY

    def __init__(self, systems: list[System]) -> None:
        self._systems = systems
        self.angular = all(system.angular for system in systems)

    def alternatives(self) -> list[Expectation]:
        in_metres = [system for system in self._systems if not system.angular]
        in_degrees = [system for system in self._systems if system.angular]
        return [InAnyOf(in_metres), InAnyOf(in_degrees)]

    def fits(self, x: Floats, y: Floats) -> Mask:
        in_any = np.any([system.box.holds(x, y) for system in self._systems if system.box], axis=0)
        # Some grids have their origin in their area, so they would hold any degrees.
        look_like_degrees = (np.abs(x) <= 180) & (np.abs(y) <= 180)
        return np.asarray(in_any & (look_like_degrees == self.angular))

    def score(self, x: Floats, y: Floats) -> float:
        from istown.places.identify import rank

        return max((each.score for each in rank(x, y, None, self._systems)), default=-np.inf)
