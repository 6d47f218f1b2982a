"""What is in model space and moves, and what is on paper or in a block and stays."""

from pathlib import Path

import pytest
from drawing_support import by_formula, new_tags, points, write_tags
from support import close

import istown

PLACE = "10 7000 20 8000"
OLD, NEW = [(7000, 8000)], by_formula("isa", [(7000, 8000)])
POINT = f"0 POINT {PLACE} "


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("*Model_Space", NEW),
        ("$MODEL_SPACE", NEW),
        ("*Paper_Space0", OLD),
        ("$PAPER_SPACE", OLD),
        ("HUS", OLD),
    ],
)
def test_an_entity_in_a_block_moves_only_if_that_is_model_space(name, expected):
    write_tags(POINT, BLOCKS=f"0 BLOCK 2 {name} {POINT} 0 ENDBLK")
    close(points(new_tags("POINT")[0]), expected, 1e-6)


@pytest.mark.parametrize(("owner", "expected"), [("1a", OLD), ("1B", NEW)])
def test_an_entity_that_a_layout_owns_stays(owner, expected):
    table = "0 BLOCK_RECORD 5 1A 2 *Paper_Space0 0 BLOCK_RECORD 5 1B 2 *Model_Space"
    write_tags(f"0 POINT 330 {owner} {PLACE} {POINT}", TABLES=table)
    close(points(new_tags("POINT")[0]), expected, 1e-6)


def test_the_vertices_of_a_polyline_on_paper_stay_with_it():
    write_tags(f"0 POLYLINE 67 1 66 1 0 VERTEX {PLACE} 0 SEQEND {POINT}")
    close(points(new_tags("VERTEX")[0]), OLD, 0)


@pytest.mark.parametrize(
    ("ids", "moved"),
    [
        (["", ""], [False, True]),
        (["69 2", "69 1"], [True, False]),
        (["69 1", "69 0"], [False, True]),
    ],
)
def test_the_viewport_that_shows_the_paper_itself_stays(ids, moved):
    write_tags(POINT + " ".join(f"0 VIEWPORT 67 1 {each} 12 7000 22 8000" for each in ids))
    assert [tags[12] != [7000] for tags in new_tags("VIEWPORT")] == moved


def write_annotative(entity, context, **sections):
    """Write an entity that has a form at another scale."""
    names = "AcDbContextDataManager", "ACDB_ANNOTATIONSCALES", "*A1"
    dictionaries = [f"0 DICTIONARY 5 A{n} 3 {name} 360 a{n + 1}" for n, name in enumerate(names)]
    objects = " ".join([*dictionaries, context, "5 A3"])
    write_tags(f"{POINT} {entity} 360 A0 {PLACE}", OBJECTS=objects, **sections)


@pytest.mark.parametrize(("space", "expected"), [("67 0", NEW), ("67 1", OLD)])
def test_a_dimensions_picture_at_another_scale_goes_with_the_dimension(space, expected):
    context = "0 ACDB_ALDIMOBJECTCONTEXTDATA_CLASS 2 *D2"
    write_annotative(f"0 DIMENSION {space}", context, BLOCKS=f"0 BLOCK 2 *D2 {POINT} 0 ENDBLK")
    close(points(new_tags("POINT")[0]), expected, 1e-6)


@pytest.mark.parametrize(("space", "expected"), [("67 0", NEW), ("67 1", OLD)])
def test_a_block_reference_at_another_scale_goes_with_the_reference(space, expected):
    kind = "ACDB_BLKREFOBJECTCONTEXTDATA_CLASS"
    write_annotative(f"0 INSERT {space} 2 A", f"0 {kind} {PLACE}")
    close(points(new_tags(kind)[0]), expected, 1e-6)


def test_an_unknown_form_at_another_scale_is_refused():
    write_annotative("0 TEXT", "0 ACDB_NEWOBJECTCONTEXTDATA_CLASS")
    with pytest.raises(istown.InputError, match=r"cannot be moved \(1 ACDB_NEWOBJECT"):
        new_tags("TEXT")


def test_damage_in_a_block_that_stays_is_copied():
    write_tags(POINT, BLOCKS="0 BLOCK 2 A 0 INSERT 2 B 41 x 0 ENDBLK")
    assert new_tags("INSERT") == [{2: ["B"], 41: ["x"]}]


def test_the_name_of_a_section_may_be_in_lower_case():
    write_tags(POINT)
    Path("in.dxf").write_bytes(Path("in.dxf").read_bytes().replace(b"ENTITIES", b"entities"))
    close(points(new_tags("POINT")[0]), NEW, 1e-6)
