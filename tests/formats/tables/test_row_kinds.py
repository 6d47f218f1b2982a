"""Rows that hold no point: repeated headers and titles, segment lines, footers and blanks."""

import pytest
from support import close
from table_support import POINTS, RIGHT, TABLES, filled, named_rows

import istown
from istown.formats.tables import row_kinds


def test_a_repeated_header_is_renamed_too(convert_text):
    result = convert_text(TABLES / "header-repeated.csv")
    assert result.lines[0] == "nafn;austur;norður;hæð" and result.text.count(result.lines[0]) == 2
    assert not result.warnings
    close(result.isn93, RIGHT, 0.003)


def test_a_repeated_header_in_another_order_stops(convert_text):
    with pytest.raises(istown.InputError, match="line 3"):
        convert_text("x;y\n8000;7000\ny;x\n7000;8000\n")


def test_titles_at_page_breaks_are_passed(convert_text):
    page = "Hnitaskrá bls. {}\nnr x y\n1 8000.0 7000.0\n"
    result = convert_text(page.format(1) + "\f" + page.format(2))
    assert result.text.count("nr east north\n1 313754.492") == 2


def test_gmt_segment_lines_are_kept(convert_text):
    result = convert_text(TABLES / "gmt-segments.txt")
    assert result.lines[0] == "> lóð 1" and result.text.count("> lóð 1") == 1
    assert not result.warnings
    close(result.isn93, RIGHT, 0.003)


@pytest.mark.parametrize(
    "footer", ["Samtals 4 punktar", "Alls: 4", "Meðaltal - - 12.5", "TOTAL 84.5 m"]
)
@pytest.mark.parametrize("gap", " ;")
def test_a_footer_below_the_points_is_left_as_it_is(convert_text, footer, gap):
    footer = footer.replace(" ", gap) + "\n"
    result = convert_text(f"nr{gap}x{gap}y\n" + named_rows(POINTS, gap) + footer)
    close(result.isn93, RIGHT, 0.001)
    assert result.text.endswith(footer) and "line 6 (and any like it)" in result.warnings[0]


TOTALS = {"samtals", "samtala", "alls", "summa", "meðaltal"}
TOTALS |= {"sum", "total", "totals", "subtotal", "average", "mean"}


@pytest.mark.parametrize("word", sorted(TOTALS | row_kinds.SUMS | row_kinds.MEANS))
def test_every_word_for_a_total_starts_a_footer(convert_text, word):
    result = convert_text(f"nr x y\nP1 8000 7000\n{word} 1 stk\n")
    assert word in TOTALS and result.lines[1:] == [filled("P1 <E <N"), f"{word} 1 stk"]


@pytest.mark.parametrize("row", ["Varða 8000 vantar", "P5 meðaltal 7000", "Allsherjarvarða 4"])
def test_half_a_point_is_no_total(convert_text, row):
    with pytest.raises(istown.InputError, match="line 6"):
        convert_text("nr x y\n" + named_rows(POINTS) + row + "\n")


def test_a_point_with_a_word_for_a_total_is_converted(convert_command):
    result = convert_command(TABLES / "mean.csv", "--from isa")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(313803.923, 625519.756) and "P3;meðaltal;313632,406" in result.out


def test_a_row_that_has_lost_its_delimiters_is_not_blank(convert_text):
    with pytest.raises(istown.InputError, match="line 3"):
        convert_text("n,x,y\na,8000,7000\nb 8000 7000\n")
