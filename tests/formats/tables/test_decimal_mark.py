"""Decimal marks and thousands separators."""

import re

import pytest
from table_support import TABLES, filled

import istown


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000,0 7000,0 1,5\n", "<e <n 1,5\n"),
        ("x;y\n8000.0;7000.0\n", "east;north\n<E;<N\n"),
    ],
)
def test_the_results_have_the_mark_of_the_file(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("P,2400,5,1300,5\n", "bil", "decimal commas"),
        ("x;y\n8000,5;7000\n8.000;7000\n", "isa", "line 3: '8.000'.*--decimal-mark"),
        ("8.000;7.000\n", "isa", "--decimal-mark"),
        ("8.000\t7.000\n", "isa", "--decimal-mark"),
    ],
)
def test_a_number_with_two_possible_values_stops(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


def test_a_stated_mark_settles_the_value(convert_text):
    result = convert_text("8.000;7.000\n", decimal_mark="comma")
    assert result.text == filled("<e;<n\n") and not result.warnings


def test_a_number_against_the_stated_mark_stops(convert_text):
    with pytest.raises(istown.InputError, match=r"line 2.*does not have the decimal mark ','"):
        convert_text("8000,5;7000\n8000.5;7000\n", decimal_mark="comma")


@pytest.mark.parametrize(
    ("name", "source", "cause", "remedy", "first"),
    [
        ("thousands.txt", "tin", "2.094 or 2094", "--decimal-mark comma", (295620.440,)),
        ("advice.csv", "sey", "decimal commas", "--columns 2,3", (733218.479, 538341.897)),
    ],
)
def test_the_first_option_that_is_advised_works(
    convert_command, name, source, cause, remedy, first
):
    stopped = convert_command(TABLES / name, f"--from {source}")
    assert stopped.status == 1 and cause in stopped.err
    assert re.search(r"--\S+ \S+", stopped.err)[0] == remedy
    assert convert_command(TABLES / name, f"--from {source} {remedy}").has_row_with(*first)


@pytest.mark.parametrize("doubtful", ["8.000;7000", "8,000;7000"])
def test_both_marks_are_in_doubt_in_a_file_that_uses_both(convert_text, doubtful):
    with pytest.raises(istown.InputError, match=r"line 3: .*--decimal-mark"):
        convert_text(f"8000,5;7000,5\n8000.5;7000.5\n{doubtful}\n")


def test_a_long_list_of_doubtful_numbers_stops_too(convert_text):
    with pytest.raises(istown.InputError, match=r"line 1: .*--decimal-mark"):
        convert_text("8.000\t7.000\n" * 400)
