"""The CRS that a file declares, and the one that an output is given."""

import re
from contextlib import suppress

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.systems.heights import undeclared_height_note
from istown.systems.resolve import resolve
from istown.systems.system import System


def names_a_place(crs: str | None) -> bool:
    """Return whether a CRS says where on the earth the points are.

    A local CRS does not. Nor do ArcGIS's mark for an unknown CRS and the EPSG codes 0, 1 and -1. A
    file with one of these is treated as having no CRS.
    """
    return bool(
        crs and not re.match(r"(?i)\s*(LOCAL_CS|ENG(INEERING)?CRS|\{B286C06B|EPSG:-?0*[01]$)", crs)
    )


def note_crs(scanned: ScanResult, crs: str | None) -> None:
    """Add a CRS to those that the file declares, if it names a place."""
    if crs and names_a_place(crs):
        scanned.declared_crs.append(crs)


def choose_source(
    given: Source,
    job: Job,
    crs: str | None,
    where: str,
    options: Options,
    others_lack_crs: bool = False,
) -> None:
    """Set the job's source system, from a layer's own CRS and from --from.

    If only some layers of a file have a CRS, --from applies to the other layers.
    """
    stated = job.conversion.stated
    if crs and names_a_place(crs):
        _use_declared_crs(job, crs, where, options.override_crs, trust=others_lack_crs)
    elif stated is None:
        raise given.needs_system(where)
    else:
        job.conversion.use_source(stated)


def _use_declared_crs(job: Job, crs: str, where: str, override: bool, trust: bool) -> None:
    """Use a file's CRS as the source, or check that it agrees with --from.

    If they disagree, `trust` chooses the file's CRS instead of an error. With `override`, the
    file's CRS is only recorded.
    """
    from istown.systems.foreign import same_place

    job.report.declared_crs.append(crs)
    if override:
        return
    stated, declared = job.conversion.stated, _resolve_declared(crs, where)
    if stated is None:
        job.conversion.use_source(declared)
    elif same_place(stated, declared):
        job.conversion.use_source(stated)
        if declared.caveat and declared.caveat != stated.caveat:
            job.report.warnings.append(f"{where}: {declared.caveat}")
    elif trust:
        job.conversion.use_source(declared)
        job.report.notes.append(f"{where} has a CRS of its own, so --from does not apply to it")
    else:
        raise InputError(
            f"{where} declares {declared}, but --from says {stated}. Leave out --from "
            "to trust the file, or add --override-crs if the file's CRS is wrong"
        )


def _resolve_declared(crs: str, where: str) -> System:
    try:
        return resolve(crs)
    except ValueError as error:
        raise InputError(
            f"{where} declares a CRS that istown cannot use ({error}). If you know its system, "
            "give --from with --override-crs"
        ) from None


def crs_to_store(target: System, holder: str) -> str:
    """Return the text of the CRS to store in an output.

    Raise if `holder`, which is a file or a kind of file, cannot hold the system.
    """
    from istown.clients.crs import crs_text, require_conic

    require_conic(target, holder)
    return crs_text(target)


def prj_text(target: System, holder: str) -> str:
    """Return the text of a .prj file. Raise if that cannot hold the system."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    text = None
    with suppress(CRSError):
        text = CRS(crs_to_store(target, holder)).to_wkt("WKT1_ESRI")
    check_stored_crs(target, text, holder)
    return text or ""


def check_stored_crs(target: System, read_back: str | None, holder: str) -> None:
    """Raise unless the CRS that was read back from an output is the same as the target."""
    from istown.systems.foreign import same_place

    if read_back is None or not same_place(target, resolve(read_back)):
        raise InputError(f"{holder} cannot hold the CRS of {target}: it came back changed")


def remark_on_geojson_z(job: Job) -> None:
    """Add a note or a warning that GeoJSON readers take z as ellipsoidal, unless z is that."""
    heights = job.conversion.operation.heights
    if not heights:
        job.report.notes.append("z is kept, though GeoJSON readers take it as ellipsoidal")
        return
    _, written = heights
    if not written.label.startswith("ellipsoid"):
        job.report.warnings.append(
            f"z is written as {written}, but GeoJSON readers take it as ellipsoidal, which "
            "is about 65 m more. Use --height-to ellipsoid, or write a GeoPackage"
        )


def remark_on_undeclared_z(job: Job) -> None:
    """Say how a layer can declare its new heights, so that they are not converted twice."""
    if note := undeclared_height_note(job.conversion.target, job.conversion.operation.heights):
        job.report.notes.append(note)
