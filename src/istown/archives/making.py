"""Making one file's result in a scratch folder, and its row for the record."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from istown.archives.orders import UNCHANGED, Order
from istown.archives.record import BETWEEN
from istown.archives.results import CONVERTED, COPIED, RecordRow
from istown.formats.expectation import InSource
from istown.formats.format import Holds
from istown.formats.links import Links
from istown.formats.report import ScanResult
from istown.formats.sampling import PointSample
from istown.formats.source import Source
from istown.systems.operation import Operation
from istown.systems.resolve import resolve
from istown.systems.system import System
from istown.tasks.many import copy_unchanged, with_any_heights
from istown.tasks.one_file import Converted, convert_file
from istown.tasks.request import Request

if TYPE_CHECKING:
    from istown.portable.joins import Footprint

_KEEPS_NUMBERS = "it is in the target system already, so its numbers are kept"
_OTHER_GRIDS = "any grids that it adjoins"


class Made(NamedTuple):
    #: It still lacks the hashes and the date.
    row: RecordRow
    footprint: "Footprint | None" = None


def make(order: Order, row: RecordRow, scratch: Path, links: Links, wants_heights: bool) -> Made:
    """Write an order's result into an empty folder. `row` has what the order itself tells."""
    assert order.entry and order.output
    if order.request is None:
        copy_unchanged(order.entry.files, order.entry.path.parent, scratch)
        return Made(replace(row, outcome=COPIED))

    scanned = _scan_in_target(order, order.request) if order.keeps_numbers else None
    if scanned:
        copy_unchanged(order.entry.files, order.entry.path.parent, scratch)
        made, samples = _copied_in_target(row, scanned, order.request), [scanned.sample]
    else:
        converted = _convert(order, order.request, scratch / order.output.name, links)
        made, samples = _converted(row, converted), list(converted.job.report.samples.values())
    if wants_heights and not order.row.height_from and any(map(_has_heights, samples)):
        warning = (
            "its heights are not converted, as its row has no height_from. Write their height "
            f"system there, or {UNCHANGED}"
        )
        made = made._replace(row=replace(made.row, warnings=(*made.row.warnings, warning)))
    return made


def _convert(order: Order, request: Request, output: Path, links: Links) -> Converted:
    assert order.entry
    file = order.entry.path
    return with_any_heights(lambda asked: convert_file(file, output, asked, links=links), request)


def _converted(row: RecordRow, converted: Converted) -> Made:
    summary, _, job = converted
    conversion = job.conversion
    heights = [height.label for height in conversion.operation.heights] or ["", ""]
    depends_on = [*job.report.references, *([_OTHER_GRIDS] if job.report.footprint else [])]
    row = replace(
        row,
        outcome=CONVERTED,
        source=BETWEEN.join(name_of(each.source) for each in conversion.operations),
        target=name_of(conversion.target),
        height_from=heights[0],
        height_to=heights[1],
        points=summary.points,
        outside=summary.outside,
        left_out=summary.skipped,
        warnings=summary.warnings,
        notes=summary.notes,
        pipeline=BETWEEN.join(each.pipeline for each in conversion.operations),
        depends_on=BETWEEN.join(depends_on),
    )
    return Made(row, job.report.footprint)


def name_of(system: System) -> str:
    """Return a system's short name, or else the name of its CRS."""
    return system.name if system.label == "CRS" else system.label


def _scan_in_target(order: Order, request: Request) -> ScanResult | None:
    """Read a file that is in the target system. Return None if a plain copy of it will not do.

    A layer must get the CRS that it lacks, and a drawing must follow the files that it refers to.
    """
    assert order.entry and request.source
    scanned, system = ScanResult(for_plot=False, passes_bad_rows=True), resolve(request.source)
    with Source(order.entry.path) as given:
        format = given.format
        content = format.load_reader()(given, InSource(Operation(system, system)), request.options)
        format.load_scanner()(content, scanned)
    declared = list(scanned.declared_crs)
    if scanned.references or request.options.override_crs or request.options.layer:
        return None
    if format.holds is Holds.LAYERS and len(declared) < max(len(scanned.parts), 1):
        return None
    return scanned if all(resolve(crs).steps == system.steps for crs in declared) else None


def _copied_in_target(row: RecordRow, scanned: ScanResult, request: Request) -> Made:
    assert request.source
    system, (x, y, _) = resolve(request.source), scanned.sample.xyz
    warnings = []
    if system.box and x.size and not system.box.holds_most(x, y):
        warnings.append(f"it is copied as {system.label}, but its points do not fit that system")
    return Made(
        replace(
            row,
            outcome=CONVERTED,
            points=scanned.points,
            warnings=tuple(warnings),
            notes=(_KEEPS_NUMBERS,),
        )
    )


def _has_heights(sample: PointSample) -> bool:
    return bool(np.nan_to_num(sample.xyz[2]).any())
