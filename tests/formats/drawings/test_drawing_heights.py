"""The heights that a drawing's points are scored and coloured by."""

import pytest
from drawing_support import scanned, write_tags

XY = "10 7000 20 8000"


def heights_of(entities, unit=None, **sections):
    write_tags(entities, **sections)
    return scanned(unit).xyz[2].tolist()


def polyline(head, *heights):
    vertices = " ".join(f"0 VERTEX {XY} 30 {z}" for z in heights)
    return f"0 POLYLINE 66 1 {head} {vertices} 0 SEQEND "


def test_each_end_of_a_line_has_its_own_height():
    assert heights_of(f"0 LINE {XY} 30 5 11 7010 21 8000 31 9") == [5, 9]


def test_each_corner_of_a_face_has_its_own_height():
    corners = " ".join(f"1{n} 700{n} 2{n} 8000 3{n} {5 + n}" for n in range(4))
    assert heights_of(f"0 3DFACE {corners}") == [5, 6, 7, 8]


@pytest.mark.parametrize(("tags", "height"), [("30 12", 12), ("38 12", 12), ("30 0 38 12", 12)])
def test_a_height_is_the_z_or_else_the_elevation(tags, height):
    assert heights_of(f"0 POINT {XY} {tags}") == [height]


def test_a_point_without_a_height_is_at_zero():
    assert heights_of(f"0 POINT {XY} 30 12 0 POINT {XY}") == [12, 0]


def test_every_vertex_of_a_contour_has_its_elevation():
    assert heights_of(f"0 LWPOLYLINE 38 120 {XY} {XY} {XY}") == [120] * 3


@pytest.mark.parametrize("heights", [[5], [5, 6], [5, 6, 7, 8]])
def test_the_vertices_of_a_polyline_without_an_elevation_have_their_own(heights):
    assert heights_of(polyline("70 8", *heights)) == heights


def test_a_lone_vertex_may_keep_its_height_in_its_elevation():
    assert heights_of(f"0 POLYLINE 66 1 0 VERTEX {XY} 30 0 38 12 0 SEQEND") == [12]


@pytest.mark.parametrize("head", ["10 0 20 0 30 120", "38 120"])
def test_the_elevation_of_a_polyline_holds_for_its_vertices(head):
    assert heights_of(polyline(head, 0, 0, 0)) == [120] * 3


def test_the_elevation_of_a_polyline_does_not_pass_to_the_next():
    assert heights_of(polyline("38 120", 0) + polyline("70 8", 5, 6)) == [120, 5, 6]


@pytest.mark.parametrize(("up", "height"), [(1, 40), (-1, -40)])
def test_the_height_of_a_face_down_entity_is_negated(up, height):
    assert heights_of(f"0 TEXT {XY} 30 40 210 0 220 0 230 {up}") == [height]


@pytest.mark.parametrize("normal", ["210 0.6 220 0", "210 0 220 0.6"])
def test_the_elevation_of_a_tilted_plane_is_no_height(normal):
    assert heights_of(f"0 TEXT {XY} 30 4000 {normal} 230 0.8") == [0]


def test_heights_are_in_metres_whatever_the_unit():
    assert heights_of(f"0 POINT {XY} 30 12500", unit="mm") == [12.5]


def test_a_height_that_is_no_number_does_no_harm_in_a_block_that_stays():
    block = "0 BLOCK 2 A 0 LINE 10 0 20 0 11 1 21 1 31 x 0 ENDBLK"
    assert heights_of(f"0 POINT {XY} 30 5", BLOCKS=block) == [5]
