"""Whatever shows a block: block references, dimensions and multileaders.

Mirrored, a block with text would show it from behind. So such a block is itself redefined as
its mirror image, and each reference to it is mirrored back.
"""

import cmath
import math

from istown.formats.drawings.planes import Plane, turn_plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part


def placing(
    plane: Plane, degrees: float, x: float, y: float, flipped: bool
) -> tuple[float, float, float, bool]:
    """A reference's new rotation and scales, and whether it was turned to keep them positive."""
    degrees = plane.angle(degrees) + 180 * plane.mirror
    x, y = x * plane.scale * (-1 if plane.mirror != flipped else 1), y * plane.scale
    about = plane.world.mirror and x < 0 and y < 0
    return ((degrees + 180) % 360, -x, -y, True) if about else (degrees % 360, x, y, False)


def insert(part: Part, plane: Plane, flipped: bool) -> None:
    """Also an underlay, which is never redefined."""
    rotation, x, y, about = placing(plane, part.get(50), part.get(41, 1), part.get(42, 1), flipped)
    apply(part, "local 10", plane)
    for code, value in (41, x), (42, y), (43, part.get(43, 1) * plane.up):
        part.set(code, value, 1)
    part.set(50, rotation)
    for code, reverse in (44, plane.mirror != about), (45, about):
        part.set(code, part.get(code) * plane.scale * (-1 if reverse else 1))


def footprint(part: Part, plane: Plane) -> tuple[complex, complex, complex]:
    """Where a reference puts its block's base point, and its two axes."""
    xy, z = part.point(10)
    way, origin = cmath.rect(1, math.radians(part.get(50))), plane.place(xy, z)
    x, y = way * part.get(41, 1), 1j * way * part.get(42, 1)
    return origin, plane.place(xy + x, z) - origin, plane.place(xy + y, z) - origin


def clip(part: Part) -> None:
    """An XCLIP of a redefined block. Its first matrix leads to the block's coordinates."""
    for at in part.every(40)[-24:][:4]:
        part.put(at, -part.at(at))


def dimension(part: Part, plane: Plane, seen: list[complex]) -> None:
    kind, name = int(part.get(70)) & 7, part.record.kind
    seen.append(part.point(13 if kind in (0, 1, 5, 6) else 10)[0])
    apply(part, "point 10 13 14 15 17, local 11 16, offset 12, sense 52", plane)
    if name == "DIMENSION" and kind == 0:
        part.set(50, plane.angle(part.get(50)), beside=13)
    if part.get(53):
        part.set(53, plane.readable(part.get(53)))
    part.set(51, -plane.readable(-part.get(51)) % 360)
    if name == "ARC_DIMENSION" and (ends := [part.get(40), part.get(41)]) != [0, 0]:
        for code, end in zip((40, 41), ends[:: -1 if plane.mirror else 1], strict=True):
            part.set(code, math.radians(plane.angle(math.degrees(end))))
    elif kind not in (2, 5) and name == "DIMENSION":
        apply(part, "length 40" + " 42" * (part.get(42) > 0), plane)


def multileader(part: Part, plane: Plane, seen: list[complex], flipped: bool) -> None:
    rest = part.cut(part.marker(300, b"CONTEXT_DATA"))[1]
    context, style = rest.cut(rest.find(301))
    content, leaders = context.cut(context.find(302))
    for leader in leaders.split(302):
        head, lines = leader.cut(leader.find(304))
        apply(head, "point 10 12 13, direction 11, length 40", plane)
        apply(lines, "point 10 11 12, length 40", plane, seen)
    seen.append(content.point(10)[0])
    apply(content, "point 10 12 15 110, length 41 43 44 140 142 143 144 145", plane)
    apply(style, "length 41 42", plane)
    if 111 in content.codes:
        new = plane.readable(plane.angle_of(*content.point(111)))
        content.set_point(111, *plane.along(new))
        content.set_point(112, *plane.along(new + 90))
    if 13 in content.codes:
        own = turn_plane(content, plane.world, 11)
        old = own.angle_of(*content.point(13))
        content.set_point(13, *own.along(own.readable(old)))
        content.set(42, math.radians(own.readable(old)))
        if own.backwards(own.angle(old)) and 1 <= content.get(171) <= 3:
            content.set(171, 4 - int(content.get(171)))  # left for right
    if 15 in content.codes:
        own = turn_plane(content, plane.world, 14)
        for each, scales, angle in (content, 16, 46), (style, 10, 43):
            size, z = each.point(scales, 1 + 1j, 1)
            new, x, y, _ = placing(
                own, math.degrees(each.get(angle)), size.real, size.imag, flipped
            )
            if each.codes:
                each.set_point(scales, complex(x, y), z)
                each.set(angle, math.radians(new))
        _matrix(content, plane, flipped)


def _matrix(content: Part, plane: Plane, flipped: bool) -> None:
    """The block's whole placing, row by row, where a program has stored it."""
    cells, world = content.every(47), plane.world
    if len(cells) == 16 and (content.at(cells[3]) or content.at(cells[7])):
        for column, (x, y) in enumerate(zip(cells[:4], cells[4:8], strict=True)):
            old = complex(content.at(x), content.at(y)) * (-1 if flipped and not column else 1)
            new = world.point(old) if column == 3 else world.vector(old)
            content.write((x, y, None), new)
        content.put(cells[11], world.height(content.at(cells[11])))
