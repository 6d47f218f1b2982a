"""Block references: INSERT, and the underlays that are placed like it.

Mirrored, a block with text would show it from behind. So such a block is itself redefined as
its mirror image, and each reference to it is mirrored back. A reference that was mirrored
already needs the block as it was.
"""

import cmath
import math
from typing import NamedTuple

from istown.formats.drawings.codes import EXTRUSION_Z, POINT, ROTATION, TO_Y, TO_Z
from istown.formats.drawings.planes import Move, Plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part, Record

_X_SCALE, _Y_SCALE, _Z_SCALE, _COLUMN_SPACING, _ROW_SPACING = range(41, 46)
_COLUMNS, _ROWS = 70, 71
_MATRIX_CELL = 40
#: A SPATIAL_FILTER ends in two matrices. Each has 3 rows of 4 cells.
_CELLS_IN_ROW = 4
_CELLS_IN_TWO_MATRICES = 24


class Placing(NamedTuple):
    """How a reference shows its block."""

    degrees: float
    x_scale: float
    y_scale: float
    #: Whether it was turned half a circle to keep its scales positive.
    is_turned_about: bool = False

    def moved(self, plane: Plane, block_is_flipped: bool) -> "Placing":
        """Return the rotation and the scales that the reference has after a move."""
        degrees = plane.angle(self.degrees)
        x_scale, y_scale = self.x_scale * plane.scale, self.y_scale * plane.scale
        if plane.mirror:
            degrees += 180
        if plane.mirror != block_is_flipped:
            x_scale = -x_scale
        if plane.world.mirror and x_scale < 0 and y_scale < 0:
            return Placing((degrees + 180) % 360, -x_scale, -y_scale, is_turned_about=True)
        return Placing(degrees % 360, x_scale, y_scale)


class Footprint(NamedTuple):
    """Where in the drawing a reference puts its block's base point, and its two axes."""

    origin: complex
    x_axis: complex
    y_axis: complex

    def place(self, point: complex) -> complex:
        """Return where a point of the block is in the drawing. It counts from the base point."""
        return self.origin + self.x_axis * point.real + self.y_axis * point.imag

    def of_nested(self, inner: "Footprint", base: complex) -> "Footprint":
        """Return the footprint of a reference inside this block, whose base point is `base`."""
        x_axis, y_axis = (self.place(axis) - self.origin for axis in (inner.x_axis, inner.y_axis))
        return Footprint(self.place(inner.origin - base), x_axis, y_axis)


def placing_of(part: Part) -> Placing:
    return Placing(part.get(ROTATION), part.get(_X_SCALE, 1), part.get(_Y_SCALE, 1))


def z_scale_of(part: Part) -> float:
    return part.get(_Z_SCALE, 1)


def is_array(part: Part) -> bool:
    """Return whether a reference shows its block several times, in rows and columns."""
    return part.get(_COLUMNS, 1) > 1 or part.get(_ROWS, 1) > 1


def supply_placing(record: Record) -> None:
    """Write out the tags that a reference may leave out, so that they can be changed twice."""
    record.supply(POINT)
    record.supply(POINT + TO_Y, after=POINT)
    record.supply(POINT + TO_Z, after=POINT + TO_Y)
    record.supply(_X_SCALE, 1)
    record.supply(_Y_SCALE, 1)
    record.supply(ROTATION)


def set_placing(part: Part, placing: Placing) -> None:
    part.set(_X_SCALE, placing.x_scale, default=1)
    part.set(_Y_SCALE, placing.y_scale, default=1)
    part.set(ROTATION, placing.degrees)


def is_mirrored(part: Part) -> bool:
    """Return whether an INSERT shows its block from behind.

    A negative scale does that, and so does a plane that faces down.
    """
    if part.record.kind != "INSERT":
        return False
    return part.get(_X_SCALE, 1) * part.get(_Y_SCALE, 1) * part.get(EXTRUSION_Z, 1) < 0


def insert(part: Part, plane: Plane, block_is_flipped: bool) -> None:
    """Move a block reference: its point, scales and rotation, and the spacing of an array."""
    new = placing_of(part).moved(plane, block_is_flipped)
    apply(part, "local 10", plane)
    part.set(_X_SCALE, new.x_scale, default=1)
    part.set(_Y_SCALE, new.y_scale, default=1)
    part.set(_Z_SCALE, part.get(_Z_SCALE, 1) * plane.up, default=1)
    part.set(ROTATION, new.degrees)
    columns_reverse, rows_reverse = plane.mirror != new.is_turned_about, new.is_turned_about
    for code, reverses in (_COLUMN_SPACING, columns_reverse), (_ROW_SPACING, rows_reverse):
        spacing = part.get(code) * plane.scale
        part.set(code, -spacing if reverses else spacing)


def underlay(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move a PDF, DWF or DGN underlay, which is placed like a block."""
    seen.append(plane.place(*part.point(POINT)))
    insert(part, plane, block_is_flipped=False)


def footprint(part: Part, plane: Plane) -> Footprint:
    """Return where a reference shows its block, before the move."""
    (xy, z), placing = part.point(POINT), placing_of(part)
    direction, origin = cmath.rect(1, math.radians(placing.degrees)), plane.place(xy, z)
    x_tip, y_tip = xy + direction * placing.x_scale, xy + 1j * direction * placing.y_scale
    return Footprint(origin, plane.place(x_tip, z) - origin, plane.place(y_tip, z) - origin)


def move_clip(part: Part, move: Move) -> None:
    """Move an XCLIP boundary with the contents of its block.

    Only its first matrix changes. That matrix leads to the coordinates of the contents.
    """
    matrices = part.every(_MATRIX_CELL)[-_CELLS_IN_TWO_MATRICES:]
    if len(matrices) < _CELLS_IN_TWO_MATRICES:
        return
    x_row, y_row, z_row = (
        matrices[start : start + _CELLS_IN_ROW] for start in (0, _CELLS_IN_ROW, 2 * _CELLS_IN_ROW)
    )
    for x_at, y_at in zip(x_row, y_row, strict=True):
        old = complex(part.at(x_at), part.at(y_at))
        new = move.point(old) if x_at == x_row[-1] else move.vector(old)
        part.put(x_at, new.real)
        part.put(y_at, new.imag)
    part.put(z_row[-1], move.height(part.at(z_row[-1])))
