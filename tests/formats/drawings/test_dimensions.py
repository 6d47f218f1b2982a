"""Dimensions measure the same ground."""

import numpy as np
import pytest
from drawing_support import SOURCES, by_formula, convert, new_tags, write_tags
from expected_tags import Formula
from sample_drawing import make
from support import close


@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("source", SOURCES)
def test_a_dimension_measures_between_the_moved_points(source, version):
    (old,) = make("in.dxf", version).modelspace().query("DIMENSION")
    (new,) = convert(source).modelspace().query("DIMENSION")
    assert new.get_measurement() == pytest.approx(40 * 1.0000801, abs=1e-4)
    for key in "defpoint", "defpoint3", "text_midpoint":
        close([new.dxf.get(key).xyz], by_formula(source, [old.dxf.get(key)]), 1e-6)


@pytest.mark.parametrize("source", SOURCES)
def test_a_dimensions_picture_moves_with_it(source):
    old, new = (
        [line.dxf.end.xyz for line in dimension.get_geometry_block().query("LINE")]
        for document in (make("in.dxf"), convert(source))
        for dimension in document.modelspace().query("DIMENSION")
    )
    close(new, by_formula(source, old), 1e-6)


def test_angles_that_are_not_set_stay_so():
    write_tags("0 ARC_DIMENSION 10 7000 20 8000 40 0 41 0 53 0")
    (tags,) = new_tags("ARC_DIMENSION")
    assert tags[40] + tags[41] + tags[53] == [0, 0, 0]


@pytest.mark.parametrize("ends", [(0, 90), (90, 0)])
def test_an_arc_that_starts_or_ends_at_zero_turns(ends):
    write_tags("0 ARC_DIMENSION 10 7000 20 8000 40 {} 41 {}".format(*np.radians(ends)))
    (tags,) = new_tags("ARC_DIMENSION")
    close(np.degrees(tags[40] + tags[41]), [Formula("isa").new_angle(end) for end in ends], 1e-6)


@pytest.mark.parametrize(("kind", "is_length"), [(1, 1), (2, 0), (3, 1), (4, 1), (5, 0), (6, 1)])
def test_a_measurement_is_scaled_unless_it_is_an_angle(kind, is_length):
    write_tags(f"0 DIMENSION 70 {kind} 10 7000 20 8000 42 0.5")
    (tags,) = new_tags("DIMENSION")
    close(tags[42], [0.5 * Formula("isa").scale if is_length else 0.5], 1e-9)
    assert 50 not in tags
