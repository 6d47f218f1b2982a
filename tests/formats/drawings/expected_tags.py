"""DXF tags, each with the value that it must have after a conversion.

The new values come from the report's formula and the DXF reference, and nothing from istown.
"""

import math
from pathlib import Path
from typing import NamedTuple

from drawing_support import HEIGHTS, LIFT, by_formula
from support import converted


class Tag(NamedTuple):
    code: int
    old: float | str
    new: float | str


def same(code, *values):
    return [Tag(code, value, value) for value in values]


def changed(code, old, new):
    return [Tag(code, old, new)]


def _axes(code, old, new):
    return [Tag(code + 10 * axis, *pair) for axis, pair in enumerate(zip(old, new, strict=True))]


def unit(degrees):
    return math.cos(math.radians(degrees)), math.sin(math.radians(degrees))


class Formula:
    """A conversion from "isa" or "isa:map" to ISN93, with heights.

    A method that takes a group code returns a list of tags.
    """

    def __init__(self, source):
        self.source, self.mirrors = source, source == "isa:map"
        self.scale = math.hypot(*self.new_vector(1, 0))

    def new_point(self, x, y):
        return by_formula(self.source, [(x, y)])[0]

    def new_vector(self, x, y):
        return (self.new_point(1000 * x, 1000 * y) - self.new_point(0, 0)) / 1000

    def new_angle(self, degrees):
        x, y = self.new_vector(*unit(degrees))
        return math.degrees(math.atan2(y, x)) % 360

    def new_text_angle(self, degrees):
        """Mirrored text lies along the same line, and reads from left to right."""
        new = self.new_angle(degrees)
        return (new + 180) % 360 if self.mirrors and 90 < new < 270 else new

    def either(self, plain, mirrored):
        return mirrored if self.mirrors else plain

    def point(self, code, x, y, *z):
        return _axes(code, (x, y, *z), (*self.new_point(x, y), *(each + LIFT for each in z)))

    def points(self, *codes):
        """Another point in space for each code."""
        places = [(7000 + 7 * n, 8000 + 3 * n * n, 5 + n) for n in range(len(codes))]
        pairs = zip(codes, places, strict=True)
        return [tag for code, place in pairs for tag in self.point(code, *place)]

    def elevation(self, z):
        """A point of which only the height counts."""
        return _axes(10, (0, 0, z), (0, 0, z + LIFT))

    def vector(self, code, x, y, *z):
        return _axes(code, (x, y, *z), (*self.new_vector(x, y), *(each * self.scale for each in z)))

    def direction(self, code, degrees, new_degrees=None):
        if new_degrees is None:
            new_degrees = self.new_angle(degrees)
        return _axes(code, (*unit(degrees), 0), (*unit(new_degrees), 0))

    def text_direction(self, code, degrees):
        return self.direction(code, degrees, self.new_text_angle(degrees))

    def lengths(self, *codes):
        """Another length for each code."""
        return [Tag(code, old, old * self.scale) for old, code in enumerate(codes, 2)]

    def signed_length(self, code, length):
        """One that is negated in a mirror."""
        return changed(code, length, self.either(length, -length) * self.scale)

    def signed(self, code, value):
        return changed(code, value, self.either(value, -value))

    def angle(self, code, degrees):
        return changed(code, degrees, self.new_angle(degrees))

    def text_angle(self, code, degrees):
        return changed(code, degrees, self.new_text_angle(degrees))

    def block_angle(self, code, degrees):
        """In a mirror the x scale is negated, so the rotation is that of the opposite way."""
        return changed(code, degrees, self.new_angle(degrees + self.either(0, 180)))


def in_radians(tags):
    return [Tag(code, math.radians(old), math.radians(new)) for code, old, new in tags]


def section(name, tags):
    return [*same(0, "SECTION"), *same(2, name), *tags, *same(0, "ENDSEC")]


def convert_tags(tags, source):
    """Convert a file of the old values. Return the code and the text of each tag written."""
    lines = "".join(f"{tag.code}\n{tag.old}\n" for tag in tags)
    Path("in.dxf").write_text(lines + "0\nEOF\n", "ascii")
    converted("in.dxf", "out.dxf", source=source, target="isn93", **HEIGHTS)
    lines = Path("out.dxf").read_text("ascii").splitlines()[:-2]
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def wrong_tags(written, tags):
    """Each tag that was not written with its new value, and what was written."""
    if [code for code, _ in written] != [tag.code for tag in tags]:
        return [("other tags", written)]
    pairs = zip(tags, written, strict=True)
    return [(tag, text) for tag, (_, text) in pairs if not _is_right(text, tag.new)]


def _is_right(text, value):
    return text == value if isinstance(value, str) else abs(float(text) - value) < 1e-6
