"""Moving text. Mirrored, it stays readable, at the same anchor and along the same line."""

import cmath
import math

from istown.formats.drawings.codes import (
    EMBEDDED_OBJECT,
    EXTRUSION,
    FLAGS,
    POINT,
    ROTATION,
    SUBCLASS,
)
from istown.formats.drawings.planes import Plane, plane_of, turn_extrusion
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

#: Of TEXT, ATTRIB and ATTDEF.
_ALIGNMENT_POINT = 11
_GENERATION_FLAGS, _BACKWARDS_OR_UPSIDE_DOWN = 71, 2 | 4
_HORIZONTAL_ALIGNMENT, _VERTICAL_ALIGNMENT, _ATTRIBUTE_VERTICAL_ALIGNMENT = 72, 73, 74
#: The horizontal alignments "aligned" and "fit", which stretch text between its two points.
_STRETCHED = 3, 5
#: Of MTEXT, TOLERANCE and ACAD_TABLE.
_X_DIRECTION = 11
_ATTACHMENT, _COLUMN_TYPE = 71, 75
_FIRST_CELL, _TABLE_BLOCK = 171, 343
#: In an MTEXT's columns and annotation scales.
_REVERSED_X_DIRECTION = 10


def text(part: Part, plane: Plane, seen: list[complex]) -> None:
    """TEXT, ATTRIB and ATTDEF, and their forms for other annotation scales."""
    part, embedded = part.cut_at(EMBEDDED_OBJECT)
    line = _Line(part)
    seen.append(plane.place(line.position, line.level))
    line.move(plane)
    if embedded.codes:
        _embedded_mtext(embedded, plane)


def position(part: Part) -> complex:
    """The point that a TEXT, ATTRIB or ATTDEF hangs from."""
    return _Line(part).position


class _Line:
    """A single line of text, with its old position."""

    def __init__(self, part: Part) -> None:
        self.own, self.attribute = part.cut(part.marker(SUBCLASS, b"AcDbAttribute"))
        self.is_context = "CONTEXT" in part.record.kind
        self.start, self.level = self.own.point(POINT)
        self.anchor, _ = part.point(_ALIGNMENT_POINT)
        self.rotation = self.own.get(ROTATION)
        self.alignment = self._horizontal_alignment()
        #: Whether it hangs from its alignment point, rather than from its start.
        self.is_aligned = _ALIGNMENT_POINT in part.codes and self._has_alignment(part)
        self.position = self.anchor if self.is_aligned else self.start

    def _horizontal_alignment(self) -> float:
        if self.is_context and FLAGS in self.own.codes:
            return self.own.at(self.own.every(FLAGS)[-1])
        return self.own.get(_HORIZONTAL_ALIGNMENT)

    def _has_alignment(self, part: Part) -> bool:
        is_text = part.record.kind == "TEXT"
        vertical = part.get(_VERTICAL_ALIGNMENT if is_text else _ATTRIBUTE_VERTICAL_ALIGNMENT)
        return bool(self.alignment or vertical or (self.is_context and self.anchor))

    def move(self, plane: Plane) -> None:
        apply(self.own, "local 10, length 40", plane)
        if self.is_aligned or self.anchor:
            apply(self.own, "local 11", plane)
            apply(self.attribute, "local 11", plane)
        self.own.set(ROTATION, plane.readable(self.rotation))
        if plane.mirror and self.is_aligned:
            if self.alignment in _STRETCHED:
                self._run_from_left_to_right(plane)
            else:
                self._keep_start_beside_anchor(plane)
        if plane.world.mirror and not self.is_context:
            flags = int(self.own.get(_GENERATION_FLAGS))
            self.own.set(_GENERATION_FLAGS, flags & ~_BACKWARDS_OR_UPSIDE_DOWN)

    def _run_from_left_to_right(self, plane: Plane) -> None:
        """Stretched text runs from its first point to its second, so they may have to swap."""
        if not plane.backwards(plane.angle(self.rotation)):
            return
        self.own.set_point(POINT, plane.point(self.anchor), plane.height(self.level))
        for part in self.own, self.attribute:
            if spot := part.spot(_ALIGNMENT_POINT):
                part.write(spot, plane.point(self.start))

    def _keep_start_beside_anchor(self, plane: Plane) -> None:
        if spot := self.own.spot(POINT):
            turn = math.radians(plane.readable(self.rotation) - self.rotation)
            offset = (self.start - self.anchor) * cmath.rect(plane.scale, turn)
            self.own.write(spot, plane.point(self.anchor) + offset)


def _embedded_mtext(embedded: Part, plane: Plane) -> None:
    """That of an attribute with several lines."""
    _, part = embedded.cut(embedded.start + 1)
    if EXTRUSION in part.codes:
        plane = plane_of(part, plane.world)
        turn_extrusion(part, plane)
    mtext(part, plane, [])


def mtext(part: Part, plane: Plane, seen: list[complex]) -> None:
    part, columns = part.cut_at(EMBEDDED_OBJECT)
    own, _ = part.cut_at(_COLUMN_TYPE)  # among old-style columns, the code of ROTATION is a height
    old = _reading_angle(own, plane)
    new = plane.readable(old)
    apply(part, "point 10, length 40 41 42 43 46 48 49", plane, seen)
    has_rotation = ROTATION in own.codes
    if has_rotation:
        own.set(ROTATION, plane.readable(own.get(ROTATION)))
    if _X_DIRECTION in own.codes or (new and not has_rotation):
        own.set_point(_X_DIRECTION, *plane.along(new))
    _reattach(part, part.find(_ATTACHMENT), plane, old)
    if columns.codes:
        mtext_reversed(columns, plane, [])


def _reading_angle(part: Part, plane: Plane) -> float:
    """From its direction, or else from its rotation."""
    xy, z = part.point(_X_DIRECTION)
    return plane.angle_of(xy, z) if xy or z else part.get(ROTATION)


def mtext_reversed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """An MTEXT's columns and annotation scales, in which 10 is the direction and 11 the place."""
    old = plane.angle_of(*part.point(_REVERSED_X_DIRECTION, 1))
    apply(part, "point 11, length 40 41 42 43 44 45 46", plane)
    if _REVERSED_X_DIRECTION in part.codes:
        part.set_point(_REVERSED_X_DIRECTION, *plane.along(plane.readable(old)))
    if "CONTEXT" in part.record.kind and len(part.every(FLAGS)) > 1:
        _version, attachment, *_ = part.every(FLAGS)
        _reattach(part, attachment, plane, old)


def _reattach(part: Part, at: int | None, plane: Plane, old_angle: float) -> None:
    """Mirrored, it hangs by the opposite corner, so that it covers the same ground.

    The attachment points count from 1 to 9, in three rows from the top left.
    """
    if not plane.mirror or not 1 <= (attachment := int(part.at(at, 1))) <= 9:
        return
    row, column = divmod(attachment - 1, 3)
    if plane.backwards(plane.angle(old_angle)):
        column = 2 - column
    else:
        row = 2 - row
    if at is None:
        part.set(_ATTACHMENT, 3 * row + column + 1)
    else:
        part.put(at, 3 * row + column + 1)


def framed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """A tolerance or table: a place, and a direction to read in."""
    part, _ = part.cut_at(_FIRST_CELL)
    apply(part, "point 10", plane, seen)
    direction = plane.along(plane.readable(_reading_angle(part, plane)))
    beside = _TABLE_BLOCK if _TABLE_BLOCK in part.codes else POINT
    part.set_point(_X_DIRECTION, *direction, beside=beside)
    if ROTATION in part.codes:
        part.set(ROTATION, plane.readable(part.get(ROTATION)))
