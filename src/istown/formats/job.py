"""What a format is given when it writes a file."""

from dataclasses import dataclass
from pathlib import Path

from istown.formats.conversion import Conversion, Where
from istown.formats.links import Links, no_links
from istown.formats.report import Report
from istown.formats.sampling import PointSample, SampledHeights
from istown.systems.steps import Floats


@dataclass(frozen=True)
class Job:
    """The conversion that a writer applies, and the report that it adds to."""

    conversion: Conversion
    report: Report
    #: The file that the user named. A format writes to a scratch file, which then becomes this.
    output: Path | None = None
    #: What becomes of the files that this one refers to.
    links: Links = no_links

    @property
    def sample(self) -> PointSample:
        """The sample of the points that were read in the current source system."""
        return self.report.sample_of(self.conversion.source)

    def move(self, x: Floats, y: Floats, z: Floats | None, where: Where) -> tuple[Floats, ...]:
        """Transform points of the file and record them, or raise at the first that fails."""
        result = self.conversion.apply(x, y, z, where)
        self.record(x, y, z, result, where)
        return result

    def record(
        self, x: Floats, y: Floats, z: SampledHeights, result: tuple[Floats, ...], where: Where
    ) -> None:
        """Count and sample points that the caller has already transformed."""
        self.report.count(self.conversion.operation, x, y, result, where)
        self.sample.add(x, y, z)
