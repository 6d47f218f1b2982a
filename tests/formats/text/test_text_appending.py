"""Adding the results to the rows of a text table, with --append."""

import pytest
from table_support import TABLES, filled

import istown


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000 7000 1\n", "8000 7000 1 <E <N\n"),
        ("x,y,z\n8000,7000\n,,5\n", "x,y,z,east_isn93,north_isn93\n8000,7000,,<E,<N\n,,5,,\n"),
    ],
)
def test_the_results_follow_the_last_column(convert_text, given, expected):
    result = convert_text(given, append=True)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize("gap", [",", " "])
def test_the_results_keep_their_columns_on_ragged_rows(convert_command, gap):
    table = (TABLES / "append.csv").read_text("utf-8").replace(",", gap)
    result = convert_command(table, "--from isa --append")
    rows = [line.split(gap) for line in result.out.splitlines()]
    columns = {next(at for at, cell in enumerate(row) if cell.startswith("313")) for row in rows}
    assert len(columns) == 1 and "bolti" in rows[1]


def test_a_short_row_of_words_cannot_take_the_results(convert_text):
    with pytest.raises(istown.InputError, match="line 301: the row is shorter"):
        convert_text("8000 7000 1.5\n" * 300 + "8000 7000\n", append=True)


def test_the_new_headers_lie_over_the_results_under_a_short_header(convert_text):
    result = convert_text("# x;y\n8000;7000;1;a\n", append=True)
    assert result.text == filled("# x;y;;;east_isn93;north_isn93\n8000;7000;1;a;<e;<n\n")


def test_a_quote_in_a_new_header_is_doubled(convert_text):
    result = convert_text('"lögn 4"", WKT",nr\nPOINT (8000 7000),1\n', append=True)
    assert result.lines[0] == '"lögn 4"", WKT",nr,"lögn 4"", WKT_isn93"'
