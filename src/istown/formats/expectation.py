"""What a reader should expect of a file's points. convert, identify and fit each have their own."""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from istown.places.ground import sample
from istown.places.landing import land
from istown.systems.operation import Operation
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, NATIONAL, System, inside_boxes, locate

#: What a first and a second axis are called, such as ("north", "west").
AxisNames = tuple[str, str]
XY: AxisNames = ("x", "y")
#: No longitude or latitude is greater than this.
_MAX_DEGREES = 180


class Expectation(ABC):
    """What is known of a file's points before the file is read."""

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

    def is_in_iceland(self) -> bool:
        """Return whether the points are known to be in Iceland, where longitudes are west."""
        return False

    def without_heights(self) -> Self:
        """Return the same expectation for a table that need not have heights."""
        flat = copy.copy(self)
        flat.needs_heights = False
        return flat

    def alternatives(self) -> list["Expectation"]:
        """Return the expectations that a reader should try, to see which fits best."""
        return [self]

    @abstractmethod
    def fits(self, x: Floats, y: Floats) -> Mask:
        """Return which points lie in the area where they are expected."""

    def score(self, x: Floats, y: Floats) -> float:
        """Return how well points fit the ground. Higher is better, and -inf means no score."""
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

    def is_in_iceland(self) -> bool:
        """Return whether the target is a system for Iceland, or lies wholly west of Greenwich."""
        target = self._operation.target
        if target.box:
            return True
        from pyproj import CRS

        area = CRS(target.srs).area_of_use
        return area is not None and area.west < area.east < 0

    def fits(self, x: Floats, y: Floats) -> Mask:
        return self._operation.fits(x, y)


class InOwnCrs(Expectation):
    """Points in whichever CRS the file declares. Nothing is known of them before it is read."""

    axes = (XY,)

    def fits(self, x: Floats, y: Floats) -> Mask:
        return np.ones(x.shape, bool)


class ControlPoints(Expectation):
    """Points in a national system, beside the same points in a town's grid."""

    has_other_points = True

    def __init__(self, system: System) -> None:
        self.system = self._national = system
        self.angular = system.angular
        self.axes = system.axis_names, system.directions, XY

    def is_in_iceland(self) -> bool:
        return True

    def fits(self, x: Floats, y: Floats) -> Mask:
        """Return which points lie in Iceland, in this system or in any national plane.

        Points in another national plane are accepted, so that a later message can name that plane.
        """
        assert ISN93.box
        in_own = ISN93.box.holds(*locate(self._national, ISN93, x, y))
        planes = [each.box for each in NATIONAL.values() if each.box and not each.angular]
        return np.asarray(np.any([in_own, *(box.holds(x, y) for box in planes)], axis=0))


class InAnyOf(Expectation):
    """Points in one of several systems."""

    axes = ("north", "west"), ("east", "north"), ("longitude", "latitude"), XY

    def __init__(self, systems: list[System]) -> None:
        self._systems = systems
        self.angular = all(system.angular for system in systems)
        #: A row for each system, so that all their areas are tested at once.
        self._boxes = np.array([system.box for system in systems if system.box])
        #: A table's pairs of columns are scored several times, in each way of splitting it.
        self._scores: dict[bytes, float] = {}

    def is_in_iceland(self) -> bool:
        return True

    def alternatives(self) -> list[Expectation]:
        in_metres = [system for system in self._systems if not system.angular]
        in_degrees = [system for system in self._systems if system.angular]
        return [InAnyOf(in_metres), InAnyOf(in_degrees)]

    def fits(self, x: Floats, y: Floats) -> Mask:
        in_any = inside_boxes(self._boxes, x, y).any(axis=0)
        # Some grids have their origin in their area, so they would hold any degrees.
        look_like_degrees = (np.abs(x) <= _MAX_DEGREES) & (np.abs(y) <= _MAX_DEGREES)
        return np.asarray(in_any & (look_like_degrees == self.angular))

    def score(self, x: Floats, y: Floats) -> float:
        from istown.places.identify import rank

        key = x.tobytes() + y.tobytes()
        if key not in self._scores:
            scores = [each.score for each in rank(x, y, None, self._systems)]
            self._scores[key] = max(scores, default=-np.inf)
        return self._scores[key]
