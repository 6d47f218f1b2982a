"""Counting the points outside an area of use, and finding a system that fits them better."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.systems.operation import Operation
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, LONLAT, NATIONAL, System, locate, town
from istown.text import count

#: About this many of the points outside are kept, to find what they may really be.
_SAMPLE_POINTS = 200
#: Another system is suggested only if it puts this share of the points in its area.
_MIN_SHARE_INSIDE = 0.6


class AreaCheck:
    """A count of the points outside the area of use. It keeps only a small sample of them."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.points = 0
        self.outside = 0
        #: Where in a file the first point outside is, if the caller knows.
        self.first: str | None = None
        self._areas_left: list[System] = []
        self._sample = np.empty((2, 0))

    def add(self, x: Floats, y: Floats, result: tuple[Floats, ...] = ()) -> Mask:
        """Count a batch, and return which of its points lie outside."""
        masks = self.operation.outside(x, y, result)
        outside = reduce(np.logical_or, masks)
        for area, mask in zip(self.operation.areas, masks, strict=True):
            if area not in self._areas_left and mask.any():
                self._areas_left.append(area)
        number = int(np.count_nonzero(outside))
        if number and self._sample.shape[1] < _SAMPLE_POINTS:
            some = np.flatnonzero(outside)[:: 1 + number // _SAMPLE_POINTS]
            self._sample = np.hstack([self._sample, [x[some], y[some]]])
        self.points += x.size
        self.outside += number
        return outside

    def message(self, noun: str = "point") -> str | None:
        if not self.outside:
            return None
        names = " and ".join(map(_area_name, self._areas_left))
        source = self.operation.source
        text = (
            f"{self.outside} of {count(self.points, noun)} outside {names}, "
            f"read as {source.label} ({', '.join(source.axis_names)})."
        )
        return " ".join([text, *self.hints()])

    def hints(self) -> list[str]:
        x, y = self._sample[:, ~np.isnan(self._sample).any(axis=0)]
        return _hints_at_other_systems(self.operation, x, y, self.outside == self.points)


def _area_name(area: System) -> str:
    return f"the area of use of {area.grid.code} ({area.grid.name})" if area.grid else "Iceland"


def explain_failure(operation: Operation, x: float, y: float) -> str:
    """Return why a point has no result, and which system it may really be in."""
    hints = _hints_at_other_systems(operation, np.array([x]), np.array([y]))
    return " ".join([operation.failure(x, y) + ".", *hints])


def _hints_at_other_systems(
    operation: Operation, x: Floats, y: Floats, all_out: bool = True
) -> list[str]:
    """Return sentences that say which system or unit these misplaced points may be in."""
    source, area = operation.source, operation.areas[0]
    if source.grid and _within(source, area, x, y):
        return [f"They lie in {source.grid.name}."]
    involved = [each.grid for each in operation.areas]
    others = [grid for grid in registry.grids() if grid not in involved]
    if area.grid and (there := _towns_where_they_lie(source, others, x, y)):
        return [f"They lie in the area of {' and '.join(map(str, there))}: use that."]
    hints = [*_with_other_axes(source, area, x, y), *_in_national_systems(source, area, x, y)]
    is_national_in_town = area.grid and _within(ISN93, area, x, y)
    if not is_national_in_town:
        hints += _in_other_units(source, area, x, y)
    if not hints and all_out and (source.grid or not area.grid):
        return _in_other_towns(source, others, x, y)
    return hints


def _towns_where_they_lie(source: System, grids: list[Grid], x: Floats, y: Floats) -> list[System]:
    there = [grid for grid in grids if _within(source, town(grid), x, y)]
    if not source.grid:
        return [town(grid) for grid in there]
    # One grid can have two transformations, as in Ísafjörður and Bolungarvík.
    twins = (town(grid, source.axes) for grid in there)
    return [twin for twin in twins if _within(twin, twin, x, y)]


def _in_other_towns(source: System, grids: list[Grid], x: Floats, y: Floats) -> list[str]:
    systems = (town(grid, source.axes) for grid in grids)
    labels = [system.label for system in systems if _within(system, system, x, y)]
    return [f"The numbers fit another town: {', '.join(labels)}."] if labels else []


def _with_other_axes(source: System, area: System, x: Floats, y: Floats) -> Iterator[str]:
    if area.grid is None:
        return
    tried = {source.directions} if source.grid == area.grid else set()
    for axes in registry.AXES:
        system = town(area.grid, axes)
        if system.directions not in tried and _within(system, system, x, y):
            yield f"They fit as {system.label} ({', '.join(system.directions)})."
        tried.add(system.directions)


def _in_national_systems(source: System, area: System, x: Floats, y: Floats) -> Iterator[str]:
    for system in NATIONAL.values():
        if system.angular:
            kind, axes = "degrees (lonlat)", "latitude and longitude"
        else:
            kind, axes = f"{system.label.upper()} ({system.label})", "north and east"
        swapped = f"with {axes} swapped; the order is {', '.join(system.axis_names)}."
        if system.label == source.label or (system.angular and source.angular):
            if _within(system, area, y, x):
                yield f"They fit {swapped}"
        elif _within(system, system, x, y):
            yield f"They look as if they are already {kind}."
        elif _within(system, system, y, x):
            yield f"They look like {kind} {swapped}"
    if _within(LONLAT, ISN93, -x, y) or _within(LONLAT, ISN93, -y, x):
        yield "They look like degrees with a positive longitude: west is negative."


def _in_other_units(source: System, area: System, x: Floats, y: Floats) -> Iterator[str]:
    if source.angular:
        return
    for unit, name, in_a_metre in ("mm", "millimetres", 1000), ("cm", "centimetres", 100):
        if _within(source, area, x / in_a_metre, y / in_a_metre):
            yield f"They fit if they are {name}; a drawing takes --unit {unit}."


def _within(system: System, area: System, x: Floats, y: Floats) -> bool:
    """Return whether most of the points, taken to be in `system`, lie in the box of `area`."""
    assert area.box
    inside = area.box.holds(*locate(system, area, x, y))
    return bool(x.size and inside.mean() >= _MIN_SHARE_INSIDE)
