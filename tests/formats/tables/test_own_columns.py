"""The results, against the columns in which a table already has the same points."""

import re
import shutil
from pathlib import Path

import openpyxl
import pyproj
import pytest
from support import converted, forward
from table_support import POINTS, RIGHT, TABLES

BENCHMARKS = TABLES / "benchmarks.csv"


def in_crs(crs):
    """Return what takes a point from ISN93 to a CRS, by EPSG's own definitions."""
    return pyproj.Transformer.from_crs(3057, crs, always_xy=True).transform


def table(header, form="{:.3f};{:.3f}", off_by=0, crs=3057, points=POINTS):
    """Return points in isa, each with its national position moved east by some metres."""
    rows, move = [f"nafn;{header}"], in_crs(crs)
    for at, (x, y) in enumerate(points):
        east, north = forward("isa", x, y)
        rows.append(f"P{at};{x:.3f};{y:.3f};" + form.format(*move(east + off_by, north)))
    return "\n".join([*rows, ""])


def disagreements(result):
    return [warning for warning in result.warnings if "the table's own" in warning]


@pytest.mark.parametrize("append", ["", "--append"])
def test_the_warning_has_the_distance_the_right_axes_and_the_command(convert_command, append):
    shutil.copy(BENCHMARKS, "gömul hnit.csv")
    (warning,) = convert_command(Path("gömul hnit.csv"), f"--from sey {append}").warnings
    assert "3.1 km" in warning and "With --from sey:map they differ by at most 0.02" in warning
    assert warning.endswith('istown check "gömul hnit.csv"')


def test_the_right_axes_give_no_warning(convert_text):
    assert convert_text(BENCHMARKS, source="sey:map").warnings == ()


def test_one_row_is_enough(convert_text):
    (warning,) = disagreements(convert_text(table("x;y;E;N", points=POINTS[:1]), source="isa:map"))
    assert "With --from isa they" in warning


@pytest.mark.parametrize(("header", "crs"), [("x;y;austur;norður", 3057), ("x;y;lon;lat", 4659)])
def test_a_neighbouring_town_is_named(convert_text, header, crs):
    text = table(header, "{:.8f};{:.8f}", crs=crs)
    (warning,) = disagreements(convert_text(text, source="bol"))
    assert "With --from isa they" in warning


def test_rough_columns_name_the_same_towns_axes_before_its_neighbour(convert_text):
    text = table("x;y;GPS E;GPS N", off_by=1.2)
    (warning,) = disagreements(convert_text(text, source="isa:map"))
    assert "With --from isa they" in warning


def test_the_command_says_which_system_the_columns_are_in(convert_command):
    text = table("x;y;lon;lat", "{:.8f};{:.8f}", off_by=45, crs=4659)
    (warning,) = convert_command(text, "--from isa").warnings
    assert warning.endswith("istown check table.txt --to lonlat")


def test_packed_degrees_are_not_taken_for_decimal_ones(convert_text):
    text = "nafn;x;y;lengd (dms);breidd (dms)\nP;8000.5;7000.5;23.06573;66.04166\n"
    assert not disagreements(convert_text(text))


def test_a_workbook_is_compared_and_its_sheet_is_in_the_command():
    book = openpyxl.Workbook()
    book.active.title = "Fastmerki 2"
    book.active.append(["nafn", "x", "y", "austur", "norður"])
    book.active.append(["FM1", 7273.572, 5077.107, 732891.5, 538389.322])
    book.save("a.xlsx")
    summary = converted("a.xlsx", "b.xlsx", source="sey", target="isn93", sheet="Fastmerki 2")
    (warning,) = disagreements(summary)
    assert "sey:map" in warning and warning.endswith('istown check a.xlsx --sheet "Fastmerki 2"')


def test_a_towns_columns_are_compared_with_results_in_the_town(convert_text):
    (warning,) = disagreements(convert_text(BENCHMARKS, source="isn93", target="sey"))
    assert "column 2 (x) and column 3 (y)" in warning and "With --to sey:map they" in warning


def test_a_towns_columns_are_read_by_the_directions_in_their_header(convert_text):
    text = table("norður;vestur;austur ISN93;norður ISN93")
    assert not disagreements(convert_text(text, source="isn93", target="isa:en"))


NATIONAL_COLUMNS = [
    pytest.param("x;y;austur;norður", "{:.3f};{:.3f}", 3057, id="isn93"),
    pytest.param("x;y;N;E", "{1:.3f};{0:.3f}", 3057, id="north first"),
    pytest.param("x;y;X_ISN93;Y_ISN93", "{1:.3f};{0:.3f}", 3057, id="x is north"),
    pytest.param("x;y;austur 2016;norður 2016", "{:.3f};{:.3f}", 8088, id="isn2016"),
    pytest.param("x;y;east_isn2004;north_isn2004", "{:.3f};{:.3f}", 5325, id="isn2004"),
    pytest.param("x;y;breidd;lengd", "{1:.8f};{0:.8f}", 4659, id="degrees"),
    pytest.param("x;y;austur;norður", "{:.0f};{:.0f}", 3057, id="whole metres"),
    pytest.param("x;y;lon;lat", "{:.4f};{:.4f}", 4659, id="four decimals"),
]


@pytest.mark.parametrize(("header", "form", "crs"), NATIONAL_COLUMNS)
def test_columns_that_agree_give_no_warning(convert_text, monkeypatch, header, form, crs):
    monkeypatch.delenv("ISTOWN_PROJ_GRIDS", raising=False)
    assert convert_text(table(header, form, crs=crs)).warnings == ()


@pytest.mark.parametrize(("header", "form", "crs"), NATIONAL_COLUMNS)
def test_columns_that_no_system_meets_give_only_the_distance(convert_text, header, form, crs):
    (warning,) = convert_text(table(header, form, off_by=45, crs=crs)).warnings
    assert "by up to 4" in warning and "--from" not in warning


@pytest.mark.parametrize(("metres", "warnings"), [(0.09, 0), (0.12, 1)])
def test_the_limit_is_a_decimetre(convert_text, metres, warnings):
    assert len(convert_text(table("x;y;austur;norður", off_by=metres)).warnings) == warnings


@pytest.mark.parametrize(
    ("header", "crs"), [("x;y;lon WGS84;lat WGS84", 4659), ("x;y;GPS austur;GPS norður", 3057)]
)
def test_a_gps_may_be_a_few_metres_off(convert_text, header, crs):
    assert convert_text(table(header, "{:.8f};{:.8f}", off_by=3, crs=crs)).warnings == ()


@pytest.mark.parametrize(
    "header",
    [
        "x;y;stöð austur;stöð norður",
        "x;y;Station E;Station N",
        "x;y;end_east;end_north",
        "x1;y1;austur2;norður2",
        "x upphaf;y upphaf;austur;norður",
        "x;y;flatarmál;verð",
    ],
)
def test_the_columns_of_something_else_are_not_compared(convert_text, header):
    assert not disagreements(convert_text(table(header, off_by=45)))


def test_a_pair_after_a_second_name_is_another_point(convert_text):
    text = table("x;y;til;austur;norður", "Q;{:.3f};{:.3f}", off_by=45)
    assert convert_text(text).warnings == ()


def test_columns_without_a_header_count_if_another_system_meets_them(convert_text):
    text = "FM1 7273.572 5077.107 732891.500 538389.322\n"
    (warning,) = disagreements(convert_text(text, source="sey"))
    assert "--from sey:map" in warning


def test_empty_cells_and_zeros_are_passed_over(convert_text):
    text = table("x;y;austur;norður") + "Q;8010.5;7010.5;;\nR;8020.5;7020.5;0;0\n"
    assert convert_text(text).warnings == ()


def test_the_end_of_a_long_table_is_compared_too(convert_text):
    (x, y), (east, north) = POINTS[0], RIGHT[0]
    text = "nafn;x;y;austur;norður\n" + f"P;{x};{y};{east:.3f};{north:.3f}\n" * 20_000
    (x, y), (east, north) = POINTS[1], RIGHT[1]
    (warning,) = convert_text(text + f"Q;{x};{y};{east + 2:.3f};{north:.3f}\n" * 50).warnings
    assert "by up to 2.00" in warning


@pytest.mark.parametrize("header", ["x;y;austur;norður", "x;y;E;N"])
def test_the_warning_names_the_line_of_the_worst_row(convert_text, header):
    (x, y), (east, north) = POINTS[0], RIGHT[0]
    text = table(header) + f"Q;{x};{y};{east + 3:.3f};{north + 4:.3f}\n"
    (warning,) = convert_text(text).warnings
    assert re.search(r"by up to (5\.00|4\.99)\d m, in line 6\.", warning)


def test_a_row_above_the_header_may_say_that_the_columns_are_another_point(convert_text):
    assert not disagreements(convert_text(";Punktur;;Stöð;\n" + table("x;y;E;N", off_by=45)))


@pytest.mark.parametrize(("metres", "warnings"), [(3, 0), (8, 1)])
def test_degrees_of_no_stated_datum_may_be_a_gpss(convert_text, metres, warnings):
    text = table("x;y;lon;lat", "{:.8f};{:.8f}", off_by=metres, crs=4659)
    assert len(convert_text(text).warnings) == warnings


def test_degrees_that_are_said_to_be_isn93_must_agree_closely(convert_text):
    text = table("x;y;lon ISN93;lat ISN93", "{:.8f};{:.8f}", off_by=3, crs=4659)
    assert len(disagreements(convert_text(text))) == 1


def test_one_position_in_every_row_is_not_the_points(convert_text):
    assert not disagreements(convert_text(table("x;y;E;N", "313700.123;625500.456")))
