"""LibreOffice opens what istown writes, and istown reads what LibreOffice writes."""

from pathlib import Path

import openpyxl
from support import converted, run, tool
from table_support import TABLES
from workbook_samples import ISA, P1


def libreoffice(kind, *names):
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    options = "--headless", "--convert-to", kind, "--outdir", "lo"
    run(tool("soffice"), profile, *options, *names, check=True)


def test_libreoffice_shows_and_recalculates_the_results():
    """All in one run, as LibreOffice is slow to start."""
    book = openpyxl.Workbook()
    for row in ["x", "y", "mismunur"], [8012.345, 7020.11, "=B2-A2"]:
        book.active.append(row)
    book.save("formula.xlsx")
    Path("risky.csv").write_text("nafn,x,y\n=1+1,8012.345,7020.11\n", "utf-8")
    cases = {
        "formula.xlsx": ({}, "311787.07"),
        "risky.csv": ({}, "=1+1,313734.295"),
        TABLES / "spilled-formula.xlsx": ({"append": True}, "7020.11,313734.295,625521.365"),
        TABLES / "append-under-merged-cells.xlsx": ({"append": True}, ",,,313734.295,625521.365"),
        TABLES / "table-with-two-line-headers.xlsx": ({}, "P1,313734.295,625521.365"),
        TABLES / "table-column-in-defined-name.xlsx": ({"append": True}, "7020.11,313734.295"),
        TABLES / "narrow-columns.xlsx": ({}, "313734.295,625521.365"),
        TABLES / "two-decimal-format.xlsx": ({"target": "lonlat"}, "-23.116377927,66.071367853"),
    }
    for number, (name, (options, _)) in enumerate(cases.items()):
        converted(name, f"{number}.xlsx", **ISA | options)
    libreoffice("csv", *(f"{number}.xlsx" for number in range(len(cases))))
    for number, (_, shown) in enumerate(cases.values()):
        assert shown in Path(f"lo/{number}.csv").read_text("latin-1")


def test_xls_reader_takes_an_ods_from_libreoffice(convert_book):
    libreoffice("ods", TABLES / "narrow-columns.xlsx")
    assert convert_book("lo/narrow-columns.ods").rows[1] == ("P1", *P1, 12.45)
