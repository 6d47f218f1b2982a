"""DXF drawings: reading, finding the similarity that moves them, and writing."""

import codecs
import io
import logging
import math
import re
from collections import Counter
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf import bbox
from ezdxf.document import Drawing
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.lldxf.validator import is_binary_dxf_file
from ezdxf.math import BoundingBox, Matrix44, Vec3

from istown.errors import InputError, IstownError
from istown.formats.drawings.move import Mover, is_movable
from istown.formats.drawings.views import update_views
from istown.formats.input import Source
from istown.formats.job import Job
from istown.systems.similarity import least_squares
from istown.text import count, decode_file

logging.getLogger("ezdxf").addHandler(logging.NullHandler())
DEFAULT_MAX_ERROR = 0.01


def convert_drawing(
    given: Source,
    output: Path,
    job: Job,
    encoding: str | None,
    max_error: float | None,
    allow_unmoved: bool,
) -> None:
    operation, name, path = job.operation, given.name, given.path()
    if operation.source.angular or operation.target.angular:
        raise IstownError(
            "a drawing cannot be in degrees: circles and text would be distorted. Convert it to "
            "isn93 instead, or save it from QGIS in a GIS format such as GeoPackage"
        )
    limit = DEFAULT_MAX_ERROR if max_error is None else max_error
    if not limit > 0:
        raise IstownError(f"--max-error takes metres above 0, not {max_error}")
    operation.check_declared_height()
    job.noun = "entity"
    document = _read(path, name, encoding, job)
    entities = list(document.modelspace())
    movable = [entity for entity in entities if is_movable(entity)]
    boxes = [(entity, box) for entity in movable if (box := _extents(entity)).has_data]
    if not boxes:
        _report_unmoved([e for e in entities if not is_movable(e)], name, job, allow_unmoved=False)
        raise InputError(f"{name} has nothing in its model space to convert")
    x, y, _ = np.array([box.center.xyz for _, box in boxes]).T
    job.move(x, y, None, lambda at: f"{name}, {_describe(boxes[at][0])}")
    extents = BoundingBox([corner for _, box in boxes for corner in (box.extmin, box.extmax)])
    matrix = _matrix(job, name, extents, limit)
    mover = Mover(document, matrix)
    for entity in entities:
        mover.move(entity)
    _report_unmoved(mover.unmoved, name, job, allow_unmoved)
    job.notes += mover.notes()
    if document.modelspace().get_geodata():
        document.modelspace().get_extension_dict().discard("ACAD_GEOGRAPHICDATA")
        job.warnings.append(
            "the drawing's geographic location (GEODATA) no longer held and is gone"
        )
    unmoved = set(mover.unmoved)
    moved = (_extents(entity) for entity, _ in boxes if entity not in unmoved)
    corners = [corner for box in moved if box.has_data for corner in (box.extmin, box.extmax)]
    update_views(
        document, matrix, BoundingBox(corners or matrix.transform_vertices(extents.cube_vertices()))
    )
    document.saveas(output, fmt="bin" if is_binary_dxf_file(str(path)) else "asc")


def _read(path: Path, name: str, encoding: str | None, job: Job) -> Drawing:
    with path.open("rb") as file:
        start = file.read(20_000)
    # ezdxf takes DOS code pages for Windows-1252, which has Icelandic letters elsewhere.
    page = re.search(rb"(?i)\$DWGCODEPAGE\s+3\s+(dos\d{3}|mac-roman)", start)
    if encoding is None and page and not re.search(rb"\$ACADVER\s+1\s+AC10(2[1-9]|3)", start):
        encoding = page[1].decode().lower().replace("dos", "cp")
    try:
        if start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            document = ezdxf.read(io.StringIO(decode_file(path.read_bytes()), newline=None))
        else:
            document = ezdxf.readfile(path, encoding=encoding)
    except Exception as error:  # a damaged file can trip the loader in any way
        cause = str(error).strip() or "it ends too early"
        raise InputError(f"{name} is not a readable DXF file: {cause}") from None
    loaded = document.loaded_dxfversion or document.dxfversion
    # Saving silently drops entities that are newer than the file claims to be.
    every = (entity for block in document.blocks for entity in block)
    document.dxfversion = max([document.dxfversion, *(e.MIN_DXF_VERSION_FOR_EXPORT for e in every)])
    if document.dxfversion != loaded:
        job.notes.append(f"written as DXF {document.acad_release}; the input was {loaded}")
    return document


def _extents(entity: DXFGraphic) -> BoundingBox:
    try:
        box = bbox.extents([entity], fast=True)
    except Exception:  # a broken block or font only costs the entity its size
        box = BoundingBox()
    if not box.has_data:
        box.extend(
            entity.dxf.get(k) for k in ("insert", "start", "defpoint") if entity.dxf.hasattr(k)
        )
    return box


def _matrix(job: Job, name: str, extents: BoundingBox, limit: float) -> Matrix44:
    """The similarity and height offset closest to the transformation over the extents."""
    centre, steps = extents.center, np.linspace(-0.5, 0.5, 31)
    across, along = np.meshgrid(steps * max(extents.size.x, 100), steps * max(extents.size.y, 100))
    x, y = (centre.x + across).ravel(), (centre.y + along).ravel()
    result = job.apply(x, y, np.zeros_like(x), lambda _: f"{name}, extents")
    source, target, lift = x + 1j * y, result[0] + 1j * result[1], result[2]
    fits = [least_squares(source, target, mirror) for mirror in (False, True)]
    errors = [float(np.abs(similarity(source) - target).max()) for similarity in fits]
    best, error = fits[int(np.argmin(errors))], max(min(errors), float(np.ptp(lift)) / 2)
    if error > limit:
        raise InputError(
            f"{name}: this transformation is not a similarity, and the best one is up to "
            f"{error:.4f} m off{' in height' * (error > min(errors))} over the drawing "
            f"({extents.size.x:.0f} by {extents.size.y:.0f} m), "
            f"above the limit of {limit:g} m. Accept it with --max-error "
            f"{math.ceil(error * 1000) / 1000:g}, or use a GIS format, which is exact"
        )
    if error > 1e-6:
        job.notes.append(f"moved by the best local similarity; largest error {error:.4f} m")
    shift, ux = complex(best(np.zeros(1, complex))[0]), best.factor
    uy = ux * (-1j if best.mirror else 1j)
    origin = Vec3(shift.real, shift.imag, (lift.min() + lift.max()) / 2)
    return Matrix44.ucs(Vec3(ux.real, ux.imag), Vec3(uy.real, uy.imag), Vec3(0, 0, 1), origin)


def _describe(entity: DXFGraphic) -> str:
    layer = entity.dxf.get("layer") if entity.dxf.hasattr("layer") else None
    return f"{entity.dxftype()} #{entity.dxf.handle}" + (f" on layer {layer}" if layer else "")


def _report_unmoved(unmoved: list[DXFGraphic], name: str, job: Job, allow_unmoved: bool) -> None:
    if not unmoved:
        return
    kinds = ", ".join(f"{n} {kind}" for kind, n in Counter(e.dxftype() for e in unmoved).items())
    text = f"{count(len(unmoved), 'entity')} cannot be moved ({kinds}): "
    text += ", ".join(map(_describe, unmoved[:10])) + ", ..." * (len(unmoved) > 10)
    if not allow_unmoved:
        raise InputError(
            f"{name}: {text}. Explode or delete them in your CAD program, or use --allow-unmoved "
            "to leave them at their old coordinates"
        )
    job.skipped = len(unmoved)
    job.warnings.append(f"{text}. They are still at their old coordinates")
