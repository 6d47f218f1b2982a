"""An open drawing, and the first pass over it, which learns its blocks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

from ezdxf.lldxf.encoding import decode_dxf_unicode

from istown.errors import InputError
from istown.formats.drawings import references
from istown.formats.drawings.blocks import FOLLOWERS, MODEL, PAPER, Block, Blocks
from istown.formats.drawings.codes import HANDLE, LAYER, NAME, POINT, VARIABLE_NAME
from istown.formats.drawings.mover import Mover
from istown.formats.drawings.planes import STILL, plane_of
from istown.formats.drawings.stream import Stream
from istown.formats.drawings.tags import DamageError, Record
from istown.formats.format import UNITS, Options
from istown.formats.source import Source


class Drawing:
    """An open DXF file."""

    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.name = given.name
        #: Drawing units in a metre.
        self.unit = UNITS[options.unit or "m"]
        self.stream = Stream(given.path(), options.encoding)

    @cached_property
    def blocks(self) -> Blocks:
        """The blocks of the drawing. The first use reads the whole file."""
        blocks, measurer = Blocks(), Mover(Blocks(), set())
        with self.readable():
            for record, _, space in blocks.located(self.stream.records("reading the blocks")):
                blocks.learn(record, space)
                if space and space != MODEL and not space.startswith(PAPER):
                    with suppress(DamageError):  # it matters only if the block is to change
                        _measure(record, blocks[space], measurer)
        return blocks

    def base_point(self) -> tuple[complex, float]:
        """Return the xy and the z of $INSBASE, by which other drawings insert this one."""
        with self.readable():
            records = self.stream.records("reading the header")
            header = next(record for record in records if record.kind).whole()
            for variable in header.split(VARIABLE_NAME):
                if variable.text(VARIABLE_NAME) == b"$INSBASE":
                    return variable.point(POINT)
        return 0j, 0.0

    @contextmanager
    def readable(self) -> Iterator[None]:
        """Turn the errors that a damaged file causes into an InputError that names the file."""
        try:
            yield
        except (DamageError, OverflowError, ZeroDivisionError) as error:
            raise InputError(f"{self.name} is not a readable DXF file: {error}") from None

    def decode(self, text: bytes) -> str:
        return text.decode(self.stream.codec, "replace")

    def decode_path(self, path: bytes) -> str:
        """Return a path as text. An old DXF may spell its letters as in \\U+00F0."""
        return str(decode_dxf_unicode(self.decode(path)))

    def references(self) -> list[str]:
        """Return the paths of all its external references and attached pictures."""
        paths = {*(block.path for block in self.blocks.values()), *self.blocks.image_paths.values()}
        return sorted(map(self.decode_path, filter(None, paths)))

    def describe(self, entity: Record) -> str:
        """Return what a message calls an entity: its type, its handle or line, and its layer."""
        part = entity.whole()
        handle, layer = (self.decode(part.as_written(code)) for code in (HANDLE, LAYER))
        text = f"{entity.kind} #{handle}" if handle else f"{entity.kind} at line {entity.line}"
        return f"{text} on layer {layer}" if layer else text


def _measure(record: Record, block: Block, measurer: Mover) -> None:
    """Add the position and the shape of an entity to its block."""
    if record.kind == "INSERT":
        part = record.body()
        block.add_reference(part.text(NAME), references.footprint(part, plane_of(part, STILL)))
    else:
        if record.kind not in FOLLOWERS:
            block.sketch.begin(record)
        measurer.move(record, STILL)
        block.add_points(measurer.seen)
        block.sketch.extend(measurer.seen, measurer.seen_heights)
        measurer.forget_seen()
