"""Number formats and column widths, so that Excel shows the results in full."""

from openpyxl.styles import Font
from table_support import TABLES
from workbook_samples import ISA, plain, with_parts

import istown


def test_narrow_columns_are_widened(convert_book):
    sheet = convert_book(TABLES / "narrow-columns.xlsx").sheet
    assert min(sheet.column_dimensions[c].width for c in "BC") > 11
    assert sheet["B2"].number_format == "0.000"


def test_degrees_get_a_format_with_their_decimals(convert_book):
    sheet = convert_book(TABLES / "two-decimal-format.xlsx", target="lonlat").sheet
    assert (sheet["B2"].value, sheet["B2"].number_format) == (-23.116377927, "0.000000000")


def test_text_cells_get_a_number_format_and_room(convert_book):
    sheet = convert_book(TABLES / "text-cells.xlsx").sheet
    assert sheet.column_dimensions["B"].width > 10 and sheet["B2"].number_format == "0.000"


def test_a_large_font_gets_more_room(convert_book):
    def enlarge(sheet):
        sheet["B2"].font, sheet.column_dimensions["B"].width = Font(size=14, bold=True), 12

    assert convert_book(plain(enlarge)).sheet.column_dimensions["B"].width >= 10 * 14 / 11 * 1.1


def test_the_neighbours_of_a_widened_column_keep_their_width(convert_book):
    span = b'<cols><col min="1" max="5" width="6" customWidth="1"/></cols><sheetData>'
    given = with_parts(plain(), sheet1=lambda xml: xml.replace(b"<sheetData>", span))
    columns = convert_book(given).sheet.column_dimensions.values()
    assert [(each.min, each.max) for each in columns] == [(1, 1), (2, 2), (3, 3), (4, 5)]
    assert [each.width == 6 for each in columns] == [True, False, False, True]


def test_appended_results_are_not_hidden(convert_book):
    def hide(sheet):
        sheet.column_dimensions["D"].hidden = True

    assert not convert_book(plain(hide), append=True).sheet.column_dimensions["D"].hidden


def test_a_format_may_have_a_bare_greater_than_sign(convert_book):
    def style(sheet):
        sheet["B2"].number_format = "[>100]0.0;0.00"

    given = with_parts(plain(style), styles=lambda xml: xml.replace(b"&gt;", b">"))
    assert convert_book(given, target="lonlat").sheet["B2"].number_format == "0.000000000"


def test_a_workbook_may_have_no_styles():
    assert istown.convert(with_parts(plain(), styles=None), "out.xlsx", **ISA).points == 1


def test_a_unit_in_a_format_gets_room_too(convert_book):
    def style(sheet):
        sheet["B2"].number_format = '#,##0.0000" metrar"'

    width = convert_book(plain(style)).sheet.column_dimensions["B"].width
    assert width >= len("313,754.2410 metrar")


def test_a_large_font_gets_room_in_a_new_format_too(convert_book):
    def enlarge(sheet):
        sheet["B2"].font, sheet["B2"].number_format = Font(size=22), "0.0"

    sheet = convert_book(plain(enlarge), target="lonlat").sheet
    assert sheet.column_dimensions["B"].width >= 2 * len("-23.115915301")
