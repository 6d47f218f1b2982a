"""A mirrored line of text covers the same ground, whatever its alignment."""

import itertools
import json
from pathlib import Path

import ezdxf
import pytest
from drawing_support import (
    by_formula,
    convert,
    convert_with_warnings,
    new_tags,
    records,
    write_tags,
)
from ezdxf.disassemble import recursive_decompose
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec3
from support import DATA, close, converted, run, tool

#: In metres. Any width will do, as the outcome must not depend on the font.
WIDTH, HEIGHT = 9, 2
ROTATIONS = [0, 20, 90, 120, 200, 300]
#: Text that hangs by its bottom has a descender, whose depth only the font knows.
ALIGNMENTS = [each for each in TextEntityAlignment if not each.name.startswith("BOTTOM")]


def corners(text):
    """Return the corners of a text's capital letters in the drawing, by the DXF reference."""
    alignment, anchor, end = text.get_placement()
    along, width, left, below = Vec3.from_deg_angle(text.dxf.rotation), WIDTH, 0, 0
    if alignment.name in ("ALIGNED", "FIT"):
        along, width = (end - anchor).normalize(), (end - anchor).magnitude
    elif alignment.name == "MIDDLE":
        left, below = 0.5, 0.5
    else:
        left, below = text.dxf.halign / 2, {0: 0, 2: 0.5, 3: 1}[text.dxf.valign]
    across = along.orthogonal() * (-HEIGHT if text.is_upside_down else HEIGHT)
    along *= -width if text.is_backward else width
    ways = itertools.product((-left, 1 - left), (-below, 1 - below))
    return [text.ocs().to_wcs(anchor + along * x + across * y).xyz for x, y in ways]


def assert_same_ground(old_texts, new_texts):
    assert len(old_texts) == len(ALIGNMENTS) * len(ROTATIONS)
    for old, new in zip(old_texts, new_texts, strict=True):
        for expected in by_formula("isa:map", corners(old)):
            miss = min(Vec3(expected).distance(corner) for corner in corners(new))
            assert miss < 0.002, (old.get_align_enum(), old.dxf.rotation)
        assert new.dxf.extrusion.z > 0 and not new.is_backward and not new.is_upside_down


def add_in_every_way(add, at=(7000, 8000, 5), **attributes):
    """Add a text for each alignment and rotation."""
    for alignment, rotation in itertools.product(ALIGNMENTS, ROTATIONS):
        text = add({"height": HEIGHT, "rotation": rotation, **attributes})
        text.set_placement(at, Vec3(at) + Vec3.from_deg_angle(rotation, WIDTH), alignment)


def add_texts(space, **options):
    add_in_every_way(lambda attributes: space.add_text("FM", dxfattribs=attributes), **options)


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_text_covers_the_same_ground(version, form):
    document = ezdxf.new(version)
    add_texts(document.modelspace())
    document.saveas("in.dxf", fmt=form)
    assert_same_ground(document.modelspace(), convert().modelspace())


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_attributes_and_their_definitions_cover_the_same_ground(version, form):
    document = ezdxf.new(version)
    document.blocks.new("A")
    model = document.modelspace()
    reference = model.add_blockref("A", (7000, 8000))
    add_in_every_way(lambda attributes: reference.add_attrib("NR", "12", dxfattribs=attributes))
    add_in_every_way(lambda attributes: model.add_attdef("NR", dxfattribs=attributes))
    document.saveas("in.dxf", fmt=form)
    after = convert().modelspace()
    assert_same_ground(reference.attribs, after[0].attribs)
    assert_same_ground(model.query("ATTDEF"), after.query("ATTDEF"))


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_text_in_a_block_covers_the_same_ground(version):
    document = ezdxf.new(version)
    add_texts(document.blocks.new("A", (1, 2)), at=(5, 3, 0))
    document.modelspace().add_blockref("A", (7000, 8000), {"rotation": 30})
    document.saveas("in.dxf")
    old, new = (list(recursive_decompose(each.modelspace())) for each in (document, convert()))
    assert_same_ground(old, new)


@pytest.mark.parametrize(
    "options",
    [
        {"text_generation_flag": 4},
        {"extrusion": (0, 0, -1), "at": (-7000, 8000, -5)},
    ],
    ids=["upside down", "face down"],
)
def test_text_that_was_mirrored_already_covers_the_same_ground(options):
    document = ezdxf.new()
    add_texts(document.modelspace(), **options)
    document.saveas("in.dxf")
    assert_same_ground(document.modelspace(), convert().modelspace())


def test_text_that_stood_above_its_bottom_hangs_from_its_top():
    document = ezdxf.new()
    text = document.modelspace().add_text("g", rotation=120)
    text.set_placement((7000, 8000), align=TextEntityAlignment.BOTTOM_LEFT)
    document.saveas("in.dxf")
    assert convert().modelspace()[0].get_align_enum() == TextEntityAlignment.TOP_LEFT


def test_fitted_text_takes_its_direction_from_its_points():
    document = ezdxf.new()
    text = document.modelspace().add_text("FM", height=HEIGHT)
    text.set_placement((7009, 8000), (7000, 8000), TextEntityAlignment.FIT)  # its rotation is 0
    document.saveas("in.dxf")
    _, start, end = convert().modelspace()[0].get_placement()
    assert start.x < end.x


def test_each_lot_number_ends_at_its_old_start():
    drawing, warnings = convert_with_warnings("lot-numbers.dxf", "isa:map")
    placements = [text.get_placement() for text in drawing.modelspace().query("TEXT")]
    assert [alignment for alignment, _, _ in placements] == [TextEntityAlignment.RIGHT] * 2
    close([anchor.x for _, anchor, _ in placements], [313753.4, 313738.4], 0.05)
    assert not warnings


def test_a_text_without_heights_gains_each_tag_once():
    heights = {"height_from": "isa", "height_to": "ellipsoid"}
    convert_with_warnings("lot-numbers.dxf", "isa:map", **heights)
    texts = [tags for kind, tags in records("out.dxf") if kind == "TEXT"]
    assert {len(values) for tags in texts for values in tags.values()} == {1}
    assert [tags[30] + tags[31] for tags in texts] == [[63.767, 63.767]] * 2


def test_gdal_finds_a_lot_number_at_its_point_and_aligned_right():
    given = DATA / "drawings" / "lot-numbers.dxf"
    converted(given, "out.dxf", source="isa:map", target="isn93")
    query = "select OGR_STYLE as style from entities where Text = 'Nr. 14'"
    done = run(
        tool("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", "out.dxf", "-sql", query, check=True
    )
    (label,) = json.loads(done.out)["features"]
    close([label["geometry"]["coordinates"][:2]], by_formula("isa:map", [(7016, 8009)]), 1e-6)
    assert "p:3" in label["properties"]["style"]  # the right end of the baseline


def mirrored_codes(entity):
    """Mirror one entity, and return its group codes in their new order."""
    write_tags(entity)
    converted("in.dxf", "out.dxf", source="isa:map", target="isn93")
    return list(map(int, Path("out.dxf").read_text("ascii").split()[4:-4:2]))


#: Mirrored, this has to hang from its top.
UPRIGHT = "10 7000 20 8000 30 5 50 120"


@pytest.mark.parametrize("second_subclass", ["", "100 AcDbText"])
def test_a_new_vertical_alignment_is_in_the_second_subclass(second_subclass):
    codes = mirrored_codes(f"0 TEXT 100 AcDbText {UPRIGHT} {second_subclass}")
    assert codes == [0, 100, 10, 20, 30, 50, 11, 21, 31, 100, 73]


@pytest.mark.parametrize(
    ("tags", "codes"),
    [("70 0 73 0 280 0", [70, 73, 74, 280]), ("70 0 280 0", [70, 74, 280]), ("", [2, 74])],
)
def test_an_attributes_new_vertical_alignment_follows_its_flags(tags, codes):
    found = mirrored_codes(
        f"0 ATTDEF 100 AcDbText {UPRIGHT} 100 AcDbAttributeDefinition 2 A {tags}"
    )
    assert found[-len(codes) :] == codes


def test_text_that_gains_an_alignment_hangs_from_its_old_start():
    write_tags(f"0 TEXT {UPRIGHT}")
    (text,) = new_tags("TEXT", "isa:map")
    close([text[11] + text[21] + text[31]], by_formula("isa:map", [(7000, 8000, 5)]), 1e-6)


def test_text_that_loses_its_alignment_starts_at_the_height_of_its_old_anchor():
    write_tags("0 TEXT 10 0 20 0 30 0 72 2 11 7000 21 8000 31 5")
    (text,) = new_tags("TEXT", "isa:map")
    close([text[10] + text[20] + text[30]], by_formula("isa:map", [(7000, 8000, 5)]), 1e-6)


@pytest.mark.parametrize(("old", "new"), [(1, 1), (2, 0), (4, 0), (7, 1)])
def test_only_the_flags_for_mirrored_letters_are_cleared(old, new):
    write_tags(f"0 TEXT {UPRIGHT} 71 {old}")
    assert new_tags("TEXT", "isa:map")[0][71] == [new]


def test_the_alignment_at_another_scale_is_the_last_flag_before_the_point():
    kind = "ACDB_TEXTOBJECTCONTEXTDATA_CLASS"
    write_tags(
        "0 TEXT 360 A 10 7000 20 8000",
        OBJECTS=f"0 DICTIONARY 5 A 3 *A1 360 B 0 {kind} 5 B 70 4 70 0 70 0 10 7000 20 8000",
    )
    assert new_tags(kind, "isa:map")[0][70] == [4, 0, 2]
