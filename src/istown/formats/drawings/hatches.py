"""HATCH and MPOLYGON, in which a group code's meaning depends on where it stands."""

import math

from istown.formats.drawings.planes import Plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

#: By the type of an edge: a line, an arc, part of an ellipse, a spline.
_EDGES = {
    1: "flat 10 11",
    2: "flat 10, length 40",
    3: "flat 10, offset 11",
    4: "flat 10 11, offset 12 13",
}


def hatch(part: Part, plane: Plane, seen: list[complex]) -> None:
    head, rest = part.cut(part.find(91))
    after = [at for code in (75, 76, 98) if (at := rest.find(code)) is not None]
    paths, fill = rest.cut(min(after, default=None))
    if (level := plane.height(head.get(30))) != head.get(30):
        head.set_point(10, head.point(10)[0], level)
    # An MPOLYGON's vertices count from its offset, which then takes the shift.
    offset = fill.point(11)[0] if part.record.kind == "MPOLYGON" else 0
    found: list[complex] = []
    for path in paths.split(92):
        edges = (
            [(path, 0)] if int(path.get(92)) & 2 else [(e, int(e.get(72))) for e in path.split(72)]
        )
        for edge, kind in edges:
            rule = _EDGES.get(kind, "flat 10, sense 42")
            found += [
                plane.place(edge.read(spot)[0] + offset, head.get(30)) for spot in edge.spots(10)
            ]
            apply(edge, rule.replace("flat", "offset") if offset else rule, plane)
            if kind in (2, 3):
                _sweep(edge, plane, turns=kind == 2)
    seen += found
    apply(fill, "flat 10 11" if offset else "flat 10", plane)
    pattern(fill, plane)


def _sweep(edge: Part, plane: Plane, turns: bool) -> None:
    """A clockwise edge stores its angles mirrored, and an ellipse's count from its own axis."""
    forwards = bool(edge.get(73, 1)) != plane.mirror
    edge.set(73, int(forwards), 1)
    if turns and abs(edge.get(51, 360) - edge.get(50)) < 360:
        for code in 50, 51:
            edge.set(code, (edge.get(code) + (plane.turn if forwards else -plane.turn)) % 360)


def pattern(part: Part, plane: Plane, seen: list[complex] | None = None) -> None:
    apply(part, "angle 52 53, length 41 49", plane)
    for line in part.split(53):
        for x, y, change in (43, 44, plane.point), (45, 46, plane.vector):
            new = change(complex(line.get(x), line.get(y)))
            line.set(x, new.real)
            line.set(y, new.imag)
    if 460 in part.codes and part.get(450):
        part.set(460, math.radians(plane.angle(math.degrees(part.get(460)))))
