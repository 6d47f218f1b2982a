"""What each kind of group code means, and moving the tags of a part by that."""

from functools import cache

from istown.formats.drawings.planes import Move, Plane
from istown.formats.drawings.tags import Part


@cache
def _parsed(rule: str) -> list[tuple[str, int]]:
    clauses = [clause.split() for clause in rule.split(",") if clause]
    return [(kind, int(code)) for kind, *codes in clauses for code in codes]


def apply(part: Part, rule: str, plane: Plane, seen: list[complex] | None = None) -> None:
    """Move the tags that a rule names, as in "point 10 11, length 40". `seen` gains the points.

    point      a position in the drawing       local   a position in the entity's plane
    vector     an offset in the drawing        flat    the same, with no height of its own
    direction  a way in the drawing            offset  an offset in the entity's plane
    length     scaled                          angle   in degrees, in the entity's plane
    sense      changes sign in a mirror        height  a level in the entity's plane
    """
    world = plane.world
    for kind, code in _parsed(rule):
        if code not in part.codes:
            continue
        if kind in ("point", "local", "flat"):
            _positions(part, code, world if kind == "point" else plane, kind == "flat", seen)
        elif kind in ("vector", "direction", "offset"):
            change = {"vector": world.vector, "direction": world.direction, "offset": plane.vector}
            for spot in part.spots(code):
                xy, z = part.read(spot)
                part.write(spot, change[kind](xy), z * world.scale if kind == "vector" else None)
        elif kind != "sense" or plane.mirror:
            for at in part.every(code):
                old = part.at(at)
                if kind == "length":
                    part.put(at, old * world.scale if old < 1e19 else old)
                else:
                    part.put(
                        at,
                        -old
                        if kind == "sense"
                        else plane.angle(old)
                        if kind == "angle"
                        else plane.height(old),
                    )


def _positions(part: Part, code: int, move: Move, flat: bool, seen: list[complex] | None) -> None:
    # Old files keep the height in group 38, and a z of 0 beside that means nothing.
    level = flat or 38 in part.codes
    for spot in part.spots(code):
        xy, z = part.read(spot)
        part.write(spot, move.point(xy), None if level and not z else move.height(z))
        if seen is not None:
            seen.append(move.place(xy, z) if isinstance(move, Plane) else xy)
