"""Finding one point that lies on an entity. Its group 10 is not always such a point."""

from ezdxf.math import Vec3

from istown.formats.drawings import hatches
from istown.formats.drawings.codes import ELEVATION, POINT
from istown.formats.drawings.tags import Part, Record
from istown.formats.drawings.text_line import TextLine


def anchor_of(part: Part, following: Record | None) -> Vec3:
    """Return a point of an entity, in the coordinates of the entity's plane.

    A polyline keeps its points in the records after it. `following` is the first of those.
    """
    kind = part.record.kind
    xy, z = part.point(POINT)
    z = z or part.get(ELEVATION)
    if kind == "POLYLINE" and following and following.kind == "VERTEX":
        xy, vertex_z = following.body().point(POINT)
        z = z or vertex_z
    elif kind in ("HATCH", "MPOLYGON"):
        xy = hatches.first_point(part)
    elif kind in ("TEXT", "ATTRIB", "ATTDEF"):
        line = TextLine(part)
        xy, z = line.position, line.elevation or z
    return Vec3(xy.real, xy.imag, z)
