"""Moving text. Mirrored, it stays readable, at the same anchor and along the same line."""

import cmath
import math

from istown.formats.drawings.planes import Plane, turn_plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

_STRETCHED, _BACKWARDS_OR_UPSIDE_DOWN = (3, 5), 6


def text(part: Part, plane: Plane, seen: list[complex]) -> None:
    """TEXT, ATTRIB and ATTDEF, and their forms for other annotation scales."""
    part, embedded = part.cut(part.find(101))
    own, attribute = part.cut(part.marker(100, b"AcDbAttribute"))
    is_context = "CONTEXT" in part.record.kind
    (start, level), (anchor, _) = own.point(10), part.point(11)
    across = own.at(own.every(70)[-1]) if is_context and 70 in own.codes else own.get(72)
    aligned = (
        across or part.get(73 if part.record.kind == "TEXT" else 74) or (is_context and anchor)
    )
    aligned = aligned and 11 in part.codes
    seen.append(plane.place(anchor if aligned else start, level))
    old = own.get(50)
    new = plane.readable(old)
    apply(own, "local 10, length 40", plane)
    for each in (own, attribute) if aligned or anchor else ():
        apply(each, "local 11", plane)
    own.set(50, new)
    if plane.mirror and aligned and across in _STRETCHED:
        if new != plane.angle(old):  # it runs from its first point to its second
            own.set_point(10, plane.point(anchor), plane.height(level))
            for each in own, attribute:
                if spots := each.spots(11):
                    each.write(spots[0], plane.point(start))
    elif (
        plane.mirror and aligned and (spots := own.spots(10))
    ):  # its start lies as before from the anchor
        offset = (start - anchor) * cmath.rect(plane.scale, math.radians(new - old))
        own.write(spots[0], plane.point(anchor) + offset)
    if plane.world.mirror and not is_context:
        own.set(71, int(own.get(71)) & ~_BACKWARDS_OR_UPSIDE_DOWN)
    if embedded.codes:
        own_normal = 210 in embedded.codes
        embedded = embedded.cut(embedded.start + 1)[1]
        mtext(embedded, turn_plane(embedded, plane.world) if own_normal else plane, [])


def mtext(part: Part, plane: Plane, seen: list[complex]) -> None:
    part, columns = part.cut(part.find(101))
    # Among old-style columns, 50 is a height.
    own = part.cut(part.find(75))[0]
    old = plane.angle_of(*own.point(11)) if any(own.point(11)) else own.get(50)
    apply(part, "point 10, length 40 41 42 43 46 48 49", plane, seen)
    if 50 in own.codes:
        own.set(50, plane.readable(own.get(50)))
    if 11 in own.codes or (50 not in own.codes and plane.readable(old)):
        own.set_point(11, *plane.along(plane.readable(old)))
    _reattach(part, part.find(71), plane, old)
    if columns.codes:
        mtext_reversed(columns, plane, [])


def mtext_reversed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """An MTEXT's columns and annotation scales, in which 10 is the direction and 11 the place."""
    old = plane.angle_of(*part.point(10, 1))
    apply(part, "point 11, length 40 41 42 43 44 45 46", plane)
    if 10 in part.codes:
        part.set_point(10, *plane.along(plane.readable(old)))
    if "CONTEXT" in part.record.kind and len(part.every(70)) > 1:
        _reattach(part, part.every(70)[1], plane, old)


def _reattach(part: Part, at: int | None, plane: Plane, old: float) -> None:
    """Hang it by the opposite corner, so that it covers the same ground."""
    if plane.mirror and 1 <= (corner := int(part.at(at, 1))) <= 9:
        row, column = divmod(corner - 1, 3)
        row, column = (row, 2 - column) if plane.backwards(plane.angle(old)) else (2 - row, column)
        if at is None:
            part.set(71, 3 * row + column + 1)
        else:
            part.put(at, 3 * row + column + 1)


def framed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """A tolerance or table: a place, and a direction to read in."""
    part = part.cut(part.find(171))[0]  # a table's cells
    apply(part, "point 10", plane, seen)
    old = plane.angle_of(*part.point(11)) if any(part.point(11)) else part.get(50)
    part.set_point(11, *plane.along(plane.readable(old)), beside=343 if 343 in part.codes else 10)
    if 50 in part.codes:
        part.set(50, plane.readable(part.get(50)))
