"""Rows whose fields have slipped into other columns."""

import re

import openpyxl
import pytest
from table_support import TABLES

import istown


@pytest.mark.parametrize(
    ("table", "source", "message"),
    [
        (TABLES / "name-with-space.txt", "bil", "line 2.*fields 3 and 4 fit"),
        (TABLES / "spaced-name.txt", "fla", "line 3.*fields 3 and 4 fit"),
        ("P1 2412.3 1320.1 1.5\nP2 2400.1 1300.2 2.5\nBolti 2 2505.8 1254.4\n", "bil", "line 3"),
        ("a 8000 7000\nb 8000 7000\nc 12 8000 7000\n", "isa", "line 3.*fields 3 and 4 fit"),
    ],
)
def test_a_name_with_a_space_stops(convert_command, table, source, message):
    result = convert_command(table, f"--from {source}")
    assert result.status == 1 and re.search(message, result.err)


def test_a_missing_name_stops(convert_text):
    with pytest.raises(istown.InputError, match="line 3"):
        convert_text("P1 2412.3 1320.1 1.5\nP2 2400.1 1300.2 2.5\n2505.8 1254.4 3.5\n", "bil")


def test_a_missing_coordinate_stops(convert_command):
    result = convert_command(TABLES / "gap.txt", "--from bil")
    assert result.status == 1 and re.search("line 3.*coordinate missing", result.err)


@pytest.mark.parametrize(
    ("name", "message"),
    [("slipped-row.xlsx", "line 5.*fields 3 and 4 fit"), ("shifted-list.xlsx", "line 6")],
)
def test_shifted_cells_of_a_workbook_stop(convert_command, name, message):
    result = convert_command(TABLES / name, "--from bil")
    assert result.status == 1 and re.search(message, result.err)


def test_a_row_with_more_fields_than_the_header_stops(convert_text):
    with pytest.raises(istown.InputError, match="line 3: the row has 4 fields"):
        convert_text("x,y\n8000,7000\n8000,5,7000,5\n")


def test_identify_stops_at_a_slipped_row_too(cli):
    status, _, err = cli("identify", TABLES / "name-with-space.txt")
    assert status == 1 and re.search("line 2.*fields 3 and 4 fit", err)


def test_a_slipped_row_deep_in_a_list_stops(convert_text):
    rows = "".join(f"P{n} {2400 + n / 7:.3f} {1300 + n % 90:.1f} 3.5\n" for n in range(600))
    with pytest.raises(istown.InputError, match=r"line 601.*fields 3 and 4 fit"):
        convert_text(rows + "Bolti 2 2505.8 1254.4\n" + rows, "bil")


@pytest.mark.parametrize(
    ("row", "message"),
    [(["2.412", 1290.5], "'2.412' in column 1"), ([2412.5, "1.290"], "'1.290' in column 2")],
)
def test_a_text_among_a_workbooks_numbers_may_have_a_thousands_point(row, message):
    book = openpyxl.Workbook()
    for each in ["x", "y"], [2412.3, 1320.1], [2400.1, 1300.2], ["2405.5", "1310.5"], row:
        book.active.append(each)
    book.save("in.xlsx")
    with pytest.raises(istown.InputError, match=f"line 5: the text {message} can be"):
        istown.convert("in.xlsx", "out.xlsx", source="bil", target="isn93")


@pytest.mark.parametrize("placeholder", ["0.0 0.0", "1.0 1.0"])
def test_a_placeholder_deep_in_a_list_is_kept_on_request(convert_text, placeholder):
    rows = "P 8000.5 7000.5\n" * 300
    result = convert_text(f"{rows}Q {placeholder}\n{rows}", keep_bad_rows=True)
    assert result.lines[300] == f"Q {placeholder}" and result.summary.points == 600


def test_the_origin_is_a_point_among_points_around_it(convert_text):
    table = "a 0.0 0.0\nb 20.5 10.5\nc 40.5 30.5\nd 10.5 50.5\n"
    assert convert_text(table, "bil", columns="2,3", keep_bad_rows=True).summary.points == 4


@pytest.mark.parametrize("point", ["8000.5 8000.5", "0.0 7000.5", "1.0 0.0"])
def test_a_point_that_is_only_like_a_placeholder_is_converted(convert_text, point):
    result = convert_text("P 8000.5 7000.5\n" * 3 + f"P {point}\n", keep_bad_rows=True)
    assert result.summary.points == 4


def test_a_missing_coordinate_is_named_with_the_field_that_took_its_place(convert_text):
    with pytest.raises(istown.InputError, match="line 3: field 3 is more like field 4"):
        convert_text("P1 2412.3 1320.1 1.5\nP2 2400.1 1300.2 2.5\nP3 2405.8 3.5\n", "bil")
