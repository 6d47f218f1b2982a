"""The table of what each entity's group codes are. A type that is not here is never moved."""

import math
from collections.abc import Callable

from istown.formats.drawings import hatches, lettering, references
from istown.formats.drawings.codes import (
    ELEVATION,
    POINT,
    POINT_Z,
    ROTATION,
    SECOND_POINT,
    SUBCLASS,
)
from istown.formats.drawings.dimensions import dimension
from istown.formats.drawings.planes import Plane, is_full_circle
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import NO_DEFAULT, Part

#: Moves an entity. It takes the tags, their plane, and a list to add the old positions to.
Handler = Callable[[Part, Plane, list[complex]], None]

_RADIUS, _START_ANGLE, _END_ANGLE = 40, 50, 51
_ELLIPSE_START, _ELLIPSE_END = 41, 42
_HELIX_AXIS, _HELIX_TURN_HEIGHT, _HELIX_IS_RIGHT_HANDED = 12, 42, 290
_SHAPE_X_SCALE = 41
_LEADER_HORIZONTAL = 211
_MLINE_MITER, _MLINE_ELEMENT, _MLINE_OFFSET = 13, 74, 41
_MESH_FACES = 93
#: A circle or an arc is measured at the ends of this many equal steps.
_ARC_STEPS = 12
#: An ellipse is whole if its start and end are a full turn apart, within this tolerance.
_WHOLE_ELLIPSE_TOLERANCE_RADIANS = 1e-4


def _circle(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move a circle or an arc."""
    (centre, z), radius = part.point(POINT), part.get(_RADIUS)
    start, end = part.get(_START_ANGLE), part.get(_END_ANGLE, 360)
    sweep = (end - start) % 360 or 360
    angles = (math.radians(start + sweep * step / _ARC_STEPS) for step in range(_ARC_STEPS + 1))
    seen += [plane.place(centre + radius * complex(math.cos(a), math.sin(a)), z) for a in angles]
    apply(part, "local 10, length 40", plane)
    if part.record.kind == "ARC":
        _turn_arc(part, plane, start, end)


def _turn_arc(part: Part, plane: Plane, start: float, end: float) -> None:
    """Turn the start and end angles of an arc.

    An arc runs counter-clockwise, so its ends change places when it is mirrored.
    """
    is_whole = is_full_circle(start, end)
    if plane.mirror:
        start, end = end, start
    new_start = plane.angle(start)
    new_end = new_start + 360 if is_whole else plane.angle(end)
    part.set(_START_ANGLE, new_start, NO_DEFAULT, beside=_END_ANGLE)
    part.set(_END_ANGLE, new_end, NO_DEFAULT, beside=_START_ANGLE)


def _ellipse(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "point 10, vector 11", plane, seen)
    start, end = part.get(_ELLIPSE_START), part.get(_ELLIPSE_END, math.tau)
    if plane.mirror and not math.isclose(
        abs(end - start), math.tau, abs_tol=_WHOLE_ELLIPSE_TOLERANCE_RADIANS
    ):
        part.set(_ELLIPSE_START, -end % math.tau)
        part.set(_ELLIPSE_END, -start % math.tau or math.tau, default=math.tau)


def _lightweight_polyline(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move an LWPOLYLINE, and give it an elevation if it needs one.

    Some programs put the height at each vertex. Such a polyline gets no elevation.
    """
    apply(part, "flat 10, length 40 41 43, sense 42", plane, seen)
    if (
        plane.height_offset
        and ELEVATION not in part.codes
        and not any(map(part.at, part.every(POINT_Z)))
    ):
        part.add(ELEVATION, plane.height_offset, after=(part.find(POINT) or part.stop) - 1)


def _spline(part: Part, plane: Plane, seen: list[complex]) -> None:
    spline, helix = part.cut(part.marker(SUBCLASS, b"AcDbHelix"))
    apply(spline, "point 10 11, direction 12 13", plane, seen)
    if helix.codes:
        _helix(helix, plane)


def _helix(helix: Part, plane: Plane) -> None:
    """Move the tags that a helix has and a spline does not.

    Heights are not scaled, so an upright helix keeps the height of its turns.
    """
    axis_xy, axis_z = helix.point(_HELIX_AXIS)
    if axis_xy and (at := helix.find(_HELIX_TURN_HEIGHT)) is not None:
        old_length = math.hypot(abs(axis_xy), axis_z)
        new_length = math.hypot(abs(axis_xy) * plane.world.scale, axis_z)
        helix.put(at, helix.at(at) * new_length / old_length)
    apply(helix, "point 10 11, direction 12, length 40", plane)
    if plane.world.mirror:
        helix.set(_HELIX_IS_RIGHT_HANDED, int(not helix.get(_HELIX_IS_RIGHT_HANDED, 1)), default=1)


def _shape(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "local 10, length 40, sense 51", plane, seen)
    rotation, x_scale = plane.angle(part.get(ROTATION)), part.get(_SHAPE_X_SCALE, 1)
    if plane.mirror:
        rotation, x_scale = rotation + 180, -x_scale
    part.set(ROTATION, rotation % 360)
    part.set(_SHAPE_X_SCALE, x_scale, default=1)


def _leader(part: Part, plane: Plane, seen: list[complex]) -> None:
    apply(part, "point 10, vector 212 213, direction 211, length 40 41", plane, seen)
    if _LEADER_HORIZONTAL not in part.codes:
        part.set_point(_LEADER_HORIZONTAL, *plane.along(plane.angle(0)))


def _multiline(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move an MLINE. The sign of its scale says on which side its lines run."""
    apply(part, "point 10 11, direction 12 13, length 40 41 42, sense 40", plane, seen)
    if plane.mirror:
        for miter in part.spots(_MLINE_MITER):
            xy, z = part.read(miter)
            part.write(miter, -xy, -z)
        for element in part.split(_MLINE_ELEMENT):
            element.set(_MLINE_OFFSET, -element.get(_MLINE_OFFSET))


def _mesh(part: Part, plane: Plane, seen: list[complex]) -> None:
    vertices, _ = part.cut_at(_MESH_FACES)
    apply(vertices, "point 10", plane, seen)


#: `rules` says what the words mean. POLYLINE, INSERT and MULTILEADER depend on other records,
#: and are in `mover`.
ENTITIES: dict[str, str | Handler] = {
    "3DFACE": "point 10 11 12 13",
    "3DLINE": "point 10 11",
    "ACAD_TABLE": lettering.framed,
    "ARC": _circle,
    "ARC_DIMENSION": dimension,
    "ATTDEF": lettering.text,
    "ATTRIB": lettering.text,
    "CIRCLE": _circle,
    "DGNUNDERLAY": references.underlay,
    "DIMENSION": dimension,
    "DWFUNDERLAY": references.underlay,
    "ELLIPSE": _ellipse,
    "HATCH": hatches.hatch,
    "HELIX": _spline,
    "IMAGE": "point 10, vector 11 12",
    "LARGE_RADIAL_DIMENSION": dimension,
    "LEADER": _leader,
    "LIGHT": "point 10 11",
    "LINE": "point 10 11",
    "LWPOLYLINE": _lightweight_polyline,
    "MESH": _mesh,
    "MLINE": _multiline,
    "MPOLYGON": hatches.hatch,
    "MTEXT": lettering.mtext,
    "PDFREFERENCE": references.underlay,
    "PDFUNDERLAY": references.underlay,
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
#: The entities whose point is at the origin if the file leaves it out.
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
OMITTED: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(_PLACED, (POINT,)),
    "LINE": (POINT, SECOND_POINT),
}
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
