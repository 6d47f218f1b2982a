"""Tags that are left out or stand in odd places, and those that must not change."""

from pathlib import Path

import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    A,
    B,
    C,
    by_formula,
    convert_with_warnings,
    new_tags,
    points,
    records,
    sample_tags,
    write_tags,
)
from sample_drawing import make
from support import DATA, close, converted


@pytest.mark.parametrize(
    ("name", "kind", "kept"),
    [
        ("no-header", "LWPOLYLINE", {8: ["LOD"], 70: [1]}),
        ("no-header", "SPLINE", {8: ["STROND"], 70: [8], 71: [2]}),
        ("no-subclass-markers", "LWPOLYLINE", {62: [1]}),
        ("lwpolyline-vertex-z", "LWPOLYLINE", {30: [25, 25, 25]}),
        ("spline-zero-normal", "SPLINE", {30: [0, 1, 2]}),
    ],
)
def test_an_outline_in_an_odd_form_moves_and_keeps_its_other_tags(name, kind, kept):
    (tags,) = sample_tags(name, kind)
    close(points(tags), [A, B, C], 1e-6)
    assert kept.items() <= tags.items()


@pytest.mark.parametrize(("height_offset", "heights"), [(0, {}), (LIFT, HEIGHTS)])
def test_a_height_in_group_38_stays_there(height_offset, heights):
    found = [tags for tags in sample_tags("elevation-group-38", "", **heights) if 8 in tags]
    close([tags[38][0] for tags in found if 38 in tags], [12.5 + height_offset] * 4, 1e-9)
    assert not any(30 in tags for tags in found)


def test_a_face_record_is_given_no_point():
    drawing, _ = convert_with_warnings("terrain-faces.dxf")
    [mesh] = drawing.modelspace()
    faces = [vertex for vertex in mesh.vertices if vertex.is_face_record]
    assert faces and not any(face.dxf.hasattr("location") for face in faces)


def test_a_diff_shows_geometry_and_nothing_else():
    make("in.dxf")
    for name in DATA / "drawings" / "round-trip-losses.dxf", "in.dxf":
        converted(name, "out.dxf", source="isa", target="isn93")
        for (_, old), (_, new) in zip(records(name), records("out.dxf"), strict=True):
            changed = {code for code in old.keys() | new.keys() if old.get(code) != new.get(code)}
            assert all(
                10 <= code < 60 or 110 <= code < 150 or 210 <= code < 240 for code in changed
            )


def test_a_vertex_that_lacks_its_y_does_not_take_the_next_ones():
    write_tags("0 LWPOLYLINE 10 7000 20 8000 10 7010 10 7020 20 8020")
    (tags,) = new_tags("LWPOLYLINE")
    close(points(tags), by_formula("isa", [(7000, 8000), (7010, 0), (7020, 8020)]), 1e-6)


def test_a_vertex_that_lacks_its_z_does_not_take_the_next_ones():
    write_tags("0 SPLINE 10 7000 20 8000 10 7010 20 8000 30 5")
    close(new_tags("SPLINE", **HEIGHTS)[0][30], [LIFT, 5 + LIFT], 1e-9)


def test_a_direction_that_lacks_its_y_is_given_one():
    write_tags("0 RAY 10 7000 20 8000 11 1")
    (tags,) = new_tags("RAY")
    close(points(tags) + points(tags, 11), by_formula("isa", [(7001, 8000)]), 1e-3)


def test_an_extrusion_of_only_a_z_is_face_down():
    write_tags("0 CIRCLE 10 -7000 20 8000 40 1 230 -1")
    close(points(new_tags("CIRCLE")[0]) * (-1, 1), by_formula("isa", [(7000, 8000)]), 1e-6)


def test_a_new_tag_stands_in_the_subclass_that_it_belongs_to():
    write_tags("0 TEXT 100 AcDbEntity 8 0 100 AcDbText 10 7000 20 8000 1 FM 100 AcDbText 73 0")
    new_tags("TEXT")
    codes = Path("out.dxf").read_text("ascii").split()[4:-4:2]
    assert codes == ["0", "100", "8", "100", "10", "20", "1", "50", "100", "73"]


@pytest.mark.parametrize(
    ("tags", "kept"),
    [
        ("100 AcDbEntity 160 4 310 AB 310 CD 100 AcDbPoint", set()),
        ("100 AcDbEntity 100 AcDbPoint 92 2 310 AB", {92, 310}),
        ("100 AcDbEntity 90 2 310 AB", {90, 310}),
    ],
)
def test_binary_data_is_dropped_only_if_it_is_the_stored_picture(tags, kept):
    write_tags(f"0 POINT {tags} 10 7000 20 8000")
    assert new_tags("POINT")[0].keys() == {100, 10, 20, *kept}


@pytest.mark.parametrize("flags", [8, 16, 64])
def test_a_polyline_in_space_has_its_heights_only_in_its_vertices(flags):
    write_tags(f"0 POLYLINE 10 0 20 0 30 0 70 {flags} 0 VERTEX 10 7000 20 8000 30 0 0 SEQEND")
    assert new_tags("POLYLINE", **HEIGHTS)[0][30] == [0]
    close(new_tags("VERTEX", **HEIGHTS)[0][30], [LIFT], 1e-9)


@pytest.mark.parametrize(("head", "code"), [("10 0 20 0 30 12", 30), ("38 12", 38)])
def test_a_contours_height_is_raised_where_it_is_kept_and_nowhere_else(head, code):
    write_tags(f"0 POLYLINE {head} 0 VERTEX 10 7000 20 8000 30 0 0 SEQEND")
    (polyline,), (vertex,) = (new_tags(kind, **HEIGHTS) for kind in ("POLYLINE", "VERTEX"))
    assert polyline.keys() & {30, 38} == {code}
    close(polyline[code] + vertex[30], [12 + LIFT, 0], 1e-9)


def test_a_polyline_with_heights_at_its_vertices_gets_no_elevation():
    write_tags("0 LWPOLYLINE 10 7000 20 8000 30 25 10 7010 20 8000 30 0")
    (tags,) = new_tags("LWPOLYLINE", **HEIGHTS)
    assert 38 not in tags
    close(tags[30][0], 25 + LIFT, 1e-9)


def test_a_polyline_gets_no_elevation_if_heights_are_not_converted():
    write_tags("0 LWPOLYLINE 10 7000 20 8000")
    assert new_tags("LWPOLYLINE")[0].keys() == {10, 20}


def test_a_reference_whose_scales_stay_is_not_given_them():
    write_tags("0 INSERT 2 A 10 7000 20 8000")
    converted("in.dxf", "out.dxf", source="isa", target="isa:en")
    assert dict(records("out.dxf"))["INSERT"] == {2: ["A"], 10: [-8000], 20: [7000], 50: [90]}


def test_coordinates_that_do_not_change_keep_their_spelling():
    write_tags("0 POINT 10 7000.00 20 8000.00 30 5.00")
    converted("in.dxf", "out.dxf", source="isa", target="isa")
    assert Path("out.dxf").read_bytes() == Path("in.dxf").read_bytes()


def test_a_stored_picture_at_the_end_of_an_entity_is_dropped():
    write_tags("0 POINT 10 7000 20 8000 92 2 310 AB")
    assert new_tags("POINT")[0].keys() == {10, 20}


def test_a_shape_without_a_width_is_mirrored_at_its_own():
    write_tags("0 SHAPE 10 7000 20 8000")
    assert new_tags("SHAPE", "isa:map")[0][41] == [-1]
