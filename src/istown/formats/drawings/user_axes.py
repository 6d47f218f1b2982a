"""Making user coordinate systems (UCS) and the base point follow the drawing."""

from istown.formats.drawings.codes import POINT
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part

#: The codes of a UCS's origin, x axis and y axis.
IN_TABLE, IN_VIEW, IN_LAYOUT = (10, 11, 12), (110, 111, 112), (13, 16, 17)
_IN_HEADER = b"$UCSORG", b"$UCSXDIR", b"$UCSYDIR"
#: The origin, the x axis and the y axis of the drawing's own coordinates.
_WORLD = 0, 1, 1j
#: In drawing units. Two points or axes that are nearer than this count as the same.
_TOLERANCE_UNITS = 1e-9


def follow(part: Part, codes: tuple[int, int, int], world: Move) -> None:
    """Move the UCS whose origin, x axis and y axis have these group codes."""
    _follow([(part, code) for code in codes], world)


def follow_in_header(variables: dict[bytes, Part], world: Move) -> None:
    """Move the current UCS and the base point, which are variables of the header."""
    if all(name in variables for name in _IN_HEADER):
        _follow([(variables[name], POINT) for name in _IN_HEADER], world)
    if base := variables.get(b"$INSBASE"):
        old = base.point(POINT)
        if (new := moved_base(*old, world)) != old:
            base.set_point(POINT, *new)


def moved_base(xy: complex, z: float, world: Move) -> tuple[complex, float]:
    """Return a drawing's new base point. One at the origin stays there."""
    if abs(xy) > _TOLERANCE_UNITS:
        return world.point(xy), world.height(z)
    return xy, z


def _follow(tags: list[tuple[Part, int]], world: Move) -> None:
    """Move a UCS, unless it lacks a tag or is the same as the drawing's own axes.

    In a mirrored drawing its y axis is reversed, so that its z axis still points up.
    """
    if any(code not in part.codes for part, code in tags):
        return
    old = [part.point(code) for part, code in tags]
    if all(abs(xy - same) < _TOLERANCE_UNITS for (xy, _), same in zip(old, _WORLD, strict=True)):
        return
    (origin, height), (x_axis, x_rise), (y_axis, y_rise) = old
    if world.mirror:
        y_axis, y_rise = -y_axis, -y_rise
    new = [
        (world.point(origin), world.height(height)),
        (world.direction(x_axis), x_rise),
        (world.direction(y_axis), y_rise),
    ]
    for (part, code), (xy, z) in zip(tags, new, strict=True):
        part.set_point(code, xy, z)
