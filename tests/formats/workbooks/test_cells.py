"""New values take their places in the XML of a row, and its other cells stay."""

import re

import pytest
from openpyxl.styles import Font
from support import converted
from table_support import TO_MSL
from workbook_samples import ISA, part_of, plain, with_cover, with_parts

SHEET = "xl/worksheets/sheet1.xml"
EAST, NORTH = 313754.492, 625509.160


def with_blank_cell_far_right(sheet):
    sheet["H2"].font = Font(bold=True)


def test_the_cells_around_and_between_swapped_columns_stay(convert_book):
    given = with_cover([["nr", "y", "aths", "x", "kóði"], [1, 7000, "bolti", 8000, 12]])
    assert convert_book(given).rows[1] == (1, NORTH, "bolti", EAST, 12)


@pytest.mark.parametrize(
    ("append", "cells"), [(False, b"A2 B2 C2 H2"), (True, b"A2 B2 C2 D2 E2 H2")]
)
def test_each_cell_is_written_once_and_in_order(append, cells):
    converted(plain(with_blank_cell_far_right), "out.xlsx", append=append, **ISA)
    assert re.findall(rb'<c r="([A-Z]2)"', part_of("out.xlsx", SHEET)) == cells.split()


def test_a_row_with_new_cells_keeps_its_height(convert_book):
    def heighten(sheet):
        sheet.row_dimensions[2].height = 33

    assert convert_book(plain(heighten), append=True).sheet.row_dimensions[2].height == 33


def test_a_row_with_new_cells_loses_the_hint_of_its_old_columns():
    given = with_parts(
        plain(), sheet1=lambda xml: xml.replace(b'<row r="2"', b'<row r="2" spans="1:3"')
    )
    converted(given, "out.xlsx", append=True, **ISA)
    assert b'<row r="2"><c r="A2"' in part_of("out.xlsx", SHEET)


def test_the_stated_size_of_the_sheet_takes_in_the_new_cells():
    converted(plain(), "out.xlsx", append=True, **ISA)
    assert b'<dimension ref="A1:E2"' in part_of("out.xlsx", SHEET)


def test_the_stated_size_of_a_wider_sheet_stays():
    converted(plain(with_blank_cell_far_right), "out.xlsx", append=True, **ISA)
    assert b'<dimension ref="A1:H2"' in part_of("out.xlsx", SHEET)


def test_a_result_in_a_prepared_cell_has_its_font_and_all_its_decimals(convert_book):
    def prepare(sheet):
        sheet["D2"].font, sheet["D2"].number_format = Font(bold=True), "0"

    cell = convert_book(plain(prepare), append=True).sheet["D2"]
    assert cell.font.bold and cell.number_format == "0.000"


def test_each_cell_of_a_column_keeps_its_own_style(convert_book):
    def embolden_the_middle(sheet):
        sheet["A2"].font = Font(bold=True)

    sheet = convert_book(with_cover([[8000, 7000]] * 3, embolden_the_middle)).sheet
    assert [sheet[name].font.bold for name in ("A1", "A2", "A3")] == [False, True, False]


def test_a_format_of_metres_stays_for_other_metres(convert_book):
    def one_decimal(sheet):
        sheet["B2"].number_format = "0.0"

    assert convert_book(plain(one_decimal)).sheet["B2"].number_format == "0.0"


def test_each_column_has_its_own_decimals(convert_book):
    given = with_cover([["x", "y", "z"], [8000, 7000, 10.12345]])
    row = convert_book(given, target="lonlat", **TO_MSL).rows[1]
    assert row == (-23.115915301, 66.071270423, 10.025)


def test_a_height_that_stands_for_no_data_keeps_its_cell(convert_book):
    given = with_cover([["x", "y", "z"], [8000, 7000, 10], [8000, 7000, -999]])
    with pytest.warns(UserWarning, match="no data"):
        assert convert_book(given, **TO_MSL).rows[2] == (EAST, NORTH, -999)


def test_a_column_has_room_for_its_longest_number_wherever_that_is(convert_book):
    given = with_cover([["x", "y"], [8000, 7000], [8000, 7000]])
    sheet = convert_book(given, target="lonlat").sheet
    assert sheet.column_dimensions["A"].width >= len("-23.115915301")


def test_a_repeated_header_is_renamed_too(convert_book):
    rows = convert_book(with_cover([["x", "y"], [8000, 7000]] * 2)).rows
    assert rows[:4] == [("east", "north"), (EAST, NORTH)] * 2


@pytest.mark.parametrize("last", ["bolti", 0, "=A3"])
def test_appended_results_go_past_a_lone_cell_in_a_later_row(convert_book, last):
    given = with_cover([["x", "y"], [8000, 7000], [8000, 7000, None, last]])
    assert convert_book(given, append=True).rows[2] == (8000, 7000, None, last, EAST, NORTH)


def test_a_title_merged_across_the_whole_sheet_does_not_push_the_results_off_it():
    merged = b'</sheetData><mergeCells count="1"><mergeCell ref="A9:XFD9"/></mergeCells>'
    given = with_parts(plain(), sheet1=lambda xml: xml.replace(b"</sheetData>", merged))
    converted(given, "out.xlsx", append=True, **ISA)
    assert b'<c r="D2"><v>3137' in part_of("out.xlsx", SHEET)
