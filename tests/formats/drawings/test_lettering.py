"""Text, attributes and tables stay readable, at the same anchor."""

import ezdxf
import pytest
from drawing_support import (
    SOURCES,
    TURN,
    A,
    C,
    E,
    by_formula,
    convert,
    new_tags,
    points,
    sample_document,
    sample_tags,
    write_tags,
)
from expected_tags import Formula, unit
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import Z_AXIS, Vec3
from sample_drawing import WORDS, make
from support import close


@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("source", SOURCES)
def test_text_is_readable_at_its_anchor(source, version):
    before, after = make("in.dxf", version).modelspace(), convert(source).modelspace()
    old, new = (
        [e for e in recursive_decompose(model) if e.dxftype() in ("TEXT", "ATTRIB", "MTEXT")]
        for model in (before, after)
    )
    assert len(new) >= 6
    for a, b in zip(old, new, strict=True):
        assert a.plain_text() == b.plain_text()
        assert b.dxf.extrusion.isclose(Z_AXIS)
        close([b.dxf.insert.xyz], by_formula(source, [a.dxf.insert]), 1e-6)
        if source == "isa:map":
            assert b.dxftype() == "MTEXT" or Vec3.from_deg_angle(b.dxf.rotation).x > 0
    assert new[0].dxf.text == WORDS


def test_annotative_text_moves_at_every_scale():
    contexts = [tags for tags in sample_tags("annotative-text", "TEXTOBJECTCONTEXT") if 10 in tags]
    close([[*points(tags)[0], *tags[50]] for tags in contexts], [[*A, TURN], [*C, TURN]], 1e-4)


def test_a_table_moves_and_turns():
    table = sample_tags("table", "ACAD_TABLE")[-1]
    close([points(table)[0], points(table, 11)[0]], [C, (0.99818, 0.06037)], 1e-5)


def test_a_mirrored_attribute_takes_its_lines_with_it():
    (attribute,) = sample_document("mirror-multiline-attrib").modelspace()[1].attribs
    embedded = attribute.virtual_mtext_entity()
    close([attribute.dxf.insert.xyz[:2], embedded.dxf.insert.xyz[:2]], [E, E], 1e-6)
    assert attribute.dxf.extrusion.z == embedded.dxf.extrusion.z == 1 and "Byggt" in embedded.text


@pytest.mark.parametrize(
    ("rotation", "opposites"),
    [(20, [3, 2, 1, 6, 5, 4, 9, 8, 7]), (120, [7, 8, 9, 4, 5, 6, 1, 2, 3])],
    ids=["turned about", "not turned about"],
)
def test_a_mirrored_paragraph_hangs_by_the_opposite_corner(rotation, opposites):
    write_tags(" ".join(f"0 MTEXT 10 7000 20 8000 71 {n} 50 {rotation}" for n in range(11)))
    assert [tags[71][0] for tags in new_tags("MTEXT", "isa:map")] == [0, *opposites, 10]


def test_a_paragraph_without_an_attachment_hangs_by_its_top_left():
    write_tags("0 MTEXT 10 7000 20 8000")
    assert new_tags("MTEXT", "isa:map")[0][71] == [3]


def test_the_rotation_of_a_tolerance_turns_as_its_direction_does():
    write_tags("0 TOLERANCE 10 7000 20 8000 50 20")
    (tags,), angle = new_tags("TOLERANCE"), Formula("isa").new_angle(20)
    close([*tags[50], *points(tags, 11)[0]], [angle, *unit(angle)], 1e-6)


def test_the_lines_of_a_tilted_attribute_turn_with_it():
    normal = "210 0 220 0.6 230 0.8"
    lines = f"101 Embedded 10 7000 20 8000 {normal} 11 1 21 0 31 0"
    write_tags(f"0 ATTDEF 10 7000 20 8000 {lines}")
    (tags,), f = new_tags("ATTDEF"), Formula("isa")
    close(points(tags, 210)[0], f.new_vector(0, 0.6), 1e-4)
    close(points(tags, 11)[0], f.new_vector(1, 0), 1e-4)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("isa:map", r"\pxqr;Nr. 12\P\pxi2,l4,ql;qr \pxqc;\\pql"),
        ("isa:en", r"\pxql;Nr. 12\P\pxi2,l4,qr;qr \pxqc;\\pql"),
    ],
)
def test_a_paragraphs_alignment_changes_sides_in_a_mirror(source, expected):
    drawing = ezdxf.new("R2010")
    text = r"\pxql;Nr. 12\P\pxi2,l4,qr;qr \pxqc;\\pql"
    place = (7000, 8000) if source == "isa:map" else (-7000, 8000)
    drawing.modelspace().add_mtext(" " * 247 + text, {"insert": place, "width": 13})
    drawing.saveas("in.dxf")

    assert convert(source).modelspace()[0].text == " " * 247 + expected
