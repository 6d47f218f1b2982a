"""Text with signs that mean something in XML comes out as it went in."""

from pathlib import Path

from openpyxl.worksheet.table import Table
from table_support import filled
from workbook_samples import part_of, plain, with_cover

SIGNS = """a&b <c> "d" 'e' &amp;"""
POINT = "POINT (8000 7000)"


def test_a_header_that_is_written(convert_book):
    result = convert_book(with_cover([[SIGNS], [POINT]]), append=True)
    assert result.rows[:2] == [(SIGNS, f"{SIGNS}_isn93"), (POINT, filled("POINT (<E <N)"))]


def test_a_text_that_is_written(convert_book):
    result = convert_book(with_cover([["WKT"], [f"{POINT} {SIGNS}"]]))
    assert result.rows[1] == (filled("POINT (<E <N) ") + SIGNS,)


def test_a_text_beside_the_converted_cells(convert_book):
    result = convert_book(with_cover([["x", SIGNS, "y"], [8000, SIGNS, 7000]]))
    assert result.rows[:2] == [("east", SIGNS, "north"), (313754.492, SIGNS, 625509.16)]


def test_a_new_column_of_a_table(convert_book):
    def add_table(sheet):
        sheet.add_table(Table(displayName="T", ref="A1:A2"))

    result = convert_book(with_cover([[SIGNS], [POINT]], add_table), append=True)
    assert result.sheet.tables["T"].column_names == [SIGNS, f"{SIGNS}_isn93"]


def test_the_title_of_a_sheet_with_a_filter(convert_book):
    def add_filter(sheet):
        sheet.title, sheet.auto_filter.ref = "a&b <c>", "A1:C2"

    convert_book(plain(add_filter), append=True)
    assert b"'a&amp;b &lt;c&gt;'!$A$1:$E$2" in part_of("out.xlsx", "xl/workbook.xml")


def test_a_text_in_a_new_workbook(convert_book):
    Path("a.tsv").write_text(f"x\ty\t{SIGNS}\n8000\t7000\t{SIGNS}\n", "utf-8")
    assert convert_book("a.tsv").rows == [("east", "north", SIGNS), (313754.492, 625509.16, SIGNS)]
