"""Making a drawing's extents and views follow it."""

import cmath
import math
from typing import NamedTuple

from istown.formats.drawings import user_axes
from istown.formats.drawings.codes import (
    FLAGS,
    NAME,
    POINT,
    SUBCLASS,
    TEXT_VALUE,
    UNSET,
    VARIABLE_NAME,
)
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part, Record, Spot


class Extents(NamedTuple):
    low: complex
    high: complex

    @property
    def centre(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def size(self) -> complex:
        return self.high - self.low


class _Codes(NamedTuple):
    """Where a kind of record keeps its view."""

    centre: int
    target: int
    direction: int
    twist: int
    height: int


_VIEW = _Codes(centre=10, target=12, direction=11, twist=50, height=40)
_VIEWPORT = _Codes(centre=12, target=17, direction=16, twist=51, height=45)
#: A VPORT has a VIEWPORT's codes, but before R2007 this one for its height.
_OLD_VPORT_HEIGHT = 40
_IS_OF_PAPER_SPACE = 1
_VARIABLE_VALUE = 40
_LIMITS_MIN, _LIMITS_MAX, _EXTENTS_MIN, _EXTENTS_MAX = 10, 11, 14, 15
_EXTENDED_TEXT, _EXTENDED_POINT, _EXTENDED_NUMBER = 1000, 1010, 1040
#: A twist that was left out is added in the subclass that has this code.
_TWIST_BESIDE = 12
#: The view of the whole drawing is this many times as high as the drawing's longer side.
_VIEW_MARGIN_FACTOR = 1.1
#: In drawing units. A smaller drawing is shown as if it had this size.
_MIN_SIZE_UNITS = 1
#: A view is slanted if the tangent of its angle from the vertical is greater than this.
_MAX_SLANT_OF_PLAN_VIEW = 1e-6
#: An R12 view begins with its target and its direction.
_POINTS_OF_OLD_VIEW = 2
#: Its first numbers are its twist, its height, and the x and y of its centre.
_NUMBERS_OF_OLD_VIEW = 4


def header(record: Record, extents: Extents, world: Move) -> None:
    """Set the extents, the limits and the view in the header. Move its UCS and base point."""
    points = {
        b"$EXTMIN": extents.low,
        b"$LIMMIN": extents.low,
        b"$EXTMAX": extents.high,
        b"$LIMMAX": extents.high,
        b"$VIEWCTR": extents.centre,
    }
    variables = {each.text(VARIABLE_NAME): each for each in record.whole().split(VARIABLE_NAME)}
    user_axes.follow_in_header(variables, world)
    for name, variable in variables.items():
        if name in points:
            _set_corner(variable, POINT, points[name], world)
        elif name == b"$VIEWSIZE" and _VARIABLE_VALUE in variable.codes:
            variable.set(_VARIABLE_VALUE, _height_to_show(extents))


def layout(part: Part, extents: Extents, world: Move) -> None:
    """Set the limits and the extents of the model's layout, and move its UCS."""
    _, own = part.cut(part.marker(SUBCLASS, b"AcDbLayout"))
    if own.text(TEXT_VALUE) == b"MODEL":
        _set_corner(own, _LIMITS_MIN, extents.low, world)
        _set_corner(own, _LIMITS_MAX, extents.high, world)
        _set_corner(own, _EXTENTS_MIN, extents.low, world)
        _set_corner(own, _EXTENTS_MAX, extents.high, world)
        user_axes.follow(own, user_axes.IN_LAYOUT, world)


def _set_corner(part: Part, code: int, corner: complex, world: Move) -> None:
    for spot in part.spots(code):
        _, _, z_at = spot
        if z_at is None:
            part.write(spot, corner)
        else:
            z = part.at(z_at)
            part.write(spot, corner, world.height(z) if abs(z) < UNSET else 0)


def _height_to_show(extents: Extents) -> float:
    return _VIEW_MARGIN_FACTOR * max(extents.size.real, extents.size.imag, _MIN_SIZE_UNITS)


def opening(part: Part, extents: Extents, world: Move) -> None:
    """Move the UCS of a VPORT. Make the active VPORT show the whole drawing from above."""
    user_axes.follow(part, user_axes.IN_VIEW, world)
    if part.text(NAME) != b"*ACTIVE":
        return
    part.set_xy(_VIEWPORT.centre, extents.centre)
    for spot in part.spots(_VIEWPORT.direction):
        part.write(spot, 0j, 1)
    for spot in part.spots(_VIEWPORT.target):
        part.write(spot, 0j, 0)
    height = _VIEWPORT.height if _VIEWPORT.height in part.codes else _OLD_VPORT_HEIGHT
    part.set(height, _height_to_show(extents))
    part.set(_VIEWPORT.twist, 0.0)


def named(part: Part, world: Move) -> None:
    """Move a saved view and its UCS, unless it is a view of paper space."""
    if not int(part.get(FLAGS)) & _IS_OF_PAPER_SPACE:
        _View.by_codes(part, _VIEW).follow(world)
        user_axes.follow(part, user_axes.IN_VIEW, world)


def viewport(record: Record, world: Move) -> None:
    """Move the view and the UCS of a viewport on a sheet."""
    whole, body = record.whole(), record.body()
    _, extended = whole.cut(whole.marker(_EXTENDED_TEXT, b"MVIEW"))
    if view := _View.in_extended_data(extended):
        view.follow(world)
    if _VIEWPORT.centre in body.codes:
        _View.by_codes(body, _VIEWPORT).follow(world)
    user_axes.follow(body, user_axes.IN_VIEW, world)


class _View(NamedTuple):
    """Where the tags of a view are. Any may be left out."""

    part: Part
    codes: _Codes
    centre: Spot | None
    target: Spot | None
    direction: Spot | None
    twist: int | None
    height: int | None

    @classmethod
    def by_codes(cls, part: Part, codes: _Codes) -> "_View":
        centre, target, direction = map(part.spot, (codes.centre, codes.target, codes.direction))
        twist, height = part.find(codes.twist), part.find(codes.height)
        return cls(part, codes, centre, target, direction, twist, height)

    @classmethod
    def in_extended_data(cls, part: Part) -> "_View | None":
        """Return the view that R12 keeps in a viewport's extended data, or None.

        There, the order of the tags gives their meaning.
        """
        points, numbers = part.spots(_EXTENDED_POINT), part.every(_EXTENDED_NUMBER)
        if len(points) < _POINTS_OF_OLD_VIEW or len(numbers) < _NUMBERS_OF_OLD_VIEW:
            return None
        target, direction, *_ = points
        twist, height, centre_x, centre_y, *_ = numbers
        return cls(part, _VIEWPORT, (centre_x, centre_y, None), target, direction, twist, height)

    def follow(self, world: Move) -> None:
        """Point the view at the same ground, and turn it with the drawing."""
        if self.height is not None:
            self.part.put(self.height, self.part.at(self.height) * world.scale)
        if self.direction and _is_slanted(*self.part.read(self.direction)):
            self._follow_at_a_slant(self.direction, world)
        elif self.centre:
            self._follow_from_above(self.centre, world)

    def _read_target(self) -> tuple[complex, float]:
        return self.part.read(self.target) if self.target else (0j, 0.0)

    def _follow_at_a_slant(self, direction: Spot, world: Move) -> None:
        part, (target, target_z) = self.part, self._read_target()
        part.write(direction, world.vector(part.read_xy(direction)))
        if self.target:
            part.write(self.target, world.point(target), world.height(target_z))
        else:
            part.set_point(self.codes.target, world.point(target), world.height(target_z))

    def _follow_from_above(self, centre: Spot, world: Move) -> None:
        """Move a plan view. Its centre is measured from its target, along its twisted axes."""
        part, (target, target_z) = self.part, self._read_target()
        old_twist = part.at(self.twist)
        new_twist = -world.readable(-old_twist) % 360
        ground = world.point(target + _turned(part.read_xy(centre), -old_twist))
        part.write(centre, _turned(ground, new_twist))
        if self.target:
            part.write(self.target, 0j, world.height(target_z))
        if self.direction:
            part.write(self.direction, 0j)
        if self.twist is None:
            part.set(self.codes.twist, new_twist, beside=_TWIST_BESIDE)
        else:
            part.put(self.twist, new_twist)


def _is_slanted(xy: complex, z: float) -> bool:
    """Return whether a view's direction is not vertical.

    CAD programs leave rounding errors in the direction of a plan view, so a tiny slant is ignored.
    """
    return abs(xy) > _MAX_SLANT_OF_PLAN_VIEW * abs(z)


def _turned(point: complex, degrees: float) -> complex:
    return point * cmath.rect(1, math.radians(degrees))
