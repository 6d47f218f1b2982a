"""SpatiaLite's geometries, which SQL such as MakePoint() leaves in a GeoPackage."""

import struct

from istown.formats.layers import wkb

#: The bytes that mark the parts of a geometry.
_START = 0x00
_END_OF_BOX = 0x7C
_PART = 0x69
_END = 0xFE
#: Where the byte order is, and the mark that follows the SRID and the box.
_BYTE_ORDER = 1
_MARK = 38
#: A GeoPackage's header: little-endian, with no CRS and no envelope.
_HEADER = b"GP\0\1\0\0\0\0"


def is_spatialite(blob: bytes) -> bool:
    return len(blob) > _MARK and (blob[0], blob[_MARK], blob[-1]) == (_START, _END_OF_BOX, _END)


def as_geopackage(blob: bytes) -> bytes:
    """Return a SpatiaLite geometry in the form of a GeoPackage.

    After its box it is WKB, but it has marks where WKB repeats the byte order.
    """
    data = bytearray(blob[_MARK:-1])
    data[0] = order = blob[_BYTE_ORDER]
    if wkb.MULTIPOINT <= wkb.type_of(bytes(data[: wkb.HEAD])).kind <= wkb.COLLECTION:
        (parts,), at = wkb.UNPACK_INTEGER[order](data, wkb.HEAD), wkb.HEAD + wkb.COUNT
        for _ in range(parts):
            if data[at] != _PART:
                raise struct.error("a part is missing")
            data[at] = order
            at = wkb.Geometries(data).add(at, 0)
    return _HEADER + data
