"""The move that is chosen for a whole drawing, and what is said of it."""

from pathlib import Path

import numpy as np
import pytest
from drawing_support import new_tags, points, records, write_tags
from pyproj import Transformer
from support import EAST, NORTH, close, converted, forward

import istown

POINT = "0 POINT 10 7000 20 8000 "
UTM = "EPSG:32627"


def convert(source="isa", target="isn93", **options):
    return converted("in.dxf", "out.dxf", source=source, target=target, **options)


def write_line(length, unit=1):
    ends = np.array([(EAST, NORTH), (EAST + length, NORTH + length / 2)])
    write_tags("0 LINE 10 {} 20 {} 11 {} 21 {}".format(*(unit * ends).ravel()))
    return ends


@pytest.mark.parametrize(("unit", "per_metre"), [("m", 1), ("mm", 1000)])
def test_another_projection_is_fitted_where_the_drawing_lies(unit, per_metre):
    ends = write_line(200, per_metre)
    convert("isn93", UTM, unit=unit)
    (line,) = [tags for kind, tags in records("out.dxf") if kind == "LINE"]
    expected = np.transpose(Transformer.from_crs(3057, UTM, always_xy=True).transform(*ends.T))
    close(np.vstack([points(line), points(line, 11)]) / per_metre, expected, 0.002)


def test_a_drawing_too_large_for_a_similarity_is_refused_with_its_size():
    write_line(20_000)
    with pytest.raises(istown.InputError, match=r"^in.dxf: .* drawing \(20000 by 10000 m\)"):
        convert("isn93", UTM)


def test_a_larger_error_can_be_accepted():
    write_line(20_000)
    assert "largest error" in str(convert("isn93", UTM, max_error=5))


def test_an_empty_drawing_is_refused_for_that_in_another_projection_too():
    write_tags("")
    with pytest.raises(istown.InputError, match="nothing in its model space"):
        convert("isa", UTM)


def test_a_change_of_axes_keeps_round_numbers_round():
    write_tags(POINT)
    convert("isa", "isa:en")
    assert b"10\n-8000\n20\n7000\n" in Path("out.dxf").read_bytes()


def test_a_drawing_in_degrees_is_refused():
    write_tags("0 POINT 10 -23.1 20 66.07")
    with pytest.raises(istown.IstownError, match="cannot be in degrees"):
        convert("lonlat")


def test_the_summary_counts_entities():
    write_tags(POINT * 2)
    assert "2 entities" in str(convert())


@pytest.mark.parametrize(("source", "is_said"), [("isa", False), ("isa:map", True)])
def test_only_a_mirrored_drawing_is_said_to_be(source, is_said):
    write_tags(POINT)
    assert ("mirrored, with text turned to stay readable" in convert(source).notes) == is_said


@pytest.mark.parametrize(("number", "end"), [(10, "#9. They"), (11, "#9, .... They")])
def test_only_ten_entities_that_stay_are_named(number, end):
    write_tags(POINT + " ".join(f"0 REGION 5 {n}" for n in range(number)))
    summary = convert(allow_unmoved=True)
    assert summary.skipped == number
    assert f"{number} entities cannot be moved ({number} REGION): REGION #0" in summary.warnings[0]
    assert end in summary.warnings[0]


def test_a_drawing_in_which_nothing_can_move_is_refused_even_if_that_is_allowed():
    write_tags("0 REGION 5 A")
    with pytest.raises(istown.InputError, match="1 REGION"):
        convert(allow_unmoved=True)


@pytest.mark.parametrize(("tags", "named"), [("1 kort.dwg", "kort.dwg"), ("", "Grunnur")])
def test_a_drawing_of_only_an_external_reference_names_its_file(tags, named):
    write_tags("0 INSERT 2 GRUNNUR", BLOCKS=f"0 BLOCK 2 Grunnur 70 4 {tags} 0 ENDBLK")
    summary = convert()
    (warning,) = summary.warnings
    assert f"external reference to {named}." in warning
    assert summary.points == 0


def test_an_external_reference_that_model_space_does_not_show_is_not_named():
    write_tags(POINT, BLOCKS="0 BLOCK 2 A 70 4 1 kort.dwg 0 ENDBLK")
    assert not convert().warnings


def test_only_the_entry_of_the_geographic_location_leaves_its_dictionary():
    entries = "3 A 350 B1 3 ACAD_GEOGRAPHICDATA 360 B2 3 C 350 B3"
    write_tags(POINT, OBJECTS=f"0 DICTIONARY {entries} 0 GEODATA 5 B2")
    assert new_tags("DICTIONARY") == [{3: ["A", "C"], 350: ["B1", "B3"]}]


def test_a_drawing_of_only_an_external_reference_opens_at_its_origin():
    write_tags("0 INSERT 2 A", HEADER="9 $EXTMIN 10 5 20 5", BLOCKS="0 BLOCK 2 A 70 4 0 ENDBLK")
    close(points(new_tags("SECTION")[0]), [forward("isa", 0, 0)], 1e-6)


def test_a_drawing_of_only_an_external_reference_is_fitted_in_the_middle_of_its_town():
    write_tags("0 INSERT 2 A 10 8800 20 8750", BLOCKS="0 BLOCK 2 A 70 4 0 ENDBLK")
    convert("isa", UTM)
    expected = Transformer.from_crs(3057, UTM, always_xy=True).transform(
        *forward("isa", 8800, 8750)
    )
    close(points(dict(records("out.dxf"))["INSERT"]), [expected], 0.001)


def test_external_references_are_named_in_order():
    names = "EDCBA"
    blocks = " ".join(f"0 BLOCK 2 {name} 70 4 0 ENDBLK" for name in names)
    write_tags(" ".join(f"0 INSERT 2 {name}" for name in names), BLOCKS=blocks)
    assert [text.split("reference to ")[1][0] for text in convert().warnings] == sorted(names)
