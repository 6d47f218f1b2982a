"""The figures that istown info gives for a town."""

import math
import re

import pytest
from support import CODES, DATA, TOWNS, forward


def facts(cli, system):
    return dict(re.findall(r"^  ([\w ]+): *(.*)", cli("info", system)[1], re.MULTILINE))


def one_step_north(code):
    """Return the ISN93 east and north of one metre along the town's own north."""
    x, y = (0, 1) if code == "nes" else (1, 0)
    return [
        end - start for start, end in zip(forward(code, 0, 0), forward(code, x, y), strict=True)
    ]


@pytest.mark.parametrize("code", CODES)
def test_the_towns_north_is_given_counter_clockwise(cli, code):
    east, north = one_step_north(code)
    degrees = float(facts(cli, code)["north"].partition("°")[0])
    assert degrees == pytest.approx(math.degrees(math.atan2(-east, north)), abs=1e-4)


@pytest.mark.parametrize("code", CODES)
def test_the_scale_is_from_the_town_to_isn93(cli, code):
    ppm = float(facts(cli, code)["scale"].split()[0])
    assert ppm == pytest.approx((math.hypot(*one_step_north(code)) - 1) * 1e6, abs=0.06)


def test_the_area_of_use_is_in_the_order_of_the_axes(cli):
    (south, north), (east, west) = (TOWNS["isa"]["area"][axis] for axis in "xy")
    expected = f"west {east:.0f} to {west:.0f}, north {south:.0f} to {north:.0f}"
    assert facts(cli, "isa:map")["area of use"].startswith(expected)


def test_each_height_offset_has_its_own_line(cli, monkeypatch):
    monkeypatch.setenv("ISTOWN_GRIDS", str(DATA / "format-1.toml"))
    said = facts(cli, "old")
    assert [said["ellipsoid"], said["msl"], said["height rms"]] == [
        "town height +64.500 m",
        "town height -0.250 m",
        "0.030 m",
    ]
