"""The second pass over a drawing, which moves each record."""

import itertools
from collections import Counter
from collections.abc import Iterator

from istown.formats.drawings import references, user_axes, views
from istown.formats.drawings.attachments import Attachments
from istown.formats.drawings.blocks import FOLLOWERS, MODEL, PAPER
from istown.formats.drawings.codes import OTHER_NAME, POINT
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.labels import Labels
from istown.formats.drawings.mirrors import Mirrors
from istown.formats.drawings.mover import Mover
from istown.formats.drawings.planes import FLIP, STILL, Move
from istown.formats.drawings.tags import Record
from istown.formats.drawings.tally import Count, Tally
from istown.formats.drawings.views import Extents
from istown.formats.sampling import PointSample

_VIEWPORT_ID = 69
#: The id of the viewport that shows the sheet itself, and the id of a viewport that has none.
_PAPER_VIEWPORT_ID = 1
_NO_VIEWPORT_ID = 0
#: How many of the entities that cannot be moved are named.
_MAX_EXAMPLES = 10
_NO_RECORD = Record([b"0", b""], [0], 0)


class MovingPass:
    def __init__(
        self,
        drawing: Drawing,
        world: Move,
        sample: PointSample,
        count: Count,
        attachments: Attachments | None = None,
    ) -> None:
        self.drawing, self.blocks, self.world = drawing, drawing.blocks, world
        self.mirrors = Mirrors(self.blocks, world.mirror)
        self.tally = Tally(drawing, world, sample, count)
        self.labels = Labels(drawing, world)
        #: How many of each kind cannot be moved, and the first few of them.
        self.unmoved: Counter[str] = Counter()
        self.unmoved_examples: list[str] = []
        self.had_geodata = False
        self._mover = Mover(self.blocks, self.mirrors.flipped)
        self._attachments = attachments if attachments and attachments.has_links else None
        self._held_back: list[Record] = []
        self._open_entity: Record | None = None
        self._sheets_with_viewports: set[bytes] = set()

    def body(self) -> Iterator[Record]:
        """Yield the moved records, from the blocks to the end of the file.

        The records before the blocks are kept for `head`, because they need the new extents.
        """
        has_started = False
        located = self.blocks.located(self.drawing.stream.records("reading the entities"))
        ended = itertools.chain(located, [(_NO_RECORD, b"", None)])
        with self.drawing.readable():
            for (record, section, space), (following, _, _) in itertools.pairwise(ended):
                if record.kind not in FOLLOWERS:
                    self._close_entity(flush=space is None)
                has_started |= section in (b"BLOCKS", b"ENTITIES")
                if not has_started:
                    self._held_back.append(record)
                elif self._attachments and self._attachments.follow(record, space):
                    yield record
                elif space is None:
                    yield from self._object(record)
                else:
                    self._move_in_space(record, space, following)
                    yield record
                    if record.kind == "ENDBLK":
                        yield from self.mirrors.take_copies()

    def head(self, extents: Extents) -> Iterator[Record]:
        """Yield the moved records of the header and the tables. Call this after `body` ends."""
        with self.drawing.readable():
            for record in self._held_back:
                if record.kind == "SECTION":
                    views.header(record, extents, self.world)
                elif record.kind == "VPORT":
                    views.opening(record.body(), extents, self.world)
                elif record.kind == "UCS":
                    user_axes.follow(record.body(), user_axes.IN_TABLE, self.world)
                elif record.kind == "VIEW":
                    views.named(record.body(), self.world)
                yield from self.mirrors.in_tables(record)

    def _close_entity(self, flush: bool) -> None:
        """Pass the last entity of model space, with its old positions, to the tally."""
        if self._open_entity:
            shapes = self.blocks.shapes(*self._mover.last_reference)
            self.tally.add(self._open_entity, self._mover.seen, self._mover.seen_heights, shapes)
        self._open_entity = None
        self._mover.forget_seen()
        if flush:
            self.tally.flush()

    def _move_in_space(self, record: Record, space: bytes, following: Record) -> None:
        if record.kind == "VIEWPORT":
            self._follow_viewport(record, space)
        elif space == MODEL:
            if record.kind not in FOLLOWERS:
                self._open_entity = record
            self.labels.look_at(record)
            self._move(record, self.world, following)
        elif space.startswith(PAPER):
            pass
        elif space in self.blocks[MODEL].pictures:
            self._move(record, self.world, following)
        else:
            self._redefine(record, space, following)

    def _redefine(self, record: Record, block: bytes, following: Record) -> None:
        """Flip a record of a block, or a copy of it, if the block's text must stay readable."""
        if block in self.mirrors.copies:
            self._move(self.mirrors.copy(record, block), FLIP, following)
        elif block in self.mirrors.flipped:
            self._move(record, FLIP, following)
        if block in self.mirrors.unflipped and references.is_mirrored(record.body()):
            self._move(record, STILL, following)  # it is to show the mirror image instead

    def _follow_viewport(self, record: Record, space: bytes) -> None:
        """Move the view of a viewport, unless it is the sheet's own viewport.

        That one shows the paper. It has the id 1, or it has no id and comes first.
        """
        number, is_first = record.body().get(_VIEWPORT_ID), space not in self._sheets_with_viewports
        self._sheets_with_viewports.add(space)
        shows_paper = number == _PAPER_VIEWPORT_ID or (number == _NO_VIEWPORT_ID and is_first)
        if not shows_paper:
            views.viewport(record, self.world)

    def _move(self, record: Record, world: Move, following: Record) -> None:
        if record.kind == "BLOCK":
            part = record.body()
            for base_point in part.spots(POINT):
                part.write(base_point, world.vector(part.read_xy(base_point)))
        elif record.kind != "ENDBLK":
            was_mirrored = record.kind == "INSERT" and references.is_mirrored(record.body())
            if not self._mover.move(record, world, following):
                self._leave_unmoved(record)
            elif world.mirror != was_mirrored:
                self.mirrors.redirect(record)

    def _leave_unmoved(self, record: Record) -> None:
        self.unmoved[record.kind] += 1
        if len(self.unmoved_examples) < _MAX_EXAMPLES:
            self.unmoved_examples.append(self.drawing.describe(record))

    def _object(self, record: Record) -> Iterator[Record]:
        """Move and yield a record that is in no block or space. Leave out the old GEODATA."""
        part = record.body()
        if record.kind == "GEODATA":
            self.had_geodata = True
            return
        if record.kind == "DICTIONARY" and (at := part.marker(OTHER_NAME, b"ACAD_GEOGRAPHICDATA")):
            record.dropped = range(at, at + 2)  # the entry's name and its handle
        elif record.kind == "LAYOUT" and self.tally.extents:
            views.layout(part, self.tally.extents, self.world)
        elif not self._mover.move_object(record):
            self._leave_unmoved(record)
        yield record
