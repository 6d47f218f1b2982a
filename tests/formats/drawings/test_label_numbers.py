"""The numbers in a label, each with the word before it and the unit after it."""

import pytest

from istown.formats.drawings.label_numbers import numbers_in


def read(text, default_name=""):
    numbers = numbers_in(text, default_name)
    return [(each.name, [value.amount for value in each.values], each.unit) for each in numbers]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Kóti 14,25 m", [("koti", [14.25], "m")]),
        ("X=8000.5 Y=-7000.5", [("x", [8000.5], ""), ("y", [-7000.5], "")]),
        ("N=8000.5,7000.5 m", [("n", [8000.5], "m"), ("n", [7000.5], "m")]),
        ("-313.800", [("", [-313.8, -313800], "")]),
        ("M 1:2000", [("m", [], "")]),
        (r"H\U+00E6\U+00F0 12", [("haed", [12], "")]),
        (r"\H2.5;\C1;12", [("", [12], "")]),
    ],
)
def test_each_number_has_its_name_its_values_and_its_unit(text, numbers):
    assert read(text) == numbers


def test_a_number_without_a_word_takes_the_default_name():
    assert read("12 x=13", "koti") == [("koti", [12], ""), ("x", [13], "")]


def test_only_the_start_of_a_long_text_is_read():
    assert read("." * 298 + "12 13") == [("", [12], "")]


def test_a_new_line_is_not_the_name_of_the_number_after_it():
    assert read(r"12\P13") == [("", [12], ""), ("", [13], "")]
