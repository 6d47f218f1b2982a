"""Among many old files, those that are in the target system or another national one already."""

from pathlib import Path

from istown.errors import InputError, IstownError
from istown.formats.expectation import InOwnCrs, InSource
from istown.formats.format import Holds
from istown.formats.job import Job
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.places.landing import better
from istown.systems.operation import Operation
from istown.systems.resolve import resolve
from istown.systems.steps import Floats
from istown.systems.system import NATIONAL, System, with_north_first
from istown.tasks.request import Request


def check_is_not_national(job: Job) -> None:
    """Raise if no point lay in the source's area, and most suit the target or a national system."""
    national = [*NATIONAL.values(), *map(with_north_first, NATIONAL.values())]
    for source, sample in job.report.samples.items():
        x, y, _ = sample.xyz
        for system in job.conversion.target, *national:
            if _is_in(system, source, x, y):
                raise InputError(
                    f"none of its points lies in the area of {source.label}, and they look like "
                    f"{system.label}. Convert it alone, with its own --from, or use istown plan"
                )


def _is_in(system: System, stated: System, x: Floats, y: Floats) -> bool:
    """Return whether most points suit a system, while none suits the one that --from states."""
    if not (system.box and stated.box and x.size):
        return False
    if system.grid and stated.grid:  # their numbers are too much alike
        return False
    return system.box.holds_most(x, y) and not stated.box.holds(x, y).any()


def is_in_target(file: Path, request: Request) -> bool:
    """Return whether a file is in the target system, although --from states another."""
    if request.source is None or request.target is None:
        return False
    scanned = ScanResult(for_plot=False)
    try:
        stated, target = resolve(request.source), resolve(request.target)
        with Source(file) as given:
            format, expected = given.format, InSource(Operation(target, target))
            options = request.options.that_apply(format, format)
            format.load_scanner()(format.load_reader()(given, expected, options), scanned)
        declares_no_other = all(resolve(crs).steps == target.steps for crs in scanned.declared_crs)
    except (IstownError, OSError):
        return False
    x, y, z = scanned.sample.xyz
    return declares_no_other and _is_in(target, stated, x, y) and not better(target, x, y, z)


def has_references(file: Path, request: Request) -> bool:
    """Return whether a file is a drawing that shows other files."""
    with Source(file) as given:
        if given.format.holds is not Holds.DRAWING:
            return False
        drawing = given.format.load_reader()(given, InOwnCrs(), request.options)
        return bool(drawing.references())
