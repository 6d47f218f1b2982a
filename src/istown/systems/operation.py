"""One transformation: its pipeline, and the areas where it may be used."""

import math
import warnings
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from istown.definitions.grid import Grid
from istown.definitions.registry import HEIGHT_NAMES
from istown.errors import DatumWarning, IstownError
from istown.systems.heights import ELLIPSOIDAL, Height, height_steps, resolve_heights
from istown.systems.national import shift_accuracies, with_files
from istown.systems.resolve import SystemLike, resolve
from istown.systems.steps import Floats, Mask, all_finite, render, run, shifts_datum
from istown.systems.system import ISN93, System, between, locate, town

#: In degrees, east or west. Some files count longitude from 0 to 360.
_MAX_LONGITUDE = 360
_MAX_LATITUDE = 90


class Operation:
    def __init__(
        self,
        source: SystemLike,
        target: SystemLike,
        height_from: str | Grid | None = None,
        height_to: str | Grid | None = None,
        allow_fallback: bool = False,
        has_z: bool = False,
    ) -> None:
        self.source, self.target = resolve(source), resolve(target)
        #: The height systems of the source and the target, or none.
        self.heights = self._find_heights(height_from, height_to, has_z)
        vertical = height_steps(*self.heights) if self.heights else ()
        self.steps, fallback = with_files(
            between(self.source, self.target, vertical), allow_fallback
        )
        self._skips_shift = fallback is not None
        self.pipeline = render(self.steps)
        caveats = self.source.caveat, self.target.caveat, fallback
        self.caveats = [*filter(None, caveats), *self._ellipsoid_caveats()]

    def _find_heights(
        self, height_from: str | Grid | None, height_to: str | Grid | None, has_z: bool
    ) -> tuple[Height, ...]:
        """Return the height systems of the source and the target, or an empty tuple.

        A 3D CRS gives its own height system, if that of the other side is known and z is to change.
        """
        source, target = self.source, self.target
        declare_two_kinds = source.height and target.height and source.height != target.height
        if not (height_from or height_to or (has_z and declare_two_kinds)):
            return resolve_heights(height_from, height_to)
        _check_heights_are_known(source)
        _check_heights_are_known(target)
        heights = resolve_heights(height_from or source.height, height_to or target.height)
        for system, height in zip((source, target), heights, strict=True):
            if system.height not in (None, height.label):
                raise IstownError(
                    f"the CRS {system.name} declares {system.height} heights, not {height}; "
                    f"give {system.height} as their height system, or leave it out"
                )
        return heights

    def _ellipsoid_caveats(self) -> Iterator[str]:
        for system, height in zip((self.source, self.target), self.heights, strict=False):
            own = ELLIPSOIDAL.get(system.datum or "isn93")
            if height.label == "ellipsoid" and own != "ellipsoid":
                yield (
                    f"ellipsoid means ISN93's heights, but the positions are in {system.name}. "
                    f"If the heights are too, as from an RTK receiver, use {own}: they differ by "
                    "up to decimetres"
                )

    def check_declared_height(self) -> None:
        """Refuse to pass z unchanged into a CRS that says z is something else."""
        if not self.heights and self.target.height not in (None, self.source.height):
            raise IstownError(
                f"the target CRS declares {self.target.height} heights, but z would pass "
                "unchanged. Name a 2D CRS, or give both height systems"
            )

    def warn(self) -> None:
        for caveat in self.caveats:
            warnings.warn(caveat, DatumWarning, stacklevel=3)

    @cached_property
    def accuracy(self) -> float | None:
        """The accuracy in the plane, in metres, or None if it is not known.

        It is the root sum of squares of every step that is not exact.
        """
        source, target = self.source, self.target
        steps = between(source, target)
        parts: list[float | None] = [*shift_accuracies(steps)]
        if source.grid != target.grid:
            parts += [_rms_in_plane(system.grid) for system in (source, target) if system.grid]
        if not _share_a_datum(source, target) or shifts_datum(steps):
            parts += [system.tie.accuracy for system in (source, target) if system.tie]
        if None in parts or self._skips_shift:
            return None
        return math.hypot(*filter(None, parts))

    @cached_property
    def areas(self) -> list[System]:
        """The towns involved, or else a national system, each with a box to stay within."""
        ends = [self.source, self.target]
        towns: dict[Grid, System] = {}
        for system in ends + [town(h.grid) for h in self.heights if h.grid]:
            if system.grid:
                towns.setdefault(system.grid, system)
        return list(towns.values()) or [next(s for s in [*ends, ISN93] if s.box)]

    def apply(self, x: Floats, y: Floats, z: Floats | None = None) -> tuple[Floats, ...]:
        """Transform copies of the arrays.

        A point that fails comes out as inf, and NaN stays NaN.
        """
        if z is None:
            return run(self.steps, x, y)
        if not self.heights:
            return *run(self.steps, x, y), np.array(z)
        unknown = np.isnan(z)  # PROJ would spread a missing height to the position
        x, y, z = run(self.steps, x, y, np.where(unknown, 0.0, z))
        failed_as_inf = np.where(np.isnan(z), np.inf, z)
        return x, y, np.where(unknown, np.nan, failed_as_inf)

    def outside(self, x: Floats, y: Floats, result: tuple[Floats, ...] = ()) -> list[Mask]:
        """Return a mask for each of `areas`, which says which source points lie outside it.

        Give the transformed points as `result` if you have them, as that saves work.
        """
        masks = []
        for area in self.areas:
            assert area.box
            is_result = result and area is self.target
            in_area = result[:2] if is_result else locate(self.source, area, x, y)
            masks.append(area.box.excludes(*in_area))
        return masks

    def fits(self, x: Floats, y: Floats) -> Mask:
        """Return which source points lie in the first area. This tests a choice of columns."""
        return ~(self.outside(x, y)[0] | np.isnan(x) | np.isnan(y))

    def failure(self, x: float, y: float) -> str:
        """Return why a point came out as inf."""
        text = f"({x:.12g}, {y:.12g}) cannot be transformed from {self.source}"
        if self._not_degrees(np.array(x), np.array(y)):
            return text + ": these are not degrees"
        if all_finite(*self.apply(np.array([x]), np.array([y]), np.zeros(1))):
            return text + ": its height is not finite"
        if "gridshift" in self.pipeline:
            return text + ": it lies outside the Land Survey's grid file"
        return text + f" to {self.target}"

    def failed(self, x: Floats, y: Floats, result: tuple[Floats, ...]) -> Mask:
        """Return which points have no result. Points that came in as NaN do not count."""
        bad = self._not_degrees(x, y)  # a pipeline with nothing to do would let anything through
        if not all_finite(*result):
            lost = ~(np.isfinite(result[0]) & np.isfinite(result[1])) | np.isinf(result[-1])
            bad |= lost & ~(np.isnan(x) | np.isnan(y))
        return bad

    def _not_degrees(self, x: Floats, y: Floats) -> Mask:
        if not self.source.angular:
            return np.zeros(x.shape, dtype=bool)
        lon, lat = (y, x) if self.source.north_first else (x, y)
        return (np.abs(lon) > _MAX_LONGITUDE) | (np.abs(lat) > _MAX_LATITUDE)


def _check_heights_are_known(system: System) -> None:
    if system.height not in (None, *HEIGHT_NAMES):
        raise IstownError(
            f"the CRS {system.name} declares {system.height} heights, which istown "
            "cannot convert. Its 2D CRS, without height systems, leaves z as it is"
        )


def _rms_in_plane(grid: Grid) -> float | None:
    accuracy = grid.accuracy
    if accuracy.rms_east is None or accuracy.rms_north is None:
        return accuracy.rms_plane
    return math.hypot(accuracy.rms_east, accuracy.rms_north)


def _share_a_datum(first: System, second: System) -> bool:
    return bool(first.tie and second.tie and first.tie.datum == second.tie.datum)
