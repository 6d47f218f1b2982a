"""Benchmarks read in each grid with each choice of axes, and which trial fits best."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.fitting.checks import rms
from istown.fitting.control import Control
from istown.systems.similarity import Points, least_squares
from istown.systems.steps import Mask
from istown.systems.system import ISN93, System, in_all_axes, locate

#: A trial that is no better otherwise is named only if its misses are this many times less.
_MUCH_NEARER = 5
#: Another town's grid is tried only if the town's own grid misses by more than this.
_FAR_OFF_M = 5


class Pattern(NamedTuple):
    """How misses are spread. With neither a shift nor odd points, they are scattered."""

    #: What most points miss by, if that is more than the tolerance.
    shift: complex | None
    #: The points that differ from the majority.
    odd: list[str]


def pattern_of(misses: Points, labels: list[str], tolerance: float) -> Pattern:
    shift = complex(np.median(misses.real), np.median(misses.imag))
    shares_shift = np.abs(misses - shift) <= tolerance
    if abs(shift) > tolerance and shares_shift.sum() > max(len(labels) / 2, 1):
        return Pattern(shift, [labels[at] for at in np.flatnonzero(~shares_shift)])
    is_right = np.abs(misses) <= tolerance
    if is_right.sum() >= len(labels) / 2:
        return Pattern(None, [labels[at] for at in np.flatnonzero(~is_right)])
    return Pattern(None, [])


class Agreement(NamedTuple):
    """How well the benchmarks agree with a grid. The greater of two is the better."""

    right_points: int
    most_share_a_shift: bool


class NewGrid(NamedTuple):
    """What `fit` needs to make a grid of the benchmarks."""

    code: str
    axes: str
    drop: list[str]


@dataclass(frozen=True)
class Trial:
    """The benchmarks, read in one grid with one choice of axes."""

    system: System
    labels: list[str]
    #: As measured, and measured less computed, as east + i*north in ISN93.
    national: Points
    misses: Points
    tolerance: float

    @property
    def grid(self) -> Grid:
        assert self.system.grid
        return self.system.grid

    @property
    def is_right(self) -> Mask:
        return np.asarray(np.abs(self.misses) <= self.tolerance)

    @property
    def passes(self) -> bool:
        return bool(self.is_right.all())

    @property
    def typical_miss(self) -> float:
        return float(np.median(np.abs(self.misses)))

    @cached_property
    def pattern(self) -> Pattern:
        return pattern_of(self.misses, self.labels, self.tolerance)

    @cached_property
    def is_in_area(self) -> bool:
        """Whether at least half of the benchmarks were measured in the grid's area of use."""
        assert self.system.box
        in_town = locate(ISN93, self.system, self.national.real, self.national.imag)
        return bool(self.system.box.holds(*in_town).mean() >= 0.5)

    @property
    def agreement(self) -> Agreement:
        return Agreement(int(self.is_right.sum()), self.pattern.shift is not None)

    def is_same_as(self, other: "Trial") -> bool:
        """Return whether two trials have the same grid and directions, as nes and nes:en do."""
        return (self.grid, self.system.directions) == (other.grid, other.system.directions)

    def is_much_better_than(self, other: "Trial") -> bool:
        if other.passes or self.is_same_as(other):
            return False
        is_much_nearer = self.typical_miss * _MUCH_NEARER < other.typical_miss
        return self.agreement > other.agreement or (is_much_nearer and self.is_in_area)

    def new_grid(self, control: Control) -> NewGrid:
        code = f"{self.grid.code}_new" if self.is_in_area else "new"
        axes = self.system.axes
        if self.pattern.shift is None and len(self.labels) > 2:  # the axes are not known
            local = control.x + 1j * control.y
            right, left = (
                rms(self.national - least_squares(local, self.national, mirror)(local))
                for mirror in (False, True)
            )
            axes = "map" if left < right else ""
        return NewGrid(code, axes, self.pattern.odd)

    def __str__(self) -> str:
        return f"{self.system.label} ({self.grid.name}; {', '.join(self.system.directions)})"


def try_system(system: System, control: Control, national: Points, tolerance: float) -> Trial:
    east, north = locate(system, ISN93, control.x, control.y)
    return Trial(system, control.labels, national, national - (east + 1j * north), tolerance)


def try_grids(control: Control, national: Points, tolerance: float) -> list[Trial]:
    """Return a trial of each grid with each of its axes, the best first.

    If the benchmarks lie in a town, another town's grid counts only if it meets some of them and
    the town's own is far off. isa and bol differ by less than a metre, so a typing error could
    otherwise pass as the other.
    """
    systems = in_all_axes(*registry.grids())
    trials = [try_system(system, control, national, tolerance) for system in systems]
    if local := [trial for trial in trials if trial.is_in_area]:
        is_far_off = min(trial.typical_miss for trial in local) > _FAR_OFF_M
        trials = [
            trial for trial in trials if trial.is_in_area or (is_far_off and trial.is_right.any())
        ]
    trials.sort(key=lambda trial: round(trial.typical_miss, 6))
    return sorted(trials, key=lambda trial: trial.agreement, reverse=True)
