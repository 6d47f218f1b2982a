"""MULTILEADER: leader lines, and a text or a block at their end."""

import math

from istown.formats.drawings.codes import POINT
from istown.formats.drawings.planes import Plane, plane_of, turn_extrusion
from istown.formats.drawings.references import Placing
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part, Spot

#: The tags that open and close its sections.
_CONTEXT_START, CONTEXT_END, _LEADER_START, _LINE_START = 300, 301, 302, 304
#: In the context.
_PLANE_X_AXIS, _PLANE_Y_AXIS = 111, 112
_TEXT_NORMAL, _TEXT_DIRECTION, _TEXT_ROTATION, _TEXT_ATTACHMENT = 11, 13, 42, 171
#: The first and the last value of a text's attachment. The centre is between them.
_LEFT = 1
_RIGHT = 3
#: The matrix of a block has this many rows, and as many columns.
_MATRIX_SIZE = 4
_BLOCK_NORMAL, BLOCK_POSITION, _BLOCK_SCALE, _BLOCK_ROTATION, _MATRIX_CELL = 14, 15, 16, 46, 47
BLOCK_HANDLE = 341
#: After the context.
_STYLE_BLOCK_SCALE, _STYLE_BLOCK_ROTATION = 10, 43
STYLE_BLOCK_HANDLE = 344


def multileader(part: Part, plane: Plane, seen: list[complex], block_is_flipped: bool) -> None:
    """Move the lines of a multileader, and its text or block."""
    _, rest = part.cut(part.marker(_CONTEXT_START, b"CONTEXT_DATA"))
    context, style = rest.cut_at(CONTEXT_END)
    content, leaders = context.cut_at(_LEADER_START)
    for leader in leaders.split(_LEADER_START):
        head, lines = leader.cut_at(_LINE_START)
        apply(head, "point 10 12 13, direction 11, length 40", plane)
        apply(lines, "point 10 11 12, length 40", plane, seen)
    seen.append(content.xy(POINT))
    apply(content, "point 10 12 15 110, length 41 43 44 140 142 143 144 145", plane)
    apply(style, "length 41 42", plane)
    if _PLANE_X_AXIS in content.codes:
        new = plane.readable(plane.angle_of(*content.point(_PLANE_X_AXIS)))
        content.set_point(_PLANE_X_AXIS, *plane.along(new))
        content.set_point(_PLANE_Y_AXIS, *plane.along(new + 90))
    if _TEXT_DIRECTION in content.codes:
        _turn_text(content, _own_plane(content, plane, _TEXT_NORMAL))
    if BLOCK_POSITION in content.codes:
        own = _own_plane(content, plane, _BLOCK_NORMAL)
        _turn_block(content, _BLOCK_SCALE, _BLOCK_ROTATION, own, block_is_flipped)
        _turn_block(style, _STYLE_BLOCK_SCALE, _STYLE_BLOCK_ROTATION, own, block_is_flipped)
        _move_matrix(content, plane, block_is_flipped)


def _own_plane(content: Part, plane: Plane, normal: int) -> Plane:
    """Turn the normal of the text or the block, and return the move within its plane."""
    own = plane_of(content, plane.world, normal)
    turn_extrusion(content, own, normal)
    return own


def _turn_text(content: Part, plane: Plane) -> None:
    old = plane.angle_of(*content.point(_TEXT_DIRECTION))
    content.set_point(_TEXT_DIRECTION, *plane.along(plane.readable(old)))
    content.set(_TEXT_ROTATION, math.radians(plane.readable(old)))
    if plane.backwards(plane.angle(old)):
        attachment = content.get(_TEXT_ATTACHMENT)
        if _LEFT <= attachment <= _RIGHT:
            content.set(_TEXT_ATTACHMENT, _LEFT + _RIGHT - int(attachment))


def _turn_block(part: Part, scale: int, rotation: int, plane: Plane, is_flipped: bool) -> None:
    if not part.codes:
        return
    scales, z_scale = part.point(scale, 1 + 1j, 1)
    old = Placing(math.degrees(part.get(rotation)), scales.real, scales.imag)
    new = old.moved(plane, is_flipped)
    part.set_point(scale, complex(new.x_scale, new.y_scale), z_scale)
    part.set(rotation, math.radians(new.degrees))


def _move_matrix(content: Part, plane: Plane, block_is_flipped: bool) -> None:
    """Move the matrix of 4 by 4 that places the block, if the file stores one."""
    cells, world = content.every(_MATRIX_CELL), plane.world
    if len(cells) != _MATRIX_SIZE**2:
        return
    columns: list[Spot] = [
        (cells[at], cells[at + _MATRIX_SIZE], cells[at + 2 * _MATRIX_SIZE])
        for at in range(_MATRIX_SIZE)
    ]
    x_axis, y_axis, z_axis, origin = columns
    position, height = content.read(origin)
    if not position:
        return
    old_x_axis = content.read_xy(x_axis)
    content.write(x_axis, world.vector(-old_x_axis if block_is_flipped else old_x_axis))
    for axis in y_axis, z_axis:
        content.write(axis, world.vector(content.read_xy(axis)))
    content.write(origin, world.point(position), world.height(height))
