"""The move of a drawing, and what it comes to in an entity's own plane."""

import cmath
import math
from functools import lru_cache

from ezdxf.math import OCS, Vec3

from istown.formats.drawings.tags import Part


class Move:
    """Turns and scales by `factor`, after any mirroring, and shifts. Points are complex numbers."""

    def __init__(
        self,
        factor: complex = 1,
        mirror: bool = False,
        shift: complex = 0,
        lift: float = 0,
        up: float = 1,
    ) -> None:
        self.factor, self.mirror, self.shift, self.lift, self.up = factor, mirror, shift, lift, up
        self.scale, self.turn = abs(factor), math.degrees(cmath.phase(factor))

    def vector(self, xy: complex) -> complex:
        return self.factor * (xy.conjugate() if self.mirror else xy)

    def point(self, xy: complex) -> complex:
        return self.vector(xy) + self.shift

    def direction(self, xy: complex) -> complex:
        return self.vector(xy) / self.scale

    def height(self, z: float) -> float:
        return self.up * z + self.lift

    def angle(self, degrees: float) -> float:
        return (self.turn - degrees if self.mirror else self.turn + degrees) % 360

    def backwards(self, degrees: float) -> bool:
        """Whether mirrored text at this new angle would read from right to left."""
        return self.mirror and 90 + 1e-7 < degrees % 360 <= 270 + 1e-7

    def readable(self, degrees: float) -> float:
        """The new angle of a line of text."""
        new = self.angle(degrees)
        return (new + 180) % 360 if self.backwards(new) else new


class Plane(Move):
    """A move, in the coordinates of a plane. `world` is the move itself.

    Mirroring turns no plane face down: programs mishandle that, and show its text from behind.
    """

    def __init__(self, world: Move, normal: Vec3, anchor: Vec3) -> None:
        self.world, self._old = world, OCS(normal)
        self.flat, self._up = (
            normal.is_parallel(Vec3(0, 0, 1), abs_tol=1e-12, rel_tol=0),
            normal.z > 0,
        )
        across = world.direction(complex(normal.x, normal.y))
        flipped = self.flat and world.mirror and not self._up
        self.normal = Vec3(across.real, across.imag, -normal.z if flipped else normal.z)
        self.new = OCS(self.normal)
        # A tilted circle keeps its shape only if z is scaled too: about its own height, then.
        up = 1 if self.flat else world.scale
        level = self._old.to_wcs(anchor).z
        origin = self.new.from_wcs(
            Vec3(world.shift.real, world.shift.imag, world.height(level) - up * level)
        )
        first = self._old.to_wcs(Vec3(1, 0, 0))
        along = world.vector(complex(first.x, first.y))
        axis = self.new.from_wcs(Vec3(along.real, along.imag, up * first.z))
        super().__init__(
            complex(axis.x, axis.y),
            world.mirror and not flipped,
            complex(origin.x, origin.y),
            origin.z,
            -1 if flipped else up,
        )

    def place(self, xy: complex, z: float) -> complex:
        """Where a point of the old plane is in the drawing."""
        if self.flat:
            return xy if self._up else -xy.conjugate()
        return complex(*self._old.to_wcs(Vec3(xy.real, xy.imag, z)).xyz[:2])

    def angle_of(self, xy: complex, z: float) -> float:
        """The angle in the old plane of a direction in the drawing."""
        return float(self._old.from_wcs(Vec3(xy.real, xy.imag, z)).angle_deg)

    def along(self, degrees: float) -> tuple[complex, float]:
        """The direction in the drawing of an angle in the new plane."""
        x, y, z = self.new.to_wcs(Vec3.from_deg_angle(degrees))
        return complex(x, y), z


@lru_cache(maxsize=16)
def flat(world: Move, up: bool = True) -> Plane:
    return Plane(world, Vec3(0, 0, 1 if up else -1), Vec3())


def turn_plane(part: Part, world: Move, code: int = 210) -> Plane:
    """The plane of a part, whose normal is rewritten."""
    xy, z = part.point(code, 0j, 1.0)
    if abs(xy) <= 1e-12 * abs(z):
        plane = flat(world, z >= 0)
        if plane.up < 0:
            part.set(code + 20, -z)
        return plane
    anchor, level = part.point(10)
    plane = Plane(
        world,
        Vec3(xy.real, xy.imag, z).normalize(),
        Vec3(anchor.real, anchor.imag, part.get(38, level)),
    )
    part.set_point(code, world.direction(xy), z)
    return plane
