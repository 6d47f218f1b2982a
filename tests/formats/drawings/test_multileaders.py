"""MULTILEADER, as CAD programs write it."""

import ezdxf
import numpy as np
import pytest
from drawing_support import (
    TURN,
    A,
    C,
    by_formula,
    convert_with_warnings,
    new_tags,
    points,
    sample_document,
    write_tags,
)
from expected_tags import Formula
from support import DATA, close


def test_an_arrow_is_scaled_once():
    leader = sample_document("multileader-arrow-size").modelspace()[-1]
    sizes = [leader.dxf.arrow_head_size * leader.dxf.scale, leader.context.arrow_head_size]
    close(sizes, 2.4997, 1e-4)


def test_a_leader_without_a_landing_moves():
    context = sample_document("multileader-zero-landing").modelspace()[-1].context
    tip = context.leaders[0].lines[0].vertices[0]
    close([tip.xyz[:2], context.mtext.insert.xyz[:2]], [A, C], 1e-6)
    assert context.leaders[0].dogleg_length == 0


def test_a_mirrored_leaders_block_is_in_place_and_readable():
    _, leader = sample_document("mirror-multileader-block").modelspace()
    block = next(
        e for e in leader.virtual_entities() if e.dxftype() == "INSERT" and e.dxf.name[0] != "_"
    )
    outline, text = block.virtual_entities()
    assert (
        min(np.hypot(x - 733058.198, y - 538424.861) for x, y in outline.get_points("xy")) < 0.002
    )
    close(block.dxf.insert.xyz[:2], (733068.480, 538420.474), 0.001)
    assert text.dxf.extrusion.z == 1 and abs(text.dxf.rotation - TURN) < 0.01


def test_a_leader_shows_the_mirrored_copy_of_a_block_that_a_layout_shares():
    document = ezdxf.readfile(DATA / "drawings" / "mirror-multileader-block.dxf")
    _, leader = document.modelspace()
    name = document.entitydb[leader.context.block.block_record_handle].dxf.name
    document.paperspace().add_blockref(name, (5, 5))
    document.saveas("in.dxf")
    after, _ = convert_with_warnings("in.dxf", "sey:map")
    _, leader = after.modelspace()
    for handle in leader.context.block.block_record_handle, leader.dxf.block_record_handle:
        assert after.entitydb[handle].dxf.name == f"{name}_MIRRORED"


def write_leader(content, **sections):
    write_tags(f"0 MULTILEADER 300 CONTEXT_DATA{{ 10 7000 20 8000 {content} 301 }}", **sections)


def matrix_tags(cells):
    return " ".join(f"47 {cell}" for cell in np.ravel(cells))


@pytest.mark.parametrize("cells", [np.eye(4), np.ones(12)], ids=["unused", "short"])
def test_a_matrix_that_places_nothing_stays(cells):
    write_leader(f"15 7000 25 8000 {matrix_tags(cells)}")
    assert new_tags("MULTILEADER")[0][47] == cells.ravel().tolist()


def test_the_matrix_of_a_redefined_block_shows_it_mirrored_back():
    cells = np.eye(4)
    cells[:2, 3] = 7000, 8000
    write_leader(
        f"341 B 15 7000 25 8000 {matrix_tags(cells)}",
        TABLES="0 BLOCK_RECORD 5 B 2 A",
        BLOCKS="0 BLOCK 2 A 0 TEXT 10 4 20 1 0 ENDBLK",
    )
    matrix = np.reshape(new_tags("MULTILEADER", "isa:map")[0][47], (4, 4))
    (text,) = new_tags("TEXT", "isa:map")
    shown = matrix @ [*text[10], *text[20], 0, 1]
    close([shown[:2]], by_formula("isa:map", [(7004, 8001)]), 1e-6)


def test_a_block_without_a_scale_is_at_its_own_size():
    write_leader("15 7000 25 8000")
    (leader,), scale = new_tags("MULTILEADER"), Formula("isa").scale
    close(leader[16] + leader[26] + leader[36], [scale, scale, 1], 1e-9)


@pytest.mark.parametrize(("old", "new"), [(0, 0), (1, 3), (2, 2), (3, 1), (4, 4)])
def test_text_that_is_turned_about_changes_left_for_right(old, new):
    write_leader(f"13 1 23 0 171 {old}")
    assert new_tags("MULTILEADER", "isa:map")[0][171] == [new]


def test_text_that_is_not_turned_about_keeps_its_side():
    write_leader("13 -1 23 0 171 1")
    assert new_tags("MULTILEADER", "isa:map")[0][171] == [1]


@pytest.mark.parametrize(("content", "code"), [("13 1 23 0", 11), ("15 7000 25 8000", 14)])
def test_the_normal_of_tilted_content_turns_with_the_drawing(content, code):
    write_leader(f"{content} {code} 0 {code + 10} 0.6 {code + 20} 0.8")
    (leader,) = new_tags("MULTILEADER")
    close(points(leader, code)[0], Formula("isa").new_vector(0, 0.6), 1e-4)


def test_the_attributes_of_a_leader_follow_it_to_the_copy_of_its_block():
    leader = "0 MULTILEADER 330 A0 300 CONTEXT_DATA{ 341 A1 15 7000 25 8000 301 } 330 A2"
    write_tags(
        f"{leader} 0 INSERT 67 1 2 NR",
        TABLES="0 BLOCK_RECORD 5 A1 2 NR",
        BLOCKS="0 BLOCK 2 NR 0 ATTDEF 5 A2 10 4 20 1 0 ENDBLK 5 FF",
    )
    _, copy = new_tags("ATTDEF", "isa:map")
    assert new_tags("MULTILEADER", "isa:map")[0][330] == ["A0", *copy[5]]
