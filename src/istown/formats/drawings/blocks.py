"""The first pass: which blocks there are, where each is shown, and what belongs to what."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from istown.formats.drawings.tags import Part, Record

MODEL, PAPER = b"*MODEL_SPACE", b"*PAPER_SPACE"
DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")
LEADERS = ("MULTILEADER", "MLEADER")
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_TEXTS = ("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "ACAD_TABLE", *DIMENSIONS, *LEADERS)
_OWNED = re.compile(rb"(?i)AcDbContextDataManager|ACDB_ANNOTATIONSCALES|\*A\d+|ACAD_FILTER|SPATIAL")


@dataclass
class Block:
    """Also model space, and all of paper space."""

    name: bytes = b""
    has_text: bool = False
    #: The blocks that it inserts, and those that are the pictures of its dimensions.
    inserts: set[bytes] = field(default_factory=set)
    pictures: set[bytes] = field(default_factory=set)
    #: For an external reference, its file.
    path: bytes | None = None
    base: complex = 0
    #: The corners of its own entities, and the footprints of a few of its references.
    corners: list[complex] = field(default_factory=list)
    nested: list[tuple[bytes, tuple[complex, complex, complex]]] = field(default_factory=list)


class Blocks(dict[bytes, Block]):
    """By name, in upper case."""

    def __init__(self) -> None:
        #: The name of each block record's handle, and the dictionary that holds each object.
        self.named: dict[bytes, bytes] = {}
        self.holders: dict[bytes, bytes] = {}
        self.handles = 0
        self._annotative: dict[bytes, bytes] = {}
        self._placed: dict[bytes, list[complex]] = {}

    def __missing__(self, name: bytes) -> Block:
        self[name] = Block()
        return self[name]

    def located(self, records: Iterator[Record]) -> Iterator[tuple[Record, bytes, bytes | None]]:
        """Each record with its section and, if it is in one, its block or space."""
        section, space = b"", None
        for record in records:
            if record.kind in ("SECTION", "ENDSEC", "EOF"):
                section, space = record.whole().text(2), None
            elif record.kind == "BLOCK":
                space = re.sub(rb"^\$(?=(MODEL|PAPER)_SPACE)", b"*", record.whole().text(2))
            elif section == b"ENTITIES" and record.kind not in FOLLOWERS:
                space = self._space(record)
            yield record, section, space
            space = None if record.kind == "ENDBLK" else space

    def _space(self, record: Record) -> bytes:
        codes, lines = record.codes, record.lines
        if 67 in codes and lines[2 * codes.index(67) + 1].strip() == b"1":
            return PAPER
        owner = lines[2 * codes.index(330) + 1].strip().upper() if 330 in codes else b""
        return PAPER if self.named.get(owner, b"").startswith(PAPER) else MODEL

    def learn(self, record: Record, space: bytes | None) -> None:
        kind = record.kind
        if 5 in record.codes:
            with suppress(ValueError):
                self.handles = max(
                    self.handles, int(record.lines[2 * record.codes.index(5) + 1], 16)
                )
        if space is None:
            return self._learn_object(record.whole())
        block = self[PAPER if space.startswith(PAPER) else space]
        block.has_text |= kind in _TEXTS
        if kind == "BLOCK":
            part = record.body()
            block.name, block.base = part.raw(part.find(2) or 0), part.point(10)[0]
            block.path = (
                part.raw(part.find(1) or part.find(2) or 0) if int(part.get(70)) & 4 else None
            )
        elif kind == "INSERT" or kind in LEADERS:
            block.inserts.add(self.shown(record.body()))
        elif kind == "ACAD_TABLE":  # like a layout, it needs its block as it is
            self[PAPER].inserts.add(record.body().text(2))
        elif kind in DIMENSIONS:
            block.pictures.add(record.body().text(2))
            self._annotative[record.body().text(360)] = space
        return None

    def _learn_object(self, part: Part) -> None:
        kind = part.record.kind
        if kind == "BLOCK_RECORD" and 5 in part.codes:
            self.named[part.text(5)] = part.text(2)
        elif kind == "DICTIONARY":
            for at in part.every(3):
                if at + 1 < part.stop and _OWNED.fullmatch(part.raw(at)):
                    self.holders[part.raw(at + 1).upper()] = part.text(5)
        elif (
            "DIM" in kind
            and "CONTEXT" in kind
            and (top := self.top(part.text(5))) in self._annotative
        ):
            self[self._annotative[top]].pictures.add(part.text(2))

    def top(self, handle: bytes) -> bytes:
        """The extension dictionary that an object lies under."""
        for _ in range(4):
            handle = self.holders.get(handle, handle)
        return handle

    def shown(self, part: Part) -> bytes:
        """The block of a reference or a multileader."""
        if part.record.kind == "INSERT":
            return part.text(2)
        context = part.cut(part.find(301))[0]
        return self.named.get(context.text(341), b"") if 15 in context.codes else b""

    def under(self, *names: bytes) -> set[bytes]:
        """The blocks that these show, at any depth."""
        found, pending = set[bytes](), list(names)
        while pending:
            block = self[pending.pop()]
            pending += (new := (block.inserts | block.pictures) - found - {b""})
            found |= new
        return found

    def to_mirror(self) -> tuple[set[bytes], set[bytes]]:
        """The blocks to redefine as their mirror images, and of those the ones that need a copy."""
        flipped, pending = set[bytes](), [MODEL, *self[MODEL].pictures]
        while pending:
            name = pending.pop()
            shown = self[name].inserts - flipped - {MODEL}
            new = {n for n in shown if any(self[part].has_text for part in {n} | self.under(n))}
            new |= set() if name == MODEL else self[name].pictures - flipped
            flipped |= new - {b""}
            pending += new - {b""}
        flipped -= self[MODEL].pictures
        return flipped, flipped & self.under(PAPER)

    def outline(
        self, name: bytes, footprint: tuple[complex, complex, complex], depth: int = 0
    ) -> list[complex]:
        """Points that span what a reference shows."""
        (origin, x, y), block = footprint, self[name]
        if name not in self._placed:
            self._placed[name] = []  # against a block that holds itself
            inner = [
                p for each in block.nested if depth < 50 for p in self.outline(*each, depth + 1)
            ]
            self._placed[name] = [p - block.base for p in box(block.corners + inner)]
        if block.path is not None:
            return []
        return [origin + x * p.real + y * p.imag for p in self._placed[name]] or [origin]


def box(points: list[complex]) -> list[complex]:
    xs, ys = [p.real for p in points], [p.imag for p in points]
    return [complex(x(xs), y(ys)) for x in (min, max) for y in (min, max)] if points else []
