"""An input's styles go with it, unless that would replace another data set's."""

from pathlib import Path

import pytest

import istown


def convert_with(**files):
    """Convert a.csv to b.csv among these files, whose names have _ for the dot."""
    for name, content in ({"a_csv": b"8000,7000\n"} | files).items():
        Path(name.replace("_", ".")).write_bytes(content)
    summary = istown.convert("a.csv", "b.csv", source="isa", target="isn93")
    return [note for note in summary.notes if note.startswith("not carried over")]


def test_the_outputs_own_old_style_is_replaced():
    assert convert_with(a_qml=b"new", b_csv=b"", b_qml=b"old") == []
    assert Path("b.qml").read_bytes() == b"new"


@pytest.mark.parametrize(("theirs", "notes"), [(b"old", ["not carried over: a.qml"]), (b"new", [])])
def test_another_data_sets_style_stays_and_ours_is_named_if_it_differs(theirs, notes):
    assert convert_with(a_qml=b"new", b_shp=b"", b_qml=theirs) == notes
    assert Path("b.qml").read_bytes() == theirs


def test_a_style_is_carried_beside_a_data_set_that_has_none():
    assert convert_with(a_qml=b"new", b_shp=b"") == []
    assert Path("b.qml").read_bytes() == b"new"


def test_metadata_is_named_in_order_and_not_copied():
    assert convert_with(a_qmd=b"", a_csvt=b"") == ["not carried over: a.csvt, a.qmd"]
    assert [path.name for path in Path().glob("b.*")] == ["b.csv"]
