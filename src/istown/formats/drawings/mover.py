"""Moving one record after another, each by the table and by what it is linked to."""

import re

from istown.formats.drawings import references
from istown.formats.drawings.blocks import DIMENSIONS, LEADERS, Blocks
from istown.formats.drawings.entities import CONTEXTS, ENTITIES, EXTENDED, OMITTED, Handler
from istown.formats.drawings.planes import Move, Plane, flat, turn_plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part, Record

_IN_SPACE, _HAS_PLACE, _FACE = 8 | 16 | 64, 64, 128
_CONTEXT = re.compile(r"ACDB_(\w+?)(?:OBJECT)?CONTEXTDATA_CLASS")


class Mover:
    def __init__(self, blocks: Blocks, flipped: set[bytes]) -> None:
        self.blocks, self.flipped = blocks, flipped
        #: The old positions of what has been moved. The caller empties it.
        self.seen: list[complex] = []
        #: The open POLYLINE's plane and level; no plane if it is one in space.
        self._polyline: tuple[Plane | None, float] = None, 0
        #: By extension dictionary: its entity's plane, and whether its block is redefined.
        self._owners: dict[bytes, tuple[Plane, bool]] = {}
        self._holders = set(blocks.holders.values())

    def move(self, record: Record, world: Move) -> bool:
        """False, with nothing changed, if the entity is of a kind that cannot be moved."""
        kind, flipped = record.kind, False
        handler = ENTITIES.get(kind)
        if handler is None and kind not in ("INSERT", "POLYLINE", "VERTEX", "SEQEND", *LEADERS):
            return False
        for code in OMITTED.get(kind, ()):
            if code not in record.codes:
                record.supply(code)
        part = record.body()
        if kind in DIMENSIONS and abs(part.point(210)[0]) > 1e-9:
            return False
        own = part.cut(part.find(101))[0] if 101 in part.codes else part
        plane = turn_plane(own, world) if 230 in own.codes or 210 in own.codes else flat(world)
        if handler:
            self._run(handler, part, plane)
        elif kind == "POLYLINE":
            self._open_polyline(part, plane)
        elif kind == "VERTEX":
            self._vertex(part, plane)
        elif kind != "SEQEND":
            name = self.blocks.shown(part)
            flipped = name in self.flipped
            if kind == "INSERT":
                self.seen += self.blocks.outline(name, references.footprint(part, plane))
                references.insert(part, plane, flipped)
            else:
                references.multileader(part, plane, self.seen, flipped)
        self._finish(part, plane, flipped)
        return True

    def _run(self, handler: str | Handler, part: Part, plane: Plane) -> None:
        if isinstance(handler, str):
            apply(part, handler, plane, self.seen)
        else:
            handler(part, plane, self.seen)

    def _finish(self, part: Part, plane: Plane, flipped: bool) -> None:
        """What any entity may have."""
        record, codes = part.record, part.codes
        if 38 in codes:
            apply(part, "height 38", plane)
        if 39 in codes:
            part.set(39, part.get(39) * plane.up)
        if part.stop < len(record.codes):
            apply(Part(record, part.stop, len(record.codes)), EXTENDED, plane)
        if 310 in codes:  # a stored picture of it, in its old place
            first = last = part.start + codes.index(310)
            while last < part.stop and record.codes[last] == 310:
                last += 1
            if record.codes[first - 1] in (92, 160) and len(part.cut(first)[0].every(100)) < 2:
                record.dropped = range(first - 1, last)
        if 360 in codes and part.text(360) in self._holders:
            self._owners[part.text(360)] = plane, flipped

    def _open_polyline(self, part: Part, plane: Plane) -> None:
        """Programs keep a contour's height here, or in its vertices."""
        in_space, level = int(part.get(70)) & _IN_SPACE, part.get(30)
        self._polyline = None if in_space else plane, level or part.get(38)
        apply(part, "length 40 41", plane)
        if not in_space and (level or 38 not in part.codes) and plane.height(level) != level:
            part.set_point(10, part.point(10)[0], plane.height(level), beside=70)

    def _vertex(self, part: Part, own: Plane) -> None:
        plane, level = self._polyline
        if int(part.get(70)) & (_FACE | _HAS_PLACE) == _FACE:
            return
        position = "point" if plane is None else "flat" if level else "local"
        apply(part, f"{position} 10, length 40 41, sense 42, angle 50", plane or own, self.seen)

    def move_object(self, record: Record) -> bool:
        """Let an object follow the entity that it belongs to. False if it should, and cannot."""
        context = _CONTEXT.fullmatch(record.kind)
        if not context and record.kind != "SPATIAL_FILTER":
            return True
        part = record.body()
        owner = self._owners.get(self.blocks.top(part.text(5)))
        if owner is None:
            return True
        plane, flipped = owner
        if not context:
            if flipped:
                references.clip(part)
        elif context[1] == "BLKREF":
            references.insert(part, plane, flipped)
        elif context[1] == "MLEADER":
            references.multileader(part, plane, [], flipped)
        elif context[1] in CONTEXTS:
            self._run(CONTEXTS[context[1]], part, plane)
        else:
            return False
        return True
