"""Splitting lines into fields, and joining them again with every other byte kept."""

import pytest
from support import close
from table_support import RIGHT, TABLES, filled

import istown


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000 7000", "<E <N"),
        ("  8000.0\t 7e3  12.50\n\n# x\n", "  <E\t <N  12.50\n\n# x\n"),
        ("P1 8000 7000 við hús\nP2\nP3 8000 7000\n", "P1 <E <N við hús\nP2\nP3 <E <N\n"),
        ("8000\t7000\n8000 7000\n", "<E\t<N\n<E <N\n"),
    ],
)
def test_white_space_is_kept(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000, 7000, a\n", "<E, <N, a\n"),
        ("sep=;\nSkrá, 1998;;\nx;y\n8000;7000\n", "sep=;\nSkrá, 1998;;\neast;north\n<e;<n\n"),
        ("P1\t8000\t7000\t\nP 2\t8000\t7000\ta b\n", "P1\t<E\t<N\t\nP 2\t<E\t<N\ta b\n"),
        ("a b|8000|7000\n", "a b|<E|<N\n"),
    ],
)
def test_the_delimiter_is_found(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ('"Stóri steinn" 8000 7000\n', '"Stóri steinn" <E <N\n'),
        ('"x","y"\n"8000,0","7000,0"\n', '"east","north"\n"<e","<n"\n'),
        ('n,x,y\n"a,""b""\n8000,1\n",8000,7000\n', 'n,east,north\n"a,""b""\n8000,1\n",<E,<N\n'),
        ('n,x,y\n2" pipe,8000,7000\n', 'n,east,north\n2" pipe,<E,<N\n'),
        ('"x\n(m)",y\n8000,7000\n', '"east",north\n<E,<N\n'),
    ],
)
def test_quotes_are_kept(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


def test_a_decimal_comma_between_commas_is_quoted(convert_text):
    result = convert_text('x,y\n"8000,0",7000\n')
    assert result.lines[1] == filled('"<e","<n"')


def test_an_error_of_a_spreadsheet_is_no_comment(convert_text):
    result = convert_text("n,x,y\n#N/A,8000,7000\n")
    assert result.text == filled("n,east,north\n#N/A,<E,<N\n") and not result.warnings


def test_numbers_may_follow_labels(convert_command):
    result = convert_command(TABLES / "list.txt", "--from suv")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(319196.578, 620591.809) and "Z=   3.250" in result.out


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ('8000,7000,"a\n8000,7000,b\n8000,7000,c\n', "isa", "line 1|no two columns"),
        ('8000,7000\n8000,7000,"a\n8000,7000,"b\n', "isa", "line 2: a quoted field"),
    ],
)
def test_a_quote_that_is_not_closed_stops(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


def test_ditto_marks_may_stand_for_names(convert_text):
    result = convert_text(TABLES / "ditto-marks-in-names.csv")
    assert result.lines[0] == "nafn;austur;nordur" and result.text.count(result.lines[0]) == 1
    assert not result.warnings
    close(result.isn93, RIGHT, 0.003)


def test_ditto_marks_for_coordinates_stop(convert_text):
    with pytest.raises(istown.InputError, match="line 2"):
        convert_text(TABLES / "ditto-marks-in-coordinates.txt", "bil")


def test_ditto_marks_that_would_quote_a_row_stop(convert_text):
    with pytest.raises(istown.InputError, match=r"line 3.*ditto"):
        convert_text('x;y;n\n8000;7000;a\n8001;7000;"\n8002;7000;"\n')


@pytest.mark.parametrize("columns", [None, "4,6"])
def test_numbers_may_follow_the_letters_x_and_y(convert_text, columns):
    result = convert_text(TABLES / "labels.dat", columns=columns)
    assert result.lines[0] == "101  HORN  X  313666.746 Y  625520.894 Z  12.450"
    assert not result.warnings


def test_names_before_the_letter_x_may_have_any_number_of_words(convert_text):
    given = "1 X 8000 Y 7000\n2 gamalt horn X 8000 Y 7000\n3 horn X 8000 Y 7000\n"
    assert convert_text(given).text == filled(given.replace("8000", "<E").replace("7000", "<N"))


def test_numbers_after_other_letters_are_no_point(convert_text):
    with pytest.raises(istown.InputError, match=r"line 3.*does not have X and Y"):
        convert_text("1 X 8000 Y 7000\n2 X 8000 Y 7000\n3 D 8000 Hz 7000\n")


def test_a_name_may_end_with_a_colon(convert_text):
    result = convert_text("Gamla varðan:66.07127042252,-23.11591530086\n", "lonlat:ne")
    assert result.text == filled("Gamla varðan:<E,<N\n")


@pytest.mark.parametrize(
    "table",
    [
        TABLES / "quote.csv",
        'nr;ath;x;y\n1;a;8012,3;7087,6\n2;"gamli;8055,1;7010,8\n3;2";8101,4;6955,0\n',
    ],
)
def test_a_stray_quote_that_swallows_rows_stops(convert_text, table):
    with pytest.raises(istown.InputError, match=r"line 3: .*quote the rows between"):
        convert_text(table)


def test_a_remark_of_several_lines_may_hold_numbers(convert_text):
    result = convert_text('nr,x,y,ath\n1,8012.3,7087.6,"var\n8055.1,7010.8\n1,2,3,4"\n')
    assert result.summary.points == 1 and not result.warnings
