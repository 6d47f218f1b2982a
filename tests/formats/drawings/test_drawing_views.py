"""Extents, views and viewports show the same ground, and what is on paper stays."""

import cmath
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    SCALE,
    SOURCES,
    TURN,
    M,
    by_formula,
    convert,
    convert_with_warnings,
    new_tags,
    points,
    records,
    report_matrix,
    sample_tags,
    write_tags,
)
from ezdxf.math import Vec3
from sample_drawing import make
from support import DATA, EAST, NORTH, close, converted


def convert_with_a_sheet(source):
    """Return the converted drawing, and where the middle of its viewport should be."""
    document = make("in.dxf")
    paper = document.paperspace()
    paper.page_setup()
    paper.add_viewport((100, 100), (80, 80), (7050, 8040), 200)
    paper.add_blockref("MERKI", (5, 5))
    document.saveas("in.dxf")
    return convert(source), Vec3(by_formula(source, [(7050, 8040)])[0])


@pytest.mark.parametrize("source", SOURCES)
def test_a_drawing_opens_on_its_new_extents(source):
    after, middle = convert_with_a_sheet(source)
    low, high = Vec3(after.header["$EXTMIN"]), Vec3(after.header["$EXTMAX"])
    assert low.x < middle.x < high.x < low.x + 300 and low.y < middle.y < high.y < low.y + 300
    (view,) = after.viewports.get("*Active")
    assert Vec3(view.dxf.center).distance(middle) < view.dxf.height < 400


@pytest.mark.parametrize("source", SOURCES)
def test_a_sheets_viewport_follows_and_its_blocks_stay(source):
    after, middle = convert_with_a_sheet(source)
    port = after.paperspace().query("VIEWPORT")[-1]
    on_paper = middle.rotate_deg(port.dxf.view_twist_angle)
    close(on_paper.xyz[:2], Vec3(port.dxf.view_center_point).xyz[:2], 1e-6)
    assert after.blocks["MERKI"].query("TEXT")[0].dxf.insert == (4, 1)


@pytest.mark.parametrize("source", SOURCES)
def test_every_stored_corner_is_of_the_new_extents(source):
    ends = [(7000, 8000), (7100, 8020)]
    document = ezdxf.new()
    document.modelspace().add_line(*ends)
    document.saveas("in.dxf")
    after = convert(source)
    header, layout = after.header, after.modelspace().dxf_layout.dxf
    low, high = np.sort(by_formula(source, ends), axis=0)
    for corner in header["$EXTMIN"], header["$LIMMIN"], layout.extmin, layout.limmin:
        close(Vec3(corner).xyz[:2], low, 1e-6)
    for corner in header["$EXTMAX"], header["$LIMMAX"], layout.extmax, layout.limmax:
        close(Vec3(corner).xyz[:2], high, 1e-6)


def test_the_view_in_an_old_header_shows_the_new_extents():
    header = "0 SECTION 2 HEADER 9 $VIEWCTR 10 1 20 2 9 $VIEWSIZE 40 9 0 ENDSEC "
    line = "0 SECTION 2 ENTITIES 0 LINE 10 7950 20 7000 11 8050 21 7000 0 ENDSEC 0 EOF "
    Path("in.dxf").write_text((header + line).replace(" ", "\n"), "ascii")
    converted("in.dxf", "out.dxf", source="isa", target="isn93")
    _, tags = records("out.dxf")[0]
    close([*points(tags)[0], *tags[40]], [EAST, NORTH, 110], 0.01)


def convert_named_view(source, **view):
    document = ezdxf.new()
    document.modelspace().add_point((7000, 8000))
    document.views.new("road", dxfattribs=view)
    document.saveas("in.dxf")
    return convert(source).views.get("road").dxf


@pytest.mark.parametrize("source", SOURCES)
def test_a_twisted_named_view_shows_the_same_ground(source):
    view = {"target": (7000, 8000, 0), "center": (30, 0), "view_twist": 90, "height": 100}
    new = convert_named_view(source, direction=(0, 0, 1), **view)
    centre = new.target + Vec3(new.center).rotate_deg(-new.view_twist)
    close([centre.xyz], by_formula(source, [(7000, 7970, 0)]), 1e-6)
    close(new.height, 100.00801, 1e-4)


@pytest.mark.parametrize("source", SOURCES)
def test_a_slanted_view_looks_from_the_same_place_at_the_same_place(source):
    new = convert_named_view(source, target=(7000, 8000, 5), direction=(30, 10, 20))
    expected = by_formula(source, [(7000, 8000, 5), (7030, 8010, 25)])
    close([new.target.xyz, (new.target + new.direction).xyz], expected, 1e-6)


def test_a_named_view_of_paper_stays():
    assert convert_named_view("isa", flags=1, center=(30, 10)).center == (30, 10)


@pytest.mark.parametrize(
    ("name", "source", "twist"),
    [("viewport-nearly-plan.dxf", "isa:en", 359.6), ("viewport-twisted.dxf", "isa:map", 329.6)],
)
def test_a_viewport_shows_the_same_ground(name, source, twist):
    def centre(view):
        return view.view_target_point + view.view_center_point.rotate_deg(-view.view_twist_angle)

    before, (after, _) = (
        ezdxf.readfile(DATA / "drawings" / name),
        convert_with_warnings(name, source),
    )
    old, new = (each.paperspace().query("VIEWPORT")[-1].dxf for each in (before, after))
    close(new.view_twist_angle, twist, 1e-3)
    close(centre(new).xyz, report_matrix(source[3:]).transform(centre(old)).xyz, 1e-3)


def test_an_r12_viewport_follows_in_its_extended_data():
    sheet, view = sample_tags("r12-viewport", "VIEWPORT")
    assert sheet[1040][:4] == [0, 297, 210, 148.5]
    twist, height, x, y = view[1040][:4]
    centre = complex(x, y) * cmath.rect(1, -np.radians(twist))
    close([twist, height, centre.real, centre.imag], [360 - TURN, 100 * SCALE, *M], 1e-3)


def test_a_viewport_of_an_inactive_layout_follows():
    sheet, view = sample_tags("inactive-layout", "VIEWPORT")[-2:]
    assert (sheet[12], sheet[22], sheet[45]) == ([210], [148.5], [297])
    centre = complex(*points(view, 12)[0]) * cmath.rect(1, -np.radians(view[51][0]))
    close([centre.real, centre.imag], M, 1e-3)


LINE = "0 LINE 10 7950 20 7000 11 8050 21 7000 "


@pytest.mark.parametrize("height", [40, 45])
def test_the_opening_view_looks_straight_down_on_the_whole_drawing(height):
    old = f"12 1 22 2 16 1 26 2 36 3 17 4 27 5 37 6 {height} 9 51 30"
    write_tags(LINE, TABLES=f"0 VPORT 2 *Active {old}")
    (view,) = new_tags("VPORT")
    close([*points(view, 12)[0], *view[height]], [EAST, NORTH, 110], 0.01)
    assert [view[code] for code in (16, 26, 36)] == [[0], [0], [1]]
    assert [view[code] for code in (17, 27, 37, 51)] == [[0]] * 4


@pytest.mark.parametrize(("end", "height"), [("11 7000 21 8100", 110), ("11 7000 21 8000", 1.1)])
def test_a_wide_drawing_or_a_single_point_fits_the_opening_view(end, height):
    write_tags(f"0 LINE 10 7000 20 8000 {end}", TABLES="0 VPORT 2 *ACTIVE 40 9")
    close(new_tags("VPORT")[0][40], [height], 0.01)


def test_another_saved_viewport_is_not_made_the_opening_view():
    write_tags(LINE, TABLES="0 VPORT 2 Other 12 1 22 2 40 9")
    assert new_tags("VPORT") == [{2: ["Other"], 12: [1], 22: [2], 40: [9]}]


def test_the_heights_of_the_extents_are_raised_unless_they_were_not_set():
    write_tags(LINE, HEADER="9 $EXTMIN 10 0 20 0 30 5 9 $EXTMAX 10 0 20 0 30 -1e20")
    close(new_tags("SECTION", **HEIGHTS)[0][30], [5 + LIFT, 0], 1e-9)


def test_the_limits_of_a_sheet_stay():
    write_tags(LINE, OBJECTS="0 LAYOUT 100 AcDbLayout 1 A3 11 420 21 297")
    assert points(new_tags("LAYOUT")[0], 11).tolist() == [[420, 297]]


def test_a_slanted_view_without_a_target_looks_at_the_old_origin():
    write_tags(LINE, TABLES="0 VIEW 10 0 20 0 11 1 21 1 31 1")
    (view,) = new_tags("VIEW", **HEIGHTS)
    close([view[12] + view[22] + view[32]], by_formula("isa", [(0, 0, LIFT)]), 1e-6)


@pytest.mark.parametrize("direction", ["11 1 21 1 31 1", "11 0 21 0 31 1"])
def test_the_target_of_a_view_is_raised_with_the_heights(direction):
    write_tags(LINE, TABLES=f"0 VIEW 10 0 20 0 {direction} 12 7000 22 8000 32 5")
    close(new_tags("VIEW", **HEIGHTS)[0][32], [5 + LIFT], 1e-9)


def test_a_view_without_a_twist_is_given_one():
    write_tags(LINE, TABLES="0 VIEW 10 7000 20 8000")
    (view,) = new_tags("VIEW")
    centre = Vec3(points(view)[0]).rotate_deg(-view[50][0])
    close([centre.xyz], by_formula("isa", [(7000, 8000, 0)]), 1e-6)


def test_rounding_errors_leave_the_direction_of_a_plan_view():
    write_tags(LINE, TABLES="0 VIEW 10 7000 20 8000 11 1e-5 21 0 31 100")
    (view,) = new_tags("VIEW")
    assert view[11] + view[21] + view[31] == [0, 0, 100]


@pytest.mark.parametrize(("places", "numbers"), [(1, 4), (2, 3)])
def test_an_r12_view_that_is_cut_short_stays(places, numbers):
    view = "1010 7 1020 8 1030 9 " * places + "1040 5 " * numbers
    write_tags(f"{LINE} 0 VIEWPORT 67 1 69 2 1001 ACAD 1000 MVIEW {view}")
    assert new_tags("VIEWPORT")[0][1040] == [5] * numbers


def test_a_view_from_straight_below_is_not_slanted():
    write_tags(LINE, TABLES="0 VIEW 10 7000 20 8000 11 1e-5 21 0 31 -100")
    (view,) = new_tags("VIEW")
    assert view[11] + view[21] + view[31] == [0, 0, -100]
