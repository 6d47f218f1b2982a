"""Mistakes in a plan, which are reported with their rows before anything is written."""

import os
from pathlib import Path

import pytest
from archive_support import IN_ISA, deliver, hashes, make, write_plan

import istown

GOOD = "a.csv;convert;isa:map"


@pytest.fixture(autouse=True)
def archive(isolated):
    make({"a.csv": IN_ISA, "b.csv": IN_ISA, "b.csvt": "", "c.dwg": b"AC1014\0", "d.pdf": b"%PDF"})
    Path("outside.csv").write_text(IN_ISA)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b.csv;breyta;isa", "write convert, copy, skip or ask"),
        ("b.csv;;isa", "write convert, copy, skip or ask"),
        (";convert;isa", "the column file is empty"),
        ("b.csv;convert;", "the column from is empty"),
        ("b.csv;convert;isa:mpa", "isa:map"),
        ("b.csv;convert;isa;sea level", "unknown height system"),
        ("b.csv;convert;isa;sey", "from is a grid of Ísafjörður, but height_from is Seyðisfjörður"),
        ("b.csv;convert;isa;;--unit mm", "--unit does not apply to a text table"),
        ("b.csv;convert;isa;;--decimals many", "invalid int value"),
        ("b.csv;convert;isa;;-o ../x.csv", "cannot have -o"),
        ("b.csv;convert;isa;;--plot x.png", "cannot have --plot"),
        ("b.csv;convert;isa;;--to isn2016", "cannot have --to"),
        ("b.csv;convert;isa;;--help", "cannot have --help"),
        ("b.csv;convert;isa;;#NAME?", "Type an apostrophe"),
        ("b.csv;convert;isa;;--columns 'x,y", "a quote is not closed"),
        ("a.csv;copy", "row 2 has this file too"),
        ("e.csv;copy", "has no such file"),
        ("b.csvt;copy", "goes with b.csv"),
        ("c.dwg;convert;isa", "not DWG"),
        ("d.pdf;convert;isa", "it is a document"),
        ("../outside.csv;copy", "leads out of the archive"),
        ("..\\outside.csv;convert;isa", "leads out of the archive"),
        ("/outside.csv;copy", "leads out of the archive"),
        ("C:outside.csv;copy", "leads out of the archive"),
    ],
)
def test_a_mistake_is_named_with_its_row(row, cause):
    with pytest.raises(istown.InputError, match=rf"(?s)1 mistake.*row 3 .*{cause}"):
        deliver(GOOD, row, height_to="ellipsoid")
    assert not Path("new").exists()


def test_all_mistakes_are_named_at_once():
    with pytest.raises(istown.InputError, match=r"(?s)2 mistakes.*row 2 .*row 4 "):
        deliver("a.csv;convert;", ";;;;;", "b.csv;cpy")


def test_heights_may_be_those_of_another_grid_of_the_same_town():
    assert deliver("a.csv;convert;ofj;of2", height_to="ellipsoid").rows[0].height_from == "of2"


def test_a_row_means_the_file_of_its_own_spelling():
    make({"A.csv": "8000 7000\n"})
    if Path("old/a.csv").samefile("old/A.csv"):
        pytest.skip("this file system ignores case")

    deliver("A.csv;convert;isa", "a.csv;skip")

    assert Path("new/A.csv").read_text() == "313754.492 625509.160\n"


def test_a_file_that_is_gone_may_be_skipped():
    assert deliver(GOOD, "e.csv;skip").rows[1].outcome == "skipped"


@pytest.mark.parametrize("output", ["old", "old/new", ".", "new/../old/x"])
def test_the_two_folders_must_lie_apart(output):
    write_plan(GOOD)
    before = hashes(".")

    with pytest.raises(istown.IstownError, match="cannot lie one in the other"):
        istown.convert_plan("old", "plan.csv", output, target="isn93")
    assert hashes(".") == before


def test_a_missing_grid_file_is_said_once():
    with pytest.raises(istown.MissingGridFileError):
        deliver(GOOD, "b.csv;convert;isa", target="isn2016")
    assert not Path("new").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only administrators make links")
def test_no_row_reads_through_a_link_out_of_the_archive():
    os.symlink("../outside.csv", "old/link.csv")

    with pytest.raises(istown.InputError, match="it is a link that leads out of the archive"):
        deliver("link.csv;copy")


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only administrators make links")
def test_no_side_file_is_read_through_a_link_out_of_the_archive():
    os.symlink("../outside.csv", "old/a.prj")

    with pytest.raises(istown.InputError, match=r"a\.prj is a link that leads out"):
        deliver("a.csv;copy")


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only administrators make links")
def test_no_row_writes_through_a_link_out_of_the_delivery():
    make({"sub/a.csv": IN_ISA})
    os.mkdir("new")
    os.symlink("../old/sub", "new/sub")

    with pytest.raises(istown.InputError, match="would lead its result out of that folder"):
        deliver("sub/a.csv;convert;isa:map")
