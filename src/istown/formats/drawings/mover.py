"""Moving one record after another, by the table in `entities` and by the records it refers to."""

import re
from typing import NamedTuple

from istown.formats.drawings import references
from istown.formats.drawings.anchors import anchor_of
from istown.formats.drawings.blocks import DIMENSIONS, LEADERS, Blocks
from istown.formats.drawings.codes import (
    BINARY_DATA,
    ELEVATION,
    EMBEDDED_OBJECT,
    EXTENSION_DICTIONARY,
    EXTRUSION,
    EXTRUSION_Z,
    FLAGS,
    HANDLE,
    POINT,
    SUBCLASS,
    THICKNESS,
)
from istown.formats.drawings.entities import CONTEXTS, ENTITIES, EXTENDED, OMITTED, Handler
from istown.formats.drawings.heights import EntityHeights
from istown.formats.drawings.multileaders import multileader
from istown.formats.drawings.planes import FLIP, Move, Plane, level_plane, plane_of, turn_extrusion
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part, Record

#: The entities whose move depends on other records.
_LINKED = ("INSERT", "POLYLINE", "VERTEX", "SEQEND", *LEADERS)
#: The flags of a 3D polyline, a polygon mesh and a polyface mesh.
_IS_3D = 8 | 16 | 64
#: A polyface's vertex has both of these flags, and its faces only the second.
_IS_MESH_VERTEX = 64
_IS_OF_POLYFACE = 128
_PROXY_GRAPHICS_SIZE = 92, 160
#: A dimension's plane is tilted if the horizontal part of its unit normal is longer than this.
_MAX_TILT_OF_DIMENSION = 1e-9
_CONTEXT = re.compile(r"ACDB_(\w+?)(?:OBJECT)?CONTEXTDATA_CLASS")


class _Polyline(NamedTuple):
    #: It is None for a 3D polyline or a mesh, whose vertices lie in no one plane.
    plane: Plane | None
    elevation: float = 0


class _Owner(NamedTuple):
    """What the objects in an entity's extension dictionary need, to follow it."""

    plane: Plane
    block_is_flipped: bool


class Mover:
    """Moves records in the order of the file, and collects their old positions."""

    def __init__(self, blocks: Blocks, flipped: set[bytes]) -> None:
        self.blocks, self.flipped = blocks, flipped
        #: The old positions of what has been moved. The caller clears them with `forget_seen`.
        self.seen: list[complex] = []
        self.seen_heights: list[float] = []
        self._heights = EntityHeights()
        #: The block of the last INSERT, and where it was shown.
        self.last_reference = b"", references.Footprint(0, 1, 1j)
        self._polyline = _Polyline(None)
        self._owners: dict[bytes, _Owner] = {}
        self._dictionaries = set(blocks.holders.values())

    def move(self, record: Record, world: Move, following: Record | None = None) -> bool:
        """Move an entity, and return True. Return False for one that cannot be moved.

        Such an entity is left unchanged.
        """
        if not _can_be_moved(record):
            return False
        self._heights.read(record)
        _supply_omitted_points(record)
        part = record.body()
        plane = _turn_into_plane(part, world, following)
        is_flipped = False
        if handler := ENTITIES.get(record.kind):
            self._run(handler, part, plane)
        elif record.kind == "POLYLINE":
            self._open_polyline(part, plane)
        elif record.kind == "VERTEX":
            self._move_vertex(part, plane)
        elif record.kind != "SEQEND":
            is_flipped = self._move_reference(part, plane)
        self.seen_heights += self._heights.of_points(len(self.seen) - len(self.seen_heights))
        _move_common_tags(part, plane)
        if EXTENSION_DICTIONARY in part.codes:
            if (dictionary := part.text(EXTENSION_DICTIONARY)) in self._dictionaries:
                self._owners[dictionary] = _Owner(plane, is_flipped)
        return True

    def forget_seen(self) -> None:
        self.seen.clear()
        self.seen_heights.clear()

    def _run(self, handler: str | Handler, part: Part, plane: Plane) -> None:
        if isinstance(handler, str):
            apply(part, handler, plane, self.seen)
        else:
            handler(part, plane, self.seen)

    def _move_reference(self, part: Part, plane: Plane) -> bool:
        """Move an INSERT or a multileader. Return whether it shows its block flipped."""
        name = self.blocks.shown_by(part)
        is_flipped = name in self.flipped and plane.world.mirror != references.is_mirrored(part)
        if part.record.kind == "INSERT":
            footprint = references.footprint(part, plane)
            self.seen += self.blocks.outline(name, footprint)
            self.last_reference = name, footprint
            references.insert(part, plane, is_flipped)
        else:
            multileader(part, plane, self.seen, is_flipped)
        return is_flipped

    def _open_polyline(self, part: Part, plane: Plane) -> None:
        """Move the first record of a POLYLINE, and keep its plane for its vertices.

        Programs store a contour's height in its point, in its elevation or in its vertices.
        """
        apply(part, "length 40 41", plane)
        if int(part.get(FLAGS)) & _IS_3D:
            self._polyline = _Polyline(None)
            return
        xy, z = part.point(POINT)
        self._polyline = _Polyline(plane, z or part.get(ELEVATION))
        height_is_in_point = z or ELEVATION not in part.codes
        if height_is_in_point and plane.height(z) != z:
            part.set_point(POINT, xy, plane.height(z), beside=FLAGS)

    def _move_vertex(self, part: Part, own: Plane) -> None:
        if _is_face(part):
            return
        plane, elevation = self._polyline
        if plane is None:
            position = "point"
        else:
            position = "flat" if elevation else "local"
        apply(part, f"{position} 10, length 40 41, sense 42, angle 50", plane or own, self.seen)

    def move_object(self, record: Record) -> bool:
        """Move an object with the entity that it belongs to.

        Return False only if the object should be moved and cannot be.
        """
        context = _CONTEXT.fullmatch(record.kind)
        if not context and record.kind != "SPATIAL_FILTER":
            return True
        part = record.body()
        owner = self._owners.get(self.blocks.top_dictionary(part.text(HANDLE)))
        if owner and context:
            return self._move_context(context[1], part, owner)
        if owner and owner.block_is_flipped:
            references.move_clip(part, FLIP)
        return True

    def _move_context(self, kind: str, part: Part, owner: _Owner) -> bool:
        """Move the form of an annotative entity at one scale. Return False for an unknown kind."""
        if kind == "BLKREF":
            references.insert(part, owner.plane, owner.block_is_flipped)
        elif kind == "MLEADER":
            multileader(part, owner.plane, [], owner.block_is_flipped)
        elif kind in CONTEXTS:
            self._run(CONTEXTS[kind], part, owner.plane)
        else:
            return False
        return True


def _can_be_moved(record: Record) -> bool:
    if record.kind in DIMENSIONS:  # not in a tilted plane
        return abs(record.body().xy(EXTRUSION)) <= _MAX_TILT_OF_DIMENSION
    return record.kind in ENTITIES or record.kind in _LINKED


def _is_face(vertex: Part) -> bool:
    """Return whether a VERTEX describes a face of a polyface mesh, and so has no position."""
    return int(vertex.get(FLAGS)) & (_IS_MESH_VERTEX | _IS_OF_POLYFACE) == _IS_OF_POLYFACE


def _supply_omitted_points(record: Record) -> None:
    for code in OMITTED.get(record.kind, ()):
        if code not in record.codes and not (record.kind == "VERTEX" and _is_face(record.body())):
            record.supply(code)


def _turn_into_plane(part: Part, world: Move, following: Record | None) -> Plane:
    """Turn the entity's extrusion direction, and return the move within its plane."""
    if EMBEDDED_OBJECT in part.codes:
        part, _ = part.cut_at(EMBEDDED_OBJECT)
    if EXTRUSION_Z not in part.codes and EXTRUSION not in part.codes:
        return level_plane(world)
    plane = plane_of(part, world, anchor=anchor_of(part, following))
    turn_extrusion(part, plane)
    return plane


def _move_common_tags(part: Part, plane: Plane) -> None:
    """Move the elevation, the thickness and the extended data, and drop the proxy graphics."""
    record, codes = part.record, part.codes
    if ELEVATION in codes:
        apply(part, "height 38", plane)
    if THICKNESS in codes:
        part.set(THICKNESS, part.get(THICKNESS) * plane.up)
    if part.stop < len(record.codes):
        apply(Part(record, part.stop, len(record.codes)), EXTENDED, plane)
    if BINARY_DATA in codes:
        _drop_proxy_graphics(part)


def _drop_proxy_graphics(part: Part) -> None:
    """Drop the proxy graphics, which are a stored picture of the entity in its old place."""
    record = part.record
    before, data = part.cut_at(BINARY_DATA)
    end = data.start
    while end < part.stop and record.codes[end] == BINARY_DATA:
        end += 1
    is_in_first_subclass = len(before.every(SUBCLASS)) < 2
    if is_in_first_subclass and record.codes[data.start - 1] in _PROXY_GRAPHICS_SIZE:
        record.dropped = range(data.start - 1, end)
