"""Making a drawing's extents and views follow it."""

import cmath
import math

from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part, Record, Spot

#: The least and the greatest corner.
Extents = tuple[complex, complex]


def header(record: Record, extents: Extents, world: Move) -> None:
    low, high = extents
    corners = {b"$EXTMIN": low, b"$LIMMIN": low, b"$EXTMAX": high, b"$LIMMAX": high}
    for variable in record.whole().split(9):
        name = variable.text(9)
        if name in (*corners, b"$VIEWCTR"):
            _corner(variable, 10, corners.get(name, (low + high) / 2), world)
        elif name == b"$VIEWSIZE" and 40 in variable.codes:
            variable.set(40, _height(extents))


def layout(part: Part, extents: Extents, world: Move) -> None:
    own = part.cut(part.marker(100, b"AcDbLayout"))[1]
    if own.text(1) == b"MODEL":
        for code, corner in zip((10, 11, 14, 15), extents * 2, strict=True):
            _corner(own, code, corner, world)


def _corner(part: Part, code: int, corner: complex, world: Move) -> None:
    for spot in part.spots(code):
        z = part.at(spot[2])
        part.write(
            spot, corner, None if spot[2] is None else world.height(z) if abs(z) < 1e19 else 0
        )


def _height(extents: Extents) -> float:
    size = extents[1] - extents[0]
    return 1.1 * max(size.real, size.imag, 1)


def opening(part: Part, extents: Extents) -> None:
    """The view that a drawing opens in shows all of it, from above."""
    for code, value in (12, sum(extents).real / 2), (22, sum(extents).imag / 2):
        part.set(code, value)
    for code, z in (16, 1), (17, 0):
        for spot in part.spots(code):
            part.write(spot, 0j, z)
    part.set(45 if 45 in part.codes else 40, _height(extents))
    part.set(51, 0.0)


def named(part: Part, world: Move) -> None:
    if not int(part.get(70)) & 1:  # of paper space
        _follow(
            part, world, part.spot(10), part.spot(12), part.spot(11), part.find(50), part.find(40)
        )


def viewport(record: Record, world: Move) -> None:
    """R12 keeps the view in the extended data, by position."""
    part = record.body()
    old = record.whole().cut(record.whole().marker(1000, b"MVIEW"))[1]
    points, numbers = old.spots(1010), old.every(1040)
    if len(points) > 1 and len(numbers) > 3:
        _follow(
            old, world, (numbers[2], numbers[3], None), points[0], points[1], numbers[0], numbers[1]
        )
    if 12 in part.codes:
        _follow(
            part, world, part.spot(12), part.spot(17), part.spot(16), part.find(51), part.find(45)
        )


def _follow(
    part: Part,
    world: Move,
    centre: Spot | None,
    target: Spot | None,
    eye: Spot | None,
    twist: int | None,
    height: int | None,
) -> None:
    """Point a view at the same ground, and turn it with the drawing."""
    aim, level = part.read(target) if target else (0j, 0.0)
    if height is not None:
        part.put(height, part.at(height) * world.scale)
    if eye and part.read(eye)[0]:
        part.write(eye, world.vector(part.read(eye)[0]))
        code = 17 if part.record.kind == "VIEWPORT" else 12
        new = world.point(aim), world.height(level)
        if target:
            part.write(target, *new)
        else:
            part.set_point(code, *new)
    elif centre:
        old = part.at(twist)
        middle = world.point(aim + part.read(centre)[0] * cmath.rect(1, -math.radians(old)))
        turn = 0.0 if world.mirror else (old - world.turn) % 360
        part.write(centre, middle * cmath.rect(1, math.radians(turn)))
        if target:
            part.write(target, 0j, world.height(level))
        if twist is None:
            part.set(51 if part.record.kind == "VIEWPORT" else 50, turn, beside=12)
        else:
            part.put(twist, turn)
