"""What is collected while a file is gone through: counts, notes, warnings and samples."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from istown.errors import DatumWarning, InputError, IstownWarning, OutsideAreaWarning
from istown.formats.conversion import Conversion, Where
from istown.formats.sampling import PointSample, SampledHeights
from istown.formats.summary import Summary
from istown.systems.area import AreaCheck
from istown.systems.heights import height_accuracy_note
from istown.systems.operation import Operation
from istown.systems.steps import Floats
from istown.systems.system import Box, System
from istown.text import count

if TYPE_CHECKING:
    from istown.portable.joins import Footprint

#: How many of the bad rows that are left out or copied get a warning of their own.
NAMED_BAD_ROWS = 5


class Findings:
    """What a format has to say about a file."""

    def __init__(self) -> None:
        #: What is counted.
        self.noun = "point"
        self.notes: list[str] = []
        self.warnings: list[str] = []
        #: The CRSs that the file declares, as far as they name a place.
        self.declared_crs: list[str] = []
        #: The paths of the other files that it shows, as it writes them.
        self.references: list[str] = []
        #: The columns, fields or cells that may hold heights, and are left as they are.
        self.unconverted_heights: list[str] = []
        #: Whether a table has more pairs of coordinates than those that are read.
        self.has_other_pairs = False


class Obstacle(NamedTuple):
    """What would stop a conversion, and the flag that lets it pass."""

    problem: str
    flag: str


class Part(NamedTuple):
    """A sheet of a workbook, or a layer of a GeoPackage. Each may be in a system of its own."""

    name: str
    crs: str | None
    sample: PointSample


class ScanResult(Findings):
    """The findings of reading a file's points without moving them."""

    def __init__(
        self, for_plot: bool, passes_bad_rows: bool = False, area: Box | None = None
    ) -> None:
        super().__init__()
        self._area = area
        #: How many points lie outside `area`. Of a raster, only a sample is counted.
        self.outside = 0
        self.passes_bad_rows = passes_bad_rows
        self.points = 0
        self.sample = PointSample(for_plot)
        self.parts: list[Part] = []
        self.obstacle: Obstacle | None = None

    def begin_part(self, name: str, crs: str | None = None) -> None:
        """Let the points that follow count for this part too."""
        self.parts.append(Part(name, crs, PointSample()))

    def count(self, x: Floats, y: Floats) -> None:
        self.points += x.size
        if self._area:
            self.outside += int(self._area.excludes(x, y).sum())

    def add(self, x: Floats, y: Floats, z: SampledHeights) -> None:
        self.count(x, y)
        self.sample.add(x, y, z)
        if self.parts:
            self.parts[-1].sample.add(x, y, z)


class Report(Findings):
    """The findings of a conversion, which become its Summary."""

    def __init__(
        self,
        strict: bool = False,
        for_plot: bool = False,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        super().__init__()
        self._strict, self._for_plot, self._progress = strict, for_plot, progress
        #: The bad rows that are left out, and those that are copied.
        self.bad_rows = self.kept_rows = 0
        self.unmoved_entities = 0
        #: How many cells a raster has. Only a sample of them is counted.
        self.sampled_from: int | None = None
        #: Of a grid that may have a step where it meets another.
        self.footprint: Footprint | None = None
        self.samples: dict[System, PointSample] = {}
        self._area_checks: dict[Operation, AreaCheck] = {}

    @property
    def points(self) -> int:
        return sum(check.points for check in self._area_checks.values())

    @property
    def _counted(self) -> str:
        return f"sampled {self.noun}" if self.sampled_from else self.noun

    def show_share_done(self, share: float) -> None:
        if self._progress and self.sampled_from:
            self._progress(round(share * self.sampled_from))

    def sample_of(self, source: System) -> PointSample:
        if source not in self.samples:
            self.samples[source] = PointSample(self._for_plot)
        return self.samples[source]

    def count(
        self, operation: Operation, x: Floats, y: Floats, result: tuple[Floats, ...], where: Where
    ) -> None:
        """Count transformed points, and those of them that lie outside the area of use."""
        if operation not in self._area_checks:
            self._area_checks[operation] = AreaCheck(operation)
        check = self._area_checks[operation]
        outside = check.add(x, y, result)
        if check.first is None and outside.any():
            check.first = where(int(outside.argmax()))
            if self._strict:
                message = check.message(self._counted)
                raise InputError(f"{check.first}: {message} Stopped because of --strict.")
        if self._progress and not self.sampled_from:
            self._progress(self.points)

    def skip_bad_row(self, problem: str) -> None:
        self.bad_rows += 1
        if self.bad_rows <= NAMED_BAD_ROWS:
            self.warnings.append(f"skipped {problem}")

    def keep_bad_row(self, problem: str) -> None:
        self.kept_rows += 1
        if self.kept_rows <= NAMED_BAD_ROWS:
            self.warnings.append(f"copied without converting {problem}")

    def area_warnings(self) -> list[str]:
        return [
            f"{check.message(self._counted)} The first is at {check.first}."
            for check in self._area_checks.values()
            if check.outside
        ]

    def all_warnings(
        self, conversion: Conversion, placement: list[IstownWarning]
    ) -> list[IstownWarning]:
        caveats = [caveat for operation in conversion.operations for caveat in operation.caveats]
        found: list[IstownWarning] = [DatumWarning(text) for text in dict.fromkeys(caveats)]
        found += [IstownWarning(text) for text in self.warnings]
        found += [OutsideAreaWarning(text) for text in self.area_warnings()]
        found += placement
        if self.bad_rows:
            found.append(IstownWarning(f"skipped {count(self.bad_rows, 'bad row')} in all"))
        if self.kept_rows:
            kept = count(self.kept_rows, "bad row")
            found.append(IstownWarning(f"copied {kept} in all, without converting"))
        return found

    def summary(self, conversion: Conversion, warnings: list[IstownWarning]) -> Summary:
        points, outside = self.points, sum(check.outside for check in self._area_checks.values())
        if self.sampled_from:
            points, outside = self.sampled_from, round(outside / points * self.sampled_from)
        return Summary(
            points=points,
            outside=outside,
            skipped=self.bad_rows + self.unmoved_entities,
            notes=(*system_notes(conversion), *self.notes),
            warnings=tuple(map(str, warnings)),
            _noun=self.noun,
            _footprint=self.footprint,
        )


def system_notes(conversion: Conversion) -> list[str]:
    """Return the notes that name the systems and give their accuracy."""
    return [*_systems(conversion), *_accuracies(conversion)]


def _systems(conversion: Conversion) -> list[str]:
    sources = [f"from: {operation.source}" for operation in conversion.operations]
    heights = " to ".join(map(str, conversion.operation.heights)) or "unchanged"
    return [*sources, f"to: {conversion.target}", f"heights: {heights}"]


def _accuracies(conversion: Conversion) -> list[str]:
    systems = [end for each in conversion.operations for end in (each.source, each.target)]
    grids = dict.fromkeys(system.grid for system in systems if system.grid)
    notes = [f"accuracy of {grid.code}: {grid.accuracy}" for grid in grids]
    if note := height_accuracy_note(conversion.operation.heights):
        notes.append(note)
    if any("WGS 84" in system.name for system in systems):
        notes.append("WGS 84 is taken as ISN93; a GPS today differs from that by decimetres")
    return notes
