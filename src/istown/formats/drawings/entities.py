"""The table of what each entity's group codes are. A type that is not here is never moved."""

import math
from collections.abc import Callable

from istown.formats.drawings import hatches, lettering, references
from istown.formats.drawings.planes import Plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

#: (the tags, their plane, a list to add the old positions to)
Handler = Callable[[Part, Plane, list[complex]], None]


def _circle(part: Part, plane: Plane, seen: list[complex]) -> None:
    (centre, z), radius = part.point(10), part.get(40)
    start, end = part.get(50), part.get(51, 360)
    sweep = (end - start) % 360 or 360
    ways = (math.radians(start + sweep * step / 12) for step in range(13))
    seen += [plane.place(centre + radius * complex(math.cos(a), math.sin(a)), z) for a in ways]
    apply(part, "local 10, length 40", plane)
    if part.record.kind == "ARC":
        first = plane.angle(end if plane.mirror else start)
        part.set(50, first, math.nan, beside=51)
        whole = abs(end - start) >= 360 and sweep == 360
        part.set(
            51,
            first + 360 if whole else plane.angle(start if plane.mirror else end),
            math.nan,
            beside=50,
        )


def _ellipse(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "point 10, vector 11", plane, seen)
    start, end = part.get(41), part.get(42, math.tau)
    if plane.mirror and not math.isclose(abs(end - start), math.tau, abs_tol=1e-9):
        part.set(41, -end % math.tau)
        part.set(42, -start % math.tau or math.tau, math.tau)


def _outline(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Some programs put the height at each vertex instead of in group 38."""
    apply(part, "flat 10, length 40 41 43, sense 42", plane, seen)
    if plane.lift and 38 not in part.codes and not any(map(part.at, part.every(30))):
        part.add(38, plane.lift, (part.find(10) or part.stop) - 1)


def _spline(part: Part, plane: Plane, seen: list[complex]) -> None:
    spline, helix = part.cut(part.marker(100, b"AcDbHelix"))
    apply(spline, "point 10 11, direction 12 13", plane, seen)
    apply(helix, "point 10 11, direction 12, length 40", plane)
    if helix.codes and plane.world.mirror:
        helix.set(290, int(not helix.get(290, 1)), 1)


def _shape(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "local 10, length 40, sense 51", plane, seen)
    part.set(50, (plane.angle(part.get(50)) + 180 * plane.mirror) % 360)
    part.set(41, part.get(41, 1) * (-1 if plane.mirror else 1), 1)


def _leader(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "point 10, vector 212 213, direction 211, length 40 41", plane, seen)
    if 211 not in part.codes:
        part.set_point(211, *plane.along(plane.angle(0)))


def _multiline(part: Part, plane: Plane, seen: list[complex]) -> None:
    """The sign of its scale says on which side its lines run."""
    apply(part, "point 10 11, direction 12 13, length 40 41 42, sense 40", plane, seen)
    for spot in part.spots(13) if plane.mirror else ():
        xy, z = part.read(spot)
        part.write(spot, -xy, -z)
    for line in part.split(74) if plane.mirror else ():
        line.set(41, -line.get(41))


def _underlay(part: Part, plane: Plane, seen: list[complex]) -> None:
    seen.append(plane.place(*part.point(10)))
    references.insert(part, plane, flipped=False)


def _mesh(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part.cut(part.find(93))[0], "point 10", plane, seen)


#: See `rules.apply`. POLYLINE, INSERT and MULTILEADER depend on other records, and are in `mover`.
ENTITIES: dict[str, str | Handler] = {
    "3DFACE": "point 10 11 12 13",
    "3DLINE": "point 10 11",
    "ACAD_TABLE": lettering.framed,
    "ARC": _circle,
    "ARC_DIMENSION": references.dimension,
    "ATTDEF": lettering.text,
    "ATTRIB": lettering.text,
    "CIRCLE": _circle,
    "DGNUNDERLAY": _underlay,
    "DIMENSION": references.dimension,
    "DWFUNDERLAY": _underlay,
    "ELLIPSE": _ellipse,
    "HATCH": hatches.hatch,
    "HELIX": _spline,
    "IMAGE": "point 10, vector 11 12",
    "LARGE_RADIAL_DIMENSION": references.dimension,
    "LEADER": _leader,
    "LIGHT": "point 10 11",
    "LINE": "point 10 11",
    "LWPOLYLINE": _outline,
    "MESH": _mesh,
    "MLINE": _multiline,
    "MPOLYGON": hatches.hatch,
    "MTEXT": lettering.mtext,
    "PDFREFERENCE": _underlay,
    "PDFUNDERLAY": _underlay,
    "POINT": "point 10, angle 50",
    "RAY": "point 10, direction 11",
    "SHAPE": _shape,
    "SOLID": "local 10 11 12 13",
    "SPLINE": _spline,
    "TEXT": lettering.text,
    "TOLERANCE": lettering.framed,
    "TRACE": "local 10 11 12 13",
    "WIPEOUT": "point 10, vector 11 12",
    "XLINE": "point 10, direction 11",
}
#: The points that are at the origin if they are left out.
_PLACED = (
    "ARC",
    "ATTDEF",
    "ATTRIB",
    "CIRCLE",
    "ELLIPSE",
    "INSERT",
    "MTEXT",
    "POINT",
    "TEXT",
    "VERTEX",
)
OMITTED: dict[str, tuple[int, ...]] = {**dict.fromkeys(_PLACED, (10,)), "LINE": (10, 11)}
_DIMENSION = "local 10, point 11 12 13"
#: An annotative entity has one of these objects for each scale: ACDB_*OBJECTCONTEXTDATA_CLASS.
CONTEXTS: dict[str, str | Handler] = {
    **dict.fromkeys(("ALDIM", "ANGDIM", "DMDIM", "ORDDIM", "RADIM", "RADIMLG"), _DIMENSION),
    "FCF": lettering.framed,
    "HATCHSCALE": hatches.pattern,
    "HATCHVIEW": hatches.pattern,
    "LEADER": "point 10, direction 11, vector 12 13",
    "MTEXT": lettering.mtext_reversed,
    "MTEXTATTRIBUTE": lettering.text,
    "TEXT": lettering.text,
}
#: In any entity's extended data.
EXTENDED = "point 1011, vector 1012, direction 1013, length 1041 1042"
