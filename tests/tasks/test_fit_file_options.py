"""That each option of a fit from a file reaches the fit."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import close, forward

import istown

X, Y = np.array([8000, 8312, 7750, 8100, 7900.0]), np.array([7000, 6812, 7125, 7050, 6950.0])


def write(x=X, y=Y, error=0):
    east, north = forward("isa", X, Y)
    rows = zip("ABCDE", x, y, east + error, north, strict=True)
    lines = [
        "name,x,y,east,north",
        *("{},{:.3f},{:.3f},{:.3f},{:.3f}".format(*row) for row in rows),
    ]
    Path("a.csv").write_text("\n".join(lines) + "\n", "ascii")


def test_a_dropped_point_is_left_out_of_the_fit():
    write(error=[0, 2, 0, 0, 0])
    residuals = istown.fit_file("a.csv", code="new", drop=["B"]).residuals
    close([each.east for each in residuals], [0, 2, 0, 0, 0], 0.002)


def test_the_saved_grid_has_the_name_and_the_axes_that_were_given():
    write(Y, X)
    istown.fit_file("a.csv", "new.toml", code="new", name="Nýibær", axes="map")
    [grid] = istown.load_grids("new.toml")
    assert (grid.name, grid.source) == ("Nýibær", "istown fit of a.csv")
    close(istown.transform("new:map", "isn93", 7000, 8000), forward("isa", 8000, 7000), 0.002)


def test_a_fit_that_is_refused_saves_nothing():
    write(Y, X)
    with pytest.raises(istown.IstownError, match="mirror image"):
        istown.fit_file("a.csv", "new.toml", code="new")
    assert not Path("new.toml").exists()


def test_the_command_says_how_to_use_the_new_grid(cli):
    write()
    advice = cli("fit a.csv --code new -o new.toml")[2].partition("To use new, run: ")[2]
    assert os.path.abspath("new.toml") in advice.partition("ISTOWN_GRIDS")[2]
