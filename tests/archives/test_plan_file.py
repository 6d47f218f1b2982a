"""A plan as Excel opens it and saves it."""

import csv
import io
import os
import unicodedata
from pathlib import Path

import openpyxl
import pytest
from archive_support import HEADER, IN_ISA, deliver, make, rows_of
from hypothesis import given
from hypothesis import strategies as st
from support import run, tool

import istown
from istown.archives import excel_csv

NAME = "Þórsgata 3, lóð/mæling; ný.csv"
ROWS = [HEADER.split(";"), [NAME, "convert", "isa:map", "", "'--decimals 2", 'a; b, "c"']]
AWKWARD_NAMES = [
    "=1+1.csv",
    "-a.csv",
    "+a.csv",
    "@a.csv",
    "'a.csv",
    "007",
    "1996.001",
    "1.mar",
    "TRUE",
]


def saved(rows, separator=";"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def assert_is_converted():
    assert deliver().complete
    assert Path("new", NAME).read_text().splitlines()[1].startswith("313754,49;625509,16;")


@pytest.fixture
def archive(isolated):
    make({NAME: IN_ISA})


@pytest.mark.parametrize("separator", [";", ",", "\t"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac-iceland", "cp850", "cp861"]
)
def test_any_separator_and_encoding(archive, separator, encoding):
    Path("plan.csv").write_bytes(saved(ROWS, separator).encode(encoding))

    assert_is_converted()


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\n" + saved(ROWS),
        saved([["Verk 1996"], [], *ROWS, [""] * 6]),
        saved([row[::-1] for row in ROWS]),
        saved([[*row, "athugað"] for row in ROWS]),
        saved(
            [
                [cell.upper() for cell in ROWS[0]],
                [NAME.upper(), "Convert ", " ISA:MAP", *ROWS[1][3:]],
            ]
        ),
        saved(ROWS).replace("/", "\\"),
        saved(ROWS).replace("'--", "--"),
        saved(ROWS).replace("'--", "=--"),
        saved(ROWS).replace("'--", "–"),
        saved(ROWS).replace("\r\n", "\r"),
        saved(ROWS).replace("Þ", "?"),
        unicodedata.normalize("NFD", saved(ROWS)),
    ],
    ids=[
        "separator line",
        "title and empty rows",
        "columns moved",
        "column added",
        "capitals and spaces",
        "backslashes",
        "options typed",
        "options as a formula",
        "dash",
        "old Mac",
        "letter lost",
        "accents apart",
    ],
)
def test_a_plan_as_people_leave_it(archive, text):
    Path("plan.csv").write_bytes(text.encode())

    assert_is_converted()


def test_a_plan_that_an_english_excel_showed_in_one_column():
    make({"lóð 3, ný.csv": IN_ISA})
    Path("plan.csv").write_text(f"{HEADER},,\nlóð 3, ný.csv;convert;isa:map;;;a, b\n", "utf-8")

    assert deliver().complete


def test_a_plan_opens_in_icelandic_excel(archive):
    istown.plan("old", "plan.csv")

    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf" + HEADER.encode() + b"\r\n")


def test_a_workbook_is_refused_with_the_way_to_save_it(archive):
    openpyxl.Workbook().save("plan.csv")

    with pytest.raises(istown.InputError, match="Save As and the type CSV"):
        deliver()


def test_a_missing_column_is_named(archive):
    Path("plan.csv").write_text(saved(ROWS).replace("height_from", "hæð"), "utf-8")

    with pytest.raises(istown.InputError, match=r"no header row with the columns height_from$"):
        deliver()


def test_awkward_names_stay_text_in_a_spreadsheet():
    make(dict.fromkeys(AWKWARD_NAMES, IN_ISA))
    istown.plan("old", "plan.csv")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"

    run(tool("soffice"), profile, "--headless", "--infilter=CSV:59,34,76,1,,1039,false,true",
        "--convert-to", "xlsx", "plan.csv", check=True)  # fmt: skip

    cells = [cell for row in openpyxl.load_workbook("plan.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value is not None} == {"s"}


def test_awkward_names_are_found_again():
    make(dict.fromkeys(AWKWARD_NAMES, IN_ISA))
    istown.plan("old", "plan.csv")

    assert deliver().complete
    assert set(os.listdir("new")) == {*AWKWARD_NAMES, "istown-record.csv"}
    cells = [cell for row in rows_of("new/istown-record.csv") for cell in row.values()]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("name", ["1996/a.csv", "10.csv", "README", "mars/e.txt"])
def test_an_ordinary_name_gets_no_apostrophe(name):
    assert excel_csv.as_text(name) == name


@given(st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1).filter(str.strip))
def test_any_text_is_read_back(text):
    excel_csv.write(Path("table.csv"), ["file", "other"], [[text.rstrip(), "x"]])

    (line,) = excel_csv.read(Path("table.csv"), ["file", "other"], bool)

    assert line.cells["file"] == text.rstrip()
