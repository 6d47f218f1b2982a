"""One point at the prompt."""

from pathlib import Path

import pytest
from support import LAT, LON, close, forward

TO_ELLIPSOID = "--height-from isa --height-to ellipsoid"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("7000 8000 --from isa:map --to isn93", "313754.492 625509.160"),
        ("--from isa_en --to isn93 -7000 8000", "313754.492 625509.160"),
        ("−7000, 8000 --from isa:en --to isn93", "313754.492 625509.160"),
        ("-7000,0 8000,0 --from isa:en --to isn93", "313754,492 625509,160"),
        ("7.000,00 8.000,00 --from isa:map --to isn93", "313754,492 625509,160"),
        ("7000;8000 --from isa:map --to isn93", "313754.492 625509.160"),
        (f"{LAT}N {-LON}W --from lonlat --to isa:map", "7000.000 8000.000"),
        (f"{LAT} {LON} --from lonlat --to isa:map --columns 2,1", "7000.000 8000.000"),
        ("7000 8000 12 --from isa:map --to isn93", "313754.492 625509.160 12"),
        (
            f"7000 8000 -1.5 --from isa:map --to isn93 {TO_ELLIPSOID}",
            "313754.492 625509.160 62.267",
        ),
        (f"{LON} {LAT} --from lonlat --to isa:map", "7000.000 8000.000"),
        ("7000 8000 --from isa:map --to isn93 --decimals 1", "313754.5 625509.2"),
    ],
)
def test_a_point_is_printed(cli, line, expected):
    status, printed, said = cli(f"convert {line}")
    assert (status, printed) == (0, f"{expected}\n") and "warning" not in said


def test_decimal_commas_are_not_taken_for_separators(cli):
    printed = cli("convert 2400,5 800,25 --from bil --to isn93")[1]
    close(list(map(float, printed.replace(",", ".").split())), forward("bil", 2400.5, 800.25), 1e-3)


def test_a_number_that_can_be_read_in_two_ways_is_refused(cli):
    status, _, said = cli("convert 313.754 625.509 --from isn93 --to isa")
    assert status == 1 and "--decimal-mark" in said


def test_a_point_outside_the_area_gets_its_warning(cli):
    assert "outside the area of use" in cli("convert 70000 8000 --from isa --to isn93")[2]


@pytest.mark.parametrize("typed", ["FM1 7000 8000", "x=7000 y=8000", "7000,8000"])
def test_a_point_typed_in_another_way_is_shown_the_way(cli, typed):
    assert "istown convert 7000 8000" in cli(f"convert {typed} --from isa --to isn93")[2]


def test_files_of_those_names_win(cli):
    Path("1996").write_text("8000 7000\n"), Path("1997").write_text("8000 7000\n")
    assert cli("convert 1996 1997 --from isa --to isn93 -o new/")[0] == 0
    assert Path("new/1997").read_text() == "313754.492 625509.160\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [("--to isn93", "with --from"), (f"--from isa --to isn93 {TO_ELLIPSOID}", "a third number")],
)
def test_what_is_missing_is_named(cli, options, message):
    assert message in cli(f"convert 8000 7000 {options}")[2]


@pytest.mark.parametrize("west", ["W", "V"])
def test_a_letter_on_the_first_number_says_that_it_is_the_longitude(cli, west):
    printed = cli(f"convert {-LON}{west} {LAT} --from EPSG:4326:ne --to isn93")[1]
    assert printed == "313754.492 625509.160\n"
