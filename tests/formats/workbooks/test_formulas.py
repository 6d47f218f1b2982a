"""Formulas in the converted cells, and formulas that use them."""

import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table
from support import converted
from table_support import TABLES
from workbook_samples import P1, part_of, plain, with_cover, with_parts

import istown


def test_a_formula_is_not_overwritten(convert_book):
    given = with_parts(
        with_cover(), sheet2=lambda xml: xml.replace(b"<v>8000<", b"<f>4000*2</f><v>8000<")
    )
    with pytest.raises(istown.InputError, match=r"B3 holds a formula.*--append"):
        convert_book(given)
    assert convert_book(given, append=True).rows[2][1::4] == ("=4000*2", 313754.492)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("spilled-formula.xlsx", "B2.*spilled.*--append"),
        ("table-column-in-defined-name.xlsx", "column 'x'.*--append"),
    ],
)
def test_a_formula_that_would_break_stops_with_advice_that_works(convert_book, name, message):
    with pytest.raises(istown.InputError, match=message):
        convert_book(TABLES / name)
    assert not Path("out.xlsx").exists()
    converted(TABLES / name, "out.xlsx", source="isa", target="isn93", append=True)
    book = openpyxl.load_workbook("out.xlsx")
    assert any({*P1} <= {*row} for sheet in book for row in sheet.values)


def test_a_height_that_was_never_calculated_is_not_believed(convert_book):
    heights = {"height_from": "isa", "height_to": "ellipsoid"}
    with pytest.raises(istown.InputError, match=r"line 2.*never calculated: open and save"):
        convert_book(TABLES / "uncalculated.xlsx", append=True, **heights)


def test_a_formula_that_is_not_read_need_not_be_calculated(convert_book):
    assert convert_book(TABLES / "uncalculated.xlsx", append=True).summary.points == 4


@pytest.mark.parametrize("output", ["out.csv", "out.geojson"])
def test_a_formula_that_becomes_an_empty_cell_is_named(output):
    name = plain(lambda sheet: (sheet.cell(1, 4, "tvöfalt"), sheet.cell(2, 4, "=2*B2")))
    (warning,) = converted(name, output, source="isa", target="lonlat").warnings
    assert "cell D2 (and any like it) is empty in the output" in warning


def test_a_formula_on_another_sheet_is_warned_of(convert_book):
    given = plain(lambda sheet: sheet.parent.create_sheet().append(["=Sheet!B2"]))
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(given)


def test_the_request_to_recalculate_has_its_place_in_the_schema():
    def without_calculation(xml):
        xml = re.sub(rb"<definedNames.*?>|<calcPr.*?>", b"", xml)
        return xml.replace(b"</sheets>", b"</sheets><definedNames/>")

    given = with_parts(
        plain(lambda sheet: sheet.cell(2, 4, "=B2")), **{"workbook.xml": without_calculation}
    )
    converted(given, "out.xlsx", source="isa", target="lonlat")
    assert b"<definedNames/><calcPr" in part_of("out.xlsx", "xl/workbook.xml")


def test_formulas_of_other_columns_bring_no_warning(convert_book):
    assert not convert_book(TABLES / "other-formula.xlsx").summary.warnings


def with_formula(formula):
    def edit(sheet):
        sheet["F2"] = formula
        sheet.parent.create_sheet("Önnur síða")
        for name, cells in ("Hnitin", "Sheet!$B$2"), ("Nafnið", "Sheet!$A$2"):
            sheet.parent.defined_names[name] = DefinedName(name, attr_text=cells)

    return plain(edit)


@pytest.mark.parametrize(
    "formula",
    ["=B2", "=$C$2*2", "=SUM(A1:D9)", "=SUM(C:C)", "=SUM(2:2)", '=INDIRECT("B2")', "=Hnitin"],
)
def test_a_formula_that_may_use_a_converted_cell_is_warned_of(convert_book, formula):
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(with_formula(formula))


@pytest.mark.parametrize(
    "formula", ["=D2-E2", "=LOG10(AB2)", '="B2"&A2', "='Önnur síða'!B2", "=Nafnið", "=TODAY()"]
)
def test_a_formula_that_uses_no_converted_cell_is_quiet(convert_book, formula):
    assert not convert_book(with_formula(formula)).summary.warnings


def test_a_shared_formula_reaches_further_in_each_of_its_cells(convert_book):
    given = with_parts(
        with_formula("=A2"),
        sheet1=lambda xml: xml.replace(b"<f>", b'<f t="shared" ref="F2:G2" si="0">'),
    )
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(given)


def shared(formula, cells):
    attributes = b'<f t="shared" ref="%s" si="0">' % cells

    def edit(sheet):
        sheet["F1"] = formula

    return with_parts(plain(edit), sheet1=lambda xml: xml.replace(b"<f>", attributes))


def test_a_shared_formula_reaches_down_to_the_points(convert_book):
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(shared("=$B1", b"F1:F2"))


@pytest.mark.parametrize(
    ("formula", "cells"), [("=B$1", b"F1:F2"), ("=$A2", b"F1:G1"), ("=A1", b"F1:F2")]
)
def test_a_shared_formula_that_stays_off_the_points_is_quiet(convert_book, formula, cells):
    assert not convert_book(shared(formula, cells)).summary.warnings


@pytest.mark.parametrize("formula", ["=B2", "=C4", "=SUM('Sheet:Önnur síða'!B3)", "=sheet!B3"])
def test_a_formula_that_uses_any_of_several_points_is_warned_of(convert_book, formula):
    def edit(sheet):
        sheet.append(["P2", 8000, 7000])
        sheet.append(["P3", 8000, 7000])
        sheet["F1"] = formula

    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(plain(edit))


def test_a_name_is_followed_through_other_names(convert_book):
    def edit(sheet):
        sheet["F2"] = "=Ytra"
        for name, text in ("Innra", "Sheet!$B$2"), ("Ytra", "2*Innra"):
            sheet.parent.defined_names[name] = DefinedName(name, attr_text=text)

    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(plain(edit))


def test_a_formula_that_spills_into_a_later_row_of_points_stops(convert_book):
    def edit(sheet):
        sheet["A3"] = ArrayFormula("A3:C4", "=Z1:AB2")
        sheet.append(["P3", 8000, 7000])

    with pytest.raises(istown.InputError, match="B4 holds a formula spilled"):
        convert_book(plain(edit))


def test_a_shared_formula_is_not_called_spilled(convert_book):
    formula = b'<f t="shared" ref="B2:C2" si="0">8000</f><v>8000'
    given = with_parts(plain(), sheet1=lambda xml: xml.replace(b"<v>8000", formula))
    with pytest.raises(istown.InputError, match="B2 holds a formula, which"):
        convert_book(given)


def with_table_and(formula):
    """The headers stay as they are from isa to isa, so the table's columns keep their names."""

    def edit(sheet):
        sheet["B1"], sheet["C1"], sheet["F2"] = "north", "west", formula
        sheet.add_table(Table(displayName="T", ref="A1:C2"))

    return plain(edit)


@pytest.mark.parametrize("formula", ["=SUM(T[North])", "=T[@west]", "=SUM(T)"])
def test_a_formula_that_uses_a_converted_column_of_a_table_is_warned_of(convert_book, formula):
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        convert_book(with_table_and(formula), target="isa")


def test_a_formula_that_uses_another_column_of_a_table_is_quiet(convert_book):
    assert not convert_book(with_table_and("=COUNTA(T[nafn])"), target="isa").summary.warnings
