"""Moving text. In a mirrored drawing, text stays readable and covers the same ground."""

import re

from istown.formats.drawings.codes import (
    EMBEDDED_OBJECT,
    EXTRUSION,
    FLAGS,
    POINT,
    ROTATION,
    TEXT_VALUE,
)
from istown.formats.drawings.planes import Plane, plane_of, turn_extrusion
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part, Record
from istown.formats.drawings.text_line import TextLine

#: Of MTEXT, TOLERANCE and ACAD_TABLE.
_X_DIRECTION = 11
_ATTACHMENT, _COLUMN_TYPE, _COLUMN_HEIGHT = 71, 75, 50
_FIRST_CELL, _TABLE_BLOCK = 171, 343
#: In an MTEXT's columns and annotation scales.
_REVERSED_X_DIRECTION = 10
#: Before R2018, an MTEXT's columns are in these sections of its extended data. Every real number
#: in them is a length.
_COLUMN_SECTIONS = b"ACAD_MTEXT_COLUMN_INFO", b"ACAD_MTEXT_DEFINED_HEIGHT"
_EXTENDED_TEXT = 1000
_MORE_TEXT = 3
#: The attachment points of an MTEXT form a square of 3 by 3, from the DXF reference.
_ATTACHMENTS_IN_ROW = 3
_LAST_ATTACHMENT = 9
#: It also matches a doubled backslash, which begins no code.
_PARAGRAPH_ALIGNMENT = re.compile(rb"\\\\|\\p[^;q]*q([lr])")


def text(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move a TEXT, an ATTRIB or an ATTDEF, or its form at another annotation scale."""
    line = TextLine(part)
    seen.append(plane.place(line.position, line.elevation))
    line.move(plane)
    if EMBEDDED_OBJECT in part.codes:
        _, embedded = part.cut_at(EMBEDDED_OBJECT)
        _embedded_mtext(embedded, plane)


def _embedded_mtext(embedded: Part, plane: Plane) -> None:
    """Move the MTEXT inside an attribute that has several lines."""
    _, part = embedded.cut(embedded.start + 1)
    if EXTRUSION in part.codes:
        plane = plane_of(part, plane.world)
        turn_extrusion(part, plane)
    mtext(part, plane, [])


def mtext(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move an MTEXT and its columns."""
    part, columns = part.cut_at(EMBEDDED_OBJECT)
    own, old_style_columns = part.cut_at(_COLUMN_TYPE)  # there, the code of ROTATION is a height
    old = _reading_angle(own, plane)
    new = plane.readable(old)
    apply(part, "point 10, length 40 41 42 43 46 48 49", plane, seen)
    has_rotation = ROTATION in own.codes
    if has_rotation:
        own.set(ROTATION, plane.readable(own.get(ROTATION)))
    if _X_DIRECTION in own.codes or (new and not has_rotation):
        own.set_point(_X_DIRECTION, *plane.along(new))
    _reattach(part, part.find(_ATTACHMENT), plane, old)
    if plane.mirror and plane.backwards(plane.angle(old)):
        _swap_paragraph_alignments(own)
    if columns.codes:
        mtext_reversed(columns, plane, [])
    _scale_column_heights(old_style_columns, plane)
    _scale_columns_in_extended_data(part.record, plane)


def _swap_paragraph_alignments(part: Part) -> None:
    """Exchange left and right in paragraph codes, such as \\pxql;.

    A long text is stored in pieces, and a code may be divided between two of them.
    """
    places = part.every(_MORE_TEXT) + part.every(TEXT_VALUE)
    pieces = [part.with_spaces(at) for at in places]
    text = _PARAGRAPH_ALIGNMENT.sub(_other_side, b"".join(pieces))
    for at, old in zip(places, pieces, strict=True):
        new, text = text[: len(old)], text[len(old) :]
        if new != old:
            part.put(at, new)


def _other_side(code: re.Match[bytes]) -> bytes:
    return code[0] if code[1] is None else code[0][:-1] + (b"l" if code[1] == b"r" else b"r")


def _scale_column_heights(columns: Part, plane: Plane) -> None:
    """Scale the heights of old-style columns. Their count may come first, with the same code."""
    places = columns.every(_COLUMN_HEIGHT)
    if places and columns.at(places[0]) == len(places) - 1:
        _, columns = columns.cut(places[0] + 1)
    apply(columns, "length 50", plane)


def _scale_columns_in_extended_data(record: Record, plane: Plane) -> None:
    whole = record.whole()
    for name in _COLUMN_SECTIONS:
        begin, end = (whole.marker(_EXTENDED_TEXT, name + edge) for edge in (b"_BEGIN", b"_END"))
        if begin is not None and end is not None:
            apply(Part(record, begin, end), "length 1040", plane)


def _reading_angle(part: Part, plane: Plane) -> float:
    """Return the angle of a text in degrees, from its direction or else from its rotation."""
    xy, z = part.point(_X_DIRECTION)
    return plane.angle_of(xy, z) if xy or z else part.get(ROTATION)


def mtext_reversed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move an MTEXT's columns, or its form at another annotation scale.

    In these, group 10 is the direction and group 11 is the position. An MTEXT has the reverse.
    """
    old = plane.angle_of(*part.point(_REVERSED_X_DIRECTION, 1))
    apply(part, "point 11, length 40 41 42 43 44 45 46", plane)
    if _REVERSED_X_DIRECTION in part.codes:
        part.set_point(_REVERSED_X_DIRECTION, *plane.along(plane.readable(old)))
    if "CONTEXT" in part.record.kind and len(part.every(FLAGS)) > 1:
        _version, attachment, *_ = part.every(FLAGS)
        _reattach(part, attachment, plane, old)


def _reattach(part: Part, at: int | None, plane: Plane, old_angle: float) -> None:
    """Attach a mirrored MTEXT at its opposite edge, so that it covers the same ground.

    The attachment points count from 1 to 9, in three rows from the top left.
    """
    if not plane.mirror or not 1 <= (attachment := int(part.at(at, 1))) <= _LAST_ATTACHMENT:
        return
    row, column = divmod(attachment - 1, _ATTACHMENTS_IN_ROW)
    if plane.backwards(plane.angle(old_angle)):
        column = _ATTACHMENTS_IN_ROW - 1 - column
    else:
        row = _ATTACHMENTS_IN_ROW - 1 - row
    if at is None:
        part.set(_ATTACHMENT, _ATTACHMENTS_IN_ROW * row + column + 1)
    else:
        part.put(at, _ATTACHMENTS_IN_ROW * row + column + 1)


def framed(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move a TOLERANCE or an ACAD_TABLE. Each has a position and a reading direction."""
    part, _ = part.cut_at(_FIRST_CELL)
    apply(part, "point 10", plane, seen)
    direction = plane.along(plane.readable(_reading_angle(part, plane)))
    beside = _TABLE_BLOCK if _TABLE_BLOCK in part.codes else POINT
    part.set_point(_X_DIRECTION, *direction, beside=beside)
    if ROTATION in part.codes:
        part.set(ROTATION, plane.readable(part.get(ROTATION)))
