"""Which blocks are redefined as their mirror images, and copies of those needed both ways."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from istown.formats.drawings.blocks import DIMENSIONS, LEADERS, MODEL, PAPER, Blocks
from istown.formats.drawings.codes import FLAGS, HANDLE, NAME, OTHER_NAME, OWNER, VARIABLE_NAME
from istown.formats.drawings.multileaders import BLOCK_HANDLE, CONTEXT_END, STYLE_BLOCK_HANDLE
from istown.formats.drawings.tags import Part, Record

#: The flag of a BLOCK that has no name of its own, from the DXF reference.
_IS_ANONYMOUS = 1
#: How many names of blocks the note lists.
_MAX_NAMES = 20


class _Need(NamedTuple):
    """A block that model space needs, and whether it is needed as its mirror image."""

    name: bytes
    is_flipped: bool


class Mirrors:
    """Knows which blocks are flipped, which means redefined as their mirror images."""

    def __init__(self, blocks: Blocks, mirror: bool) -> None:
        self.blocks = blocks
        #: The blocks with text that model space needs as mirror images, and as they are.
        self.flipped, self.unflipped = _blocks_by_side(blocks) if mirror else (set(), set())
        #: For each flipped block that is also needed as it is, the name of its flipped copy.
        self.copies: dict[bytes, bytes] = {}
        for name in sorted(self.flipped & (self.unflipped | blocks.under(PAPER))):
            new = blocks[name].name.lstrip(b"*") + b"_MIRRORED"
            while new.upper() in blocks or new in self.copies.values():
                new += b"_"
            self.copies[name] = new
        self._pending: list[Record] = []

    def _renumber(self, part: Part, at: int) -> None:
        """Replace a handle with that of its copy, by adding one more than the highest handle."""
        with suppress(ValueError):
            part.put(at, b"%X" % (int(part.raw(at), 16) + self.blocks.highest_handle + 1))

    def _copy_of(self, record: Record, name: bytes) -> Record:
        """Return a copy of a record, with new handles and without the original's own objects."""
        copied = record.without_links()
        part = copied.body()
        for at in part.every(HANDLE):
            self._renumber(part, at)
        if record.kind != "BLOCK_RECORD":
            owners = part.every(OWNER)
            for at in owners if record.kind == "VERTEX" else owners[:1]:
                self._renumber(part, at)
        if record.kind in ("BLOCK", "BLOCK_RECORD"):
            for at in part.every(NAME) + part.every(OTHER_NAME):
                part.put(at, self.copies[name])
        if record.kind == "BLOCK":
            part.set(FLAGS, int(part.get(FLAGS)) & ~_IS_ANONYMOUS)
        return copied

    def copy(self, record: Record, name: bytes) -> Record:
        """Return a copy of a block's record, and keep it until `take_copies` is called."""
        copied = self._copy_of(record, name)
        self._pending.append(copied)
        return copied

    def take_copies(self) -> list[Record]:
        taken, self._pending = self._pending, []
        return taken

    def redirect(self, record: Record) -> None:
        """Make a moved entity show the copy of its block, if there is a copy."""
        if not self.copies:
            return
        part = record.body()
        if record.kind in ("INSERT", *DIMENSIONS) and part.text(NAME) in self.copies:
            part.put(part.every(NAME)[0], self.copies[part.text(NAME)])
        elif record.kind in LEADERS and (name := self.blocks.shown_by(part)) in self.copies:
            self._redirect_leader(part, name)

    def _redirect_leader(self, part: Part, name: bytes) -> None:
        """Make a multileader show the copy of its block.

        A multileader has the handles of its block and of the block's attribute definitions.
        """
        for at in part.every(BLOCK_HANDLE) + part.every(STYLE_BLOCK_HANDLE):
            if self.blocks.names_by_handle.get(part.raw(at).upper()) == name:
                self._renumber(part, at)
        _, style = part.cut_at(CONTEXT_END)
        for at in style.every(OWNER):
            self._renumber(part, at)

    def in_tables(self, record: Record) -> Iterator[Record]:
        """Yield a record of the header or the tables, and then its copy if it needs one.

        If there are copies, $HANDSEED is raised above their handles.
        """
        part = record.whole()
        if self.copies and (at := part.marker(VARIABLE_NAME, b"$HANDSEED")) and at + 1 < part.stop:
            part.put(at + 1, b"%X" % (2 * self.blocks.highest_handle + 2))
        yield record
        if record.kind == "BLOCK_RECORD" and part.text(NAME) in self.copies:
            yield self._copy_of(record, part.text(NAME))

    def note(self, codec: str) -> str:
        """Return the note that says that the drawing was mirrored, and names the flipped blocks."""
        note = "mirrored, with text turned to stay readable"
        names = sorted(self.copies.get(name, self.blocks[name].name) for name in self.flipped)
        if names:
            listed = b", ".join(names[:_MAX_NAMES]).decode(codec, "replace")
            note += f"; blocks with text are redefined: {listed}"
        return note + ", ..." if len(names) > _MAX_NAMES else note


def _blocks_by_side(blocks: Blocks) -> tuple[set[bytes], set[bytes]]:
    """Return the blocks that model space needs flipped, and those that it needs unchanged.

    A block is flipped if an even number of the references that lead to it were already mirrored.
    """
    pictures = blocks[MODEL].pictures  # these are moved like model space itself
    pending = [_Need(name, is_flipped=True) for name in (MODEL, *pictures)]
    found = set(pending)
    while pending:
        name, is_flipped = pending.pop()
        new = {
            _Need(inner, is_flipped != is_mirrored)
            for inner, is_mirrored in blocks[name].insertions
            if blocks.shows_text(inner)
        }
        new |= {_Need(picture, is_flipped) for picture in blocks[name].pictures}
        pending += new - found
        found |= new
    flipped = {name for name, is_flipped in found if is_flipped}
    unflipped = {name for name, is_flipped in found if not is_flipped}
    return flipped - pictures - {MODEL, b""}, unflipped
