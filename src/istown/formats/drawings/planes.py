"""The move of a drawing, and the same move in the coordinates of an entity's own plane."""

import cmath
import math
from functools import lru_cache

from ezdxf.math import OCS, Vec3

from istown.formats.drawings.codes import EXTRUSION, POINT, TO_Z
from istown.formats.drawings.tags import Part

#: Text that is this near to vertical counts as vertical, so that rounding does not decide.
_VERTICAL_TOLERANCE_DEGREES = 1e-7
#: A plane is level if the horizontal part of its unit normal is no longer than this.
_LEVEL_TOLERANCE = 1e-12
#: How far the ends of a full circle may be from whole turns apart, as files round their angles.
_FULL_CIRCLE_TOLERANCE_DEGREES = 1e-5


class Move:
    """A change of position, scale and direction. Points are complex numbers.

    A point is first mirrored, if `mirror` is true. It is then multiplied by `factor`, which turns
    and scales it. Last, `shift` is added. Heights are multiplied by `up`, and then raised by
    `height_offset`.
    """

    def __init__(
        self,
        factor: complex = 1,
        mirror: bool = False,
        shift: complex = 0,
        height_offset: float = 0,
        up: float = 1,
    ) -> None:
        self.factor, self.mirror, self.shift, self.height_offset, self.up = (
            factor,
            mirror,
            shift,
            height_offset,
            up,
        )
        self.scale, self.turn = abs(factor), math.degrees(cmath.phase(factor))

    def vector(self, xy: complex) -> complex:
        """Return an offset, mirrored, turned and scaled. It is not shifted."""
        return self.factor * (xy.conjugate() if self.mirror else xy)

    def point(self, xy: complex) -> complex:
        return self.factor * (xy.conjugate() if self.mirror else xy) + self.shift

    def inverse(self) -> "Move":
        """Return the move that undoes this one."""
        factor = 1 / (self.factor.conjugate() if self.mirror else self.factor)
        shift = -Move(factor, self.mirror).vector(self.shift)
        return Move(factor, self.mirror, shift, -self.height_offset / self.up, 1 / self.up)

    def direction(self, xy: complex) -> complex:
        """Return a direction, mirrored and turned. Its length stays the same."""
        return self.vector(xy) / self.scale

    def height(self, z: float) -> float:
        return self.up * z + self.height_offset

    def height_if_given(self, z: float) -> float:
        """Return the new z of a point whose height may be kept elsewhere. A z of 0 then stays."""
        return self.height(z) if z else z

    def angle(self, degrees: float) -> float:
        """Return the new value of an angle, in degrees from 0 to 360."""
        return (self.turn - degrees if self.mirror else self.turn + degrees) % 360

    def radians(self, radians: float) -> float:
        """Return the new value of an angle in radians."""
        return math.radians(self.angle(math.degrees(radians)))

    def backwards(self, degrees: float) -> bool:
        """Return whether text at this new angle is mirrored and would read from right to left."""
        return (
            self.mirror
            and 90 + _VERTICAL_TOLERANCE_DEGREES
            < degrees % 360
            <= 270 + _VERTICAL_TOLERANCE_DEGREES
        )

    def readable(self, degrees: float) -> float:
        """Return the new angle of a line of text, plus 180° if it would read backwards."""
        new = self.angle(degrees)
        return (new + 180) % 360 if self.backwards(new) else new


STILL = Move()
#: Makes a block its own mirror image.
FLIP = Move(-1, mirror=True)


class Plane(Move):
    """A move, in the coordinates of an entity's plane. `world` is the move of the drawing.

    Mirroring never turns a plane face down. Programs handle such a plane badly, and show its text
    from behind.
    """

    def __init__(self, world: Move, normal: Vec3, anchor: Vec3) -> None:
        """Compute the move within the plane that has this normal.

        `anchor` is a point of the entity, in the coordinates of its plane.
        """
        self.world, self._old, self._elevation = world, OCS(normal), anchor.z
        self.is_level = normal.is_parallel(Vec3(0, 0, 1), abs_tol=_LEVEL_TOLERANCE, rel_tol=0)
        self._faces_up = normal.z > 0
        self.is_turned_over = self.is_level and world.mirror and not self._faces_up
        new_z = -normal.z if self.is_turned_over else normal.z
        self._new = OCS(_in_space(world.direction(_in_plan(normal)), new_z))
        # A tilted circle keeps its shape only if z is scaled too. The anchor's z is the centre.
        z_scale = 1 if self.is_level else world.scale
        origin = self._new_origin(self._old.to_wcs(anchor).z, z_scale)
        super().__init__(
            factor=_in_plan(self._new_x_axis(z_scale)),
            mirror=world.mirror and not self.is_turned_over,
            shift=_in_plan(origin),
            height_offset=origin.z,
            up=-1 if self.is_turned_over else z_scale,
        )

    def _new_origin(self, anchor_height: float, z_scale: float) -> Vec3:
        """Return where the old plane's origin goes, in the coordinates of the new plane."""
        height = self.world.height(anchor_height) - z_scale * anchor_height
        return self._new.from_wcs(_in_space(self.world.shift, height))

    def _new_x_axis(self, z_scale: float) -> Vec3:
        old = self._old.to_wcs(Vec3(1, 0, 0))
        return self._new.from_wcs(_in_space(self.world.vector(_in_plan(old)), z_scale * old.z))

    def place(self, xy: complex, z: float) -> complex:
        """Return where a point of the old plane is in the old drawing.

        If z is 0, the z of the anchor is used.
        """
        if self.is_level:
            return xy if self._faces_up else -xy.conjugate()
        return _in_plan(self._old.to_wcs(_in_space(xy, z or self._elevation)))

    def angle_of(self, xy: complex, z: float) -> float:
        """Return the angle in the old plane, in degrees, of a direction in the drawing."""
        return float(self._old.from_wcs(_in_space(xy, z)).angle_deg)

    def along(self, degrees: float) -> tuple[complex, float]:
        """Return the direction in the drawing, as xy and z, of an angle in the new plane."""
        x, y, z = self._new.to_wcs(Vec3.from_deg_angle(degrees))
        return complex(x, y), z


def _in_plan(point: Vec3) -> complex:
    return complex(point.x, point.y)


def _in_space(xy: complex, z: float) -> Vec3:
    return Vec3(xy.real, xy.imag, z)


@lru_cache(maxsize=16)
def level_plane(world: Move, faces_up: bool = True) -> Plane:
    """Return the move within a horizontal plane."""
    return Plane(world, Vec3(0, 0, 1 if faces_up else -1), Vec3())


def plane_of(
    part: Part, world: Move, extrusion: int = EXTRUSION, anchor: Vec3 | None = None
) -> Plane:
    """Return the move within a part's plane. The default anchor is the part's own point."""
    xy, z = part.point(extrusion, 0j, 1.0)
    if abs(xy) <= _LEVEL_TOLERANCE * abs(z):
        return level_plane(world, z >= 0)
    if anchor is None:
        anchor = _in_space(*part.point(POINT))
    return Plane(world, _in_space(xy, z).normalize(), anchor)


def is_full_circle(start: float, end: float) -> bool:
    """Return whether two angles in degrees are one or more whole turns apart."""
    return (
        abs(end - start) > 180
        and abs(math.remainder(end - start, 360)) < _FULL_CIRCLE_TOLERANCE_DEGREES
    )


def turn_extrusion(part: Part, plane: Plane, extrusion: int = EXTRUSION) -> None:
    """Give a part the normal of its new plane."""
    xy, z = part.point(extrusion, 0j, 1.0)
    if plane.is_turned_over:
        part.set(extrusion + TO_Z, -z)
    elif not plane.is_level:
        part.set_point(extrusion, plane.world.direction(xy), z)
