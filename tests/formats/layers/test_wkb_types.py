"""Every type of geometry in a GeoPackage, packed here as the standards lay it out."""

import struct
from contextlib import closing
from sqlite3 import connect

import numpy as np
import pytest
import shapely
from layer_support import HEIGHTS, LIFT, moved, shapes, sql, warnings_of, write
from support import close, forward

import istown
from istown.formats.layers import wkb

#: x, y, z and m. The arc is half a circle around 8000 7000, with a radius of 50 m.
ARC = [(8050, 7000, 1, 5), (8000, 7050, 2, 6), (7950, 7000, 3, 7)]
CHORD = [ARC[2], ARC[0]]
RING = [*ARC, ARC[0]]
#: A geometry is its type's number, and its vertices, rings or parts.
POINT, LINE, POLYGON, TRIANGLE = (1, ARC[:1]), (2, CHORD), (3, [RING, RING]), (17, [RING])
CIRCULAR_STRING = (8, ARC)
COMPOUND_CURVE = (9, [CIRCULAR_STRING, LINE])
CURVE_POLYGON = (10, [COMPOUND_CURVE])
GEOMETRIES = dict(
    [
        POINT,
        LINE,
        POLYGON,
        (4, [POINT, POINT]),
        (5, [LINE, LINE]),
        (6, [POLYGON, POLYGON]),
        (7, [POINT, (7, [LINE]), POLYGON]),
        CIRCULAR_STRING,
        COMPOUND_CURVE,
        CURVE_POLYGON,
        (11, [COMPOUND_CURVE]),
        (12, [CURVE_POLYGON]),
        (15, [POLYGON]),
        (16, [TRIANGLE, TRIANGLE]),
        TRIANGLE,
    ]
)
#: For each set of axes: what it adds to a type's number, and the kind of its envelope.
AXES = {"xy": (0, 1), "xyz": (1000, 2), "xym": (2000, 3), "xyzm": (3000, 4)}


def items(geometry, axes, order, change=tuple):
    """Give the struct code and the value of each item of a WKB geometry."""

    def doubles(vertices):
        return [("d", change(vertex)["xyzm".index(axis)]) for vertex in vertices for axis in axes]

    kind, members = geometry
    yield from [("B", int(order == "<")), ("I", kind + AXES[axes][0])]
    if kind != 1:
        yield "I", len(members)
    if kind in (1, 2, 8):
        yield from doubles(members)
    elif kind in (3, 17):
        for ring in members:
            yield from [("I", len(ring)), *doubles(ring)]
    else:
        for member in members:
            yield from items(member, axes, order, change)


def layout(geometry, axes, order, change=tuple):
    codes, values = zip(*items(geometry, axes, order, change), strict=True)
    return order + "".join(codes), values


def write_blob(blob):
    write("in.gpkg", [None], kind="Unknown", fields={}, layer="a", SPATIAL_INDEX="NO")
    with closing(connect("in.gpkg")) as database, database:
        database.execute("UPDATE a SET geom = ?", [blob])


def write_geometry(geometry, axes="xy", order="<"):
    """With an envelope that is all zeros. Return the size of the header."""
    flags = AXES[axes][1] << 1 | (order == "<")
    header = b"GP\0" + bytes([flags]) + bytes(4 + 16 * len(axes))
    form, values = layout(geometry, axes, order)
    write_blob(header + struct.pack(form, *values))
    return len(header)


def converted_blob():
    warnings_of("in.gpkg", **HEIGHTS)
    [(blob,)] = sql("out.gpkg", "SELECT geom FROM a")
    return blob


@pytest.mark.parametrize(
    ("axes", "order"), [("xy", "<"), ("xyz", ">"), ("xym", ">"), ("xyzm", "<")]
)
@pytest.mark.parametrize("kind", GEOMETRIES)
def test_every_vertex_of_a_geometry_is_moved(kind, axes, order):
    geometry = kind, GEOMETRIES[kind]
    start = write_geometry(geometry, axes, order)
    form, expected = layout(geometry, axes, order, lambda vertex: moved("isa", vertex))
    close(struct.unpack(form, converted_blob()[start:]), expected, 1e-6)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("axes", AXES)
def test_the_header_has_the_new_crs_and_envelope(axes, order):
    write_geometry(POLYGON, axes, order)
    x, y, z, _ = moved("isa", np.transpose(RING))
    ranges = {"x": (min(x), max(x)), "y": (min(y), max(y)), "z": (min(z), max(z)), "m": (0, 0)}
    header = struct.unpack_from(f"{order}i{2 * len(axes)}d", converted_blob(), 4)
    close(header, [3057, *(end for axis in axes for end in ranges[axis])], 1e-6)


def test_the_envelope_of_an_arc_holds_its_bulge():
    write_geometry((8, [(8030, 7040, 0, 0), (7970, 7040, 0, 0), (7970, 6960, 0, 0)]))
    east, north = forward("isa", 8000, 7000)
    x_min, _, y_min, _ = struct.unpack_from("<4d", converted_blob(), 8)
    close([x_min, y_min], [east - 50, north - 50], 0.02)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("arc", [ARC, ARC[::-1]], ids=["counter-clockwise", "clockwise"])
def test_segments_follow_their_arc(arc, order):
    write_geometry((8, arc), "xyz", order)
    assert "segments" in warnings_of("in.gpkg", "out.shp", **HEIGHTS)
    east, north, z = np.transpose(shapes("out.shp")[0].coords)
    x, y = istown.transform("isn93", "isa", east, north)
    spokes = x + 1j * y - (8000 + 7000j)
    close(np.abs([spokes[1:], (spokes[1:] + spokes[:-1]) / 2]), 50, 0.01)
    assert y.min() > 6999.99  # it is this half of the circle
    close(z - LIFT, 1 + 2 * np.abs(np.angle(spokes)) / np.pi, 1e-6)  # heights rise evenly


#: For each type with curves: what it becomes, and its length in metres.
HALF_CIRCLE = 50 * np.pi
STRAIGHTENED = {
    8: ("LineString", HALF_CIRCLE),
    9: ("LineString", HALF_CIRCLE + 100),
    10: ("Polygon", HALF_CIRCLE + 100),
    11: ("MultiLineString", HALF_CIRCLE + 100),
    12: ("MultiPolygon", HALF_CIRCLE + 100),
}


@pytest.mark.parametrize("kind", sorted({*wkb.STRAIGHT, *STRAIGHTENED}))
def test_every_type_with_curves_becomes_its_straight_type(kind):
    write_geometry((kind, GEOMETRIES[kind]))
    assert "segments" in warnings_of("in.gpkg", target="lonlat")
    (shape,) = shapes()
    in_metres = shapely.transform(
        shape, lambda points: np.transpose(istown.transform("lonlat", "isa", *points.T))
    )
    name, length = STRAIGHTENED[kind]
    assert shape.geom_type == name
    close(in_metres.length, length, 0.02)
    assert shapely.remove_repeated_points(shape) == shape


def test_the_parts_of_a_spatialite_geometry_are_moved():
    head = struct.pack("<BBi4dBII", 0, 1, 0, 0, 0, 0, 0, 0x7C, 4, 2)
    parts = [struct.pack("<BIdd", 0x69, 1, *point) for point in [(8000, 7000), (8100, 7100)]]
    write_blob(head + b"".join(parts) + b"\xfe")
    assert not warnings_of("in.gpkg")
    close(shapely.get_coordinates(shapes()).T, forward("isa", [8000, 8100], [7000, 7100]), 1e-6)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (struct.pack("<BIdd", 1, 1, 8000, np.nan), "not a number"),
        (struct.pack("<BIIdd", 1, 2, 2, 8000, 7000), "cut short"),
        (struct.pack("<BIdd", 1, 99, 8000, 7000), "no type of geometry"),
    ],
    ids=["half a point", "too few vertices", "unknown type"],
)
def test_a_broken_geometry_is_refused(geometry, message):
    write_blob(b"GP\0\1\0\0\0\0" + geometry)
    with pytest.raises(istown.InputError, match=f"feature 1 .*{message}"):
        warnings_of("in.gpkg")
