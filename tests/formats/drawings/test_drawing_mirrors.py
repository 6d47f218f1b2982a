"""In a mirror, blocks with text are redefined or copied, so that the text reads forwards."""

from pathlib import Path

import ezdxf
import ezdxf.path
import pytest
from drawing_support import (
    convert,
    convert_with_warnings,
    new_tags,
    readable_texts,
    records,
    write_tags,
)
from ezdxf.math import Z_AXIS, Vec3
from sample_drawing import make
from support import close, converted


def test_mirroring_leaves_nothing_face_down():
    make("in.dxf")
    flat = [e for block in convert().blocks for e in block if e.dxf.hasattr("extrusion")]
    assert all(e.dxf.extrusion.isclose(Z_AXIS) for e in flat)


def test_mirroring_keeps_the_names_of_blocks_and_the_formatting_of_text():
    before, after = make("in.dxf"), convert()
    assert [b.name for b in after.blocks] == [b.name for b in before.blocks]
    assert r"\H2.125;" in after.modelspace().query("MTEXT")[0].text


def test_mirroring_can_be_undone():
    before = make("in.dxf")
    convert()
    Path("out.dxf").replace("in.dxf")
    back = convert("isn93", "isa:map")
    for a, b in zip(*(d.modelspace().query("TEXT INSERT") for d in (before, back)), strict=True):
        assert a.dxf.insert.isclose(b.dxf.insert, abs_tol=1e-6)
        assert Vec3.from_deg_angle(a.dxf.rotation).isclose(
            Vec3.from_deg_angle(b.dxf.rotation), abs_tol=1e-9
        )


def test_a_symbol_that_was_mirrored_already_reads_forwards():
    drawing, _ = convert_with_warnings("mirrored-symbol.dxf", "isa:map")
    close(readable_texts(drawing), [(313756.492, 625509.174, 0), (313752.352, 625529.147, 0)], 1e-3)


def test_a_block_that_a_layout_shares_is_copied():
    document = make("in.dxf")
    document.paperspace().add_blockref("YTRI", (5, 5))
    document.saveas("in.dxf")
    converted("in.dxf", "out.dxf", source="isa:map", target="isn93")
    after = ezdxf.readfile("out.dxf")
    assert after.blocks["YTRI_MIRRORED"][0].dxf.name == "MERKI_MIRRORED"
    assert after.blocks["YTRI"][0].dxf.name == "MERKI" and not after.audit().has_fixes
    handles = [tags[5][0] for _, tags in records("out.dxf") if 5 in tags]
    assert len(handles) == len(set(handles))


def text_block(name, head="", more=""):
    return f"0 BLOCK 2 {name} {head} 0 TEXT 10 4 20 1 1 FM {more} 0 ENDBLK "


def reference(name, more=""):
    return f"0 INSERT 2 {name} 10 7000 20 8000 {more} "


def mirror_note():
    summary = converted("in.dxf", "out.dxf", source="isa:map", target="isn93")
    (note,) = [note for note in summary.notes if note.startswith("mirrored")]
    return note


def test_the_base_point_of_a_redefined_block_is_mirrored_with_it():
    write_tags(reference("A"), BLOCKS=text_block("A", "10 3 20 2"))
    (block,) = new_tags("BLOCK", "isa:map")
    assert block[10] + block[20] == [-3, 2]


def test_only_the_blocks_that_show_text_are_redefined_and_named():
    others = "0 BLOCK 2 Ytri 0 INSERT 2 Hús 0 ENDBLK 0 BLOCK 2 Staur 0 POINT 10 4 20 1 0 ENDBLK"
    shown = reference("Ytri") + reference("Staur") + reference("B") + reference("B", "67 1")
    write_tags(shown, BLOCKS=text_block("Hús") + text_block("B") + text_block("Unused") + others)
    assert mirror_note().endswith("; blocks with text are redefined: B_MIRRORED, Hús, Ytri")


@pytest.mark.parametrize(("number", "end"), [(20, "B18, B19"), (21, "B18, B19, ...")])
def test_only_twenty_redefined_blocks_are_named(number, end):
    names = [f"B{n:02}" for n in range(number)]
    write_tags("".join(map(reference, names)), BLOCKS="".join(map(text_block, names)))
    assert mirror_note().endswith(end)


def test_a_copy_does_not_take_the_name_of_another_block():
    blocks = text_block("a") + text_block("A_Mirrored")
    write_tags(reference("a") + reference("a", "67 1"), BLOCKS=blocks)
    assert [tags[2] for tags in new_tags("INSERT", "isa:map")] == [["a_MIRRORED_"], ["a"]]


def test_the_copy_of_an_anonymous_block_is_a_named_block():
    write_tags(reference("*U1") + reference("*U1", "67 1"), BLOCKS=text_block("*U1", "3 *U1 70 3"))
    _, copy = new_tags("BLOCK", "isa:map")
    assert copy == {2: ["U1_MIRRORED"], 3: ["U1_MIRRORED"], 70: [2]}


def test_a_block_that_a_table_shows_is_kept_as_it_is():
    write_tags(reference("A") + "0 ACAD_TABLE 2 A 10 7000 20 8000", BLOCKS=text_block("A"))
    assert [tags[10] for tags in new_tags("TEXT", "isa:map")] == [[4], [-4]]


def test_a_copy_leaves_the_reactors_and_the_dictionary_to_its_original():
    links = "102 {ACAD_REACTORS 330 C1 102 } 8 Lag 102 {ACAD_XDICTIONARY 360 C2 102 } 40 2"
    write_tags(reference("A") + reference("A", "67 1"), BLOCKS=text_block("A", more=links))
    original, copy = new_tags("TEXT", "isa:map")
    assert (original[330], original[360]) == (["C1"], ["C2"])
    assert not copy.keys() & {102, 330, 360}
    assert (copy[1], copy[8], copy[10], copy[40]) == (["FM"], ["Lag"], [-4], [2])


def convert_with_a_shared_block():
    document = make("in.dxf")
    document.paperspace().add_blockref("YTRI", (5, 5))
    document.saveas("in.dxf")
    converted("in.dxf", "out.dxf", source="isa:map", target="isn93")


def test_the_next_free_handle_is_above_those_of_the_copies():
    convert_with_a_shared_block()
    lines = Path("out.dxf").read_text("utf-8").splitlines()
    tags = zip(map(int, lines[::2]), lines[1::2], strict=True)
    seed, *handles = [int(value, 16) for code, value in tags if code == 5]
    assert seed > max(handles)


def test_a_copy_has_an_entry_in_the_table_of_blocks_which_owns_it():
    table = "0 TABLE 2 BLOCK_RECORD 5 A 0 BLOCK_RECORD 5 B 330 A 2 HUS 0 ENDTAB"
    blocks = text_block("HUS", "5 C 330 B", more="5 D 330 B")
    write_tags(reference("HUS") + reference("HUS", "67 1"), TABLES=table, BLOCKS=blocks)
    _, entry = new_tags("BLOCK_RECORD", "isa:map")
    _, text = new_tags("TEXT", "isa:map")
    assert (entry[2], entry[330]) == (["HUS_MIRRORED"], ["A"])
    assert text[330] == [float(entry[5][0])]


def test_a_dimension_in_a_copied_block_shows_a_copy_of_its_picture():
    blocks = text_block("*D1") + "0 BLOCK 2 A 0 DIMENSION 2 *D1 10 1 20 2 0 ENDBLK"
    write_tags(reference("A") + reference("A", "67 1"), BLOCKS=blocks)
    assert [tags[2] for tags in new_tags("DIMENSION", "isa:map")] == [["*D1"], ["D1_MIRRORED"]]


def test_the_handles_of_copies_lie_between_the_old_ones_and_the_next_free_one():
    blocks = text_block("A", "5 1", more="5 1F")
    write_tags(reference("A") + reference("A", "67 1"), HEADER="9 $HANDSEED 5 2", BLOCKS=blocks)
    mirror_note()
    words = Path("out.dxf").read_text("ascii").split()
    tags = zip(words[::2], words[1::2], strict=True)
    seed, *originals, block, text = [int(value, 16) for code, value in tags if code == "5"]
    assert max(originals) < block < text < seed


def test_a_face_down_reference_needs_its_block_as_it_was():
    write_tags(reference("A", "210 0 220 0 230 -1"), BLOCKS=text_block("A"))
    assert new_tags("TEXT", "isa:map")[0][10] == [4]
