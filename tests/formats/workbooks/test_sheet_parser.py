"""The rows of a sheet, in the forms of XML that other programs write."""

import re

import pytest
from openpyxl.styles import Font
from support import converted
from workbook_samples import ISA, part_of, plain, with_parts

ROWS = [("P2", 313754.492, 625509.160), ("P3", 313754.492, 625509.160)]


def three_points(change):
    def add(sheet):
        sheet.append(["P2", 8000, 7000])
        sheet.append(["P3", 8000, 7000])

    return with_parts(plain(add), sheet1=change)


def with_prefix(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


FORMS = {
    "prefix": with_prefix,
    "indented": lambda xml: re.sub(rb"(</c>|</row>)", rb"\1\n  ", xml),
    "single quotes": lambda xml: xml.replace(b'"', b"'"),
    "no places": lambda xml: re.sub(rb' r="\w+"', b"", xml),
    "no place in the last row": lambda xml: re.sub(rb' r="[A-C]?4"', b"", xml),
    "no types": lambda xml: xml.replace(b' t="n"', b""),
    "exponents": lambda xml: xml.replace(b">8000<", b">8E3<"),
    "a comment": lambda xml: xml.replace(b'<c r="B3"', b'<!-- a --><c r="B3"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_converted(convert_book, form):
    assert convert_book(three_points(FORMS[form])).rows[2:] == ROWS


@pytest.mark.parametrize("form", FORMS)
def test_every_form_can_be_appended_to(convert_book, form):
    rows = convert_book(three_points(FORMS[form]), append=True).rows
    assert rows[2:] == [(name, 8000, 7000, east, north) for name, east, north in ROWS]


def test_the_extensions_of_a_row_stay_after_its_cells():
    extensions = b'<extLst><ext uri="a"/></extLst></row>'
    given = three_points(lambda xml: xml.replace(b"</row>", extensions))
    converted(given, "out.xlsx", append=True, **ISA)
    assert part_of("out.xlsx", "xl/worksheets/sheet1.xml").count(b"</c>" + extensions) == 4


@pytest.mark.parametrize("form", FORMS)
def test_every_form_keeps_the_style_of_a_converted_cell(convert_book, form):
    def embolden(sheet):
        sheet["B2"].font = Font(bold=True)

    given = with_parts(plain(embolden), sheet1=FORMS[form])
    assert convert_book(given).sheet["B2"].font.bold
