"""User coordinate systems (UCS) and the base point follow the drawing."""

import ezdxf
import ezdxf.path
import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    by_formula,
    convert,
    convert_with_warnings,
    new_tags,
    points,
    write_tags,
)
from support import EAST, NORTH, close


def test_user_axes_follow():
    drawing, _ = convert_with_warnings("user-axes.dxf")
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
    after, _ = convert_with_warnings("in.dxf", "isa:map")
    view = after.views.get("road").dxf
    close(view.ucs_origin.xyz, (EAST, NORTH, 0), 1e-3)
    close(view.ucs_xaxis.cross(view.ucs_yaxis).xyz, (0, 0, 1), 1e-9)
    assert after.header["$UCSORG"] == after.header["$INSBASE"] == (0, 0, 0)


HOLDERS = {
    "view": lambda document: document.views.get("road"),
    "opening view": lambda document: document.viewports.get("*Active")[0],
    "viewport": lambda document: document.paperspace().query("VIEWPORT")[-1],
    "layout": lambda document: document.modelspace().dxf_layout,
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_axes_follow_wherever_they_are_stored(holder):
    document = ezdxf.new()
    document.modelspace().add_point((7000, 8000))
    document.views.new("road", dxfattribs={"ucs": 1})
    document.paperspace().add_viewport((100, 100), (80, 80), (7050, 8040), 200)
    old = HOLDERS[holder](document).dxf
    names = ("ucs_x_axis", "ucs_y_axis") if holder == "viewport" else ("ucs_xaxis", "ucs_yaxis")
    old.ucs_origin = (7000, 8000, 5)
    old.set(names[0], (0.6, 0.8, 0))
    old.set(names[1], (-0.8, 0.6, 0))
    document.saveas("in.dxf")

    new = HOLDERS[holder](convert("isa", **HEIGHTS)).dxf

    tips = [(new.ucs_origin + new.get(name)).xyz for name in names]
    expected = [(7000, 8000, 5 + LIFT), (7000.6, 8000.8, 5 + LIFT), (6999.2, 8000.6, 5 + LIFT)]
    close([new.ucs_origin.xyz, *tips], by_formula("isa", expected), 1e-4)


POINT = "0 POINT 10 7000 20 8000"


def test_the_base_point_is_raised_with_the_heights():
    write_tags(POINT, HEADER="9 $INSBASE 10 7000 20 8000 30 5")
    close(new_tags("SECTION", **HEIGHTS)[0][30], [5 + LIFT], 1e-9)


def test_axes_that_are_only_shifted_follow():
    write_tags(POINT, TABLES="0 UCS 10 7000 20 8000 11 1 21 0 12 0 22 1")
    close(points(new_tags("UCS")[0]), by_formula("isa", [(7000, 8000)]), 1e-6)


def test_a_sloping_y_axis_turns_about_as_a_whole_in_a_mirror():
    write_tags(POINT, TABLES="0 UCS 10 7000 20 8000 11 1 21 0 31 0 12 0 22 0.8 32 0.6")
    (axes,) = new_tags("UCS", "isa:map")
    close(points(axes) + points(axes, 12), by_formula("isa:map", [(7000, 7999.2)]), 1e-3)
    assert axes[31] + axes[32] == [0, -0.6]


def test_an_origin_without_axes_stays():
    write_tags(POINT, TABLES="0 UCS 10 7000 20 8000")
    assert new_tags("UCS") == [{10: [7000], 20: [8000]}]
