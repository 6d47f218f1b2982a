"""Counting the points outside an area of use, and finding the reading that fits better."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from istown.definitions import registry
from istown.systems.operation import Operation
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, LONLAT, NATIONAL, System, locate, town
from istown.text import count

_SAMPLE = 200


class AreaCheck:
    """Takes points in any number of batches, and keeps only a small sample of them."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.points = 0
        self.outside = 0
        #: Where in a file the first point outside is, if the caller knows.
        self.first: str | None = None
        self._left: list[System] = []
        self._sample = np.empty((2, 0))

    def add(self, x: Floats, y: Floats, result: tuple[Floats, ...] = ()) -> Mask:
        """Count a batch, and return which of its points lie outside."""
        masks = self.operation.outside(x, y, result)
        outside = reduce(np.logical_or, masks)
        for area, mask in zip(self.operation.areas, masks, strict=True):
            if area not in self._left and mask.any():
                self._left.append(area)
        number = int(np.count_nonzero(outside))
        if number and self._sample.shape[1] < _SAMPLE:
            some = np.flatnonzero(outside)[:: 1 + number // _SAMPLE]
            self._sample = np.hstack([self._sample, [x[some], y[some]]])
        self.points += x.size
        self.outside += number
        return outside

    def message(self, noun: str = "point") -> str | None:
        if not self.outside:
            return None
        names = " and ".join(
            f"the area of use of {a.grid.code} ({a.grid.name})" if a.grid else "Iceland"
            for a in self._left
        )
        source = self.operation.source
        text = (
            f"{self.outside} of {count(self.points, noun)} outside {names}, "
            f"read as {source.label} ({', '.join(source.axis_names)})."
        )
        return " ".join([text, *self.hints()])

    def hints(self) -> list[str]:
        x, y = self._sample[:, ~np.isnan(self._sample).any(axis=0)]
        return _better_readings(self.operation, x, y, self.outside == self.points)


def explain_failure(operation: Operation, x: float, y: float) -> str:
    """Why a point has no result, and what it may really be."""
    hints = _better_readings(operation, np.array([x]), np.array([y]))
    return " ".join([operation.failure(x, y) + ".", *hints])


def _better_readings(operation: Operation, x: Floats, y: Floats, all_out: bool = True) -> list[str]:
    """What the points, which do not fit the operation's areas, may really be."""
    source = operation.source
    involved = [area.grid for area in operation.areas]
    others = [town(grid) for grid in registry.grids() if grid not in involved]
    own_area = operation.areas[0]
    if source.grid and _within(source, own_area, x, y):
        return [f"They lie in {source.grid.name}."]
    there = [o for o in others if own_area.grid and _within(source, o, x, y)]
    if source.grid:  # one grid with two transformations, as in Ísafjörður and Bolungarvík
        twins = [town(o.grid, source.axes) for o in there if o.grid]
        there = [twin for twin in twins if _within(twin, twin, x, y)]
    if there:
        return [f"They lie in the area of {' and '.join(map(str, there))}: use that."]
    hints = list(_other_readings(source, own_area, x, y))
    if not hints and all_out and (source.grid or not own_area.grid):
        fitting = [town(o.grid, source.axes) for o in others if o.grid]
        labels = [system.label for system in fitting if _within(system, system, x, y)]
        hints = [f"The numbers fit another town: {', '.join(labels)}."] if labels else []
    return hints


def _other_readings(source: System, area: System, x: Floats, y: Floats) -> Iterator[str]:
    if area.grid:
        seen = {source.directions} if source.grid == area.grid else set()
        for axes in registry.AXES:
            system = town(area.grid, axes)
            if system.directions not in seen and _within(system, system, x, y):
                yield f"They fit as {system.label} ({', '.join(system.directions)})."
            seen.add(system.directions)
    for system in NATIONAL.values():
        kind = "degrees (lonlat)" if system.angular else f"{system.label.upper()} ({system.label})"
        is_source = system.label == source.label or (system.angular and source.angular)
        where = area if is_source else system
        swapped = "latitude and longitude" if system.angular else "north and east"
        if not is_source and _within(system, where, x, y):
            yield f"They look as if they are already {kind}."
        elif _within(system, where, y, x):
            start = "They fit" if is_source else f"They look like {kind}"
            yield f"{start} with {swapped} swapped; the order is {', '.join(system.axis_names)}."
    if _within(LONLAT, ISN93, -x, y) or _within(LONLAT, ISN93, -y, x):
        yield "They look like degrees with a positive longitude: west is negative."
    if source.angular:
        return
    for unit, name, size in ("mm", "millimetres", 1000), ("cm", "centimetres", 100):
        if _within(source, area, x / size, y / size):
            yield f"They fit if they are {name}; a drawing takes --unit {unit}."


def _within(reading: System, area: System, x: Floats, y: Floats) -> bool:
    """Whether most of the points, read as `reading`, lie in the box of `area`."""
    assert area.box
    a, b = locate(reading, area, x, y)
    inside = ~area.box.excludes(a, b) & np.isfinite(a) & np.isfinite(b)
    return bool(x.size and inside.mean() >= 0.6)
