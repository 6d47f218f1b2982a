"""Where the titles above a table end."""

import pytest
from table_support import TABLES, filled

import istown


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("Ísafjörður 1998\n8000 7000\n", "Ísafjörður 1998\n<E <N\n"),
        ("Gamlar mælingar\n8000 7000\n", "Gamlar mælingar\n<E <N\n"),
        ("Mælt 12 05 1998\nnr x y\n7 8000 7000\n", "Mælt 12 05 1998\nnr east north\n7 <E <N\n"),
    ],
)
def test_a_title_is_kept(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


def test_a_title_that_mentions_x_and_y_is_no_header(convert_command):
    result = convert_command(TABLES / "title.txt", "--from tin")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(295418.420, 605047.385) and "Hnitaskrá, x og y" in result.out


def test_a_title_that_mentions_directions_leaves_the_order_open(convert_command):
    result = convert_command("Svæðið vestur og norður af bænum\nS1 6100.5 4700.25\n", "--from sue")
    assert result.status == 1 and "3,2 or --columns 2,3" in result.err


def test_a_note_that_mentions_x_and_y_is_no_table(convert_command):
    result = convert_command("Munið að skrá x og y næst\n", "--from isa")
    assert result.status == 1 and "no two columns" in result.err


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("b 8000 7000\na,8000,7000\nc,8000,7000\n", "isa", "line 1"),
        ("80O0 7000 1\n8000 7000 1\n", "isa", "line 1: '80O0' in column 1 is not a number"),
        ("abc 7000\n8000 7000\n", "isa", "line 1: 'abc'"),
        ("8000 7000\nx y\n8000 7000\n", "isa", "line 1.*above the header"),
    ],
)
def test_a_damaged_or_misplaced_first_point_is_no_title(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


@pytest.mark.parametrize("name", ["title-years.txt", "dated-title.txt"])
def test_a_title_with_years_or_a_date_is_no_point(convert_text, name):
    result = convert_text(TABLES / name, "tin")
    assert result.lines[0] == (TABLES / name).read_text("utf-8").splitlines()[0]
    assert "295434.349 605076.117" in result.lines[1] and not result.warnings


IN_TIN = "P1 2040.254 1137.120 12.501\nP2 1985.310 1210.775 8.220\nP3 2072.918 1251.046 10.934\n"


@pytest.mark.parametrize(
    "title",
    [
        "Blað 2 1998",
        "Mælt 12 05 1998",
        "Kvarði 1 2000",
        "Útgáfa 2.1 2019",
        "Mælt 12.03.2019 kl 14 30",
    ],
)
def test_other_numbers_in_a_title_are_no_point(convert_text, title):
    result = convert_text(f"{title}\n{IN_TIN}", "tin")
    assert result.lines[0] == title and not result.warnings


@pytest.mark.parametrize("first", ["Kirkja 2900 600", "Stöð 2000 2000", "Bolti 1987 1123"])
def test_a_first_point_of_whole_numbers_is_no_title(convert_text, first):
    assert convert_text(f"{first}\n{IN_TIN}", "tin").summary.points == 4


def test_a_title_among_the_points_stops(convert_text):
    with pytest.raises(istown.InputError, match=r"line 4.*looks like a title"):
        convert_text(f"{IN_TIN}Mælingar 1998 1999\n{IN_TIN}", "tin")


def test_a_remark_is_not_shown_as_the_first_point(convert_text):
    with pytest.raises(istown.InputError, match=r"line 3: .*fields 3 and 4 fit"):
        convert_text(TABLES / "remarks.kof", "tin")


def test_a_first_point_that_may_be_a_title_gets_a_note(convert_text):
    result = convert_text(f"Verk 2015 1204\n{IN_TIN}", "tin")
    assert "line 1 is read as a point, but may be a title" in result.summary.notes
    assert not result.warnings


def test_a_point_above_the_header_stops(convert_text):
    with pytest.raises(istown.InputError, match=r"line 1.*looks like a point, above the header"):
        convert_text("a;8000,5;7000,5\nnr;x;y\nb;8010,5;7010,5\n")


def test_a_first_point_of_degrees_with_one_coordinate_is_no_title(convert_text):
    with pytest.raises(istown.InputError, match="line 1"):
        convert_text("a;-23.11;?\nb;-23.12;66.07\nc;-23.13;66.08\n", "lonlat")


@pytest.mark.parametrize(
    ("first", "rows"),
    [
        pytest.param("a 2900.5 ? 9.5", IN_TIN, id="far, with large numbers"),
        pytest.param("a 420.5 ?", "b 400.5 300.5\nc 410.5 320.5\n", id="near, with small ones"),
    ],
)
def test_half_a_first_point_is_no_title(convert_text, first, rows):
    with pytest.raises(istown.InputError, match=r"line 1: '\?'"):
        convert_text(f"{first}\n{rows}", "tin", columns="2,3")


def test_an_ordinary_first_point_gets_no_note(convert_text):
    assert "title" not in str(convert_text(IN_TIN, "tin").summary)
