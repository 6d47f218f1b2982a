"""The records of a .shp file: finding their vertices, and putting new ones in their place."""

import numpy as np

from istown.errors import InputError
from istown.formats.conversion import Where
from istown.formats.layers import vertices
from istown.formats.layers.vertices import X_MAX, X_MIN, Y_MAX, Y_MIN, Z_MAX, Z_MIN, Vertices
from istown.systems.steps import Floats, Ints, Mask

#: The shape types of the Shapefile specification: each plain, with z, and with m.
_NULL = 0
_POINTS = 1, 11, 21
_LINES = 3, 13, 23
_POLYGONS = 5, 15, 25
_MULTIPOINTS = 8, 18, 28
_MULTIPATCH = 31
WITH_Z = (11, 13, 15, 18, _MULTIPATCH)
_WITH_PARTS = (*_LINES, *_POLYGONS, _MULTIPATCH)
_KNOWN = (_NULL, *_POINTS, *_MULTIPOINTS, *_WITH_PARTS)

#: The order of a Shapefile's boxes.
BOX_ORDER = [X_MIN, Y_MIN, X_MAX, Y_MAX]
RECORD_HEADER = 8
#: Offsets from a record's shape type.
_POINT = _BOX = 4
_PART_COUNT = _MULTIPOINT_COUNT = 36
_POINT_COUNT = _MULTIPOINT_POINTS = 40
_PART_STARTS = 44
#: Sizes: of a vertex's x and y, and of the least and greatest value before each list of z or m.
_XY = _RANGE = 16


class Shapes:
    """Some whole records, with their headers. Each array has an item for each record."""

    def __init__(self, data: bytearray, sizes: Ints, where: Where, taken: Mask) -> None:
        """Find the vertices of the records. Those that are not `taken` count as null shapes."""
        self.data, self._doubles = data, vertices.Doubles(data)
        self._ends = np.cumsum(sizes)
        self._starts = self._ends - sizes + RECORD_HEADER
        self._types = np.where(taken & (sizes > RECORD_HEADER), self._integers(self._starts), _NULL)
        self._is_point = np.isin(self._types, _POINTS)
        self._has_parts = np.isin(self._types, _WITH_PARTS)
        self._has_z = np.isin(self._types, WITH_Z)
        self._count_parts_and_vertices()
        self._find_coordinates()
        self._check(where)
        #: For each vertex: its record, and its place in that.
        self._record, self._place = vertices.spread(self._vertex_counts)
        self.vertices = self._read_vertices()

    def _integers(self, at: Ints) -> Ints:
        """Read an integer at each offset. One beyond the end is wrong, and `_check` refuses it."""
        every: Ints = np.ndarray((len(self.data) - 3,), "<i4", self.data, strides=(1,))
        return every[np.minimum(at, len(every) - 1)].astype(np.int64)

    def _count_parts_and_vertices(self) -> None:
        starts, has_parts = self._starts, self._has_parts
        self._part_counts = np.where(has_parts, self._integers(starts + _PART_COUNT), 0)
        stated = self._integers(starts + np.where(has_parts, _POINT_COUNT, _MULTIPOINT_COUNT))
        self._vertex_counts = np.select([self._is_point, self._types != _NULL], [1, stated], 0)

    def _find_coordinates(self) -> None:
        part_size = np.where(self._types == _MULTIPATCH, 8, 4)  # a patch's parts have types too
        self._xy_starts = self._starts + np.select(
            [self._is_point, self._has_parts],
            [_POINT, _PART_STARTS + self._part_counts * part_size],
            _MULTIPOINT_POINTS,
        )
        xy_ends = self._xy_starts + _XY * self._vertex_counts
        self._z_starts = xy_ends + np.where(self._is_point, 0, _RANGE)
        self._xyz_ends = np.where(self._has_z, self._z_starts + 8 * self._vertex_counts, xy_ends)

    def _check(self, where: Where) -> None:
        overflows = (self._xyz_ends > self._ends) & (self._types != _NULL)
        is_negative = (self._vertex_counts < 0) | (self._part_counts < 0)
        damaged = overflows | is_negative | ~np.isin(self._types, _KNOWN)
        if damaged.any():
            raise InputError(f"{where(int(damaged.argmax()))} has a damaged geometry")

    def _read_vertices(self) -> Vertices:
        self._x_at = self._xy_starts[self._record] + _XY * self._place
        self._vertex_has_z = self._has_z[self._record]
        self._z_at = (self._z_starts[self._record] + 8 * self._place)[self._vertex_has_z]
        z = np.full(len(self._record), np.nan)
        z[self._vertex_has_z] = self._doubles.get(self._z_at)
        x, y = self._doubles.get(self._x_at), self._doubles.get(self._x_at + 8)
        return Vertices(x, y, z, self._line_of_each_vertex(), self._record)

    def _line_of_each_vertex(self) -> Ints:
        """Return the number of the line of each vertex. Each part or single point is one line."""
        counts = self._vertex_counts
        record, part = vertices.spread(self._part_counts)
        stated = self._integers(self._starts[record] + _PART_STARTS + 4 * part)
        firsts = np.clip(stated, 0, counts[record]) + (np.cumsum(counts) - counts)[record]
        begins_line = ~self._has_parts[self._record] | (self._place == 0)
        begins_line[firsts[firsts < len(begins_line)]] = True
        return np.asarray(np.cumsum(begins_line) - 1)

    def put(self, moved: tuple[Floats, ...], reverse_rings: bool) -> Floats:
        """Store new x, y and z, and return the box of each record."""
        x, y, z = moved
        if reverse_rings:
            order = self._with_rings_reversed()
            x, y, z = x[order], y[order], z[order]
            self._reorder_measures(order)
        self._doubles.put(self._x_at, x)
        self._doubles.put(self._x_at + 8, y)
        self._doubles.put(self._z_at, z[self._vertex_has_z])
        boxes = vertices.boxes(moved, self._record, len(self._types))
        self._put_boxes(boxes)
        return boxes

    def _with_rings_reversed(self) -> Ints:
        """Return the order of the vertices that reverses every ring.

        The direction of a ring shows whether it is an outline or a hole, and a mirror changes it.
        """
        line = self.vertices.line
        order = np.arange(len(line))
        firsts = np.flatnonzero(np.diff(line, prepend=-1))
        lasts = np.append(firsts[1:], len(line)) - 1
        in_ring = np.isin(self._types, _POLYGONS)[self._record]
        return np.where(in_ring, firsts[line] + lasts[line] - order, order)

    def _reorder_measures(self, order: Ints) -> None:
        m_starts = self._xyz_ends + _RANGE
        has_m = ~self._is_point & (m_starts + 8 * self._vertex_counts <= self._ends)
        m_at, measured = m_starts[self._record] + 8 * self._place, has_m[self._record]
        self._doubles.put(m_at[measured], self._doubles.get(m_at[order][measured]))

    def _put_boxes(self, boxes: Floats) -> None:
        has_box = (self._vertex_counts > 0) & ~self._is_point
        for index, item in enumerate(BOX_ORDER):
            self._doubles.put(self._starts[has_box] + _BOX + 8 * index, boxes[has_box, item])
        has_range = has_box & self._has_z
        for index, item in enumerate([Z_MIN, Z_MAX]):
            at = self._z_starts[has_range] - _RANGE + 8 * index
            self._doubles.put(at, boxes[has_range, item])
