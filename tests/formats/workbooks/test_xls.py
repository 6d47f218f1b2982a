"""The older kinds of workbook, .xls and .ods.

They need python-calamine, so CI leaves out every test named test_xls... on Windows.
"""

import csv
import zipfile
from pathlib import Path

import pytest
import xlwt
from workbook_samples import ISA, P1

import istown


@pytest.fixture
def old_book():
    book = xlwt.Workbook()
    book.add_sheet("Forsíða").write(2, 1, "Verk 12")
    sheet = book.add_sheet("Hnit")
    for line, row in enumerate([["nafn", "x", "y", "nr"], ["=Þúfa", 8012.345, 7020.11, 7]], 1):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    book.save("old.xls")
    return Path("old.xls")


def test_xls_keeps_its_other_sheets(convert_book, old_book):
    assert convert_book(old_book).book["Forsíða"]["B3"].value == "Verk 12"


def test_xls_keeps_its_rows_in_place_and_its_text_as_text(convert_book, old_book):
    result = convert_book(old_book)
    assert result.rows[2] == ("=Þúfa", *P1, 7) and result.sheet["A3"].data_type == "s"


def test_xls_to_csv(old_book):
    istown.convert(old_book, "a.csv", decimal_mark="comma", **ISA)
    rows = list(csv.reader(Path("a.csv").read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert rows == [["nafn", "austur", "norður", "nr"], ["'=Þúfa", "313734,295", "625521,365", "7"]]


def test_xls_that_is_cut_short_is_refused(convert_book, old_book):
    old_book.write_bytes(old_book.read_bytes()[:900])
    with pytest.raises(istown.InputError, match="not a readable workbook"):
        convert_book(old_book)


def test_xls_and_ods_name_a_stray_cell():
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile("far.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f'<d><table:table table:name="A"><table:table-row>{cell}</table:table-row>'
            '<table:table-row table:number-rows-repeated="99998"/><table:table-row>'
            f'<table:table-cell table:number-columns-repeated="701"/>{cell}</table:table-row>'
            "</table:table></d>",
        )
    with pytest.raises(istown.InputError, match="sheet A: cell ZZ100000"):
        istown.convert("far.ods", "out.xlsx", **ISA)
