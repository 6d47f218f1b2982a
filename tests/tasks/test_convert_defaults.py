"""istown.convert takes no risk that it was not asked to take."""

from pathlib import Path

import pytest

import istown


def test_a_missing_grid_file_is_not_passed_over():
    Path("a.txt").write_text("8000 7000\n", "ascii")
    with pytest.raises(istown.MissingGridFileError):
        istown.convert("a.txt", "b.txt", source="isa", target="isn2016")


def test_a_bad_row_is_neither_skipped_nor_kept():
    Path("a.csv").write_text("x,y\n8000,7000\n8010,70I0\n8020,7020\n", "ascii")
    with pytest.raises(istown.InputError, match="line 3"):
        istown.convert("a.csv", "b.csv", source="isa", target="isn93")


def test_a_warning_points_to_the_callers_file():
    Path("a.txt").write_text("8000 7000\n8010 7010\n8020 7020\n90000 7000\n", "ascii")
    with pytest.warns(istown.IstownWarning) as caught:
        istown.convert("a.txt", "b.txt", source="isa", target="isn93")
    assert {Path(each.filename).name for each in caught} == {Path(__file__).name}
