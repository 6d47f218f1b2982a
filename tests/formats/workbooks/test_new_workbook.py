"""A text table, written as a new workbook."""

from pathlib import Path

import openpyxl
import pytest
from support import LON, close, forward

import istown


def test_a_long_text_table_becomes_a_workbook_that_converts_again():
    Path("a.csv").write_text("nafn;x;y;hæð\n" + "007;8000,5;7000;1,5\n" * 6000, "cp1252")
    istown.convert("a.csv", "a.xlsx", source="isa", target="isa:map")
    istown.convert("a.xlsx", "b.xlsx", source="isa:map", target="isn93")
    (row,) = set(list(openpyxl.load_workbook("b.xlsx", read_only=True).active.values)[1:])
    assert row[::3] == ("007", 1.5)
    close(row[1:3], forward("isa", 8000.5, 7000), 5e-4)


def test_appended_results_follow_the_last_column(convert_book):
    Path("a.csv").write_text("x,y,aths\n8000,7000,007\n", "utf-8")
    assert convert_book("a.csv", append=True).rows == [
        ("x", "y", "aths", "east_isn93", "north_isn93"),
        (8000, 7000, "007", 313754.492, 625509.16),
    ]


def test_results_are_shown_with_all_their_decimals(convert_book):
    Path("a.csv").write_text("8000,7000\n", "utf-8")
    cell = convert_book("a.csv", target="lonlat").sheet["A1"]
    assert (cell.value, cell.number_format) == (round(LON, 9), "0.000000000")


def test_a_comment_stays_a_comment_in_one_cell(convert_book):
    Path("a.txt").write_text("8000 7000\n# mælt aftur\n", "utf-8")
    assert convert_book("a.txt").rows[1] == ("# mælt aftur", None)


def test_a_text_too_long_for_a_cell_is_not_cut_short(convert_book):
    Path("a.csv").write_text("x,y,aths\n8000,7000," + "a" * 32_768 + "\n", "utf-8")
    with pytest.raises(istown.InputError, match=r"line 2.*32767 letters in a cell"):
        convert_book("a.csv")


def test_a_text_that_starts_like_a_formula_stays_text(convert_book):
    Path("a.csv").write_text("x,y,aths\n8000,7000,=1+1\n", "utf-8")
    cell = convert_book("a.csv").sheet["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_titles_and_repeated_headers_keep_their_rows(convert_book):
    Path("a.csv").write_text("Höfnin\n" + "x;y\n8000;7000\n" * 2, "utf-8")
    page = [("east", "north"), (313754.492, 625509.16)]
    assert convert_book("a.csv").rows == [("Höfnin", None), *page, *page]


@pytest.mark.parametrize(("option", "rest"), [("skip", []), ("keep", [(8000, "?")])])
def test_a_bad_row_is_left_out_or_kept_as_asked(convert_book, option, rest):
    Path("a.csv").write_text("x;y\n8000;7000\n8000;?\n", "utf-8")
    with pytest.warns(istown.IstownWarning):
        assert convert_book("a.csv", **{f"{option}_bad_rows": True}).rows[2:] == rest
