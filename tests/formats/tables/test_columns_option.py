"""Naming the columns with --columns."""

import pytest
from support import close
from table_support import RIGHT, TABLES, filled

import istown


@pytest.mark.parametrize(
    ("given", "options", "expected"),
    [
        ("101 8000 7000 12.5\n", {"columns": "2,3"}, "101 <E <N 12.5\n"),
        ("a,B,Ç\n1,7000,8000\n", {"columns": ["ç", "b"]}, "a,north,east\n1,<N,<E\n"),
    ],
)
def test_columns_go_by_position_or_by_name(convert_text, given, options, expected):
    result = convert_text(given, **options)
    assert result.text == filled(expected) and not result.warnings


def test_the_option_may_be_repeated(convert_text):
    result = convert_text(TABLES / "pipe-start-and-end.csv", columns=[[2, 3], [4, 5]])
    close(result.isn93[:2], RIGHT[:2], 0.001)


def test_the_command_converts_every_pair_that_it_is_given(convert_command):
    options = "--from isa --columns 2,3 --columns 4,5"
    result = convert_command(TABLES / "pipe-start-and-end.csv", options)
    assert result.has_row_with(*RIGHT[0], *RIGHT[1])


def test_a_row_may_lack_one_of_two_pairs(convert_text):
    result = convert_text("8000,7000,8000,7000\n,,8000,7000\n", columns=[[1, 2], [3, 4]])
    assert result.text == filled("<E,<N,<E,<N\n,,<E,<N\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "a,b"}, "no column 'a'; the columns are 'north', 'west'"),
        ({"columns": "1,9"}, "no column '9'"),
        ({"columns": "1"}, "2 or 3"),
        ({"columns": "1,1"}, "twice"),
        ({"columns": "west,north"}, "use --columns 1,2"),
        ({"columns": "1,2,2"}, "twice"),
        ({"columns": [[1, 2], [2, 1]]}, "twice"),
    ],
)
def test_columns_that_do_not_fit_are_refused(convert_text, options, message):
    with pytest.raises(istown.IstownError, match=message):
        convert_text("north,west\n8000,7000\n", **options)


def test_a_name_of_several_columns_is_refused(convert_text):
    with pytest.raises(istown.InputError, match="several columns 'x'"):
        convert_text("x,y,x\n8000,7000,8001\n", columns="x,y")


def test_metres_cannot_be_joined_like_degrees_and_minutes(convert_text):
    with pytest.raises(istown.InputError, match="joins degrees and minutes, not metres"):
        convert_text("8000 5 7000 5\n", columns="1+2,3+4")


def test_names_in_a_header_that_lacks_its_first_name_are_doubted(convert_text):
    with pytest.raises(istown.InputError, match="shorter than the rows; is it --columns 2,3"):
        convert_text(TABLES / "header-shorter-than-rows.txt", columns="X,Y")


def test_the_columns_are_read_as_told_against_the_header(convert_text):
    result = convert_text("east,north\n8000,7000\n", columns="1,2")
    assert result.lines[1] == filled("<E,<N") and "read as told" in result.warnings[0]


def test_a_name_spelt_exactly_outranks_one_in_another_case(convert_text):
    result = convert_text("a;b;A;B\n1;2;8000;7000\n", columns="A,B")
    assert result.lines[1] == filled("1;2;<e;<n")


def test_a_missing_name_is_answered_with_the_names_above_the_data(convert_text):
    with pytest.raises(istown.InputError, match="the columns are 'fyrra', 'seinna'"):
        convert_text("Höfnin\nfyrra seinna\n8000 7000\n", columns="x,y")
