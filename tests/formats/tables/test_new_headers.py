"""What the converted columns are called."""

import pytest
from table_support import filled


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("x (m) y (m) z (m)\n8000 7000 1\n", "east north z (m)\n<E <N 1\n"),
        (
            "id,X,Y,z\n007,8000,7000,1.50\n,,,\n8,,,2\n",
            "id,east,north,z\n007,<E,<N,1.50\n,,,\n8,,,2\n",
        ),
        ("y,note,x\n7000,a,8000\n", "north,note,east\n<N,a,<E\n"),
        ("x,y\nm,m\n8000,7000\n", "east,north\nm,m\n<E,<N\n"),
        ("nr;hnit 1;hnit 2\n5;8000;7000\n", "nr;austur;nordur\n5;<e;<n\n"),
        ("nr;a;b\n1;8000;7000\n", "nr;east;north\n1;<e;<n\n"),
        ("x,y\n", "east,north\n"),
    ],
)
def test_each_column_is_named_for_its_new_axis(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            "Nafn;VESTUR;Norður\nÁ;7.000,00;8 000,0\n",
            "Nafn;norður;austur\nÁ;<n;<e\n",
        ),
        ("norðurhnit\tvesturhnit\n8000\t7000\n", "austur\tnorður\n<E\t<N\n"),
    ],
)
def test_an_icelandic_header_stays_icelandic(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("# x y\n8000 7000\n", "# x y\n<E <N\n"),
        ("# west north\n7000 8000\n", "# north east\n<N <E\n"),
        ("#;x;y\n1;8000;7000\n", "#;east;north\n1;<e;<n\n"),
    ],
)
def test_a_header_behind_a_comment_sign(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


def test_a_header_that_stays_true_is_kept(convert_text):
    result = convert_text("North;East\n8000;−7000\n", "isa:en")
    assert result.text == filled("North;East\n<n;<e\n") and not result.warnings


def test_a_name_that_is_taken_gets_the_system_added(convert_text):
    result = convert_text("x,y,east\n8000,7000,a\n")
    assert result.text == filled("east_isn93,north_isn93,east\n<E,<N,a\n") and not result.warnings


def test_an_appended_name_that_is_taken_gets_a_number(convert_text):
    result = convert_text("x,y,east_isn93\n8000,7000,a\n", append=True)
    assert result.lines[0] == "x,y,east_isn93,east_isn93_2,north_isn93"


def test_appended_columns_are_found_again(convert_text):
    appended = convert_text("x,y\n8000,7000\n", append=True)
    again = convert_text(appended.text, "isn93", "isa", decimals=2)
    assert again.text == "x,y,north,west\n8000,7000,8000.00,7000.00\n"
    assert not appended.warnings and not again.warnings
