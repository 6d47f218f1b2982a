"""A workbook's table, written as CSV."""

import codecs
from pathlib import Path

import openpyxl
import pytest
from support import converted
from table_support import filled


@pytest.fixture
def as_text():
    """Save rows as a workbook and convert it, for the lines of the output."""

    def call(rows, output="out.csv", source="isa", **options):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save("in.xlsx")
        converted("in.xlsx", output, source=source, target="isn93", **options)
        return Path(output).read_text("utf-8-sig").splitlines()

    return call


def test_other_numbers_keep_all_their_digits(as_text):
    lines = as_text([["x", "y", "flatarmál"], [8000, 7000, 1234567.891234]])
    assert lines[1] == filled("<E,<N,1234567.891234")


def test_decimal_commas_go_with_semicolons(as_text):
    lines = as_text([["x", "y", "z"], [8000, 7000, 1.5]], decimal_mark="comma")
    assert lines[1] == filled("<e;<n;1,5")


def test_a_tsv_has_tabs(as_text):
    assert as_text([["x", "y"], [8000, 7000]], "out.tsv")[1] == filled("<E\t<N")


def test_a_bom_tells_excel_that_it_is_utf8(as_text):
    as_text([["x", "y"], [8000, 7000]])
    assert Path("out.csv").read_bytes().startswith(codecs.BOM_UTF8)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=A1", "'=A1"),
        ("+A1", "'+A1"),
        ("-A1", "'-A1"),
        ("@A1", "'@A1"),
        ("-1.5", "-1.5"),
        ("-", "-"),
    ],
)
def test_only_text_that_a_spreadsheet_would_run_is_marked(as_text, text, written):
    assert as_text([["x", "y", "aths"], [8000, 7000, text]])[1] == filled(f"<E,<N,{written}")


def test_appended_results_follow_the_last_column(as_text):
    lines = as_text([["x", "y", "z"], [8000, 7000, 1.5], [8000, 7000]], append=True)
    assert lines == [
        "x,y,z,east_isn93,north_isn93",
        filled("8000,7000,1.5,<E,<N"),
        filled("8000,7000,,<E,<N"),
    ]


def test_titles_repeated_headers_and_rows_without_a_point_are_kept(as_text):
    header, point = ["nr", "x", "y"], ["a", 8000, 7000]
    lines = as_text([["Hnitaskrá"], header, point, ["vantar"], header, point])
    page = ["nr,east,north", filled("a,<E,<N")]
    assert lines == ["Hnitaskrá", *page, "vantar", *page]


def test_a_skipped_row_is_left_out(as_text):
    lines = as_text([["x", "y"], [8000, "?"], [8000, 7000]], skip_bad_rows=True)
    assert lines == ["east,north", filled("<E,<N")]


def test_minutes_and_seconds_are_left_empty(as_text):
    lines = as_text([[66, 4, 16.57352, 23, 6, 57.29508]], source="lonlat")
    assert lines == [filled("<E,,,<N,,")]
