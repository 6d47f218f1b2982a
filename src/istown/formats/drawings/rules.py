"""What each kind of group code means, and moving the tags of a part by that."""

from collections.abc import Callable
from functools import cache

from istown.formats.drawings.codes import ELEVATION, UNSET
from istown.formats.drawings.planes import Move, Plane
from istown.formats.drawings.tags import Part

#: (the tags, the code, their plane, a list to add the old positions to)
_Mover = Callable[[Part, int, Plane, list[complex]], None]


def apply(part: Part, rule: str, plane: Plane, seen: list[complex] | None = None) -> None:
    """Move the tags that a rule names, as in "point 10 11, length 40". `seen` gains the points."""
    for move, code in _parsed(rule):
        if code in part.codes:
            move(part, code, plane, [] if seen is None else seen)


@cache
def _parsed(rule: str) -> list[tuple[_Mover, int]]:
    clauses = [clause.split() for clause in rule.split(",")]
    return [(_KINDS[kind], int(code)) for kind, *codes in clauses for code in codes]


def _point(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """A position in the drawing."""
    seen += [xy for xy, _ in _move_positions(part, code, plane.world, ELEVATION in part.codes)]


def _local(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """A position in the entity's plane."""
    old = _move_positions(part, code, plane, ELEVATION in part.codes)
    seen += [plane.place(xy, z) for xy, z in old]


def _flat(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """A position in the entity's plane, with no height of its own."""
    old = _move_positions(part, code, plane, has_elevation=True)
    seen += [plane.place(xy, z) for xy, z in old]


def _move_positions(
    part: Part, code: int, move: Move, has_elevation: bool
) -> list[tuple[complex, float]]:
    """Returns the old ones. Where the height is kept elsewhere, a z of 0 means nothing."""
    old = []
    for spot in part.spots(code):
        xy, z = position = part.read(spot)
        part.write(spot, move.point(xy), None if has_elevation and not z else move.height(z))
        old.append(position)
    return old


def _vector(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """An offset in the drawing."""
    for spot in part.spots(code):
        xy, z = part.read(spot)
        part.write(spot, plane.world.vector(xy), z * plane.world.scale)


def _direction(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """A way in the drawing."""
    for spot in part.spots(code):
        xy, _z = part.read(spot)
        part.write(spot, plane.world.direction(xy))


def _offset(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """An offset in the entity's plane."""
    for spot in part.spots(code):
        xy, _z = part.read(spot)
        part.write(spot, plane.vector(xy))


def _length(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    for at in part.every(code):
        if (old := part.at(at)) < UNSET:
            part.put(at, old * plane.world.scale)


def _angle(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """In degrees, in the entity's plane."""
    for at in part.every(code):
        part.put(at, plane.angle(part.at(at)))


def _sense(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """A number that changes sign in a mirror."""
    if plane.mirror:
        for at in part.every(code):
            part.put(at, -part.at(at))


def _height(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """A level in the entity's plane."""
    for at in part.every(code):
        part.put(at, plane.height(part.at(at)))


_KINDS: dict[str, _Mover] = {
    "point": _point,
    "local": _local,
    "flat": _flat,
    "vector": _vector,
    "direction": _direction,
    "offset": _offset,
    "length": _length,
    "angle": _angle,
    "sense": _sense,
    "height": _height,
}
