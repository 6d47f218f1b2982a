"""Moving HATCH and MPOLYGON. In these, the meaning of a group code depends on its position."""

from collections.abc import Iterator

from istown.formats.drawings.codes import POINT
from istown.formats.drawings.planes import Plane, is_full_circle
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

_PATH_COUNT, _PATH_TYPE, _EDGE_TYPE = 91, 92, 72
_IS_POLYLINE = 2
#: The hatch style, the pattern type and the count of seed points. Any of them ends the paths.
_AFTER_PATHS = 75, 76, 98
_MPOLYGON_OFFSET = 11
_START_ANGLE, _END_ANGLE, _IS_COUNTER_CLOCKWISE = 50, 51, 73
_LINE_ANGLE, _LINE_BASE, _LINE_OFFSET = 53, (43, 44), (45, 46)
_IS_GRADIENT, _GRADIENT_ANGLE = 450, 460

_POLYLINE, _LINE, _ARC, _ELLIPSE, _SPLINE = range(5)
_EDGE_RULES = {
    _POLYLINE: "flat 10, sense 42",
    _LINE: "flat 10 11",
    _ARC: "flat 10, length 40",
    _ELLIPSE: "flat 10, offset 11",
    _SPLINE: "flat 10 11, offset 12 13",
}


def hatch(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move the boundary paths and the fill of a HATCH or an MPOLYGON."""
    head, paths, fill = _sections(part)
    xy, elevation = head.point(POINT)
    if plane.height(elevation) != elevation:
        head.set_point(POINT, xy, plane.height(elevation))
    offset = _offset(fill)
    for edge, kind in _edges(paths):
        seen += [plane.place(edge.read_xy(spot) + offset, 0) for spot in edge.spots(POINT)]
        rule = _EDGE_RULES.get(kind, _EDGE_RULES[_POLYLINE])
        apply(edge, rule.replace("flat", "offset") if offset else rule, plane)
        if kind in (_ARC, _ELLIPSE):
            _sweep(edge, plane, turns=kind == _ARC)
    apply(fill, "flat 10 11" if offset else "flat 10", plane)
    pattern(fill, plane)


def first_point(part: Part) -> complex:
    """Return the first point of the boundary paths, in the entity's plane."""
    _, paths, fill = _sections(part)
    return paths.xy(POINT) + _offset(fill)


def _sections(part: Part) -> tuple[Part, Part, Part]:
    """Split a hatch into the tags before the boundary paths, the paths, and the fill."""
    head, rest = part.cut_at(_PATH_COUNT)
    ends = [at for at in map(rest.find, _AFTER_PATHS) if at is not None]
    return head, *rest.cut(min(ends, default=None))


def _offset(fill: Part) -> complex:
    """Return the offset of an MPOLYGON, or 0 for a HATCH.

    The vertices are measured from the offset. So if there is one, only the offset is shifted.
    """
    return fill.xy(_MPOLYGON_OFFSET) if fill.record.kind == "MPOLYGON" else 0


def _edges(paths: Part) -> Iterator[tuple[Part, int]]:
    """Yield each edge of the paths with its type. A polyline path counts as one edge."""
    for path in paths.split(_PATH_TYPE):
        if int(path.get(_PATH_TYPE)) & _IS_POLYLINE:
            yield path, _POLYLINE
        else:
            for edge in path.split(_EDGE_TYPE):
                yield edge, int(edge.get(_EDGE_TYPE))


def _sweep(edge: Part, plane: Plane, turns: bool) -> None:
    """Set the direction of a curved edge, and turn its angles if `turns` is true.

    A clockwise edge stores its angles mirrored. The angles of an ellipse are measured from its own
    axis, so they need no turn.
    """
    counter_clockwise = bool(edge.get(_IS_COUNTER_CLOCKWISE, 1)) != plane.mirror
    edge.set(_IS_COUNTER_CLOCKWISE, int(counter_clockwise), default=1)
    start, end = edge.get(_START_ANGLE), edge.get(_END_ANGLE, 360)
    if turns and abs(end - start) < 360 and not is_full_circle(start, end):
        turn = plane.turn if counter_clockwise else -plane.turn
        for code in _START_ANGLE, _END_ANGLE:
            edge.set(code, (edge.get(code) + turn) % 360)


def pattern(part: Part, plane: Plane, seen: list[complex] | None = None) -> None:
    """Move the pattern lines of a fill, and turn its gradient."""
    apply(part, "angle 52 53, length 41 49", plane)
    for line in part.split(_LINE_ANGLE):
        for (x, y), change in (_LINE_BASE, plane.point), (_LINE_OFFSET, plane.vector):
            new = change(complex(line.get(x), line.get(y)))
            line.set(x, new.real)
            line.set(y, new.imag)
    if _GRADIENT_ANGLE in part.codes and part.get(_IS_GRADIENT):
        part.set(_GRADIENT_ANGLE, plane.radians(part.get(_GRADIENT_ANGLE)))
