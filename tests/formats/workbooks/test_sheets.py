"""Which sheet holds the points."""

from pathlib import Path

import openpyxl
import pytest
from support import converted
from table_support import TABLES
from workbook_samples import ISA, P1, plain, with_cover

import istown


@pytest.mark.parametrize(
    "name", ["numbers-from-column-b", "cover-sheet-naming-axes", "strict-ooxml"]
)
def test_the_points_are_found(name):
    istown.convert(TABLES / f"{name}.xlsx", "out.csv", **ISA)
    assert "313734.295,625521.365" in Path("out.csv").read_text("utf-8")


def test_a_cover_that_names_the_axes_is_left_alone(convert_book):
    given = TABLES / "cover-sheet-naming-axes.xlsx"
    old, new = openpyxl.load_workbook(given), convert_book(given).book
    assert list(old.worksheets[0].values) == list(new.worksheets[0].values)


def test_a_sheet_that_may_be_a_cover_stops_with_advice_that_works(convert_book):
    given = TABLES / "cover-sheet-first.xlsx"
    with pytest.raises(istown.InputError, match="--sheet Punktar"):
        convert_book(given)
    assert not Path("out.xlsx").exists()
    assert any(
        {*P1} <= {*row} for row in convert_book(given, sheet="Punktar").book["Punktar"].values
    )


def test_another_sheet_of_points_is_warned_of_with_advice_for_one_table():
    given = TABLES / "two-sheets-of-points.xlsx"
    (warning,) = converted(given, "a.geojson", source="isa").warnings
    assert warning.endswith("--sheet Höfn")
    assert istown.convert(given, "a.geojson", source="isa", sheet="Höfn").points


def test_another_sheet_of_points_is_warned_of(convert_book):
    with pytest.warns(istown.IstownWarning, match="'1997'.*--all-sheets"):
        convert_book(TABLES / "two-sheets.xlsx", "sey:map")


def test_a_sheet_that_is_asked_for_brings_no_warning_of_the_others(convert_book):
    assert not convert_book(TABLES / "two-sheets.xlsx", "sey:map", sheet="1997").summary.warnings


@pytest.mark.parametrize("flags", ["--all-sheets", "--sheet 1996 --sheet 1997"])
def test_several_sheets_are_converted(cli, flags):
    command = f"convert --from sey:map --to isn93 -o out.xlsx {flags}"
    status, _, err = cli(command, TABLES / "two-sheets.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert status == 0 and "warning" not in err
    assert any({732716.761, 538350.490} <= {*row} for row in book["1996"].values)
    assert any({732749.942, 538498.288} <= {*row} for row in book["1997"].values)


def with_second_sheet(*rows):
    def add(sheet):
        second = sheet.parent.create_sheet("Annað")
        for row in rows:
            second.append(row)

    return plain(add)


def test_each_sheet_is_read_by_its_own_columns(convert_book):
    given = with_second_sheet(["vestur", "ath", "norður"], [7000, "bolti", 8000])
    book = convert_book(given, all_sheets=True).book
    assert list(book["Annað"].values)[1] == (625509.160, "bolti", 313754.492)


def test_a_sheet_of_other_numbers_is_left_without_a_warning(convert_book):
    rows = [("stöð", "hæð"), (0, 5.5), (50, 6.5), (100, 7.5)]
    book = convert_book(with_second_sheet(*rows), all_sheets=True).book
    assert list(book["Annað"].values) == rows


def test_all_sheets_names_a_sheet_whose_points_are_elsewhere(convert_book):
    with pytest.warns(istown.IstownWarning, match="'Annað' is not converted"):
        convert_book(with_second_sheet(["x", "y"], [313754.5, 625509.2]), all_sheets=True)


def test_several_sheets_need_a_workbook_as_output():
    with pytest.raises(istown.IstownError, match="only a workbook can hold several sheets"):
        converted(TABLES / "two-sheets.xlsx", "a.geojson", source="sey:map", all_sheets=True)


def test_all_sheets_does_not_stop_the_text_files_beside_a_workbook(cli):
    Path("list.txt").write_text("8000 7000\n", "utf-8")
    status, _, err = cli(f"convert {plain()} list.txt --from isa --to isn93 --all-sheets -o new")
    assert status == 0 and "Converted 2 of 2 files" in err


def test_a_hidden_sheet_comes_after_a_visible_one(convert_book):
    def hide_and_copy(sheet):
        sheet.parent.copy_worksheet(sheet).title = "Hnit"
        sheet.parent.active, sheet.sheet_state = 1, "hidden"

    with pytest.warns(istown.IstownWarning, match="'Sheet' holds coordinates too"):
        book = convert_book(plain(hide_and_copy)).book
    assert (book["Sheet"]["B2"].value, book["Hnit"]["B2"].value) == (8000.125, 313754.241)


def test_a_sheet_that_is_not_there_is_refused(convert_book):
    with pytest.raises(
        istown.InputError, match="no sheet 'Höfn'; its sheets are 'Forsíða', 'Hnit'"
    ):
        convert_book(with_cover(), sheet="Höfn")


def test_a_workbook_without_coordinates_is_refused(convert_book):
    with pytest.raises(istown.InputError, match="no two columns"):
        convert_book(plain(lambda sheet: sheet.delete_cols(2, 2)))


@pytest.mark.parametrize("names", [("Flatarmál (m2)", "Rúmmál (m3)"), ("Verð", "Gjald")])
def test_a_sheet_of_quantities_is_not_said_to_hold_coordinates(convert_book, names):
    assert not convert_book(with_second_sheet(names, (8010.5, 7020.5))).summary.warnings


def test_all_sheets_leaves_and_names_a_sheet_with_unknown_words(convert_book):
    rows = [("Verð", "Gjald"), (8010.5, 7020.5)]
    with pytest.warns(istown.IstownWarning, match="names no coordinates.*--sheet Annað"):
        book = convert_book(with_second_sheet(*rows), all_sheets=True).book
    assert list(book["Annað"].values) == rows


def test_a_sheet_that_needs_columns_is_sent_to_a_run_of_its_own(convert_book):
    given = with_second_sheet(["x", "y", "x", "y"], [8000.5, 7000.5, 8010.5, 7020.5])
    with pytest.raises(istown.InputError, match="run of its own, with --sheet Annað"):
        convert_book(given, all_sheets=True)


def test_columns_do_not_overwrite_the_heights_of_another_sheet(convert_book):
    given = with_second_sheet(["nr", "hæð", "dýpi", "x", "y"], ["A", 5.5, 2.5, 8000.5, 7000.5])
    with pytest.raises(istown.InputError, match="does not call coordinates"):
        convert_book(given, all_sheets=True, columns="2,3")
