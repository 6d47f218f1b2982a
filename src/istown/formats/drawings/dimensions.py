"""Moving dimensions. The picture of a dimension is a block, which is moved like model space."""

from istown.formats.drawings.codes import FLAGS, POINT, ROTATION
from istown.formats.drawings.planes import Plane
from istown.formats.drawings.rules import apply
from istown.formats.drawings.tags import Part

#: The bits of the flags that hold the type, and then the types, from the DXF reference.
_TYPE_BITS = 7
_ROTATED, _ALIGNED, _ANGULAR, _DIAMETER, _RADIUS, _ANGULAR_3_POINT, _ORDINATE = range(7)
_MEASURED_POINT = 13
_START_ANGLE, _END_ANGLE, _MEASUREMENT = 40, 41, 42
_HORIZONTAL_DIRECTION, _TEXT_ROTATION = 51, 53


def dimension(part: Part, plane: Plane, seen: list[complex]) -> None:
    """Move the points, angles and lengths of a dimension."""
    kind = int(part.get(FLAGS)) & _TYPE_BITS
    has_measured_point = kind in (_ROTATED, _ALIGNED, _ANGULAR_3_POINT, _ORDINATE)
    seen.append(part.xy(_MEASURED_POINT if has_measured_point else POINT))
    apply(part, "point 10 13 14 15 17, local 11 16, offset 12, sense 52", plane)
    is_plain = part.record.kind == "DIMENSION"
    if is_plain and kind == _ROTATED:
        part.set(ROTATION, plane.angle(part.get(ROTATION)), beside=_MEASURED_POINT)
    if part.get(_TEXT_ROTATION):
        part.set(_TEXT_ROTATION, plane.readable(part.get(_TEXT_ROTATION)))
    # This angle is stored negated.
    part.set(_HORIZONTAL_DIRECTION, -plane.readable(-part.get(_HORIZONTAL_DIRECTION)) % 360)
    if part.record.kind == "ARC_DIMENSION":
        _turn_ends(part, plane)
    measures_angle = is_plain and kind in (_ANGULAR, _ANGULAR_3_POINT)
    if is_plain and not measures_angle:
        apply(part, "length 40", plane)
    if not measures_angle and part.get(_MEASUREMENT) > 0:  # it is -1 if it was not measured
        apply(part, "length 42", plane)


def is_ordinate(part: Part) -> bool:
    """Return whether a dimension states the x or the y of a point."""
    return int(part.get(FLAGS)) & _TYPE_BITS == _ORDINATE


def _turn_ends(part: Part, plane: Plane) -> None:
    """Turn the start and end angles of an arc dimension, unless both are 0."""
    start, end = part.get(_START_ANGLE), part.get(_END_ANGLE)
    if start == end == 0:
        return
    if plane.mirror:
        start, end = end, start
    part.set(_START_ANGLE, plane.radians(start))
    part.set(_END_ANGLE, plane.radians(end))
