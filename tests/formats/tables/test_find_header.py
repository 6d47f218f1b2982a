"""Which row is the header, and which fields its names lie over."""

import pytest
from support import close
from table_support import POINTS, RIGHT, SEY, TABLES

import istown


@pytest.mark.parametrize(
    ("table", "source", "first", "header"),
    [
        (
            TABLES / "header-words.txt",
            "bil",
            (288431.063, 583914.857),
            "Nr  austur    norður    Hæð",
        ),
        (
            "Punktur númer vestur norður\nS1 6100.5 4700.25 1.2\nS2 6130.5 4660.25 2.4\n",
            "sue",
            (295594.129, 632723.534),
            "Punktur númer norður austur",
        ),
    ],
)
def test_two_words_may_name_one_field(convert_command, table, source, first, header):
    result = convert_command(table, f"--from {source}")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(*first) and header in result.out


def test_years_may_name_other_columns(convert_command):
    result = convert_command(TABLES / "years.csv", "--from sue")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(295594.129, 632723.534)
    assert "stika;norður;austur;1998;2005" in result.out


@pytest.mark.parametrize(
    ("table", "kept"),
    [
        (";vestur;norður\nnr;x;y\n1;6100,5;4700,25\n", "nr;x;y"),
        ("n;vestur;norður\n;hnit;hnit\n1;6100,5;4700,25\n", ";hnit"),
    ],
)
def test_of_two_header_rows_the_one_with_directions_counts(convert_command, table, kept):
    result = convert_command(table, "--from sue")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(295594.129) and kept in result.out


def test_a_comment_may_be_the_header(convert_command):
    result = convert_command("# vestur norður\nS1 6100.5 4700.25 1.2\n", "--from sue")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(295594.129) and "# norður austur" in result.out


def test_a_header_may_leave_out_the_first_field(convert_text):
    result = convert_text(TABLES / "header-shorter-than-rows.txt")
    assert result.lines[0] == "east north Z" and result.text.count("east north Z") == 1
    assert not result.warnings
    close(result.isn93, RIGHT, 0.003)


@pytest.mark.parametrize(
    ("name", "source", "first", "kept"),
    [
        ("header-short.txt", "tin", (295418.420, 605047.385), "3.250"),
        ("wrong-offers.txt", "sey:map", SEY, "east north"),
    ],
)
def test_a_header_may_name_the_coordinates_alone(convert_command, name, source, first, kept):
    result = convert_command(TABLES / name, f"--from {source}")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(*first) and kept in result.out


def test_identify_reads_a_short_header_the_same_way(cli):
    _, out, _ = cli("identify", TABLES / "wrong-offers.txt")
    assert "Best: --from sey:map" in out


@pytest.mark.parametrize("names", ["1 2 3", "P1 P2 P3", "9 4 7"])
def test_a_short_header_is_laid_over_the_fields_as_a_whole(convert_text, names):
    ends = zip(names.split(), POINTS, POINTS[1:], strict=False)
    text = "x1 y1 x2 y2\n" + "".join(f"{n} {a} {b} {c} {d}\n" for n, (a, b), (c, d) in ends)
    with pytest.raises(istown.InputError, match=r"meant: --columns 2,3 or --columns 4,5\n"):
        convert_text(text)
    close(convert_text(text, columns=[[2, 3], [4, 5]]).isn93[:2], RIGHT[:2], 0.001)


def test_a_short_header_over_two_pairs_of_whole_numbers_stops(convert_text):
    with pytest.raises(istown.InputError, match="--columns 2,3"):
        convert_text("x1 y1 x2 y2\n1 8012 7020 8105 6954\n2 8105 6954 7931 7088\n")
