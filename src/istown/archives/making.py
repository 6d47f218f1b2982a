"""Making one file's result in a scratch folder, and its row for the record."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from xml.sax.saxutils import escape

from istown.archives.orders import UNCHANGED, Order
from istown.archives.record import BETWEEN
from istown.archives.results import CONVERTED, COPIED, RecordRow
from istown.errors import InputError
from istown.formats.format import Holds
from istown.formats.links import Links
from istown.formats.report import Findings, ScanResult
from istown.formats.stored_crs import crs_to_store, prj_text
from istown.systems.resolve import resolve
from istown.tasks.in_target import declares_no_other, scan_as
from istown.tasks.many import copy_unchanged, with_any_heights
from istown.tasks.one_file import Converted, convert_file
from istown.tasks.request import Request
from istown.text import count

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
        made = _copied_in_target(row, scanned, order.request)
        if scanned.noun == "cell" and not scanned.declared_crs:
            _add_crs(scratch / order.output.name, order.request)
        findings: Findings = scanned
        has_z = scanned.sample.has_heights
    else:
        converted = _convert(order, order.request, scratch / order.output.name, links)
        made, findings = _converted(row, converted), converted.job.report
        has_z = any(sample.has_heights for sample in converted.job.report.samples.values())
    if wants_heights and (warning := _warning_of_heights(order, made.row, findings, has_z)):
        made = made._replace(row=replace(made.row, warnings=(*made.row.warnings, warning)))
    return made


def _warning_of_heights(
    order: Order, row: RecordRow, findings: Findings, has_z: bool
) -> str | None:
    """Return a warning of any heights that stay as they are, unless the plan says that they may."""
    others = ", ".join(dict.fromkeys(findings.unconverted_heights))
    if not order.row.height_from and (has_z or others):
        return (
            f"{others or 'its z values'} may be heights, and they are not converted. In the plan, "
            f"fill in height_from for this file. To keep them as they are, write: {UNCHANGED}"
        )
    if others and row.height_from != row.height_to:
        return f"{others} may be heights too. istown converts only one column of heights"
    return None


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
        source=BETWEEN.join(each.source.short_name for each in conversion.operations),
        target=conversion.target.short_name,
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


def _scan_in_target(order: Order, request: Request) -> ScanResult | None:
    """Read a file that is in the target system. Return None if a plain copy of it will not do.

    A layer must get the CRS that it lacks, and a drawing must follow the files that it refers to.
    """
    assert order.entry and request.source
    system = resolve(request.source)
    format, scanned, _ = scan_as(order.entry.path, system, request.options)
    if scanned.references or request.options.override_crs or request.options.layer:
        return None
    if format.holds is Holds.LAYERS and len(scanned.declared_crs) < max(len(scanned.parts), 1):
        return None
    return scanned if declares_no_other(scanned, system) else None


def _copied_in_target(row: RecordRow, scanned: ScanResult, request: Request) -> Made:
    warnings = list(scanned.warnings)
    if scanned.outside:
        some = count(scanned.outside, scanned.noun)
        text = f"it is copied as {row.source}, but {some} cannot be in that system"
        if request.strict:
            raise InputError(f"{text}. Stopped because of --strict")
        warnings.append(text)
    row = replace(
        row,
        outcome=CONVERTED,
        points=scanned.points,
        outside=scanned.outside,
        warnings=tuple(warnings),
        notes=(_KEEPS_NUMBERS,),
    )
    return Made(row)


def _add_crs(raster: Path, request: Request) -> None:
    """Give the copy of a raster the side file from which GDAL takes a CRS, unless it has one."""
    assert request.source
    system = resolve(request.source)
    if system.east_first_form or (system.grid and system.axes == "map"):  # these have no CRS
        return
    if raster.suffix.lower() == ".asc":
        side, text = raster.with_suffix(".prj"), prj_text(system, raster.name)
    else:
        crs = escape(crs_to_store(system, raster.name))
        side = raster.with_name(f"{raster.name}.aux.xml")
        text = f'<PAMDataset><SRS dataAxisToSRSAxisMapping="1,2">{crs}</SRS></PAMDataset>\n'
    if not side.exists():
        side.write_text(text, "utf-8")
