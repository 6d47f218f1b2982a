"""Every type of shape, packed here as the Shapefile specification lays it out."""

import struct
from pathlib import Path

import numpy as np
import pytest
from layer_support import HEIGHTS, moved
from support import close, converted

from istown.formats.layers import shapes

#: By its number: the kind of shape, and which of z and m it has.
TYPES = {
    0: ("null", ""),
    1: ("point", ""),
    3: ("line", ""),
    5: ("polygon", ""),
    8: ("multipoint", ""),
    11: ("point", "zm"),
    13: ("line", "zm"),
    15: ("polygon", "zm"),
    18: ("multipoint", "zm"),
    21: ("point", "m"),
    23: ("line", "m"),
    25: ("polygon", "m"),
    28: ("multipoint", "m"),
    31: ("patch", "zm"),
}
#: x, y, z and m.
PARTS = [
    [(7000, 8000, 1, 5), (7000, 8100, 2, 6), (7100, 8120, 3, 7), (7000, 8000, 1, 8)],
    [(7010, 8050, 4, 9), (7020, 8060, 5, 10), (7010, 8060, 6, 11), (7010, 8050, 4, 12)],
]
TRIANGLE_STRIP = 0


def record(number, parts):
    """Return the struct format of a record's contents, and its values."""
    kind, extras = TYPES[number]
    x, y, z, m = np.concatenate(parts).T
    lists = [values for name, values in (("z", z), ("m", m)) if name in extras]
    if kind == "null":
        return "<i", [number]
    if kind == "point":
        return f"<i{2 + len(lists)}d", [number, x[0], y[0], *(values[0] for values in lists)]
    counts = [len(x)] if kind == "multipoint" else [2, len(x), 0, len(parts[0])]
    if kind == "patch":
        counts += [TRIANGLE_STRIP] * 2
    doubles = list(np.column_stack([x, y]).ravel())
    for values in lists:
        doubles += [values.min(), values.max(), *values]
    box = x.min(), y.min(), x.max(), y.max()
    return f"<i4d{len(counts)}i{len(doubles)}d", [number, *box, *counts, *doubles]


def write_shapefile(number):
    """With one record. Lengths and offsets are in words of two bytes."""
    form, values = record(number, PARTS)
    contents = struct.pack(form, *values)
    words = len(contents) // 2
    bodies = {"shp": struct.pack(">ii", 1, words) + contents, "shx": struct.pack(">ii", 50, words)}
    for suffix, body in bodies.items():
        header = struct.pack(">i20xi", 9994, 50 + len(body) // 2) + struct.pack(
            "<ii64x", 1000, number
        )
        Path(f"in.{suffix}").write_bytes(header + body)


@pytest.mark.parametrize("source", ["isa", "isa:map"])
@pytest.mark.parametrize("number", sorted({*shapes._KNOWN, *TYPES}))
def test_every_vertex_box_and_range_of_a_shape_is_moved(number, source):
    write_shapefile(number)

    converted("in.shp", "out.shp", source=source, target="isn93", **HEIGHTS)

    parts = [[moved(source, vertex) for vertex in part] for part in PARTS]
    if source == "isa:map" and TYPES[number][0] == "polygon":  # an outline stays clockwise
        parts = [part[::-1] for part in parts]
    form, expected = record(number, parts)
    close(struct.unpack(form, Path("out.shp").read_bytes()[108:]), expected, 1e-6)


@pytest.mark.parametrize("suffix", ["shp", "shx"])
def test_the_header_has_the_new_extent_and_the_files_length(suffix):
    write_shapefile(13)

    converted("in.shp", "out.shp", source="isa", target="isn93", **HEIGHTS)

    data = Path(f"out.{suffix}").read_bytes()
    x, y, z, _ = moved("isa", np.concatenate(PARTS).T)
    extent = x.min(), y.min(), x.max(), y.max(), z.min(), z.max()
    close(struct.unpack_from("<6d", data, 36), extent, 1e-6)
    assert struct.unpack_from(">i", data, 24) == (len(data) // 2,)
