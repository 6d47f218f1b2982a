"""Planes, directions, blocks, user axes and labels, in the forms that are easy to get wrong."""

import random
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf import path
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import OCS, Matrix44, Vec3
from support import DATA, EAST, NORTH, close, converted, forward, in_axes

HEIGHTS = {"height_from": "isa", "height_to": "ellipsoid"}


def convert(name, source="isa:en", target="isn93", **options):
    given = name if Path(name).exists() else DATA / "drawings" / name
    summary = converted(given, "out.dxf", source=source, target=target, **options)
    return ezdxf.readfile("out.dxf"), " ".join(summary.warnings)


def report_matrix(suffix):
    """The report's formula for Ísafjörður, with heights left as they are."""
    x, y = np.array([0.0, 1e4, 0]), np.array([0.0, 0, 1e4])
    town = np.column_stack([*in_axes("isa", suffix, x, y), np.ones(3)])
    ux, uy, origin = np.linalg.solve(town, np.column_stack(forward("isa", x, y)))
    return Matrix44.ucs(Vec3(ux), Vec3(uy), Vec3(0, 0, 1), Vec3(origin))


def vertices(entity):
    return [tuple(vertex) for vertex in path.make_path(entity).control_vertices()]


@pytest.mark.parametrize(
    ("name", "source", "target", "corner"),
    [
        ("sloping-roof.dxf", "isa:en", "isn93", (EAST, NORTH, 10)),
        ("sloping-roof-isn93.dxf", "isn93", "isa:en", (-7000, 8000, 10)),
    ],
)
def test_a_sloping_roof_keeps_its_height(name, source, target, corner):
    drawing, warnings = convert(name, source, target)
    assert {"POLYLINE", "HATCH"} <= {entity.dxftype() for entity in drawing.modelspace()}
    for entity in drawing.modelspace():
        close(vertices(entity)[0], corner, 1e-3)
    assert not warnings


def test_the_houses_in_a_block_are_scored():
    _, warnings = convert("one-block.dxf", "isa")
    assert "with --from isa:map" in warnings


def test_labels_that_state_old_numbers_are_named():
    _, warnings = convert("stated-coordinates.dxf", **HEIGHTS)
    assert "1 ordinate dimension" in warnings
    assert "coordinates are still stated in 1 text, such as 'X=6988.000 Y=8030.000'" in warnings
    assert "heights are still stated in 1 text, such as '12.34'" in warnings
    assert "heights" not in convert("stated-coordinates.dxf")[1]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("N 8001,25", "coordinates"),
        ("7000", "coordinates"),
        (r"{\fArial|b0;x=8000.0\Py=7000.0}", "coordinates"),
        ("Kóti 14,2", "heights"),
        ("+3.75", "heights"),
        ("Aðalstræti 12", None),
        ("Mælt 1978, 1:2000", None),
        ("12.50", None),
        ("Lóð nr. 8011", None),
    ],
)
def test_only_coordinates_and_heights_count_as_stated(text, stated):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((-7000, 8000, 3.75))
    drawing.modelspace().add_mtext(text, {"insert": (-7001, 8002)})
    drawing.saveas("in.dxf")
    _, warnings = convert("in.dxf", **HEIGHTS)
    assert f"the old {stated}" in warnings if stated else not warnings


def test_user_axes_follow():
    drawing, _ = convert("user-axes.dxf")
    [named] = drawing.ucs
    for origin in drawing.header["$UCSORG"], drawing.header["$INSBASE"], named.dxf.origin.xyz:
        close(origin, (313764.423, 625519.230, 0), 1e-3)
    for axis in drawing.header["$UCSXDIR"], named.dxf.xaxis.xyz:
        close(axis, (0.795793, 0.605568, 0), 1e-6)


def test_in_a_mirror_a_views_axes_keep_z_up_and_the_worlds_stay():
    drawing = ezdxf.new()
    drawing.modelspace().add_point((7000, 8000))
    axes = {"ucs_origin": (7000, 8000, 0), "ucs_xaxis": (0, 1, 0), "ucs_yaxis": (-1, 0, 0)}
    drawing.views.new("road", dxfattribs={"ucs": 1, **axes})
    drawing.saveas("in.dxf")
    after, _ = convert("in.dxf", "isa:map")
    view = after.views.get("road").dxf
    close(view.ucs_origin.xyz, (EAST, NORTH, 0), 1e-3)
    close(view.ucs_xaxis.cross(view.ucs_yaxis).xyz, (0, 0, 1), 1e-9)
    assert after.header["$UCSORG"] == after.header["$INSBASE"] == (0, 0, 0)


@pytest.mark.parametrize(
    ("name", "source", "twist"),
    [("viewport-nearly-plan.dxf", "isa:en", 359.6), ("viewport-twisted.dxf", "isa:map", 329.6)],
)
def test_a_viewport_shows_the_same_ground(name, source, twist):
    def centre(view):
        return view.view_target_point + view.view_center_point.rotate_deg(-view.view_twist_angle)

    before, (after, _) = ezdxf.readfile(DATA / "drawings" / name), convert(name, source)
    old, new = (each.paperspace().query("VIEWPORT")[-1].dxf for each in (before, after))
    close(new.view_twist_angle, twist, 1e-3)
    close(centre(new).xyz, report_matrix(source[3:]).transform(centre(old)).xyz, 1e-3)


def test_a_round_hatch_stays_a_full_circle():
    drawing, _ = convert("round-hatch.dxf")
    [edge] = drawing.modelspace().query("HATCH")[0].paths[0].edges
    close(edge.end_angle - edge.start_angle, 360, 1e-6)
    close([*edge.center, edge.radius], (EAST, NORTH, 4), 1e-3)


def test_a_face_record_is_given_no_point():
    drawing, _ = convert("terrain-faces.dxf")
    [mesh] = drawing.modelspace()
    faces = [vertex for vertex in mesh.vertices if vertex.is_face_record]
    assert faces and not any(face.dxf.hasattr("location") for face in faces)


def readable_texts(drawing):
    texts = [e for e in recursive_decompose(drawing.modelspace()) if e.dxftype() == "TEXT"]
    assert all(text.dxf.extrusion.z > 0 and not text.is_backward for text in texts)
    return [text.ocs().to_wcs(text.dxf.insert).xyz for text in texts]


def test_a_symbol_that_was_mirrored_already_reads_forwards():
    drawing, _ = convert("mirrored-symbol.dxf", "isa:map")
    close(readable_texts(drawing), [(313756.492, 625509.174, 0), (313752.352, 625529.147, 0)], 1e-3)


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
    after, _ = convert("in.dxf", "isa" + suffix)
    matrix = report_matrix(suffix)
    old, new = (list(recursive_decompose(each.modelspace())) for each in (drawing, after))
    assert len(new) == 5 + 16
    for a, b in zip(old, new, strict=True):
        expected = [point.xyz for point in matrix.transform_vertices(landmarks(a))]
        close([point.xyz for point in landmarks(b)], expected, 1e-3)
    if suffix == ":map":
        assert len(readable_texts(after)) == 8
    assert not after.audit().has_errors
