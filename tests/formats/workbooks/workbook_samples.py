"""Small workbooks for the tests, and ways to look into their parts."""

import datetime
import zipfile

import openpyxl

ISA = {"source": "isa", "target": "isn93"}
#: The first point of many workbooks in tests/data/tables, in ISN93.
P1 = 313734.295, 625521.365
DAY = datetime.datetime(1998, 5, 12)
ROWS = [
    ["Mælingar 1998"],
    ["nafn", "x", "y", "hæð", "dags"],
    ["007", 8000, 7000.0, 10, DAY],
    [],
    ["=text", "8.000,0", "7000", None, "=D3*2"],
    ["vantar"],
]


def with_cover(rows=ROWS, edit=lambda sheet: None):
    """A workbook with a cover sheet, and then these rows on the sheet Hnit."""
    book = openpyxl.Workbook()
    book.active.title = "Forsíða"
    book.active.append(["Verk", 12, 1998])
    sheet = book.create_sheet("Hnit")
    for row in rows:
        sheet.append(row)
    sheet["A5"].data_type = "s" if sheet["A5"].value else "n"
    edit(sheet)
    book.save("in.xlsx")
    return "in.xlsx"


def plain(edit=lambda sheet: None):
    """A workbook of one sheet, with a header and one point."""
    book = openpyxl.Workbook()
    book.active.append(["nafn", "x", "y"])
    book.active.append(["P1", 8000.125, 7000.25])
    edit(book.active)
    book.save("plain.xlsx")
    return "plain.xlsx"


def with_parts(name, **changes):
    """A copy with each part whose name has a keyword in it changed, or left out."""
    with zipfile.ZipFile(name) as old, zipfile.ZipFile("changed.xlsx", "w") as new:
        for member in old.namelist():
            change = next((changes[key] for key in changes if key in member), lambda data: data)
            if change:
                new.writestr(member, change(old.read(member)))
    return "changed.xlsx"


def part_of(name, member):
    with zipfile.ZipFile(name) as archive:
        return archive.read(member)
