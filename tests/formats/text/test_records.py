"""Lines become rows that know their line numbers, and keep their bytes."""

import pytest
from table_support import filled

import istown

TWO_LINES = 'a;8000;7000;"bolti\ní klöpp"\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_field_of_several_lines_keeps_its_line_ends(convert_text, end):
    table = 'a;{0};"ein\n\n""tvær""\n1;8000;7000"\nb;{0};c\n'.replace("\n", end)
    assert convert_text(table.format("8000;7000")).text == filled(table.format("<e;<n"))


def test_coordinates_after_a_field_of_two_lines_are_converted(convert_text):
    result = convert_text('a;8000;7000\n"bolti\ní klöpp";8000;7000\n')
    assert result.text == filled('a;<e;<n\n"bolti\ní klöpp";<e;<n\n')


def test_the_lines_of_a_field_count_in_the_number_of_a_later_row(convert_text):
    with pytest.raises(istown.InputError, match=r"line 5: '\?'"):
        convert_text(TWO_LINES * 2 + "b;8000;?;c\n")


def test_a_bad_row_of_two_lines_is_named_by_its_first(convert_text):
    with pytest.raises(istown.InputError, match=r"line 5: '\?'"):
        convert_text(TWO_LINES * 2 + TWO_LINES.replace("7000", "?"))


def test_text_after_a_closing_quote_stops_with_its_line(convert_text):
    with pytest.raises(istown.InputError, match="line 3: a quoted field has text after"):
        convert_text('a;8000;7000\nb;8000;7000\n"c;d"e;8000;7000\n')


def test_a_header_of_two_lines_is_written_once(convert_text):
    result = convert_text('"nr\npunkts";x;y\na;8000;7000\n')
    assert result.text == filled('"nr\npunkts";east;north\na;<e;<n\n')


@pytest.mark.parametrize(
    "comment", ["# mælt", " \t## mælt", '#;"aldrei lokað', '#;"a;b"c', '"# mælt; aftur";;']
)
def test_a_comment_keeps_its_bytes_and_hides_no_row(convert_text, comment):
    result = convert_text(f"8000;7000\n{comment}\n8000;7000\n")
    assert result.text == filled(f"<e;<n\n{comment}\n<e;<n\n") and not result.warnings


def test_a_quoted_name_may_start_with_a_hash(convert_text):
    result = convert_text('a;8000;7000\n"#2";8000;7000\n')
    assert result.text == filled('a;<e;<n\n"#2";<e;<n\n')


def test_a_quoted_name_with_a_hash_and_half_a_point_is_a_bad_row(convert_text):
    with pytest.raises(istown.InputError, match="line 2: column 3 is empty"):
        convert_text('a;8000;7000\n"#2";8000;\n')


@pytest.mark.parametrize(
    ("form", "source"), [("{};-23.11;66.07;{}\n", "lonlat"), ("{};POINT (8000 7000);{}\n", "isa")]
)
def test_ditto_marks_do_not_hide_rows_of_degrees_or_geometries(convert_text, form, source):
    table = form.format("a", "bolti") + form.format("b", '"') + form.format("c", '"')
    with pytest.raises(istown.InputError, match='line 2: the lone " here and in line 3'):
        convert_text(table, source)
