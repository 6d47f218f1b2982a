"""Which column is the height, and which of its numbers are no heights."""

import re

import pytest
from table_support import MANY, SUV_HEIGHTS, TABLES, TO_MSL, filled

import istown
from istown.formats.tables import height_column


@pytest.mark.parametrize(
    ("given", "options", "expected"),
    [
        ("8000 7000 10\n", {"height_from": "isa", "height_to": "msl"}, "<E <N 9.902\n"),
        (
            "z_town;x;y\n10;8000;7000\n;8000;7000\n",
            {"height_from": "isa", "height_to": "ellipsoid"},
            "z_ellipsoid;east;north\n73,767;<e;<n\n;<e;<n\n",
        ),
    ],
)
def test_heights_are_converted_on_request(convert_text, given, options, expected):
    result = convert_text(given, **options)
    assert result.text == filled(expected) and not result.warnings


def test_an_antenna_height_is_not_the_height(convert_text):
    result = convert_text(TABLES / "antenna-height.csv", height_from="isa", height_to="ellipsoid")
    assert ",1.800,76.217" in result.text


def test_the_height_of_a_dam_is_not_the_height(convert_command):
    result = convert_command("x;y;Hæð garðs;Landhæð\n3710,25;10150,5;8;3,25\n", SUV_HEIGHTS)
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(66.132) and ";8;" in result.out


def test_a_code_before_the_height_stops_with_an_option_that_works(convert_command):
    table, remedy = TABLES / "code-height.txt", "--columns 2,3,5"
    stopped = convert_command(table, SUV_HEIGHTS)
    assert stopped.status == 1 and "columns of heights" in stopped.err
    assert re.search(r"--\S+ \S+", stopped.err)[0] == remedy
    assert convert_command(table, f"{SUV_HEIGHTS} {remedy}").has_row_with(66.132)


def test_heights_cannot_be_converted_without_a_column(convert_text):
    with pytest.raises(istown.IstownError, match="no column of heights"):
        convert_text("north,west\n8000,7000\n", **TO_MSL)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x;y;Hæð (cm)\n3710,25;10150,5;325\n", r"Hæð \(cm\).*in cm"),
        ("x;y;z\nm;m;mm\n3710,25;10150,5;3250\n", "in mm"),
    ],
)
def test_a_unit_counts_in_the_header_and_below_it(convert_command, table, message):
    result = convert_command(table, SUV_HEIGHTS)
    assert result.status == 1 and re.search(message, result.err)


@pytest.mark.parametrize(
    "unit",
    sorted({"cm", "mm", "dm", "km", "ft", "feet", "foot", "fet"} | height_column._OTHER_UNITS),
)
def test_every_unit_but_metres_stops(convert_text, unit):
    with pytest.raises(istown.InputError, match=f"are in {unit},"):
        convert_text(f"x,y,z ({unit})\n8000,7000,325\n", **TO_MSL)


def test_one_warning_names_a_height_that_stands_for_no_data(convert_command):
    result = convert_command("x y z\n3710.25 10150.5 3.25\n3560.75 10310.25 -9999\n", SUV_HEIGHTS)
    (warning,) = result.warnings
    assert result.status == 0 and re.search("line 3.*no data", warning)
    assert result.out.rstrip().endswith("-9999")


@pytest.mark.parametrize("z", ["-999", "-999.9", "-999.99", "-999.999", "9999", "-32768"])
def test_every_value_for_no_data_is_kept(convert_text, z):
    result = convert_text(f"x y z\n8000 7000 999\n8000 7000 {z}\n", **TO_MSL)
    assert result.lines[1:] == [filled("<E <N 998.902"), filled(f"<E <N {z}")]


def test_empty_rows_and_no_data_deep_in_a_list(convert_text):
    result = convert_text(MANY + "Q;;;\nR;8000;7000;-9999\nS;8000;7000;\n" + MANY, **TO_MSL)
    assert filled("\nQ;;;\nR;<E;<N;-9999\nS;<E;<N;\n") in result.text
    (warning,) = result.warnings
    assert result.summary.points == 6002 and "line 3002" in warning


def test_a_height_without_a_position_is_kept_and_named(convert_text):
    result = convert_text("x,y,z\n8000,7000,10\n,,10\n", **TO_MSL)
    assert result.lines[2] == ",,10"
    assert re.search("line 3.*a height but no position", result.warnings[0])


def test_one_height_of_nines_leaves_the_others_in_a_long_list_converted(convert_text):
    rows = "8000 7000 10.0\n" * 300
    result = convert_text(f"{rows}8000 7000 -999.9\n{rows}", **TO_MSL)
    assert result.lines.count(filled("<E <N 9.902")) == 600


@pytest.mark.parametrize("other", ["0.012", "-0.012"])
def test_deviations_before_the_heights_stop(convert_text, other):
    with pytest.raises(istown.InputError, match="several columns of heights"):
        convert_text(f"8000.5 7000.5 {other} 10.5\n", columns="1,2", **TO_MSL)


@pytest.mark.parametrize(
    "heights", [("-1.500", "-2.500"), ("0.000", "0.000"), ("0.000", "2.500"), ("-9999", "2.500")]
)
def test_depths_zeros_and_gaps_after_the_coordinates_are_heights(convert_text, heights):
    table = "".join(f"8000.5 7000.5 {z} 10.5\n" for z in heights)
    last = convert_text(table, columns="1,2", **TO_MSL).lines[-1]
    assert last.endswith(f" {float(heights[-1]) - 0.098:.3f} 10.5")


def test_codes_that_include_zero_are_no_heights(convert_text):
    with pytest.raises(istown.InputError, match="several columns of heights"):
        convert_text("8000.5 7000.5 0 10.5\n8010.5 7010.5 12 11.5\n", columns="1,2", **TO_MSL)
