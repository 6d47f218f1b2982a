"""WKB geometries: moving their vertices in place, and making segments of their arcs."""

import cmath
import math
import struct
from functools import cache

import numpy as np

from istown.formats.job import Job, Where
from istown.formats.layers import layer
from istown.systems.steps import Floats

_LINES, _RINGS = (2, 8), (3, 17)
#: Each type with curves, and the type that has segments instead.
STRAIGHT = {8: 2, 9: 2, 10: 3, 11: 5, 12: 6}
_MAX_SEGMENTS = 100_000
_INTEGER = struct.Struct(">I").unpack_from, struct.Struct("<I").unpack_from
#: What a damaged geometry raises.
DAMAGE = (struct.error, IndexError, RecursionError, ArithmeticError)


@cache
def describe(code: int) -> tuple[int, bool, bool]:
    """The type, and whether it has z and m."""
    dimensions, kind = divmod(code & 0xFFFF, 1000)
    if not 0 < kind < 18 or dimensions > 3 or code & 0x3FFF0000:
        raise struct.error(f"{code} is no type of geometry")
    return kind, bool(dimensions & 1 or code & 1 << 31), bool(dimensions & 2 or code & 1 << 30)


class Walk:
    """Finds the runs of vertices in a buffer of geometries."""

    def __init__(self, data: bytearray) -> None:
        self.data = data
        #: Six numbers for each: its offset, vertices, bytes a vertex, z, byte order and feature.
        self.runs: list[int] = []
        self.curved: set[int] = set()

    def add(self, at: int, feature: int) -> int:
        """Take in the geometry at an offset, and return its end."""
        data = self.data
        little = data[at]
        integer = _INTEGER[little]
        kind, z, m = describe(integer(data, at + 1)[0])
        size = 8 * (2 + z + m)
        if kind == 1:
            self.runs += at + 5, 1, size, z, little, feature
            return at + 5 + size
        if kind in STRAIGHT:
            self.curved.add(feature)
        parts, at = (1, at + 5) if kind in _LINES else (integer(data, at + 5)[0], at + 9)
        for _ in range(parts):
            if kind in _LINES or kind in _RINGS:
                points = integer(data, at)[0]
                self.runs += at + 4, points, size, z, little, feature
                at += 4 + points * size
            else:
                at = self.add(at, feature)
        return at

    def _vertices(self) -> tuple[layer.Ints, ...]:
        first, points, *rest = np.array(self.runs, dtype=np.int64).reshape(-1, 6).T
        run, place = layer.spread(points)
        size, has_z, little, owner = (column[run] for column in rest)
        return first[run] + place * size, has_z, 1 - little, run, owner

    def boxes(self, features: int) -> Floats:
        at, _, big, _, owner = self._vertices()
        doubles = layer.Doubles(self.data)
        return layer.boxes(
            (doubles.get(at, big > 0), doubles.get(at + 8, big > 0)), owner, features
        )

    def move(self, features: int, job: Job, where: Where) -> Floats:
        """Returns the new box of each feature."""
        doubles, found = layer.Doubles(self.data), self._vertices()
        x, y = (doubles.get(found[0] + offset, found[2] > 0) for offset in (0, 8))
        real = ~(np.isnan(x) & np.isnan(y))  # an empty point is two NaNs
        at, has_z, order, run, owner = (column[real] for column in found)
        raised, big = has_z > 0, order > 0
        z = np.full(len(at), np.nan)
        z[raised] = doubles.get(at[raised] + 16, big[raised])
        moved = layer.move(job, (x[real], y[real], z), run, owner, where)
        doubles.put(at, moved[0], big)
        doubles.put(at + 8, moved[1], big)
        doubles.put(at[raised] + 16, moved[2][raised], big[raised])
        return layer.boxes(moved, owner, features)


def straightened(data: bytes, sag: float) -> bytes:
    """The geometry with segments for its arcs, at most `sag` from them."""
    return _straighten(data, 0, sag)[0]


def _straighten(data: bytes, at: int, sag: float) -> tuple[bytes, int]:
    integer = _INTEGER[data[at]]
    kind, z, m = describe(integer(data, at + 1)[0])
    head = struct.pack("<BI", 1, STRAIGHT.get(kind, kind) + 1000 * (z + 2 * m))
    if kind in (1, *_RINGS):
        end = Walk(data).add(at, 0)  # type: ignore[arg-type]
        return data[at:end], end
    number, size = integer(data, at + 5)[0], 2 + z + m
    if kind in _LINES:
        end = at + 9 + 8 * size * number
        if end > len(data):
            raise struct.error("a geometry is cut short")
        points = np.frombuffer(data, ("<f8" if data[at] else ">f8"), size * number, at + 9)
        points = points.reshape(-1, size)
        if kind == 8 and number:
            if number % 2 == 0:
                raise struct.error("an arc lacks a point")
            arcs = (_arc(points[i : i + 3], sag) for i in range(0, number - 2, 2))
            points = np.vstack([points[:1], *arcs])
        return head + struct.pack("<I", len(points)) + points.astype("<f8").tobytes(), end
    parts, at = [], at + 9
    for _ in range(number):
        part, at = _straighten(data, at, sag)
        parts.append(part)
    if kind == 9:  # each part starts where the last one ended
        body = b"".join(part[9 + 8 * size * bool(i) :] for i, part in enumerate(parts))
        return head + struct.pack("<I", len(body) // (8 * size)) + body, at
    return head + struct.pack("<I", number) + b"".join(
        p[5:] if kind == 10 else p for p in parts
    ), at


def _arc(three: Floats, sag: float) -> Floats:
    """The points after the first, along the arc through three. z and m change evenly."""
    a, b, c = (complex(*point[:2]) for point in three)
    turn = ((b - a).conjugate() * (c - a)).imag
    if not cmath.isfinite(a + b + c) or a == b or (a != c and abs(turn) < sag * abs(c - a) / 100):
        return three[1:]
    if a == c:
        centre, way = (a + b) / 2, 1
    else:
        centre = a + (abs(b - a) ** 2 * (c - a) - abs(c - a) ** 2 * (b - a)) / (2j * turn)
        way = 1 if turn > 0 else -1
    step = 2 * math.acos(max(1 - sag / abs(a - centre), 0.5))
    found = []
    for start, end in three[:2], three[1:]:
        offset = complex(*start[:2]) - centre
        angle = way * cmath.phase((complex(*end[:2]) - centre) / offset) % math.tau
        if angle > step * _MAX_SEGMENTS:
            raise struct.error("an arc is impossibly large")
        shares = np.linspace(0, 1, math.ceil(angle / step) + 1)[1:-1]
        between = start + shares[:, None] * (end - start)
        spots = centre + offset * (np.cos(angle * shares) + 1j * way * np.sin(angle * shares))
        between[:, 0], between[:, 1] = spots.real, spots.imag
        found += [between, end[None]]
    return np.vstack(found)
