"""Entities that lie in planes of their own: tilted, face down or in mirrored blocks."""

import random

import ezdxf
import ezdxf.path
import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    SOURCES,
    by_formula,
    convert,
    convert_with_warnings,
    new_tags,
    readable_texts,
    records,
    report_matrix,
    vertices,
    write_tags,
)
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import OCS, Vec3
from support import EAST, NORTH, close, converted, in_axes


@pytest.mark.parametrize(
    ("name", "source", "target", "corner"),
    [
        ("sloping-roof.dxf", "isa:en", "isn93", (EAST, NORTH, 10)),
        ("sloping-roof-isn93.dxf", "isn93", "isa:en", (-7000, 8000, 10)),
    ],
)
def test_a_sloping_roof_keeps_its_height(name, source, target, corner):
    drawing, warnings = convert_with_warnings(name, source, target)
    assert {"POLYLINE", "HATCH"} <= {entity.dxftype() for entity in drawing.modelspace()}
    for entity in drawing.modelspace():
        close(vertices(entity)[0], corner, 1e-3)
    assert not warnings


@pytest.mark.parametrize("source", SOURCES)
def test_a_tilted_circle_keeps_its_centre(source):
    document = ezdxf.new()
    circle = document.modelspace().add_circle((0, 0, 0), 1, {"extrusion": (1, 2, 3)})
    circle.dxf.center = circle.ocs().from_wcs((7000, 8000, 500))
    document.saveas("in.dxf")
    (new,) = convert(source).modelspace()
    close([new.ocs().to_wcs(new.dxf.center).xyz], by_formula(source, [(7000, 8000, 500)]), 1e-6)


@pytest.mark.parametrize("source", SOURCES)
def test_a_face_down_arc_keeps_its_middle_and_its_top(source):
    def middle_of_top(arc):
        _, middle, _ = arc.vertices(arc.angles(3))
        return (middle + arc.dxf.extrusion * arc.dxf.thickness).xyz

    document = ezdxf.new()
    face_down = {"extrusion": (0, 0, -1), "thickness": 3}
    old = document.modelspace().add_arc((-7000, 8000, -40), 10, 10, 100, dxfattribs=face_down)
    document.saveas("in.dxf")
    (new,) = convert(source, **HEIGHTS).modelspace()
    x, y, z = middle_of_top(old)
    close([middle_of_top(new)], by_formula(source, [(x, y, z + LIFT)]), 1e-6)


@pytest.mark.parametrize("source", SOURCES)
def test_a_multilines_lines_stay_on_their_side(source):
    document = ezdxf.new()
    wall = document.modelspace().add_mline([(7000, 8000), (7050, 8010)])
    wall.set_scale_factor(4)
    document.saveas("in.dxf")
    (new_wall,) = convert(source).modelspace()
    old, new = ([line.dxf.end.xyz for line in e.virtual_entities()] for e in (wall, new_wall))
    close(new, by_formula(source, old), 1e-6)


def add_tilted(space, rng, near):
    """One entity of each kind that lies in a plane of its own."""
    normal = Vec3(rng.uniform(-1, 1), rng.uniform(-1, 1), rng.choice([-1, 1])).normalize()
    x, y, z = OCS(normal).from_wcs(near)
    corners = [(x + rng.uniform(-5, 5), y + rng.uniform(-5, 5)) for _ in range(4)]
    plane = {"extrusion": normal}
    space.add_lwpolyline(corners, dxfattribs={**plane, "elevation": z})
    space.add_polyline2d(corners, dxfattribs={**plane, "elevation": (0, 0, z)})
    hatch = space.add_hatch(dxfattribs={**plane, "elevation": (0, 0, z)})
    hatch.paths.add_polyline_path(corners)
    space.add_solid([(*corner, z) for corner in corners], dxfattribs=plane)
    space.add_arc((x, y, z), 3, rng.uniform(0, 100), rng.uniform(150, 350), dxfattribs=plane)


def add_nested(drawing, rng, near):
    """Blocks three deep, each shown twice at random, and often mirrored."""
    inner = drawing.blocks.new("B0")
    inner.add_text("FM 12", dxfattribs={"insert": (1, 2)})
    inner.add_line((0, 0), (3, 1))
    outers = [drawing.blocks.new("B1", (1, 1)), drawing.blocks.new("B2"), drawing.modelspace()]
    for depth, outer in enumerate(outers):
        for _ in range(2):
            scales = {"xscale": rng.choice([-1, 1]), "yscale": rng.choice([-1, 1])}
            at = Vec3(rng.uniform(-9, 9), rng.uniform(-9, 9)) + (near if depth == 2 else Vec3())
            outer.add_blockref(f"B{depth}", at, {**scales, "rotation": rng.uniform(0, 360)})


def landmarks(entity):
    """Points that do not depend on which way an entity runs."""
    if entity.dxftype() == "TEXT":
        return [entity.ocs().to_wcs(entity.dxf.insert)]
    if entity.dxftype() == "ARC":
        start, middle, end = entity.vertices(entity.angles(3))
        return [start.lerp(end), middle]
    return [Vec3(vertex) for vertex in vertices(entity)]


@pytest.mark.parametrize("suffix", [":en", ":map"])
@pytest.mark.parametrize("seed", range(8))
def test_tilted_planes_and_nested_mirrors_go_where_ezdxf_puts_them(seed, suffix):
    rng, drawing = random.Random(seed), ezdxf.new()
    near = Vec3(*in_axes("isa", suffix, 8000, 7000), rng.uniform(0, 300))
    add_tilted(drawing.modelspace(), rng, near)
    add_nested(drawing, rng, near)
    drawing.saveas("in.dxf")
    after, _ = convert_with_warnings("in.dxf", "isa" + suffix)
    matrix = report_matrix(suffix)
    old, new = (list(recursive_decompose(each.modelspace())) for each in (drawing, after))
    assert len(new) == 5 + 16
    for a, b in zip(old, new, strict=True):
        expected = [point.xyz for point in matrix.transform_vertices(landmarks(a))]
        close([point.xyz for point in landmarks(b)], expected, 1e-3)
    if suffix == ":map":
        assert len(readable_texts(after)) == 8
    assert not after.audit().has_errors


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("has_start", [True, False])
def test_tilted_text_keeps_its_anchor(has_start, source):
    normal, document = Vec3(1, 2, 3).normalize(), ezdxf.new()
    anchor = OCS(normal).from_wcs((7000, 8000, 500))
    start = anchor - (2, 0) if has_start else Vec3()
    centred = {"extrusion": normal, "halign": 1, "align_point": anchor, "insert": start}
    document.modelspace().add_text("þak", dxfattribs=centred)
    document.saveas("in.dxf")
    (new,) = convert(source, **HEIGHTS).modelspace()
    expected = by_formula(source, [(7000, 8000, 500 + LIFT)])
    close([new.ocs().to_wcs(new.dxf.align_point).xyz], expected, 1e-6)


@pytest.mark.parametrize(
    "entity",
    [
        "POLYLINE 66 1 {normal} 0 VERTEX 10 {x} 20 {y} 30 {z} 0 SEQEND",
        "MPOLYGON 10 0 20 0 30 {z} {normal} 91 1 92 2 10 0 20 0 76 1 11 {x} 21 {y}",
    ],
)
def test_a_tilted_outline_keeps_its_height_wherever_its_first_point_is_kept(entity):
    x, y, z = OCS((0, 0.6, 0.8)).from_wcs((7000, 8000, 500))
    write_tags("0 " + entity.format(x=x, y=y, z=z, normal="210 0 220 0.6 230 0.8"))
    (head,) = new_tags(entity.split()[0])
    if vertex := new_tags("VERTEX"):
        point = vertex[0][10] + vertex[0][20] + vertex[0][30]
    else:
        point = head[11] + head[21] + head[30]
    new = OCS(head[210] + head[220] + head[230]).to_wcs(point)
    close([new.xyz], by_formula("isa", [(7000, 8000, 500)]), 1e-6)


def test_an_extrusion_of_zero_counts_as_face_up():
    write_tags("0 CIRCLE 10 7000 20 8000 40 1 210 0 220 0 230 0")
    (circle,) = new_tags("CIRCLE")
    close([circle[10] + circle[20]], by_formula("isa", [(7000, 8000)]), 1e-6)


@pytest.mark.parametrize(
    ("start", "end", "sweep"),
    [(360, 0, 360), (0, 720, 360), (10, 10, 0), (0, 180, 180), (0, 240, 240)],
)
def test_only_an_arc_of_whole_turns_is_a_full_circle(start, end, sweep):
    write_tags(f"0 ARC 10 7000 20 8000 40 1 50 {start} 51 {end}")
    (arc,) = new_tags("ARC")
    close(arc[51][0] - arc[50][0], sweep, 1e-9)


@pytest.mark.parametrize(("old", "new"), [(0, 90), (-0.5, 270.5), (180, 90), (179.5, 270.5)])
def test_mirrored_text_that_stands_upright_reads_upwards(old, new):
    write_tags(f"0 TEXT 10 7000 20 8000 50 {old}")
    converted("in.dxf", "out.dxf", source="isa:map", target="isa")
    close(dict(records("out.dxf"))["TEXT"][50], [new], 1e-9)
