"""The warning that other axes fit the ground much better."""

from istown.errors import IstownWarning, PlacementWarning
from istown.formats.job import Job
from istown.formats.report import Report
from istown.formats.tables.advice import how_to_read_as
from istown.formats.tables.layout import Layout
from istown.places.landing import Landing, better
from istown.systems.system import System


def misplaced(report: Report) -> list[tuple[Landing, Landing]]:
    """Return the two landings of each source that fits the ground much better with other axes."""
    found = (better(source, *sample.xyz) for source, sample in report.samples.items())
    return [landings for landings in found if landings]


def placement_warnings(job: Job, layout: Layout | None) -> list[IstownWarning]:
    """Return a warning for each source whose axes may be wrong.

    `layout` is that of the input, if the input is a table.
    """
    return [
        PlacementWarning(
            f"the axes may be wrong: read as {own.system.label}, {own}; "
            f"with {_remedy(job, layout, rival.system)} "
            f"({', '.join(rival.system.axis_names)}) {rival}"
        )
        for own, rival in misplaced(job.report)
    ]


def _remedy(job: Job, layout: Layout | None, rival: System) -> str:
    if layout and (advice := how_to_read_as(layout, rival, job.conversion.converts_heights)):
        return advice
    if job.report.declared_crs:
        return f"--from {rival.label} --override-crs"
    return f"--from {rival.label}"
