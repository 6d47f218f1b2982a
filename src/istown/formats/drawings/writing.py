"""Writing a moved drawing, and scanning one that stays."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from istown.errors import InputError, IstownError
from istown.formats.conversion import Conversion, Where
from istown.formats.drawings.attachments import Attachments
from istown.formats.drawings.blocks import MODEL
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.moving_pass import MovingPass
from istown.formats.drawings.planes import STILL, Move
from istown.formats.drawings.views import Extents
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.links import MovedDrawing
from istown.formats.nearest_similarity import nearest_similarity
from istown.formats.report import Obstacle, Report, ScanResult
from istown.systems.steps import Floats
from istown.systems.system import Box, between
from istown.text import count

#: In metres. Any extents will do for a true similarity.
_ANY_EXTENTS = Extents(-5000 - 5000j, 5000 + 5000j)


def scan(drawing: Drawing, scanned: ScanResult) -> Extents | None:
    def count_entities(x: Floats, y: Floats, where: Where) -> None:
        scanned.count(x, y)

    scanned.noun = "entity"
    run = MovingPass(drawing, STILL, scanned.sample, count_entities)
    for _ in run.body():
        pass
    scanned.references = drawing.references()
    if run.unmoved:
        scanned.obstacle = Obstacle(_describe_unmoved(run), "--allow-unmoved")
    return run.tally.extents


def foresee(drawing: Drawing, job: Job, options: Options) -> MovedDrawing:
    """Return how a drawing moves, without writing it."""
    own = _own_move(drawing, job, options)
    return own._replace(old_base=drawing.base_point())


def _own_move(drawing: Drawing, job: Job, options: Options) -> MovedDrawing:
    _check_systems(job.conversion)
    world = _find_move(drawing, job, options.max_error)
    in_plan = between(job.conversion.source, job.conversion.target), drawing.unit
    return MovedDrawing(world, (0j, 0), in_plan)


def write(drawing: Drawing, output: Path, job: Job, options: Options) -> None:
    conversion, report, stream = job.conversion, job.report, drawing.stream

    def count_entities(x: Floats, y: Floats, where: Where) -> None:
        report.count(conversion.operation, x, y, conversion.apply(x, y, None, where), where)

    report.noun = "entity"
    own = _own_move(drawing, job, options)
    world = own.move
    attachments = Attachments(drawing, own, job.links, options.references_converted)
    run = MovingPass(drawing, world, job.sample, count_entities, attachments)
    with tempfile.TemporaryFile() as body, output.open("wb") as file:
        for record in run.body():
            stream.write(body, record)
        attachments.report_on(report)
        _check_body(run, report, options.allow_unmoved)
        stream.begin(file)
        for record in run.head(run.tally.extents or Extents(world.shift, world.shift)):
            stream.write(file, record)
        body.seek(0)
        shutil.copyfileobj(body, file)
    if world.mirror:
        report.notes.append(run.mirrors.note(stream.codec))
    report.warnings += run.labels.warnings()
    if run.had_geodata:
        report.warnings.append(
            "the drawing's geographic location (GEODATA) no longer held and is gone"
        )


def _check_systems(conversion: Conversion) -> None:
    if conversion.source.angular or conversion.target.angular:
        raise IstownError(
            "a drawing cannot be in degrees: circles and text would be distorted. Convert it "
            "to isn93 instead, or save it from QGIS in a GIS format such as GeoPackage"
        )
    conversion.operation.check_declared_height()


def _find_move(drawing: Drawing, job: Job, max_error: float | None) -> Move:
    extents = _extents_to_fit(drawing, job.conversion)
    best, height_offset = nearest_similarity(
        job, "drawing", drawing.name, extents.centre, extents.size, max_error
    )
    # Rounding lets what should stay the same, as in a mere change of axes, stay exactly so.
    best = best._replace(factor=complex(np.round(best.factor, 14)))
    (shift,) = np.round(best(np.zeros(1, complex)), 8).tolist()
    return Move(best.factor, best.mirror, shift * drawing.unit, height_offset * drawing.unit)


def _extents_to_fit(drawing: Drawing, conversion: Conversion) -> Extents:
    """In metres."""
    if conversion.is_similarity and "gridshift" not in conversion.operation.pipeline:
        return _ANY_EXTENTS
    if extents := scan(drawing, ScanResult(for_plot=False)):
        return Extents(extents.low / drawing.unit, extents.high / drawing.unit)
    area = conversion.source.box or Box(0, 0, 0, 0)
    middle = complex(area.x_min + area.x_max, area.y_min + area.y_max) / 2
    return Extents(middle, middle)


def _check_body(run: MovingPass, report: Report, allow_unmoved: bool) -> None:
    has_entities = run.tally.extents is not None
    has_external_references = any(run.blocks[name].path for name in run.blocks.under(MODEL))
    if run.unmoved:
        _report_unmoved(run, report, allowed=allow_unmoved and has_entities)
    if not has_entities and not has_external_references:
        raise InputError(f"{run.drawing.name} has nothing in its model space to convert")


def _describe_unmoved(run: MovingPass) -> str:
    total = run.unmoved.total()
    kinds = ", ".join(f"{number} {kind}" for kind, number in run.unmoved.most_common(10))
    text = f"{count(total, 'entity')} cannot be moved ({kinds}): {', '.join(run.unmoved_examples)}"
    return f"{text}, ..." if total > len(run.unmoved_examples) else text


def _report_unmoved(run: MovingPass, report: Report, allowed: bool) -> None:
    text = _describe_unmoved(run)
    if not allowed:
        raise InputError(
            f"{run.drawing.name}: {text}. Explode or delete them in your CAD program, or use "
            "--allow-unmoved to leave them at their old coordinates"
        )
    report.unmoved_entities = run.unmoved.total()
    report.warnings.append(f"{text}. They are still at their old coordinates")
