"""A Shapefile's records of several parts, and records and side files that are damaged."""

import os
import struct
from pathlib import Path

import pytest
import shapely
from layer_support import coordinates, fields, shapes, warnings_of, write
from support import close, forward

import istown

LINES = [f"LINESTRING (8000 700{at}, 8010 7020)" for at in range(3)]
#: A record of a line of two vertices has 88 bytes, and its shape begins 8 bytes in.
SECOND_SHAPE = 100 + 88 + 8


def write_lines():
    write("in.shp", LINES, kind="LineString")


def patch(name, at, number):
    data = bytearray(Path(name).read_bytes())
    struct.pack_into("<i", data, at, number)
    Path(name).write_bytes(data)


def delete_second_row():
    data = bytearray(Path("in.dbf").read_bytes())
    start, size = struct.unpack_from("<HH", data, 8)
    data[start + size] = ord("*")
    Path("in.dbf").write_bytes(data)


def cut(name, size):
    Path(name).write_bytes(Path(name).read_bytes()[:-size])


def test_a_mirror_reverses_each_ring_of_each_record_by_itself():
    square = shapely.box(7000, 8000, 7100, 8100, ccw=False)
    with_hole = square.difference(shapely.box(7010, 8010, 7020, 8030))
    write("in.shp", [with_hole.wkt, square.wkt, with_hole.wkt], crs=None, kind="Polygon")
    warnings_of("in.shp", "out.shp", source="isa:map")
    rings = shapely.get_rings(shapes("in.shp"))
    west, north = shapely.get_coordinates(shapely.reverse(rings)).T
    close(coordinates("out.shp").T, forward("isa", north, west), 1e-6)


@pytest.mark.parametrize(
    ("offset", "number"),
    [(0, 4), (36, -1), (40, -1), (40, 3)],
    ids=["no such type", "negative parts", "negative vertices", "too many vertices"],
)
def test_the_feature_with_a_damaged_geometry_is_named(offset, number):
    write_lines()
    patch("in.shp", SECOND_SHAPE + offset, number)
    with pytest.raises(istown.InputError, match="feature 2 has a damaged geometry"):
        warnings_of("in.shp", "out.shp")


@pytest.mark.parametrize("offset", [52, 60], ids=["x", "y"])
def test_the_feature_with_a_coordinate_that_is_no_number_is_named(offset):
    write_lines()
    patch("in.shp", SECOND_SHAPE + offset, -1)  # the upper half of a double
    with pytest.raises(istown.InputError, match="feature 2 has a coordinate that is not a number"):
        warnings_of("in.shp", "out.shp")


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [("in.shp", 89, "cut short, from feature 2"), ("in.shx", 8, "shx is damaged: it is cut short")],
)
def test_a_file_that_is_cut_short_is_refused(name, size, cause):
    write_lines()
    cut(name, size)
    with pytest.raises(istown.InputError, match=cause):
        warnings_of("in.shp", "out.shp")


def test_a_missing_index_is_named():
    write_lines()
    os.remove("in.shx")
    with pytest.raises(istown.InputError, match="shx file is missing"):
        warnings_of("in.shp", "out.shp")


def test_a_table_with_fewer_rows_than_shapes_is_refused():
    write_lines()
    patch("in.dbf", 4, 2)
    with pytest.raises(istown.InputError, match="2 rows for 3 shapes"):
        warnings_of("in.shp", "out.shp")


def test_a_table_with_no_fields_need_not_have_rows():
    write_lines()
    Path("in.dbf").write_bytes(struct.pack("<4BIHH20x", 3, 99, 1, 1, 0, 33, 1) + b"\r")
    warnings_of("in.shp", "out.shp")
    assert Path("out.shp").stat().st_size == Path("in.shp").stat().st_size


def test_a_deleted_record_is_left_out_of_another_format():
    write_lines()
    delete_second_row()
    assert not warnings_of("in.shp")
    assert fields()["nafn"] == ["Þórðarhöfði", "007"]
    close(coordinates("out.gpkg")[::2].T, forward("isa", [8000, 8000], [7000, 7002]), 1e-6)


def test_a_shapefile_with_no_records_gets_the_new_crs():
    write("in.shp", [], kind="Point")
    warnings_of("in.shp", "out.shp")
    assert "Lambert_1993" in Path("out.prj").read_text("utf-8")


def test_a_mirror_reverses_the_ring_of_a_record_that_follows_a_null_shape():
    ring = shapely.box(7000, 8000, 7100, 8200, ccw=False)
    write("in.shp", [ring.wkt, None, ring.wkt], crs=None, kind="Polygon")
    warnings_of("in.shp", "out.shp", source="isa:map")
    west, north = shapely.get_coordinates([ring, ring])[::-1].T
    close(coordinates("out.shp").T, forward("isa", north, west), 1e-6)


def test_a_deleted_record_moves_too_in_case_it_is_brought_back():
    write_lines()
    table = Path("in.dbf").read_bytes()
    delete_second_row()
    warnings_of("in.shp", "out.shp")
    Path("out.dbf").write_bytes(table)
    close(
        coordinates("out.shp").T,
        forward("isa", *shapely.get_coordinates(shapely.from_wkt(LINES)).T),
        1e-6,
    )
