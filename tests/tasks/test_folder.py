"""Which files a folder or a pattern stands for, and where each goes."""

import os
from pathlib import Path

import pytest

import istown
from istown.side_files import NEVER_INPUTS
from istown.tasks import folder
from istown.tasks.listing import is_clutter


def make(*names, content=b""):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
    return list(map(Path, names))


def test_side_files_are_neither_inputs_nor_skipped():
    make("in/a.shp", "in/a.dbf", "in/a.qml", "in/a.shp.xml", "in/b.tif", "in/b.tif.aux.xml")

    assert folder.expand(["in"]) == ([Path("in/a.shp"), Path("in/b.tif")], {})


def test_a_side_file_without_its_data_set_is_named_as_skipped():
    strays = make(*(f"in/stray{end}" for end in NEVER_INPUTS if not is_clutter(Path("a" + end))))
    table = make("in/a.csv")

    files, skipped = folder.expand(["in"])

    assert (files, set(skipped)) == (table, set(strays))


def test_a_subfolder_is_named_as_skipped():
    make("in/a.csv", "in/older/b.csv")

    files, skipped = folder.expand(["in"])

    assert (files, list(skipped)) == ([Path("in/a.csv")], [Path("in/older")])


def test_two_stars_enter_subfolders():
    tables = make("in/a.csv", "in/older/b.csv")

    assert folder.expand(["in/**"]) == (tables, {})


@pytest.mark.parametrize("name", ["~$a.xlsx", "Thumbs.db", "desktop.ini", "a.dwl", "a.shp.sr.lock"])
def test_what_windows_and_open_programs_leave_is_left_out(name):
    book, _ = make("in/a.xlsx", f"in/{name}")

    assert folder.expand(["in"]) == ([book], {})


def test_brackets_in_a_folders_name_are_no_pattern():
    tables = make("in [1]/a.csv")

    assert folder.expand(["in [1]"]).files == tables


def test_a_file_that_is_named_twice_is_one_input():
    make("a.csv")

    assert len(folder.expand(["a.csv", "*.csv", os.path.abspath("a.csv")]).files) == 1


@pytest.mark.parametrize(
    ("name", "content", "output"),
    [
        ("a.csv", b"", "a.csv"),
        ("a.kof", b"", "a.kof"),
        ("a.xlsm", b"", "a.xlsm"),
        ("a.xls", b"", "a.xlsx"),
        ("a.ods", b"", "a.xlsx"),
        ("a.TIFF", b"", "a.TIFF"),
        ("a.jpg", b"", "a.tif"),
        ("a.grd", b"DSAA\n2 2\n", "a.tif"),
        ("a.grd", b"8000 7000\n", "a.grd"),
        ("a.txt", b"ncols 2\nnrows 2\n", "a.asc"),
    ],
)
def test_the_name_of_an_output(name, content, output):
    (found,) = folder.outputs(make(name, content=content), Path("out"))

    assert (found.parent.name, found.name) == ("out", output)


@pytest.mark.parametrize(
    "names", [("1/a.csv", "2/a.csv"), ("1/a.csv", "2/A.CSV"), ("a.png", "a.jpg")]
)
def test_two_inputs_never_get_one_output(names):
    first, second = folder.outputs(make(*names), Path("out"))

    assert isinstance(first, Path)
    assert isinstance(second, istown.IstownError) and "already the output of" in str(second)


def test_an_output_never_replaces_another_input():
    first, _ = folder.outputs(make("a.png", "out/a.tif"), Path("out"))

    assert isinstance(first, istown.IstownError) and "would overwrite the input" in str(first)
