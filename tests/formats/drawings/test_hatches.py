"""The outlines and patterns of HATCH and MPOLYGON."""

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
from drawing_support import (
    SOURCES,
    A,
    B,
    C,
    by_formula,
    convert,
    convert_with_warnings,
    new_tags,
    points,
    sample_document,
    sample_tags,
    write_tags,
)
from expected_tags import Formula
from ezdxf.math import Vec3
from sample_drawing import make
from support import EAST, NORTH, close


@pytest.mark.parametrize("source", SOURCES)
def test_a_hatch_pattern_follows_the_ground(source):
    old = make("in.dxf").modelspace().query("HATCH")[0].pattern.lines[0]
    new = convert(source).modelspace().query("HATCH")[0].pattern.lines[0]
    a, b = (
        [p.base_point, p.base_point + p.offset, p.base_point + Vec3.from_deg_angle(p.angle)]
        for p in (old, new)
    )
    close([tuple(p) for p in b], by_formula(source, a), 2e-4)


def test_a_round_hatch_stays_a_full_circle():
    drawing, _ = convert_with_warnings("round-hatch.dxf")
    [edge] = drawing.modelspace().query("HATCH")[0].paths[0].edges
    close(edge.end_angle - edge.start_angle, 360, 1e-6)
    close([*edge.center, edge.radius], (EAST, NORTH, 4), 1e-3)


def test_an_mpolygons_vertices_count_from_its_offset():
    polygon = sample_tags("mpolygon-offset", "MPOLYGON")[-1]
    close(points(polygon)[1:] + points(polygon, 11), [A, B, C], 1e-6)


def test_a_mirrored_elliptic_edge_keeps_its_area():
    _, hatch = sample_document("mirror-hatch-ellipse").modelspace()
    (outline,) = ezdxf.path.from_hatch(hatch)
    close(shapely.Polygon([p.xyz[:2] for p in outline.flattening(0.001)]).area, np.pi * 1250, 5)


@pytest.mark.parametrize(("start", "end"), [(0, 360), (30, 390), (-180, 180), (0, 359.999999)])
def test_the_angles_of_a_whole_circle_stay(start, end):
    write_tags(f"0 HATCH 91 1 92 1 72 2 10 7000 20 8000 40 4 50 {start} 51 {end} 73 1 75 0")
    (hatch,) = new_tags("HATCH")
    assert hatch[50] + hatch[51] == [start, end]


@pytest.mark.parametrize(("start", "end"), [(200, 300), (90, 270), (10, 359)])
def test_an_arc_without_a_sense_turns_counter_clockwise(start, end):
    write_tags(f"0 HATCH 91 1 92 1 72 2 10 7000 20 8000 40 4 50 {start} 51 {end} 75 0")
    (hatch,) = new_tags("HATCH")
    close(hatch[50] + hatch[51], [Formula("isa").new_angle(each) for each in (start, end)], 1e-6)
    assert 73 not in hatch


def test_the_angle_of_a_gradient_that_is_switched_off_stays():
    write_tags("0 HATCH 91 1 92 2 10 7000 20 8000 75 0 450 0 460 0.5")
    assert new_tags("HATCH")[0][460] == [0.5]
