"""Moving a single line of text: TEXT, ATTRIB and ATTDEF, and their forms at other scales.

In a mirror, the text has to stay readable. It then either runs the other way along its line, or
stands on the other side of it. So it is given the opposite alignment at the same anchor, and
covers the same ground. That needs no font.
"""

import cmath
import math
from typing import NamedTuple

from istown.formats.drawings.codes import (
    EMBEDDED_OBJECT,
    FLAGS,
    POINT,
    ROTATION,
    SUBCLASS,
)
from istown.formats.drawings.planes import Plane
from istown.formats.drawings.rules import apply, z_rule
from istown.formats.drawings.tags import Part

_ALIGNMENT_POINT, _HEIGHT = 11, 40
_GENERATION_FLAGS = 71
#: Two of those flags, from the DXF reference.
_IS_BACKWARDS = 2
_IS_UPSIDE_DOWN = 4
_HORIZONTAL_ALIGNMENT, _VERTICAL_ALIGNMENT, _ATTRIBUTE_VERTICAL_ALIGNMENT = 72, 73, 74
_FIELD_LENGTH = 73
#: The horizontal alignments. With the last three, the vertical alignment does not count.
_LEFT, _CENTRE, _RIGHT, _ALIGNED, _MIDDLE, _FIT = range(6)
#: The vertical alignments. The top is that of a capital letter, and the bottom that of a "g".
_BASELINE, _BOTTOM, _HALFWAY_UP, _TOP = range(4)


class _Alignment(NamedTuple):
    horizontal: int = _LEFT
    vertical: int = _BASELINE

    def at_other_end(self) -> "_Alignment":
        """Return the alignment with left and right exchanged."""
        opposite = {_LEFT: _RIGHT, _RIGHT: _LEFT}
        return self._replace(horizontal=opposite.get(self.horizontal, self.horizontal))

    def at_other_side(self, has_several_lines: bool) -> "_Alignment":
        """Return the alignment at the opposite edge. Several lines have no one baseline."""
        if self.horizontal not in (_LEFT, _CENTRE, _RIGHT):
            return self
        opposite = {
            _BASELINE: _TOP,
            _BOTTOM: _TOP,
            _TOP: _BOTTOM if has_several_lines else _BASELINE,
        }
        return self._replace(vertical=opposite.get(self.vertical, self.vertical))


#: Text with this alignment is placed by its start, and needs no alignment point.
_AT_START = _Alignment()


class TextLine:
    """A single line of text, with its old position."""

    def __init__(self, part: Part) -> None:
        self._has_several_lines = EMBEDDED_OBJECT in part.codes
        if self._has_several_lines:
            part, _ = part.cut_at(EMBEDDED_OBJECT)
        self._part, kind = part, part.record.kind
        self._own, _ = part.cut(part.marker(SUBCLASS, b"AcDbAttribute"))
        self._is_context = "CONTEXT" in kind
        self._vertical_code = (
            _VERTICAL_ALIGNMENT if kind == "TEXT" else _ATTRIBUTE_VERTICAL_ALIGNMENT
        )
        horizontal = self._own.at(self._find_horizontal_alignment())
        self._alignment = _Alignment(int(horizontal), int(part.get(self._vertical_code)))
        self._start, self._start_elevation = self._own.point(POINT)
        self._anchor, self._anchor_elevation = part.point(_ALIGNMENT_POINT)
        has_alignment = self._alignment != _AT_START or (self._is_context and self._anchor != 0)
        #: Whether it is placed by its alignment point, rather than from its start.
        self._is_aligned = has_alignment and _ALIGNMENT_POINT in part.codes
        #: The point that it is placed by, and that point's elevation.
        self.position, self.elevation = self._start, self._start_elevation
        if self._is_aligned:
            self.position, self.elevation = (
                self._anchor,
                self._anchor_elevation or self._start_elevation,
            )

    def _find_horizontal_alignment(self) -> int | None:
        """Return the index of the tag that holds the horizontal alignment, or None.

        In the form at another scale, that tag is the last group 70 before the point.
        """
        if self._is_context:
            head, _ = self._own.cut_at(POINT)
            if FLAGS in head.codes:
                return head.every(FLAGS)[-1]
        return self._own.find(_HORIZONTAL_ALIGNMENT)

    def move(self, plane: Plane) -> None:
        if plane.world.mirror:
            self._mirror(plane)
        else:
            apply(self._own, "local 10", plane)
            if self._is_aligned or self._anchor:
                apply(self._part, "local 11", plane)
            self._own.set(ROTATION, plane.angle(self._own.get(ROTATION)))
        apply(self._own, "length 40", plane)

    def _mirror(self, plane: Plane) -> None:
        """Move the text in a mirrored drawing, and change its alignment to keep it readable."""
        is_stretched = self._is_aligned and self._alignment.horizontal in (_ALIGNED, _FIT)
        rotation = self._own.get(ROTATION)
        if is_stretched and self._anchor != self._start:  # its two points decide its direction
            rotation = math.degrees(cmath.phase(self._anchor - self._start))
        flags = 0 if self._is_context else int(self._own.get(_GENERATION_FLAGS))
        is_turned_about = plane.backwards(plane.angle(rotation))
        changes_end = is_turned_about != bool(flags & _IS_BACKWARDS)
        changes_side = (plane.mirror and not is_turned_about) != bool(flags & _IS_UPSIDE_DOWN)
        alignment = self._alignment
        if changes_end:
            alignment = alignment.at_other_end()
        if changes_side:
            alignment = alignment.at_other_side(self._has_several_lines)

        if is_stretched:
            start, anchor = self._stretched_ends(plane, rotation, changes_side)
        else:
            anchor = plane.point(self.position)
            start = anchor + self._offset_to_start(plane, rotation, alignment)
        start_elevation = self.elevation if alignment == _AT_START else self._start_elevation
        new_z = z_rule(self._part, plane)
        self._own.set_point(POINT, start, new_z(start_elevation))
        self._own.set(ROTATION, plane.readable(rotation))
        if flags:
            self._own.set(_GENERATION_FLAGS, flags & ~(_IS_BACKWARDS | _IS_UPSIDE_DOWN))
        self._write_horizontal_alignment(alignment.horizontal)
        if alignment != _AT_START or self._is_aligned or self._anchor:
            self._write_anchor(
                anchor, new_z(self._anchor_elevation if self._is_aligned else self.elevation)
            )
        self._write_vertical_alignment(alignment.vertical)

    def _stretched_ends(
        self, plane: Plane, rotation: float, changes_side: bool
    ) -> tuple[complex, complex]:
        """Return the new start and end of text that is stretched between two points.

        Such text always stands on its baseline, so to change sides it is lowered by its height.
        """
        start, end = plane.point(self._start), plane.point(self._anchor)
        if plane.backwards(plane.angle(rotation)):
            start, end = end, start
        if not changes_side:
            return start, end
        downwards = math.radians(plane.readable(rotation) - 90)
        drop = cmath.rect(self._own.get(_HEIGHT) * plane.scale, downwards)
        return start + drop, end + drop

    def _offset_to_start(self, plane: Plane, rotation: float, new: _Alignment) -> complex:
        """Return the offset from the new anchor to the new start.

        CAD programs compute the start of aligned text again. GIS programs take it as the text's
        position. So where the alignment changes, the start is put at the anchor.
        """
        if new == _AT_START:
            return 0
        old = (self._start - self.position) * cmath.rect(1, math.radians(-rotation))
        along = old.real if new.horizontal == self._alignment.horizontal else 0
        across = old.imag if new.vertical == self._alignment.vertical else 0
        return complex(along, across) * cmath.rect(
            plane.scale, math.radians(plane.readable(rotation))
        )

    def _write_anchor(self, anchor: complex, elevation: float) -> None:
        """Write the alignment point. An attribute may have it in both of its subclasses."""
        for spot in self._part.spots(_ALIGNMENT_POINT):
            self._part.write(spot, anchor, elevation)
        if not self._is_aligned and _ALIGNMENT_POINT not in self._own.codes:
            self._own.set_point(_ALIGNMENT_POINT, anchor, elevation)

    def _write_horizontal_alignment(self, horizontal: int) -> None:
        if (at := self._find_horizontal_alignment()) is not None:
            self._own.put(at, horizontal)
        elif not self._is_context:
            self._own.set(_HORIZONTAL_ALIGNMENT, horizontal)

    def _write_vertical_alignment(self, vertical: int) -> None:
        """Write the vertical alignment in the last subclass, if it has changed.

        A form at another scale uses the alignment of its entity, so nothing is written there.
        """
        part, code = self._part, self._vertical_code
        if self._is_context or vertical == self._alignment.vertical:
            return
        if (at := part.find(code)) is not None:
            part.put(at, vertical)
        elif part.record.kind == "TEXT":
            subclasses = [part.raw(at) for at in part.every(SUBCLASS)]
            if subclasses.count(b"AcDbText") == 1:  # some programs leave out the empty second one
                part.add(SUBCLASS, b"AcDbText", after=part.stop - 1)
            part.add(code, vertical, after=part.stop - 1)
        else:
            before = part.find(_FIELD_LENGTH) or part.find(FLAGS) or part.stop - 1
            part.add(code, vertical, after=before)
