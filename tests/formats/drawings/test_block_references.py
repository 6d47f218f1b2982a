"""INSERT: external references, arrays, clips, and what a block shows."""

import ezdxf
import ezdxf.path
import pytest
from drawing_support import (
    SOURCES,
    A,
    D,
    E,
    by_formula,
    convert,
    convert_sample,
    convert_with_warnings,
    en,
    new_tags,
    points,
    sample_document,
    sample_tags,
    write_tags,
)
from ezdxf import xclip
from support import close


def test_an_external_reference_is_moved():
    (insert,) = sample_tags("xref-host", "INSERT")
    close(points(insert)[0], en(0, 0), 1e-6)


def test_an_external_reference_is_named():
    (warning,) = convert_sample("xref-host").warnings
    assert "xref-base.dxf" in warning


def test_the_houses_in_a_block_are_scored():
    _, warnings = convert_with_warnings("one-block.dxf", "isa")
    assert "with --from isa:map" in warnings


def test_a_clip_stays_on_its_ground_in_a_mirror():
    _, insert = sample_document("mirror-xclip").modelspace()
    clip = xclip.XClip(insert).get_wcs_clipping_path().vertices
    close([tuple(corner) for corner in clip[:3]], [A, D, E], 1e-6)


@pytest.mark.parametrize("y_scale", [2, -2])
@pytest.mark.parametrize("source", SOURCES)
def test_every_copy_in_an_array_of_blocks_is_in_place(source, y_scale):
    def shown_points(document):
        (array,) = document.modelspace()
        copies = array.multi_insert()
        return [point.dxf.location.xyz for copy in copies for point in copy.virtual_entities()]

    before = ezdxf.new()
    before.blocks.new("STAUR").add_point((3, 1))
    placing = {"rotation": 20, "yscale": y_scale}
    before.modelspace().add_blockref("STAUR", (7000, 8000), placing).grid((2, 3), (80, 120))
    before.saveas("in.dxf")
    close(shown_points(convert(source)), by_formula(source, shown_points(before)), 1e-6)


def test_a_clips_front_plane_is_not_taken_for_part_of_its_matrix():
    cells = list(range(1, 26))
    dictionaries = "0 DICTIONARY 5 A 3 ACAD_FILTER 360 B 0 DICTIONARY 5 B 3 SPATIAL 360 C"
    write_tags(
        "0 INSERT 360 A 2 HUS 10 7000 20 8000",
        BLOCKS="0 BLOCK 2 HUS 0 TEXT 10 4 20 1 0 ENDBLK",
        OBJECTS=f"{dictionaries} 0 SPATIAL_FILTER 5 C " + " ".join(f"40 {n}" for n in cells),
    )
    assert new_tags("SPATIAL_FILTER", "isa:map")[0][40] == [1, -2, -3, -4, -5, *cells[5:]]
    assert new_tags("SPATIAL_FILTER", "isa")[0][40] == cells


@pytest.mark.parametrize(("y_scale", "signs"), [(0.5, [-1, 1]), (-0.5, [1, 1])])
def test_a_mirrored_reference_has_no_more_negative_scales_than_it_needs(y_scale, signs):
    write_tags(f"0 INSERT 2 A 10 7000 20 8000 41 0.5 42 {y_scale}")
    (tags,) = new_tags("INSERT", "isa:map")
    close(tags[41] + tags[42], [0.5 * sign for sign in signs], 1e-3)
