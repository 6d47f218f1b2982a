"""Text and binary DXF, code pages, and files that are sloppy or damaged."""

import os
from pathlib import Path

import ezdxf
import pytest
from drawing_support import (
    A,
    B,
    by_formula,
    convert,
    new_tags,
    points,
    records,
    sample_document,
    sample_tags,
    write_tags,
)
from hypothesis import given
from hypothesis import strategies as st
from sample_drawing import WORDS, make
from support import DATA, close, converted

import istown


@pytest.mark.parametrize(
    "name", ["leading-blank-line", "trailing-ctrl-z", "missing-eof", "stray-tags"]
)
def test_a_sloppy_file_is_converted_and_ends_properly(name):
    (line,) = sample_tags(name, "LINE")
    close([points(line)[0], points(line, 11)[0]], [A, B], 1e-6)
    assert records("out.dxf")[-1][0] == "EOF"


def test_a_file_without_a_header_loses_nothing():
    tags = "0 SECTION 2 ENTITIES 0 LWPOLYLINE 100 AcDbEntity 8 0 100 AcDbPolyline 90 2 "
    Path("in.dxf").write_text(
        (tags + "10 7000 20 8000 10 7001 20 8000 0 ENDSEC 0 EOF ").replace(" ", "\n"), "ascii"
    )
    close(
        convert().modelspace()[0].get_points("xy")[:1], by_formula("isa:map", [(7000, 8000)]), 1e-6
    )


@pytest.mark.parametrize("page", ["dos850", "dos861", "ANSI_1252"])
def test_text_in_an_old_code_page_keeps_its_letters(page):
    make("in.dxf", "R12")
    text = Path("in.dxf").read_text("cp1252").replace("ANSI_1252", page)
    Path("in.dxf").write_text(text, "cp" + page.lstrip("dosANSI_"))
    after = convert()
    assert after.modelspace().query("TEXT")[0].dxf.text == WORDS
    assert "Lóðir" in after.layers


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_notepad_keeps_its_letters(encoding):
    make("in.dxf", "R12")
    Path("in.dxf").write_text(Path("in.dxf").read_text("cp1252"), encoding, newline="\r\n")
    assert convert().modelspace().query("TEXT")[0].dxf.text == WORDS


def test_a_named_encoding_overrules_the_header():
    make("in.dxf", "R12")
    Path("in.dxf").write_text(Path("in.dxf").read_text("cp1252"), "cp861")
    assert convert(encoding="cp861").modelspace().query("TEXT")[0].dxf.text == WORDS


def test_binary_stays_binary():
    make("in.dxf", fmt="bin")
    assert convert().modelspace().query("TEXT")[0].dxf.text == WORDS
    assert Path("out.dxf").read_bytes().startswith(b"AutoCAD Binary")


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_a_binary_file_is_moved_like_a_text_file(version):
    make("in.dxf", version, fmt="bin")
    line = convert().modelspace()[0].dxf
    ends = by_formula("isa:map", [(7000, 8000, 5), (7100, 8020, 700)])
    close([line.start.xyz, line.end.xyz], ends, 1e-6)


def test_a_binary_file_in_a_dos_code_page():
    (text,) = sample_document("binary-dos861").modelspace()
    assert text.dxf.text == "Seyðisfjörður Þórsgata"
    close(text.dxf.insert.xyz[:2], A, 1e-6)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_nothing_is_lost_where_one_chunk_ends_and_the_next_begins(form, monkeypatch):
    make("in.dxf", fmt=form)
    convert()
    in_one_chunk = Path("out.dxf").read_bytes()
    monkeypatch.setattr("istown.formats.drawings.stream._CHUNK_BYTES", 101)
    monkeypatch.setattr("istown.formats.drawings.binary._CHUNK_BYTES", 101)
    convert()
    assert Path("out.dxf").read_bytes() == in_one_chunk


def test_a_file_that_is_cut_short_is_refused():
    make("in.dxf")
    Path("in.dxf").write_bytes(Path("in.dxf").read_bytes()[:9000])
    with pytest.raises(istown.InputError, match="not a readable DXF"):
        convert()


def test_a_dwg_file_is_refused_with_advice():
    Path("in.dxf").write_bytes(b"AC1032\0\0\0\0\0")
    with pytest.raises(istown.InputError, match="Save As"):
        convert()


@given(
    st.sampled_from(sorted(os.listdir(DATA / "drawings"))),
    st.sampled_from(["sey:en", "sey:map"]),
    st.data(),
)
def test_damage_gives_a_result_or_a_refusal(name, source, data):
    lines = (DATA / "drawings" / name).read_bytes().split(b"\n")
    start = max([0] + [at for at, line in enumerate(lines) if line.strip() == b"ENTITIES"])
    at = data.draw(st.integers(start, min(start + 300, len(lines) - 1)))
    new = data.draw(st.sampled_from([[], [b"0"], [b"x"], [b"1e308"], [b"nan"], [b"-1"], [b""]]))
    lines[at : data.draw(st.sampled_from([at + 1, at + 1, at + 2, len(lines)]))] = new
    Path("in.dxf").write_bytes(b"\n".join(lines))
    Path("out.dxf").unlink(missing_ok=True)
    try:
        converted("in.dxf", "out.dxf", source=source, target="isn93")
        assert b"EOF" in Path("out.dxf").read_bytes()[-6:]
    except istown.InputError as error:
        assert "in.dxf" in str(error) and not Path("out.dxf").exists()


def test_binary_data_in_a_binary_file_is_kept():
    document = ezdxf.new()
    document.appids.add("APP")
    document.modelspace().add_point((7000, 8000)).set_xdata("APP", [(1004, b"\0\xff\n")])
    document.saveas("in.dxf", fmt="bin")
    assert convert().modelspace()[0].get_xdata("APP")[0].value == b"\0\xff\n"


@pytest.mark.parametrize("text", ["7000,5", "nan", ""])
def test_a_coordinate_that_is_no_number_is_refused_with_its_line(text):
    lines = ["0", "SECTION", "2", "ENTITIES", "0", "POINT", "10", text, "20", "8000"]
    Path("in.dxf").write_text("\n".join([*lines, "0", "ENDSEC", "0", "EOF"]), "ascii")
    with pytest.raises(istown.InputError, match=r"line 8: .* is not a number"):
        convert()


POINT = "0 POINT 10 7000 20 8000 "


def edit(old, new):
    Path("in.dxf").write_bytes(Path("in.dxf").read_bytes().replace(old, new))


def new_bytes(**options):
    converted("in.dxf", "out.dxf", source="isa", target="isn93", **options)
    return Path("out.dxf").read_bytes()


@pytest.mark.parametrize("end", [b"\r\n", b"\r"])
def test_every_line_keeps_the_files_line_end(end):
    write_tags("0 POINT 8 0 0 TEXT 10 7000 20 8000 40 2 0 POINT 67 1 10 5 20 5")
    with_line_feeds = new_bytes()
    edit(b"\n", end)
    assert new_bytes() == with_line_feeds.replace(b"\n", end)


def test_a_number_that_does_not_change_keeps_its_spelling():
    write_tags(POINT + "30 5.000 39 2.50")
    assert b"30\n5.000\n39\n2.50\n" in new_bytes()


def test_the_types_of_records_may_be_in_lower_case():
    write_tags(POINT.lower())
    close(points(new_tags("point")[0]), by_formula("isa", [(7000, 8000)]), 1e-6)


@pytest.mark.parametrize("end", [b"", b"\n", b"\n\n\n\n", b"\n\x1a\n\0\n"])
def test_a_missing_end_mark_is_supplied(end):
    write_tags(POINT)
    whole = new_bytes()
    edit(b"\n0\nEOF\n", end)
    assert new_bytes().split() == whole.split()


def test_what_follows_the_end_mark_is_left_out():
    write_tags(POINT)
    whole = new_bytes()
    edit(b"EOF\n", b"EOF\n0\nPOINT\n0\nPOINT\nrubbish\nmore\n")
    assert new_bytes() == whole


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"0\nPOINT\n", b"0\nPOINT\nrubbish\n", "line 7: 'rubbish' is not a group code"),
        (b"0\nENDSEC\n0\nEOF\n", b"", "it is cut off at line 11"),
        (b"0\nEOF\n", b"rubbish\nmore\n", "is not a group code"),
    ],
)
def test_a_broken_file_is_refused_with_the_reason(old, new, reason):
    write_tags(POINT)
    edit(old, new)
    with pytest.raises(istown.InputError, match=reason):
        new_bytes()


def test_the_line_of_a_bad_number_is_right_in_a_later_chunk(monkeypatch):
    monkeypatch.setattr("istown.formats.drawings.stream._CHUNK_BYTES", 101)
    write_tags(POINT * 20 + "0 POINT 10 7000 20 8000 30 x")
    with pytest.raises(istown.InputError, match="line 132: 'x' is not a number"):
        new_bytes()


@pytest.mark.parametrize(("form", "module"), [("asc", "stream"), ("bin", "binary")])
def test_an_endless_text_is_refused(form, module, monkeypatch):
    monkeypatch.setattr(f"istown.formats.drawings.{module}._CHUNK_BYTES", 101)
    document = ezdxf.new("R12")
    document.modelspace().add_text("x" * 600)
    document.saveas("in.dxf", fmt=form)
    with pytest.raises(istown.InputError, match="over the limit"):
        new_bytes()


def test_a_letter_that_windows_1252_lacks_is_written_as_an_escape():
    write_tags(POINT + "8 aXb")
    edit(b"X", "Ω".encode("cp861"))
    assert rb"a\U+03A9b" in new_bytes(encoding="cp861")


def test_text_that_is_not_in_the_named_encoding_is_copied():
    write_tags(POINT + "8 Lóð")
    assert "Lóð".encode("cp1252") in new_bytes(encoding="utf-8")


def test_text_in_an_unknown_dos_code_page_is_copied():
    write_tags(POINT + "8 Lóð", HEADER="9 $DWGCODEPAGE 3 dos999")
    assert "Lóð".encode("cp1252") in new_bytes()


@pytest.mark.parametrize(
    ("version", "page", "codec"),
    [("AC1018", "ANSI_1252", "cp1252"), ("AC1021", "dos861", "utf-8")],
)
def test_recoded_text_is_in_the_encoding_that_the_version_has(version, page, codec):
    write_tags(POINT + "8 Lóð", HEADER=f"9 $ACADVER 1 {version} 9 $DWGCODEPAGE 3 dos861")
    edit("Lóð".encode("cp1252"), "Lóð".encode("cp861"))
    written = new_bytes(encoding="cp861").decode(codec)
    assert f"$DWGCODEPAGE\n3\n{page}\n" in written and "Lóð" in written


def test_a_layer_is_named_in_the_code_page_of_the_header():
    write_tags(POINT + "0 REGION 5 A 8 X", HEADER="9 $DWGCODEPAGE 3 ansi_1250")
    edit(b"\nX\n", "\nŁódź\n".encode("cp1250"))
    with pytest.raises(istown.InputError, match="REGION #A on layer Łódź"):
        new_bytes()


def test_extended_data_in_a_binary_r12_file_is_moved():
    document = ezdxf.new("R12")
    document.appids.add("APP")
    document.modelspace().add_point((7000, 8000)).set_xdata("APP", [(1011, (7000, 8000, 5))])
    document.saveas("in.dxf", fmt="bin")
    (tag,) = convert("isa").modelspace()[0].get_xdata("APP")
    close([tuple(tag.value)], by_formula("isa", [(7000, 8000, 5)]), 1e-6)


def test_a_code_page_that_is_not_recoded_is_declared_as_it_was():
    write_tags(POINT, HEADER="9 $DWGCODEPAGE 3 iso8859-1")
    assert b"\niso8859-1\n" in new_bytes()


def test_rubbish_after_the_last_section_is_refused_though_blank_lines_are_among_it():
    write_tags(POINT)
    edit(b"0\nEOF\n", b"rubbish\n\n\n\n")
    with pytest.raises(istown.InputError, match="line 13: 'rubbish' is not a group code"):
        new_bytes()
