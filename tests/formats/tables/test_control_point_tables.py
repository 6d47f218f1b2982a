"""`fit` reads its control points as `convert` reads a table."""

import io
import re

import numpy as np
import pytest
from support import close
from table_support import TABLES

import istown


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fit-isn93-north-first.csv", "in the sea.*--columns 1,2,3,5,4"),
        ("fit-point-named-hash.csv", "line 3.*starts with #"),
        ("fit-far-point.csv", "cannot check point P5"),
    ],
)
def test_a_doubtful_control_point_is_warned_of(name, message):
    with pytest.warns(istown.IstownWarning, match=message):
        istown.fit_file(TABLES / name, code="test")


def test_an_antenna_height_is_no_height_of_a_control_point():
    fit = istown.fit_file(TABLES / "fit-antenna-height.csv", code="test")
    assert fit.grid.heights.z84 is None


@pytest.mark.parametrize("columns", [None, "1,2,3,4,5"])
def test_remarks_of_several_words_may_follow_the_points(columns):
    fit = istown.fit_file(TABLES / "fit-remarks.txt", code="prufa", columns=columns)
    close([(each.east, each.north) for each in fit.residuals], np.zeros((4, 2)), 0.001)


@pytest.mark.parametrize("label", ["Meðaltal", "Miðja svæðis", ""])
def test_a_mean_is_named_and_left_out(label):
    text = (TABLES / "fit-mean-row.csv").read_text("utf-8").replace("Meðaltal", label)
    with pytest.warns(istown.IstownWarning):
        fit = istown.fit_file(io.BytesIO(text.encode()), code="test")
    assert "rms 0.022 m east, 0.004 m north at 3 benchmarks" in str(fit.grid.accuracy)
    assert "three points" in fit.warnings[0] and "line 5 is a total or a mean" in fit.warnings[1]


def test_subtotals_are_named_and_left_out():
    with pytest.warns(istown.IstownWarning):
        fit = istown.fit_file(TABLES / "fit-subtotals.csv", code="test")
    assert len(fit.residuals) == 6 and re.findall(r"line (\d)", str(fit.warnings)) == ["5", "9"]


@pytest.mark.parametrize("axes", ["map", "report"])
def test_the_header_may_give_the_town_s_axes_as_directions(axes):
    fit = istown.fit_file(TABLES / "control-directions.csv", code="esk", axes=axes)
    close([(each.east, each.north) for each in fit.residuals], np.zeros((6, 2)), 0.03)
    assert fit.grid.axes == ("north", "west")


def test_a_control_point_in_only_one_system_stops():
    text = (TABLES / "fit-mean-row.csv").read_text("utf-8").replace("8305.870,6854.420", ",")
    with pytest.raises(istown.InputError, match=r"line 3: column 2 \(x\).*empty"):
        istown.fit_file(io.BytesIO(text.encode()), code="test")
