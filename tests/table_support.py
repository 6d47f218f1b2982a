"""What the tests of tables, text and workbooks share.

8000 7000 in isa is 313754.492 625509.160 in ISN93.
"""

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from support import DATA, converted, forward

import istown

TABLES = DATA / "tables"
#: The points of many files there, in isa, and the same in ISN93 by the report's formula.
POINTS = [(8012.345, 7020.110), (8105.870, 6954.420), (7931.260, 7088.935), (8190.515, 7142.680)]
RIGHT = np.transpose(forward("isa", *np.transpose(POINTS)))
#: The first point of the files from Seyðisfjörður, in ISN93.
SEY = 733217.965, 538342.116
#: Enough ordinary rows to end the sample, and to reach the fast path.
MANY = "".join(f"P{n};{8000 + n / 7:.3f};{7000 + n % 90:.1f};3.5\n" for n in range(3000))
SUV_HEIGHTS = "--from suv --height-from suv --height-to ellipsoid"
#: In Ísafjörður this takes 0.098 m off.
TO_MSL = {"height_from": "isa", "height_to": "msl"}


def filled(text):
    """<E and <N stand for the result with a point, <e and <n with a comma."""
    for key, value in ("E", "313754.492"), ("N", "625509.160"):
        text = text.replace(f"<{key}", value).replace(f"<{key.lower()}", value.replace(".", ","))
    return text


def named_rows(points, gap=" "):
    return "".join(f"P{at}{gap}{x:.3f}{gap}{y:.3f}\n" for at, (x, y) in enumerate(points))


class Converted(NamedTuple):
    data: bytes
    summary: istown.Summary

    @property
    def text(self):
        return self.data.decode("utf-8", "replace")

    @property
    def lines(self):
        return self.text.splitlines()

    @property
    def warnings(self):
        return self.summary.warnings

    @property
    def isn93(self):
        """The ISN93 coordinates in the text, each pair in the order of the file."""
        found = re.findall(r"\d{6}[.,]\d{3}", self.text)
        return np.array([number.replace(",", ".") for number in found], float).reshape(-1, 2)


@pytest.fixture
def convert_text():
    """Convert a path, a text or bytes with the library. Its warnings are in the result."""

    def call(table, source="isa", target="isn93", **options):
        if not isinstance(table, Path):
            table = io.BytesIO(table if isinstance(table, bytes) else table.encode("utf-8"))
        output = io.BytesIO()
        summary = converted(table, output, source=source, target=target, **options)
        return Converted(output.getvalue(), summary)

    return call


class Printed(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def warnings(self):
        return re.findall("warning: .*", self.err)

    def has_row_with(self, *values):
        lines = self.out.replace(",", ".").splitlines()
        return any(all(f"{value:.3f}" in line for value in values) for line in lines)


@pytest.fixture
def convert_command(cli):
    """Convert a path or a text to ISN93 with `istown convert`."""

    def call(table, options):
        if not isinstance(table, Path):
            Path("table.txt").write_text(table, "utf-8", newline="")
            table = "table.txt"
        return Printed(*cli(f"convert --to isn93 {options}", table))

    return call
