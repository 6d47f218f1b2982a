"""The geometries of a GeoPackage: each is a header with the CRS and an envelope, and then WKB."""

import struct

import numpy as np

from istown.errors import InputError
from istown.formats.conversion import Where
from istown.formats.job import Job
from istown.formats.layers import arcs, spatialite, vertices, wkb
from istown.formats.layers.vertices import X_MAX, X_MIN, Y_MAX, Y_MIN, Z_MAX, Z_MIN
from istown.systems.steps import Floats

#: Offsets in the header.
_FLAGS = 3
_SRS_ID = 4
_ENVELOPE = 8
#: Bits of the flags.
_LITTLE_ENDIAN = 1
_EXTENDED = 32
#: The kinds of envelope, and the size of the header with each.
_NONE, _XY, _XYZ, _XYM, _XYZM = range(5)
_HEADER_SIZES = 8, 40, 56, 56, 72
#: Half of the centimetre that the segments of an arc are promised to be within.
_SAG_M = 0.005
#: Of latitude. A degree of longitude is shorter, so this is safe for both.
_METRES_IN_A_DEGREE = 111_000


class Blobs:
    """The geometries of some features, in one buffer. `where` names each feature."""

    def __init__(self, blobs: list[bytes], where: Where) -> None:
        self._where = where
        blobs = [
            blob if isinstance(blob, bytes) and blob[:2] == b"GP" else self._foreign(blob, index)
            for index, blob in enumerate(blobs)
        ]
        self._data = bytearray().join(blobs)
        sizes = np.array(list(map(len, blobs)))
        self._ends = np.cumsum(sizes)
        self._starts = self._ends - sizes
        geometries = self._find_geometries(blobs)
        #: The features that have arcs.
        self.curved = geometries.curved
        self.coordinates = geometries.coordinates()

    def _foreign(self, blob: object, index: int) -> bytes:
        if not isinstance(blob, bytes):
            raise _damaged(self._where(index), "it is not binary")
        if not spatialite.is_spatialite(blob):
            raise _damaged(self._where(index), "it is not in GeoPackage's standard form")
        try:
            return spatialite.as_geopackage(blob)
        except wkb.DAMAGE as error:
            raise _damaged(self._where(index), error) from None

    def _find_geometries(self, blobs: list[bytes]) -> wkb.Geometries:
        geometries, start, index = wkb.Geometries(self._data), 0, 0
        try:
            for index, blob in enumerate(blobs):
                if blob[_FLAGS] & _EXTENDED:
                    raise struct.error("it is not in GeoPackage's standard form")
                end = start + len(blob)
                if geometries.add(start + _header_size(blob), index) > end:
                    raise struct.error("it is cut short")
                start = end
        except wkb.DAMAGE as error:
            raise _damaged(self._where(index), error) from None
        return geometries

    def each(self) -> list[bytes]:
        data, spans = (
            bytes(self._data),
            zip(self._starts.tolist(), self._ends.tolist(), strict=True),
        )
        return [data[start:end] for start, end in spans]

    def straightened(self, angular: bool) -> "Blobs":
        blobs = self.each()
        for index in sorted(self.curved):
            blobs[index] = self._with_segments(index, _sag(angular))
        return Blobs(blobs, self._where)

    def _with_segments(self, index: int, sag: float) -> bytes:
        blob = bytes(self._data[self._starts[index] : self._ends[index]])
        size = _header_size(blob)
        try:
            return blob[:size] + arcs.straightened(blob[size:], sag)
        except wkb.DAMAGE as error:
            raise _damaged(self._where(index), error) from None

    def move(self, job: Job, srs_id: int) -> Floats:
        """Move the geometries, and return the new box of each feature."""
        old = self.coordinates.vertices
        moved = old.move(job, self._where)
        self.coordinates.put(moved)
        boxes = vertices.boxes(moved, old.feature, len(self._starts))
        for index in self.curved:
            boxes[index, :Z_MIN] = self._box_of_arcs(index, _sag(job.conversion.target.angular))
        self._put_headers(srs_id, boxes)
        return boxes

    def _box_of_arcs(self, index: int, sag: float) -> Floats:
        """Return the box of a feature with arcs. An arc can reach beyond the box of its points."""
        outline = Blobs([self._with_segments(index, sag)], self._where).coordinates.vertices
        (box,) = vertices.boxes((outline.x, outline.y), outline.feature, 1)
        return np.array([box[X_MIN] - sag, box[X_MAX] + sag, box[Y_MIN] - sag, box[Y_MAX] + sag])

    def _put_headers(self, srs_id: int, boxes: Floats) -> None:
        raw, doubles = np.frombuffer(self._data, np.uint8), vertices.Doubles(self._data)
        flags = raw[self._starts + _FLAGS]
        big_endian, envelope = flags & _LITTLE_ENDIAN == 0, flags >> 1 & 7
        number = np.frombuffer(struct.pack("<i", srs_id), np.uint8)
        number_at = self._starts[:, None] + _SRS_ID + np.arange(4)
        raw[number_at] = np.where(big_endian[:, None], number[::-1], number)
        has_xy, has_z = envelope != _NONE, np.isin(envelope, (_XYZ, _XYZM))
        for item in X_MIN, X_MAX, Y_MIN, Y_MAX, Z_MIN, Z_MAX:
            some = has_z if item in (Z_MIN, Z_MAX) else has_xy
            at = self._starts[some] + _ENVELOPE + 8 * item
            doubles.put(at, boxes[some, item], big_endian[some])


def _header_size(blob: bytes) -> int:
    return _HEADER_SIZES[blob[_FLAGS] >> 1 & 7]


def _sag(angular: bool) -> float:
    return _SAG_M / _METRES_IN_A_DEGREE if angular else _SAG_M


def _damaged(where: str, cause: object) -> InputError:
    return InputError(f"{where} has a damaged geometry: {cause}")
