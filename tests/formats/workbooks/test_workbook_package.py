"""Files that are no sound .xlsx package."""

import zipfile
from pathlib import Path

import pytest
from workbook_samples import plain, with_parts

import istown


def test_text_is_no_workbook(convert_book):
    Path("in.xlsx").write_text("x,y\n", "utf-8")
    with pytest.raises(istown.InputError, match=r"not a readable \.xlsx"):
        convert_book("in.xlsx")


def test_an_oversized_workbook_is_refused(convert_book):
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in range(201):
            archive.writestr(str(part), bytes(10**6))
    with pytest.raises(istown.InputError, match="limit of 200 MB"):
        convert_book("in.xlsx")


def test_a_sheet_that_is_cut_short_is_refused(convert_book):
    with pytest.raises(istown.InputError, match=r"not a readable \.xlsx"):
        convert_book(with_parts(plain(), sheet1=lambda xml: xml.partition(b"</sheetData>")[0]))


def test_a_document_type_declaration_is_refused(convert_book):
    with pytest.raises(istown.InputError, match="document type declaration"):
        convert_book(with_parts(plain(), sheet1=lambda xml: b"<!DOCTYPE worksheet>" + xml))
