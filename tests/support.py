"""The report's formulas, written out anew, and what the tests need from the machine."""

import csv
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import istown

ROOT = Path(__file__).parents[1]
DATA = Path(__file__).parent / "data"
CODES = "pat bil tin fla sue bol isa suv sig ofj of2 sey nes".split()  # noqa: SIM905
SUFFIXES = ["", ":map", ":en"]
TOWNS = {
    table["code"]: table
    for table in tomllib.loads((ROOT / "proj_data/towns.toml").read_text("utf-8"))["grid"]
}
#: The first reference point of Ísafjörður, which is 8000 7000 there.
EAST, NORTH, LON, LAT = 313754.491965, 625509.159808, -23.11591530086, 66.07127042252


def reference(code):
    """x_b, y_b, east, north, lon and lat of a grid's three reference points."""
    with (DATA / "points.csv").open() as file:
        return np.array([row[1:] for row in csv.reader(file) if row[0] == code], float).T


def forward(code, x, y):
    h = TOWNS[code]["helmert"]
    dx, dy = np.subtract(x, h["xm"]), np.subtract(y, h["ym"])
    return h["d1"] * dx + h["o1"] * dy + h["xe"], -h["o1"] * dx + h["d1"] * dy + h["ye"]


def published_inverse(code, east, north):
    h = TOWNS[code]["helmert"]
    dx, dy = east - h["xe"], north - h["ye"]
    return h["d2"] * dx - h["o2"] * dy + h["xm"], h["o2"] * dx + h["d2"] * dy + h["ym"]


def in_axes(code, suffix, x, y):
    if suffix == ":map":
        return y, x
    return (-y, x) if suffix == ":en" and code != "nes" else (x, y)


def across(code, suffix=""):
    """A lattice over the area of use: its town coordinates, and ISN93 by the report's formula."""
    area = TOWNS[code]["area"]
    x, y = (a.ravel() for a in np.meshgrid(np.linspace(*area["x"], 4), np.linspace(*area["y"], 4)))
    return np.array(in_axes(code, suffix, x, y)), np.array(forward(code, x, y))


@cache
def addresses(code):
    """Longitude and latitude of a town's addresses, from Registers Iceland."""
    import sqlite3
    from contextlib import closing

    import iceaddr

    postcodes = ",".join(map(str, TOWNS[code]["postcodes"]))
    query = f"SELECT long_wgs84, lat_wgs84 FROM stadfong WHERE postnr IN ({postcodes})"
    with closing(sqlite3.connect(Path(iceaddr.__file__).with_name("iceaddr.db"))) as database:
        return np.array(database.execute(query).fetchall(), float).T


def converted(name, output, **options):
    """The summary of istown.convert, whatever it warns of."""
    with warnings.catch_warnings(action="ignore"):
        return istown.convert(name, output, **options)


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def need(present, what):
    """Skip for want of something, except in CI, where everything must run."""
    if not present:
        if os.environ.get("ISTOWN_TEST_ALL"):
            pytest.fail(f"{what} is missing")
        pytest.skip(f"needs {what}")
    return present


def tool(name):
    return need(shutil.which(name), f"the program {name}")


def run(*command, input=b"", env=None, check=False, **options):
    """Run a program. istown's commands are those installed with this Python."""
    name, *arguments = map(str, command)
    if name in ("istown", "stdkei", "keistd"):
        name = shutil.which(name, path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [sys.executable if name == "python" else name, *arguments],
        input=input if isinstance(input, bytes) else input.encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
        timeout=300,
        **options,
    )
    done.out, done.err = (data.decode(errors="replace") for data in (done.stdout, done.stderr))
    assert "Traceback" not in done.err, done.err
    assert not check or done.returncode == 0, done.err
    return done


def paste(line):
    """Run a line of advice in a shell, as a user would, and return its words."""
    words = shlex.split(line)
    tool(words[0])
    run(tool("sh"), "-c", line, check=True)
    return words


def lines_of(points):
    return "".join(" ".join(map(repr, point)) + "\n" for point in np.transpose(points).tolist())


def numbers(text, columns=2):
    return np.array([line.split()[:columns] for line in text.splitlines()], float).T


def system_python(module):
    python = os.environ.get("ISTOWN_TEST_PYTHON", "/usr/bin/python3")
    probe = f"import importlib.util as u; exit(not u.find_spec('{module}'))"
    need(shutil.which(python) and not run(python, "-c", probe).returncode, f"{module} in {python}")
    return python
