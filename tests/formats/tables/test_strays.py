"""Points that lie far from all the others."""

import re
from pathlib import Path

import numpy as np
import pytest
from placement import built_up
from support import lines_of, published_inverse
from table_support import MANY, TABLES

import istown


@pytest.mark.parametrize(
    ("table", "source", "message"),
    [
        pytest.param(TABLES / "zeros.csv", "tin", "line 3: the point lies 2.3 km", id="zeros"),
        pytest.param(TABLES / "count-line.bln", "bil", "line 1: the point lies 2.7 km", id="count"),
        pytest.param(
            MANY + "Q;7010.1;8200.2;3.5\n" + MANY, "isa", "line 3001: the point lies", id="deep"
        ),
    ],
)
def test_one_warning_names_the_line_of_a_stray(convert_command, table, source, message):
    result = convert_command(table, f"--from {source}")
    (warning,) = result.warnings
    assert result.status == 0 and message in warning


def in_isa(points):
    return lines_of(np.round(published_inverse("isa", points.real, points.imag), 3))


def test_a_lone_point_by_a_house_is_no_stray(convert_command):
    houses = built_up("isa")
    in_town = houses[np.argsort(abs(houses - 313754 - 625509j))[:9]]
    in_hnifsdalur = houses[houses.imag.argmax()]
    result = convert_command(in_isa(np.append(in_town, in_hnifsdalur)), "--from isa")
    assert result.status == 0 and not result.warnings


def test_the_end_of_a_profile_is_no_stray(convert_command):
    profile = 313754 + 625509j + (-0.7 + 0.7j) * np.array([0, 10, 30, 80, 200, 500, 1300])
    result = convert_command(in_isa(profile), "--from isa")
    assert result.status == 0 and not result.warnings


def test_points_all_over_iceland_are_no_strays(convert_command):
    iceland = "-21.94 64.15\n-21.9 64.11\n-18.09 65.68\n-14.4 65.26\n-23.12 66.07\n-20.27 63.44\n"
    result = convert_command(iceland, "--from lonlat")
    assert result.status == 0 and not result.warnings


def test_a_far_benchmark_is_only_a_note(convert_text):
    summary = convert_text(TABLES / "backsight.csv", "sig").summary
    assert not summary.warnings and "line 6: the point lies 1.4 km" in summary.notes[-1]


def test_two_points_say_nothing_of_a_third(convert_text):
    summary = convert_text(TABLES / "three-stations.csv", "lonlat").summary
    assert not summary.warnings and "from all the others" not in str(summary)


def test_a_stray_is_measured_in_metres_with_latitude_first(convert_text):
    """At 66° north, 0.2° of longitude is 9 km. As much latitude would be 22 km."""
    rows = "66.0700 -23.1200\n66.0705 -23.1210\n66.0710 -23.1205\n66.0702 -23.1190\n"
    result = convert_text(rows + "66.0705 -23.3210\n", source="lonlat:ne")
    assert any("line 5: the point lies 9." in note for note in result.summary.notes)


@pytest.mark.parametrize(("east", "north"), [(0.2, 0), (-0.2, 0), (0, 0.08), (0, -0.08)])
def test_a_stray_deep_in_a_list_of_degrees_is_found_on_every_side(convert_text, east, north):
    rows = "".join(f"{-23.12 + n % 9 / 1e3:.4f} {66.07 + n % 7 / 2e3:.4f}\n" for n in range(300))
    result = convert_text(f"{rows}{-23.12 + east:.4f} {66.07 + north:.4f}\n", "lonlat")
    assert re.search(r"line 301: the point lies \d\.\d km from all the others", str(result.summary))


def test_zeros_are_a_stray_beside_a_single_point(convert_text):
    (warning,) = convert_text("2040.2 1137.1\n0 0\n", "tin").warnings
    assert "line 2: the point lies 2.3 km" in warning


def test_a_height_beside_one_of_the_others_coordinates_is_a_slip(convert_text):
    (warning,) = convert_text(
        "2040.2 1137.1\n2060.2 1157.1\n12.5 1147.1\n", "tin", columns="1,2"
    ).warnings
    assert re.search("line 3: .*Check this line", warning)


def test_a_point_far_from_a_small_site_gets_a_note():
    site = "".join(f"{7000 + step}.1;{8000 + step}.2\n" for step in range(0, 50, 10))
    Path("a.csv").write_text(f"x;y\n{site}8010.3;3010.2\n")

    summary = istown.convert("a.csv", "b.csv", source="isa:map", target="isn93")

    assert "line 7: the point lies 5.1 km from all the others" in summary.notes[-1]
