"""Excel's tables and filters follow the edited cells."""

import pytest
from openpyxl.worksheet.table import Table
from support import converted
from table_support import TABLES
from workbook_samples import ISA, part_of, plain, with_cover

import istown


@pytest.mark.parametrize(
    ("name", "options", "ranges"),
    [
        ("table-append", ISA | {"append": True}, ["A1:F5"]),
        ("two-tables", ISA, ["A1:D3", "A5:D7"]),
        ("two-tables", ISA | {"append": True}, ["A1:F3", "A5:F7"]),
        ("dms-table", ISA | {"source": "lonlat"}, ["A1:G3"]),
    ],
)
def test_every_table_equals_its_header_cells(convert_book, name, options, ranges):
    sheet = convert_book(TABLES / f"{name}.xlsx", **options).sheet
    assert [table.ref for table in sheet.tables.values()] == ranges
    for table in sheet.tables.values():
        assert table.column_names == [cell.value for cell in sheet[table.ref][0]]
        assert table.autoFilter is None or table.autoFilter.ref == table.ref
        assert any(name.startswith("austur") for name in table.column_names)


def test_headers_of_two_lines_equal_their_cells(convert_book):
    sheet = convert_book(TABLES / "table-with-two-line-headers.xlsx").sheet
    assert sheet.tables["Punktar"].column_names == [cell.value for cell in sheet[1]]


def add_filter(sheet):
    sheet.auto_filter.ref = "A1:C2"


def test_a_filter_reaches_the_new_columns(convert_book):
    assert convert_book(plain(add_filter), append=True).sheet.auto_filter.ref == "A1:E2"
    assert b"$A$1:$E$2" in part_of("out.xlsx", "xl/workbook.xml")


def test_a_filter_that_cannot_reach_the_new_columns_is_named():
    name = plain(lambda sheet: (add_filter(sheet), sheet.cell(1, 6, "athugasemd")))
    (warning,) = converted(name, "out.xlsx", append=True, **ISA).warnings
    assert "the filter (A1:C2) does not reach the new columns from G1, so sorting" in warning


def test_a_table_that_cannot_reach_the_new_columns_is_named(convert_book):
    def add_table_and_remark(sheet):
        sheet.add_table(Table(displayName="T", ref="A1:C2"))
        sheet["F1"] = "athugasemd"

    with pytest.warns(istown.IstownWarning, match=r"the table T \(A1:C2\).*sorting"):
        result = convert_book(plain(add_table_and_remark), append=True)
    assert result.sheet.tables["T"].ref == "A1:C2"


def test_a_point_in_the_header_of_a_table_stops(convert_book):
    def add_table(sheet):
        sheet.add_table(Table(displayName="T", ref="A1:C2"))

    given = with_cover([["a", "8000", "7000"], ["b", 8001, 7001]], add_table)
    with pytest.raises(istown.InputError, match="B1 is a header of the table T"):
        convert_book(given)


def test_a_table_that_would_have_two_columns_of_one_name_stops(convert_book):
    def add_table(sheet):
        sheet["A1"], sheet["D1"] = "a", "A"
        sheet.add_table(Table(displayName="T", ref="A1:D2"))

    with pytest.raises(istown.InputError, match="the table T would have two columns of one name"):
        convert_book(plain(add_table))


@pytest.mark.parametrize("cells", ["A1:A2", "A5:C6"])
def test_a_filter_of_other_cells_is_left_alone(convert_book, cells):
    def add_other_filter(sheet):
        sheet.auto_filter.ref = cells

    result = convert_book(plain(add_other_filter), append=True)
    assert result.sheet.auto_filter.ref == cells and not result.summary.warnings


def test_the_new_columns_of_a_table_are_numbered_and_counted(convert_book):
    given = plain(lambda sheet: sheet.add_table(Table(displayName="T", ref="A1:C2")))
    table = convert_book(given, append=True).sheet.tables["T"]
    assert [column.id for column in table.tableColumns] == [1, 2, 3, 4, 5]
    assert b'<tableColumns count="5"' in part_of("out.xlsx", "xl/tables/table1.xml")
