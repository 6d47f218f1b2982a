"""Which blocks a drawing has, where each is shown, and what belongs to what."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from istown.formats.drawings import images
from istown.formats.drawings.codes import (
    EXTENSION_DICTIONARY,
    FLAGS,
    HANDLE,
    IN_PAPER_SPACE,
    NAME,
    OTHER_NAME,
    OWNER,
    POINT,
    TEXT_VALUE,
)
from istown.formats.drawings.multileaders import BLOCK_HANDLE, BLOCK_POSITION, CONTEXT_END
from istown.formats.drawings.references import Footprint, is_mirrored
from istown.formats.drawings.shapes import Shape, Sketch
from istown.formats.drawings.tags import DamageError, Part, Record

MODEL, PAPER = b"*MODEL_SPACE", b"*PAPER_SPACE"
DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")
LEADERS = ("MULTILEADER", "MLEADER")
#: The records that belong to the entity before them.
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_TEXTS = ("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "ACAD_TABLE", *DIMENSIONS, *LEADERS)
#: The entries of a dictionary that lead to an entity's annotation scales or its clip.
_OWNED = re.compile(rb"(?i)AcDbContextDataManager|ACDB_ANNOTATIONSCALES|\*A\d+|ACAD_FILTER|SPATIAL")
#: The flag of a BLOCK that is an external reference, from the DXF reference.
_IS_EXTERNAL = 4
#: When a block has more points than this, only the corners of their box are kept.
_MAX_POINTS = 100
#: How many of a block's references to other blocks are kept.
_MAX_REFERENCES = 1000
#: How many levels of blocks within blocks are measured.
_MAX_DEPTH = 50
#: How many levels of dictionaries are searched above an object.
_MAX_DICTIONARY_DEPTH = 4


class Insertion(NamedTuple):
    """A block that another block shows, and whether it is shown mirrored."""

    name: bytes
    is_mirrored: bool


@dataclass
class Block:
    """What is known of one block. Model space is one block, and all of paper space is another."""

    name: bytes = b""
    has_text: bool = False
    #: The blocks that it inserts, and those that are the pictures of its dimensions.
    inserts: set[bytes] = field(default_factory=set)
    pictures: set[bytes] = field(default_factory=set)
    #: A block is here twice if it is inserted both mirrored and not mirrored.
    insertions: set[Insertion] = field(default_factory=set)
    #: For an external reference, its file.
    path: bytes | None = None
    #: The handles of the definitions of its attached pictures.
    images: set[bytes] = field(default_factory=set)
    base: complex = 0
    #: Points that span its own entities, and the first of its references to other blocks.
    points: list[complex] = field(default_factory=list)
    references: list[tuple[bytes, Footprint]] = field(default_factory=list)
    sketch: Sketch = field(default_factory=Sketch)

    def add_points(self, points: list[complex]) -> None:
        self.points += points
        if len(self.points) > _MAX_POINTS:
            self.points = _corners(self.points)

    def add_reference(self, name: bytes, footprint: Footprint) -> None:
        if len(self.references) < _MAX_REFERENCES:
            self.references.append((name, footprint))

    def read_definition(self, part: Part) -> None:
        """Read the name, the base point and any external file from a BLOCK record."""
        self.name, self.base = part.as_written(NAME), part.xy(POINT)
        if int(part.get(FLAGS)) & _IS_EXTERNAL:
            self.path = part.as_written(TEXT_VALUE if TEXT_VALUE in part.codes else NAME)


class Blocks(dict[bytes, Block]):
    """The blocks of a drawing, by their names in upper case."""

    def __init__(self) -> None:
        self.names_by_handle: dict[bytes, bytes] = {}
        #: By an object's handle, that of the dictionary that holds it.
        self.holders: dict[bytes, bytes] = {}
        self.highest_handle = 0
        #: By the handle of a picture's definition, its file.
        self.image_paths: dict[bytes, bytes] = {}
        #: By the extension dictionary of a dimension, the space that it is in.
        self._spaces_of_dimensions: dict[bytes, bytes] = {}
        self._outlines: dict[bytes, list[complex]] = {}

    def __missing__(self, name: bytes) -> Block:
        self[name] = Block()
        return self[name]

    def located(self, records: Iterator[Record]) -> Iterator[tuple[Record, bytes, bytes | None]]:
        """Yield each record with its section, and with its block or space if it is in one."""
        section, space = b"", None
        for record in records:
            if record.kind in ("SECTION", "ENDSEC", "EOF"):
                section, space = record.value(NAME).upper(), None
            elif record.kind == "BLOCK":  # R12 has $MODEL_SPACE
                space = re.sub(rb"^\$(?=(MODEL|PAPER)_SPACE)", b"*", record.value(NAME).upper())
            elif section == b"ENTITIES" and record.kind not in FOLLOWERS:
                space = self._space_of(record)
            yield record, section, space
            if record.kind == "ENDBLK":
                space = None

    def _space_of(self, entity: Record) -> bytes:
        """Return whether an entity is in model space or in paper space, as MODEL or PAPER."""
        owner = self.names_by_handle.get(entity.value(OWNER).upper(), b"")
        return PAPER if entity.value(IN_PAPER_SPACE) == b"1" or owner.startswith(PAPER) else MODEL

    def learn(self, record: Record, space: bytes | None) -> None:
        """Store what a record says about blocks, handles and dictionaries."""
        if HANDLE in record.codes:
            handles = record.values(HANDLE) if record.kind == "VERTEX" else [record.value(HANDLE)]
            self.highest_handle = max(self.highest_handle, *map(_handle_number, handles))
        if space is None:
            self._learn_object(record.whole())
        else:
            self._learn_entity(record, space)

    def _learn_entity(self, record: Record, space: bytes) -> None:
        kind, block = record.kind, self[PAPER if space.startswith(PAPER) else space]
        block.has_text |= kind in _TEXTS
        if kind == "BLOCK":
            block.read_definition(record.body())
        elif kind == "INSERT" or kind in LEADERS:
            part = record.body()
            name = self.shown_by(part)
            block.inserts.add(name)
            with suppress(DamageError):  # it matters only if the reference is to change
                block.insertions.add(Insertion(name, is_mirrored(part)))
        elif kind == "IMAGE":
            block.images.add(record.value(images.DEFINITION).upper())
        elif kind == "ACAD_TABLE":  # like a layout, it needs its block as it is
            self[PAPER].inserts.add(record.body().text(NAME))
        elif kind in DIMENSIONS:
            block.pictures.add(record.body().text(NAME))
            self._spaces_of_dimensions[record.body().text(EXTENSION_DICTIONARY)] = space

    def _learn_object(self, part: Part) -> None:
        kind, handle = part.record.kind, part.text(HANDLE)
        if kind == "BLOCK_RECORD" and HANDLE in part.codes:
            self.names_by_handle[handle] = part.text(NAME)
        elif kind == "IMAGEDEF":
            self.image_paths[handle] = part.as_written(TEXT_VALUE)
        elif kind == "DICTIONARY":
            for at in part.every(OTHER_NAME):
                if at + 1 < part.stop and _OWNED.fullmatch(part.raw(at)):
                    self.holders[part.raw(at + 1).upper()] = handle
        elif "DIM" in kind and "CONTEXT" in kind:  # a dimension's picture at another scale
            space = self._spaces_of_dimensions.get(self.top_dictionary(handle))
            if space is not None:
                self[space].pictures.add(part.text(NAME))

    def top_dictionary(self, handle: bytes) -> bytes:
        """Return the handle of the extension dictionary that an object lies under."""
        for _ in range(_MAX_DICTIONARY_DEPTH):
            handle = self.holders.get(handle, handle)
        return handle

    def shown_by(self, part: Part) -> bytes:
        """Return the name of the block that a reference or a multileader shows, or b""."""
        if part.record.kind == "INSERT":
            return part.text(NAME)
        context, _ = part.cut_at(CONTEXT_END)
        if BLOCK_POSITION not in context.codes:
            return b""
        return self.names_by_handle.get(context.text(BLOCK_HANDLE), b"")

    def under(self, name: bytes) -> set[bytes]:
        """Return the names of the blocks that this block shows, at any depth."""
        found, pending = set[bytes](), [name]
        while pending:
            block = self[pending.pop()]
            new = (block.inserts | block.pictures) - found - {b""}
            pending += new
            found |= new
        return found

    def shows_text(self, name: bytes) -> bool:
        """Return whether a block, or any block that it shows, has text."""
        return any(self[each].has_text for each in {name} | self.under(name))

    def outline(self, name: bytes, footprint: Footprint, depth: int = 0) -> list[complex]:
        """Return points that span what a reference shows. An external reference has none."""
        if self[name].path is not None:
            return []
        points = self._outline_of_block(name, depth)
        if points or any(self[each].path for each in self.under(name)):
            return [footprint.place(point) for point in points]
        return [footprint.origin]

    def shapes(self, name: bytes, footprint: Footprint, depth: int = 0) -> Iterator[Shape]:
        """Yield the shapes that a reference shows.

        Blocks within blocks can give a very large number of shapes, so the caller must set a limit.
        """
        block = self[name]
        yield Shape([], [])  # so that empty blocks count, too
        for shape in block.sketch.shapes:
            yield shape._replace(points=[footprint.place(xy - block.base) for xy in shape.points])
        if depth < _MAX_DEPTH:
            for inner, placed in block.references:
                yield from self.shapes(inner, footprint.of_nested(placed, block.base), depth + 1)

    def _outline_of_block(self, name: bytes, depth: int) -> list[complex]:
        """Return the corners of the box around a block, measured from its base point."""
        if name not in self._outlines:
            self._outlines[name] = []  # this ends the search if a block holds itself
            block = self[name]
            points = block.points.copy()
            if depth < _MAX_DEPTH:
                for inner, footprint in block.references:
                    points += self.outline(inner, footprint, depth + 1)
            self._outlines[name] = [corner - block.base for corner in _corners(points)]
        return self._outlines[name]


def _handle_number(handle: bytes) -> int:
    """Return the value of a handle, or 0 if it is no number."""
    try:
        return int(handle, 16)
    except ValueError:
        return 0


def _corners(points: list[complex]) -> list[complex]:
    """Return the four corners of the box around some points, or none if there are no points."""
    if not points:
        return []
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return [complex(x, y) for x in (min(xs), max(xs)) for y in (min(ys), max(ys))]
