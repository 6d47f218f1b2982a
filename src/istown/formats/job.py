"""The transform that a file format is given, with the tally of what went through it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from istown.errors import (
    DatumWarning,
    InputError,
    IstownWarning,
    OutsideAreaWarning,
    PlacementWarning,
)
from istown.formats.summary import Summary
from istown.places.landing import Landing, better, land, sample
from istown.systems.area import AreaCheck, explain_failure
from istown.systems.operation import Operation
from istown.systems.resolve import resolve
from istown.systems.steps import Floats, Mask
from istown.systems.system import System, between
from istown.text import count

#: Names the place in the file of the point with this index.
Where = Callable[[int], str]
_SAMPLED, _PLOTTED, _SKETCHED = 400, 20_000, 200_000


class Sample:
    """Every so manyth of the points that it is given, so that it never outgrows `limit`."""

    def __init__(self, limit: int) -> None:
        self.limit, self.seen, self.stride = limit, 0, 1
        self.xy: Floats = np.empty((2, 0))

    def add(self, x: Floats, y: Floats) -> None:
        some = slice(-self.seen % self.stride, None, self.stride)
        self.xy, self.seen = np.hstack([self.xy, [x[some], y[some]]]), self.seen + x.size
        while self.xy.shape[1] > self.limit:
            self.xy, self.stride = self.xy[:, ::2], self.stride * 2


@dataclass
class Job:
    make: Callable[[System, System], Operation]
    target: System
    #: What the user said the input is in. A layer's own CRS may stand in for it.
    stated: System | None
    strict: bool = False
    skip_bad_rows: bool = False
    plotting: bool = False
    progress: Callable[[int], None] | None = None
    #: The file that the user named, which a scratch file becomes.
    output: Path | None = None
    noun: str = "point"
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checks: list[AreaCheck] = field(default_factory=list)
    #: The points of each source system, from all through the file.
    samples: dict[System, Sample] = field(default_factory=dict)
    #: For the plot: lines and outlines, as x and y in each source system.
    sketches: dict[System, list[Floats]] = field(default_factory=dict)
    #: Whether a header names the directions of the axes.
    axes_named: bool = False
    #: How to have the two coordinates read the other way round, if --from is not the way.
    swap: str | None = None
    #: Whether the file declares a CRS.
    declared: bool = False
    #: For identify, the systems that the file may be in. A header can narrow them.
    candidates: list[System] = field(default_factory=list)
    #: For fit: a table has other coordinates too, so that the pair that fits is meant.
    lenient: bool = False
    #: Whether any geometry has z.
    raised: bool = False
    _sketched: int = 0

    def __post_init__(self) -> None:
        if self.stated:
            self._use(self.stated)

    def _use(self, source: System) -> None:
        known = [check for check in self.checks if check.operation.source == source]
        check = known[0] if known else AreaCheck(self.make(source, self.target))
        self.checks = [*(other for other in self.checks if other is not check), check]

    @property
    def operation(self) -> Operation:
        return self.checks[-1].operation

    @property
    def points(self) -> int:
        return sum(check.points for check in self.checks)

    def declare(self, crs: str, where: str, override: bool) -> None:
        """Take the CRS that a file declares as the source, or check it against the stated one."""
        from istown.systems.foreign import same_place

        self.declared = True
        if override or self.candidates:
            return
        try:
            declared = resolve(crs)
        except ValueError as error:
            raise InputError(
                f"{where} declares a CRS that istown cannot use ({error}). If you know its system, "
                "give --from with --override-crs"
            ) from None
        if self.stated is None:
            self._use(declared)
        elif not same_place(self.stated, declared):
            raise InputError(
                f"{where} declares {declared}, but --from says {self.stated}. Leave out --from "
                "to trust the file, or add --override-crs if the file's CRS is wrong"
            )
        elif declared.caveat and declared.caveat != self.stated.caveat:
            self.warnings.append(f"{where}: {declared.caveat}")

    @property
    def is_similarity(self) -> bool:
        """Whether positions are only turned, mirrored, scaled and shifted."""
        steps = between(self.operation.source, self.target)
        return all(step.text.startswith(("+proj=affine", "+proj=axisswap")) for step in steps)

    @property
    def mirrors(self) -> bool:
        """Whether one of the two systems is left-handed."""
        left = ("north", "east"), ("west", "north"), ("south", "west"), ("east", "south")
        return (self.operation.source.directions in left) != (self.target.directions in left)

    def check_z_for_geojson(self) -> None:
        heights = self.operation.heights
        if not heights:
            self.notes.append("z is kept, though GeoJSON readers take it as ellipsoidal")
        elif not heights[1].label.startswith("ellipsoid"):
            self.warnings.append(
                f"z is written as {heights[1]}, but GeoJSON readers take it as ellipsoidal, which "
                "is about 65 m more. Use --height-to ellipsoid, or write a GeoPackage"
            )

    def target_crs(self, holder: str) -> str:
        """The target as a file can store it."""
        from istown.clients.crs import crs_text, require_conic

        require_conic(self.target, holder)
        return crs_text(self.target)

    def prove_target(self, crs: str | None, holder: str) -> None:
        """Raise unless the CRS read back from a file is the target."""
        from istown.systems.foreign import same_place

        if crs is None or not same_place(self.target, resolve(crs)):
            raise InputError(f"{holder} cannot hold the CRS of {self.target}: it came back changed")

    def failure(self, x: float, y: float) -> str:
        return explain_failure(self.operation, x, y)

    def apply(self, x: Floats, y: Floats, z: Floats | None, where: Where) -> tuple[Floats, ...]:
        """Transform points, or raise at the first that fails."""
        result = self.operation.apply(x, y, z)
        if (failed := self.operation.failed(x, y, result)).any():
            first = int(failed.argmax())
            raise InputError(f"{where(first)}: {self.failure(x[first], y[first])}")
        return result

    def move(self, x: Floats, y: Floats, z: Floats | None, where: Where) -> tuple[Floats, ...]:
        """`apply`, for points of the file: they are also recorded."""
        result = self.apply(x, y, z, where)
        self.record(x, y, result, where)
        return result

    def record(
        self,
        x: Floats,
        y: Floats,
        result: tuple[Floats, ...],
        where: Where,
        sample: tuple[Floats, Floats] | None = None,
    ) -> None:
        """Count transformed points and check their area. `sample` stands for them on the ground."""
        check = self.checks[-1]
        outside = check.add(x, y, result)
        if check.first is None and outside.any():
            check.first = where(int(outside.argmax()))
            if self.strict:
                message = check.message(self.noun)
                raise InputError(f"{check.first}: {message} Stopped because of --strict.")
        new = Sample(_PLOTTED if self.plotting else _SAMPLED)
        self.samples.setdefault(self.operation.source, new).add(*(sample or (x, y)))
        if self.progress:
            self.progress(self.points)

    def sketch(self, x: Floats, y: Floats) -> None:
        """Keep a line for the plot, while there is room."""
        if self.plotting and x.size > 1 and self._sketched < _SKETCHED:
            line = np.array([x, y])[:, :: 1 + x.size // _PLOTTED]
            self.sketches.setdefault(self.operation.source, []).append(line)
            self._sketched += line.shape[1] + 10

    def fits(self, x: Floats, y: Floats) -> Mask:
        """Which points lie in the area of the source, or of any candidate."""
        if not self.candidates:
            return self.operation.fits(x, y)
        inside = [~system.box.excludes(x, y) for system in self.candidates if system.box]
        as_degrees = (np.abs(x) <= 180) & (np.abs(y) <= 180)
        suited = as_degrees == self.candidates[0].angular
        return np.asarray(np.any(inside, axis=0) & np.isfinite(x + y) & suited)

    def score(self, x: Floats, y: Floats) -> float:
        """How well points would fit the ground."""
        x, y = sample(x, y)
        if self.candidates:
            from istown.places.identify import rank

            return max((each.score for each in rank(x, y, self.candidates)), default=-np.inf)
        return land(self.operation.source, x, y).score if x.size else -np.inf

    def misplaced(self) -> list[tuple[Landing, Landing]]:
        """For each source that other axes fit much better: where both land."""
        return [pair for s, some in self.samples.items() if (pair := better(s, *some.xy))]

    def _placement(self, own: Landing, rival: Landing) -> str:
        option = f"--from {rival.system.label}" + " --override-crs" * self.declared
        if self.swap and own.system.directions == rival.system.directions[::-1]:
            option = self.swap
        elif self.axes_named:
            option = f"--from {rival.system.label} and headers to match"
        return (
            f"the axes may be wrong: read as {own.system.label}, {own}; with {option} "
            f"({', '.join(rival.system.axis_names)}) {rival}"
        )

    def skip(self, problem: str) -> None:
        """Count a bad row that is left out, and name the first few."""
        self.skipped += 1
        if self.skipped <= 5:
            self.warnings.append(f"skipped {problem}")

    def area_warnings(self) -> list[str]:
        return [
            f"{c.message(self.noun)} The first is at {c.first}." for c in self.checks if c.outside
        ]

    def all_warnings(self) -> list[IstownWarning]:
        caveats = dict.fromkeys(c for check in self.checks for c in check.operation.caveats)
        found: list[IstownWarning] = [*map(DatumWarning, caveats)]
        found += map(IstownWarning, self.warnings)
        found += map(OutsideAreaWarning, self.area_warnings())
        found += (PlacementWarning(self._placement(*pair)) for pair in self.misplaced())
        if self.skipped and self.skip_bad_rows:
            found.append(IstownWarning(f"skipped {count(self.skipped, 'bad row')} in all"))
        return found

    def summary(self, warnings: list[IstownWarning]) -> Summary:
        operations = [check.operation for check in self.checks]
        notes = [f"from: {operation.source}" for operation in operations]
        notes.append(f"to: {self.operation.target}")
        heights = " to ".join(map(str, self.operation.heights))
        notes.append(f"heights: {heights or 'unchanged'}")
        ends = [system for o in operations for system in (o.source, o.target)]
        for grid in dict.fromkeys(system.grid for system in ends if system.grid):
            notes.append(f"accuracy of {grid.code}: {grid.accuracy}")
        if any("WGS 84" in system.name for system in ends):
            notes.append("WGS 84 is taken as ISN93; a GPS today differs from that by decimetres")
        return Summary(
            points=self.points,
            outside=sum(check.outside for check in self.checks),
            skipped=self.skipped,
            notes=tuple(notes + self.notes),
            warnings=tuple(map(str, warnings)),
            _noun=self.noun,
        )
