"""What is said of a table once it is converted."""

import re

import openpyxl
import pytest
from support import converted
from table_support import POINTS, named_rows

import istown

KOF = """\
 00 Þingeyri höfn 2019
 02 FM1 1.552
 05 10         7000     2029.496    1258.029   24.470
 05 11         7000     2106.188    1257.576   27.900
 05 12         7000     1886.961    1191.749   28.470
 05 13         7000     2035.754    1296.216    6.060
 05 14         7000     1992.577    1139.177   17.680
 05 15         7000     2017.746    1083.147    8.850
 03 30 7000 123.4567 99.8765 45.123 1.500
 09 91
"""
TWO_ENDS = "x;y;x2;y2\n8000,5;7000,5;8050,5;7020,5\n"


def test_the_codes_of_kept_records_do_not_look_like_points(convert_text):
    result = convert_text(KOF, "tin", keep_bad_rows=True)
    assert result.summary.points == 6 and result.lines[-2:] == KOF.splitlines()[-2:]
    assert not re.search("looks like a point|not converted:", str(result.warnings))


def test_a_point_in_a_kept_row_is_named(convert_text):
    result = convert_text(named_rows(POINTS) + "Q ný stöð 8100.1 7000.2\n", keep_bad_rows=True)
    assert re.search("line 5 .*looks like a point but is a bad row", str(result.warnings))


def test_a_point_in_a_title_is_named(convert_text):
    (warning,) = convert_text("Stöð var í 8100.1 7000.2\nnr x y\n" + named_rows(POINTS)).warnings
    assert re.search("line 1 .*looks like a point but is above the table", warning)


def test_the_first_of_several_points_in_comments_is_named(convert_text):
    comments = "# a b 8100.1 7000.2\n# c 8100.1 7000.2\n"
    (warning,) = convert_text(named_rows(POINTS) + comments).warnings
    assert re.search("line 5 .*but starts with #", warning)


def test_a_second_pair_is_only_a_note_if_the_columns_were_stated(convert_text):
    summary = convert_text(TWO_ENDS, columns="1,2").summary
    (note,) = (note for note in summary.notes if "not converted" in note)
    assert not summary.warnings and note.endswith("use --columns 1,2 --columns 3,4")


def test_a_named_pair_that_is_far_from_the_points_is_only_a_note(convert_text):
    summary = convert_text("x;y;x2;y2\n8000,5;7000,5;0,5;0,2\n").summary
    assert not summary.warnings
    assert "not converted: column 3 (x2) and column 4 (y2)" in summary.notes


@pytest.fixture
def two_sheets():
    """A workbook whose second sheet has a second pair."""
    book = openpyxl.Workbook()
    for row in ["x", "y"], [8000.5, 7000.5]:
        book.active.append(row)
    lines = book.create_sheet("Lagnir")
    for row in ["x", "y", "x2", "y2"], [8000.5, 7000.5, 8050.5, 7020.5]:
        lines.append(row)
    book.save("in.xlsx")
    return "in.xlsx"


def test_the_advice_for_a_second_pair_names_its_sheet_among_several(two_sheets):
    summary = converted(two_sheets, "out.xlsx", source="isa", target="isn93", all_sheets=True)
    (warning,) = summary.warnings
    assert warning.endswith("--columns 3,4 --sheet Lagnir in a run for that sheet alone")


def test_the_advice_for_a_second_pair_names_no_sheet_in_a_run_for_one(two_sheets):
    summary = converted(two_sheets, "out.xlsx", source="isa", target="isn93", sheet="Lagnir")
    (warning,) = summary.warnings
    assert warning.endswith("use --columns 1,2 --columns 3,4")


def test_keeping_every_row_is_an_error(convert_text):
    with pytest.raises(istown.InputError, match=r"no point is converted: .*line 2"):
        convert_text("x;y\n8000;?\n", keep_bad_rows=True)


def test_a_table_of_only_a_header_is_no_error(convert_text):
    assert convert_text("x;y\n").text == "east;north\n"


def test_an_empty_pair_beside_other_metres_stops_with_their_columns(convert_text):
    with pytest.raises(istown.InputError, match="use their own --from, and --columns 3,4"):
        convert_text("x;y;austur;norður\n;;313754,5;625509,2\n", columns="1,2")


def test_a_swapped_pair_is_said_to_be_a_possible_slip(convert_text):
    (warning,) = convert_text(named_rows([*POINTS, (7020.11, 8212.345)])).warnings
    assert re.search(r"line 5: the point lies 1\.4 km .*Check this line", warning)


@pytest.mark.parametrize(("strays", "rest"), [(5, []), (7, ["2 more points"])])
def test_five_strays_are_named_and_the_others_counted(convert_text, strays, rest):
    at_sea = [(300_000.5 + 3000 * n, 650_000.5) for n in range(strays)]
    in_town = [(313_000.5 + 110 * n, 625_000.5 + 110 * m) for n in range(5) for m in range(4)]
    notes = str(convert_text(named_rows(at_sea + in_town), "isn93", "lonlat").summary.notes)
    assert re.findall(r"line (\d): the point lies", notes) == list("12345")
    assert re.findall(r"\d+ more points", notes) == rest
