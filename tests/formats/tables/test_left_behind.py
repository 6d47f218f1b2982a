"""Points that were not converted are named."""

import re

import pytest
from support import forward
from table_support import MANY, TABLES, filled

import istown


@pytest.mark.parametrize(
    ("table", "source", "line", "second"),
    [
        (TABLES / "two-ends.csv", "sig", 2, (503888.581, 628149.927)),
        (TABLES / "second-list.xlsx", "isa", 4, (313803.892, 625560.010)),
        ("L1 8000.5 7000.5 12.5 8900.25 8100.75\n", "isa", 1, forward("isa", 8900.25, 8100.75)),
    ],
)
def test_a_second_pair_is_named_with_the_option_that_converts_it(
    convert_command, table, source, line, second
):
    result = convert_command(table, f"--from {source}")
    assert result.status == 0 and f"from line {line}." in result.warnings[-1]
    options = result.warnings[-1].rpartition("To convert those too, use ")[2]
    assert convert_command(table, f"--from {source} {options}").has_row_with(*second)


def test_a_geometry_and_a_second_pair_are_each_named(convert_text):
    result = convert_text("x,y,x2,y2,WKT\n8000,7000,8001,7001,POINT (8000 7000)\n")
    named = [re.findall(r"\((\w+)\)", warning) for warning in result.warnings]
    assert named == [["WKT"], ["x2", "y2"]]


def test_a_point_in_other_columns_deep_in_a_list_is_named(convert_command):
    result = convert_command(MANY + "Q;;;;8100.1;7000.2\n" + MANY, "--from isa")
    (warning,) = result.warnings
    assert result.status == 0 and re.search("line 3001.*--columns 5,6", warning)


@pytest.mark.parametrize(
    ("table", "line"),
    [(TABLES / "hash.txt", 2), (MANY + "#Q;8100.1;7000.2\n" + MANY, 3001)],
    ids=["near the top", "deep"],
)
def test_one_warning_names_a_point_that_starts_with_a_hash(convert_command, table, line):
    result = convert_command(table, "--from isa")
    (warning,) = result.warnings
    assert result.status == 0 and re.search(f"line {line} .*starts with #", warning)


def test_a_point_that_is_commented_out_is_kept(convert_text):
    result = convert_text("a;8000;7000\n#1;8000;7000\n")
    assert result.text == filled("a;<e;<n\n#1;8000;7000\n")
    (warning,) = result.warnings
    assert re.search("line 2.*starts with #", warning)


def test_columns_that_miss_every_point_stop(convert_command):
    result = convert_command("x;y;a;b\n;;8000,5;7000,5\n", "--from isa --columns 1,2")
    assert result.status == 1 and re.search("no point is converted.*line 2", result.err)


@pytest.mark.parametrize(
    "table", [TABLES / "lots.csv", "nr;x;y;stöð;lengd\n1;2412,3;1287,6;2410,5;1280,2\n"]
)
def test_columns_that_the_header_calls_something_else_are_not_left_behind(convert_text, table):
    assert not convert_text(table, "bil").warnings


def test_columns_with_twin_names_may_be_a_second_pair(convert_text):
    (warning,) = convert_text("x;y;Endi 1;Endi 2\n8000,5;7000,5;8050,5;7020,5\n").warnings
    assert "--columns 3,4" in warning


def test_an_empty_pair_beside_degrees_stops_with_advice_that_works(convert_text):
    with pytest.raises(istown.InputError, match=r"no point is converted.*--from lonlat"):
        convert_text(TABLES / "empty-pair.csv", "isn93", "isa")
    assert "7890.309,7104.230" in convert_text(TABLES / "empty-pair.csv", "lonlat", "isa").text


def test_very_near_points_under_unknown_words_are_a_second_pair(convert_text):
    (warning,) = convert_text("Nr;X;Y;Upphaf;Endir\nL0;7947,07;7099,92;7959,07;7092,92\n").warnings
    assert "--columns 4,5" in warning


def test_farther_numbers_under_unknown_words_are_no_second_pair(convert_text):
    assert not convert_text("Nr;X;Y;Verð;Gjald\nL0;2412,34;1287,65;1812,5;940,2\n", "bil").warnings


@pytest.mark.parametrize(
    ("table", "columns", "advice"),
    [
        ("8000.5 7000.5 a 7010.5 8010.5\n", "1,2", "--columns 5,4"),
        ("7000.5 8000.5 a 7010.5 8010.5\n", "2,1", "--columns 5,4"),
        ("7000.5 8000.5 a 8010.5 7010.5\n", "2,1", "--columns 4,5"),
        ("7500.5 7510.5 a 7520.5 7505.5\n", "1,2", "--columns 4,5"),
        ("7510.5 7500.5 a 7505.5 7520.5\n", "2,1", "--columns 5,4"),
    ],
)
def test_a_second_pair_has_the_order_of_the_first_unless_it_lies_much_nearer_in_the_other(
    convert_text, table, columns, advice
):
    assert convert_text(table, columns=columns).summary.notes[-1].endswith(advice)


def test_a_second_pair_of_degrees_is_named(convert_text):
    result = convert_text("-23.115 66.071 a -23.125 66.075\n", "lonlat", columns="1,2")
    assert result.summary.notes[-1].endswith("--columns 4,5")


@pytest.mark.parametrize(
    ("table", "is_named"),
    [("8000.5 7000.5 a 8900 7900\n", False), ("8000 7000 a 8900 7900\n", True)],
)
def test_whole_numbers_some_way_off_are_points_only_beside_whole_ones(
    convert_text, table, is_named
):
    notes = convert_text(table, columns="1,2").summary.notes
    assert ("not converted" in str(notes)) == is_named


@pytest.mark.parametrize("others", ["1998 1290.5", "2010.5 1998"])
def test_a_column_of_years_is_no_half_of_a_pair(convert_text, others):
    result = convert_text(f"2012.3 1287.6 a {others}\n", "bil", columns="1,2")
    assert "not converted" not in str(result.summary)


def test_a_point_in_a_comment_is_named_however_far_it_is(convert_text):
    (warning,) = convert_text("a 8000.5 7000.5\n#b 11000 9000\n").warnings
    assert re.search("line 2.*starts with #", warning)
