"""Rows that are told to be totals by their numbers."""

import numpy as np
import pytest
from support import close, forward, lines_of
from table_support import TABLES, named_rows


def test_a_labelled_row_of_sums_is_copied_and_named(convert_text):
    result = convert_text(TABLES / "total-row.csv", "bil")
    assert "288753,919;582488,346" in result.text and "Samtals;3049,475;2463,465" in result.text
    assert "line 5" in result.warnings[0]


def test_a_bare_row_of_sums_is_copied_and_named(convert_text):
    result = convert_text("1012.3 820.1\n1105.8 754.4\n2118.1 1574.5\n", "bil")
    assert result.text.endswith("2118.1 1574.5\n")
    assert "line 3 (and any like it) is a total" in result.warnings[0]


@pytest.mark.parametrize(
    "points",
    [
        pytest.param([(1000, 800), (1100, 700), (2100, 1500)], id="two round points"),
        pytest.param([(1012.3, 820.1), (1105.8, 754.4), (2118.1, 1574.6)], id="only x adds up"),
        pytest.param([(1012.3, 820.1), (1105.8, 754.4), (2118.2, 1574.5)], id="only y adds up"),
        pytest.param([(1012.3, 820.1), (1012.3, 820.1)], id="a point twice"),
    ],
)
def test_a_point_that_is_only_like_a_sum_is_converted(convert_text, points):
    result = convert_text(lines_of(np.transpose(points)), "bil")
    close(result.isn93.T, forward("bil", *np.transpose(points)), 0.001)


@pytest.mark.parametrize("size", [4, 3000])
def test_subtotals_and_their_total_are_left_as_they_are(convert_text, size):
    parts = np.random.default_rng(size).uniform(7000, 8000, (3, size, 2)).round(3)
    totals = ["Samtals {:.3f} {:.3f}\n".format(*part.sum(axis=0)) for part in parts]
    overall = "Alls {:.3f} {:.3f}\n".format(*parts.sum(axis=(0, 1)))
    given = "".join(named_rows(part) + total for part, total in zip(parts, totals, strict=True))
    result = convert_text(given + overall)
    assert all(total in result.text for total in [*totals, overall])
    assert result.summary.points == 3 * size and len(result.warnings) == 1


def test_a_line_of_even_steps_from_the_origin_has_no_total(convert_text):
    result = convert_text(TABLES / "straight.txt", "bil")
    assert result.lines[3] == "288733.749 583280.539 7.4" and not result.warnings


def test_a_point_whose_height_is_no_sum_is_no_total(convert_text):
    result = convert_text("600.25 300.15 5.5\n900.50 700.30 6.1\n1500.75 1000.45 7.4\n", "bil")
    assert result.summary.points == 3 and not result.warnings


def test_a_mean_is_a_position_and_is_converted(convert_text):
    result = convert_text("P1 7990 6990\nP2 8010 7010\nMeðaltal 8000 7000\n")
    assert result.lines[2] == "Meðaltal 313754.492 625509.160" and not result.warnings


@pytest.mark.parametrize("label", ["Samtals", "ALLS:", '"Total"', " Summa", ";Samtals"])
@pytest.mark.parametrize("above", [1, 3000])
def test_a_row_called_a_sum_is_copied_whatever_its_numbers(convert_text, label, above):
    gap = ";" * label.count(";")
    rows = "".join(f"P{n};{gap}{8000 + n / 7:.3f};7000.500\n" for n in range(above))
    total = f"{label};8000.250;7000.750\n"
    result = convert_text(rows + total + rows)
    assert total in result.text and "is a total" in result.warnings[0]


def test_a_mean_without_a_position_is_not_called_a_total(convert_text):
    (warning,) = convert_text("nr x y\nP1 8000 7000\nMeðaltal - -\n").warnings
    assert "is a mean without a position" in warning


def test_a_sum_of_three_points_is_a_total_even_with_points_below_it(convert_text):
    points = [(612.3, 420.1), (705.8, 354.4), (650.2, 480.3), (1968.3, 1254.8), (640.1, 400.2)]
    result = convert_text(named_rows(points), "bil")
    assert result.lines[3] == "P3 1968.300 1254.800" and result.summary.points == 4


def test_a_sum_of_two_points_with_points_below_it_is_a_point(convert_text):
    points = [(1012.3, 820.1), (1105.8, 754.4), (2118.1, 1574.5), (1500.2, 900.3)]
    assert convert_text(named_rows(points), "bil").summary.points == 4


def test_a_sum_of_two_points_and_of_their_heights_is_a_total(convert_text):
    result = convert_text("600.25 300.15 5.5\n900.50 700.30 6.1\n1500.75 1000.45 11.6\n", "bil")
    assert result.lines[2] == "1500.75 1000.45 11.6"


@pytest.mark.parametrize("form", ["{} 0.0\n", "0.0 {}\n"])
def test_points_along_an_axis_have_no_total(convert_text, form):
    table = "".join(map(form.format, [100.5, 250.25, 400.5, 751.25]))
    assert convert_text(table, "bil", columns="1,2").summary.points == 4


@pytest.mark.parametrize("sign", [1, -1])
def test_bare_subtotals_deep_in_a_list_are_left_as_they_are(convert_text, sign):
    parts = np.random.default_rng(1).uniform(7000, 8000, (3, 1500, 2)).round(3) * (sign, 1)
    totals = ["S {:.3f} {:.3f}\n".format(*part.sum(axis=0)) for part in parts]
    given = "".join(named_rows(part) + total for part, total in zip(parts, totals, strict=True))
    result = convert_text(given, "isa" if sign > 0 else "isa:en")
    assert all(total in result.text for total in totals) and result.summary.points == 4500


def test_a_first_point_may_be_called_a_sum(convert_text):
    assert convert_text("Summa 8000 7000\nP2 8010 7020\n").summary.points == 2
