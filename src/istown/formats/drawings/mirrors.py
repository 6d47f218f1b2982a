"""Which blocks are redefined as their mirror images, and copies of those that a layout needs."""

from collections.abc import Iterator
from contextlib import suppress

from istown.formats.drawings.blocks import DIMENSIONS, LEADERS, Blocks
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part, Record

FLIP = Move(-1, mirror=True)


class Mirrors:
    def __init__(self, blocks: Blocks, mirror: bool) -> None:
        self.blocks, self.mirror = blocks, mirror
        self.flipped, needed = blocks.to_mirror() if mirror else (set(), set())
        #: The name of each copy.
        self.copies: dict[bytes, bytes] = {}
        for name in sorted(needed):
            new = blocks[name].name.lstrip(b"*") + b"_MIRRORED"
            while new.upper() in blocks or new in self.copies.values():
                new += b"_"
            self.copies[name] = new
        self._pending: list[Record] = []

    def _renumber(self, part: Part, at: int) -> None:
        """A copy's handle is its original's, plus one more than the highest."""
        with suppress(ValueError):
            part.put(at, b"%X" % (int(part.raw(at), 16) + self.blocks.handles + 1))

    def _twin(self, record: Record, name: bytes) -> Record:
        """With new handles, and without the objects that belong to the original."""
        twin = record.without_links()
        part = twin.body()
        owner = part.every(330)[:1] if record.kind != "BLOCK_RECORD" else []
        for at in part.every(5) + owner:
            self._renumber(part, at)
        for at in part.every(2) + part.every(3) if record.kind in ("BLOCK", "BLOCK_RECORD") else ():
            part.put(at, self.copies[name])
        if record.kind == "BLOCK":
            part.set(70, int(part.get(70)) & ~1)  # no longer anonymous
        return twin

    def copy(self, record: Record, name: bytes) -> Record:
        self._pending.append(self._twin(record, name))
        return self._pending[-1]

    def take(self) -> list[Record]:
        taken, self._pending = self._pending, []
        return taken

    def redirect(self, record: Record) -> None:
        """Let a moved entity show the copy of its block, if there is one."""
        if not self.copies:
            return
        part = record.body()
        if record.kind in ("INSERT", *DIMENSIONS) and part.text(2) in self.copies:
            part.put(part.every(2)[0], self.copies[part.text(2)])
        elif record.kind in LEADERS and (name := self.blocks.shown(part)) in self.copies:
            attributes = part.cut(part.find(301))[1].every(330)
            for at in part.every(341) + part.every(344) + attributes:
                if at in attributes or self.blocks.named.get(part.raw(at).upper()) == name:
                    self._renumber(part, at)

    def in_tables(self, record: Record) -> Iterator[Record]:
        part = record.whole()
        if self.copies and (at := part.marker(9, b"$HANDSEED")) and at + 1 < part.stop:
            part.put(at + 1, b"%X" % (2 * self.blocks.handles + 2))
        yield record
        if record.kind == "BLOCK_RECORD" and part.text(2) in self.copies:
            yield self._twin(record, part.text(2))

    def notes(self, codec: str) -> list[str]:
        names = sorted(self.copies.get(name, self.blocks[name].name) for name in self.flipped)
        text = b", ".join(names[:20]).decode(codec, "replace") + ", ..." * (len(names) > 20)
        blocks = f"; blocks with text are redefined: {text}" * bool(names)
        return [f"mirrored, with text turned to stay readable{blocks}"] * self.mirror
