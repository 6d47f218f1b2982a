"""From .xlsx to .xlsx, only the converted cells change."""

import zipfile

import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table
from table_support import TABLES, TO_MSL
from workbook_samples import DAY, ISA, P1, ROWS, plain, with_cover

import istown


@pytest.fixture
def furnished(convert_book):
    """A workbook with a style, a table, a chart and a formula, once it is converted."""

    def furnish(sheet):
        sheet["B3"].font, sheet["B3"].number_format = Font(bold=True), "0.000"
        sheet.add_table(Table(displayName="T", ref="A2:E6"))
        chart = BarChart()
        chart.add_data(Reference(sheet, 4, 3, 4, 5))
        sheet.parent.active.add_chart(chart)

    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        return convert_book(with_cover(edit=furnish), **TO_MSL)


def test_only_the_coordinates_and_their_headers_change(furnished):
    rows = furnished.rows
    assert rows[1] == ("nafn", "austur", "norður", "hæð", "dags")
    assert rows[2] == ("007", 313754.492, 625509.16, 9.902, DAY)
    assert rows[4] == ("=text", 313754.492, 625509.16, None, "=D3*2")
    assert furnished.sheet["A5"].data_type == "s"


def test_a_converted_cell_keeps_its_style(furnished):
    cell = furnished.sheet["B3"]
    assert cell.font.bold and cell.number_format == "0.000"


def test_a_table_takes_the_new_headers(furnished):
    assert furnished.sheet.tables["T"].column_names == list(furnished.rows[1])


def test_excel_is_asked_to_recalculate(furnished):
    assert furnished.book.calculation.fullCalcOnLoad


def test_the_cover_is_named_as_not_converted(furnished):
    assert "Forsíða" in str(furnished.summary)


def test_the_other_parts_keep_their_bytes(furnished):
    with zipfile.ZipFile("in.xlsx") as old, zipfile.ZipFile("out.xlsx") as new:
        changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed <= {"xl/worksheets/sheet2.xml", "xl/tables/table1.xml", "xl/workbook.xml"}


def test_appended_results_follow_the_last_column(convert_book):
    rows = convert_book(with_cover(), append=True, sheet="hnit").rows
    assert rows[1][5:] == ("austur_isn93", "norður_isn93")
    assert rows[2] == ("007", 8000, 7000, 10, DAY, 313754.492, 625509.16)


def test_appended_results_go_past_merged_cells(convert_book):
    sheet = convert_book(TABLES / "append-under-merged-cells.xlsx", append=True).sheet
    assert (sheet["G2"].value, sheet["H2"].value) == P1


def test_a_skipped_row_loses_its_old_coordinates(convert_book):
    with pytest.warns(istown.IstownWarning, match="skipped"):
        result = convert_book(with_cover([*ROWS[:3], ["a", 8000, "?", 1]]), skip_bad_rows=True)
    assert result.rows[3][:4] == ("a", None, None, 1)


def test_minutes_and_seconds_are_emptied(convert_book):
    result = convert_book(with_cover([["a", 66, 4, 16.57352, 23, 6, 57.29508]]), "lonlat")
    assert result.rows[0] == ("a", 313754.492, None, None, 625509.16, None, None)


def test_strict_open_xml_is_not_written(convert_book):
    with pytest.raises(istown.InputError, match=r"Strict Open XML.*ordinary"):
        convert_book(TABLES / "strict-ooxml.xlsx")


def test_a_workbook_without_macros_is_not_written_as_xlsm():
    with pytest.raises(istown.InputError, match=r"ends in \.xlsx"):
        istown.convert(plain(), "out.xlsm", **ISA)


def test_a_bad_row_that_is_kept_has_its_old_cells(convert_book):
    given = plain(lambda sheet: sheet.append(["P2", 8000.5, "vantar"]))
    with pytest.warns(istown.IstownWarning, match="without converting"):
        assert convert_book(given, keep_bad_rows=True).rows[2] == ("P2", 8000.5, "vantar")


def test_plain_rows_and_rows_that_need_the_xml_parser_may_alternate(convert_book):
    names = ["Þúfa", "A & B", "Bolti", " <1> "] * 500

    def fill(sheet):
        for name in names:
            sheet.append([name, 8000, 7000])

    rows = convert_book(plain(fill)).rows[2:]
    assert rows == [(name, 313754.492, 625509.160) for name in names]


def test_a_second_list_deep_in_a_wide_sheet_is_found(convert_book):
    def fill(sheet):
        for number in range(600):
            second = [8010.5, 7010.5] if number == 411 else []
            sheet.append([f"P{number}", 8000.5, 7000.5, *[1.5] * 19, *second])

    with pytest.warns(istown.IstownWarning, match="line 414.*--columns 23,24"):
        convert_book(plain(fill))
