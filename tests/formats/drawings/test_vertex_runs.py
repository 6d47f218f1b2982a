"""The vertices of an old-style polyline are moved together, and each one rightly."""

from pathlib import Path

import ezdxf
import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    SOURCES,
    by_formula,
    convert,
    convert_with_warnings,
    records,
    write_tags,
)
from support import close, converted

import istown
from istown.formats.drawings.stream import Stream

POINTS = [(7000 + 5 * n, 8000 + n * n, 10.25 + n) for n in range(8)]


def write_polyline(vertices):
    """Write a 3D polyline. Each vertex is given as its codes and values, with spaces between."""
    tags = " ".join(f"0 VERTEX {vertex}" for vertex in vertices)
    text = f"0 SECTION 2 ENTITIES 0 POLYLINE 66 1 70 8 {tags} 0 SEQEND 0 ENDSEC 0 EOF "
    Path("in.dxf").write_text(text.replace(" ", "\n"), "ascii")


def new_vertices(source):
    converted("in.dxf", "out.dxf", source=source, target="isn93", **HEIGHTS)
    return [tags for kind, tags in records("out.dxf") if kind == "VERTEX"]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("odd_tags", ["", " 42 0.5", " 70 32", " 39 2", " 1001 APP 1040 3"])
def test_every_vertex_is_moved_when_some_have_other_tags(odd_tags, source):
    vertices = [f"10 {x} 20 {y} 30 {z}" for x, y, z in POINTS]
    vertices[3:5] = [vertex + odd_tags for vertex in vertices[3:5]]
    write_polyline(vertices)
    new = [tags[10] + tags[20] + tags[30] for tags in new_vertices(source)]
    close(new, by_formula(source, [(x, y, z + LIFT) for x, y, z in POINTS]), 1e-6)


def test_every_vertex_without_a_height_is_given_one():
    write_polyline(f"10 {x} 20 {y}" for x, y, _ in POINTS)
    close([tags[30] for tags in new_vertices("isa")], [[LIFT]] * len(POINTS), 1e-9)


def test_a_face_stays_at_the_origin_after_vertices_with_the_same_codes():
    write_polyline([*(f"10 {x} 20 {y} 70 192" for x, y, _ in POINTS), "10 0 20 0 70 128"])
    assert new_vertices("isa")[-1] == {10: [0], 20: [0], 70: [128]}


def test_a_bad_number_in_a_later_vertex_is_refused_with_its_line():
    write_polyline(["10 7000 20 8000", "10 7001 20 8000", "10 7002 20 8000,5"])
    with pytest.raises(istown.InputError, match="line 28: '8000,5' is not a number"):
        convert()


def test_a_label_that_repeats_the_height_of_a_later_vertex_is_named():
    document = ezdxf.new()
    document.modelspace().add_polyline3d(POINTS)
    document.modelspace().add_text("15.25").set_placement((7000, 8000))
    document.saveas("in.dxf")
    _, warnings = convert_with_warnings("in.dxf", "isa", **HEIGHTS)
    assert "the old heights are still stated in 1 text" in warnings


def test_every_vertex_in_the_copy_of_a_block_has_its_own_handle_and_owner():
    document = ezdxf.new()
    block = document.blocks.new("A")
    document.modelspace().add_blockref("A", (7000, 8000))
    document.paperspace().add_blockref("A", (0, 0))
    block.add_text("A")
    block.add_polyline2d([(n, n * n) for n in range(8)])
    document.saveas("in.dxf")
    convert()
    found = records("out.dxf")
    handles = [tags[5][0] for _, tags in found if 5 in tags]
    owners = [tags[330][0] for kind, tags in found if kind == "VERTEX"]
    assert len(handles) == len(set(handles))
    assert set(owners[:8]).isdisjoint(owners[8:])


def records_read():
    return [record.kind for record in Stream(Path("in.dxf"), None).records("reading")]


@pytest.mark.parametrize("code", [5, 6, 8, 40, 41, 42, 48, 50, 60, 62, 67, 70, 91, 370, 420, 440])
def test_plain_vertices_are_read_as_one_run(code):
    write_polyline(f"10 {x} 20 {y} 30 {z} {code} 0" for x, y, z in POINTS)
    assert records_read().count("VERTEX") == 1


def test_other_entities_that_repeat_are_counted_one_by_one():
    write_tags("0 POINT 10 7000 20 8000 " * 3)
    assert converted("in.dxf", "out.dxf", source="isa", target="isn93").points == 3
