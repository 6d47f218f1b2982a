"""WKB geometries: finding their vertices, and putting new ones in their place."""

import struct
from functools import cache
from typing import NamedTuple

import numpy as np

from istown.formats.layers import vertices
from istown.formats.layers.vertices import Doubles, Vertices
from istown.systems.steps import Floats, Ints

POINT, LINE, POLYGON, MULTIPOINT, MULTILINE, MULTIPOLYGON, COLLECTION = range(1, 8)
CIRCULAR_STRING, COMPOUND_CURVE, CURVE_POLYGON, MULTICURVE, MULTISURFACE = range(8, 13)
POLYHEDRAL_SURFACE, TIN, TRIANGLE = range(15, 18)
#: The types that hold one list of vertices, and those that hold several.
LINES = LINE, CIRCULAR_STRING
RINGS = POLYGON, TRIANGLE
#: Each type with curves, and the type that has segments instead.
STRAIGHT = {
    CIRCULAR_STRING: LINE,
    COMPOUND_CURVE: LINE,
    CURVE_POLYGON: POLYGON,
    MULTICURVE: MULTILINE,
    MULTISURFACE: MULTIPOLYGON,
}
#: In bytes: the size of a geometry's byte order and type, and the size of a count.
HEAD = 5
COUNT = 4
#: What a damaged geometry raises.
DAMAGE = (struct.error, IndexError, RecursionError, ArithmeticError)
#: By the mark of the byte order.
UNPACK_INTEGER = struct.Struct(">I").unpack_from, struct.Struct("<I").unpack_from
#: The bits by which PostGIS marks z and m, where ISO adds 1000 and 2000.
_Z_FLAG = 1 << 31
_M_FLAG = 1 << 30


class Type(NamedTuple):
    kind: int
    has_z: bool
    has_m: bool

    @property
    def dimensions(self) -> int:
        return 2 + self.has_z + self.has_m

    def head(self) -> bytes:
        """Return the start of a little-endian geometry of this type."""
        return struct.pack("<BI", 1, self.kind + 1000 * self.has_z + 2000 * self.has_m)


@cache
def describe(code: int) -> Type:
    thousands, kind = divmod(code & 0xFFFF, 1000)
    if not POINT <= kind <= TRIANGLE or thousands > 3 or code & 0x3FFF0000:
        raise struct.error(f"{code} is no type of geometry")
    has_z, has_m = thousands in (1, 3), thousands in (2, 3)
    return Type(kind, has_z or bool(code & _Z_FLAG), has_m or bool(code & _M_FLAG))


def type_of(data: bytes, at: int = 0) -> Type:
    return describe(*UNPACK_INTEGER[data[at]](data, at + 1))


class Geometries:
    """The geometries in a buffer."""

    def __init__(self, data: bytes | bytearray) -> None:
        self.data = data
        #: The features that have arcs.
        self.curved: set[int] = set()
        #: Six numbers for each list of vertices. One flat list is much the quickest to build.
        self._lists: list[int] = []

    def add(self, at: int, feature: int) -> int:
        """Record the vertices of the geometry at an offset, and return where it ends."""
        data = self.data
        little_endian = data[at]
        unpack = UNPACK_INTEGER[little_endian]
        kind, has_z, has_m = describe(unpack(data, at + 1)[0])
        size, at = 8 * (2 + has_z + has_m), at + HEAD
        if kind == POINT:
            self._lists += at, 1, size, has_z, little_endian, feature
            return at + size
        if kind in STRAIGHT:
            self.curved.add(feature)
        parts = 1
        if kind not in LINES:
            (parts,), at = unpack(data, at), at + COUNT
        for _ in range(parts):
            if kind in LINES or kind in RINGS:
                (points,) = unpack(data, at)
                self._lists += at + COUNT, points, size, has_z, little_endian, feature
                at += COUNT + points * size
            else:
                at = self.add(at, feature)
        return at

    def vertex_counts(self, features: int) -> Ints:
        """Return how many vertices each feature has, without reading them all."""
        assert isinstance(self.data, bytearray)
        start, points, _, _, little_endian, feature = np.array(self._lists, int).reshape(-1, 6).T
        lone, doubles = np.flatnonzero(points == 1), Doubles(self.data)
        x, y = (doubles.get(start[lone] + at, little_endian[lone] == 0) for at in (0, 8))
        points[lone[np.isnan(x) & np.isnan(y)]] = 0  # an empty point is two NaNs
        return np.bincount(feature, points, features).astype(np.int64)

    def coordinates(self) -> "Coordinates":
        assert isinstance(self.data, bytearray)
        return Coordinates(self.data, self._lists)


class Coordinates:
    """The vertices of some geometries, and where each is stored."""

    def __init__(self, data: bytearray, lists: list[int]) -> None:
        start, points, size, has_z, little_endian, feature = np.reshape(lists, (-1, 6)).T.astype(
            int
        )
        self.some_have_z, self.some_lack_z = bool(has_z.any()), not has_z.all()
        self._doubles = Doubles(data)
        line, place = vertices.spread(points)
        at, big_endian = start[line] + place * size[line], little_endian[line] == 0
        x, y = self._doubles.get(at, big_endian), self._doubles.get(at + 8, big_endian)
        real = ~(np.isnan(x) & np.isnan(y))  # an empty point is two NaNs
        line = line[real]
        self._at, self._big_endian, self._has_z = at[real], big_endian[real], has_z[line] > 0
        z = np.full(len(line), np.nan)
        z[self._has_z] = self._doubles.get(
            self._at[self._has_z] + 16, self._big_endian[self._has_z]
        )
        self.vertices = Vertices(x[real], y[real], z, line, feature[line])

    def put(self, moved: tuple[Floats, ...]) -> None:
        (x, y, z), has_z = moved, self._has_z
        self._doubles.put(self._at, x, self._big_endian)
        self._doubles.put(self._at + 8, y, self._big_endian)
        self._doubles.put(self._at[has_z] + 16, z[has_z], self._big_endian[has_z])
