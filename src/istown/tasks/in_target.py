"""Among many old files, those that are in the target system or another national one already."""

from dataclasses import replace
from pathlib import Path

from istown.errors import InputError, IstownError
from istown.formats.expectation import InSource
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import ScanResult
from istown.places.landing import better
from istown.systems.operation import Operation
from istown.systems.resolve import resolve
from istown.systems.steps import Floats
from istown.systems.system import NATIONAL, System, with_north_first
from istown.tasks.request import Request
from istown.tasks.scanning import Scan, scan_file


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


def scan_as(file: Path, system: System, options: Options) -> Scan:
    """Read all the points of a file that is taken to be in a system, and count those outside it."""
    result = ScanResult(for_plot=False, passes_bad_rows=True, area=system.box)
    expected = InSource(Operation(system, system))
    return scan_file(file, expected, replace(options, all_sheets=not options.sheet), result)


def declares_no_other(scanned: ScanResult, system: System) -> bool:
    return all(resolve(crs).steps == system.steps for crs in scanned.declared_crs)


def scan_if_in_target(file: Path, request: Request) -> ScanResult | None:
    """Return what a file holds if all of it is in the target system, and not in that of --from."""
    if request.source is None or request.target is None:
        return None
    try:
        stated, target = resolve(request.source), resolve(request.target)
        scanned = scan_as(file, target, request.options).result
        if scanned.warnings or scanned.has_other_pairs or not declares_no_other(scanned, target):
            return None
    except (IstownError, OSError):
        return None
    x, y, z = scanned.sample.xyz
    is_in = _is_in(target, stated, x, y) and not scanned.outside
    return scanned if is_in and not better(target, x, y, z) else None


def is_in_target(file: Path, request: Request) -> bool:
    return scan_if_in_target(file, request) is not None
