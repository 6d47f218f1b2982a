"""Angles in several columns, and what a header says of an angle's form."""

import re
from pathlib import Path

import pytest
from support import close
from table_support import RIGHT, SEY, TABLES

import istown


def test_minutes_and_seconds_are_left_empty(convert_text):
    result = convert_text(TABLES / "degrees-minutes-seconds-in-columns.csv", "lonlat")
    assert result.lines[0] == "name,north,,,east,," and result.text.count(result.lines[0]) == 1
    assert not result.warnings
    close(result.isn93[:, ::-1], RIGHT, 0.003)


@pytest.mark.parametrize(
    "text",
    [
        "66 4 16.57352 23 6 57.29508 12.5\n",
        "P1;66;04;16,57352;N;23;06;57,29508;V\n",
        "P1,W,23,6.9549181,N,66,4.2762254\n",
        "nr,gr,mín,sek,gr,mín,sek\n1,-23,-6,-57.29508,66,4,16.57352\n",
    ],
)
@pytest.mark.parametrize("more_rows", [0, 200])
def test_degrees_in_separate_columns(convert_text, text, more_rows):
    result = convert_text(text + text.splitlines(keepends=True)[-1] * more_rows, "lonlat", "isa")
    assert re.search("8000.000.*7000.000", result.lines[-1])


@pytest.mark.parametrize(
    ("table", "kept"),
    [
        (TABLES / "dms.txt", "70.25"),
        (TABLES / "dms-columns.csv", "nr;north"),
        (TABLES / "west.csv", "nafn;norður;austur"),
        ("P1;65,261183039;N;14,001998334;W\n", "P1"),
        ("lat,lon,\n65.261183039,14.001998334,W\n", "north,east"),
        ("Name Lat Lon\n1 65 15 40.25894 14 00 07.194\n", "Name north east"),
    ],
)
def test_a_longitude_is_west_by_its_letter_its_header_or_its_minutes(convert_command, table, kept):
    result = convert_command(table, "--from lonlat")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(*SEY) and kept in result.out


@pytest.mark.parametrize("rows", [3, 300])
@pytest.mark.parametrize("letter", "EAe")
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "14,30,0,{},65,15,0,N\n"),
        ("", "{},14,30.0,N,65,15.0\n"),
        ("", "14.5,{},65.25,N\n"),
        ("Lengd (°V),Breidd\n", "14.5{},65.25\n"),
    ],
)
def test_a_longitude_that_says_east_stays_east(convert_text, header, form, letter, rows):
    given = header + form.format("W") * rows + form.format(letter)
    result = convert_text(given, "lonlat", "lonlat", decimals=2)
    west, east = (re.findall("[^,]+", line) for line in result.lines[-2:])
    assert (west, east) == (["-14.50", "65.25"], ["14.50", "65.25"])


@pytest.mark.parametrize("letter", "EA")
@pytest.mark.parametrize(
    "form", ["14.5{},65.25\n", "14°30'00\"{},65°15'00\"N\n", "14.5,{},65.25\n"]
)
def test_a_long_list_of_east_longitudes_stays_east(convert_text, form, letter):
    """The first rows say west, and whole blocks of the others go the fast way."""
    header = "Lengd (°V),Breidd\n" if form.count(",") == 1 else "lon,,lat\n"
    given = header + form.format("W") * 200 + form.format(letter) * 5000
    result = convert_text(given, "lonlat", "lonlat", decimals=2)
    longitudes = [line.partition(",")[0] for line in result.lines[1:]]
    assert longitudes == ["-14.50"] * 200 + ["14.50"] * 5000


@pytest.mark.parametrize("name", ["Lengd (°A)", "Lon (E)", "Lon (E/W)"])
def test_a_header_that_says_east_does_not_make_a_longitude_west(convert_text, name):
    result = convert_text(f"{name},Lat\n14.5,65.25\n", "lonlat", "lonlat", decimals=2)
    assert result.lines[1] == "14.50,65.25"


def test_a_missing_minute_stops(convert_text):
    with pytest.raises(istown.InputError, match=r"line 3.*not an angle"):
        convert_text("66;4;16,5;23;6;57,2\n" * 2 + "66;;16,5;23;6;57,2\n", "lonlat")


@pytest.mark.parametrize(
    ("table", "kept"),
    [
        (TABLES / "packed.csv", "P1"),
        ("lat DDMMSS.ss,lon DDMMSS.ss\n651540.25894,-140007.194\n", "north"),
        ("lat DDMM.mmm,lon DDMM.mmm\n6515.67098233,-1400.1199\n", "north"),
    ],
)
def test_packed_angles_are_read_as_the_header_says(convert_command, table, kept):
    result = convert_command(table, "--from lonlat")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(*SEY) and kept in result.out


def test_decimal_degrees_under_a_header_of_packed_ones_stop(convert_command):
    result = convert_command(
        "lat (DD.MMSS),lon (DD.MMSS)\n65.2611830,-14.0079983\n", "--from lonlat"
    )
    assert result.status == 1 and "60 or more" in result.err


@pytest.mark.parametrize("name", ["unsigned.csv", "n-v.csv"])
def test_unsigned_longitudes_in_iceland_are_west(convert_text, name):
    result = convert_text(TABLES / name, "lonlat")
    assert result.lines[1] == "A;625398,742;313651,010" and not result.warnings


@pytest.mark.parametrize(("target", "is_west"), [("EPSG:32627", True), ("EPSG:32634", False)])
def test_a_foreign_target_says_on_which_side_unsigned_longitudes_are(convert_text, target, is_west):
    summary = convert_text(TABLES / "unsigned.csv", "lonlat", target).summary
    assert ("longitudes are west" in str(summary)) == is_west


def test_unsigned_degrees_with_the_latitude_first_stop_with_advice_that_works(convert_text):
    with pytest.raises(istown.InputError, match="--columns 3,2"):
        convert_text("P0;66,0707;23,1180\n", "lonlat")
    advised = convert_text("P0;66,0707;23,1180\n", "lonlat", columns="3,2")
    assert advised.text == convert_text("P0;66,0707;-23,1180\n", "lonlat", columns="3,2").text


def test_identify_does_not_read_latitudes_as_west(cli):
    Path("a.txt").write_text("66.0713 23.1159\n", "utf-8")
    assert "With a minus before the second" in cli("identify a.txt")[1]


def test_check_reads_unsigned_longitudes_as_west(cli):
    Path("a.csv").write_text("nr;x;y;N;V\nA;8000;7000;66°04'17\";23°06'57\"\n", "utf-8")
    _, out, _ = cli("check a.csv --from isa --to lonlat --tolerance 30")
    assert "PASSED" in out


@pytest.mark.parametrize(("header", "is_west"), [("Lengd (°V)", True), ("Lengd", False)])
def test_a_header_makes_a_longitude_west_outside_iceland_too(convert_text, header, is_west):
    result = convert_text(f"Breidd;{header}\n62.01;6.77\n", "lonlat", "lonlat")
    assert result.lines[1] == "62.010000000;" + "-" * is_west + "6.770000000"


@pytest.mark.parametrize(
    "row", ["66.07127N 23.11592W", "66.07127N -23.11592", "66.07127 23.11592W"]
)
def test_one_letter_is_enough_to_tell_that_the_latitude_is_first(convert_text, row):
    close(convert_text(f"{row}\n", "lonlat").isn93, [(313754.49, 625509.16)], 0.5)


def test_unsigned_longitudes_are_west_with_the_latitude_first_too(convert_text):
    result = convert_text("66.071270423 23.115915301\n", "lonlat:ne")
    assert result.text == "313754.492 625509.160\n"
