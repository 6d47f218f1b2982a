"""The transform that a file format is given, with the tally of what went through it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from istown.errors import DatumWarning, InputError, IstownWarning, OutsideAreaWarning
from istown.formats.summary import Summary
from istown.systems.area import AreaCheck, explain_failure
from istown.systems.operation import Operation
from istown.systems.resolve import resolve
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, System, locate
from istown.text import count

#: Names the place in the file of the point with this index.
Where = Callable[[int], str]
_PLOTTED = 20_000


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
    noun: str = "point"
    skipped: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checks: list[AreaCheck] = field(default_factory=list)
    #: For the plot: ISN93 east, north and outside, of every `_stride`th point.
    sample: Floats = field(default_factory=lambda: np.empty((3, 0)))
    _stride: int = 1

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

    def declare(self, crs: str | None, where: str, override: bool) -> None:
        """Take the CRS that a file declares as the source, or check it against the stated one."""
        from istown.systems.foreign import same_place

        if self.stated is None:
            if crs is None:
                raise InputError(f"{where} has no CRS; say which system it is in with --from")
            self._use(resolve(crs))
        elif crs is not None and not override:
            try:
                declared = resolve(crs)
                agree, found = same_place(self.stated, declared), str(declared)
            except ValueError as error:
                agree, found = False, f"a CRS that istown cannot use ({error})"
            if not agree:
                raise InputError(
                    f"{where} declares {found}, but --from says {self.stated}. Leave out --from "
                    "to trust the file, or add --override-crs if the file's CRS is wrong"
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

    def record(self, x: Floats, y: Floats, result: tuple[Floats, ...], where: Where) -> None:
        """Count transformed points and check them against the area of use."""
        before, check = self.points, self.checks[-1]
        outside = check.add(x, y, result)
        if check.first is None and outside.any():
            check.first = where(int(outside.argmax()))
            if self.strict:
                message = check.message(self.noun)
                raise InputError(f"{check.first}: {message} Stopped because of --strict.")
        if self.plotting:
            self._keep(x, y, outside, before)
        if self.progress:
            self.progress(self.points)

    def _keep(self, x: Floats, y: Floats, outside: Mask, before: int) -> None:
        some = slice(-before % self._stride, None, self._stride)
        east, north = locate(self.operation.source, ISN93, x[some], y[some])
        self.sample = np.hstack([self.sample, [east, north, outside[some]]])
        while self.sample.shape[1] > _PLOTTED:
            self.sample, self._stride = self.sample[:, ::2], self._stride * 2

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
