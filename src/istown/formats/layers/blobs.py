"""The geometries of a GeoPackage: each is a header with the CRS and an envelope, and then WKB."""

import struct

import numpy as np

from istown.errors import InputError
from istown.formats.job import Job, Where
from istown.formats.layers import layer, wkb
from istown.systems.steps import Floats

#: The size of the header, by the kind of envelope that it has.
_HEADER = 8, 40, 56, 56, 72
#: In metres: half of the centimetre that the segments of an arc are promised to be within.
_SAG = 0.005


def _sag(angular: bool) -> float:
    return _SAG / (111_000 if angular else 1)


class Mover:
    def __init__(self, job: Job, srs_id: int, keep_arcs: bool) -> None:
        self.job, self.srs_id, self.keep_arcs = job, srs_id, keep_arcs
        self.has_z: set[bool] = set()
        self.straightened = False

    def _walk(self, blobs: list[bytes], where: Where) -> tuple[wkb.Walk, list[int]]:
        starts, end, index = [], 0, 0
        try:
            walk = wkb.Walk(bytearray().join(blobs))
        except TypeError:
            index = next(i for i, blob in enumerate(blobs) if not isinstance(blob, bytes))
            raise InputError(f"{where(index)} has a damaged geometry: it is not binary") from None
        try:
            for index, blob in enumerate(blobs):
                if blob[:2] != b"GP" or blob[3] & 32:
                    raise struct.error("it is not in GeoPackage's standard form")
                starts.append(end)
                start, end = end + _HEADER[blob[3] >> 1 & 7], end + len(blob)
                if walk.add(start, index) > end:
                    raise struct.error("it is cut short")
        except wkb.DAMAGE as error:
            raise InputError(f"{where(index)} has a damaged geometry: {error}") from None
        return walk, starts

    def _segments(self, blob: bytes, angular: bool, where: str) -> bytes:
        size = _HEADER[blob[3] >> 1 & 7]
        try:
            return blob[:size] + wkb.straightened(blob[size:], _sag(angular))
        except wkb.DAMAGE as error:
            raise InputError(f"{where} has a damaged geometry: {error}") from None

    def move(self, blobs: list[bytes], where: Where) -> tuple[list[bytes], Floats]:
        """The new geometries and their boxes."""
        job, (walk, starts) = self.job, self._walk(blobs, where)
        if walk.curved and not self.keep_arcs:
            self.straightened, angular = True, job.operation.source.angular
            blobs = [
                self._segments(b, angular, where(i)) if i in walk.curved else b
                for i, b in enumerate(blobs)
            ]
            walk, starts = self._walk(blobs, where)
        boxes, data = walk.move(len(blobs), job, where), walk.data
        self.has_z |= set(map(bool, walk.runs[3::6]))
        for index in walk.curved:  # an arc bulges beyond its points
            blob = bytes(data[starts[index] : starts[index] + len(blobs[index])])
            outline = self._walk([self._segments(blob, job.target.angular, where(index))], where)[0]
            margin = _sag(job.target.angular)
            boxes[index, :4] = outline.boxes(1)[0, :4] + np.array([-1, 1, -1, 1]) * margin
        self._headers(data, np.array(starts), boxes)
        whole = bytes(data)
        return [whole[at : at + len(blob)] for at, blob in zip(starts, blobs, strict=True)], boxes

    def _headers(self, data: bytearray, starts: layer.Ints, boxes: Floats) -> None:
        raw, doubles = np.frombuffer(data, np.uint8), layer.Doubles(data)
        flags = raw[starts + 3]
        big, envelope = flags & 1 == 0, flags >> 1 & 7
        number = np.frombuffer(struct.pack("<i", self.srs_id), np.uint8)
        raw[starts[:, None] + np.arange(4, 8)] = np.where(big[:, None], number[::-1], number)
        for index in range(6):
            some = envelope > 0 if index < 4 else (envelope == 2) | (envelope == 4)
            doubles.put(starts[some] + 8 + 8 * index, boxes[some, index], big[some])
