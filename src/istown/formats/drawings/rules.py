"""What each kind of group code means, and moving the tags of a part by that."""

from collections.abc import Callable
from functools import cache

from istown.formats.drawings.codes import ELEVATION, UNSET
from istown.formats.drawings.planes import Move, Plane
from istown.formats.drawings.tags import Part

#: It takes the tags, the code to move, their plane, and a list to add the old positions to.
_TagMover = Callable[[Part, int, Plane, list[complex]], None]


def apply(part: Part, rule: str, plane: Plane, seen: list[complex] | None = None) -> None:
    """Move the tags that a rule names, such as "point 10 11, length 40".

    The old positions are added to `seen`.
    """
    for move, code in _parsed(rule):
        if code in part.codes:
            move(part, code, plane, [] if seen is None else seen)


@cache
def _parsed(rule: str) -> list[tuple[_TagMover, int]]:
    clauses = [clause.split() for clause in rule.split(",")]
    return [(_KINDS[kind], int(code)) for kind, *codes in clauses for code in codes]


def _point(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """Move a position that is in the coordinates of the drawing."""
    points, _ = part.move_points(code, plane.world.point, z_rule(part, plane.world))
    seen += points


def _local(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """Move a position that is in the coordinates of the entity's plane."""
    points, heights = part.move_points(code, plane.point, z_rule(part, plane))
    seen += map(plane.place, points, heights)


def _flat(part: Part, code: int, plane: Plane, seen: list[complex]) -> None:
    """Move a position in the entity's plane whose height is kept elsewhere. A z of 0 stays."""
    points, heights = part.move_points(code, plane.point, plane.height_if_given)
    seen += map(plane.place, points, heights)


def z_rule(part: Part, move: Move) -> Callable[[float], float]:
    """Return what gives the new z of a point, in a part that may have its own elevation."""
    return move.height_if_given if ELEVATION in part.codes else move.height


def _vector(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Turn and scale an offset that is in the coordinates of the drawing."""
    for spot in part.spots(code):
        xy, z = part.read(spot)
        part.write(spot, plane.world.vector(xy), z * plane.world.scale)


def _direction(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Turn a direction that is in the coordinates of the drawing."""
    for spot in part.spots(code):
        xy, _z = part.read(spot)
        part.write(spot, plane.world.direction(xy))


def _offset(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Turn and scale an offset that is in the coordinates of the entity's plane."""
    for spot in part.spots(code):
        xy, _z = part.read(spot)
        part.write(spot, plane.vector(xy))


def _length(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Scale a length, unless it is marked as not set."""
    for at in part.every(code):
        if (old := part.at(at)) < UNSET:
            part.put(at, old * plane.world.scale)


def _angle(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Turn an angle in the entity's plane. It is in degrees."""
    for at in part.every(code):
        part.put(at, plane.angle(part.at(at)))


def _sense(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Change the sign of a number if the entity's plane is mirrored."""
    if plane.mirror:
        for at in part.every(code):
            part.put(at, -part.at(at))


def _height(part: Part, code: int, plane: Plane, _: list[complex]) -> None:
    """Move a height that is in the coordinates of the entity's plane."""
    for at in part.every(code):
        part.put(at, plane.height(part.at(at)))


_KINDS: dict[str, _TagMover] = {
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
