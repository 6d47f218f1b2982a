"""A drawing in two passes: the first learns its blocks, and the second rewrites its geometry."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from istown.errors import InputError, IstownError
from istown.formats.drawings import references, tally, views
from istown.formats.drawings.blocks import FOLLOWERS, MODEL, PAPER, Blocks, box
from istown.formats.drawings.mirrors import FLIP, Mirrors
from istown.formats.drawings.mover import Mover
from istown.formats.drawings.planes import Move, turn_plane
from istown.formats.drawings.stream import Stream
from istown.formats.drawings.tags import DamageError, Record
from istown.formats.format import UNITS, Options
from istown.formats.input import Source
from istown.formats.job import Job
from istown.systems.system import Box
from istown.text import count

DEFAULT_MAX_ERROR = 0.01
_STILL = Move()


class Drawing:
    def __init__(self, given: Source, job: Job, options: Options) -> None:
        if job.operation.source.angular or job.target.angular:
            raise IstownError(
                "a drawing cannot be in degrees: circles and text would be distorted. Convert it "
                "to isn93 instead, or save it from QGIS in a GIS format such as GeoPackage"
            )
        job.operation.check_declared_height()
        job.noun = "entity"
        self.name, self.unit = given.name, UNITS[options.unit or "m"]
        self.stream, self.blocks = Stream(given.path(), options.encoding), Blocks()
        measurer = Mover(Blocks(), set())
        with self.readable():
            for record, _, space in self.blocks.located(self.stream.records()):
                self.blocks.learn(record, space)
                if space and space != MODEL and not space.startswith(PAPER):
                    with suppress(DamageError):  # it matters only if the block is to change
                        self._measure(record, space, measurer)

    def _measure(self, record: Record, space: bytes, measurer: Mover) -> None:
        block = self.blocks[space]
        if record.kind != "INSERT":
            measurer.move(record, _STILL)
            block.corners += measurer.seen
            if len(block.corners) > 100:
                block.corners = box(block.corners)
            measurer.seen.clear()
        elif len(block.nested) < 1000:
            part = record.body()
            block.nested.append(
                (part.text(2), references.footprint(part, turn_plane(part, _STILL)))
            )

    @contextmanager
    def readable(self) -> Iterator[None]:
        try:
            yield
        except (DamageError, OverflowError, ZeroDivisionError) as error:
            raise InputError(f"{self.name} is not a readable DXF file: {error}") from None


class _Pass:
    """Gives each record, moved. Those before the blocks are held back, as they need the extents."""

    def __init__(self, drawing: Drawing, job: Job | None, world: Move) -> None:
        self.drawing, self.blocks, self.world = drawing, drawing.blocks, world
        self.mirrors = Mirrors(self.blocks, world.mirror)
        self.mover = Mover(self.blocks, self.mirrors.flipped)
        self.tally = tally.Tally(drawing.name, job, world, drawing.unit, drawing.stream.codec)
        self.head: list[Record] = []
        self.unmoved: Counter[str] = Counter()
        self.examples: list[str] = []
        self.had_geodata = False
        self._entity: Record | None = None
        self._sheets: set[bytes] = set()

    def records(self) -> Iterator[Record]:
        started = False
        with self.drawing.readable():
            for record, section, space in self.blocks.located(self.drawing.stream.records()):
                if record.kind not in FOLLOWERS:
                    self._close_entity(flush=space is None)
                started |= section in (b"BLOCKS", b"ENTITIES")
                if not started:
                    self.head.append(record)
                elif space is None:
                    yield from self._object(record)
                else:
                    yield from self._in_space(record, space)

    def _close_entity(self, flush: bool) -> None:
        if self._entity:
            self.tally.add(self._entity, self.mover.seen)
        self._entity = None
        self.mover.seen.clear()
        if flush:
            self.tally.flush()

    def _in_space(self, record: Record, space: bytes) -> Iterator[Record]:
        if space.startswith(PAPER) or record.kind == "VIEWPORT":
            if record.kind == "VIEWPORT":
                number, first = record.body().get(69), space not in self._sheets
                self._sheets.add(space)
                if number != 1 and (number or not first):  # or it is the sheet's own
                    views.viewport(record, self.world)
        elif space == MODEL or space in self.blocks[MODEL].pictures:
            if space == MODEL and record.kind not in FOLLOWERS:
                self._entity = record
            self._move(record, self.world)
        elif space in self.mirrors.copies:
            self._move(self.mirrors.copy(record, space), FLIP)
        elif space in self.mirrors.flipped:
            self._move(record, FLIP)
        yield record
        if record.kind == "ENDBLK":
            yield from self.mirrors.take()

    def _move(self, record: Record, world: Move) -> None:
        if record.kind == "BLOCK":
            for spot in (part := record.body()).spots(10):
                part.write(spot, world.vector(part.read(spot)[0]))
        elif record.kind != "ENDBLK":
            if self.mover.move(record, world):
                self.mirrors.redirect(record)
            else:
                self._leave(record)

    def _leave(self, record: Record) -> None:
        self.unmoved[record.kind] += 1
        self.examples += [self.tally.describe(record)] * (len(self.examples) < 10)

    def _object(self, record: Record) -> Iterator[Record]:
        part = record.body()
        if record.kind == "GEODATA":
            self.had_geodata = True
            return
        if record.kind == "DICTIONARY" and (at := part.marker(3, b"ACAD_GEOGRAPHICDATA")):
            record.dropped = range(at, at + 2)
        elif record.kind == "LAYOUT" and self.tally.extents:
            views.layout(part, self.tally.extents, self.world)
        elif not self.mover.move_object(record):
            self._leave(record)
        yield record

    def first_records(self, extents: views.Extents) -> Iterator[Record]:
        with self.drawing.readable():
            for record in self.head:
                if record.kind == "SECTION":
                    views.header(record, extents, self.world)
                elif record.kind == "VPORT" and record.body().text(2) == b"*ACTIVE":
                    views.opening(record.body(), extents)
                elif record.kind == "VIEW":
                    views.named(record.body(), self.world)
                yield from self.mirrors.in_tables(record)


def scan(drawing: Drawing, job: Job | None) -> views.Extents | None:
    run = _Pass(drawing, job, _STILL)
    for _ in run.records():
        pass
    return run.tally.extents


def write(drawing: Drawing, output: Path, job: Job, options: Options) -> None:
    name, stream, unit = drawing.name, drawing.stream, drawing.unit
    span = -5000 - 5000j, 5000 + 5000j  # any will do for a true similarity
    if not job.is_similarity or "gridshift" in job.operation.pipeline:
        area = job.operation.source.box or Box(0, 0, 0, 0)
        anywhere = complex(area.x_min + area.x_max, area.y_min + area.y_max) / 2 * unit
        low, high = scan(drawing, None) or (anywhere, anywhere)
        span = low / unit, high / unit
    world = tally.similarity(job, name, span, unit, options.max_error or DEFAULT_MAX_ERROR)
    run = _Pass(drawing, job, world)
    with tempfile.TemporaryFile() as body, output.open("wb") as file:
        for record in run.records():
            stream.write(body, record)
        extents = run.tally.extents
        references_out = _name_references(drawing, job)
        _report_unmoved(run, job, options.allow_unmoved and bool(extents))
        if not extents and not references_out:
            raise InputError(f"{name} has nothing in its model space to convert")
        stream.begin(file)
        for record in run.first_records(extents or (world.shift, world.shift)):
            stream.write(file, record)
        body.seek(0)
        shutil.copyfileobj(body, file)
    job.notes += run.mirrors.notes(stream.codec)
    if run.had_geodata:
        job.warnings.append(
            "the drawing's geographic location (GEODATA) no longer held and is gone"
        )


def _name_references(drawing: Drawing, job: Job) -> bool:
    blocks = drawing.blocks
    paths = sorted({blocks[name].path or b"" for name in blocks.under(MODEL)} - {b""})
    for path in (path.decode(drawing.stream.codec, "replace") for path in paths):
        job.warnings.append(
            f"{drawing.name} has an external reference to {path}. The reference is moved, so leave "
            f"{path} as it is: converted too, it would show moved twice. If it is to be converted, "
            "attach it again at 0, 0 with no rotation or scale, or bind it before converting"
        )
    return bool(paths)


def _report_unmoved(run: _Pass, job: Job, allowed: bool) -> None:
    if not (total := run.unmoved.total()):
        return
    kinds = ", ".join(f"{number} {kind}" for kind, number in run.unmoved.most_common(10))
    text = f"{count(total, 'entity')} cannot be moved ({kinds}): "
    text += ", ".join(run.examples) + ", ..." * (total > len(run.examples))
    if not allowed:
        raise InputError(
            f"{run.drawing.name}: {text}. Explode or delete them in your CAD program, or use "
            "--allow-unmoved to leave them at their old coordinates"
        )
    job.skipped = total
    job.warnings.append(f"{text}. They are still at their old coordinates")
